"""Every flag, Python name, parameter and record field of release 0.1.0 must still be there."""

import json

import pytest
from public_interface import SAVED, public_interface
from support import PROGRAM

import gridsplit

RELEASED = json.loads((SAVED / "interface.json").read_text())
GRID = gridsplit.read_grid(SAVED / "inputs/case39.m")
DYNAMICS = gridsplit.read_dynamics(SAVED / "inputs/case39-machines.csv")
GROUPS = gridsplit.read_groups(SAVED / "groups.json", GRID)
PLAN = gridsplit.read_plan(SAVED / "plan-plain.json", GRID)

# The options that functions take as **keywords, each with a valid value.
OPTIONS = {
    "outages": ["5-6"],
    "keep": [(16, 17)],
    "keep_transformers": True,
    "max_tripped": 4,
    "losses": "ignore",
    "objective": "disruption",
    "weights": (1, 0.5, 2),
    "time_limit_s": 0.002,
    "iterations": 10,
    "tolerance_mw": 1,
    "alternatives": True,
    "seed": 2,
    "threads": 2,
    "algorithm": "paper",
    "tenure": 5,
    "reserve_percent": 10,
    "max_angle_deg": 30,
    "priorities": {29: 2},
    "until_s": 0.5,
    "step_s": 0.01,
    "frequency_hz": 50,
    "loads": gridsplit.LoadModel(impedance=0, current=1, power=0),
    "shedding_stages": [gridsplit.SheddingStage(below_percent=98, shed_percent=10, delay_s=0.1)],
    "stand_ins": True,
    "bands": gridsplit.SurvivalBands(frequency_percent=4),
    "record_voltages": True,
}
# Each of those functions on the 39-bus system. It returns whether the answer is yes.
CALLS = {
    "solve": lambda **option: gridsplit.solve(GRID, GROUPS, secure=True, **option).valid,
    "evaluate": lambda **option: gridsplit.evaluate(GRID, GROUPS, PLAN.tripped, **option).valid,
    "secure": lambda **option: gridsplit.secure(GRID, PLAN, **option).secure.holds,
    "simulate": lambda **option: gridsplit.simulate(GRID, DYNAMICS, **option).stable,
    "defend": lambda **option: gridsplit.defend(GRID, DYNAMICS, [], **option).succeeds,
    "Solver.__init__": lambda **option: gridsplit.Solver(GRID, GROUPS, **option).solve().valid,
    "Solver.solve": lambda **option: gridsplit.Solver(GRID, GROUPS).solve(**option).valid,
}


def test_nothing_that_was_released_is_gone():
    today = public_interface(PROGRAM)
    gone = [
        f"{owner}: {name}"
        for section, owners in RELEASED.items()
        for owner, names in owners.items()
        for name in names
        if name not in today[section].get(owner, [])
    ]
    assert gone == []


@pytest.mark.parametrize("function", CALLS)
def test_each_released_option_is_accepted(function):
    keywords = [keyword for keyword in RELEASED["parameters"][f"gridsplit.{function}"] if keyword in OPTIONS]
    assert keywords
    for keyword in keywords:
        assert CALLS[function](**{keyword: OPTIONS[keyword]}), keyword
