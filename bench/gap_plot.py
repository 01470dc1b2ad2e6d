"""Draws the gap against the time spent."""

from collections.abc import Sequence
from pathlib import Path
from statistics import mean

from matplotlib import rc_context
from matplotlib.figure import Figure
from matplotlib.ticker import FormatStrFormatter

# A logarithmic axis cannot show a gap of 0, so smaller gaps are drawn at this value.
SMALLEST_SHOWN_POINTS = 1e-3


def plot_gaps(times_ms: Sequence[float], gaps: Sequence[Sequence[float]], sweep_ms: float, file: Path) -> None:
    """`gaps` holds all runs' gaps for each time."""
    figure = Figure(figsize=(6.4, 3.4), layout="constrained")
    axes = figure.subplots()
    for label, summary, colour in (("worst", max, "#D55E00"), ("mean", mean, "#0072B2")):
        points = [max(summary(runs), SMALLEST_SHOWN_POINTS) for runs in gaps]
        axes.loglog(times_ms, points, "o-", color=colour, label=label)
    axes.axvline(sweep_ms, color="grey", linestyle=":", label="one breadth-first sweep")
    axes.set(xlabel="time (ms)", ylabel="gap (% of generation)")
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(FormatStrFormatter("%g"))
    axes.grid(alpha=0.3)
    axes.legend(loc="lower left")
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": "gridsplit"}):
        figure.savefig(file, metadata={"Date": None})
