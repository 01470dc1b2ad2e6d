"""How long each command and Python call takes to end after Ctrl-C, on a large case. Run it on a quiet machine."""

import argparse
import signal
import subprocess
import sys
import tempfile
import threading
import time
import warnings
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

import gridsplit
from bench.cases import find_case
from bench.program import PROGRAM, print_rows, run_benchmark, run_json

HEADINGS = ("", "interrupted", "longest delay s", "sent at s", "printed a result")
EXIT_INTERRUPTED = 130
# When Ctrl-C comes, as far as the run lasts. Each is about twice the last, so that short and long phases are both met.
MOMENTS_S = (0.02, 0.05, 0.1, 0.2, 0.4, 0.8, 1.5, 3, 6, 12, 25, 50, 100)

Outcome = tuple[float, bool] | None  # The delay, and whether a result was printed. None for a run that had ended.


def interrupt_command(command: Sequence[object], at_s: float, folder: Path) -> Outcome:
    with tempfile.TemporaryFile() as output:
        words = list(map(str, command))
        process = subprocess.Popen(words, cwd=folder, stdout=output, stderr=subprocess.DEVNULL)
        try:
            if process.wait(at_s) > 1:
                raise ValueError(f"{' '.join(words)}: exit code {process.returncode}")
            return None
        except subprocess.TimeoutExpired:
            sent_s = time.perf_counter()
            process.send_signal(signal.SIGINT)
            process.wait()
            delay_s = time.perf_counter() - sent_s
        if process.returncode in (0, 1):  # It was ending as the signal came, or Python had not started.
            return None
        # Python itself ends by the signal while it starts, which a shell shows as 130 too.
        if process.returncode not in (EXIT_INTERRUPTED, -signal.SIGINT) or any(folder.rglob("*.part")):
            raise ValueError(f"{' '.join(words)}: exit code {process.returncode} after Ctrl-C, or a draft is left")
        return delay_s, output.tell() > 0


def interrupt_call(call: Callable[[], object], at_s: float) -> Outcome:
    timer = threading.Timer(at_s, signal.pthread_kill, [threading.get_ident(), signal.SIGINT])
    sent_s = time.perf_counter() + at_s
    try:
        timer.start()
        call()
        timer.cancel()
        timer.join()
    except KeyboardInterrupt:
        return time.perf_counter() - sent_s, False
    return None


def row_of(name: str, interrupt: Callable[[float], Outcome], latest_s: float) -> list[str]:
    outcomes = []
    for at_s in MOMENTS_S:
        if at_s <= latest_s and (outcome := interrupt(at_s)):
            outcomes.append((*outcome, at_s))
        elif outcomes:
            break
    if not outcomes:
        return [name, "0", "", "", ""]
    delay_s, _, at_s = max(outcomes)
    return [name, str(len(outcomes)), f"{delay_s:.2f}", f"{at_s:g}", str(sum(printed for _, printed, _ in outcomes))]


def commands(case: Path, bus: int, clear_after_s: float, folder: Path) -> dict[str, list[object]]:
    run_json("groups", case, "--slow-coherency", "-k", 3, "-o", folder / "groups.json")
    plan = run_json("solve", case, "--groups", folder / "groups.json", "-o", folder / "plan.json")
    cut = ",".join(f"{branch['from']}-{branch['to']}" for branch in plan["tripped"])
    (folder / "scenarios.csv").write_text("fault,clear_after_s\n" + f"{bus},{clear_after_s}\n" * 4)
    grouped, saved = [case, "--groups", "groups.json"], ["-o", "out.json", "--report", "out.html"]
    fault = [case, "--dynamics", "typical", "--fault-bus", bus, "--clear-after", clear_after_s, *saved]
    curves = ["--curves", "angles.csv", "--voltages", "voltages.csv"]
    study = [sys.executable, "-m", "gridsplit.study", case, "scenarios.csv", "--dynamics", "typical", "-o", "study"]
    return {
        "info": [PROGRAM, "info", case],
        "flow": [PROGRAM, "flow", case, "--q-limits", "-o", "out.json"],
        "groups": [PROGRAM, "groups", case, "--slow-coherency", "-k", 50],
        "evaluate": [PROGRAM, "evaluate", *grouped, "--cut", cut, *saved],
        "solve": [PROGRAM, "solve", *grouped, "--time-limit", 2, "--alternatives", *saved],
        "solve --secure": [PROGRAM, "solve", *grouped, "--secure", "--write-case", "after.m", *saved],
        "secure": [PROGRAM, "secure", case, "--plan", "plan.json", *saved],
        "simulate": [PROGRAM, "simulate", *fault, *curves],
        "defend": [PROGRAM, "defend", *fault, *curves],
        "defend --online": [PROGRAM, "defend", *fault, *curves, "--online"],
        "defend --threads 2": [PROGRAM, "defend", *fault, "--threads", 2],
        "study": ["env", f"PYTHONPATH={Path(gridsplit.__file__).absolute().parents[1]}", *study],
    }


def calls(case: Path, bus: int, clear_after_s: float, folder: Path) -> dict[str, Callable[[], object]]:
    grid = gridsplit.read_grid(case)
    groups, plan = gridsplit.read_groups(folder / "groups.json", grid), gridsplit.read_plan(folder / "plan.json", grid)
    dynamics, events = gridsplit.typical_dynamics(grid), gridsplit.fault(bus, clear_after_s=clear_after_s)
    return {
        "read_grid": lambda: gridsplit.read_grid(case),
        "flow": lambda: gridsplit.flow(grid, q_limits=True),
        "groups": lambda: gridsplit.groups(grid, 50),
        "solve, secure=True": lambda: gridsplit.solve(grid, groups, secure=True),
        "secure": lambda: gridsplit.secure(grid, plan),
        "report": lambda: gridsplit.report(grid, plan),
        "simulate": lambda: gridsplit.simulate(grid, dynamics, events),
        "defend": lambda: gridsplit.defend(grid, dynamics, events),
        "defend, online=True": lambda: gridsplit.defend(grid, dynamics, events, online=True),
    }


def main() -> None:
    parser = argparse.ArgumentParser("python -m bench.interruption", description=__doc__)
    parser.add_argument("--case", default="case9241pegase")
    parser.add_argument("--clear-after", type=float, default=0.6, help="of a fault at the largest unit, in seconds")
    parser.add_argument("--latest", type=float, default=25, help="the last moment for Ctrl-C, in seconds")
    args = parser.parse_args()
    signal.signal(signal.SIGINT, signal.default_int_handler)  # A background job starts with it ignored.
    warnings.simplefilter("ignore", gridsplit.GridWarning)
    case = find_case(args.case)
    grid = gridsplit.read_grid(case)
    bus = int(grid.bus_numbers[max(grid.units, key=lambda unit: unit.output_mw).bus_index])
    with tempfile.TemporaryDirectory() as name:
        study = (case, bus, args.clear_after, Path(name))
        rows = [
            row_of(label, partial(interrupt_command, command, folder=Path(name)), args.latest)
            for label, command in commands(*study).items()
        ]
        print_rows(f"Commands on {args.case}", HEADINGS, rows)
        rows = [row_of(label, partial(interrupt_call, call), args.latest)[:-1] for label, call in calls(*study).items()]
        print_rows(f"Python calls on {args.case}", HEADINGS[:-1], rows)


if __name__ == "__main__":
    run_benchmark(main)
