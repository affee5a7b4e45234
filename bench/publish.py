"""Writes a run's figures into the manual.

In a page, a figure follows a comment that names it, as in `<!--plugin/64.speed-->1.29`. Only the
figure and its target are replaced, so all other words are the page's own. The comments
`<!--machine-->` and `<!--processor-->` are followed by a description, up to a full stop that ends
the line.
"""
import re
from pathlib import Path

from figures import FIGURES, Values

FIGURE_MARK = re.compile(r"<!--([\w/]+\.\w+)-->(?:n/a|\d+(?:[.,]\d+)*)(?: \(target [^)]*\))?")
DESCRIPTION_MARK = re.compile(r"<!--(machine|processor)-->.*\.$", re.MULTILINE)


def figure_text(name: str, values: Values, shows_targets: bool) -> str:
    """A figure that this run did not give is "n/a", so that an old one cannot pass for new."""
    figure = FIGURES[name]
    if name not in values:
        return "n/a"
    text = figure.text(values[name])
    if figure.misses(values[name]):
        return f"{text} (target {figure.target:g}, **missed**)"
    # Each fast opcode's target is only to be no slower, which the page says once.
    if shows_targets and figure.target not in (None, 1):
        return f"{text} (target {figure.target:g})"
    return text


def fill(page: str, values: Values, descriptions: dict[str, str], shows_targets: bool) -> str:
    page = FIGURE_MARK.sub(
        lambda mark: f"<!--{mark[1]}-->{figure_text(mark[1], values, shows_targets)}", page)
    return DESCRIPTION_MARK.sub(lambda mark: f"<!--{mark[1]}-->{descriptions[mark[1]]}.", page)


def publish(root: Path, values: Values, descriptions: dict[str, str]) -> None:
    # Only a whole run needs Matplotlib.
    import charts

    for path, shows_targets in [(root / "README.md", False), (root / "docs/performance.md", True)]:
        text = fill(path.read_text(encoding="utf-8"), values, descriptions, shows_targets)
        path.write_text(text, encoding="utf-8")
    for name, draw in [("fast", charts.fast_forms), ("dropouts", charts.block_times)]:
        (root / f"docs/performance/{name}.svg").write_text(draw(values), encoding="utf-8")
