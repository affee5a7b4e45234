"""Loading, editing, rendering and saving, against `orchard render` and closed forms."""
import ctypes
import json
import shutil

import numpy as np
import pytest

import orchard
import support
from orchard import Error, Patch, SoundWarning
from support import LIBRARY, STEADY, SYNTH, THROUGH, csd, events, noise, run, succeed, write


def same(audio, reference):
    assert reference.any() and audio.dtype == np.float32 and audio.flags.c_contiguous
    np.testing.assert_array_equal(audio, reference.astype(np.float32))


@pytest.fixture
def steady(tmp_path):
    return csd(tmp_path / "steady.csd", STEADY, "i1 0 0.1 0.25")


@pytest.mark.parametrize("name", ["bomb.orchard", "explosion.csd"])
def test_a_render_ends_where_the_command_line_does(tmp_path, name):
    same(orchard.render(LIBRARY / name), support.render(tmp_path, LIBRARY / name))


def test_a_document_keeps_its_rate_and_matches_csound(tmp_path):
    piece = csd(tmp_path / "a.csd", "instr 1\nout poscil(0.5, 441)\nendin", "i1 0 0.2",
                "ksmps = 10\n0dbfs = 1")
    piece.write_text(piece.read_text().replace("48000", "22050"))
    succeed(run("csound", "-W", "-f", "-o", "real.wav", piece))
    assert Patch(piece).sample_rate == 22050
    same(orchard.render(piece), support.read("real.wav")[0])
    assert len(Patch(piece, sample_rate=44100).render()) == 8820


def test_values_and_timed_commands_match_the_command_line_each_time(tmp_path):
    patch = Patch(LIBRARY / "wind.csd")
    patch["gust"] = np.float32(0.25)
    patch.trigger("stop", at=0.7)
    patch.set("speed", 0.9, at=0.2, ramp=0.1)
    with patch.batch(at=0.4):
        patch.add("echo", "delay", set={"time": 0.01})
        patch.connect("main.out", "echo.in")
        patch.connect("echo.out", "output.in")
    timed = events(
        tmp_path / "e", {"at": 0.2, "op": "set", "port": "speed", "value": 0.9, "ramp": 0.1},
        {"at": 0.4, "op": "add", "node": "echo", "type": "delay", "set": {"time": 0.01}},
        {"at": 0.4, "op": "connect", "from": "main.out", "to": "echo.in"},
        {"at": 0.4, "op": "connect", "from": "echo.out", "to": "output.in"},
        {"at": 0.7, "op": "trigger", "port": "stop"})
    reference = support.render(tmp_path, LIBRARY / "wind.csd", "--set", "gust=0.25", "--events",
                               timed, "--tail", 0.1)
    same(patch.render(tail=0.1), reference)
    same(patch.render(tail=0.1), reference)


def test_input_comes_through_with_latency_removed(tmp_path):
    sound = noise(5001)
    same(orchard.render(csd(tmp_path / "a.csd", THROUGH, "i1 0 z"), input=sound[:, 0]), sound)
    patch = Patch(inputs=2)
    patch.add("drive", "saturator")
    patch.connect("input.out", "drive.in")
    patch.connect("drive.out", "output.in")
    patch.save("drive.orchard")
    sound = noise(5001, 2)
    same(patch.render(input=sound.astype(np.float64), tail=0.01), support.render(
        tmp_path, "drive.orchard", "-i", write(tmp_path / "in.wav", sound), "--tail", 0.01))


def test_seconds_are_exact_and_are_needed_where_there_is_no_end(steady):
    audio = orchard.render(steady, 0.2)
    assert audio.shape == (9600, 1) and np.count_nonzero(audio) == 4800
    assert orchard.render(steady, 0).shape == (0, 1)
    with pytest.raises(Error, match="no end"):
        orchard.render(LIBRARY / "wind.csd")


def test_midi_and_score_lines(tmp_path):
    patch = Patch(csd(tmp_path / "a.csd", SYNTH + "\ninstr 2\nout upsamp(p4)\nendin"))
    patch.score("score", "i2 0 0.1 0.5")
    patch.midi("midi", b"\x90\x45\x64", at=0.25)
    patch.score("score", "e 0 0.25", at=0.5)
    audio = patch.render()[:, 0]
    assert set(audio[:4800]) == {0.5} and not audio[4800:12000].any()
    assert support.pitch(audio[12000:]) == pytest.approx(440, abs=2)
    assert len(audio) == pytest.approx(36000, abs=64)


def test_ports_and_values():
    patch = Patch(LIBRARY / "wind.csd")
    assert patch.ports["main.speed"] == orchard.Port("control", True, False, 0, 0.4, 0, 1, "")
    assert repr(patch.ports["main.out"]) == "<audio out, 2 channels>"
    assert repr(patch) == "<Patch wind.csd, 1 node>"
    with pytest.warns(SoundWarning, match="clamped") as caught:
        patch["speed"] = 7
    assert patch["speed"] == patch["main.speed"] == 1 and caught[0].filename == __file__
    with pytest.raises(Error, match="not a control"):
        patch["out"]


def test_a_saved_patch_and_its_events_can_move_with_their_files(tmp_path, steady, monkeypatch):
    patch = Patch(outputs=1)
    patch.add("a", "steady.csd", set={"x": 0.125})
    patch.connect("a.out", "output.in")
    patch.add("b", steady, at=0.05)
    patch.connect("b.out", "output.in", at=0.05)
    (tmp_path / "inner").mkdir()
    monkeypatch.chdir("inner")
    with pytest.warns(SoundWarning, match="timed commands"):
        patch.save("a.orchard")
    patch.save("a.orchard", events="a.jsonl")
    audio = patch.render()
    shutil.copytree(tmp_path / "inner", tmp_path / "moved/inner")
    steady.rename(tmp_path / "moved/steady.csd")
    monkeypatch.chdir(tmp_path)
    same(audio, support.render(tmp_path, "moved/inner/a.orchard", "--events", "inner/a.jsonl"))


def test_saving_over_the_source_keeps_unknown_keys_and_repeats_no_edit(tmp_path, steady):
    path = tmp_path / "a.orchard"
    path.write_text('{"orchard": 1, "nodes": {}, "about": "mine"}')
    patch = Patch(path)
    patch.add("a", steady)
    patch.connect("a.out", "output.in")
    patch.save(path)
    assert json.loads(path.read_text())["about"] == "mine"
    same(patch.render(), np.full((4800, 2), 0.25))


def test_a_batch_is_whole_or_nothing_and_edits_can_be_undone(steady):
    patch = Patch(steady)
    with pytest.raises(Error, match="did you mean 'main'"), patch.batch():
        patch["x"] = 0.5
        patch.connect("mian.out", "output.in")
    with pytest.raises(ZeroDivisionError), patch.batch():
        patch["x"] = 0.5
        patch["x"] = 1 / 0
    assert patch.render().max() == 0.25
    patch["x"] = 0.125
    patch.disconnect("main.out", "output.in")
    patch.command({"op": "undo"})
    assert patch.render().max() == 0.375
    patch.command({"op": "redo"})
    assert not patch.render().any()
    with pytest.raises(Error, match="nothing to redo"):
        patch.command({"op": "redo"})


def test_more_values_than_the_engines_queue_holds(steady):
    patch = Patch(steady)
    for step in range(5000):
        patch["x"] = step / 8192
    assert patch.render().max() == 0.25 + 4999 / 8192
    patch.command({"op": "undo"})
    assert patch["x"] == 4998 / 8192


def test_errors_are_exceptions_with_their_place(tmp_path, steady):
    with pytest.raises(Error, match=r"bad\.csd:7: "):
        Patch(csd(tmp_path / "bad.csd", "instr 1\noops 1\nendin"))
    with pytest.raises(Error, match=r"late\.csd:7: INIT ERROR"):
        orchard.render(csd(tmp_path / "late.csd", "instr 1\na1 oscil 1, 1, 77\nendin", "i1 0.1 1"))
    with pytest.raises(Error, match="missing.csd"):
        Patch("missing.csd")
    shell = csd(tmp_path / "shell.csd", 'i1 system_i 1, "touch ran"', "e 0.01")
    with pytest.raises(Error, match="system_i"):
        Patch(shell)
    assert not (tmp_path / "ran").exists()
    Patch(shell, allow_system=True).render()
    assert (tmp_path / "ran").exists()
    patch = Patch(steady)
    with pytest.raises(Error, match="did you mean 'stop'"):
        patch.trigger("stpo", at=1)
    patch.remove("nothing", at=0.05)
    with pytest.raises(Error, match="at 0.05 s: there is no node 'nothing'"):
        patch.render()


@pytest.mark.parametrize("kind, words, misuse", [
    (ValueError, "finite", lambda patch: patch.set("x", float("nan"))),
    (TypeError, "cannot hold", lambda patch: patch.set("x", object())),
    (ValueError, "0 or more", lambda patch: patch.set("x", 1, at=-1)),
    (ValueError, "0 or more", lambda patch: patch.render(float("inf"))),
    (TypeError, "floats", lambda patch: patch.render(input=np.zeros(9, np.int16))),
    (ValueError, "frames by channels", lambda patch: patch.render(input=np.zeros((2, 900)))),
    (ValueError, "null", lambda patch: patch["x\0y"]),
    (ValueError, "orchard", lambda patch: patch.save("steady.csd")),
    (Error, "nowhere", lambda patch: patch.save("nowhere/a.orchard")),
    (Error, "commands", lambda patch: patch.command({"op": "batch"})),
    (Error, "op", lambda patch: patch.command({})),
    (Error, "playing", lambda patch: patch.probe("x")),
    (Error, "sample rate", lambda patch: Patch(sample_rate=5)),
])
def test_misuse_is_refused_and_changes_nothing(steady, kind, words, misuse):
    patch = Patch(steady)
    with pytest.raises(kind, match=words):
        misuse(patch)
    same(patch.render(), np.full((4800, 1), 0.25))


def test_an_exposed_name_reaches_its_port_until_it_is_withdrawn():
    patch = orchard.Patch(support.LIBRARY / "wind.csd")
    patch.expose("force", "main.speed")
    patch["force"] = 0.75
    assert patch["main.speed"] == 0.75
    patch.expose("force", None)
    with pytest.raises(orchard.Error, match="force"):
        patch.set("force", 0.5)


def test_printing_reaches_stdout_once(tmp_path, capsys):
    orchard.render(csd(tmp_path / "a.csd", 'instr 1\nprints "héllo\\n"\nendin', "i1 0 0.01"))
    assert capsys.readouterr().out == "héllo\n"


def test_the_structures_are_laid_out_as_the_header_has_them(tmp_path):
    names = {"Config": "config", "Info": "info", "Progress": "progress", "PortInfo": "port_info",
             "Notice": "notice"}
    lines = ['#include "orchard/orchard.h"']
    for own, name in names.items():
        struct = getattr(orchard._c, own)
        lines.append(f"_Static_assert(sizeof(orchard_{name}) == {ctypes.sizeof(struct)}, \"\");")
        lines += [f"_Static_assert(offsetof(orchard_{name}, {field}) == "
                  f"{getattr(struct, field).offset}, \"\");" for field, _ in struct._fields_]
    (tmp_path / "a.c").write_text("\n".join(lines))
    succeed(run("cc", "-fsyntax-only", "-I", support.ROOT / "include", "a.c"))
