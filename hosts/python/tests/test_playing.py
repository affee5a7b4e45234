"""Playing on a clock, and against a real JACK server. The manual's snippets run here too."""
import ctypes
import re
import signal
import sys
import time

import numpy as np
import pytest

import orchard
from orchard import Error, Patch, SoundWarning, control, wire
from orchard import opcodes as op
from live import connect, record_jack, running, wait_for
from support import ROOT, STEADY, csd, pitch, rms, run, succeed


def beep(f):
    return op.vco2(0.5, op.linseg(f, 0.1, 2 * f)) * op.linsegr(1, 1, 1, 0.02, 0)


def test_it_keeps_real_time_and_plays_what_it_renders():
    patch = Patch()
    patch.schedule(beep(400) * control("level", 1), 0.1, 0.3)
    patch.set("level", 0.5, at=0.2, ramp=0.05)
    began = time.monotonic()
    patch.play(device="none", record=True).wait()
    assert time.monotonic() - began > 0.4 and not patch.is_playing
    (heard, rate), rendered = patch.recording, patch.render()
    assert rate == 48000 and rendered.any() and not heard[len(rendered):].any()
    np.testing.assert_array_equal(heard[:len(rendered)], rendered)


def test_notes_that_are_scheduled_while_it_plays_are_exact_and_are_kept():
    patch = Patch()
    patch.play(device="none", record=True)
    time.sleep(0.05)
    start = patch.time + 0.5
    for step in range(3):
        patch.schedule(beep(op.cpsmidinn(60 + step)), start + step * 0.11, 0.1)
    patch.schedule(beep(100), start + 0.3, 0.1).remove()
    patch.wait()
    rendered = patch.render()
    assert rendered.any()
    np.testing.assert_array_equal(patch.recording[0][:len(rendered)], rendered)


def test_a_note_that_is_released_at_once_still_sounds_and_ends():
    patch = Patch()
    with patch.play(device="none", record=True):
        wait_for(lambda: patch.time > 0.02)
        patch.schedule(beep(400)).release()
        until = patch.time + 0.3
        wait_for(lambda: patch.time > until)
    assert patch.recording[0].any() and not patch.recording[0][-4800:].any()


def test_edits_are_heard_without_a_click_and_outlast_the_performance(tmp_path):
    patch = Patch(csd(tmp_path / "a.csd", STEADY, "i1 0 z 0.25"))
    with patch.play(device="none", record=True):
        wait_for(lambda: patch.time > 0.02)
        patch.set("x", 0.25, ramp=0.05)
        wait_for(lambda: patch["x"] == 0.25)
        with pytest.raises(Error, match="no node"):
            patch.remove("nothing")
        with pytest.raises(Error, match="while it plays"):
            patch.command({"op": "undo"})
        patch.add("more", "a.csd")
        patch.connect("more.out", "output.in")
        wait_for(lambda: patch.recording[0][-1, 0] == 0.75)
    heard = patch.recording[0][:, 0]
    assert (heard[0], heard[-1]) == (0.25, 0) and np.abs(np.diff(heard)).max() < 0.004
    assert set(patch.render(0.01).flat) == {0.75}


def test_values_and_probes_are_read_while_it_plays():
    sine, level = op.poscil(0.5, 3000), control("level", 1) * 2
    patch = Patch()
    note = patch.schedule(sine * level)
    with patch.play(device="none"):
        patch["level"] = 0.25
        assert patch[note[level]] == 0.5
        wait_for(lambda: patch.probe(note[sine])[:2].any())
        assert pitch(patch.probe(note[sine])) == 3000


def test_the_sound_goes_on_while_python_is_blocked():
    patch = Patch(op.poscil(0.5, 440))
    with patch.play(device="none"):
        before = patch.time
        ctypes.PyDLL(None).usleep(500000)  # holds the interpreter's lock
        assert patch.time - before > 0.25


def test_seconds_end_it_and_it_plays_again():
    patch = Patch(op.poscil(0.5, 440))
    for _ in range(2):
        patch.play(0.05, device="none", record=True)
        wait_for(lambda: not patch.is_playing)
        np.testing.assert_array_equal(patch.recording[0], patch.render(0.05))


def test_an_error_while_playing_warns_and_wait_raises_it(tmp_path):
    piece = csd(tmp_path / "a.csd", "instr 1\na1 oscil 1, 1, 77\nendin", "i1 0.05 9")
    with pytest.warns(SoundWarning, match="INIT ERROR"), pytest.raises(Error, match="a.csd:7"):
        orchard.play(piece, device="none").wait()


def test_a_slow_document_counts_dropouts(tmp_path):
    slow = "instr 1\nk1 = 0\nwhile k1 < 3000000 do\nk1 += 1\nod\nendin"
    patch = orchard.play(csd(tmp_path / "a.csd", slow, "i1 0 9"), 0.01, device="none")
    patch.wait()
    assert patch.dropouts > 0


SCRIPT = """import orchard
patch = orchard.play(orchard.opcodes.poscil(.5, 441), device="%s")
print("playing", flush=True)
"""


def test_python_can_exit_or_be_interrupted_while_it_plays(tmp_path):
    assert succeed(run(sys.executable, "-c", SCRIPT % "none")).stderr == ""
    with running(tmp_path / "log", sys.executable, "-c", SCRIPT % "none" + "patch.wait()") as child:
        wait_for(lambda: "playing" in (tmp_path / "log").read_text())
        child.send_signal(signal.SIGINT)
        assert child.wait(10) == -signal.SIGINT
    assert (tmp_path / "log").read_text().endswith("KeyboardInterrupt\n")


def test_jack_hears_it_and_its_edits_at_the_servers_rate(tmp_path, jack):
    assert "jack:system" in orchard.devices()
    patch = Patch(op.poscil(0.5, control("pitch", 441)))
    with pytest.raises(Error, match="did you mean 'jack:system'"):
        patch.play(device="jack:sistem")
    with patch.play(device="jack"):
        first = record_jack(tmp_path, "orchard:outport 1", 1)
        patch["pitch"] = 882
        second = record_jack(tmp_path, "orchard:outport 0", 1)
    assert [pitch(first, 44100), pitch(second, 44100)] == pytest.approx([441, 882], abs=1)
    assert rms(second[2048:]) == pytest.approx(0.5 / np.sqrt(2), rel=0.02)
    assert "orchard" not in run("jack_lsp").stdout


def test_jack_audio_goes_in(tmp_path, jack):
    patch = Patch(wire("input.out") / 2, inputs=1)
    with patch.play(device="jack", record=True), running(
            tmp_path / "metro.log", "jack_metro", "-b", 240, "-f", 1000, "-A", 0.8, "-D", 200):
        connect("metro:240_bpm", "orchard:inport 0")
        time.sleep(0.7)
    heard, rate = patch.recording
    assert rate == 44100 and pitch(heard[:, 0], rate) == pytest.approx(1000, abs=5)
    assert np.abs(heard).max() == pytest.approx(0.4, abs=0.01)


def test_losing_the_server_raises(tmp_path, jack):
    with running(tmp_path / "log", sys.executable, "-c", SCRIPT % "jack" + "patch.wait()") as child:
        wait_for(lambda: "playing" in (tmp_path / "log").read_text())
        jack.terminate()
        assert child.wait(20) == 1
    assert "orchard.Error: the audio device has gone" in (tmp_path / "log").read_text()


def test_the_manuals_snippets(tmp_path, jack):
    guide = (ROOT / "docs/guides/python.md").read_text()
    snippets = re.findall(r"```python\n(.*?)```", guide, re.DOTALL)
    names = {}
    for snippet in snippets:
        exec(snippet, names)
    assert names["rate"] == 44100 and 200 < pitch(names["audio"][:, 0], 44100) < 360
    assert len(list(tmp_path.glob("*.orchard"))) == 3
