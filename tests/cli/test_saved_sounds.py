"""Sound and MIDI files as other programs write them."""
import json

import numpy as np
import pytest
import soundfile

from support import (SYNTH, THROUGH, amplitude, between, csd, midi_file, noise, orchard, read,
                     render, run, succeed, write)


def through(folder):
    return csd(folder / "through.csd", THROUGH, "i1 0 z")


def player(folder, sound, channels=1):
    path = folder / "player.orchard"
    path.write_text(json.dumps({
        "orchard": 1, "channels": {"in": 0, "out": channels},
        "nodes": {"p": {"type": "player", "file": sound.name, "channels": channels}},
        "connections": [["p.out", "output.in"]]}))
    return path


def by_sox(path, *flags, rate=48000, seconds=0.25):
    succeed(run("sox", "-R", "-r", rate, "-n", "-c", 1, *flags, path, "synth", seconds, "sine", 100,
                "vol", 0.5))
    return path


@pytest.mark.parametrize("name, flags", [
    ("a.wav", "-b 8"), ("a.wav", "-b 16"), ("A.WAV", "-b 24"), ("a.wav", "-b 32 -e signed"),
    ("a.wav", "-b 32 -e float"), ("a.wav", "-b 64 -e float"), ("a.wav", "-e u-law"),
    ("a.aiff", "-b 8"), ("a é.aif", "-b 24"), ("a.aifc", "-b 32 -e float"), ("a.flac", "-b 16"),
    ("a.flac", "-b 24"), ("a.ogg", "-C 5"), ("really-flac.wav", "-t flac")])
def test_every_format_gives_the_samples_that_ffmpeg_finds(tmp_path, name, flags):
    sound = by_sox(tmp_path / name, *flags.split())
    succeed(run("ffmpeg", "-v", "error", "-i", sound, "-c:a", "pcm_f32le", tmp_path / "ff.wav"))
    expected = read(tmp_path / "ff.wav")[0][:11000]
    for source, *more in [through(tmp_path), "-i", sound], [player(tmp_path, sound)]:
        done = succeed(orchard("render", source, *more, "-o", tmp_path / "out.wav"))
        heard = read(tmp_path / "out.wav")[0]
        assert done.stderr == "" and 12000 <= len(heard) <= 12001
        assert np.abs(heard[:11000] - expected).max() < 1e-6


@pytest.mark.parametrize("rate", [500, 8000, 11025, 44056, 96000, 384000, 2822400])
def test_any_rate_keeps_its_pitch_level_and_length(tmp_path, rate):
    sound = by_sox(tmp_path / "a.wav", "-b", 24, rate=rate, seconds=1)
    for heard in (render(tmp_path, through(tmp_path), "-i", sound, "--rate", 48000),
                  render(tmp_path, player(tmp_path, sound))):
        assert abs(len(heard) - 48000) <= 1
        assert amplitude(between(heard[:, 0], 0.25, 0.75), 100) == pytest.approx(0.5, abs=1e-3)


@pytest.mark.parametrize("channels", [1, 3, 6, 64, 1024])
def test_any_channel_count(tmp_path, channels):
    samples = noise(500, channels)
    sound = write(tmp_path / "a.wav", samples)
    taken = min(channels, 64)
    heard = render(tmp_path, player(tmp_path, sound, taken))
    assert np.array_equal(heard[:500], samples[:, :taken])
    done = succeed(orchard("render", through(tmp_path), "-i", sound, "-o", tmp_path / "out.wav"))
    assert np.array_equal(read(tmp_path / "out.wav")[0], samples[:, :1])
    assert (f"it has {channels} channels" in done.stderr) == (channels > 1)


def test_a_sound_with_no_frames_and_a_file_with_no_bytes(tmp_path):
    sound = write(tmp_path / "a.wav", np.zeros(0))
    ways = [through(tmp_path), "-i", sound], [player(tmp_path, sound)]
    for way in ways:
        assert "empty" in succeed(orchard("render", *way, "-o", tmp_path / "out.wav")).stderr
    for data, cause in (b"", "it is empty"), (b"RIFF\0\0\0\0WAVEfmt ", "cannot read it as a sound"):
        sound.write_bytes(data)
        for way in ways:
            done = orchard("render", *way, "-o", tmp_path / "out.wav")
            assert done.returncode == 1 and f"a.wav: {cause}" in done.stderr


@pytest.mark.parametrize("kind", ["wav", "aiff", "flac", "ogg"])
def test_a_sound_that_was_cut_short_plays_what_it_has_and_says_so(tmp_path, kind):
    sound = tmp_path / f"a.{kind}"
    soundfile.write(str(sound), noise(240000), 48000)
    whole = read(sound)[0]
    sound.write_bytes(sound.read_bytes()[:sound.stat().st_size // 2 + 1])
    done = succeed(orchard("render", through(tmp_path), "-i", sound, "-o", tmp_path / "out.wav"))
    for heard in read(tmp_path / "out.wav")[0], render(tmp_path, player(tmp_path, sound)):
        assert 80000 < len(heard) < 130000
        assert np.abs(heard[:-1] - whole[:len(heard) - 1]).max() < 1e-6
    assert f"a.{kind}: warning: it was cut short" in done.stderr


def chunk(name, data):
    return name + len(data).to_bytes(4, "big") + data


TEMPO = "60 ff5103 03d090 8140 ff2f00"
NOTES = "30 904564 30 804500 60 905164 60 805100 00 ff2f00"
RUNNING = "30 904564 30 4500 00 ff0101e9 60 5164 60 5100"


@pytest.mark.parametrize("tracks", [[TEMPO, NOTES], [TEMPO, RUNNING], [RUNNING, "", TEMPO]])
def test_a_midi_file_of_type_1_with_running_status_sounds_as_type_0_does(tmp_path, tracks):
    synth = csd(tmp_path / "synth.csd", SYNTH)
    expected = render(tmp_path, synth, "--midi", midi_file(tmp_path / "0.mid"))
    assert amplitude(between(expected[:, 0], 0.75, 1), 880) > 0.2
    (tmp_path / "1.MID").write_bytes(
        chunk(b"MThd", bytes([0, 1, 0, len(tracks), 0, 96])) + chunk(b"XFIH", b"maker's own")
        + b"".join(chunk(b"MTrk", bytes.fromhex(track)) for track in tracks) + b"\0\0\x1a")
    assert np.array_equal(render(tmp_path, synth, "--midi", tmp_path / "1.MID"), expected)
