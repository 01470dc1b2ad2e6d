"""The islanding problem as a mixed-integer program in HiGHS. It shares no code with gridsplit.

A binary variable assigns each bus to one of the islands that can reach it. A flow keeps each island connected: its
group's first bus sends one unit to every other bus of the island, and only through the island's own buses. Radial
buses and parallel branches are merged beforehand.
"""

import time
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import highspy
import networkx as nx
from matpowercaseframes import CaseFrames

# Weights and differences below this are rounding noise.
NEGLIGIBLE_MW = 1e-6
# A callback stops HiGHS at the limit in processor time. Its own limit, in clock time, is a looser backstop.
CLOCK_LIMIT_FACTOR = 2.0


@dataclass(frozen=True)
class MilpResult:
    objective_mw: float
    found_s: float  # When HiGHS first came within the tolerance of `objective_mw`.
    is_proved: bool
    bound_mw: float
    ended_s: float


def weighted_graph(grid_file: Path, groups: list[list[int]]) -> nx.Graph:
    """The buses connected to a group, with their `spread` weights as "mw". An edge lists its "rows" of mpc.branch."""
    case = CaseFrames(str(grid_file))
    graph = nx.Graph()
    for bus in case.bus[case.bus.BUS_TYPE != 4].itertuples():
        graph.add_node(int(bus.BUS_I), mw=-bus.PD, load_mw=max(bus.PD, 0))
    for unit in case.gen[case.gen.GEN_STATUS > 0].itertuples():
        if unit.GEN_BUS in graph:
            graph.nodes[unit.GEN_BUS]["mw"] += unit.PG
    for row, branch in enumerate(case.branch.itertuples()):
        ends = int(branch.F_BUS), int(branch.T_BUS)
        if branch.BR_STATUS != 0 and ends[0] != ends[1] and all(end in graph for end in ends):
            graph.add_edge(*ends, rows=[*graph.get_edge_data(*ends, default={}).get("rows", []), row])
    for part in list(nx.connected_components(graph)):
        if not any(group[0] in part for group in groups):
            graph.remove_nodes_from(part)
            continue
        buses = [graph.nodes[bus] for bus in part]
        loss_share = sum(bus["mw"] for bus in buses) / (sum(bus["load_mw"] for bus in buses) or float("inf"))
        for bus in buses:
            bus["mw"] -= loss_share * bus["load_mw"]
    return graph


def merge_radial_buses(graph: nx.Graph, grouped_buses: set[int]) -> None:
    """Merges each radial bus that is in no group into its neighbour, whose island it must share."""
    pending = list(graph)
    while pending:
        bus = pending.pop()
        if bus in graph and bus not in grouped_buses and graph.degree[bus] == 1:
            (neighbour,) = graph[bus]
            graph.nodes[neighbour]["mw"] += graph.nodes[bus]["mw"]
            graph.remove_node(bus)
            pending.append(neighbour)


def merge_forced_buses(graph: nx.Graph, groups: list[list[int]]) -> list[list[int]]:
    """Makes the program smaller where only imbalance counts, and returns the groups' buses that are left.

    A group takes each bus without which it cannot be connected. Then neighbours in one group merge.
    """
    group_of = {bus: number for number, group in enumerate(groups) for bus in group}
    merge_radial_buses(graph, set(group_of))
    known = 0
    while known < len(group_of):
        known = len(group_of)
        for number, group in enumerate(groups):
            usable = nx.Graph(graph.subgraph(bus for bus in graph if group_of.get(bus, number) == number))
            blocks = list(nx.biconnected_components(usable))
            tree = nx.Graph((bus, -1 - place) for place, block in enumerate(blocks) for bus in block)
            paths = nx.single_source_shortest_path(tree, group[0]) if len(group) > 1 else {}
            group_of |= {bus: number for end in group[1:] for bus in paths[end] if bus >= 0}
    alike = nx.Graph(edge for edge in graph.edges if group_of.get(edge[0], -1) == group_of.get(edge[1]))
    for cluster in nx.connected_components(alike):
        first, *others = sorted(cluster)
        for bus in others:
            graph.nodes[first]["mw"] += graph.nodes[bus]["mw"]
            graph.add_edges_from((first, neighbour) for neighbour in list(graph[bus]) if neighbour not in cluster)
            graph.remove_node(bus)
    return [[bus for bus in graph if group_of.get(bus) == number] for number in range(len(groups))]


def build_model(
    graph: nx.Graph, groups: list[list[int]], counts_imbalance: bool, start: Mapping[int, int] | None
) -> highspy.Highs:
    """An edge's "trip_cost_mw", if it has one, is paid where it is tripped. `start` gives each bus's island."""
    model = highspy.Highs()
    model.silent()
    grouped_buses = {bus for group in groups for bus in group}
    members = []
    for group in groups:
        reachable = nx.node_connected_component(graph.subgraph(graph.nodes - grouped_buses | set(group)), group[0])
        member = {bus: model.addIntegral(int(bus in grouped_buses), 1) for bus in sorted(reachable)}
        members.append(member)
        arcs = graph.subgraph(reachable).to_directed()
        flow = {arc: model.addVariable(0, len(reachable)) for arc in arcs.edges}
        for bus in sorted(reachable - {group[0]}):
            inflow = model.qsum(flow[other, bus] for other in arcs[bus])
            model.addConstr(inflow - model.qsum(flow[bus, other] for other in arcs[bus]) == member[bus])
            model.addConstr(inflow <= (len(reachable) - 1) * member[bus])
            model.addConstr(member[bus] <= model.qsum(member[other] for other in arcs[bus]))  # Implied, but tighter.
        if counts_imbalance:
            imbalance_mw = model.addVariable(0, highspy.kHighsInf, 1)
            weights_mw = {bus: graph.nodes[bus]["mw"] for bus in member}
            surplus_mw = model.qsum(mw * member[bus] for bus, mw in weights_mw.items() if abs(mw) > NEGLIGIBLE_MW)
            model.addConstr(imbalance_mw >= surplus_mw)
            model.addConstr(imbalance_mw >= -1 * surplus_mw)
    for bus in graph:
        model.addConstr(model.qsum(member[bus] for member in members if bus in member) == 1)
    for first, second, trip_cost_mw in graph.edges(data="trip_cost_mw", default=0):
        for member in members if trip_cost_mw > 0 else ():
            if first in member:
                model.addConstr(model.addVariable(0, 1, trip_cost_mw) >= member[first] - member.get(second, 0))
    if start:
        values = {
            variable.index: float(start[bus] == island)
            for island, member in enumerate(members)
            for bus, variable in member.items()
        }
        model.setSolution(len(values), list(values), list(values.values()))
    return model


def solve_milp(
    graph: nx.Graph,
    groups: list[list[int]],
    limit_s: float,
    tolerance_mw: float,
    counts_imbalance: bool = True,
    start: Mapping[int, int] | None = None,
) -> MilpResult | None:
    """Times are processor seconds on one thread, without building the model. None where no plan was found.

    As for gridsplit, a plan is proved, and an objective is reached, when it is within the tolerance.
    """
    merge_radial_buses(graph, {bus for group in groups for bus in group})
    model = build_model(graph, groups, counts_imbalance, start)
    options = {"threads": 1, "mip_abs_gap": tolerance_mw, "mip_rel_gap": 0, "time_limit": CLOCK_LIMIT_FACTOR * limit_s}
    for name, value in options.items():
        model.setOptionValue(name, value)
    found: list[tuple[float, float]] = []
    start_s = time.process_time()

    def spent_s() -> float:
        return time.process_time() - start_s

    model.cbMipImprovingSolution.subscribe(
        lambda event: found.append((event.data_out.objective_function_value, spent_s()))
    )
    model.cbMipInterrupt.subscribe(lambda event: event.interrupt(spent_s() > limit_s))
    model.run()
    ended_s = spent_s()
    is_proved = model.getModelStatus() == highspy.HighsModelStatus.kOptimal
    if is_proved:  # Presolve may have ended it without a callback.
        found.append((model.getObjectiveValue(), ended_s))
    in_time = [(mw, seconds) for mw, seconds in found if seconds <= limit_s]
    if not in_time:
        return None
    least_mw = min(mw for mw, _ in in_time)
    first_s = min(seconds for mw, seconds in in_time if mw <= least_mw + tolerance_mw + NEGLIGIBLE_MW)
    return MilpResult(least_mw, first_s, is_proved and ended_s <= limit_s, model.getInfo().mip_dual_bound, ended_s)
