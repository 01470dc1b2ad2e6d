#include "defence/remedies/search.hpp"

#include <algorithm>
#include <future>

#include "defence/remedies/balance.hpp"
#include "defence/remedies/cuts.hpp"
#include "defence/remedies/proposals.hpp"
#include "dynamics/verdicts/saved.hpp"

namespace gridsplit {
namespace {

// Costs and priorities are shares of the load. These two only break ties.
constexpr double cost_per_generation_share = 1e-5;
constexpr double cost_per_breaker = 1e-11;
// A remedy whose look-ahead has been calm for this long is likely to keep step, but may fail in other ways.
constexpr double least_calm_s = 1.2;
constexpr double first_part_s = 2.5;
constexpr double cost_of_unknown_end = 0.01;
// A later decision may yet mend a final voltage or frequency, and less easily a late slip.
constexpr double cost_of_failing = 0.04;
constexpr double cost_of_late_slip = 0.2;
constexpr double cost_of_hopelessness = 1;
// Each further repair of a remedy is less likely to succeed than a fresh start.
constexpr double doubt_per_repair = 0.003;
constexpr double doubt_per_shortfall = 0.05;
constexpr double doubt_of_leaving_slips_to_relays = 0.03;
// The balance of an island is rough. A remedy is dropped unseen only if it is expected to lose this much more.
constexpr double hopeless_loss_factor = 1.5;
constexpr double hopeless_loss_share = 0.01;

constexpr double copy_work_per_bus_s = 0.5e-6;
constexpr double proposal_work_per_bus_s = 0.15e-6;

}  // namespace

struct RemedySearch::Node : Trial {
  std::function<bool(Orders&)> complete;
  double priority = unlimited;  // Unlimited when there is nothing more to do.
  double doubt = 0;
  double inherited_doubt = 0;  // For its repairs.
  double certain_loss_mw = 0;
  double expected_loss_mw = 0;
  double until_s = 0;
  bool is_saving = false;     // It tries to cheapen a remedy that works, so it gets no repairs.
  bool is_set_aside = false;  // It cannot beat a remedy that saves the grid.
  bool has_slipped = false;
  bool has_frequency_repairs = false;
  // What advance() leaves for collect().
  std::vector<Proposal> repairs;
  std::vector<Proposal> savings;
  double work_s = 0;
  bool is_new = false;
};

RemedySearch::RemedySearch(Situation situation, LookAhead without, int width, int threads)
    : situation_(std::move(situation)), width_(width), threads_(threads), seen_{{}} {
  situation_.lagging_buses = lagging_buses_of(without);
  Node& root = *nodes_.emplace_back(std::make_unique<Node>());
  root.run = std::make_unique<LookAhead>(std::move(without));
  root.expected_loss_mw = Balance(situation_, root.orders).expected_loss_mw();
  judge(root, root.run->slip() ? LookAhead::Stop::slips : LookAhead::Stop::reached);
  collect(root);
}

RemedySearch::~RemedySearch() = default;

const Trial& RemedySearch::without() const { return *nodes_.front(); }

void RemedySearch::propose(Orders orders) { add({std::move(orders), -1}, nullptr, false); }

void RemedySearch::add(Proposal proposal, const Node* parent, bool is_saving) {
  auto node = std::make_unique<Node>();
  node->orders = std::move(proposal.orders);
  node->complete = std::move(proposal.complete);
  node->is_saving = is_saving;
  const double inherited = parent == nullptr || is_saving ? 0 : parent->inherited_doubt;
  node->doubt = inherited + proposal.doubt;
  node->inherited_doubt = inherited + doubt_per_repair;
  enqueue(*node);
  if (node->priority < unlimited) nodes_.push_back(std::move(node));
}

// Gives a remedy that has not been tried its place in the queue, unless it is barred or known.
void RemedySearch::enqueue(Node& node) {
  node.priority = unlimited;
  if (!node.complete) {
    Orders sorted = node.orders;
    std::ranges::sort(sorted);
    if (!situation_.permits(sorted) || !seen_.insert(std::move(sorted)).second) return;
  }
  const DefenceModel& model = situation_.model();
  const Balance balance(situation_, node.orders);
  work_done_s_ += proposal_work_per_bus_s * static_cast<double>(model.grid.buses.size());
  node.certain_loss_mw = balance.certain_loss_mw();
  node.expected_loss_mw = balance.expected_loss_mw();
  if (balance.darkens_protected_load() || node.certain_loss_mw >= max_lost_percent / 100 * model.load_mw) return;
  node.priority = (node.is_saving ? node.certain_loss_mw : node.expected_loss_mw) / model.load_mw + node.doubt;
}

double RemedySearch::cost_of(const Trial& trial, double lost_mw) const {
  const DefenceModel& model = situation_.model();
  double generation_mw =
      trial.run ? model.lost_generation_mw(trial.run->state()) : model.lost_generation_mw(situation_.start.state());
  for (const Order& order : trial.orders) {
    if (order.kind == EventKind::trip_unit && !trial.run)
      generation_mw += std::max(model.flow.unit_mw[order.target], 0.0);
  }
  return (lost_mw + cost_per_generation_share * generation_mw) / model.load_mw +
         cost_per_breaker * count_breakers(trial.orders);
}

bool RemedySearch::is_outdone(const Node& node) const {
  if (!has_saved()) return false;
  const double hopeless_mw =
      hopeless_loss_factor * least_saved_loss_mw_ + hopeless_loss_share * situation_.model().load_mw;
  if (!node.run && !node.is_saving && node.expected_loss_mw > hopeless_mw) return true;
  return cost_of(node, node.run ? node.run->system().lost_mw() : node.certain_loss_mw) >= least_saved_cost_;
}

std::vector<RemedySearch::Node*> RemedySearch::take_next() {
  std::vector<Node*> waiting;
  for (const std::unique_ptr<Node>& node : nodes_) {
    if (node->priority < unlimited && !node->is_set_aside) waiting.push_back(node.get());
  }
  std::ranges::stable_sort(waiting, {}, &Node::priority);
  std::vector<Node*> next;
  for (Node* const node : waiting) {
    node->is_set_aside = is_outdone(*node);
    if (!node->is_set_aside) next.push_back(node);
    if (std::ssize(next) == width_) break;
  }
  return next;
}

void RemedySearch::disprove(const Trial& trial) {
  for (const std::unique_ptr<Node>& node : nodes_) {
    node->is_set_aside = false;
    if (node.get() == &trial && std::exchange(node->is_saved, false)) node->cost += cost_of_failing;
  }
  find_least_saved();
}

void RemedySearch::find_least_saved() {
  least_saved_cost_ = least_saved_loss_mw_ = unlimited;
  for (const std::unique_ptr<Node>& node : nodes_) {
    if (!node->is_saved || node->cost >= least_saved_cost_) continue;
    least_saved_cost_ = node->cost;
    least_saved_loss_mw_ = node->run->system().lost_mw() + same_loss_mw;
  }
}

bool RemedySearch::work(double work_s) {
  const double end_s = work_done_s_ + work_s;
  while (work_done_s_ < end_s && !situation_.model().is_interrupted()) {
    const std::vector<Node*> next = take_next();
    if (next.empty()) return false;
    const double share_s = (end_s - work_done_s_) / static_cast<double>(next.size());
    std::atomic<std::size_t> taken = 0;
    const auto advance_some = [&] {
      for (std::size_t place = taken++; place < next.size(); place = taken++) advance(*next[place], share_s);
    };
    std::vector<std::future<void>> others;
    for (int thread = 1; thread < std::min<std::ptrdiff_t>(threads_, std::ssize(next)); ++thread)
      others.push_back(std::async(std::launch::async, advance_some));
    advance_some();
    for (std::future<void>& other : others) other.get();
    for (Node* const node : next) collect(*node);
  }
  return true;
}

// It changes nothing but the node, so that nodes can advance side by side.
void RemedySearch::advance(Node& node, double work_s) const {
  const Grid& grid = situation_.model().grid;
  if (node.complete) {
    node.is_new = std::exchange(node.complete, nullptr)(node.orders);
    node.priority = unlimited;
    node.work_s = cut_work_s(grid);
    return;
  }
  if (!node.run) {
    node.run = std::make_unique<LookAhead>(situation_.start);
    node.run->add_orders(events_of(grid, node.orders, situation_.split_s));
    node.run->ignore_slips_until(situation_.split_s);
    node.until_s = situation_.split_s + first_part_s;
    node.work_s = copy_work_per_bus_s * static_cast<double>(grid.buses.size());
  }
  const double before_s = node.run->work_s();
  const LookAhead::Stop stop = node.run->run({node.until_s, work_s, least_saved_loss_mw_});
  node.work_s += node.run->work_s() - before_s;
  judge(node, stop);
}

void RemedySearch::judge(Node& node, LookAhead::Stop stop) const {
  const LookAhead& run = *node.run;
  const double load_mw = situation_.model().load_mw;
  if (stop == LookAhead::Stop::slips) return judge_slip(node);
  if (run.has_ended()) return judge_ending(node);
  const double lost_mw = std::max(run.system().lost_mw(), node.expected_loss_mw);
  if (run.calm_for_s() >= least_calm_s || node.cost < cost_of_late_slip)
    node.cost = cost_of(node, lost_mw) + cost_of_unknown_end;
  if (stop == LookAhead::Stop::out_of_work) return;
  if (!node.is_saving && !node.has_frequency_repairs && !run.relay_actions().empty()) {
    node.repairs = propose_for_frequency(situation_, run, {}, node.orders);
    node.has_frequency_repairs = !node.repairs.empty();
  }
  node.until_s = unlimited;
  node.priority = (node.is_saving ? run.system().lost_mw() : lost_mw) / load_mw;
}

// The run may go on, since relays may trip what slips.
void RemedySearch::judge_slip(Node& node) const {
  const LookAhead& run = *node.run;
  const double load_mw = situation_.model().load_mw;
  const double held_s = run.slip()->time_s - situation_.split_s;
  node.cost = held_s > first_part_s ? cost_of(node, std::max(run.system().lost_mw(), node.expected_loss_mw)) +
                                          cost_of_late_slip / held_s + cost_of_late_slip
                                    : cost_of_hopelessness;
  node.until_s = run.now_s() + first_part_s;
  if (node.is_saving) node.priority = unlimited;
  if (node.is_saving) return;
  if (std::exchange(node.has_slipped, true)) {
    node.priority += doubt_per_repair / 4;
    return;
  }
  node.repairs = propose_for_slip(situation_, run, node.orders);
  Orders by_relays = node.orders;
  for (const Order& trip : tripping_of_runaways(run)) add_order(by_relays, trip);
  node.priority = Balance(situation_, by_relays).expected_loss_mw() / load_mw +
                  (node.orders.empty() ? 0 : node.doubt + doubt_of_leaving_slips_to_relays);
}

void RemedySearch::judge_ending(Node& node) const {
  const LookAhead& run = *node.run;
  const Ending ending = run.ending();
  node.priority = unlimited;
  node.is_saved = ending.shortfall == 0;
  node.cost = cost_of(node, run.system().lost_mw()) + (node.is_saved ? 0 : cost_of_failing + ending.shortfall);
  if (node.is_saved) node.savings = propose_savings(situation_, node.orders);
  if (node.is_saving || run.system().has_diverged()) return;
  // These repairs build on a remedy that keeps step, which counts for more than how many came before.
  node.inherited_doubt = node.inherited_doubt / 2 + doubt_per_shortfall * ending.shortfall;
  node.repairs = propose_for_frequency(situation_, run, ending, node.orders);
  std::ranges::move(propose_for_voltage(situation_, run, ending, node.orders), std::back_inserter(node.repairs));
  if (!ending.off_voltage.empty()) node.work_s += cut_work_s(situation_.model().grid) / 2;
}

void RemedySearch::collect(Node& node) {
  work_done_s_ += std::exchange(node.work_s, 0);
  if (std::exchange(node.is_new, false)) enqueue(node);
  if (node.is_saved && node.cost < least_saved_cost_) {
    find_least_saved();
  } else {
    node.savings.clear();
  }
  for (Proposal& proposal : std::exchange(node.savings, {})) add(std::move(proposal), &node, true);
  for (Proposal& proposal : std::exchange(node.repairs, {})) add(std::move(proposal), &node, false);
  trials_begun_ =
      static_cast<int>(std::ranges::count_if(nodes_, [](const auto& each) { return each->run != nullptr; })) - 1;
}

std::vector<const Trial*> RemedySearch::better_trials() const {
  std::vector<const Trial*> trials;
  for (const std::unique_ptr<Node>& node : nodes_) {
    if (node->cost < std::min(without().cost, cost_of_hopelessness) && (node->is_saved || !node->is_set_aside))
      trials.push_back(node.get());
  }
  std::ranges::stable_sort(trials, {}, &Trial::cost);
  return trials;
}

}  // namespace gridsplit
