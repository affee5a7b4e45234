"""Declares the parts of orchard.h that the package uses, and the private module in ../native."""
import ctypes
import json
from ctypes import c_char_p, c_double, c_int32, c_int64, c_size_t, c_uint32, c_uint64, c_void_p
from pathlib import Path
from typing import Any


class Error(Exception):
    """What Orchard refused or could not do, as `file:line: cause` where there is a file."""

    __module__ = "orchard"


class SoundWarning(UserWarning):
    """Something is amiss, but the sound goes on."""

    __module__ = "orchard"


OK, FAILED, BAD_HANDLE, BAD_ARGUMENT, FULL, EMPTY = range(6)
OWN_THREAD, HAS_INPUT, ALLOW_SYSTEM, OFFLINE, OWN_RATE, FAST = 1, 2, 8, 16, 32, 64
NOTICE_PRINT, NOTICE_WARNING, NOTICE_ERROR = 2, 3, 4
PORT_TYPES = ("audio", "control", "trigger", "midi", "score", "text", "spectrum", "array")


class Sized(ctypes.Structure):
    """A struct of orchard.h whose first field is its own size."""

    def __init__(self, **fields: object) -> None:
        super().__init__(size=ctypes.sizeof(self), **fields)


class Config(Sized):
    _fields_ = [("size", c_uint32), ("flags", c_uint32), ("sample_rate", c_double),
                ("block_multiple", c_int32), ("threads", c_int32), ("spare_instances", c_int32),
                ("ahead_frames", c_int32), ("layout", c_char_p)]


class Info(Sized):
    _fields_ = [("size", c_uint32), ("input_channels", c_int32), ("output_channels", c_int32),
                ("latency_frames", c_int32), ("period_frames", c_int32), ("port_count", c_int32),
                ("sample_rate", c_double)]


class Progress(Sized):
    _fields_ = [("size", c_uint32), ("is_playing", c_int32), ("seconds_left", c_double),
                ("frame", c_int64), ("finished_frame", c_int64)]


class PortInfo(Sized):
    _fields_ = [("size", c_uint32), ("type", c_int32), ("is_input", c_int32),
                ("is_output", c_int32), ("channels", c_int32), ("is_integer", c_int32),
                ("is_exponential", c_int32), ("default_value", c_double), ("min", c_double),
                ("max", c_double), ("address", c_char_p), ("unit", c_char_p)]


class Notice(Sized):
    _fields_ = [("size", c_uint32), ("kind", c_int32), ("port", c_uint32), ("voice", c_uint64),
                ("data", c_char_p), ("data_size", c_size_t)]


class DeviceFormat(ctypes.Structure):
    _fields_ = [("sample_rate", c_double), ("inputs", c_int32), ("outputs", c_int32),
                ("block_frames", c_int32)]


class DeviceProgress(ctypes.Structure):
    _fields_ = [("is_alive", c_int32), ("has_ended", c_int32), ("dropouts", c_int32),
                ("unrecorded_blocks", c_int32), ("frame", c_int64)]


class RenderRequest(ctypes.Structure):
    _fields_ = [("input", c_void_p), ("block", c_void_p), ("input_frames", c_int64),
                ("exact_frames", c_int64), ("tail_frames", c_int64),
                ("last_command_frame", c_int64), ("input_channels", c_int32),
                ("block_frames", c_int32), ("command_ends_score", c_int32)]


class RenderProgress(ctypes.Structure):
    _fields_ = [("command_horizon", c_int64), ("length", c_int64), ("written_frames", c_int32),
                ("is_done", c_int32)]


def _load() -> ctypes.CDLL:
    try:
        # The native module links liborchard, so both sets of functions are found through it.
        library = ctypes.CDLL(str(Path(__file__).with_name("liborchard_device.so")))
    except OSError as error:
        raise ImportError(f"{error}\nOrchard's library is missing or cannot be loaded. "
                          "In a checkout, run `make build` and use PYTHONPATH=build/python."
                          ) from None
    status, text, engine, to = ctypes.c_int, c_char_p, c_uint64, ctypes.POINTER
    functions: dict[str, tuple[Any, ...]] = {
        "version": (text,),
        "last_error": (text,),
        "create": (status, to(Config), to(engine)),
        "destroy": (status, engine),
        "load": (status, engine, text),
        "save": (status, engine, text),
        "command_from": (status, engine, text, c_int64),
        "pump": (status, engine),
        "get_info": (status, engine, to(Info)),
        "get_progress": (status, engine, to(Progress)),
        "get_port_info": (status, engine, c_int32, to(PortInfo)),
        "find_port": (status, engine, text, to(c_uint32)),
        "get": (status, engine, c_uint32, to(c_double)),
        "poll": (status, engine, to(Notice)),
        "probe": (status, engine, text, c_void_p, c_int32, to(c_int32)),
        "list_opcodes": (status, to(text)),
        "device_list": (text,),
        "device_open": (text, text, c_double, ctypes.c_int, to(DeviceFormat), to(c_void_p)),
        "device_start": (text, c_void_p, engine, c_int64),
        "device_progress": (None, c_void_p, to(DeviceProgress)),
        "device_read": (ctypes.c_int, c_void_p, c_void_p, ctypes.c_int),
        "device_fade_out": (None, c_void_p),
        "device_close": (None, c_void_p),
        "render_open": (text, engine, to(RenderRequest), to(c_void_p), to(RenderProgress)),
        "render_block": (text, c_void_p, to(RenderProgress)),
        "render_close": (None, c_void_p),
    }
    for name, (result, *arguments) in functions.items():
        function = getattr(library, "orchard_" + name)
        function.restype, function.argtypes = result, arguments
    return library


lib = _load()


def decode(text: bytes) -> str:
    return text.decode(errors="replace")


def encode(text: str) -> bytes:
    if "\0" in text:
        raise ValueError(f"{text!r} holds a null character")
    return text.encode(errors="surrogateescape")


def check(status: int) -> None:
    """Raises the error for the status that a function of orchard.h has returned, if any."""
    if status == FAILED:
        raise Error(decode(lib.orchard_last_error()))
    if status != OK:
        raise Error({BAD_HANDLE: "the engine or the port has gone",
                     FULL: "there are too many engines or events"}.get(status, "bad argument"))


def check_native(error: bytes) -> None:
    """Raises the error that a function of the native module has returned, unless it is empty."""
    if error:
        raise Error(decode(error))


def list_opcodes() -> Any:
    text = c_char_p()
    check(lib.orchard_list_opcodes(text))
    return json.loads(decode(text.value or b""))
