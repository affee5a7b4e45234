"""Signals: expressions of opcodes, which describe a sound and compute nothing."""
from __future__ import annotations

import itertools
import math
import numbers
import os
from dataclasses import dataclass, field
from typing import Any, Callable, NoReturn, Sequence, Union, cast

import numpy as np
from numpy.typing import NDArray

from ._catalogue import Signature, catalogue, usage

Types = tuple[str, ...]
Number = Union[float, np.floating[Any], np.integer[Any]]
Operand = Union["Signal", Number, Sequence[float], NDArray[Any]]
Argument = Union[Operand, str, "os.PathLike[str]", Sequence[str], "Table"]

# Where an opcode can give several types, the earliest of these is chosen.
TYPE_PREFERENCE = ("a", "k", "i", "S", "f", "a[]", "k[]", "i[]", "S[]")
_SELF_SIZED_GENS = {1, 2, 23, 28, 43, 44, 49}
_UPSAMPLING_COST = 1 << 20  # a cost above any sum of the others
_serials = itertools.count()


def _number(value: Any) -> float:
    if not math.isfinite(value):
        raise ValueError(f"a patch's numbers must be finite, and {value} is not")
    return float(value)


def _check_rate(rate: str) -> None:
    if rate not in TYPE_PREFERENCE:
        raise ValueError(f"rate must be one of {', '.join(TYPE_PREFERENCE)}, not {rate!r}")


class Table:
    """A function table, as an `f` statement makes it. It goes where an opcode takes a table's
    number: `Table(10, 1, .5)`, `Table(1, "bell.wav", 0, 0, 1)`, or `Table(-2, samples)`.

    Unless it is given, the size is that of the values or the file, or else 8192."""

    __module__ = "orchard"

    def __init__(self, gen: int | str, *arguments: Argument, size: int | None = None) -> None:
        values: list[object] = []
        for argument in map(_constant, arguments):
            if isinstance(argument, Signal):
                raise TypeError("a table is made ahead, so it cannot take a signal")
            values += argument if isinstance(argument, list) else [argument]
        if size is None:
            size = 0 if not isinstance(gen, str) and abs(gen) in _SELF_SIZED_GENS else 8192
        self._json: dict[str, object] = {
            "gen": gen, "size": size,
            "args": [value._json if isinstance(value, Table) else value for value in values]}

    def __repr__(self) -> str:
        return f"<Table of GEN {self._json['gen']}>"


@dataclass(eq=False)
class OpcodeCall:
    """An opcode and its arguments. `forms` gives the types of its arguments for each choice of
    its results' types. One is picked only when it is known what the results feed."""

    name: str
    arguments: list[Any]
    forms: dict[Types, Types]
    serial: int = field(default_factory=lambda: next(_serials))  # above its arguments' serials


@dataclass(frozen=True)
class Control:
    name: str
    value: float
    range: tuple[float, float] | None


class Signal:
    """An opcode's result. Signals, numbers and arrays combine with `+ - * / % **`."""

    __module__ = "orchard"
    __array_ufunc__ = None  # so that NumPy's numbers defer to these operators

    def __init__(self, origin: OpcodeCall | Control | str, types: Sequence[str],
                 index: int = 0) -> None:
        self._origin, self._index = origin, index
        self._types = sorted(set(types), key=TYPE_PREFERENCE.index)

    def __repr__(self) -> str:
        name = self._origin if isinstance(self._origin, str) else self._origin.name
        return f"<Signal {name}: {' or '.join(self._types) or 'no result'}>"

    def __add__(self, other: Operand) -> Signal:
        return _operate("add", self, other)

    def __radd__(self, other: Operand) -> Signal:
        # The built-in `sum` starts from 0.
        return self if isinstance(other, int) and other == 0 else _operate("add", other, self)

    def __sub__(self, other: Operand) -> Signal:
        return _operate("sub", self, other)

    def __rsub__(self, other: Operand) -> Signal:
        return _operate("sub", other, self)

    def __mul__(self, other: Operand) -> Signal:
        return _operate("mul", self, other)

    def __rmul__(self, other: Operand) -> Signal:
        return _operate("mul", other, self)

    def __truediv__(self, other: Operand) -> Signal:
        return _operate("div", self, other)

    def __rtruediv__(self, other: Operand) -> Signal:
        return _operate("div", other, self)

    def __mod__(self, other: Operand) -> Signal:
        return _operate("mod", self, other)

    def __rmod__(self, other: Operand) -> Signal:
        return _operate("mod", other, self)

    def __pow__(self, other: Operand) -> Signal:
        return _operate("pow", self, other)

    def __rpow__(self, other: Operand) -> Signal:
        return _operate("pow", other, self)

    def __neg__(self) -> Signal:
        return self * -1

    def __abs__(self) -> Signal:
        return _operate("abs", self)

    def __getitem__(self, index: Signal | int) -> Signal:
        return _operate("array_get", self, index)

    def __iter__(self) -> NoReturn:
        raise TypeError(f"{self} is one signal; an opcode that can give more takes `outputs=`")

    def __bool__(self) -> NoReturn:
        raise TypeError(f"{self} has no value until it is played, so it is neither true nor false")


class Signals(tuple[Signal, ...]):
    """Several results: a tuple whose `+ - * /` work on each, as in `pan2(...) * env`."""

    __module__ = "orchard"
    __array_ufunc__ = None

    def _each(self, operate: Callable[[Signal, Any], Signal], other: object) -> Signals:
        others = other if isinstance(other, (tuple, list)) else [other] * len(self)
        if len(others) != len(self):
            raise ValueError(f"{len(self)} signals cannot be paired with {len(others)}")
        return Signals(map(operate, self, others))

    def __add__(self, other: object) -> Signals:
        return self._each(Signal.__add__, other)

    def __radd__(self, other: object) -> Signals:
        return self._each(Signal.__radd__, other)

    def __sub__(self, other: object) -> Signals:
        return self._each(Signal.__sub__, other)

    def __rsub__(self, other: object) -> Signals:
        return self._each(Signal.__rsub__, other)

    def __mul__(self, other: object) -> Signals:
        return self._each(Signal.__mul__, other)

    def __rmul__(self, other: object) -> Signals:
        return self._each(Signal.__rmul__, other)

    def __truediv__(self, other: object) -> Signals:
        return self._each(Signal.__truediv__, other)

    def __rtruediv__(self, other: object) -> Signals:
        return self._each(Signal.__rtruediv__, other)


def control(name: str, value: float, min: float | None = None, max: float | None = None) -> Signal:
    """A number that can be changed while it plays. The patch exposes it as `name`, so a plugin has
    it as a parameter, and all of the patch's notes share it."""
    if min is None and max is None:
        return Signal(Control(name, _number(value), None), ["k"])
    if min is None or max is None or not min <= value <= max:
        raise ValueError(f"the control '{name}' needs a min and a max with its value between them")
    return Signal(Control(name, _number(value), (_number(min), _number(max))), ["k"])


def wire(address: str, rate: str = "a") -> Signal:
    """An output of the patch that the signal goes into, such as "input.out:0" or "lfo.value"."""
    _check_rate(rate)
    return Signal(address, [rate])


def _constant(value: object) -> Any:
    if isinstance(value, (Signal, Table, str)):
        return value
    if isinstance(value, numbers.Real):
        return _number(value)
    if isinstance(value, os.PathLike):
        return os.path.abspath(value)
    if isinstance(value, (list, tuple, range, np.ndarray)):
        if len(value) and all(isinstance(item, str) for item in value):
            return list(value)
        if all(isinstance(item, numbers.Real) for item in value):
            return [_number(item) for item in value]
        if all(isinstance(item, (Signal, numbers.Real)) for item in value):
            raise TypeError("several signals are not one argument: spread them with *, or make "
                            "an array with fillarray")
    raise TypeError("an argument is a signal, a number, a string, a Table, or a flat list of "
                    f"numbers or strings, and not this {type(value).__name__}")


def types_of(argument: object) -> list[str]:
    if isinstance(argument, Signal):
        return argument._types
    if isinstance(argument, list):
        return ["S[]"] if argument and isinstance(argument[0], str) else ["i[]", "k[]"]
    return ["S"] if isinstance(argument, str) else ["i"]


def _match_argument(argument: object, taken: list[str], result: str) -> tuple[int, str] | None:
    """The cost of passing `argument` where one of the types `taken` is wanted, and the type that it
    is passed as, or None if it does not fit. The rate of the opcode's result costs least."""
    fits = []
    for given in types_of(argument):
        cost = 0 if given[0] == result[:1] else 1 + TYPE_PREFERENCE.index(given)
        if given in taken:
            fits.append((cost, given))
        elif given == "i" and "k" in taken:
            fits.append((cost + 1, given))
        elif given in ("k", "i") and "a" in taken and isinstance(argument, Signal):
            fits.append((cost + _UPSAMPLING_COST, "a"))
    return min(fits, default=None)


def _matching_forms(signatures: list[Signature], arguments: list[Any], rate: str | None,
                    outputs: int | None) -> dict[Types, Types]:
    """For each choice of result types that `arguments` allow, the cheapest argument types."""
    found = []
    for signature in signatures:
        places = signature.takes(len(arguments))
        for results in signature.gives(signature.least_results if outputs is None else outputs):
            first = results[0] if results else ""
            if places is None or rate not in (None, first):
                continue
            fits = [fit for pair in zip(arguments, places)
                    if (fit := _match_argument(*pair, first))]
            if len(fits) == len(arguments):
                found.append((sum(cost for cost, _ in fits), results, tuple(t for _, t in fits)))
    # Upsampling is a last resort, and every form must give as many results.
    found = [form for form in found if form[0] < _UPSAMPLING_COST] or found
    best = min((results for _, results, _ in found), default=(),
               key=lambda results: (TYPE_PREFERENCE.index(results[0]) if results else 99,
                                    len(results)))
    return {results: types for _, results, types in sorted(found, reverse=True)
            if len(results) == len(best)}


def call(name: str, given: Sequence[object], rate: str | None = None,
         outputs: int | None = None) -> Signal | Signals:
    if rate is not None:
        _check_rate(rate)
    signatures = catalogue().supported[name]
    try:
        arguments = [_constant(argument) for argument in given]
    except TypeError as error:
        raise TypeError(f"{name}: {error}") from None
    forms = _matching_forms(signatures, arguments, rate, outputs)
    if not forms:
        wanted = ", ".join("|".join(types_of(argument)) for argument in arguments)
        wanted += f", rate={rate!r}" * bool(rate) + f", outputs={outputs}" * (outputs is not None)
        hint = "\n`downsamp` makes a control signal of audio" * (["a"] in map(types_of, arguments))
        raise TypeError(f"there is no {name}({wanted}). There is:\n  "
                        + "\n  ".join(usage(name)) + hint)
    made = OpcodeCall(signatures[0].name, arguments, forms)
    results = Signals(Signal(made, types, index) for index, types in enumerate(zip(*forms)))
    if outputs is not None or len(results) > 1:
        return results
    return results[0] if results else Signal(made, [])


def _operate(name: str, *operands: object) -> Signal:
    is_deferred = isinstance(operands[-1], Signals)  # Signals has its own reflected operator
    return cast(Signal, NotImplemented if is_deferred else call(name, operands))
