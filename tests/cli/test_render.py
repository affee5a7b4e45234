import json
import os
import pty
import resource
import signal
import subprocess
import time

import numpy as np
import pytest
import soundfile

from support import (ORCHARD, STEADY, SYNTH, THROUGH, csd, events, midi_file, noise, orchard,
                     pitch, read, render, run, succeed, write)

PIECE = """
gisine ftgen 0, 0, 4096, 10, 1, 0.3
instr 1
  aenv linen p4, 0.01, p3, 0.05
  asaw vco2 k(aenv), p5, p6, 0.3
  aleft, aright reverbsc moogladder(asaw, 2000, 0.5), oscili(aenv, p5, p7) + rand:a(300), .8, 9000
  outs aleft, aright
endin"""
PIECE_SCORE = ("f1 0 1024 21 1\nt 0 90\ni1 0 .4 9000 220 0 1\ni1 + . . 330 2\n"
               "s\ni1 0 .3 5000 110 12 1")


def with_csound(folder, *arguments):
    succeed(run("csound", "-d", "-W", "-f", "-o", folder / "reference.wav", *arguments))
    return read(folder / "reference.wav")[0]


@pytest.mark.parametrize("block", [1, 37, 4096])
def test_matches_the_csound_command_sample_for_sample(tmp_path, block):
    piece = csd(tmp_path / "a.csd", PIECE, PIECE_SCORE, "ksmps = 20\nnchnls = 2")
    expected = with_csound(tmp_path, piece)
    assert np.abs(expected).max() > 0.1
    assert np.array_equal(render(tmp_path, piece, "--block", block), expected)


def test_an_orchestra_and_score_match_it_at_another_rate(tmp_path):
    (tmp_path / "a.orc").write_text("sr = 44100\nksmps = 20\nnchnls = 2\n" + PIECE)
    (tmp_path / "a.sco").write_text(PIECE_SCORE)
    expected = with_csound(tmp_path, "-r", 32000, tmp_path / "a.orc", tmp_path / "a.sco")
    assert np.array_equal(render(tmp_path, tmp_path / "a.orc", "--rate", 32000), expected)
    assert read(tmp_path / "out.wav")[1] == 32000


def test_a_midi_file_plays_as_it_does_in_csound(tmp_path):
    synth = csd(tmp_path / "a.csd", SYNTH, "f 0 1.25", "ksmps = 48\n0dbfs = 1")
    song = midi_file(tmp_path / "a.mid")
    got = render(tmp_path, synth, "--midi", song)
    assert pitch(got[36000:48000, 0]) == 880
    assert np.array_equal(got, with_csound(tmp_path, "-F", song, synth))


def test_a_midi_file_ends_an_endless_document(tmp_path):
    flags = csd(tmp_path / "a.csd", SYNTH), "--midi", midi_file(tmp_path / "a.mid")
    assert len(render(tmp_path, *flags)) == 3 * 48000
    assert len(render(tmp_path, *flags, "--tail", 0.5)) == 72000


def test_two_renders_are_the_same_file(tmp_path):
    piece = csd(tmp_path / "a.csd", STEADY, "i1 0 0.1 0.5")
    succeed(orchard("render", piece, "-o", tmp_path / "1.wav"))
    time.sleep(1.1)
    succeed(orchard("render", piece, "-o", tmp_path / "2.wav"))
    assert (tmp_path / "1.wav").read_bytes() == (tmp_path / "2.wav").read_bytes()


@pytest.mark.parametrize("block", [37, 256])
def test_input_comes_out_with_its_latency_removed(tmp_path, block):
    sound = noise(1001)
    got = render(tmp_path, csd(tmp_path / "a.csd", THROUGH, "i1 0 3600"),
                 "-i", write(tmp_path / "in.wav", sound, 22050), "--block", block)
    assert np.array_equal(got, sound)
    assert read(tmp_path / "out.wav")[1] == 22050


def test_input_at_another_rate_is_resampled(tmp_path):
    def sine(rate):
        return 0.5 * np.sin(2 * np.pi * 1000 * np.arange(rate) / rate)
    got = render(tmp_path, csd(tmp_path / "a.csd", THROUGH, "i1 0 9"), "--rate", 48000,
                 "-i", write(tmp_path / "in.wav", sine(44100), 44100))[:, 0]
    assert len(got) == 48000
    assert np.abs(got - sine(48000))[1000:-1000].max() < 1e-5


def test_the_end_is_the_scores_or_the_inputs_and_seconds_is_only_a_limit(tmp_path):
    piece = csd(tmp_path / "a.csd", THROUGH, "i1 0 0.5")
    short = write(tmp_path / "short.wav", noise(1000))
    assert len(render(tmp_path, piece, "--seconds", 9)) == 24000
    assert len(render(tmp_path, piece, "--seconds", 0.1001)) == 4805
    assert len(render(tmp_path, piece, "-i", write(tmp_path / "long.wav", noise(50000)))) == 24000
    assert len(render(tmp_path, piece, "-i", short, "--tail", 0.1)) == 5800
    assert len(render(tmp_path, piece, "-i", write(tmp_path / "empty.wav", noise(0)))) == 0


@pytest.mark.parametrize("block", [1, 37, 65536])
def test_events_land_on_their_frames_and_keep_the_render_going(tmp_path, block):
    script = events(tmp_path / "e.jsonl",
                    {"at": 0.03001, "op": "trigger", "port": "main.play"},
                    {"at": 0.002, "op": "set", "port": "main.x", "value": 0.25},
                    {"at": 0.0051, "op": "trigger", "port": "stop"},
                    {"at": 0.04, "op": "score", "port": "main.score", "text": "i 1 0 0.004 0.125"})
    got = render(tmp_path, csd(tmp_path / "a.csd", STEADY, "i1 0 0.02 0.5"),
                 "--events", script, "--block", block)[:, 0]
    expected = np.zeros(2400)
    expected[:96], expected[96:245], expected[1440:] = 0.5, 0.75, 0.75
    expected[1920:2112] += 0.375
    assert np.array_equal(got, expected)


def test_more_events_at_once_than_the_usual_queue_holds(tmp_path):
    # All are sent at once, but start 100 at a time and the last first: Csound walks a sorted list
    # for each note, which would take it seconds if they started together.
    notes = [{"at": 0, "op": "score", "port": "score", "text": f"i 1 {step / 500} 0.002 0.0001"}
             for step in reversed(range(90)) for _ in range(100)]
    got = render(tmp_path, csd(tmp_path / "a.csd", STEADY, "f 0 0.18"),
                 "--events", events(tmp_path / "e.jsonl", *notes))
    assert got[:, 0] == pytest.approx(np.full(90 * 96, 100 * 0.0001))


def test_an_endless_document_needs_seconds_or_a_stop(tmp_path):
    piece = csd(tmp_path / "a.csd", STEADY + "\nschedule 1, 0, -1, 0.5")
    done = orchard("render", piece, "-o", tmp_path / "out.wav")
    assert done.returncode == 1 and "--seconds" in done.stderr
    stop = events(tmp_path / "e.jsonl", {"at": 0.1, "op": "trigger", "port": "main.stop"})
    assert len(render(tmp_path, piece, "--events", stop)) == 4800


def test_set_takes_numbers_and_strings_and_warns_of_clamping(tmp_path):
    piece = csd(tmp_path / "a.csd", 'chn_k "x", 1, 2, 0, 0, 1\ngin strlen chnget:S("my text")\n'
                'instr 1\naout = gin + chnget:i("x")\nout aout\nendin', "i1 0 0.01")
    assert render(tmp_path, piece, "--set", "main.x=0.5", "--set", "my text=a=b")[0, 0] == 3.5
    done = succeed(orchard("render", "--set", "x=7", piece, "-o", tmp_path / "out.wav"))
    assert "clamped" in done.stderr and read(tmp_path / "out.wav")[0][0, 0] == 1


@pytest.mark.parametrize("name, flags, kind, tolerance", [
    ("a.wav", [], "32-bit Floating Point PCM", 1e-6),
    ("a.WAV", ["--bits", "16"], "16-bit Signed Integer PCM", 1e-4),
    ("a.flac", [], "24-bit FLAC", 1e-6),
    ("a.aiff", [], "24-bit Signed Integer PCM", 1e-6),
    ("a.ogg", [], "Vorbis", 0.1)])
def test_the_extension_chooses_the_format(tmp_path, name, flags, kind, tolerance):
    piece = csd(tmp_path / "a.csd", "instr 1\nout poscil(0.5, 480)\nendin", "i1 0 1")
    assert succeed(orchard("render", piece, "-o", tmp_path / name, *flags)).stderr == ""
    assert kind in succeed(run("soxi", tmp_path / name)).stdout
    succeed(run("sox", tmp_path / name, "-e", "float", tmp_path / "decoded.wav"))
    expected = 0.5 * np.sin(2 * np.pi * np.arange(48000) / 100)
    assert np.abs(read(tmp_path / "decoded.wav")[0][:, 0] - expected).max() < tolerance


def test_only_integer_formats_clip_and_they_warn(tmp_path):
    piece = csd(tmp_path / "a.csd", STEADY, "i1 0 0.01 2")
    done = succeed(orchard("render", piece, "-o", tmp_path / "a.flac"))
    assert "480 samples clipped" in done.stderr and "+6.0 dBFS" in done.stderr
    assert read(tmp_path / "a.flac")[0].min() > 0.999
    assert render(tmp_path, piece).max() == 2


def test_nan_is_muted_with_a_warning(tmp_path):
    piece = csd(tmp_path / "a.csd", "instr 1\naout = sqrt(p4)\nout aout\nendin", "i1 0 0.1 -1")
    assert "NaN" in succeed(orchard("render", piece, "-o", tmp_path / "a.wav")).stderr
    assert not read(tmp_path / "a.wav")[0].any()


@pytest.mark.parametrize("orchestra, flags, words", [
    ("instr 1\na1 oscl 1\nendin", [], "a.csd:7: syntax error"),
    ("instr 1\nk1[] init 2\nk2 = k1[timeinstk() / 99]\nendin", [], "a.csd:8: PERF ERROR"),
    ("instr 1\ni1 system_i 1, \"true\"\nendin", [], "a.csd:7: the opcode system_i is refused"),
    ("opcode Deep, i, i\ni1 xin\nxout Deep(i1)\nendop\ninstr 1\ni2 Deep 1\nendin", [],
     "a.csd: crashed"),
    (STEADY, ["--set", "y=1"], "did you mean 'x'?"),
    (STEADY, ["--set", "x=0,5"], "decimal mark"),
    (STEADY, ["-i", "nope.wav"], "nope.wav: cannot read it"),
    (STEADY, ["-i", "out.wav"], "out.wav: the output would replace"),
    (STEADY, ["--midi", "a.csd"], "a.csd: it is not a standard MIDI file")])
def test_a_failed_render_says_why_and_leaves_the_old_file(tmp_path, orchestra, flags, words):
    csd(tmp_path / "a.csd", orchestra, "i1 0 1 0")
    old = write(tmp_path / "out.wav", noise(10)).read_bytes()
    done = orchard("render", "a.csd", "-o", "out.wav", *flags, cwd=tmp_path)
    assert done.returncode == 1 and words in done.stderr
    assert (tmp_path / "out.wav").read_bytes() == old
    assert sorted(os.listdir(tmp_path)) == ["a.csd", "out.wav"]


@pytest.mark.parametrize("line, words", [
    ('{"op": "set", "port": "main.y", "value": 1}', "did you mean 'main.x'?"),
    ('{"op": "triger", "port": "play"}', "did you mean 'trigger'?"),
    ('{"op": "set", "port": "x", "vaule": 1}', "did you mean 'value'?"),
    ('{"op": "set", "port": "x", "value": 1', "not JSON"),
    ('{"at": -1, "op": "trigger", "port": "play"}', "0 or more"),
    ('{"op": "midi", "port": "midi", "bytes": [144, 60, 300]}', "0 to 255"),
    ('{"at": 99, "op": "trigger", "port": "x"}', "it takes a number")])
def test_a_refused_event_fails_the_render_with_its_line(tmp_path, line, words):
    (tmp_path / "e.jsonl").write_text('{"op": "trigger", "port": "play"}\n\n' + line)
    done = orchard("render", csd(tmp_path / "a.csd", STEADY, "i1 0 1 0"), "-o", "out.wav",
                   "--events", "e.jsonl", cwd=tmp_path)
    assert done.returncode == 1 and done.stderr.startswith("e.jsonl:3: ") and words in done.stderr
    assert not (tmp_path / "out.wav").exists()


@pytest.mark.parametrize("arguments", [
    [], ["sing"], ["render", "a.csd"], ["play"], ["render", "a.csd", "-o", "a.mp4"],
    ["render", "a.csd", "-o", "a.wav", "--block", "0"],
    ["render", "a.csd", "-o", "a.wav", "--seconds", "nan"],
    ["render", "a.csd", "-o", "a.wav", "--set", "x"],
    ["render", "a.csd", "-o", "a.flac", "--bits", "float"]])
def test_wrong_usage_exits_with_2(arguments):
    done = orchard(*arguments)
    assert done.returncode == 2 and done.stderr


def test_a_write_that_fails_leaves_the_old_file(tmp_path):
    def small_files_only():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (50000, 50000))
    (tmp_path / "out.wav").write_text("old")
    done = orchard("render", csd(tmp_path / "a.csd", STEADY, "i1 0 1 0"),
                   "-o", tmp_path / "out.wav", preexec_fn=small_files_only)
    assert done.returncode == 1 and "File too large" in done.stderr
    assert (tmp_path / "out.wav").read_text() == "old"


def test_a_long_render_shows_progress_on_a_terminal_and_ctrl_c_leaves_nothing(tmp_path):
    slow = "instr 1\nout moogladder(vco2(0.1, 99), 999, 0.5)\nendin"
    ours, theirs = pty.openpty()
    with subprocess.Popen([ORCHARD, "render", csd(tmp_path / "a.csd", slow, "i1 0 20000"),
                           "-o", tmp_path / "out.flac"], stderr=theirs) as child:
        os.close(theirs)
        shown = os.read(ours, 1000).decode()
        child.send_signal(signal.SIGINT)
    os.close(ours)
    assert "rendering [" in shown and "of 333:20.0" in shown
    assert child.returncode == -signal.SIGINT and os.listdir(tmp_path) == ["a.csd"]


def test_a_missing_csound_says_how_to_install_it(tmp_path):
    done = orchard("inspect", csd(tmp_path / "a.csd", STEADY),
                   env={**os.environ, "ORCHARD_CSOUND_LIBRARY": str(tmp_path / "nope.so")})
    assert done.returncode == 1 and "apt install libcsound64-6.0" in done.stderr


def test_it_needs_no_environment_and_ignores_csounds_settings_file(tmp_path):
    (tmp_path / ".csound6rc").write_text("-+skip_seconds=0.05\n")
    succeed(orchard("render", csd(tmp_path / "a.csd", STEADY, "i1 0 0.1 0.5"), "-o", "out.wav",
                    env={"HOME": str(tmp_path)}, cwd=tmp_path))
    assert soundfile.info(str(tmp_path / "out.wav")).frames == 4800


def test_inspect_shows_format_and_ports(tmp_path):
    piece = csd(tmp_path / "a.csd", 'chn_k "x", 1, 3, 2, 1, 8\nprints "noise\\n"\n' + THROUGH,
                "i1 0 1.5")
    report = json.loads(succeed(orchard("inspect", piece, "--json")).stdout)
    assert (report["rate"], report["period"], report["latency"]) == (48000, 32, 31)
    assert report["channels"] == {"in": 1, "out": 1} and report["seconds"] == 1.5
    assert [port["name"] for port in report["ports"]] == [
        "in", "out", "play", "stop", "finished", "midi", "midi-out", "score", "x"]
    assert report["ports"][-1] == {
        "address": "main.x", "name": "x", "kind": "control", "direction": "in",
        "default": 2, "min": 1, "max": 8, "curve": "exponential"}
    assert "default 2, 1 to 8, exponential" in succeed(orchard("inspect", piece)).stdout
