"""`--objective disruption` beside the optimum of a MILP in HiGHS."""

import argparse
import sys
from pathlib import Path

import networkx as nx
from pypower import idx_bus
from pypower.idx_brch import PF
from pypower.idx_gen import PG

from bench.instances import add_instance_arguments, chosen_instances
from bench.milp import solve_milp, weighted_graph
from bench.peer_flow import load_case, solve_flow
from bench.program import answer, print_rows, run_benchmark


def graph_with_flows(grid_file: Path, groups: list[list[int]]) -> nx.Graph:
    """Each edge's "price_mw" is its flow in PYPOWER's DC power flow of the buses' weights."""
    graph = weighted_graph(grid_file, groups)
    case = load_case(grid_file)
    case["gen"][:, PG] = case["bus"][:, idx_bus.GS] = 0
    case["bus"][:, idx_bus.PD] = [-graph.nodes.get(int(number), {"mw": 0})["mw"] for number in case["bus"][:, 0]]
    solved = solve_flow(case, dc=True)
    if solved is None:
        raise ValueError(f"{grid_file}: PYPOWER found no DC power flow")
    for _, _, edge in graph.edges(data=True):
        edge["price_mw"] = float(abs(solved["branch"][edge["rows"], PF]).sum())
    return graph


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_instance_arguments(parser)
    parser.add_argument("--highs-limit", type=float, default=60, help="seconds for each instance")
    args = parser.parse_args()
    rows = []
    for instance in chosen_instances(args):
        groups = instance.fields["groups"]
        plan = answer("solve", *instance.arguments, "--objective", "disruption")
        highs = solve_milp(graph_with_flows(instance.grid_file, groups), groups, args.highs_limit, 1e-3, False)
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
