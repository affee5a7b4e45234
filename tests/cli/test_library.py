import numpy as np
import pytest

from support import LIBRARY, centroid, events, noise, render, rms, write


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
