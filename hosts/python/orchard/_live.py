"""Plays a patch on an audio device. Native code computes the sound, and a Python thread applies
timed commands, collects the recording and reports errors."""
import atexit
import ctypes
import threading
import time
from collections import defaultdict
from typing import Callable, TypeVar

import numpy as np

from . import _c
from ._c import Error, check_native, decode, encode, lib
from ._engine import Audio, Command, Engine, batch, flatten, frames_of, warn
from ._timeline import Timeline

# Timed commands go in this far ahead, which leaves time to compile what they add.
LEAD_SECONDS = 0.25
FADE_SECONDS = 0.01  # a new wire fades in for this long, and its note must wait for that
POLL_SECONDS = 0.01
CHUNK_FRAMES = 4096

Value = TypeVar("Value")


def devices() -> list[str]:
    """The names of the audio devices that can play."""
    return decode(lib.orchard_device_list()).splitlines()


class Performance:
    def __init__(self, device: str, wanted: _c.DeviceFormat, clock_rate: float, records: bool,
                 open_engine: Callable[[_c.DeviceFormat], Engine], timeline: Timeline,
                 seconds: float | None) -> None:
        self._lock = threading.RLock()  # guards the engine, the stream and the timeline
        self._timeline = timeline
        self.format = wanted
        self.progress = _c.DeviceProgress()
        self.is_over = False
        self._chunks = [np.empty((0, wanted.outputs), np.float32)]
        self.records = records
        self._errors: list[str] = []
        self._read_ports: set[str] = set()
        self._stream = ctypes.c_void_p()
        check_native(
            lib.orchard_device_open(encode(device), clock_rate, records, wanted, self._stream))
        self._block_seconds: float = wanted.block_frames / wanted.sample_rate
        try:
            self._engine = open_engine(wanted)
            timeline.feed(self._engine, LEAD_SECONDS)
            frames = 1 << 62 if seconds is None else frames_of(seconds, wanted.sample_rate)
            check_native(lib.orchard_device_start(self._stream, self._engine.handle, frames))
        except BaseException:
            lib.orchard_device_close(self._stream)
            raise
        self._thread = threading.Thread(target=self._run_control_loop, name="orchard", daemon=True)
        self._thread.start()
        atexit.register(self.stop)

    def seconds(self) -> float:
        with self._lock:
            if not self.is_over:
                lib.orchard_device_progress(self._stream, self.progress)
            return float(self.progress.frame / self.format.sample_rate)

    def soonest(self) -> float:
        """The earliest time at which a note that is added now can start."""
        return self.seconds() + FADE_SECONDS + 2 * self._block_seconds

    def apply(self, command: Command) -> bool:
        """Applies or schedules a command. Returns False if the performance is over."""
        with self._lock:
            if self.is_over:
                return False
            self._read_ports.clear()
            if "at" in command:
                self._timeline.add(command)
            else:
                self._edit(command)
            self._feed()
            return True

    def read(self, reader: Callable[[Engine, str], Value], port: str) -> Value | None:
        """Reads a port, or returns None if the performance is over. A port's first reading, and its
        first after an edit, is out of date, so this then waits for a whole block."""
        with self._lock:
            if self.is_over:
                return None
            value = reader(self._engine, port)
            if port in self._read_ports:
                return value
            self._read_ports.add(port)
            later = self.seconds() + 1.5 * self._block_seconds
        while self.seconds() < later and not self.is_over:
            time.sleep(0.001)
        return self.read(reader, port)

    def recording(self) -> Audio:
        with self._lock:
            self._chunks = [np.concatenate(self._chunks)]
            return self._chunks[0]

    def wait(self) -> None:
        try:
            while self._thread.is_alive() and not self._errors and self._has_more():
                self._thread.join(10 * POLL_SECONDS)
        finally:
            self.stop()
        errors, self._errors = self._errors, []
        if errors:
            raise Error(errors[0])

    def stop(self) -> None:
        with self._lock:
            if not self.is_over:
                lib.orchard_device_fade_out(self._stream)
        self._thread.join()

    def _edit(self, command: Command) -> None:
        """Applies an edit now. A node's `start` counts from the engine's first frame, long past,
        so a note's nodes are added stopped, and a timed trigger starts them."""
        parts, starts = [], defaultdict(list)
        for part in flatten(command):
            if part["op"] == "add" and "note" in part and part.get("autoplay", True):
                trigger = {"op": "trigger", "port": part["node"] + ".play"}
                starts[part.get("start", 0)].append(trigger)
                part = {**part, "autoplay": False, "start": 0}
            parts.append(part)
        self._engine.apply(batch(parts))
        self._timeline.forget(command)
        earliest = self.soonest()
        for start, triggers in starts.items():
            self._timeline.add({"at": max(start, earliest), **batch(triggers)})

    def _has_more(self) -> bool:
        with self._lock:
            margin = 2 * self._block_seconds
            return not self.is_over and (self.seconds() <= self._timeline.last_seconds + margin
                                         or bool(self._engine.progress().is_playing))

    def _fail(self, error: str) -> None:
        self._errors.append(error)
        warn(error)

    def _feed(self) -> None:
        try:
            self._timeline.feed(self._engine, self.seconds() + LEAD_SECONDS)
        except Error as error:
            self._fail(str(error))

    def _run_control_loop(self) -> None:
        try:
            while self._poll():
                time.sleep(POLL_SECONDS)
        except Exception as error:  # such as a warning that the user has made an error
            self._errors.append(str(error))
        finally:
            with self._lock:
                self.is_over = True
                lib.orchard_device_close(self._stream)
                self._engine.close()
            atexit.unregister(self.stop)

    def _poll(self) -> bool:
        """Does one turn of the control thread's work. Returns False once the sound has ended."""
        with self._lock:
            lib.orchard_device_progress(self._stream, self.progress)
            goes_on = self.progress.is_alive and not self.progress.has_ended
            if goes_on:
                self._feed()
            while self.records:
                chunk = np.empty((self._chunks[0].shape[1], CHUNK_FRAMES), np.float32)
                count = lib.orchard_device_read(self._stream, chunk.ctypes.data, CHUNK_FRAMES)
                self._chunks.append(chunk[:, :count].T.copy())
                if count < CHUNK_FRAMES:
                    break
            for error in self._engine.report():
                self._fail(error)
            if not self.progress.is_alive:
                self._fail("the audio device has gone")
            if not goes_on and self.progress.unrecorded_blocks:
                warn(f"Python fell behind, and {self.progress.unrecorded_blocks} blocks are "
                     "missing from the recording")
            return bool(goes_on)
