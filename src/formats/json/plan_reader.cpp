#include <map>

#include "formats/json/plan_options.hpp"
#include "formats/text/number_text.hpp"
#include "formats/text/text_file.hpp"
#include "formats/text/words.hpp"
#include "grid/naming.hpp"
#include "grid/topology.hpp"
#include "gridsplit/islanding.hpp"
#include "islanding/options.hpp"
#include "relief/options.hpp"

namespace gridsplit {
namespace {

std::vector<BusNumber> saved_buses(const std::vector<SavedValue>& items) {
  std::vector<BusNumber> buses;
  buses.reserve(items.size());
  for (const SavedValue& item : items) buses.push_back(item.whole());
  return buses;
}

SearchRecord saved_search(const SavedValue& value) {
  SearchRecord search;
  read_recorded_options<SolveOptions>(value, search);
  search.iterations = value["iterations"].whole();
  search.seconds = value.number("seconds", 0);
  search.interrupted = value.has("interrupted") && value["interrupted"].truth();
  if (value.has("initial_imbalance_mw"))
    search.trace.push_back({.imbalance_mw = value["initial_imbalance_mw"].number()});
  return search;
}

Event saved_action(const SavedValue& value) {
  Event action = saved_event(value);
  action.after_s = value.number("after_s", 0);
  if (action.after_s < 0) throw value["after_s"].fault("must not be negative: it counts the seconds from the split");
  return action;
}

// Whether the fingerprint is that of the grid with its circuit ids spelt another way throughout, as they are after a
// table has passed through another program.
bool fits_with_other_spelling(Grid grid, const std::string& saved) {
  const auto fits_after = [&](const auto& respell) {
    for (Branch& branch : grid.branches) respell(branch.circuit);
    return fingerprint(grid) == saved;
  };
  const auto to_key = [](std::string& id) { id = id_key(id); };
  const auto to_capitals = [](std::string& id) {
    for (char& letter : id) letter = is_letter(letter) ? static_cast<char>(letter & ~('a' - 'A')) : letter;
  };
  const auto add_decimal = [](std::string& id) { id += std::ranges::all_of(id, is_digit) ? ".0" : ""; };
  return fits_after(to_key) || fits_after(to_capitals) || fits_after(add_decimal);
}

class PlanReader {
 public:
  explicit PlanReader(const Grid& grid) : grid_(grid), fingerprint_(fingerprint(grid)) {
    for (int index = 0; index < std::ssize(grid.branches); ++index) {
      indices_by_key_[key_of(exact_name(branch_identity(grid, index)))].push_back(index);
    }
  }

  [[nodiscard]] Plan plan(const SavedValue& value) const {
    Plan plan;
    read_problem(value["problem"], plan);
    plan.status = value["status"].choice<Status>();
    if (!plan.valid()) plan.reason = value.text("reason");
    plan.imbalance_mw = value.number("imbalance_mw", 0);
    plan.imbalance_percent = value.number("imbalance_percent", 0);
    plan.lower_bound_mw = value.number("lower_bound_mw", 0);
    if (value.has("disruption_mw")) plan.disruption_mw = value["disruption_mw"].number();
    for (const SavedValue& island : value.items("islands")) {
      plan.islands.push_back({saved_buses(island["buses"].items()), island.number("generation_mw", 0),
                              island.number("load_mw", 0), island.number("losses_mw", 0),
                              island.number("surplus_mw", 0)});
    }
    plan.tripped = branches(value["tripped"].items());
    plan.left_out_buses = saved_buses(value.items("left_out_buses"));
    for (const SavedValue& warning : value.items("warnings")) plan.warnings.push_back(warning.text());
    if (value.has("search")) plan.search = saved_search(value["search"]);
    if (value.has("secure")) plan.secure = security(value["secure"]);
    return plan;
  }

 private:
  using Key = std::tuple<BusNumber, BusNumber, BusNumber, int>;

  static Key key_of(const BranchName& name) {
    const bool is_turned = name.third == 0 && name.from > name.to;
    return {is_turned ? name.to : name.from, is_turned ? name.from : name.to, name.third, name.winding};
  }

  // By its name, as another file of the same network may list it elsewhere. Its place only tells namesakes apart.
  [[nodiscard]] TrippedBranch branch(const SavedValue& value) const {
    const BranchName name{value["from"].whole(), value["to"].whole(), value["circuit"].text(),
                          value.has("third") ? value["third"].whole() : 0,
                          value.has("winding") ? static_cast<int>(value["winding"].whole(3)) : 0};
    const auto parallel = indices_by_key_.find(key_of(name));
    std::vector<int> found = parallel == indices_by_key_.end() ? std::vector<int>() : parallel->second;
    // A plan names one branch, so an empty id is one too, and not all of them.
    if (name.circuit.empty()) std::erase_if(found, [&](int index) { return !grid_.branches[index].circuit.empty(); });
    found = with_id(found, name.circuit, [&](int index) { return std::string_view(grid_.branches[index].circuit); });
    std::erase_if(found, [&](int index) { return !exists(grid_, grid_.branches[index]); });
    if (found.empty())
      throw value.fault(fmt::format("is branch {}, which is not in service in {}", label_of(name), grid_.name));
    const auto same_place = std::ranges::find_if(
        found, [&](int index) { return branch_identity(grid_, index).record == value.number("branch", 0); });
    return branch_identity(grid_, same_place == found.end() ? found[0] : *same_place);
  }

  [[nodiscard]] std::vector<TrippedBranch> branches(const std::vector<SavedValue>& items) const {
    std::vector<TrippedBranch> found;
    found.reserve(items.size());
    for (const SavedValue& item : items) found.push_back(branch(item));
    return found;
  }

  void read_problem(const SavedValue& value, Plan& plan) const {
    plan.grid_name = value.text("grid");
    plan.fingerprint = fingerprint_;
    const std::string saved = value["fingerprint"].text();
    if (saved != fingerprint_ && !fits_with_other_spelling(grid_, saved)) {
      throw InputError(
          fmt::format("the plan was made for another network: the buses and branches of {} are not those of {}",
                      grid_.name, plan.grid_name));
    }
    Problem& problem = plan.problem;
    for (const SavedValue& group : value["groups"].items()) problem.groups.push_back(saved_buses(group.items()));
    for_each_option<Problem>([&]<typename AnyOption>(const AnyOption& option) {
      if constexpr (IsSaved<AnyOption>) {
        plan.*option.saved_field = branches(value.items(option.name));
        std::ranges::transform(plan.*option.saved_field, std::back_inserter(problem.*option.field), exact_name);
      } else {
        read_option_if_present(value, option, problem.*option.field);
      }
    });
  }

  [[nodiscard]] Security security(const SavedValue& value) const {
    Security security{.holds = value["holds"].truth(),
                      .reason = value.text("reason"),
                      .shed_mw = value.number("shed_mw", 0),
                      .moved_mw = value.number("moved_mw", 0),
                      .seconds = value.number("seconds", 0),
                      .is_simulated = value.has("simulated") && value["simulated"].truth(),
                      .dark_mw = value.number("dark_mw", 0)};
    if (value.has("shed_lower_bound_mw")) security.shed_lower_bound_mw = value["shed_lower_bound_mw"].number();
    read_recorded_options<SecureOptions>(value, security);
    for (const SavedValue& action : value.items("actions")) security.actions.push_back(saved_action(action));
    for (const SavedValue& item : value.items("violations")) {
      security.violations.push_back({item["kind"].choice<LimitKind>(), item["value"].number(), item["limit"].number(),
                                     item["preexisting"].truth(), item.has("bus") ? item["bus"].whole() : 0,
                                     item.text("unit"), item.has("from") ? std::optional(branch(item)) : std::nullopt});
    }
    for (const SavedValue& island : value.items("islands")) {
      security.islands.push_back({island["holds"].truth(), island.text("reason"), island.number("shed_mw", 0),
                                  island.number("dark_mw", 0), saved_buses(island.items("dark_buses"))});
    }
    return security;
  }

  const Grid& grid_;
  std::string fingerprint_;
  std::map<Key, std::vector<int>> indices_by_key_;
};

}  // namespace

Plan parse_plan(const std::string& text, const std::string& file, const Grid& grid) {
  const Json fields = parse_saved(text, file, "gridsplit-plan");
  try {
    const PlanReader reader(grid);
    const SavedValue root(fields, "");
    Plan plan = reader.plan(root);
    for (const SavedValue& alternative : root.items("alternatives"))
      plan.alternatives.push_back(reader.plan(alternative));
    return plan;
  } catch (const InputError& error) {
    throw InputError(file, 0, error.what());
  }
}

Plan read_plan(const std::filesystem::path& path, const Grid& grid) {
  return parse_plan(read_text(path), path.string(), grid);
}

}  // namespace gridsplit
