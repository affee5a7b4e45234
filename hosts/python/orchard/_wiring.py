"""Turns signals into the commands that add and wire their nodes, and settles their rates."""
from collections import Counter, defaultdict
from typing import Any, Sequence

from ._engine import Command
from ._signal import TYPE_PREFERENCE, OpcodeCall, Control, Signal, Table, Types


def _calls_feeding(signals: Sequence[Signal]) -> list[OpcodeCall]:
    """Every call that `signals` depend on, each after the calls that give its arguments."""
    calls, waiting = set(), list(signals)
    while waiting:
        origin = waiting.pop()._origin
        if isinstance(origin, OpcodeCall) and origin not in calls:
            calls.add(origin)
            waiting += [argument for argument in origin.arguments if isinstance(argument, Signal)]
    return sorted(calls, key=lambda call: call.serial)


def _conversion_cost(given: str, wanted: str) -> int:
    """The cost of wiring one type to another. Audio can be read as a control, and a control can be
    upsampled, but nothing converts to an init-time value, which must exist at the start."""
    return 0 if given == wanted else {"ak": 1, "ik": 2, "ka": 3, "ia": 4}.get(given + wanted, 1000)


def _choose_result_types(calls: list[OpcodeCall],
                         sinks: list[tuple[Signal, str]]) -> dict[OpcodeCall, Types]:
    """Goes back from the output, and gives each call the results that its readers want."""
    wants: dict[object, list[tuple[int, str]]] = defaultdict(list)
    for signal, wanted in sinks:
        wants[signal._origin].append((signal._index, wanted))
    settled = {}
    for call in reversed(calls):
        settled[call] = min(call.forms, key=lambda results: (
            max((_conversion_cost(results[index], wanted) for index, wanted in wants[call]),
                default=0),
            [TYPE_PREFERENCE.index(result) for result in results]))
        for argument, wanted in zip(call.arguments, call.forms[settled[call]]):
            if isinstance(argument, Signal):
                wants[argument._origin].append((argument._index, wanted))
    return settled


def control_commands(control: Control) -> list[Command]:
    node = "control/" + control.name
    add = {"op": "add", "node": node, "type": "opcode", "name": "add", "out": "k", "in": "kk",
           "set": {"in0": control.value}}
    if control.range:
        add["ranges"] = {"in0": control.range}
    return [add, {"op": "expose", "name": control.name, "port": node + ".in0"}]


class Wiring:
    """The nodes of one note, named `note/opcode`."""

    def __init__(self, note: str, signals: Sequence[Signal], target: str) -> None:
        self.nodes: list[Command] = []
        self.wires: list[Command] = []
        self.controls: dict[str, Control] = {}
        self._note = note
        self._counts: Counter[str] = Counter()
        self._names: dict[OpcodeCall, str] = {}
        calls = _calls_feeding(signals)
        heard = [signal for signal in signals if signal._types]
        self._results = _choose_result_types(calls, [(signal, "a") for signal in heard])
        for call in calls:
            self._add(call)
        for channel, signal in enumerate(heard):
            if self._type(signal) not in ("a", "k", "i"):
                raise TypeError(f"{signal} is not a sound")
            self._connect(signal, "a", f"{target}:{channel}" if len(heard) > 1 else target)

    def address(self, signal: Signal) -> str:
        origin = signal._origin
        if isinstance(origin, OpcodeCall):
            return f"{self._names[origin]}.out{signal._index}"
        return origin if isinstance(origin, str) else f"control/{origin.name}.out0"

    def _type(self, signal: Signal) -> str:
        if isinstance(signal._origin, OpcodeCall):
            return self._results[signal._origin][signal._index]
        return signal._types[0]

    def _node(self, opcode: str, results: Types, arguments: Types) -> Command:
        self._counts[opcode] += 1
        number = f"-{self._counts[opcode]}" if self._counts[opcode] > 1 else ""
        self.nodes.append({"op": "add", "node": f"{self._note}/{opcode}{number}", "type": "opcode",
                           "name": opcode, "out": "".join(results), "in": "".join(arguments),
                           "note": self._note})
        return self.nodes[-1]

    def _add(self, call: OpcodeCall) -> None:
        types = call.forms[self._results[call]]
        node = self._node(call.name, self._results[call], types)
        self._names[call] = node["node"]
        for index, (argument, wanted) in enumerate(zip(call.arguments, types)):
            if isinstance(argument, Signal):
                self._connect(argument, wanted, f"{node['node']}.in{index}")
                continue
            is_table = isinstance(argument, Table)
            key = "tables" if is_table else "arrays" if isinstance(argument, list) else "set"
            value: Any = argument._json if is_table else argument
            node.setdefault(key, {})[f"in{index}"] = value

    def _connect(self, signal: Signal, wanted: str, target: str) -> None:
        origin, source = signal._origin, self.address(signal)
        if isinstance(origin, Control) and self.controls.setdefault(origin.name, origin) != origin:
            raise ValueError(f"two different controls are named '{origin.name}'")
        if wanted == "a" and self._type(signal) != "a":
            node = self._node("upsamp", ("a",), ("k",))["node"]
            self.wires.append({"op": "connect", "from": source, "to": node + ".in0"})
            source = node + ".out0"
        self.wires.append({"op": "connect", "from": source, "to": target})
