"""The Decider as a Python user meets it, on frames from a small simulator that shares no code with gridsplit."""

import math
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from support import CASE39, ROOT

import gridsplit
from gridsplit import Decider, InputError, PmuFrame

GRID = gridsplit.read_grid(CASE39)
DYNAMICS = gridsplit.read_dynamics(ROOT / "examples/case39-machines.csv")
FRAMES_PER_S, STEPS_PER_FRAME = 60, 10
FAULT_FRAME = 6


def admittances():
    matrix = np.zeros((len(GRID.buses),) * 2, complex)
    for branch in GRID.branches:
        series, tap = 1 / complex(branch.resistance_pu, branch.reactance_pu), branch.tap_ratio
        own = series + 0.5j * branch.charging_pu
        ends = [branch.from_index, branch.to_index]
        matrix[np.ix_(ends, ends)] += [[own / tap**2, -series / tap], [-series / tap, own]]
    return matrix


def swing(fault_frames, frame_count):
    """The keywords of each frame, for classical machines and a fault at bus 27."""
    flow = gridsplit.flow(GRID)
    voltages = flow.vm_pu * np.exp(1j * np.radians(flow.va_deg))
    at = [unit.bus_index for unit in GRID.units]
    machines = {record.bus: record for record in DYNAMICS.records if record.model == "GENCLS"}
    records = [machines[GRID.bus_numbers[index]] for index in at]
    size = np.array([record.base_mva for record in records]) / GRID.base_mva
    inertia, damping = (np.array([record.parameters[place] for record in records]) * size for place in (0, 1))
    reactance = 1j * np.array([record.reactance_pu for record in records]) / size
    mechanical = flow.unit_mw / GRID.base_mva
    internal = voltages[at] + reactance * np.conj((mechanical + 1j * flow.unit_mvar / GRID.base_mva) / voltages[at])
    loads = np.array([complex(bus.load_mw, -bus.load_mvar) for bus in GRID.buses]) / GRID.base_mva / flow.vm_pu**2
    healthy = admittances() + np.diag(loads)
    healthy[at, at] += 1 / reactance
    faulted = healthy + np.diag([-1e6j * (bus.number == 27) for bus in GRID.buses])
    impedances = [np.linalg.inv(matrix)[:, at] for matrix in (healthy, faulted)]
    speed, step_s, frames = np.zeros(len(at)), 1 / FRAMES_PER_S / STEPS_PER_FRAME, []
    for step in range(frame_count * STEPS_PER_FRAME):
        is_faulted = FAULT_FRAME <= step // STEPS_PER_FRAME < FAULT_FRAME + fault_frames
        voltages = impedances[is_faulted] @ (internal / reactance)
        currents = (internal - voltages[at]) / reactance
        if step % STEPS_PER_FRAME == 0:
            frames.append({"time_s": step * step_s, "voltages_pu": voltages, "unit_currents_pu": currents})
        speed += step_s * (mechanical - (internal * np.conj(currents)).real - damping * speed) / (2 * inertia)
        internal = internal * np.exp(2j * math.pi * 60 * speed * step_s)
    return frames


@pytest.fixture(scope="module")
def slip():
    return swing(fault_frames=15, frame_count=60)


def first_decision(frames, **keywords):
    decider = Decider(GRID, DYNAMICS, **keywords)
    return decider, next(filter(None, (decider.observe(PmuFrame(**frame)) for frame in frames)), None)


def orders_of(decision):
    return [(order.kind, order.time_s, order.bus, repr(order.branch), order.mw) for order in decision.orders]


def test_a_slip_draws_orders_that_save_the_grid(slip):
    decider, decision = first_decision(slip, delay_s=0.08, set_point_delay_s=1.5)
    assert FAULT_FRAME / FRAMES_PER_S <= decider.detected_s <= decision.time_s
    assert decider.plans_tried > 0
    assert decision.reason and decision.remedies
    for order in decision.orders:
        delay_s = 1.5 if order.kind.startswith("set_") else 0.08
        assert order.time_s >= decision.time_s + delay_s - 1e-6
    assert min(order.time_s for order in decision.orders) == pytest.approx(decision.time_s + 0.08, abs=1e-6)
    fault = gridsplit.fault(27, at_s=FAULT_FRAME / FRAMES_PER_S, clear_after_s=15 / FRAMES_PER_S)
    assert not gridsplit.simulate(GRID, DYNAMICS, fault, until_s=3).stable
    assert gridsplit.simulate(GRID, DYNAMICS, [*fault, *decision.orders], until_s=20, protection="typical").saved

    assert f"reason={decision.reason!r}" in repr(decision)
    assert f"plans_tried={decider.plans_tried}" in repr(decider)
    again = pickle.loads(pickle.dumps(decision))
    assert (again.remedies, orders_of(again)) == (decision.remedies, orders_of(decision))


def test_a_swing_that_comes_back_draws_none():
    decider, decision = first_decision(swing(fault_frames=6, frame_count=90))
    assert decision is None and decider.explains_frames


def test_the_remedies_can_be_narrowed(slip):
    _, decision = first_decision(slip, remedies=["trip", "shed", "set-points"])
    assert set() < set(decision.remedies) <= {"trip", "shed", "set_points"}
    assert "trip_branch" not in {order.kind for order in decision.orders}
    assert (len(decision.plan.islands), decision.plan.tripped) == (1, [])


def test_lists_arrays_and_masks_are_the_same_frames(slip):
    is_lost = np.arange(len(GRID.buses)) % 7 == 0
    closed = np.ones(len(GRID.branches), bool)
    forms = [
        lambda values: np.where(is_lost, np.nan, values),
        lambda values: [None if lost else complex(value) for lost, value in zip(is_lost, values, strict=True)],
        lambda values: np.ma.masked_array(np.where(is_lost, 99, values), is_lost),
    ]
    found = []
    for form, breakers in zip(forms, (closed, closed.tolist(), closed.astype(int)), strict=True):
        frames = [frame | {"voltages_pu": form(frame["voltages_pu"]), "branch_breakers": breakers} for frame in slip]
        found.append(orders_of(first_decision(frames)[1]))
    assert found[0] == found[1] == found[2]
    frame = pickle.loads(pickle.dumps(PmuFrame(0.5, voltages_pu=[1, None], unit_breakers=[True, False, None])))
    assert repr(frame) == "PmuFrame(time_s=0.5, voltages_pu=<2 items, 1 missing>, unit_breakers=<3 items, 1 missing>)"


def test_a_breaker_that_is_false_is_open(slip):
    breakers = [None] * len(GRID.branches)
    ends = [{GRID.bus_numbers[branch.from_index], GRID.bus_numbers[branch.to_index]} for branch in GRID.branches]
    breakers[ends.index({5, 6})], breakers[ends.index({3, 4})] = False, True
    frames = slip[:FAULT_FRAME] + [frame | {"branch_breakers": breakers} for frame in slip[FAULT_FRAME:]]
    assert list(map(str, first_decision(frames)[1].plan.outages)) == ["5-6"]


def test_threads_that_share_a_decider_take_turns(slip):
    _, expected = first_decision(slip)
    frames = [PmuFrame(**frame) for frame in slip if frame["time_s"] <= expected.time_s]
    decider = Decider(GRID, DYNAMICS)
    with ThreadPoolExecutor(3) as pool:
        answers = pool.map(lambda _: [decider.observe(frame) for frame in frames], range(3))
    # Each frame counts for the thread that brings it first.
    assert [orders_of(decision) for answer in answers for decision in answer if decision] == [orders_of(expected)]


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"voltages_pu": [1, 1]}, "39"),
        ({"unit_breakers": [True]}, "10"),
        ({"time_s": math.nan}, "time"),
        ({"voltages_pu": np.ones((39, 2))}, r"voltages_pu must be a flat list, and its shape is \(39, 2\)"),
        ({"voltages_pu": {30: 1}}, "voltages_pu must be a list of numbers"),
        ({"frequencies_hz": np.full(39, 60j)}, "frequencies_hz must be real"),
        ({"branch_breakers": [2] * 46}, r"branch_breakers must be a list of True \(closed\)"),
        ({"branch_breakers": ["open"] * 46}, r"branch_breakers must be a list of True \(closed\)"),
    ],
)
def test_a_faulty_frame_is_refused(fields, cause):
    with pytest.raises(InputError, match=cause):
        Decider(GRID, DYNAMICS).observe(PmuFrame(**{"time_s": 0} | fields))


def test_it_takes_only_the_keywords_that_bear_on_it():
    for keyword, value in {"online": True, "threads": 2, "time_limit_s": 1, "until_s": 5, "tenure": 3}.items():
        with pytest.raises(TypeError, match=f"unexpected keyword argument '{keyword}'"):
            Decider(GRID, DYNAMICS, **{keyword: value})
    for keywords, cause in [
        ({"remedies": []}, "at least one remedy"),
        ({"remedies": ["split", "pray"]}, "'pray' is not one of the remedies"),
        ({"delay_s": math.inf}, "the delay must be finite"),
        ({"set_point_delay_s": -1}, "the delay of the set points must"),
    ]:
        with pytest.raises(InputError, match=cause):
            Decider(GRID, DYNAMICS, **keywords)
