"""The example of algorithmic composition, judged by its sound."""
import sys

import numpy as np
import pytest
from scipy.signal import find_peaks

from support import ROOT, render, run, spectrum, succeed


def test_the_cloud_holds_its_chord_and_circles_ever_faster(tmp_path):
    succeed(run(sys.executable, ROOT / "examples/cloud.py", "cloud.orchard"))
    audio = render(tmp_path, "cloud.orchard")
    assert audio.shape == (pytest.approx(12 * 48000, abs=4800), 4)
    assert 0.1 < np.abs(audio).max() < 1

    frequencies, levels = spectrum(audio.sum(axis=1))
    peaks = find_peaks(levels, distance=120)[0]
    keys = 69 + 12 * np.log2(frequencies[peaks[np.argsort(levels[peaks])[-12:]]] / 440)
    assert set(np.round(keys, 1) % 12) == {2, 9, 1.5, 4, 8, 11}

    # The direction is that of the speakers' velocity, where it is in phase with their pressure.
    velocity = audio @ np.exp(1j * np.radians([45, 135, -135, -45]))
    flow = (velocity * audio.sum(axis=1))[48000:11 * 48000].reshape(-1, 480).sum(axis=1)
    seconds = 1.005 + np.arange(len(flow)) / 100
    turns = 0.1 * 12 / np.log(40) * (40 ** (seconds / 12) - 1)
    assert np.abs(np.angle(flow * np.exp(-2j * np.pi * turns), deg=True)).max() < 15
