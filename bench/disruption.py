"""`--objective disruption` beside the optimum of a MILP in HiGHS."""

import argparse
import sys
from pathlib import Path

import networkx as nx
from pypower import idx_bus
from pypower.idx_brch import PF
from pypower.idx_gen import PG

from bench.instances import THIRD_PARTY_SET, add_instance_arguments, chosen_instances, is_given_to_highs
from bench.milp import solve_milp, weighted_graph
from bench.peer_flow import load_case, solve_flow
from bench.program import print_rows, run_benchmark, run_json

# HiGHS stops within this of its bound. It is below the hundredth of a MW that the table shows.
OPTIMALITY_GAP_MW = 1e-3


def graph_with_flows(grid_file: Path, groups: list[list[int]]) -> nx.Graph:
    """Each edge's "trip_cost_mw" is its flow in PYPOWER's DC power flow of the buses' weights."""
    graph = weighted_graph(grid_file, groups)
    case = load_case(grid_file)
    case["gen"][:, PG] = case["bus"][:, idx_bus.GS] = 0
    case["bus"][:, idx_bus.PD] = [-graph.nodes.get(int(number), {"mw": 0})["mw"] for number in case["bus"][:, 0]]
    solved = solve_flow(case, dc=True)
    if solved is None:
        raise ValueError(f"{grid_file}: PYPOWER found no DC power flow")
    for _, _, edge in graph.edges(data=True):
        edge["trip_cost_mw"] = float(abs(solved["branch"][edge["rows"], PF]).sum())
    return graph


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_instance_arguments(parser)
    parser.add_argument("--highs-limit", type=float, default=30, help="seconds for each instance")
    args = parser.parse_args()
    rows = []
    for instance in chosen_instances(args, ["paper", THIRD_PARTY_SET]):
        if not is_given_to_highs(instance, args):
            continue
        groups = instance.fields["groups"]
        plan = run_json("solve", *instance.arguments, "--objective", "disruption")
        graph = graph_with_flows(instance.grid_file, groups)
        highs = solve_milp(graph, groups, args.highs_limit, OPTIMALITY_GAP_MW, counts_imbalance=False)
        row = [
            instance.name,
            f"{plan['disruption_mw']:.2f}",
            f"{1e3 * plan['search']['seconds']:.0f}",
            "no plan",
            "",
            "",
        ]
        if highs is not None:
            above_percent = 100 * (plan["disruption_mw"] / max(highs.objective_mw, 1e-9) - 1)
            row[3:] = f"{highs.objective_mw:.2f}", "proved" if highs.is_proved else "", f"{above_percent:+.2f}"
        print(*row, file=sys.stderr)
        rows.append(row)
    print_rows("Disruption", ("", "MW", "ms", "HiGHS MW", "", "above HiGHS, %"), rows)


if __name__ == "__main__":
    run_benchmark(main)
