#!/usr/bin/python3
"""Writes the pages of this folder, from the program, the headers and the Python package.

`make docs` builds what it needs and runs it.
"""
import argparse
import importlib
import inspect
import json
import os
import re
import subprocess
import sys
import tempfile
import wave
from pathlib import Path
from typing import Any, Callable, Iterator

import headers
from markup import cell, prose, table

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("ORCHARD_BUILD", ROOT / "build")).resolve()

Json = dict[str, Any]


def run(program: str, *arguments: object) -> str:
    done = subprocess.run([str(word) for word in (BUILD / "bin" / program, *arguments)],
                          text=True, capture_output=True, check=False)
    if done.returncode != 0:
        sys.exit(done.stderr.strip() or f"{program} failed")
    return done.stdout


def help_rows(text: str, *titles: str) -> list[list[str]]:
    """The two columns of these parts of a `--help`. A long left one has a line to itself."""
    parts = re.findall(rf"^(?:{'|'.join(titles)}):\n((?: .*\n)+)", text, re.M)
    return [[name, said] for name, said in re.findall(
        r"^  (\S.*?)(?: {2,}|(?<=^.{29}) |\n {3,}|$)(.*)", "".join(parts), re.M)]


def command_line() -> Iterator[str]:
    yield "# Flags"
    yield "What `--help` says. [cli.md](../cli.md) explains how the commands behave."
    for name, about in help_rows(run("orchard", "--help"), "Subcommands"):
        text = run("orchard", name, "--help")
        usage = re.findall(r"^Usage: (.*)", text, re.M)[0]
        yield f"## {name}"
        yield f"`{usage}`: {about[0].lower()}{about[1:]}."
        rows = []
        for flag, said in help_rows(text, "Positionals", "Options"):
            flag, _, excluded = flag.partition(" Excludes: ")
            said += ". Required" * ("REQUIRED" in flag) + ". Repeatable" * flag.endswith("...")
            said += f". Not with `{excluded}`" * bool(excluded)
            flag = re.sub(r" REQUIRED| \.\.\.$|:(?={)", "", flag).replace(",-", ", -")
            if not flag.endswith("--help"):
                rows.append([f"`{flag}`", said])
        if rows:
            yield table(["Argument", ""], rows)


def ports_of(device: str, has_file: bool) -> list[Json]:
    """With no options, or if it cannot do without a file, a second of silence."""
    with tempfile.TemporaryDirectory() as folder:
        with wave.open(f"{folder}/second.wav", "wb") as sound:
            sound.setparams((1, 2, 48000, 0, "NONE", ""))
            sound.writeframes(bytes(96000))
        node = {"type": device} | ({"file": "second.wav"} if has_file else {})
        patch = Path(folder) / "one.orchard"
        patch.write_text(json.dumps({"orchard": 1, "nodes": {"it": node}}))
        ports = json.loads(run("orchard", "inspect", patch, "--json"))["ports"]
    return [port for port in ports if port["address"].startswith("it.")]


def port_cells(port: Json) -> tuple[str, str, str]:
    kind = f"{port.get('carries', port['kind'])} {port['direction']}"
    if "channels" in port:
        return kind, f"{port['channels']} channel" + "s" * (port["channels"] != 1), ""
    if "min" not in port or port["direction"] == "out":
        return kind, "", ""
    span = f"{port['min']:g} to {port['max']:g} {port.get('unit', '')}".strip()
    span += {"exponential": ", exp", "integer": ", whole"}.get(port["curve"], "")
    if "choices" in port:
        span = "; ".join(f"{number}: {choice}" for number, choice in enumerate(
            port["choices"], round(port["min"])))
    return kind, span, f"{port['default']:g}"


def port_rows(ports: list[Json]) -> list[list[str]]:
    """Ports that differ only by the numbers in their names share a row."""
    alike: dict[tuple[str, ...], list[str]] = {}
    for port in ports:
        family = re.sub(r"\d+", "N", port["name"], count=1 + port["name"][0].isdigit())
        alike.setdefault((family, *port_cells(port)), []).append(f"`{port['name']}`")
    return [[", ".join(names if len(names) <= 3 else [*names[:2], "…", names[-1]]), *key[1:]]
            for key, names in alike.items()]


def option_row(name: str, option: Json) -> list[str]:
    if "choices" in option:
        choices = [f"`{choice}`" for choice in option["choices"]]
        return [f"`{name}`", "option", ", ".join(choices), choices[0]]
    span = option.get("takes") or f"{option['min']} to {option['max']}"
    return [f"`{name}`", "option", span, str(option.get("default", ""))]


def description_of(device: str) -> str:
    """A link to the page that says more of a device, which is one that links to its ports."""
    for page in sorted((ROOT / "docs").glob("*.md")):
        before, link, _ = page.read_text(encoding="utf-8").partition(
            f"(reference/devices.md#{device})")
        if link:
            heading = re.findall(r"^#+ (.*)", before, re.M)[-1]
            anchor = re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")
            return f" [More](../{page.name}#{anchor})"
    return ""


def devices() -> Iterator[str]:
    yield "# Ports and options"
    yield prose("""Each device as it is with no options, which can change its channels, its ranges
        and how many ports it has. The `player` has a file of one second. "exp" marks an exponential
        curve. `orchard inspect` shows the ports of any other node.""")
    for device, about in json.loads(run("orchard_device_options")).items():
        yield f"## {device}"
        yield about["summary"] + description_of(device)
        yield table(["Name", "Kind", "Range", "Default"], [
            *port_rows(ports_of(device, has_file=about["needsSound"])),
            *(option_row(*option) for option in about["options"].items())])


def c_api() -> Iterator[str]:
    yield "# The C API"
    yield ("From [orchard.h](../../include/orchard/orchard.h). "
           "The [guide to games](../guides/games.md) shows it in use.")
    yield from headers.describe(ROOT / "include/orchard/orchard.h")


def cpp_api() -> Iterator[str]:
    yield "# The C++ API"
    yield prose("""All is in the namespace `orchard`. [host.cpp](../../examples/host.cpp) plays a
        document, [device.cpp](../../examples/device.cpp) adds a device of its own, and
        [opcodes.md](../opcodes.md#c) runs single opcodes. `[control]`, `[audio]` and `[any]` name
        the [thread](../architecture.md#threads) that may make a call.""")
    for header in sorted((ROOT / "include/orchard").glob("*.hpp")):
        yield f"## {header.name}"
        yield from headers.describe(header)


def python_item(name: str, thing: Any) -> str:
    """Annotations are given as they were written."""
    if not isinstance(thing, property):
        source = " ".join(inspect.getsource(thing).split())
        rest = re.findall(r"def \w+(\(.*?\) -> .*?):", source)[0]
        name += re.sub(r"\( ?self(, )?", "(", rest).removesuffix(" -> None")
    elif thing.fget:
        name += f": {thing.fget.__annotations__['return']}"
    return "<br>\n  ".join(filter(None, [f"- `{name}`", cell(thing.__doc__ or "")]))


def python_api() -> Iterator[str]:
    sys.path.insert(0, str(BUILD / "python"))
    package = importlib.import_module("orchard")
    things = {name: getattr(package, name) for name in package.__all__}
    yield "# The Python package"
    yield "The [guide to Python](../guides/python.md) shows it in use."
    yield "## Functions"
    yield "\n".join(python_item(name, it) for name, it in things.items() if inspect.isfunction(it))
    for name, thing in things.items():
        if inspect.isfunction(thing):
            continue
        yield f"## {name}"
        yield prose(inspect.getdoc(thing) or "")
        if not inspect.isclass(thing):
            continue
        members = [f"- `{key}: {getattr(kind, '__name__', kind)}`"
                   for key, kind in inspect.get_annotations(thing).items()]
        for key, member in vars(thing).items():
            if not inspect.isfunction(member) and not isinstance(member, property):
                continue
            # The others are made by the package, not by its user.
            if key == "__init__" and name in ("Patch", "Table"):
                members.append(python_item(name, member))
            elif not key.startswith("_") or key.endswith("__") and member.__doc__:
                members.append(python_item(key, member))
        yield "\n".join(members)


PAGES: dict[str, Callable[[], Iterator[str]]] = {
    "flags.md": command_line, "devices.md": devices, "c.md": c_api, "cpp.md": cpp_api,
    "python.md": python_api}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("-o", "--output", type=Path, default=Path(__file__).parent, metavar="DIR")
    folder = parser.parse_args().output
    for name, write in PAGES.items():
        title, *parts = filter(None, write())
        mark = "<!-- Made from the code by `make docs`. Change the code, and run that again. -->"
        (folder / name).write_text("\n\n".join([title, mark, *parts]) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
