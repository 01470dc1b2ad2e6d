"""How long a report takes to write, how large it is, and how smoothly its drawing pans in headless Chromium."""

import argparse
import resource
from pathlib import Path
from statistics import median, quantiles
from tempfile import TemporaryDirectory
from time import perf_counter

from playwright.sync_api import Browser

from bench.browser import chromium
from bench.cases import find_case
from bench.program import print_rows, run_benchmark, run_json

REPEATS = 3

# The case, its number of groups, and more options of `solve`.
STUDIES: tuple[tuple[str, int, tuple[str, ...]], ...] = (
    ("case3120sp", 4, ()),
    ("case3120sp", 4, ("--alternatives", "--secure")),
    ("case9241pegase", 8, ()),
    ("case13659pegase", 5, ()),
    ("case13659pegase", 5, ("--alternatives",)),
)

# With the button held down, the pointer moves once in each frame.
FRAME_TIMES_MS = """async () => {
  const nextFrame = () => new Promise(requestAnimationFrame);
  const { left, top } = map.canvas.getBoundingClientRect();
  const [pointerId] = map.pointers.keys();
  const startX = map.view.x;
  const times = [await nextFrame()];
  for (let step = 0; step < 90; step++) {
    const at = { pointerId, clientX: left + 200 + 3 * step, clientY: top + 200 + step };
    map.canvas.dispatchEvent(new PointerEvent("pointermove", at));
    times.push(await nextFrame());
  }
  if (map.view.x === startX) throw new Error("the drawing did not pan");
  return times.slice(1).map((time, frame) => time - times[frame]);
}"""

# Reading a pixel makes the browser finish drawing.
REDRAW_MS = """() => {
  const start = performance.now();
  map.draw();
  map.canvas.getContext("2d").getImageData(0, 0, 1, 1);
  return performance.now() - start;
}"""


def children_cpu_s() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def timed_run(*arguments: object) -> tuple[float, float]:
    """The median seconds of the whole process: on the clock, and on the processor."""
    clock_s, cpu_s = [], []
    for _ in range(REPEATS):
        start_s, start_cpu_s = perf_counter(), children_cpu_s()
        run_json(*arguments, may_be_no=True)
        clock_s.append(perf_counter() - start_s)
        cpu_s.append(children_cpu_s() - start_cpu_s)
    return median(clock_s), median(cpu_s)


def measure_page(browser: Browser, report: Path) -> list[str]:
    page = browser.new_page(viewport={"width": 1280, "height": 900})
    start_s = perf_counter()
    page.goto(report.as_uri())
    load_ms = 1e3 * (perf_counter() - start_s)
    page.click("#zoom-in")
    page.hover("#map > canvas", position={"x": 200, "y": 200})
    page.mouse.down()
    frames_ms = page.evaluate(FRAME_TIMES_MS)
    page.mouse.up()
    redraw_ms = median(page.evaluate(REDRAW_MS) for _ in range(REPEATS))
    page.close()
    return [f"{value:.0f}" for value in (load_ms, median(frames_ms), quantiles(frames_ms, n=20)[-1], redraw_ms)]


def measure(browser: Browser, case: str, count: int, options: tuple[str, ...], folder: Path) -> list[str]:
    grid, groups, report = find_case(case), folder / "groups.json", folder / "report.html"
    run_json("groups", grid, "--slow-coherency", "-k", count, "-o", groups)
    solve = ("solve", grid, "--groups", groups, *options)
    without_report_s, _ = timed_run(*solve)
    with_report_s, cpu_s = timed_run(*solve, "--report", report)
    figures = [f"{value:.2f}" for value in (without_report_s, with_report_s, cpu_s, report.stat().st_size / 1e6)]
    return [" ".join((f"{case}, {count} groups", *options)), *figures, *measure_page(browser, report)]


def main() -> None:
    argparse.ArgumentParser(description=__doc__).parse_args()
    with TemporaryDirectory() as folder, chromium() as browser:
        rows = [measure(browser, *study, Path(folder)) for study in STUDIES]
    headings = ("", "solve s", "with report s", "its CPU s", "MB", "load ms", "frame ms", "95 % ms", "redraw ms")
    print_rows("The whole command, and its page while panning; 17 ms a frame is 60 frames a second", headings, rows)


if __name__ == "__main__":
    run_benchmark(main)
