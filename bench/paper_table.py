"""Prints the table of Tang et al. (2015) for `--algorithm paper`, beside the default algorithm."""

import argparse
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import mean, median

from bench.instances import Instance, add_instance_arguments, load_instances, make_paper_instances
from bench.program import BUILD, run_benchmark, run_json

TENURES = (7, 15)
ITERATIONS = (0, 500, 1000, 2000, 5000, 10000)
PUBLISHED_SLOWEST_1000_MS = 692


@dataclass(frozen=True)
class Result:
    imbalance_percent: float
    tripped: float
    ms: float


def solve(instance: Instance, options: Sequence[str]) -> Result:
    plan = run_json("solve", *instance.arguments, *options)
    return Result(plan["imbalance_percent"], len(plan["tripped"]), 1e3 * plan["search"]["seconds"])


def paper_options(tenure: int, iterations: int) -> tuple[str, ...]:
    return ("--algorithm", "paper", "--tenure", str(tenure), "--iterations", str(iterations))


def measure(instances: Sequence[Instance], repeats: int) -> dict[tuple[str, ...], list[Result]]:
    """For each set of options, every instance's result with its median time.

    Whole passes are repeated, so that a slow spell of the machine falls on all options alike.
    """
    settings = [(), *(paper_options(tenure, iterations) for tenure in TENURES for iterations in ITERATIONS)]
    runs: dict[tuple[str, ...], list[list[Result]]] = {options: [] for options in settings}
    for repeat in range(repeats):
        print(f"pass {repeat + 1} of {repeats}", file=sys.stderr)
        for options in settings:
            runs[options].append([solve(instance, options) for instance in instances])
    return {
        options: [
            Result(same[0].imbalance_percent, same[0].tripped, median(run.ms for run in same))
            for same in zip(*passes, strict=True)
        ]
        for options, passes in runs.items()
    }


def with_mean(results: Sequence[Result]) -> list[Result]:
    columns = zip(*((result.imbalance_percent, result.tripped, result.ms) for result in results), strict=True)
    return [*results, Result(*map(mean, columns))]


def print_table(names: Sequence[str], results: dict[tuple[str, ...], list[Result]], tenure: int) -> None:
    columns = [with_mean(results[paper_options(tenure, iterations)]) for iterations in ITERATIONS]
    columns.append(with_mean(results[()]))
    width = max(map(len, [*names, "iterations"]))
    headings = [*(f"{iterations:,}" for iterations in ITERATIONS), "default"]
    print(f"\nTenure {tenure}: imbalance in % of generation, and milliseconds")
    print(f"{'iterations':{width}}" + "".join(f"{heading:>14}" for heading in headings) + "   branches: paper default")
    for row, name in enumerate([*names, "mean"]):
        cells = "".join(f"{column[row].imbalance_percent:8.2f}{column[row].ms:6.1f}" for column in columns)
        print(f"{name:{width}}{cells}{columns[-2][row].tripped:18.0f}{columns[-1][row].tripped:8.0f}")
    slowest_ms, name = max(zip((result.ms for result in results[paper_options(tenure, 1000)]), names, strict=True))
    print(
        f"Slowest first split and 1,000 iterations: {slowest_ms:.1f} ms ({name}), "
        f"1/{PUBLISHED_SLOWEST_1000_MS / slowest_ms:.0f} of the paper's slowest on its own hardware"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_instance_arguments(parser, default="fifteen made by the paper's recipe")
    parser.add_argument("--repeats", type=int, default=5, help="runs of which the median time is shown")
    args = parser.parse_args()
    if args.repeats < 1:
        parser.error("--repeats must be at least 1")
    if args.instances is None:
        make_paper_instances(BUILD / "instances")
    instances = load_instances(args.instances or BUILD / "instances", args.grids)
    results = measure(instances, args.repeats)
    for tenure in TENURES:
        print_table([instance.name for instance in instances], results, tenure)


if __name__ == "__main__":
    run_benchmark(main)
