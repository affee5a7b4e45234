"""A function for each opcode that Csound can run alone, made from Csound's own list.

Each takes the opcode's arguments in order, and gives a Signal, or Signals if it has several
results. `rate=` forces the result's type, and `outputs=` the number of results.
"""
import difflib as _difflib
import typing as _typing

from . import _c, _catalogue, _signal


def _make(name: str, refusal: str = "") -> _typing.Callable[..., object]:
    def opcode(*arguments: _signal.Argument, rate: str | None = None,
               outputs: int | None = None) -> object:
        if refusal:
            raise _c.Error(refusal)
        return _signal.call(name, arguments, rate, outputs)

    opcode.__name__ = opcode.__qualname__ = name
    opcode.__doc__ = refusal or _catalogue.describe(name)
    opcode.__annotations__ = {}
    return opcode


# The functions are never this module's globals, where `int` and `abs` would hide Python's own.
_made: dict[str, _typing.Callable[..., object]] = {}


def __getattr__(name: str) -> _typing.Any:
    if name.startswith("_") and name != "__all__":
        raise AttributeError(name)
    known = _catalogue.catalogue()
    if name == "__all__":
        return _catalogue.starred()
    if name in known.supported:
        return _made.get(name) or _made.setdefault(name, _make(name))
    if name in known.refusals:
        # `from orchard.opcodes import out` would swallow the reason, so it is given at the call.
        return _make(name, f"the opcode '{name}' cannot be used alone: {known.refusals[name]}")
    near = _difflib.get_close_matches(name, known.supported, 1)
    raise AttributeError(f"there is no opcode '{name}'"
                         + "".join(f"; did you mean '{word}'?" for word in near))


def __dir__() -> list[str]:
    return list(_catalogue.catalogue().supported)
