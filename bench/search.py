"""The search against the best known results, another commit, a MILP in HiGHS, and one breadth-first sweep."""

import argparse
import csv
import math
import subprocess
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from itertools import groupby
from pathlib import Path
from statistics import geometric_mean, mean, median
from tempfile import TemporaryDirectory

from bench.gap_plot import plot_gaps
from bench.instances import (
    REFERENCE_SETS,
    THIRD_PARTY_SET,
    Instance,
    add_instance_arguments,
    chosen_instances,
    is_given_to_highs,
)
from bench.milp import solve_milp, weighted_graph
from bench.program import BUILD, PROGRAM, add_baseline_argument, print_rows, run_benchmark, run_json
from bench.solving_again import compare_solving_again

SHORT_LIMIT_MS = 2
PLOTTED_LIMITS_MS = (3, 5, 10)
MID_SIZED_SET = "2,000 to 3,120 buses"
# Numbers of tripped branches are compared only between plans whose imbalances are this close.
SAME_IMBALANCE_POINTS = 0.02
# The search's default tolerance is this share of the generation, so a plan's tolerance gives its generation.
TOLERANCE_SHARE = 1e-4
SWEEP_REPEATS = 3


@dataclass(frozen=True)
class Run:
    """One search. Its trace has the time of each new least imbalance."""

    imbalance_mw: float
    tripped: int
    ms: float
    tolerance_mw: float
    trace: list[tuple[float, float]]  # ms, MW

    def ms_to_reach(self, imbalance_mw: float) -> float:
        return next((ms for ms, mw in self.trace if mw <= imbalance_mw + self.tolerance_mw), math.inf)


def solve(program: Path, instance: Instance, seed: int, *options: str) -> Run:
    with TemporaryDirectory() as folder:
        trace_file = Path(folder) / "trace.csv"
        plan = run_json("solve", *instance.arguments, "--seed", seed, "--trace", trace_file, *options, program=program)
        rows = list(csv.DictReader(trace_file.read_text().splitlines()))
    trace = [(1e3 * float(row["seconds"]), float(row["imbalance_mw"])) for row in rows]
    search = plan["search"]
    return Run(plan["imbalance_mw"], len(plan["tripped"]), 1e3 * search["seconds"], search["tolerance_mw"], trace)


@cache
def bus_count(grid_file: Path) -> int:
    return int(run_json("info", grid_file)["buses"])


@cache
def sweep_ms(grid_file: Path) -> float:
    sweeps = [subprocess.check_output([BUILD / "sweep", grid_file], text=True) for _ in range(SWEEP_REPEATS)]
    return 1e3 * median(float(line.split()[0]) for line in sweeps)


class InstanceRuns:
    """One program's runs on one instance. Without a recorded best result, the best of these runs stands in."""

    def __init__(self, program: Path, instance: Instance, seeds: range) -> None:
        self.program, self.instance, self.seeds = program, instance, seeds
        self.default_runs = [solve(program, instance, seed) for seed in seeds]
        self.short_runs = self.runs_within(SHORT_LIMIT_MS)
        self.tolerance_mw = self.default_runs[0].tolerance_mw
        least_mw = min(run.imbalance_mw for run in self.default_runs)
        near = [run for run in self.default_runs if run.imbalance_mw <= least_mw + self.tolerance_mw]
        our_best = min(near, key=lambda run: (run.tripped, run.imbalance_mw))
        best = instance.fields.get("best_known", {"imbalance_mw": least_mw, "tripped": our_best.tripped})
        self.best_mw: float = best["imbalance_mw"]
        self.best_tripped: int = best["tripped"]

    def runs_within(self, limit_ms: int) -> list[Run]:
        return [solve(self.program, self.instance, seed, f"--time-limit={limit_ms}ms") for seed in self.seeds]

    def points_above_best(self, run: Run) -> float:
        return (run.imbalance_mw - self.best_mw) / (self.tolerance_mw / TOLERANCE_SHARE) * 100

    def gaps(self, runs: Sequence[Run]) -> list[float]:
        return [max(self.points_above_best(run), 0) for run in runs]

    def trip_ratios(self) -> list[float]:
        same = [run for run in self.default_runs if abs(self.points_above_best(run)) <= SAME_IMBALANCE_POINTS]
        return [run.tripped / self.best_tripped for run in same if self.best_tripped > 0]

    def ms_to_reach(self, imbalance_mw: float) -> float:
        return median(run.ms_to_reach(imbalance_mw) for run in self.default_runs)

    def beaten_note(self) -> str:
        """Names the best run that has less imbalance than the best known plan, or as little with fewer branches."""
        beating = [
            run
            for run in self.default_runs
            if run.imbalance_mw < self.best_mw - self.tolerance_mw
            or (run.imbalance_mw <= self.best_mw + self.tolerance_mw and run.tripped < self.best_tripped)
        ]
        best = min(beating, key=lambda run: run.imbalance_mw, default=None)
        return f"beaten: {best.imbalance_mw:.3f} MW, {best.tripped} branches" if best else ""


HEADINGS = (f"{SHORT_LIMIT_MS} ms: gap", "worst", "ms", "default: gap", "worst", "trips", "ms", "most ms", "ms to best")


def summary_cells(results: Sequence[InstanceRuns]) -> list[str]:
    short_gaps = [gap for result in results for gap in result.gaps(result.short_runs)]
    gaps = [gap for result in results for gap in result.gaps(result.default_runs)]
    ratios = [ratio for result in results for ratio in result.trip_ratios()]
    times_ms = [run.ms for result in results for run in result.default_runs]
    return [
        *(f"{value:.3f}" for value in (mean(short_gaps), max(short_gaps))),
        f"{median(run.ms for result in results for run in result.short_runs):.2f}",
        *(f"{value:.3f}" for value in (mean(gaps), max(gaps))),
        f"{mean(ratios):.3f}" if ratios else "-",
        f"{median(times_ms):.1f}",
        f"{max(times_ms):.1f}",
        f"{median(result.ms_to_reach(result.best_mw) for result in results):.2f}",
    ]


def compare_with_highs(results: Sequence[InstanceRuns], limit_s: float) -> None:
    rows = []
    ratios = []
    for result in results:
        groups = result.instance.fields["groups"]
        highs = solve_milp(weighted_graph(result.instance.grid_file, groups), groups, limit_s, result.tolerance_mw)
        print(result.instance.name, highs, file=sys.stderr)
        if highs is None:
            rows.append([result.instance.name, "no plan", "", "", "", ""])
            continue
        our_ms = result.ms_to_reach(highs.objective_mw)
        ratios.append(1e3 * highs.found_s / our_ms)
        proof = "proved" if highs.is_proved else ""
        times = (f"{highs.found_s:.2f}", f"{our_ms:.2f}", f"{ratios[-1]:,.0f}")
        rows.append([result.instance.name, f"{highs.objective_mw:.3f}", proof, *times])
    headings = ("", "MW", "", "found after s", "our ms to as good", "times sooner")
    print_rows(f"HiGHS, for at most {limit_s:g} s", headings, rows)
    if matched := [ratio for ratio in ratios if ratio > 0]:
        print(
            f"HiGHS found {len(ratios)} plans of {len(results)}. We matched {len(matched)}, "
            f"{geometric_mean(matched):,.0f} times sooner as a geometric mean."
        )


def sets_of(results: Sequence[InstanceRuns]) -> dict[str, list[InstanceRuns]]:
    sets = {f"{folder}/": list(members) for folder, members in groupby(results, lambda one: one.instance.set_name)}
    if "paper/" in sets and "tangled/" in sets:
        sets["paper/ and tangled/"] = sets["paper/"] + sets["tangled/"]
    ours = (result for result in results if result.instance.set_name != THIRD_PARTY_SET)
    if mid_sized := [result for result in ours if 2000 <= bus_count(result.instance.grid_file) <= 3120]:
        sets[MID_SIZED_SET] = mid_sized
    return sets


def plot(results: Sequence[InstanceRuns], file: Path) -> None:
    budgets = [
        [(result, result.short_runs) for result in results],
        *([(result, result.runs_within(ms)) for result in results] for ms in PLOTTED_LIMITS_MS),
        [(result, result.default_runs) for result in results],
    ]
    one_sweep_ms = median(sweep_ms(result.instance.grid_file) for result in results)
    plot_gaps(
        [median(run.ms for _, runs in budget for run in runs) for budget in budgets],
        [[gap for result, runs in budget for gap in result.gaps(runs)] for budget in budgets],
        one_sweep_ms,
        file,
    )
    print(f"\nGap against time: {file}. One breadth-first sweep takes {one_sweep_ms:.3f} ms.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_instance_arguments(parser)
    add_baseline_argument(parser)
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--highs-limit", type=float, default=0, help="seconds for each instance; 0 leaves HiGHS out")
    parser.add_argument("--plot", type=Path, default=BUILD / "gap.svg", help="where to save gap against time")
    args = parser.parse_args()
    if args.seeds < 1:
        parser.error("--seeds must be at least 1")
    programs = {"": PROGRAM, **({"baseline: ": args.baseline} if args.baseline else {})}
    by_program: dict[str, list[InstanceRuns]] = {name: [] for name in programs}
    for instance in chosen_instances(args, [*REFERENCE_SETS, THIRD_PARTY_SET]):
        print(instance.name, file=sys.stderr)
        for name, program in programs.items():
            by_program[name].append(InstanceRuns(program, instance, range(1, args.seeds + 1)))
    results = by_program[""]
    rows = [[result.instance.name, *summary_cells([result]), result.beaten_note()] for result in results]
    title = f"Gaps in points of generation over {args.seeds} seeds, and median times"
    print_rows(title, ("", *HEADINGS, "best known"), rows)
    beaten_count = sum(bool(result.beaten_note()) for result in results)
    print(f"The best known result is beaten on {beaten_count} of {len(results)}.")

    sets = {name: sets_of(members) for name, members in by_program.items()}
    rows = [
        [name + set_name, str(len(members)), *summary_cells(sets[name][set_name])]
        for set_name, members in sets[""].items()
        for name in programs
    ]
    print_rows("Sets", ("", "instances", *HEADINGS), rows)

    headline = sets[""].get(MID_SIZED_SET, results)
    compare_solving_again([result.instance for result in headline], programs)
    plot(headline, args.plot)
    if args.highs_limit > 0:
        compare_with_highs([result for result in results if is_given_to_highs(result.instance, args)], args.highs_limit)


if __name__ == "__main__":
    run_benchmark(main)
