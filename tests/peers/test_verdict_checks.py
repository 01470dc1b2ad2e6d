"""A sample of bench/verdicts.py."""

import pytest

from bench import verdicts
from bench.cases import find_case
from bench.faults import Fault, reference_faults

FAULTS = [
    Fault("npcc140", "78-79:1", 0.5, 0.1),
    *(next(fault for fault in reference_faults(share) if fault.grid == "ieee118") for share in (1, 0.5)),
]


@pytest.mark.parametrize("fault", FAULTS, ids=str)
def test_verdicts_agree_with_the_curves_and_the_checker(fault):
    assert verdicts.judge(fault).disagreements == []


@pytest.mark.parametrize("case", ["case145", "case300", "case1888rte"])
def test_a_case_without_an_event_stays_at_rest(case):
    assert verdicts.drift_at_rest_deg(find_case(case)) < verdicts.AT_REST_DEG
