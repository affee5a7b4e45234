"""Csound's list of opcodes, and what its letters mean. docs/opcodes.md has the letters."""
import builtins
import functools
import keyword
import re
from dataclasses import dataclass

from ._c import list_opcodes

_TAKES = {letter: types for letters, types in {
    "iopqvjhmn": "i", "kOPVJzZ": "k", "ay": "a", "SW": "S", "f": "f", "x": "ak", "T": "iS",
    "U": "kiS", "M": "aki", "N": "akiS", ".?*": "akiSf"}.items() for letter in letters}
_GIVES = {letter: types for letters, types in {
    "am": "a", "kz": "k", "iI": "i", "S": "S", "fF": "f", "s": "ak", "X": "aki", "N": "akiS",
    "*": "akiSf"}.items() for letter in letters}
DEFAULTS = dict(zip("opqvjhOPVJ", (0, 1, 10, 0.5, -1, 127, 0, 1, 0.5, -1)))
REPEATED = set("mnzyWMNZ*")
OPTIONAL_RESULTS = set("mzIFXN*")


def _slots(letters: str) -> tuple[str, ...]:
    return tuple(re.findall(r".(?:\[\])?", letters))


def _types(table: dict[str, str], slot: str) -> list[str]:
    types = [letter + slot[1:] for letter in table.get(slot[0], "")]
    return types + ["a[]", "k[]", "i[]", "S[]"] if slot == "*" else types


@dataclass(frozen=True)
class Signature:
    name: str
    results: tuple[str, ...]
    arguments: tuple[str, ...]
    argument_names: tuple[str, ...]
    description: str

    @property
    def repeats(self) -> bool:
        return bool(self.arguments) and self.arguments[-1][0] in REPEATED

    @property
    def least_arguments(self) -> int:
        return sum(slot[0] not in DEFAULTS and slot[0] not in REPEATED for slot in self.arguments)

    @property
    def least_results(self) -> int:
        return sum(index == 0 or slot[0] not in OPTIONAL_RESULTS
                   for index, slot in enumerate(self.results))

    def takes(self, count: int) -> list[list[str]] | None:
        """The types that each of `count` arguments may have, if it takes so many."""
        fixed = self.arguments[:-1] if self.repeats else self.arguments
        extra = count - len(fixed)
        if count < self.least_arguments or (extra > 0 and not self.repeats):
            return None
        last = self.arguments[-1] if self.repeats else ""
        if self.repeats and not {"n": extra % 2 == 1, "y": extra > 0,
                                 "Z": extra > 0 and extra % 2 == 0}.get(last, count > 0):
            return None
        rest = ["a" if last == "Z" and index % 2 else last for index in range(extra)]
        return [_types(_TAKES, slot) for slot in [*fixed[:count], *rest]]

    def gives(self, count: int) -> list[tuple[str, ...]]:
        """The types that `count` results may have. Results with a choice all choose alike."""
        if not self.least_results <= count <= len(self.results):
            return []
        choices = [_types(_GIVES, slot) for slot in self.results[:count]]
        return [tuple(types[min(index, len(types) - 1)] for types in choices)
                for index in range(max(map(len, choices), default=1)) if all(choices)]

    def __str__(self) -> str:
        """Such as `a = vco2(k, k, i=0)`, with the manual's names where there are any."""
        words = []
        for index, slot in enumerate(self.arguments):
            types = "|".join(_types(_TAKES, slot))
            if slot[0] in REPEATED:
                words.append(("k, a" if slot == "Z" else types) + ", ...")
                break
            name = "".join(name + ": " for name in self.argument_names[index:index + 1])
            default = f" = {DEFAULTS[slot[0]]}" if slot[0] in DEFAULTS else ""
            words.append(name + types + default)
        results = ["|".join(_types(_GIVES, slot)) for slot in self.results[:self.least_results]]
        results += ["..."] * (len(self.results) > len(results))
        return f"{self.name}({', '.join(words)})" + (" -> " + ", ".join(results)) * bool(results)


@dataclass(frozen=True)
class Catalogue:
    supported: dict[str, list[Signature]]  # by the function's name
    refusals: dict[str, str]


@functools.cache
def catalogue() -> Catalogue:
    found = Catalogue({}, {})
    for entry in list_opcodes():
        name = entry["name"] + "_" * keyword.iskeyword(entry["name"])
        if not entry["supported"]:
            found.refusals[name] = entry["reason"]
        elif name.isidentifier():
            found.supported.setdefault(name, []).append(Signature(
                entry["name"], _slots(entry["out"]), _slots(entry["in"]), tuple(entry["arguments"]),
                entry["description"]))
    return found


def starred() -> list[str]:
    """The names for `import *`. They leave out Python's built-ins, such as `abs` and `int`."""
    return [name for name in catalogue().supported if not hasattr(builtins, name)]


def usage(name: str) -> list[str]:
    return list(dict.fromkeys(map(str, catalogue().supported[name])))


def describe(name: str) -> str:
    """The docstring of an opcode's function."""
    first = catalogue().supported[name][0]
    return "\n".join([first.description or f"Csound's {first.name}.", "", *usage(name)])
