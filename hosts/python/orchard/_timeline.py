"""Timed commands. The engine makes edits in the order that it gets them, whatever their times, so
each command is held here until it is nearly due."""
import heapq
import itertools
from typing import Iterable

from ._c import Error
from ._engine import Command, Engine, flatten


class Timeline:
    def __init__(self, commands: Iterable[Command] = ()) -> None:
        self._waiting: list[tuple[float, int, Command]] = []
        self._serials = itertools.count()
        self.last_seconds = 0.0
        self.ends_score = False
        self.adds_ports = False
        for command in commands:
            self.add(command)

    def commands(self) -> list[Command]:
        return [command for _, _, command in sorted(self._waiting)]

    def add(self, command: Command) -> None:
        heapq.heappush(self._waiting, (command["at"], next(self._serials), command))
        self.last_seconds = max(self.last_seconds, command["at"])
        for one in flatten(command):
            self.adds_ports |= one.get("op") in ("add", "expose")
            self.ends_score |= any(line.strip().startswith("e")
                                   for line in str(one.get("text", "")).splitlines())

    def forget(self, edit: Command) -> None:
        """Drops the commands that go only to nodes that `edit` removes."""
        nodes = {one["node"] for one in flatten(edit) if one["op"] == "remove"}
        nodes -= {one["node"] for one in flatten(edit) if one["op"] == "add"}
        if not nodes:
            return
        self._waiting = sorted(entry for entry in self._waiting if any(
            str(one.get("port")).partition(".")[0] not in nodes for one in flatten(entry[2])))
        self.last_seconds = self._waiting[-1][0] if self._waiting else 0

    def feed(self, engine: Engine, seconds: float) -> None:
        """Applies the commands that are due by `seconds`."""
        while self._waiting and self._waiting[0][0] <= seconds:
            at, _, command = heapq.heappop(self._waiting)
            try:
                engine.apply(command)
            except Error as error:
                raise Error(f"the command at {at:g} s: {error}") from None
