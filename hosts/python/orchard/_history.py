"""The edits that have been made to a patch. Each render or performance starts by repeating them."""
from ._c import Error
from ._engine import Command, batch, flatten

UNDO_STEPS = 256


def _without_overwritten_values(commands: list[Command]) -> list[Command]:
    """Keeps only the last `set` of each port, and takes away its ramp."""
    kept, ports = [], set[str]()
    for command in reversed(flatten(batch(commands))):
        if command["op"] == "expose":
            ports.clear()  # the name stood for something else before
        if command["op"] != "set":
            kept.append(command)
        elif command["port"] not in ports:
            ports.add(command["port"])
            kept.append({**command, "ramp": 0})
    return kept[::-1]


class History:
    def __init__(self, start: list[Command]) -> None:
        self._start = start
        self._steps: list[Command] = []
        self._undone: list[Command] = []

    def commands(self) -> list[Command]:
        return _without_overwritten_values(self._start + self._steps)

    def add(self, step: Command) -> None:
        self._steps.append(step)
        self._undone.clear()
        if len(self._steps) == 2 * UNDO_STEPS:
            # The older half can no longer be undone.
            self._start = _without_overwritten_values(self._start + self._steps[:UNDO_STEPS])
            del self._steps[:UNDO_STEPS]

    def undo_or_redo(self, op: str) -> None:
        source, target = (self._steps, self._undone)[::1 if op == "undo" else -1]
        if not source:
            raise Error(f"there is nothing to {op}")
        target.append(source.pop())
