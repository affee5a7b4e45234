"""Patterns, in few enough words for live coding."""
from __future__ import annotations

import re
from collections import Counter
from typing import TYPE_CHECKING, Any, Iterable, Mapping

from ._engine import Command, batch

if TYPE_CHECKING:
    from ._patch import Patch

_OPTIONS = ("rhythm", "step", "instr", "channel", "to", "seed", "quantize")
# A change is merged into the node's options, so it must clear the other orders of playing a list.
_CLEARED_ORDERS: Command = dict.fromkeys(("order", "random", "hold", "markov", "weights"))


def _listed(value: Any) -> list[Any]:
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]


def _markov(chain: Mapping[Any, Any]) -> Command:
    """Converts a dict from each value to its successors: one, a list, or a dict of weights."""
    rows = {value: after if isinstance(after, Mapping) else Counter(_listed(after))
            for value, after in chain.items()}
    for value in (value for row in rows.values() for value in row if value not in rows):
        raise ValueError(f"the chain leads to {value!r}, but does not say what follows that")
    return {"markov": list(rows),
            "weights": [[row.get(to, 0) for to in rows] for row in rows.values()]}


def _walk(value: Any) -> Command:
    if isinstance(value, Mapping):
        return _markov(value)
    if isinstance(value, (set, frozenset)):
        return {"random": sorted(value, key=lambda one: (isinstance(one, str), one))}
    return {"order": _listed(value)}


class Pattern:
    """A pattern in a patch. Assign to an option or a p-field, as in `bass.p4 = [36, 43]`, or call
    it to change several at once. A list is played in order, a set at random, and a dict as a
    Markov chain. A change lands on the next bar or beat."""

    __module__ = "orchard"

    def __init__(self, patch: Patch, name: str) -> None:
        self._patch, self._name = patch, name
        self._lists: dict[str, list[Any]] = {}

    def __repr__(self) -> str:
        return f"<Pattern {self._name}>"

    def __setattr__(self, key: str, value: Any) -> None:
        if key.startswith("_"):
            super().__setattr__(key, value)
        else:
            self(**{key: value})

    def __call__(self, rhythm: str | Iterable[float] | None = None, *, at: float | None = None,
                 **keys: Any) -> Pattern:
        """Changes the rhythm, options and p-fields together. A value of None removes its key."""
        options: Command = {} if rhythm is None else {
            "rhythm": rhythm if isinstance(rhythm, str) else list(rhythm)}
        walks: dict[str, Command] = {}
        for key, value in keys.items():
            if key in _OPTIONS:
                options[key] = value
            elif not re.fullmatch("p[0-9]+", key):
                raise TypeError(f"a pattern takes {', '.join(_OPTIONS)} and p-fields, not '{key}'")
            else:
                walks[key] = {} if value is None else _walk(value)
        options["fields"] = {key: {**_CLEARED_ORDERS, **walk} if walk else None
                             for key, walk in walks.items()}
        self._patch._send(batch(self._additions(options) + [self._change(options)]), at)
        for key, walk in walks.items():
            self._lists[key] = next(iter(walk.values()), [])
        return self

    def hold(self, field: str, *, at: float | None = None) -> None:
        """Keeps a p-field, such as "p4", on the value that it has reached."""
        if not self._lists.get(field):
            raise ValueError(f"'{field}' has been given no values to hold")
        held = {**_CLEARED_ORDERS, "hold": self._lists[field]}
        self._patch._send(self._change({"fields": {field: held}}), at)

    def play(self, *, at: float | None = None) -> None:
        self._patch.trigger(self._name + ".play", at=at)

    def stop(self, *, at: float | None = None) -> None:
        self._patch.trigger(self._name + ".stop", at=at)

    def _change(self, options: Command) -> Command:
        return {"op": "configure", "node": self._name, "merge": True, "options": options}

    def _additions(self, options: Command) -> list[Command]:
        """The commands that give a new pattern its node, a transport, and somewhere to play."""
        ports = self._patch.ports
        added = {one["node"]: one.get("type") for one in (self._patch._batch or (0, []))[1]
                 if one["op"] == "add"}
        if f"{self._name}.score" in ports and f"{self._name}.clock" in ports or self._name in added:
            return []
        commands: list[Command] = [{"op": "add", "node": self._name, "type": "pattern"}]
        if "transport" not in added.values() and not any(
                address.endswith(".rewind") and ports[address].type == "trigger"
                for address in ports):
            commands.append({"op": "add", "node": "transport", "type": "transport"})
        if "to" not in options:
            kind = "score" if "instr" in options else "midi"
            takers = [address for address, port in ports.items() if port.type == kind
                      and port.is_input and "." in address and address != "map.midi"]
            if len(takers) != 1:
                raise ValueError(f"say where it plays, with to=: the patch's {kind} inputs are "
                                 f"{', '.join(takers) or 'none'}")
            options["to"] = takers[0]
        return commands
