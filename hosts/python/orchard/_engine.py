"""One engine of the C API."""
import ctypes
import json
import math
import os
import sys
import warnings
import weakref
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Callable, Iterable

import numpy as np
from numpy.typing import NDArray

from . import _c
from ._c import Error, SoundWarning, check, decode, encode, lib

Audio = NDArray[np.float32]
Command = dict[str, Any]


@dataclass(frozen=True)
class Port:
    """A port of a patch. The fields from `value` on describe a control."""

    __module__ = "orchard"

    type: str  # audio, control, trigger, midi, score, text, spectrum or array
    is_input: bool
    is_output: bool
    channels: int
    value: float
    min: float
    max: float
    unit: str

    def __repr__(self) -> str:
        way = "both ways" if self.is_input and self.is_output else "in" if self.is_input else "out"
        words = [f"{self.type} {way}"]
        if self.type == "audio":
            words.append(f"{self.channels} channel" + "s" * (self.channels != 1))
        if self.type == "control":
            words.append(f"{self.value:g} {self.unit}".strip())
        if math.isfinite(self.min):
            words.append(f"from {self.min:g} to {self.max:g}")
        return f"<{', '.join(words)}>"


def batch(commands: Iterable[Command]) -> Command:
    return {"op": "batch", "commands": list(commands)}


def _is_batch(command: Command) -> bool:
    """A malformed batch does not count, so that it reaches the engine, which refuses it."""
    inner = command.get("commands")
    return (command.get("op") == "batch" and isinstance(inner, list)
            and all(isinstance(one, dict) for one in inner))


def flatten(command: Command) -> list[Command]:
    if not _is_batch(command):
        return [command]
    return [one for inner in command["commands"] for one in flatten(inner)]


def frames_of(seconds: float, sample_rate: float) -> int:
    """Converts seconds to frames, rounding as the engine does."""
    return math.floor(seconds * sample_rate + 0.5)


def check_seconds(name: str, seconds: float | None) -> None:
    if seconds is not None and not 0 <= seconds <= 1e9:
        raise ValueError(f"{name} must be a number of seconds, 0 or more, and not {seconds}")


def _to_json_type(value: object) -> object:
    if isinstance(value, (np.ndarray, np.generic)):
        return value.tolist()
    if isinstance(value, os.PathLike):
        return os.path.abspath(value)
    raise TypeError(f"a patch cannot hold a {type(value).__name__}")


def copy_of(command: Command) -> Command:
    """A deep copy that holds only JSON's own types."""
    try:
        text = json.dumps(command, default=_to_json_type, allow_nan=False)
    except ValueError:
        raise ValueError("a patch's numbers must be finite") from None
    return dict(json.loads(text))


def map_files(change: Callable[[str], str], command: Command) -> Command:
    if _is_batch(command):
        return {**command, "commands": [map_files(change, one) for one in command["commands"]]}
    if isinstance(command.get("file"), str):
        return {**command, "file": change(command["file"])}
    return command


def relative_to(folder: Path, command: Command) -> Command:
    """Makes a command's file paths, which the package keeps absolute, relative to `folder`."""
    return map_files(lambda file: os.path.relpath(file, folder.resolve()), command)


def warn(text: str) -> None:
    """Issues a SoundWarning that points at the nearest calling line outside the package."""
    level, frame = 1, sys._getframe()
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        level, frame = level + 1, frame.f_back
    warnings.warn(text, SoundWarning, level)


class Engine:
    def __init__(self, source: Path | None, edits: list[Command], config: _c.Config) -> None:
        handle = ctypes.c_uint64()
        check(lib.orchard_create(config, handle))
        self.handle = handle.value
        self.close = weakref.finalize(self, lib.orchard_destroy, self.handle)
        self._folder = source.parent if source else Path()
        if source:
            check(lib.orchard_load(self.handle, encode(str(source))))
        self.apply(batch(edits))

    def apply(self, command: Command) -> None:
        """Applies a command, whose "at" counts from the engine's first frame."""
        text = json.dumps(relative_to(self._folder, command))
        check(lib.orchard_command_from(self.handle, text.encode(), 0))

    def save(self, path: Path) -> None:
        check(lib.orchard_save(self.handle, encode(str(path))))

    def info(self) -> _c.Info:
        info = _c.Info()
        check(lib.orchard_get_info(self.handle, info))
        return info

    def progress(self) -> _c.Progress:
        progress = _c.Progress()
        check(lib.orchard_get_progress(self.handle, progress))
        return progress

    def ports(self) -> dict[str, Port]:
        ports, port = {}, _c.PortInfo()
        for index in range(self.info().port_count):
            check(lib.orchard_get_port_info(self.handle, index, port))
            ports[decode(port.address)] = Port(
                _c.PORT_TYPES[port.type], bool(port.is_input), bool(port.is_output), port.channels,
                port.default_value, port.min, port.max, decode(port.unit))
        return ports

    def find(self, address: str) -> int:
        port = ctypes.c_uint32()
        check(lib.orchard_find_port(self.handle, encode(address), port))
        return port.value

    def get(self, address: str) -> float:
        value = ctypes.c_double()
        if lib.orchard_get(self.handle, self.find(address), value) != _c.OK:
            raise Error(f"'{address}' is not a control")
        return value.value

    def probe(self, address: str) -> Audio:
        values, count = np.empty(0, np.float32), ctypes.c_int32(4096)
        while count.value > len(values):
            values = np.empty(count.value, np.float32)
            check(lib.orchard_probe(self.handle, encode(address), values.ctypes.data, len(values),
                                    count))
        return values[:count.value]

    def report(self, prints: bool = True) -> list[str]:
        """Pumps the engine, and then does as `take_notices`."""
        check(lib.orchard_pump(self.handle))
        return self.take_notices(prints)

    def take_notices(self, prints: bool = True) -> list[str]:
        """Passes on what was printed and any warnings, and returns the errors."""
        errors, notice = [], _c.Notice()
        while lib.orchard_poll(self.handle, notice) == _c.OK:
            if notice.kind == _c.NOTICE_PRINT and prints:
                print(decode(notice.data))
            elif notice.kind == _c.NOTICE_WARNING:
                warn(decode(notice.data))
            elif notice.kind == _c.NOTICE_ERROR:
                errors.append(decode(notice.data))
        return errors
