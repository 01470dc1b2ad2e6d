"""The islanding problem as a mixed-integer program in HiGHS. It shares no code with gridsplit.

A binary puts each bus in an island. Each group's first bus sends one unit of a commodity to every other bus, over
branches whose ends share an island. Spurs are folded beforehand, and parallel branches merged.
"""

import time
from dataclasses import dataclass
from pathlib import Path

import highspy
import networkx as nx
from matpowercaseframes import CaseFrames


@dataclass(frozen=True)
class MilpResult:
    objective_mw: float
    found_s: float
    is_proved: bool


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


def fold_spurs(graph: nx.Graph, listed: set[int]) -> None:
    pending = list(graph)
    while pending:
        bus = pending.pop()
        if bus in graph and bus not in listed and graph.degree[bus] == 1:
            (neighbour,) = graph[bus]
            graph.nodes[neighbour]["mw"] += graph.nodes[bus]["mw"]
            graph.remove_node(bus)
            pending.append(neighbour)


def build_model(graph: nx.Graph, groups: list[list[int]], counts_imbalance: bool) -> highspy.Highs:
    """An edge's "price_mw", if it has one, is paid where it is tripped."""
    model = highspy.Highs()
    model.silent()
    islands = range(len(groups))
    group_of = {bus: island for island in islands for bus in groups[island]}
    member = {(bus, island): model.addBinary() for bus in graph for island in islands}
    for bus in graph:
        model.addConstr(model.qsum(member[bus, island] for island in islands) == 1)
        if bus in group_of:
            model.changeColBounds(member[bus, group_of[bus]].index, 1, 1)

    most = len(graph) - len(groups)
    inflows: dict[int, list[highspy.highs_linear_expression]] = {bus: [] for bus in graph}
    for first, second, price_mw in graph.edges(data="price_mw", default=0):
        tripped = model.addVariable(0, 1, price_mw)
        apart = [model.addVariable(0, 1) for _ in islands]
        for island in islands:
            model.addConstr(apart[island] >= member[first, island] - member[second, island])
        model.addConstr(tripped == model.qsum(apart))
        flow = model.addVariable(-most, most)
        model.addConstr(flow + most * tripped <= most)
        model.addConstr(flow - most * tripped >= -most)
        inflows[first].append(-1 * flow)
        inflows[second].append(1 * flow)
    for bus in graph.nodes - {group[0] for group in groups}:
        model.addConstr(model.qsum(inflows[bus]) == 1)
        for island in islands:  # Implied, but it tightens the relaxation.
            model.addConstr(member[bus, island] <= model.qsum(member[other, island] for other in graph[bus]))

    for island in islands if counts_imbalance else ():
        size_mw = model.addVariable(0, highspy.kHighsInf, 1)
        surplus_mw = model.qsum(mw * member[bus, island] for bus, mw in graph.nodes(data="mw") if abs(mw) > 1e-6)
        model.addConstr(size_mw >= surplus_mw)
        model.addConstr(size_mw >= -1 * surplus_mw)
    return model


def solve_milp(
    graph: nx.Graph, groups: list[list[int]], limit_s: float, tolerance_mw: float, counts_imbalance: bool = True
) -> MilpResult | None:
    """Times are processor seconds on one thread, without building the model. None where no plan was found."""
    fold_spurs(graph, {bus for group in groups for bus in group})
    model = build_model(graph, groups, counts_imbalance)
    options = {"threads": 1, "mip_abs_gap": tolerance_mw, "time_limit": 5.0 * limit_s}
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
    is_proved = model.getModelStatus() == highspy.HighsModelStatus.kOptimal
    if is_proved:  # Presolve may have ended it without a callback.
        found.append((model.getObjectiveValue(), spent_s()))
    in_time = [(mw, seconds) for mw, seconds in found if seconds <= limit_s]
    if not in_time:
        return None
    least_mw = min(mw for mw, _ in in_time)
    first_s = min(seconds for mw, seconds in in_time if mw <= least_mw + 1e-6)
    return MilpResult(least_mw, first_s, is_proved and spent_s() <= limit_s)
