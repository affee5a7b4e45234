import numpy as np
import pytest

from support import (LIBRARY, centroid, events, midi_file, noise, render, rms, spectrum, write)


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
