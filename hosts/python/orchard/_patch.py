"""The Patch, and the notes in it."""
from __future__ import annotations

import contextlib
import json
import os
import re
from pathlib import Path
from typing import Any, Iterable, Iterator, Mapping, Sequence, Union

from numpy.typing import ArrayLike

from . import _c, _render
from ._c import Error
from ._engine import (Audio, Command, Engine, Port, batch, check_seconds, copy_of, flatten,
                      map_files, relative_to, warn)
from ._history import History
from ._live import Performance
from ._pattern import Pattern
from ._signal import Number, Signal
from ._timeline import Timeline
from ._wiring import Wiring, control_commands

FileName = Union[str, "os.PathLike[str]"]
Sound = Union[Signal, Sequence[Signal]]

_EVENTS = ("trigger", "midi", "score", "cue")
_FILE_TYPES = {".csd": "csd", ".orc": "csd", ".orchard": "patch"}
# The model engine checks edits but never runs, so it is made anew before its event queue can fill.
_MAX_MODEL_USES = 1000


class Patch:
    """A graph of nodes, and the commands that are timed for it. Each `render` or `play` starts it
    from the beginning, and it can be edited while it plays.

    `source` is a .orchard, .csd or .orc file, or signals for `schedule`. A new patch has no inputs
    and two outputs. Times are in seconds from the start, and an edit without `at` is permanent.
    `fast` swaps in faster versions of Csound's costliest opcodes.
    """

    __module__ = "orchard"
    __iter__ = None  # or Python would try `patch[0]`

    def __init__(self, source: FileName | Sound | None = None, *, inputs: int | None = None,
                 outputs: int | None = None, sample_rate: float | None = None, threads: int = 1,
                 allow_system: bool = False, fast: bool = False) -> None:
        self._file: Path | None = None
        if isinstance(source, (str, os.PathLike)):
            self._file, source = Path(os.path.abspath(source)), None
        if self._file and (inputs, outputs) != (None, None):
            raise ValueError("a file has its own inputs and outputs")
        if outputs is None:
            outputs = max(2, len(source)) if isinstance(source, (list, tuple)) else 2
        channels = copy_of({"op": "channels", "in": inputs or 0, "out": outputs})
        self._history = History([] if self._file else [channels])
        self._timeline = Timeline()
        self._rate, self._threads = sample_rate or 0, threads
        self._flags = _c.ALLOW_SYSTEM * bool(allow_system) | _c.FAST * bool(fast)
        self._model_engine: Engine | None = None
        self._model_uses, self._cwd = 0, ""
        self._batch: tuple[float | None, list[Command]] | None = None
        self._performance: Performance | None = None
        self._patterns: dict[str, Pattern] = {}
        self._notes = max((int(found[1]) for address in self.ports
                           if (found := re.match(r"note([0-9]+)/", address))), default=0)
        self._model.report(prints=False)
        if source is not None:
            self.schedule(source)

    def __repr__(self) -> str:
        nodes = {address.partition(".")[0] for address in self.ports if "." in address}
        return (f"<Patch {self._file.name + ', ' if self._file else ''}{len(nodes)} node"
                f"{'s' * (len(nodes) != 1)}{', playing' * self.is_playing}>")

    # ---- Reading

    @property
    def ports(self) -> dict[str, Port]:
        """Every port by its address, the exposed ones first."""
        return self._model.ports()

    @property
    def sample_rate(self) -> float:
        """The rate of a render: the one asked for, else a lone document's own, else 48000."""
        return float(self._model.info().sample_rate)

    def __getitem__(self, port: str) -> float:
        """A control's value: the present one while it plays, and otherwise the one that is set."""
        if self._performance and (value := self._performance.read(Engine.get, port)) is not None:
            return value
        self._model_uses += 1
        self._model.get(port)
        ports = self.ports
        return (ports.get(port) or ports["main." + port]).value

    def probe(self, port: str) -> Audio:
        """What an opcode's output has given lately, while it plays."""
        values = self._performance.read(Engine.probe, port) if self._performance else None
        if values is None:
            raise Error("only a patch that is playing can be probed")
        return values

    # ---- Editing

    def schedule(self, sound: Sound, at: float | None = None, seconds: float | None = None, *,
                 to: str = "output.in") -> Note:
        """Adds a note: one signal for every channel of `to`, or one for each. It starts at `at`,
        and is released after `seconds`."""
        check_seconds("at", at)
        check_seconds("seconds", seconds)
        signals = list(sound) if isinstance(sound, (list, tuple)) else [sound]
        if not signals or not all(isinstance(signal, Signal) for signal in signals):
            raise TypeError(f"a sound is a signal, or a list with one for each channel: {sound!r}")
        if self._batch and self._batch[0] is not None:
            raise ValueError("a note has its own time, so it cannot be in a batch with one")
        if at is None and seconds is not None:
            at = self._soonest()
        self._notes += 1
        wiring = Wiring(f"note{self._notes}", signals, to)
        times = {key: value for key, value in (("start", at or None), ("duration", seconds))
                 if value is not None}
        controls = [command for control in wiring.controls.values()
                    if not self._has_control(control.name)
                    for command in control_commands(control)]
        self._send(batch(controls + [{**node, **times} for node in wiring.nodes] + wiring.wires))
        return Note(self, wiring)

    def add(self, node: str, type: FileName, *, at: float | None = None, **options: Any) -> None:
        """Adds a device, a sound from the library, or a .csd, .orc or .orchard file. `options` are
        the node's keys in a patch file, with `_` for `-`: `set={"time": .3}, max_seconds=10`."""
        keys = {key.rstrip("_").replace("_", "-"): value for key, value in options.items()}
        if (suffix := Path(type).suffix.lower()) in _FILE_TYPES:
            type, keys["file"] = _FILE_TYPES[suffix], type
        if "file" in keys:
            keys["file"] = Path(keys["file"])
        self._send({"op": "add", "node": node, "type": type, **keys}, at)

    def pattern(self, name: str, rhythm: str | Iterable[float] | None = None,
                **keys: Any) -> Pattern:
        """Adds or changes a pattern: `pattern("bass", "x..x", instr=1, p4=[36, 43])`."""
        return self._patterns.setdefault(name, Pattern(self, name))(rhythm, **keys)

    def remove(self, node: str, *, at: float | None = None) -> None:
        """Removes a node and its wires."""
        self._send({"op": "remove", "node": node}, at)

    def connect(self, source: str, target: str, *, at: float | None = None) -> None:
        """Wires an output to an input, as in `connect("echo.out", "output.in")`."""
        self._send({"op": "connect", "from": source, "to": target}, at)

    def disconnect(self, source: str, target: str, *, at: float | None = None) -> None:
        self._send({"op": "disconnect", "from": source, "to": target}, at)

    def expose(self, name: str, port: str | None) -> None:
        """Gives a port a name of the patch's own, or with None withdraws the name."""
        self._send({"op": "expose", "name": name, "port": port})

    def set(self, port: str, value: Number | str, *, ramp: float = 0,
            at: float | None = None) -> None:
        """Sets a control, over `ramp` seconds, or a string. `patch[port] = value` is the same."""
        self._send({"op": "set", "port": port, "value": value, "ramp": ramp}, at)

    def __setitem__(self, port: str, value: Number | str) -> None:
        self.set(port, value)

    def trigger(self, port: str, *, at: float | None = None) -> None:
        """Fires a trigger. Without `at`, it happens once, now, if the patch is playing, and
        otherwise at the start of every render or play. `midi` and `score` do likewise."""
        self._send({"op": "trigger", "port": port}, at)

    def midi(self, port: str, data: Iterable[int], *, at: float | None = None) -> None:
        """Sends MIDI bytes, such as `[0x90, 60, 100]`."""
        self._send({"op": "midi", "port": port, "bytes": list(data)}, at)

    def score(self, port: str, text: str, *, at: float | None = None) -> None:
        """Sends score lines to a document."""
        self._send({"op": "score", "port": port, "text": text}, at)

    def command(self, command: Mapping[str, Any]) -> None:
        """Carries out any command, such as a line of an events file, or `{"op": "undo"}`."""
        folder = self._file.parent if self._file else Path.cwd()
        own = map_files(lambda file: str(folder / file), copy_of(dict(command)))
        if own.get("op") not in ("undo", "redo"):
            self._send(own, own.pop("at", None))
        elif self.is_playing or self._batch or len(own) > 1:
            raise Error(f"{own['op']} cannot be timed, be in a batch, or be done while it plays")
        else:
            self._history.undo_or_redo(own["op"])
            self._model_engine = None

    @contextlib.contextmanager
    def batch(self, at: float | None = None) -> Iterator[None]:
        """The edits in a `with` block happen together at its end, or not at all."""
        outer, commands = self._batch, list[Command]()
        self._batch = (outer[0] if outer and at is None else at, commands)
        try:
            yield
        finally:
            self._batch = outer
        self._send(batch(commands), at)

    def save(self, path: FileName, events: FileName | None = None) -> None:
        """Writes a .orchard file, notes included. Timed commands go to `events`, for `--events`."""
        target = Path(os.path.abspath(path))
        if target.suffix.lower() != ".orchard":
            raise ValueError(f"a patch's name ends in .orchard, and '{target.name}' does not")
        self._model.save(target)
        if self._file and self._file.exists() and target.samefile(self._file):
            self._history = History([])  # the file holds them now
        timed = self._timeline.commands()
        if events is not None:
            Path(events).write_text("".join(
                json.dumps(relative_to(target.parent, command)) + "\n" for command in timed))
        elif timed:
            warn("a patch file holds no timed commands; give `events` a file name to save them")

    # ---- Sound

    def render(self, seconds: float | None = None, input: ArrayLike | None = None, *,
               tail: float = 0) -> Audio:
        """Computes `seconds` of sound, or else all until the patch or `input` is over, and then
        `tail` more. Audio is frames by channels, at `sample_rate`."""
        check_seconds("seconds", seconds)
        check_seconds("tail", tail)
        source = None if input is None else _render.input_array(input)
        engine = self._open(_c.OFFLINE, self._rate, self._threads)
        timeline = Timeline(self._timeline.commands())
        try:
            return _render.render(engine, timeline, seconds, source, tail)
        finally:
            engine.close()

    def play(self, seconds: float | None = None, *, device: str = "default",
             record: bool = False) -> Patch:
        """Starts playing, and returns at once. It goes on for `seconds`, or until `stop`.
        `device` is part of a name from `devices()`, or "none" for a clock with no device."""
        check_seconds("seconds", seconds)
        self.stop()
        info = self._model.info()
        self._performance = Performance(
            device, _c.DeviceFormat(self._rate, info.input_channels, info.output_channels),
            self.sample_rate, record,
            lambda granted: self._open(_c.OWN_THREAD, granted.sample_rate, self._threads,
                                       granted.block_frames),
            Timeline(self._timeline.commands()), seconds)
        return self

    def wait(self) -> None:
        """Waits until nothing is left to play, and stops. Raises any error that came meanwhile."""
        if self._performance:
            self._performance.wait()

    def stop(self) -> None:
        """Fades out, and lets go of the device. Leaving a `with patch.play():` block does too."""
        if self._performance:
            self._performance.stop()

    def __enter__(self) -> Patch:
        return self

    def __exit__(self, *exception: object) -> None:
        self.stop()

    @property
    def is_playing(self) -> bool:
        return self._performance is not None and not self._performance.is_over

    @property
    def time(self) -> float:
        """The seconds that the patch has been playing, or 0 if it is not."""
        return self._performance.seconds() if self._performance and self.is_playing else 0

    @property
    def dropouts(self) -> int:
        """The blocks that came late in the latest `play`."""
        return int(self._performance.progress.dropouts) if self._performance else 0

    @property
    def recording(self) -> tuple[Audio, float]:
        """What the latest `play(record=True)` has played so far, and the device's sample rate."""
        if not self._performance or not self._performance.records:
            raise Error("nothing has been recorded: use play(record=True)")
        return self._performance.recording(), self._performance.format.sample_rate

    # ---- The mechanism

    def _open(self, flags: int, sample_rate: float, threads: int = 1,
              block_multiple: int = 1) -> Engine:
        flags |= _c.HAS_INPUT | _c.OWN_RATE | self._flags
        return Engine(self._file, self._history.commands(), _c.Config(
            flags=flags, sample_rate=sample_rate, block_multiple=block_multiple, threads=threads))

    @property
    def _model(self) -> Engine:
        """An engine that holds the patch as it starts, with every edit that has no time. It checks
        edits and answers questions about ports, and computes no sound."""
        # The files of a new patch are named from the working directory.
        if (self._model_engine is None or self._model_uses > _MAX_MODEL_USES
                or self._cwd != os.getcwd()):
            self._model_engine = self._open(_c.OFFLINE, self._rate)
            self._model_uses, self._cwd = 0, os.getcwd()
        return self._model_engine

    def _soonest(self) -> float:
        return self._performance.soonest() if self._performance and self.is_playing else 0

    def _has_control(self, exposed: str) -> bool:
        if self._batch and any(one["op"] == "expose" and one["name"] == exposed
                               for one in self._batch[1]):
            return True
        with contextlib.suppress(Error):
            return bool(self._model.find(f"control/{exposed}.in0"))
        return False

    def _send(self, command: Command, at: float | None = None) -> None:
        check_seconds("at", at)
        command = copy_of(command)
        if self._batch:
            if at not in (None, self._batch[0]):
                raise ValueError("the commands of a batch all happen at the batch's own time")
            self._batch[1].extend(flatten(command))
        elif at is None:
            self._edit(command)
        else:
            self._add_timed({"at": float(at), **command})

    def _edit(self, command: Command) -> None:
        model = self._model
        model.apply(command)
        parts = flatten(command)
        self._model_uses += sum(part["op"] in ("set", "configure", *_EVENTS) for part in parts)
        try:
            is_heard = self._performance and self._performance.apply(command)
        except BaseException:
            self._model_engine = None
            raise
        self._timeline.forget(command)
        if edits := [part for part in parts if part["op"] not in _EVENTS]:
            self._history.add(batch(edits))
        if not is_heard and (events := [part for part in parts if part["op"] in _EVENTS]):
            self._timeline.add({"at": 0, **batch(events)})
        model.report(prints=False)

    def _add_timed(self, command: Command) -> None:
        parts = flatten(command)
        if not self._timeline.adds_ports and not Timeline([command]).adds_ports:
            # A misspelt port is found now, and not in the middle of a performance.
            for port in {part["port"] for part in parts if isinstance(part.get("port"), str)}:
                self._model_uses += 1
                self._model.find(port)
        if self._performance:
            self._performance.apply(command)
        self._timeline.add(command)


class Note:
    """Signals that have been scheduled in a patch."""

    __module__ = "orchard"

    def __init__(self, patch: Patch, wiring: Wiring) -> None:
        self._patch, self._wiring = patch, wiring
        self._nodes = [node["node"] for node in wiring.nodes]

    def __repr__(self) -> str:
        return f"<Note {', '.join(self._nodes)}>"

    def __getitem__(self, signal: Signal) -> str:
        """The address of one of its signals, for `probe`, `connect` or `wire`."""
        try:
            return self._wiring.address(signal)
        except KeyError:
            raise KeyError(f"{signal} is not part of this note") from None

    def release(self, at: float | None = None) -> None:
        """Lets envelopes such as `madsr` die away, and then the note ends."""
        triggers = batch({"op": "trigger", "port": node + ".release"} for node in self._nodes)
        in_batch = self._patch._batch is not None
        self._patch._send(triggers, self._patch._soonest() if at is None and not in_batch else at)

    def remove(self) -> None:
        """Takes the note out of the patch."""
        self._patch._send(batch({"op": "remove", "node": node} for node in self._nodes))


def render(source: FileName | Sound, seconds: float | None = None,
           input: ArrayLike | None = None) -> Audio:
    """Short for `Patch(source).render(seconds, input)`."""
    return Patch(source).render(seconds, input)


def play(source: FileName | Sound, seconds: float | None = None, *,
         device: str = "default") -> Patch:
    """Short for `Patch(source).play(seconds, device=device)`."""
    return Patch(source).play(seconds, device=device)
