"""`play` on its own clock, and against a real JACK server that each test starts."""
import json
import os
import pty
import subprocess
import termios
import time

import numpy as np
import pytest

from live import connect, interrupt, playing, record_jack, running, wait_for
from support import (ORCHARD, STEADY, SYNTH, THROUGH, csd, events, noise, orchard, pitch, read,
                     render, rms, run, succeed, write)


def test_with_no_device_it_keeps_real_time_and_records_what_render_gives(tmp_path):
    piece = csd(tmp_path / "a.csd", "instr 1\nout poscil(chnget:k(\"x\"), 300)\nendin", "i1 0 9")
    flags = ["--seconds", 0.5, "--set", "x=0.1", "--events",
             events(tmp_path / "e", {"at": 0.2, "op": "set", "port": "x", "value": 0.5})]
    began = time.monotonic()
    done = succeed(orchard("play", piece, "--audio", "none", "--record", tmp_path / "r.wav",
                           *flags))
    assert time.monotonic() - began > 0.45
    assert np.array_equal(read(tmp_path / "r.wav")[0], render(tmp_path, piece, *flags))
    assert all(word in done.stderr for word in ["peak level -6.0 dBFS", "load", "dropouts"])


def test_it_ends_with_the_score_or_the_input(tmp_path):
    succeed(orchard("play", csd(tmp_path / "a.csd", STEADY, "i1 0 0.2 0.5"), "--audio", "none",
                    "--record", tmp_path / "r.wav"))
    assert np.count_nonzero(read(tmp_path / "r.wav")[0]) == 9600
    sound = noise(9000)
    succeed(orchard("play", csd(tmp_path / "a.csd", THROUGH, "i1 0 z"), "--audio", "none",
                    "-i", write(tmp_path / "in.wav", sound), "--record", tmp_path / "r.wav"))
    assert np.array_equal(read(tmp_path / "r.wav")[0][:9000], sound)


def test_a_document_too_slow_for_real_time_counts_dropouts(tmp_path):
    slow = "instr 1\nk1 = 0\nwhile k1 < 3000000 do\nk1 += 1\nod\nendin"
    done = succeed(orchard("play", csd(tmp_path / "a.csd", slow, "i1 0 9"), "--audio", "none",
                           "--seconds", 0.02))
    assert "dropouts" in done.stderr and " 0 dropouts" not in done.stderr


def test_a_run_time_error_fails_but_keeps_the_recording(tmp_path):
    piece = csd(tmp_path / "a.csd", STEADY + "\ninstr 2\na1 oscil 1, 1, 77\nendin",
                "i1 0 9 0.5\ni2 0.1 1")
    done = orchard("play", piece, "--audio", "none", "--record", tmp_path / "r.wav")
    assert done.returncode == 1 and "a.csd:11: INIT ERROR" in done.stderr
    assert np.count_nonzero(read(tmp_path / "r.wav")[0]) == 4800


@pytest.mark.parametrize("name, flags", [("r.wav", []), ("r.wav", ["--seconds", 60]),
                                         ("r.aiff", []), ("r.flac", []), ("r.ogg", [])])
def test_a_killed_recording_is_a_valid_file(tmp_path, name, flags):
    tones = ", ".join(f"poscil(0.5, {100 * n})" for n in range(1, 9))
    piece = csd(tmp_path / "a.csd", f'instr 1\nout {tones}\nendin\ninstr 2\nprints "now\\n"\nendin',
                "i1 0 z\ni2 1 0.1", "ksmps = 32\n0dbfs = 1\nnchnls = 8")
    with playing(tmp_path, piece, "--audio", "none", "--record", tmp_path / name, *flags) as child:
        wait_for(lambda: "now\n" in (tmp_path / "log").read_text())
        time.sleep(0.1)
        child.kill()
    done = succeed(run("sox", tmp_path / name, "-e", "float", tmp_path / "copy.wav"))
    # It says that of every float WAV from libsndfile.
    assert all("extended part of fmt" in line for line in done.stderr.splitlines())
    heard = read(tmp_path / "copy.wav")[0]
    assert len(heard) > (0.3 if name == "r.ogg" else 0.75) * 48000
    turns = np.outer(np.arange(len(heard)) / 48000, range(100, 900, 100))
    expected = 0.5 * np.sin(2 * np.pi * turns)
    assert rms(heard - expected) < (0.05 if name == "r.ogg" else 1e-5)
    if name in ("r.wav", "r.aiff"):
        assert len(read(tmp_path / name)[0]) == len(heard)


def test_older_recordings_are_kept_and_a_failed_start_does_not_touch_them(tmp_path):
    def record(level, *flags):
        return orchard("play", csd(tmp_path / "a.csd", STEADY, f"i1 0 0.02 {level}"), "--audio",
                       "none", "--record", tmp_path / "r.wav", *flags)

    succeed(record(0.125))
    assert "is now r.1.wav" in succeed(record(0.25)).stderr
    succeed(record(0.5))
    assert record(1, "--set", "y=1").returncode == 1
    levels = {path.name: read(path)[0].max() for path in tmp_path.iterdir() if path.stem != "a"}
    assert levels == {"r.1.wav": 0.125, "r.2.wav": 0.25, "r.wav": 0.5}


def steady_patch(folder, **more):
    csd(folder / "a.csd", "massign 0, 0\n" + STEADY, "i1 0 z 0")
    (folder / "a.orchard").write_text(json.dumps({
        "orchard": 1, "channels": {"in": 0, "out": 1}, "connections": [["a.out", "output.in"]],
        "nodes": {"a": {"type": "csd", "file": "a.csd"}}, **more}))
    return folder / "a.orchard"


def test_keys_play_the_cue_list_and_the_terminal_is_put_back(tmp_path):
    piece = steady_patch(tmp_path, cues=[
        {"name": f"scene {n}", "commands": [{"op": "set", "port": "a.x", "value": n / 16}]}
        for n in range(1, 13)])
    keyboard, terminal = pty.openpty()
    settings = termios.tcgetattr(terminal)
    log = tmp_path / "log"
    with open(log, "w") as output:
        child = subprocess.Popen(["setsid", "--ctty", ORCHARD, "play", piece, "--audio", "none",
                                  "--record", tmp_path / "r.wav", "--seconds", "60"],
                                 stdin=terminal, stderr=output)
    try:
        wait_for(lambda: "12 cues" in log.read_text())
        wait_for(lambda: termios.tcgetattr(terminal) != settings)
        steps = {" ": 1, "\x1b[C": 2, "11\n": 11, "b": 10, "\x1b[5~": 9, "35\x7f\n": 3}
        for keys, cue in steps.items():
            os.write(keyboard, keys.encode())
            wait_for(lambda: f"cue {cue}: scene {cue}" in log.read_text())
            time.sleep(0.05)
        os.write(keyboard, b"\x03")
        assert child.wait(10) == 0
    finally:
        child.kill()
    assert termios.tcgetattr(terminal) == settings
    heard = read(tmp_path / "r.wav")[0][:-256, 0] * 16
    assert list(heard[1:][np.diff(heard) != 0]) == list(steps.values())


def test_watch_crossfades_keeps_values_and_outlives_a_broken_save(tmp_path):
    def save(text, words):
        seen = (tmp_path / "log").read_text().count(words)
        (tmp_path / "level.new").write_text(text)
        os.replace(tmp_path / "level.new", tmp_path / "level.inc")
        wait_for(lambda: (tmp_path / "log").read_text().count(words) > seen)
        time.sleep(0.2)

    (tmp_path / "level.inc").write_text("gilevel = 0.125\n")
    piece = csd(tmp_path / "a.csd", '#include "level.inc"\n' + STEADY.replace("p4", "gilevel"),
                "i1 0 z")
    with playing(tmp_path, piece, "--audio", "none", "--watch", "--set", "x=0.25",
                 "--record", tmp_path / "r.wav") as child:
        save("\ngilevel oops 1\n", "level.inc:2: ")
        save("gilevel = 0.5\n", "reloaded")
        interrupt(child)
    heard = read(tmp_path / "r.wav")[0][:-256, 0]
    assert (heard[0], heard.min(), heard[-1]) == (0.375, 0.375, 0.75)
    assert np.abs(np.diff(heard)).max() < 0.002


def test_watch_waits_for_a_document_that_starts_out_broken(tmp_path):
    piece = csd(tmp_path / "a.csd", "oops(")
    with playing(tmp_path, piece, "--audio", "none", "--watch", "--set", "x=0.25",
                 "--record", tmp_path / "r.wav") as child:
        csd(piece, STEADY, "i1 0 z 0.5")
        wait_for(lambda: "reloaded" in (tmp_path / "log").read_text())
        time.sleep(0.2)
        interrupt(child)
    assert read(tmp_path / "r.wav")[0].max() == 0.75


def test_watch_applies_only_what_has_changed_in_a_patch(tmp_path):
    def save(gain):
        (tmp_path / "a.orchard").write_text(json.dumps({
            "orchard": 1, "channels": {"in": 0, "out": 1},
            "nodes": {"a": {"type": "csd", "file": "a.csd"},
                      "g": {"type": "gain", "set": {"gain": gain}}},
            "connections": [["a.out", "g.in"], ["g.out", "output.in"]]}))

    csd(tmp_path / "a.csd", "instr 1\nout line:a(0, 100, 1)\nendin", "i1 0 z")
    save(1)
    with playing(tmp_path, tmp_path / "a.orchard", "--audio", "none", "--watch",
                 "--record", tmp_path / "r.wav") as child:
        save(2)
        wait_for(lambda: "reloaded" in (tmp_path / "log").read_text())
        time.sleep(0.2)
        interrupt(child)
    heard = read(tmp_path / "r.wav")[0][:-256, 0]
    assert heard[-1] == pytest.approx(2 * (len(heard) - 1) / 4800000)


def test_jack_is_listed_and_a_wrong_name_is_refused(tmp_path, jack):
    listed = succeed(orchard("play", "--list-devices"))
    assert "jack:system  (2 in, 2 out, 44100 Hz)" in listed.stdout and listed.stderr == ""
    done = orchard("play", csd(tmp_path / "a.csd", STEADY), "--audio", "jack:sistem")
    assert done.returncode == 1 and "did you mean 'jack:system'?" in done.stderr


def test_jack_hears_it_at_the_servers_rate_and_ctrl_c_stops_cleanly(tmp_path, jack):
    piece = csd(tmp_path / "a.csd", "instr 1\nout poscil(0.5, 441)\nendin", "i1 0 z")
    with playing(tmp_path, piece, "--audio", "jack") as child:
        heard = record_jack(tmp_path, "orchard:outport 1", 1)
        interrupt(child)
    assert pitch(heard, 44100) == pytest.approx(441, abs=1)
    assert rms(heard[2048:]) == pytest.approx(0.5 / np.sqrt(2), rel=0.02)
    assert "dropouts" in (tmp_path / "log").read_text()
    assert "orchard" not in run("jack_lsp").stdout


def test_jack_audio_goes_in(tmp_path, jack):
    piece = csd(tmp_path / "a.csd", "instr 1\nout inch(1) / 2\nendin", "i1 0 z")
    with playing(tmp_path, piece, "--audio", "jack"), running(
            tmp_path / "metro.log", "jack_metro", "-b", 240, "-f", 1000, "-A", 0.8, "-D", 200):
        connect("metro:240_bpm", "orchard:inport 0")
        heard = record_jack(tmp_path, "orchard:outport 0", 1)
    assert pitch(heard, 44100) == pytest.approx(1000, abs=5)
    assert np.abs(heard).max() == pytest.approx(0.4, abs=0.01)


def test_jack_midi_goes_in(tmp_path, jack):
    with running(tmp_path / "seq.log", "jack_midiseq", "keys", 22050, 0, 69, 20000):
        wait_for(lambda: "keys:out" in run("jack_lsp").stdout)
        with playing(tmp_path, csd(tmp_path / "a.csd", SYNTH), "--audio", "jack",
                     "--midi-in", "keys"):
            heard = record_jack(tmp_path, "orchard:outport 0", 2)
    assert pitch(heard, 44100) == pytest.approx(440, abs=3)
    assert np.abs(heard).max() == pytest.approx(64 / 400, abs=0.01)


@pytest.mark.parametrize("learns", [False, True])
def test_jack_midi_plays_the_map(tmp_path, jack, learns):
    entry = {"port": "a.x", "min": 0.125, "max": 0.5}
    if learns:
        flags = [steady_patch(tmp_path), "--events",
                 events(tmp_path / "e", {"at": 0.7, "op": "learn", **entry})]
    else:
        flags = [steady_patch(tmp_path, map=[{"note": 69, **entry}])]
    with running(tmp_path / "seq.log", "jack_midiseq", "keys", 8820, 0, 69, 2205):
        wait_for(lambda: "keys:out" in run("jack_lsp").stdout)
        with playing(tmp_path, *flags, "--audio", "jack", "--midi-in", "keys"):
            time.sleep(1.3 if learns else 0.3)
            heard = record_jack(tmp_path, "orchard:outport 0", 1)[2048:]
    assert set(np.round(heard, 4)) == {0.125, 0.5}
    assert np.mean(heard > 0.3) == pytest.approx(0.25, abs=0.1)


def test_jack_midi_comes_out_and_stopping_ends_its_notes(tmp_path, jack):
    piece = csd(tmp_path / "a.csd", "instr 1\nnoteondur 1, 72, 99, 999\nendin", "i1 0.2 999")
    dump = tmp_path / "dump.log"
    with running(dump, "stdbuf", "-oL", "jack_midi_dump", "listener"):
        wait_for(lambda: "listener:input" in run("jack_lsp").stdout)
        with playing(tmp_path, piece, "--audio", "jack", "--midi-out", "listener") as child:
            wait_for(lambda: "90 48 63" in dump.read_text())
            interrupt(child)
        wait_for(lambda: "80 48 00" in dump.read_text())
