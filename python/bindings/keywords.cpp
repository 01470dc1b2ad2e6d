#include "keywords.hpp"

#include "defence/options.hpp"
#include "flow/options.hpp"
#include "formats/json/protection_file.hpp"

namespace gridsplit::python {

void Keywords::refuse_unused(std::span<const std::string_view> without_effect) const {
  for (const nb::handle key : given_.keys()) {
    const auto name = nb::cast<std::string>(key);
    if (!used_.contains(name) || std::ranges::count(without_effect, name) > 0)
      throw nb::type_error(("unexpected keyword argument '" + name + "'").c_str());
  }
}

void Keywords::convert(nb::handle given, const char* name, Weights& weights) {
  const auto numbers = nb::cast<std::vector<double>>(nb::list(given));
  if (numbers.size() != 3) throw InputError(std::string(name) + " must be three numbers");
  weights = {numbers[0], numbers[1], numbers[2]};
}

void Keywords::convert(nb::handle given, const char* /*name*/, std::optional<Protection>& protection) {
  if (given.is_none() || nb::isinstance<Protection>(given)) {
    protection = nb::cast<std::optional<Protection>>(given);
  } else if (nb::isinstance<nb::str>(given)) {
    protection = protection_named(nb::cast<std::string>(given));
  } else {
    protection = read_protection(nb::cast<std::filesystem::path>(given));
  }
}

// A text is a list as the command line takes it, and not one of letters.
void Keywords::convert(nb::handle given, const char* /*name*/, std::vector<Remedy>& remedies) {
  const std::string names = nb::isinstance<nb::str>(given)
                                ? nb::cast<std::string>(given)
                                : fmt::to_string(fmt::join(nb::cast<std::vector<std::string>>(nb::list(given)), ","));
  parse_remedies(names, remedies);
}

void Keywords::convert(nb::handle given, const char* /*name*/, std::vector<BranchName>& branches) const {
  const nb::object branch_names = nb::module_::import_("gridsplit._branches").attr("branch_names");
  branches = nb::cast<std::vector<BranchName>>(branch_names(nb::cast(&grid_, nb::rv_policy::reference), given));
}

namespace {

// The annotation of a keyword that sets a field of this type.
template <typename Value>
std::string annotation() {
  if constexpr (is_optional<Value>) {
    return annotation<typename Value::value_type>() + " | None";
  } else if constexpr (std::is_enum_v<Value>) {
    return "Literal['" + joined_names<Value>("', '") + "']";
  } else if constexpr (std::is_same_v<Value, std::vector<BranchName>>) {
    return "Iterable[BranchLike]";
  } else if constexpr (std::is_same_v<Value, Protection>) {
    return "_core.Protection | str | PathLike[str]";
  } else if constexpr (std::is_same_v<Value, Weights>) {
    return "tuple[float, float, float]";
  } else if constexpr (std::is_arithmetic_v<Value> || std::is_same_v<Value, std::string>) {
    return nb::cast<std::string>(nb::cast(Value{}).type().attr("__name__"));
  } else if constexpr (requires { typename Value::mapped_type; }) {
    return "dict[" + annotation<typename Value::key_type>() + ", " + annotation<typename Value::mapped_type>() + "]";
  } else if constexpr (std::ranges::range<Value>) {
    return "Sequence[" + annotation<typename Value::value_type>() + "]";
  } else {
    return "_core." + nb::cast<std::string>(nb::type<Value>().attr("__name__"));
  }
}

using Annotations = std::vector<std::pair<std::string, std::string>>;

template <typename Settings>
void annotate(Annotations& keywords, TakenBy command = TakenBy::own_command) {
  for_each_option<Settings>(
      [&]<typename AnyOption>(const AnyOption& option) {
        keywords.emplace_back(option.name, annotation<typename AnyOption::Value>());
      },
      command);
}

template <typename... Settings>
Annotations annotations_of() {
  Annotations keywords;
  (annotate<Settings>(keywords), ...);
  return keywords;
}

std::map<std::string, Annotations> keyword_types() {
  Annotations of_defend;
  DefenceOptions defence;
  for_each_defence_part(
      defence, [&]<typename Settings>(Settings& /*part*/, TakenBy command) { annotate<Settings>(of_defend, command); });
  Annotations of_decider = of_defend;
  std::erase_if(of_decider,
                [](const auto& keyword) { return std::ranges::count(keywords_of_defend_alone, keyword.first) > 0; });
  return {{"FlowKeywords", annotations_of<FlowOptions>()},
          {"ProblemKeywords", annotations_of<Problem>()},
          {"SearchKeywords", annotations_of<SolveOptions>()},
          {"SecureKeywords", annotations_of<SecureOptions>()},
          {"SolveKeywords", annotations_of<Problem, SolveOptions, SecureOptions>()},
          {"SimulationKeywords", annotations_of<SimulationOptions>()},
          {"DefendKeywords", of_defend},
          {"DeciderKeywords", of_decider}};
}

}  // namespace

void bind_keywords(nb::module_& module) {
  module.def("keyword_types", keyword_types, "Each function's keywords with their annotations, for `make stub`.");
  module.attr("default_fault_time_s") = default_fault_time_s;
}

}  // namespace gridsplit::python
