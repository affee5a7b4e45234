"""The charts of docs/performance.md, as SVG text."""
import io
from dataclasses import dataclass

import matplotlib
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator

from figures import BLOCK_TIMES, FAST_FORMS, FIGURES, Values

OURS, MISSED, THEIRS = "#3b7d5a", "#c8553d", "#9a9a9a"


@dataclass(frozen=True)
class Bar:
    label: str
    value: float
    text: str
    colour: str


def draw(bars: list[Bar], axis_label: str, origin: float, limit: float | None = None) -> str:
    """Bars from `origin` on a logarithmic axis, with each one's figure in the margin."""
    figure = Figure(figsize=(9, 0.9 + 0.3 * len(bars)), layout="constrained")
    axes = figure.subplots()
    axes.set_xscale("log")
    for place, bar in enumerate(bars):
        axes.barh(place, bar.value - origin, left=origin, height=0.6, color=bar.colour)
        axes.text(1.01, place, bar.text, va="center", transform=axes.get_yaxis_transform())
    axes.axvline(origin if limit is None else limit, color="black", linewidth=0.7, linestyle=":")
    ends = [origin, limit or origin, *(bar.value for bar in bars)]
    axes.set_xlim(min(ends) / (1.15 if limit is None else 1), max(ends) * 1.15)
    axes.set_yticks(range(len(bars)), [bar.label for bar in bars])
    axes.set_ylim(len(bars) - 0.4, -0.6)
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axes.xaxis.set_minor_locator(NullLocator())
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    axes.set_xlabel(axis_label)
    axes.tick_params(left=False)
    axes.spines[["top", "right", "left"]].set_visible(False)
    text = io.StringIO()
    # These settings keep labels as text, and keep dates and random identifiers out of the file.
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "orchard"}):
        figure.savefig(text, format="svg", metadata={"Date": None, "Creator": None})
    return text.getvalue()


def fast_forms(values: Values) -> str:
    bars = []
    for form, label in FAST_FORMS.items():
        name = f"fast/{form}.speed"
        if name in values:
            figure, speed = FIGURES[name], values[name]
            bars.append(Bar(label, speed, figure.text(speed),
                            MISSED if figure.misses(speed) else OURS))
        else:
            bars.append(Bar(label, 1, "n/a", MISSED))
    return draw(bars, "Times as fast as stock Csound (the dotted line is the target)", 1)


def block_times(values: Values) -> str:
    origin = min(values.get(f"dropouts.{part}", 100) for part in BLOCK_TIMES) / 2
    bars = []
    for part, label in BLOCK_TIMES.items():
        name = f"dropouts.{part}"
        text = FIGURES[name].text(values[name]) + "%" if name in values else "n/a"
        bars.append(Bar(label, values.get(name, origin), text,
                        THEIRS if part.startswith("compiling") else OURS))
    return draw(bars, "Per cent of the block's length (past the dotted line, it drops out)",
                origin, 100)
