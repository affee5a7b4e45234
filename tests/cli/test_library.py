import json
import os
import re
import shutil
import sys

import numpy as np
import pytest
from PIL import Image

from support import (BUILD, LIBRARY, ROOT, centroid, events, midi_file, noise, orchard, render, rms,
                     run, run_entry, spectrum, succeed, write)

ENTRIES = sorted(path for path in LIBRARY.iterdir() if path.suffix in (".csd", ".orchard"))


def test_wind_grows_louder_and_brighter_with_its_speed(tmp_path):
    winds = [render(tmp_path, LIBRARY / "wind.csd", "--seconds", 4, "--set", f"speed={speed}")
             for speed in (0.1, 0.5, 1)]
    for calm, strong in zip(winds, winds[1:]):
        assert rms(strong) > 1.5 * rms(calm)
        assert centroid(strong[:, 0]) > 1.5 * centroid(calm[:, 0])
    assert np.abs(winds[-1]).max() < 1
    assert abs(np.corrcoef(winds[1].T)[0, 1]) < 0.2


def test_the_sweep_opens_over_its_time_and_starts_again_at_play(tmp_path):
    out = render(tmp_path, LIBRARY / "sweep.csd", "-i", write(tmp_path / "in.wav", noise(144000)),
                 "--set", "from=200", "--set", "to=3200", "--set", "time=1", "--set", "q=20",
                 "--events", events(tmp_path / "e", {"at": 2, "op": "trigger", "port": "play"}))
    for seconds, cutoff in [(0.25, 400), (0.5, 800), (0.75, 1600), (1.5, 3200), (2.5, 800)]:
        middle = int(seconds * 48000)
        assert centroid(out[middle - 2048:middle + 2048, 0]) == pytest.approx(cutoff, rel=0.12)


def test_the_tremolo_follows_its_closed_form(tmp_path):
    out = render(tmp_path, LIBRARY / "tremolo.csd",
                 "-i", write(tmp_path / "in.wav", np.ones((48000, 2))),
                 "--set", "rate=3", "--set", "depth=0.8", "--set", "spread=0.25")
    cycles = 3 * np.arange(48000)[:, None] / 48000 - [0, 0.25]
    assert np.abs(out - (1 - 0.4 * (1 - np.cos(2 * np.pi * cycles)))).max() < 1e-5


def test_the_bomb_explodes_on_the_frame_that_its_fuse_ends(tmp_path):
    fuse = render(tmp_path, LIBRARY / "fuse.csd", "--set", "time=0.5")
    blast = render(tmp_path, LIBRARY / "explosion.csd")
    assert (len(fuse), len(blast)) == (24000, 120000)
    assert rms(blast[:9600]) > 5 * rms(fuse) and centroid(fuse[:, 0]) > 5 * centroid(blast[:, 0])
    assert np.abs(blast).max() < 1 and np.abs(blast[-10:]).max() < 1e-4
    bomb = render(tmp_path, LIBRARY / "bomb.orchard", "--set", "fuse-time=0.5")
    assert np.array_equal(bomb, np.concatenate([fuse, blast]))
    early = render(tmp_path, LIBRARY / "bomb.orchard", "--set", "fuse-time=0.5", "--events",
                   events(tmp_path / "e", {"at": 1001 / 48000, "op": "trigger", "port": "explode"}))
    assert np.array_equal(early, np.concatenate([fuse[:1001], blast]))


def test_the_supersaw_plays_detuned_notes_that_echo(tmp_path):
    flags = LIBRARY / "supersaw.orchard", "--midi", midi_file(tmp_path / "a.mid")
    out = render(tmp_path, *flags)
    frequencies, levels = spectrum(out[13000:24000, 0])
    assert frequencies[np.argmax(levels)] == pytest.approx(440, rel=0.015)
    assert abs(np.corrcoef(out[13000:24000].T)[0, 1]) < 0.99
    dry = render(tmp_path, *flags, "--set", "echo=0")
    assert rms(out[72000:96000]) > 1e-3 > 1000 * rms(dry[72000:96000])


@pytest.mark.parametrize("name", ["wind.csd", "tremolo.csd", "tube-screamer.csd"])
def test_a_stray_midi_note_does_not_start_a_second_copy(tmp_path, name):
    note = {"at": 0.05, "op": "midi", "port": "midi", "bytes": [144, 60, 100]}
    assert np.array_equal(run_entry(tmp_path, name, noise(9600), commands=[note]),
                          run_entry(tmp_path, name, noise(9600)))


def sections(page):
    return dict(re.findall(r"^## (\S+)\n(.*?)(?=^## |\Z)", page.read_text(), re.M | re.S))


def test_the_page_lists_the_library_and_no_more():
    assert set(sections(ROOT / "docs/library.md")) == {entry.stem for entry in ENTRIES}


@pytest.mark.parametrize("entry", ENTRIES, ids=lambda path: path.name)
def test_the_page_has_each_entrys_controls_and_a_small_picture(entry):
    section = sections(ROOT / "docs/library.md").get(entry.stem)
    assert section, "run docs/library/make.py"
    picture = ROOT / "docs" / re.search(r"!\[.+\]\((.+)\)", section)[1]
    assert picture.stat().st_size <= 40_000 and Image.open(picture).width == 840
    for port in json.loads(succeed(orchard("inspect", entry, "--json")).stdout)["ports"]:
        if "min" in port and (entry.suffix == ".csd" or "." not in port["address"]):
            assert f"| `{port['name']}` | {port['min']:g} to {port['max']:g}" in section


def test_the_pages_script_finds_a_stimulus_for_entries_that_it_has_never_seen(tmp_path):
    (tmp_path / "new").mkdir()
    shutil.copy(LIBRARY / "split-sideband.csd", tmp_path / "new/keys.csd")
    for name, about, node, wires in [
            ("echo", "An echo. More.", "delay", [["input.out", "it.in"]]),
            ("saw", "A saw with an input that it ignores.", "synth", []),
            ("hiss", "A hiss.", "noise", [])]:
        (tmp_path / f"new/{name}.orchard").write_text(json.dumps({
            "orchard": 1, "about": about, "nodes": {"it": {"type": node}},
            "channels": {"in": int(name != "hiss"), "out": 1},
            "connections": [*wires, ["it.out:0", "output.in"]]}))
    succeed(run(sys.executable, ROOT / "docs/library/make.py", "--library", tmp_path / "new",
                "--docs", tmp_path, env={**os.environ, "ORCHARD_BUILD": str(BUILD)}))
    page = sections(tmp_path / "library.md")
    assert {name: re.search(r"Pictured (.+)\.", text)[1] for name, text in page.items()} == {
        "echo": "on the guitar", "hiss": "by itself", "keys": "playing five notes",
        "saw": "playing five notes"}
    assert "| `attack` | 0.002 to 2, exp | 0.01 | seconds |" in page["keys"]
    assert "UniqueID" not in page["keys"]
    assert "| `it.feedback` | 0 to 0.99 | 0.4 | |" in page["echo"]
    assert "| [echo](#echo) | An echo |" in (tmp_path / "library.md").read_text()
    assert len(list((tmp_path / "library").glob("*.webp"))) == 4
