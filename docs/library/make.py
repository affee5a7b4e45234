#!/usr/bin/python3
"""Writes docs/library.md and its pictures, from the entries of library/ themselves.

Run it after `make build`, whenever an entry changes. It needs NumPy, soundfile and Pillow.
"""
import argparse
import io
import json
import os
import re
import subprocess
import sys
import tempfile
import textwrap
from pathlib import Path
from typing import Any

import numpy as np
import soundfile
from PIL import Image

ROOT = Path(__file__).resolve().parents[2]
ORCHARD = Path(os.environ.get("ORCHARD_BUILD", ROOT / "build")) / "bin" / "orchard"
RATE = 48000
SECONDS = 6
LONGEST_SECONDS = 12
PICTURE_BYTES = 40_000

# Start and length in seconds, string and key: four notes, and then a strummed chord.
PHRASE = [(0.2, 0.55, 1, 45), (0.8, 0.55, 2, 52), (1.4, 0.55, 3, 57), (2.0, 0.75, 3, 60)] + [
    (2.9 + 0.02 * string, 1.8, string, key) for string, key in enumerate([40, 47, 52, 55, 59, 64])]
# Start and length in seconds, and key. One at a time, so that a wind instrument can play them.
MELODY = [(0.2, 0.7, 50), (1.0, 0.7, 57), (1.8, 0.7, 62), (2.6, 0.7, 65), (3.4, 1.4, 69)]

INTRODUCTION = """\
# The library

<!-- Made by library/make.py from the entries themselves. Change those, and run it again. -->

Each entry is a file in [library/](../library) to play, render or export, and a
[node type](patches.md#libraries) under its name.

```sh
orchard render library/fuse.csd -o dry.wav
orchard render library/tube-screamer.csd -i dry.wav --set drive=0.8 -o out.wav --plot out.png
```

The pictures are from [`render --plot`](cli.md#render), with every control at its default. Effects
are given a synthetic guitar that plays four notes and a chord. "exp" marks an exponential curve.
"""

Json = dict[str, Any]


def orchard(*arguments: object) -> str:
    done = subprocess.run([str(word) for word in (ORCHARD, *arguments)], text=True,
                          capture_output=True, check=False)
    if done.returncode != 0:
        sys.exit(done.stderr.strip() or f"{ORCHARD} failed")
    return done.stdout


def read_text(path: Path) -> str:
    return path.read_text(encoding="utf-8-sig")


def description(entry: Path) -> str:
    """A patch's "about", or what stands before a document's first section."""
    if entry.suffix == ".orchard":
        header = json.loads(read_text(entry)).get("about", "")
    else:
        header = re.split(r"^\s*<\w+>", read_text(entry), maxsplit=1, flags=re.M)[0]
    if not header.strip():
        sys.exit(f"{entry}: it has no description")
    return " ".join(header.split())


def remark(entry: Path, port: str) -> str:
    """The comment on a channel's declaration. A patch's port is followed to its document."""
    if entry.suffix != ".orchard":
        declaration = rf'\b(?:chn_[kS]|chnexport)\s+"{re.escape(port)}"[^;\n]*;(.*)'
        found = re.search(declaration, read_text(entry))
        return found[1].strip() if found else ""
    patch = json.loads(read_text(entry))
    name, _, inner = patch.get("expose", {}).get(port, port).partition(".")
    node = patch["nodes"].get(name, {})
    files = [entry.parent / node["file"]] if "file" in node else []
    files += [entry.parent / (node.get("type", "") + suffix) for suffix in (".orchard", ".csd")]
    for file in files:
        if file.suffix in (".orchard", ".csd") and file.is_file() and file != entry:
            return remark(file, inner)
    return ""


def offered(entry: Path, ports: list[Json]) -> list[Json]:
    """A patch's exposed ports, if it has any. Otherwise, all controls and strings."""
    exposed = [port for port in ports if "." not in port["address"]]
    if entry.suffix == ".orchard" and exposed:
        return [port for port in exposed if port["kind"] != "audio"]
    return [port for port in ports if port["kind"] == "control" or port.get("carries") == "text"]


def control_row(entry: Path, port: Json) -> str:
    name = port["name"] if entry.suffix != ".orchard" else port["address"]
    is_output = port["direction"] == "out"
    span = [port["carries"]] if "carries" in port else []
    if "min" in port:
        span.append(f"{port['min']:g} to {port['max']:g} {port.get('unit', '')}".strip())
    span += {"exponential": ["exp"], "integer": ["whole"]}.get(port.get("curve", ""), [])
    span += ["output"] if is_output else []
    default = f"{port['default']:g}" if "default" in port and not is_output else ""
    said = remark(entry, name) or ", ".join(port.get("choices", []))
    cells = [f"`{name}`", ", ".join(span), default, said.replace("|", "\\|")]
    return "|" + "|".join(f" {cell} " if cell else " " for cell in cells) + "|"


def pluck(key: int, seconds: float) -> np.ndarray:
    """A string plucked near the bridge, whose higher partials die sooner, and then damped."""
    time = np.arange(round(seconds * RATE)) / RATE
    hertz = 440 * 2 ** ((key - 69) / 12)
    sound = sum(np.sin(0.57 * n) / n ** 1.3 * np.exp(-time * (1 + n * hertz / 700))
                * np.sin(2 * np.pi * n * hertz * time) for n in range(1, int(6000 / hertz)))
    edges = np.clip(np.minimum(time / 0.003, (seconds - time) / 0.08), 0, 1)
    return 0.25 * sound * np.sin(np.pi / 2 * edges) ** 2


def write_guitar(path: Path, channels: int) -> None:
    """With six channels, each string has its own."""
    strings = np.zeros((SECONDS * RATE, 6))
    for start, seconds, string, key in PHRASE:
        sound = pluck(key, seconds) * (0.5 if seconds > 1 else 1)
        strings[round(start * RATE):][:len(sound), string] += sound
    soundfile.write(path, strings if channels == 6 else strings.sum(axis=1), RATE, subtype="FLOAT")


def write_notes(path: Path, port: str) -> None:
    commands = [{"at": start + late, "op": "midi", "port": port, "bytes": [status, key, 100]}
                for start, seconds, key in MELODY for late, status in ((0, 144), (seconds, 128))]
    path.write_text("".join(json.dumps(command) + "\n" for command in commands))


def render(entry: Path, info: Json, folder: Path) -> str:
    """Leaves plot.png in `folder`, from the first stimulus that makes a sound, and names that."""
    keyboards = [port["address"] for port in info["ports"]
                 if port.get("carries") == "midi" and port["direction"] == "in"]
    keyboards.sort(key=lambda address: "." in address)
    stimuli: list[tuple[str, list[object]]] = []
    if info["channels"]["in"] > 0:
        write_guitar(folder / "guitar.wav", info["channels"]["in"])
        stimuli.append(("on the guitar", ["-i", folder / "guitar.wav"]))
    else:
        stimuli.append(("by itself", []))
    if keyboards:
        write_notes(folder / "notes.jsonl", keyboards[0])
        notes = ("playing five notes", ["--events", folder / "notes.jsonl"])
        # A patch that exposes a keyboard is meant to be played, even if it breathes at rest.
        is_offered = entry.suffix == ".orchard" and "." not in keyboards[0]
        stimuli.insert(0 if is_offered else 1, notes)
    for name, flags in stimuli:
        seconds = SECONDS if info["endless"] else LONGEST_SECONDS
        orchard("render", entry, "-o", folder / "out.wav", "--plot", folder / "plot.png",
                "--rate", RATE, "--seconds", seconds, "--threads", 1, *flags)
        if np.abs(soundfile.read(folder / "out.wav")[0]).max(initial=0) > 1e-3:
            return name
    sys.exit(f"{entry}: no stimulus makes it sound")


def shrink(plot: Path) -> bytes:
    """As WebP, at the best quality that fits: a PNG of noise is several times too large."""
    picture = Image.open(plot).convert("RGB")
    for options in [{"lossless": True}, *({"quality": quality} for quality in range(90, 0, -10))]:
        packed = io.BytesIO()
        picture.save(packed, "WEBP", **options)
        if packed.tell() <= PICTURE_BYTES:
            return packed.getvalue()
    sys.exit(f"{plot}: it does not fit in {PICTURE_BYTES} bytes")


def wrap(text: str) -> str:
    return textwrap.fill(text, 100, break_on_hyphens=False, break_long_words=False)


def section(entry: Path, pictures: Path) -> str:
    info = json.loads(orchard("inspect", entry, "--json"))
    with tempfile.TemporaryDirectory() as folder:
        stimulus = render(entry, info, Path(folder))
        (pictures / f"{entry.stem}.webp").write_bytes(shrink(Path(folder) / "plot.png"))
    channels = info["channels"]
    parts = [f"## {entry.stem}", wrap(description(entry)),
             f"[{entry.name}](../library/{entry.name}): {channels['in']} in, {channels['out']} out."
             f" Pictured {stimulus}.",
             f"![The waveform and spectrogram of {entry.stem}](library/{entry.stem}.webp)"]
    rows = [control_row(entry, port) for port in offered(entry, info["ports"])]
    if rows:
        heading = ["| Port | Range | Default | |", "| --- | --- | --- | --- |"]
        parts.append("\n".join(heading + rows))
    return "\n\n".join(parts) + "\n"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--library", type=Path, default=ROOT / "library")
    parser.add_argument("--docs", type=Path, default=ROOT / "docs")
    options = parser.parse_args()
    entries = sorted((path for path in options.library.iterdir()
                      if path.suffix in (".csd", ".orchard")), key=lambda path: path.stem)
    pictures = options.docs / "library"
    pictures.mkdir(parents=True, exist_ok=True)
    index = ["| Entry | |", "| --- | --- |"]
    for entry in entries:
        summary = re.split(r"\. |\.$", description(entry))[0]
        index.append(f"| [{entry.stem}](#{entry.stem}) | {summary} |")
    sections = [section(entry, pictures) for entry in entries]
    (options.docs / "library.md").write_text(
        "\n".join([INTRODUCTION, "\n".join(index) + "\n", *sections]), encoding="utf-8")
    for picture in pictures.glob("*.webp"):
        if picture.stem not in {entry.stem for entry in entries}:
            picture.unlink()


if __name__ == "__main__":
    main()
