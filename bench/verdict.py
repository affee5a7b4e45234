"""Judges a run's figures against their targets, and against those recorded on a like machine."""
import json
from pathlib import Path

from figures import FIGURES, Values


def misses(values: Values) -> list[str]:
    return [f"Missed: {name} is {figure.text(values[name])}, and its target is at "
            f"{'least' if figure.is_higher_better else 'most'} {figure.target:g}"
            for name, figure in FIGURES.items() if name in values and figure.misses(values[name])]


def regressions(values: Values, recorded: Values) -> list[str]:
    return [f"Regression: {name} is {figure.text(values[name])}, which is more than "
            f"{figure.margin:g} times worse than the recorded {recorded[name]:g}"
            for name, figure in FIGURES.items() if name in values and name in recorded
            and figure.has_regressed(values[name], recorded[name])]


def read_records(path: Path) -> dict[str, Values]:
    """The recorded ratios for each kind of processor. Ratios from another kind are no guide: the
    synth's lead over Csound, for one, grows with the width of the vectors."""
    records: dict[str, Values] = json.loads(path.read_text(encoding="utf-8"))
    return records


def renew_record(path: Path, processor: str, values: Values) -> None:
    """Other processors' records stay, and so do ratios that this run did not measure."""
    records = read_records(path)
    records.setdefault(processor, {}).update(
        {name: float(f"{values[name]:.4g}") for name, figure in FIGURES.items()
         if name in values and figure.margin is not None})
    path.write_text(json.dumps(records, indent=2, sort_keys=True) + "\n", encoding="utf-8")
