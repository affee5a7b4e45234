"""Bounded noise, and the chorus that it drives."""
import json

import numpy as np
import pytest
from scipy.signal import hilbert

from support import LIBRARY, csd, events, orchard, render, rms, succeed, write


def bounded(folder, controls, *commands):
    (folder / "a.orchard").write_text(json.dumps({
        "orchard": 1, "channels": {"in": 0, "out": 1}, "connections": [["n.out", "output.in"]],
        "nodes": {"n": {"type": "bounded-noise", "set": controls}}}))
    return render(folder, folder / "a.orchard", "--seconds", 10,
                  "--events", events(folder / "e", *commands))[:, 0]


def test_away_from_the_limit_it_follows_its_equation(tmp_path):
    out = bounded(tmp_path, {"beta": 0.8, "limit": 2})
    drawn = (out[1:] - 0.8 * out[:-1]) / 0.6
    assert np.abs(drawn).max() == pytest.approx(0.5, abs=1e-4)
    assert np.histogram(drawn, 10)[0] == pytest.approx(48000, rel=0.02)
    assert abs(np.corrcoef(drawn[1:], drawn[:-1])[0, 1]) < 0.01


@pytest.mark.parametrize("beta, limit", [(0.9, 0.7), (0.9, 0.3), (0.99, 0.3), (0, 0.05)])
def test_the_limit_holds_and_only_clamping_piles_up_at_it(tmp_path, beta, limit):
    ratios = []
    for mode in (0, 1):
        out = np.abs(bounded(tmp_path, {"beta": beta, "limit": limit, "mode": mode}))
        assert 0.999 * limit < out.max() <= np.float32(limit)
        counts = np.histogram(out, 50, (0, out.max()))[0]
        ratios.append(counts[-1] / counts[-4:-1].mean())
    print("pile-up", ratios)
    assert ratios[0] > 2 and 0.8 < ratios[1] < 1.05


def test_slow_noise_is_joined_by_lines_and_obeys_a_lowered_limit(tmp_path):
    out = bounded(tmp_path, {"rate": 10, "beta": 0, "centre": 3, "scale": 2},
                  {"at": 5, "op": "set", "port": "n.limit", "value": 0.01})
    corners = np.flatnonzero(np.abs(np.diff(out[:240000:48], 2)) > 1e-5)
    assert len(corners) > 40 and set((corners + 2) % 100) <= {0, 1, 2}
    assert np.abs(out[:240000] - 3).max() > 0.8 and np.abs(out[240240:] - 3).max() < 0.020001


def test_the_opcodes_match_the_node_and_differ_from_note_to_note(tmp_path):
    node = bounded(tmp_path, {"limit": 0.3})[:48000]
    source = csd(tmp_path / "a.csd", """instr 1
        aslow upsamp boundnoise:k(1, 0.9, 0.3, 1, 0, 0)
        out boundnoise:a(1, 0.9, 0.3, 1, 0, 0), aslow, boundnoise:a(1, 0, 1), boundnoise:a(1, 0, 1)
        endin""", "i1 0 1", "ksmps = 32\nnchnls = 4\n0dbfs = 1")
    out = render(tmp_path, source)
    assert np.array_equal(out[:, 0], node) and np.array_equal(out[::32, 1], node[:1500])
    assert abs(np.corrcoef(out[:, 2:].T)[0, 1]) < 0.02


def test_a_voice_strays_as_far_as_the_depth_and_no_further(tmp_path):
    # What a delay takes off a ramp is its time.
    source = csd(tmp_path / "a.csd", """instr 1
        aramp line 0, 20, 1
        out (aramp - noisechorus(aramp, 0.02, 0.004, 100, 1, 1)) * 20
        endin""", "i1 0 20")
    delays = render(tmp_path, source)[2400:, 0]
    assert 0.016 - 5e-6 < delays.min() < 0.0165 and 0.0235 < delays.max() < 0.024 + 5e-6


def test_the_ensemble_detunes_each_side_by_itself(tmp_path):
    tone = np.sin(2 * np.pi * 1000 / 48000 * np.arange(480000)) / 4
    flags = LIBRARY / "ensemble.orchard", "-i", write(tmp_path / "in.wav", tone), "--set", "mix=1"
    one = render(tmp_path, *flags, "--set", "voices=1")[4800:]
    phases = np.unwrap(np.angle(hilbert(one, axis=0)), axis=0)[4800:-4800:48]
    cents = 1200 * np.log2(np.diff(phases, axis=0) / (2 * np.pi))
    print("cents", cents.std())
    assert 5 < cents.std() < 20 and abs(cents.mean()) < 1 and abs(np.corrcoef(cents.T)[0, 1]) < 0.3
    assert rms(render(tmp_path, *flags)) == pytest.approx(rms(tone), rel=0.2)
    still = render(tmp_path, *flags, "--set", "voices=1", "--set", "depth=0", "--set", "delay=0.01")
    assert np.abs(still[480:, 0] - tone[:-480]).max() < 1e-6
    succeed(orchard("check", LIBRARY / "ensemble.orchard", "--seconds", 2))
