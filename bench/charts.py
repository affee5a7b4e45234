"""The charts of docs/performance.md, as SVG text."""
import io
from dataclasses import dataclass

import matplotlib
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator

from figures import Row, Table, rounded

OURS, MISSED, THEIRS = "#3b7d5a", "#c8553d", "#9a9a9a"


@dataclass(frozen=True)
class Bar:
    label: str
    value: float
    text: str
    colour: str
    target: float | None = None


def draw(bars: list[Bar], axis_label: str, origin: float, limit: float | None = None) -> str:
    """Bars from `origin` on a logarithmic axis, with each one's figure in the margin."""
    figure = Figure(figsize=(9, 0.9 + 0.3 * len(bars)), layout="constrained")
    axes = figure.subplots()
    axes.set_xscale("log")
    for place, bar in enumerate(bars):
        axes.barh(place, bar.value - origin, left=origin, height=0.6, color=bar.colour)
        if bar.target is not None:
            axes.plot([bar.target] * 2, [place - 0.42, place + 0.42], color="black")
        axes.text(1.01, place, bar.text, va="center", transform=axes.get_yaxis_transform())
    axes.axvline(origin if limit is None else limit, color="black", linewidth=0.7, linestyle=":")
    ends = [origin, limit or origin, *(bar.value for bar in bars),
            *(bar.target for bar in bars if bar.target)]
    axes.set_xlim(min(ends) / (1.15 if limit is None else 1), max(ends) * 1.15)
    axes.set_yticks(range(len(bars)), [bar.label.replace("`", "") for bar in bars])
    axes.set_ylim(len(bars) - 0.4, -0.6)
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axes.xaxis.set_minor_locator(NullLocator())
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axes.set_xlabel(axis_label)
    axes.tick_params(left=False)
    axes.spines[["top", "right", "left"]].set_visible(False)
    text = io.StringIO()
    # Text stays text, and nothing in the file changes but the figures.
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "orchard"}):
        figure.savefig(text, format="svg", metadata={"Date": None, "Creator": None})
    return text.getvalue()


def speed_bar(label: str, row: Row) -> Bar:
    """A ratio of times is turned over, so that longer is always better."""
    power = -1 if row.is_ceiling else 1
    speed = row.figure ** power
    return Bar(label, speed, rounded(speed), OURS if row.is_met else MISSED,
               None if row.target is None else row.target ** power)


def speeds(rows: list[Row]) -> str:
    return draw([speed_bar(f"{row.work} / {row.against}", row) for row in rows],
                "Times as fast (a black mark is the target)", 1)


def ratios(table: Table) -> str:
    return draw([speed_bar(row.what, row) for row in table.rows],
                "Times as fast as stock Csound (a black mark is the target)", 1)


def blocks(table: Table) -> str:
    bars = [Bar(row.what, row.figure, row.figure_text(),
                THEIRS if row.what.startswith("Compiling") else OURS) for row in table.rows]
    return draw(bars, "Per cent of the block's length (past the dotted line, it drops out)",
                min(bar.value for bar in bars) / 2, 100)
