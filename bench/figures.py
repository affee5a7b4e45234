"""What orchard_bench writes, as report.hpp describes it."""
from dataclasses import dataclass


def rounded(number: float) -> str:
    """To about three digits, with no exponent."""
    if abs(number) >= 100:
        return f"{number:,.0f}"
    return f"{number:.{1 if abs(number) >= 10 else 2 if abs(number) >= 0.1 else 3}f}"


@dataclass(frozen=True)
class Row:
    what: str
    figure: float
    unit: str
    target: float | None
    is_ceiling: bool
    is_met: bool
    work: str
    against: str

    def figure_text(self) -> str:
        # Rounding must not make a miss look like its target.
        is_close = self.target is not None and abs(self.figure / self.target - 1) < 0.01
        number = f"{self.figure:.3f}" if is_close else rounded(self.figure)
        return number + (self.unit if self.unit in ("", "%") else f" {self.unit}")

    def target_text(self) -> str:
        if self.target is None:
            return ""
        verdict = "met" if self.is_met else "**missed**"
        return f"at {'most' if self.is_ceiling else 'least'} {self.target:g}: {verdict}"


@dataclass(frozen=True)
class Table:
    group: str
    title: str
    rows: list[Row]
