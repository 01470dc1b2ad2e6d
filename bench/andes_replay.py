"""Applies gridsplit's events to a grid in ANDES, step by step."""

import math
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from bench.peer_simulation import load_in_andes, set_up_andes
from bench.program import Document, run_json

SOLID_FAULT_PU = 1e-6
# A spare shunt at each bus. A line's own will not do, as ANDES applies that of its first end at both.
FAULT_SHUNT = "fault at {}"
# The step across an event, in which ANDES finds the new voltages.
SWITCHING_STEP_S = 1e-4
SHORTEST_STEP_S = 1e-7
# ANDES balances power in polar form, which a voltage of 0 does too. Near it, Newton's method needs a good start.
RISKY_VOLTAGE_PU = 0.3

Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Curves:
    """By the names of the machines that run to the end, and by the buses' numbers as text."""

    time_s: Floats
    angles_deg: dict[str, Floats]
    speeds_pu: dict[str, Floats]
    voltages_pu: dict[str, Floats]
    live_islands: list[Document]  # Each with its `buses` and `machines`.
    lost_percent: float


class Machine:
    """A synchronous machine in ANDES, and the orders that it takes, as docs/simulation.md defines them."""

    def __init__(self, system: Any, model: Any, row: int) -> None:
        self.system, self.model, self.row = system, model, row
        self.bus, self.unit = model.bus.v[row], str(model.subidx.v[row]).strip().removesuffix(".0")
        self.name = f"{self.bus}:{self.unit}"
        self.node = system.Bus.idx2uid(self.bus)
        reactance = model.xd2 if model is system.GENROU else model.xd1
        self.impedance_pu = complex(model.ra.v[row], reactance.v[row])
        self.output_pu, self.voltage_pu = model.p0.v[row], model.v.v[row]

    @property
    def is_running(self) -> bool:
        return bool(self.model.u.v[self.row])

    def controller(self, group: Any) -> tuple[Any, int] | None:
        idx = self.model.idx.v[self.row]
        return next(((model, model.syn.v.index(idx)) for model in group.models.values() if idx in model.syn.v), None)

    def trip(self) -> None:
        self.system.set_status(self.model.class_name, self.model.idx.v[self.row], 0)

    def set_output(self, output_mw: float) -> None:
        output_pu = output_mw / self.system.config.mva
        model, row = self.controller(self.system.TurbineGov) or (self.model, self.row)
        # ANDES's IEEEG1 ignores its reference, but adds the auxiliary input at the same place.
        reference = model.tm0 if model is self.model else model.paux0 if model is self.system.IEEEG1 else model.pref0
        reference.v[row] += output_pu - self.output_pu
        self.output_pu = output_pu

    def set_voltage(self, voltage_pu: float) -> None:
        if exciter := self.controller(self.system.Exciter):
            model, row = exciter
            model.vref0.v[row] += voltage_pu - self.voltage_pu
        else:
            self.model.vf0.v[self.row] *= voltage_pu / self.voltage_pu
        self.voltage_pu = voltage_pu

    def internal_voltage_pu(self) -> complex:
        model, row = self.model, self.row
        terminal, current = complex(model.vq.v[row], -model.vd.v[row]), complex(model.Iq.v[row], -model.Id.v[row])
        return complex((terminal + self.impedance_pu * current) * np.exp(1j * model.delta.v[row]))

    def guess_stator(self, terminal_pu: complex) -> None:
        model, row = self.model, self.row
        current = (self.internal_voltage_pu() - terminal_pu) / self.impedance_pu
        for q_axis, d_axis, phasor in ((model.vq, model.vd, terminal_pu), (model.Iq, model.Id, current)):
            in_rotor = phasor * np.exp(-1j * model.delta.v[row])
            self.system.dae.y[[q_axis.a[row], d_axis.a[row]]] = in_rotor.real, -in_rotor.imag


def load_with_common_conventions(raw: Path, dyr: Path) -> Any:
    """Mends two of the differences in docs/models.md, which would make it another grid in a severe fault."""
    system = load_in_andes(raw, dyr)
    for bus, base_kv in zip(system.Bus.idx.v, system.Bus.Vn.v, strict=True):
        system.add("Shunt", {"idx": FAULT_SHUNT.format(bus), "bus": bus, "Vn": base_kv})
    set_up_andes(system)
    # ANDES compares EXST1's ceiling with the rate feedback, so the field voltage has none.
    system.EXST1.HLR.u = system.EXST1.LR.y
    # It takes IEEEG1's rate limits on the system's base.
    for limit in (system.IEEEG1.UO, system.IEEEG1.UC):
        limit.v[:] *= system.IEEEG1.Sg.v / system.config.mva
    system.TDS.config.update(criteria=0, check_conn=0)
    if not system.PFlow.run():
        raise ValueError(f"ANDES finds no power flow for {raw.name}")
    system.TDS.init()
    if not system.TDS.test_ok:
        raise ValueError(f"ANDES does not start at rest with {dyr.name}")
    return system


class Replay:
    """For machines of the models GENCLS and GENROU, two-winding transformers, and faults on lines."""

    def __init__(self, raw: Path, dyr: Path) -> None:
        self.system = system = load_with_common_conventions(raw, dyr)
        self.machines = [Machine(system, each, row) for each in (system.GENCLS, system.GENROU) for row in range(each.n)]
        self.branches = run_json("flow", raw)["branches"]
        self.initial_load_mw = np.zeros(system.Bus.n)
        np.add.at(self.initial_load_mw, system.Bus.idx2uid(system.PQ.bus.v), system.PQ.p0.v * system.config.mva)
        self.initial_load_mw = self.initial_load_mw.clip(min=0)
        self.left_load_mw = self.initial_load_mw.copy()
        self.sound_lines: dict[int, tuple[complex, float]] = {}  # Each faulted line's impedance and charging.
        self.time_s = 0.0
        self.records: list[tuple[float, Floats, Floats]] = []  # The time, the states and the voltages.
        self.follow_switching()

    def line_rows(self, event: Document) -> list[int]:
        """ANDES keeps no circuit ids, but has the branches in the order of the file."""
        ends, line = {event["from"], event["to"]}, self.system.Line
        named = (each for each in self.branches if {each["from"], each["to"]} == ends)
        rows = [each["branch"] - 1 for each in named if event.get("circuit") in (None, each["circuit"])]
        if not rows or any({line.bus1.v[row], line.bus2.v[row]} != ends for row in rows):
            raise ValueError(f"cannot find the branch of {event} in ANDES")
        return rows

    def set_line(self, row: int, impedance_pu: complex, charging_pu: float) -> None:
        line = self.system.Line
        line.r.v[row], line.x.v[row], line.b.v[row] = impedance_pu.real, impedance_pu.imag, charging_pu

    def strike(self, event: Document) -> None:
        """The line's two sections and the fault form a star, which becomes its equivalent pi."""
        line, shunts, (row,) = self.system.Line, self.system.Shunt, self.line_rows(event)
        impedance_pu, charging_pu = self.sound_lines[row] = complex(line.r.v[row], line.x.v[row]), line.b.v[row]
        shares = {event["from"]: event["location"], event["to"]: 1 - event["location"]}
        arms = {bus: 1 / (share * impedance_pu) for bus, share in shares.items()}
        fault_pu = complex(event["resistance_pu"], event["reactance_pu"]) or 1j * SOLID_FAULT_PU
        earth = 1 / fault_pu + 0.5j * charging_pu
        total = earth + sum(arms.values())
        self.set_line(row, total / math.prod(arms.values()), 0)
        for bus, arm in arms.items():
            admittance_pu = arm * earth / total + 0.5j * shares[bus] * charging_pu
            place = shunts.idx2uid(FAULT_SHUNT.format(bus))
            shunts.g.v[place] += admittance_pu.real
            shunts.b.v[place] += admittance_pu.imag

    def clear(self) -> None:
        while self.sound_lines:
            row, data = self.sound_lines.popitem()
            self.set_line(row, *data)
        shunts = self.system.Shunt
        places = shunts.idx2uid([FAULT_SHUNT.format(bus) for bus in self.system.Bus.idx.v])
        shunts.g.v[places] = shunts.b.v[places] = 0

    def open_line(self, row: int) -> None:
        self.system.set_status("Line", self.system.Line.idx.v[row], 0)

    def shed(self, bus: int, mw: float) -> None:
        loads, node = self.system.PQ, self.system.Bus.idx2uid(bus)
        if self.left_load_mw[node] > 0:
            kept_share = max(1 - mw / self.left_load_mw[node], 0)
            self.left_load_mw[node] *= kept_share
            for admittance in (loads.Req, loads.Xeq):
                admittance.v[np.array(loads.bus.v) == bus] *= kept_share

    def order(self, event: Document) -> None:
        named = [each for each in self.machines if each.bus == event["bus"] and event.get("unit") in (None, each.unit)]
        if not named:
            raise ValueError(f"cannot find the machine of {event} in ANDES")
        for machine in named:
            if event["kind"] == "trip_unit":
                machine.trip()
            elif event["kind"] == "set_generation":
                machine.set_output(event["mw"] / len(named))
            else:
                machine.set_voltage(event["vm_pu"])

    def apply(self, event: Document) -> None:
        match event:
            case {"kind": "fault", "from": _}:
                self.strike(event)
            case {"kind": "clear"} if not {"from", "bus"} & event.keys():
                self.clear()
            case {"kind": "trip_branch"}:
                for row in self.line_rows(event):
                    self.open_line(row)
            case {"kind": "shed_load"}:
                self.shed(event["bus"], event["mw"])
            case {"kind": "trip_unit" | "set_generation" | "set_voltage"}:
                self.order(event)
            case _:
                raise ValueError(f"cannot replay {event} in ANDES")

    def follow_switching(self) -> None:
        """Finds the islands, and the impedances with which guess_voltages() works."""
        system, line, bus = self.system, self.system.Line, self.system.Bus
        self.running = [machine for machine in self.machines if machine.is_running]
        graph = nx.empty_graph(bus.n)
        graph.add_edges_from(zip(line.a1.a[line.u.v > 0], line.a2.a[line.u.v > 0], strict=True))
        sources = {machine.node for machine in self.running}
        self.islands = [sorted(nodes) for nodes in nx.connected_components(graph) if nodes & sources]
        self.live = np.array(sorted(node for nodes in self.islands for node in nodes), int)
        # ANDES has no solution for a part without a machine, but leaves out the buses that it holds to be isolated.
        dark = np.setdiff1d(np.arange(bus.n), self.live)
        for row in np.flatnonzero(np.isin(line.a1.a, dark) & (line.u.v > 0)).tolist():
            self.open_line(row)
        bus.islanded_buses, bus.n_islanded_buses = dark.tolist(), len(dark)
        bus.islanded_a, bus.islanded_v = bus.a.a[dark], bus.v.a[dark]
        line.s_update()
        admittances = np.zeros((bus.n, bus.n), complex)
        for part in (line.build_ybus(), system.Shunt.build_ybus()):
            np.add.at(admittances, (list(part.I), list(part.J)), list(part.V))
        np.add.at(
            admittances, (system.PQ.a.a, system.PQ.a.a), system.PQ.ue.v * (system.PQ.Req.v - 1j * system.PQ.Xeq.v)
        )
        for machine in self.running:
            admittances[machine.node, machine.node] += 1 / machine.impedance_pu
        self.impedances_pu = np.linalg.inv(admittances[np.ix_(self.live, self.live)])

    def guess_voltages(self) -> None:
        """Only a start for ANDES's own iteration."""
        bus = self.system.Bus
        currents, voltages = np.zeros((2, bus.n), complex)
        for machine in self.running:
            currents[machine.node] += machine.internal_voltage_pu() / machine.impedance_pu
        voltages[self.live] = self.impedances_pu @ currents[self.live]
        self.system.dae.y[bus.v.a[self.live]] = np.abs(voltages[self.live])
        self.system.dae.y[bus.a.a[self.live]] += np.angle(voltages * np.exp(-1j * bus.a.v))[self.live]
        for machine in self.running:
            machine.guess_stator(voltages[machine.node])
        self.system.vars_to_models()

    def step(self, step_s: float, follows_event: bool = False) -> None:
        """Takes a shorter one where ANDES does not converge, or ends with a negative voltage."""
        system, dae, solver = self.system, self.system.dae, self.system.TDS
        if follows_event or system.Bus.v.v[self.live].min() < RISKY_VOLTAGE_PU:
            self.guess_voltages()
            solver.last_converged = False  # It then renews its Jacobian.
        before = solver.method.checkpoint_state(solver)
        while True:
            solver.h, solver.chatter, solver.busted = step_s, False, False
            dae.set_t(self.time_s + step_s)
            if solver.itm_step() and system.Bus.v.v[self.live].min() > 0:
                break
            solver.method.restore_state(solver, before)
            if (step_s := step_s / 2) < SHORTEST_STEP_S:
                raise ValueError(f"ANDES does not converge at {self.time_s:.4f} s")
        system.b_update(system.exist.pflow_tds)
        self.time_s += step_s
        self.record()

    def record(self) -> None:
        self.records.append((self.time_s, self.system.dae.x.copy(), self.system.Bus.v.v.copy()))

    def run_to(self, time_s: float, step_s: float) -> None:
        while (left_s := time_s - self.time_s) > SHORTEST_STEP_S:
            self.step(min(step_s, left_s))

    def run(self, events: list[Document], until_s: float, step_s: float) -> Curves:
        events_at = defaultdict(list)
        for event in events:
            events_at[event["time_s"]].append(event)
        self.record()
        for time_s in sorted(events_at):
            self.run_to(time_s, step_s)
            for event in events_at[time_s]:
                self.apply(event)
            self.follow_switching()
            if not self.running:
                break
            self.step(SWITCHING_STEP_S, follows_event=True)
        else:
            self.run_to(until_s, step_s)
        return self.curves()

    def curves(self) -> Curves:
        time_s, states, voltages_pu = map(np.array, zip(*self.records, strict=True))
        numbers = self.system.Bus.idx.v
        islands = [
            {"buses": [numbers[node] for node in nodes], "machines": [m.name for m in self.running if m.node in nodes]}
            for nodes in self.islands
        ]
        return Curves(
            time_s,
            {each.name: np.degrees(states[:, each.model.delta.a[each.row]]) for each in self.running},
            {each.name: states[:, each.model.omega.a[each.row]] for each in self.running},
            dict(zip(map(str, numbers), voltages_pu.T, strict=True)),
            islands,
            max(float(100 * (1 - self.left_load_mw[self.live].sum() / self.initial_load_mw.sum())), 0),
        )
