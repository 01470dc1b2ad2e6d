#pragma once

#include <span>
#include <vector>

#include "islanding/model/junction_graph.hpp"
#include "islanding/search/budget.hpp"

namespace gridsplit {

/// Given the junctions' islands, chooses where to cut each chain that runs between two islands, for the least
/// imbalance.
///
/// It takes one pair of islands after another, from the pair with the fewest places to the one with the most. It finds
/// what the pair should shift if all the open pairs could shift any amount within their slack, and comes as near to
/// that as it can: a subset sum. So the later pairs make up for what the earlier ones miss.
class CutPlacer {
 public:
  /// An imbalance of `precision_mw` above the least is not worth searching on for.
  CutPlacer(const JunctionGraph& junctions, double precision_mw, Budget& budget);

  /// Returns the imbalance. The surpluses are the sums of the junctions' weights.
  double place(const Labels& labels, std::span<const double> surpluses_mw);

  /// The split of the full graph, for the labels that were placed last.
  const Labels& full_labels(const Labels& labels);

 private:
  struct Cut {
    int pair_number;
    float slack_mw;
    int chain;
    int place = 0;  // How many of the chain's nodes go with its first junction.
    int tried_place = 0;
    double sign = 1;            // -1 if the first junction lies in the pair's second island.
    double later_slack_mw = 0;  // Of the pair's further cuts.
  };

  struct IslandPair {
    int first;
    int second;
    int begin;  // Its cuts.
    int end;
    int places = 0;
    double slack_mw = 0;
    double shifted_mw = 0;  // To the first island's surplus.
  };

  void list_cuts(const Labels& labels);
  void even_out(std::span<IslandPair> pairs);
  void try_places(const IslandPair& pair, int at, double wanted_mw);

  const JunctionGraph& junctions_;
  Budget& budget_;
  double pair_precision_mw_;
  std::vector<Cut> cuts_;
  std::vector<IslandPair> pairs_;
  std::vector<double> surpluses_mw_;
  Labels full_labels_;
  double least_miss_mw_ = 0;  // For the pair in hand: what it should shift, less what its best places do.
  int steps_left_ = 0;
};

}  // namespace gridsplit
