"""Every net of pandapower.networks: our power flow against runpp, and runpp's verdict on our secured plans.

It exits 1 if a voltage differs by more than 0.001 pu, or if pandapower finds fault with a plan that holds.
"""

import argparse
import copy
import inspect
import itertools
import logging
import pickle
import random
import sys
import warnings
from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandapower as pp
import pandapower.networks
import pandapower.topology

import gridsplit
from bench.program import print_rows, run_benchmark

MAX_DIFFERENCE_PU = 0.001
# Voltages further apart than this belong to different solutions of the power flow.
OTHER_SOLUTION_PU = 0.01
# A limit counts as broken, or as broken further than before the split, beyond these.
SLACK_BY_UNIT = {"%": 0.1, "pu": 1e-4, "MW": 0.011, "Mvar": 0.011}
# Each of a distribution net's added generators can carry this share of its load.
BACKUP_SHARE_OF_LOAD = 0.5

NOT_NETS = ("create_dickert_lv_feeders", "sorted_from_json")
VARIANTS: dict[str, dict[str, list[Any]]] = {
    "create_cigre_network_mv": {"with_der": [False, "pv_wind", "all"]},
    "create_dickert_lv_network": {
        "feeders_range": ["short", "middle", "long"],
        "linetype": ["cable", "C&OHL"],
        "customer": ["single", "multiple"],
        "case": ["good", "average", "bad"],
    },
    "create_synthetic_voltage_control_lv_network": {
        "network_class": ["rural_1", "rural_2", "village_1", "village_2", "suburb_1"]
    },
    "ieee_european_lv_asymmetric": {"scenario": ["on_peak_566", "off_peak_1", "off_peak_1440"]},
    "lv_schutterwald": {"include_heat_pumps": [False, True], "separation_by_sub": [False, True]},
    "mv_oberrhein": {
        "scenario": ["load", "generation"],
        "include_substations": [False, True],
        "separation_by_sub": [False, True],
    },
}


def net_makers() -> Iterator[tuple[str, Callable[[], Any]]]:
    for name, function in inspect.getmembers(pandapower.networks, inspect.isfunction):
        if function.__module__.startswith("pandapower.networks") and name not in NOT_NETS and name[0] != "_":
            choices = VARIANTS.get(name, {})
            for values in itertools.product(*choices.values()):
                maker = partial(function, **dict(zip(choices, values, strict=True)))
                yield " ".join([name.removeprefix("create_"), *map(str, values)]), maker


def load_nets(name: str, maker: Callable[[], Any], cache: Path | None) -> list[Any]:
    """None, one, or with `separation_by_sub` several."""
    file = cache / f"{name}.pickle" if cache else None
    if file and file.exists():
        return list(pickle.loads(file.read_bytes()))
    try:
        made = maker()
    except ValueError:
        if "dickert" not in name:  # Only some combinations of its choices exist.
            raise
        made = []
    nets = list(made) if isinstance(made, list | tuple) else [made]
    if file:
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_bytes(pickle.dumps(nets))
    return nets


def run_pandapower(net: Any, **options: object) -> bool:
    """Solves the net in place, and says whether that succeeded."""
    try:
        pp.runpp(net, numba=False, max_iteration=30, **options)
    except pp.LoadflowNotConverged:
        return False
    return True


def difference_pu(solved_net: Any, grid: gridsplit.Grid, buses: list[int] | None = None) -> float:
    """The largest difference in a bus's voltage magnitude. A dark bus has a voltage of 0."""
    ours = dict(zip(grid.bus_numbers, gridsplit.flow(grid).vm_pu, strict=True))
    theirs = solved_net.res_bus.vm_pu.fillna(0).loc[solved_net.bus.index if buses is None else buses]
    return float(np.abs(theirs - [ours[bus] for bus in theirs.index]).max())


def excesses(net: Any) -> dict[tuple[str, str], float]:
    """How far each element of a solved net is beyond its limits, by its name and the unit of the limit."""
    checks = [(table, "loading_percent", "%", -np.inf, 100.0) for table in ("line", "trafo", "trafo3w")]
    checks += [("bus", "vm_pu", "pu", 0.9, 1.1)]
    checks += [(table, "p_mw", "MW", -np.inf, np.inf) for table in ("ext_grid", "gen", "sgen")]
    checks += [(table, "q_mvar", "Mvar", -np.inf, np.inf) for table in ("ext_grid", "gen")]
    found: dict[tuple[str, str], float] = {}
    for table, column, unit, *defaults in checks:
        elements = net[table][net[table].in_service.astype(bool)]
        limits = elements.reindex(columns=[f"min_{column}", f"max_{column}"]).astype(float)
        low, high = (limits[name].fillna(default) for name, default in zip(limits, defaults, strict=True))
        values = net[f"res_{table}"][column].reindex(elements.index)
        excess = np.maximum(low - values, values - high)
        found |= {(f"{table} {index}", unit): float(value) for index, value in excess[excess > 0].items()}
    return found


def _run_to_upper_solution(after: Any, planned: gridsplit.Grid) -> bool:
    """From its own start, pandapower may fail on a heavily loaded island, or end on the lower half of a PV curve."""
    buses = planned.buses[: len(after.bus)]
    vm_pu = [bus.vm_pu for bus in buses]
    if run_pandapower(after) and not (after.res_bus.vm_pu < np.array(vm_pu) - OTHER_SOLUTION_PU).any():
        return True
    return run_pandapower(after, init_vm_pu=vm_pu, init_va_degree=[bus.va_deg for bus in buses])


def faults_of(solved_net: Any, plan: gridsplit.Plan) -> list[str]:
    """What pandapower finds wrong with a secured plan that holds."""
    assert plan.secure is not None
    after = gridsplit.apply_to_pandapower(solved_net, plan)
    if not _run_to_upper_solution(after, gridsplit.grid_after(gridsplit.from_pandapower(solved_net), plan)):
        return ["runpp does not converge"]
    before = excesses(solved_net)
    faults = [
        f"{name} is {excess:.4g} {unit} beyond its limit, and was {before.get((name, unit), 0):.4g}"
        for (name, unit), excess in excesses(after).items()
        if excess > before.get((name, unit), 0) + SLACK_BY_UNIT[unit]
    ]
    buses = [bus for island in plan.islands for bus in island.buses]
    given_up = {bus for island in plan.secure.islands for bus in island.dark_buses}
    lit = [bus for bus in buses if bus not in given_up]
    lost_mw = _served_mw(solved_net, lit) - _served_mw(after, lit)
    lost_mw += sum(max(_served_mw(solved_net, [bus]), 0) for bus in given_up)
    if abs(lost_mw - plan.secure.shed_mw) > 1e-6 * len(buses):
        faults.append(f"{lost_mw:.6f} MW of load are lost, but the plan sheds {plan.secure.shed_mw:.6f}")
    dark = after.res_bus.vm_pu.isna() & solved_net.res_bus.vm_pu.notna()
    faults += [f"bus {bus} is dark" for bus in dark.index[dark] if bus not in given_up]
    return faults + [f"bus {bus} is given up, yet supplied" for bus in given_up if after.res_bus.vm_pu[bus] > 0]


def _served_mw(net: Any, buses: list[int]) -> float:
    """The load at 1 pu of those of these buses that are live."""
    live = net.res_bus.vm_pu.loc[buses].dropna().index
    total_mw = 0.0
    for table in ("load", "storage", "motor", "asymmetric_load", "ward", "xward"):
        rows = net[table][net[table].in_service.astype(bool) & net[table].bus.isin(live)]
        if table in ("load", "ward", "xward"):  # Their results depend on the voltage.
            total_mw += (rows.p_mw * rows.scaling if table == "load" else rows.ps_mw).sum()
        elif len(rows) > 0:
            total_mw += net[f"res_{table}"].p_mw[rows.index].sum()
    return total_mw


def largest_part(net: Any) -> Any:
    graph = pp.topology.create_nxgraph(net, include_dclines=False)
    return graph.subgraph(max(pp.topology.connected_components(graph), key=len))


def source_buses(net: Any, part: Any) -> list[int]:
    buses = {*net.ext_grid.bus[net.ext_grid.in_service], *net.gen.bus[net.gen.in_service]}
    return sorted(int(bus) for bus in buses if bus in part)


def with_backup_generators(solved_net: Any, generator: random.Random) -> Any:
    """A copy with up to two generators at random buses, which give what keeps the voltages much as they are."""
    net = copy.deepcopy(solved_net)
    part = largest_part(net)
    # No two on one busbar, where their set points would have to agree.
    taken = {*source_buses(net, part), *net.switch.bus[net.switch.et == "b"], *net.switch.element[net.switch.et == "b"]}
    free = sorted(set(part) - taken)
    max_mw = BACKUP_SHARE_OF_LOAD * max(_served_mw(net, list(part)), net.res_sgen.p_mw.sum())
    for bus in generator.sample(free, min(2, len(free))):
        pp.create_gen(net, bus, 0, vm_pu=net.res_bus.vm_pu[bus], min_p_mw=0, max_p_mw=max_mw)
    return net


def secured_plans(net: Any, grid: gridsplit.Grid, count: int, generator: random.Random) -> Iterator[gridsplit.Plan]:
    """Each has two or three groups of one random bus: one with a gen or ext_grid, as long as there are any left."""
    part = largest_part(net)
    sources = source_buses(net, part)
    for _ in range(count):
        size = generator.choice([2, 3]) if len(sources) > 2 else 2
        buses = generator.sample(sources, min(size, len(sources)))
        buses += generator.sample(sorted(int(bus) for bus in part if bus not in sources), size - len(buses))
        plan = gridsplit.solve(grid, [[bus] for bus in buses])
        yield gridsplit.secure(grid, plan, reserve_percent=generator.choice([5, 100])) if plan.valid else plan


def check_net(name: str, solved_net: Any, plan_count: int) -> tuple[float, Counter[str], list[str]]:
    """The difference in voltage, how many plans were "valid" and how many "hold", and pandapower's objections."""
    generator = random.Random(name)
    grid = gridsplit.from_pandapower(solved_net)
    trials = [(solved_net, grid, plan_count)]
    if len(source_buses(solved_net, largest_part(solved_net))) < 2:  # Every split of it leaves an island dark.
        backed_up = with_backup_generators(solved_net, generator)
        trials = [(solved_net, grid, 1)]
        if run_pandapower(backed_up):
            trials.append((backed_up, gridsplit.from_pandapower(backed_up), plan_count))
    counts: Counter[str] = Counter()
    faults = []
    for net, its_grid, count in trials:
        for plan in secured_plans(net, its_grid, count, generator):
            counts["valid"] += plan.valid
            if plan.secure and plan.secure.holds:
                counts["hold"] += 1
                faults += [f"{name}, groups {plan.problem.groups}: {fault}" for fault in faults_of(net, plan)]
    return difference_pu(solved_net, grid), counts, faults


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="only the nets whose names start so")
    parser.add_argument("--plans", type=int, default=4, help="for each net")
    parser.add_argument("--cache", type=Path, help="a folder that keeps the nets, which are slow to build")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    logging.getLogger("pandapower").setLevel(logging.ERROR)
    rows, faults, unsolved, differences_pu = [], [], [], []
    totals: Counter[str] = Counter()
    for family, maker in net_makers():
        if not family.startswith(tuple(arguments.names or [""])):
            continue
        nets = load_nets(family, maker, arguments.cache)
        for place, net in enumerate(nets):
            name = f"{family} part {place + 1}" if len(nets) > 1 else family
            print(name, file=sys.stderr)
            if not run_pandapower(net):
                unsolved.append(name)
                continue
            difference, counts, found = check_net(name, net, arguments.plans)
            rows.append([name, *map(str, (len(net.bus), f"{difference:.1e}", counts["valid"], counts["hold"]))])
            differences_pu.append(difference)
            totals += counts
            faults += found + ([f"{name}: a voltage differs"] if difference > MAX_DIFFERENCE_PU else [])
    worst = f"{max(differences_pu, default=0):.1e}"
    rows.append([f"all {len(rows)}", "", worst, str(totals["valid"]), str(totals["hold"])])
    print_rows("pandapower's nets", ["net", "buses", "difference, pu", "plans", "hold"], rows)
    print(f"\npandapower does not solve: {', '.join(unsolved) or 'none'}", f"faults: {len(faults)}", *faults, sep="\n")
    sys.exit(1 if faults else 0)


if __name__ == "__main__":
    run_benchmark(main)
