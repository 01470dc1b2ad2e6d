"""How fast grids are read, beside other readers, and how long a whole short run takes."""

import argparse
import operator
import statistics
import subprocess
import time
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

import andes
from matpowercaseframes import CaseFrames

from bench.cases import find_case
from bench.instances import add_instance_arguments, chosen_instances
from bench.program import BUILD, PROGRAM, print_rows, run_benchmark

CASES = ("case3120sp", "case13659pegase", "case_ACTIVSg10k", "case_ACTIVSg70k")
CASE_AS_RAW = "case_ACTIVSg10k"
PLAIN_MEMORY = {
    "without prepare_heap": ("--plain-heap",),
    "without map_pages": ("--plain-pages",),
    "without either": ("--plain-heap", "--plain-pages"),
}
OWNER_FIELDS = "   1,1.0000" + ",   0,1.0000" * 3


def save_as_raw(name: str) -> Path:
    """No package carries a large RAW file, so this lays out a case as PSS/E 33 does. Shunts are left out."""
    case = CaseFrames(str(find_case(name)))
    buses, units, branches = (list(table.itertuples()) for table in (case.bus, case.gen, case.branch))
    sections = [
        [
            f"{bus.BUS_I:6.0f},'BUS {bus.BUS_I:<8.0f}',{bus.BASE_KV:9.4f},{bus.BUS_TYPE:.0f},{bus.BUS_AREA:4.0f},"
            f"{bus.ZONE:4.0f},   1,{bus.VM:7.5f},{bus.VA:9.4f},1.10000,0.90000,1.10000,0.90000"
            for bus in buses
        ],
        [
            f"{bus.BUS_I:6.0f},'1 ',1,   1,   1,{bus.PD:10.3f},{bus.QD:10.3f}{',     0.000' * 4},   1,1,0"
            for bus in buses
            if bus.PD != 0
        ],
        [],
        [
            f"{unit.GEN_BUS:6.0f},'1 ',{unit.PG:10.3f},{unit.QG:10.3f},{unit.QMAX:10.3f},{unit.QMIN:10.3f},"
            f"{unit.VG:7.5f},     0,{unit.MBASE:10.3f}, 0.00000E+0, 1.00000E+0, 0.00000E+0, 0.00000E+0,1.00000,"
            f"{unit.GEN_STATUS:.0f},  100.0,{unit.PMAX:10.3f},{unit.PMIN:10.3f},   1,1.0000"
            for unit in units
        ],
        [
            f"{line.F_BUS:6.0f},{line.T_BUS:6.0f},'1 ',{line.BR_R:12.5E},{line.BR_X:12.5E},{line.BR_B:10.5f}"
            f"{f',{line.RATE_A:8.2f}' * 3}{',  0.00000' * 4},{line.BR_STATUS:.0f},1,   0.00,   1,1.0000"
            for line in branches
            if line.TAP == 0
        ],
        [
            f"{branch.F_BUS:6.0f},{branch.T_BUS:6.0f},     0,'1 ',1,1,1, 0.00000E+0, 0.00000E+0,2,'            ',"
            f"{branch.BR_STATUS:.0f},{OWNER_FIELDS}\n{branch.BR_R:12.5E},{branch.BR_X:12.5E},   100.00\n"
            f"{branch.TAP:7.5f},   0.000,{branch.SHIFT:8.3f}{f',{branch.RATE_A:9.2f}' * 3}, 0,      0"
            f"{', 1.10000, 0.90000' * 2},  33, 0, 0.00000, 0.00000,  0.000\n1.00000,   0.000"
            for branch in branches
            if branch.TAP != 0
        ],
    ]
    path = BUILD / f"{name}.raw"
    body = "".join("\n".join([*records, "0 / END\n"]) for records in sections)
    path.write_text(f"0, {case.baseMVA}, 33, 0, 1, 60.0\n{name}\nfrom MATPOWER\n{body}Q\n")
    return path


def seconds_of(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def peer_seconds(path: Path) -> float:
    if path.suffix == ".m":
        return seconds_of(partial(CaseFrames, str(path)))
    system = andes.System(default_config=True, no_output=True, no_undill=True)
    return seconds_of(partial(andes.io.psse.read, system, str(path)))


def output_of(*command: str | Path) -> str:
    run = subprocess.run(command, capture_output=True, text=True, check=False)
    if run.returncode != 0:
        raise ValueError(run.stderr)
    return run.stdout


def reading_row(path: Path, repeats: int) -> Sequence[str]:
    megabytes = path.stat().st_size / 1e6
    seconds = statistics.median(float(output_of(BUILD / "read_time", path)) for _ in range(repeats))
    figures = f"{megabytes:.2f} {seconds * 1e3:.2f} {megabytes / seconds:.0f} {peer_seconds(path) / seconds:.0f}"
    return [path.name, *figures.split()]


def memory_row(path: Path, repeats: int) -> Sequence[str]:
    """The variants take turns, so that a slow spell of the machine hits them alike."""
    rounds = [
        [float(output_of(BUILD / "read_time", path, *flags)) for flags in [(), *PLAIN_MEMORY.values()]]
        for _ in range(repeats)
    ]
    ours, *variants = zip(*rounds, strict=True)
    return [path.name, *(f"{statistics.median(map(operator.truediv, times, ours)):.2f}" for times in variants)]


def process_row(name: str, arguments: Sequence[str | Path], repeats: int) -> Sequence[str]:
    times_ms = [1e3 * seconds_of(partial(output_of, PROGRAM, *arguments)) for _ in range(repeats)]
    return [name, f"{statistics.median(times_ms):.1f}", f"{max(times_ms):.1f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_instance_arguments(parser)
    parser.add_argument("--also", type=Path, nargs="+", default=[], metavar="GRID", help="further .m or RAW files")
    parser.add_argument("--repeats", type=int, default=21, help="runs of which the median time is shown")
    args = parser.parse_args()
    if args.repeats < 1:
        parser.error("--repeats must be at least 1")
    output_of("cmake", "--build", BUILD, "--target", "read_time")
    files = [*map(find_case, CASES), save_as_raw(CASE_AS_RAW), *args.also]
    print_rows(
        "Reading a grid in a fresh process; the peers are matpowercaseframes and ANDES",
        ["file", "MB", "ms", "MB/s", "peer's time / ours"],
        [reading_row(path, args.repeats) for path in files],
    )
    print_rows(
        "Time to read without the calls of platform/memory.hpp, over that with them",
        ["file", *PLAIN_MEMORY],
        [memory_row(path, args.repeats) for path in files],
    )
    runs: dict[str, list[str | Path]] = {"--version": ["--version"]}
    for instance in chosen_instances(args, ["paper"]):
        if instance.grid_file.stem == "case3120sp":
            runs[f"solve {instance.name} --time-limit 5ms"] = ["solve", *instance.arguments, "--time-limit", "5ms"]
    print_rows(
        "The whole process, in milliseconds",
        ["gridsplit", "median", "slowest"],
        [process_row(name, arguments, args.repeats) for name, arguments in runs.items()],
    )


if __name__ == "__main__":
    run_benchmark(main)
