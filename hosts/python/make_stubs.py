"""Writes opcodes.pyi into a built package, from Csound's list: make_stubs.py FOLDER"""
import importlib
import keyword
import sys
import types
from pathlib import Path
from typing import Any

# The names start with an underscore, since `int` and others are opcodes too.
HEAD = '''# Made from Csound's list of opcodes by make_stubs.py.
from builtins import int as _int, str as _str
from os import PathLike as _PathLike
from typing import Literal as _Literal, Sequence as _Sequence, overload as _overload
from typing import Any as _Any

from numpy.typing import NDArray as _NDArray

from ._signal import Number as _Number, Signal as _Signal, Signals as _Signals, Table as _Table

_Text = _str | _PathLike[_str]
_Array = _Sequence[_Number] | _Sequence[_str] | _NDArray[_Any]
'''
CONSTANTS = {"i": ["_Number", "_Table"], "k": ["_Number", "_Table"], "S": ["_Text"],
             "i[]": ["_Array"], "k[]": ["_Array"], "S[]": ["_Array"]}


def annotation(taken: set[str]) -> str:
    words = {word for one in taken for word in CONSTANTS.get(one, [])}
    return " | ".join(["_Signal", *sorted(words)])


def parameters(signatures: list[Any]) -> list[str]:
    """One list of parameters that fits every signature."""
    count = max(len(signature.arguments) - signature.repeats for signature in signatures)
    least = min(signature.least_arguments for signature in signatures)
    names = max((signature.argument_names for signature in signatures), key=len)
    places: list[set[str]] = [set() for _ in range(count + 2)]
    for signature in signatures:
        for given in range(count + 4):
            for place, taken in zip(places, signature.takes(given) or []):
                place.update(taken)
    words = []
    for index in range(count):
        name = names[index] if index < len(names) else ""
        is_taken = name in ("rate", "outputs", "more") or names.count(name) > 1
        if is_taken or not name.isidentifier() or keyword.iskeyword(name):
            name = f"in{index}"
        words.append(f"{name}: {annotation(places[index])}" + " = ..." * (index >= least))
    rest = places[count] | places[count + 1]
    return words + ["/"] * bool(words) + [f"*more: {annotation(rest)}" if rest else "*"]


def function(name: str, signatures: list[Any], usage: list[str]) -> str:
    rates = sorted({results[0] for signature in signatures
                    for results in signature.gives(signature.least_results) if results})
    rate = f"_Literal[{', '.join(map(repr, rates))}] | None" if rates else "None"
    start = f"def {name}({', '.join(parameters(signatures))}, rate: {rate} = ..."
    # Where the count depends on the arguments' types, only the call can tell.
    kinds = {"_Signals" if signature.least_results > 1 else "_Signal" for signature in signatures}
    result = kinds.pop() if len(kinds) == 1 else "_Any"
    # The manual's descriptions are under its own licence, so they stay out of what is shipped.
    description = "\n".join(usage)
    text = f"{start}) -> {result}:\n    {description!r}\n"
    if len({len(signature.results) for signature in signatures}) == 1 and all(
            signature.least_results == len(signature.results) for signature in signatures):
        return text
    return f"@_overload\n{text}@_overload\n{start}, outputs: _int) -> _Signals: ...\n"


def main(folder: Path) -> None:
    # A bare package stands in for the real one, so that building does not need NumPy.
    sys.modules["orchard"] = types.ModuleType("orchard")
    sys.modules["orchard"].__path__ = [str(folder)]
    module = importlib.import_module("orchard._catalogue")
    supported = module.catalogue().supported
    (folder / "opcodes.pyi").write_text("\n".join([
        HEAD, f"__all__ = {module.starred()!r}\n",
        *(function(name, one, module.usage(name)) for name, one in supported.items())]),
        encoding="utf-8")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
