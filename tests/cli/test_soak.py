"""A few seconds of the soak, so that it does not rot, and proof that its verdict can be bad."""
import numpy as np
import pytest

import soak
from support import sine, write


def test_a_short_soak_makes_every_move_and_no_bad_sample(tmp_path):
    figures, faults, _ = soak.soak(tmp_path, 4, seed=1)
    assert faults == [] and figures["sound"]["frames"] > 48000
    assert figures["moves"].keys() >= {"edit", "reload", "compile", "voices", "pages", "undo"}


@pytest.mark.parametrize("channel, value, words", [
    (0, 0, None), (0, np.inf, "not finite"), (1, 20, "mix peak"),
    (soak.PILOT, 1e-4, "pilot error"), (soak.TONE, 0.01, "tone roughness")])
def test_one_bad_sample_fails_it(tmp_path, channel, value, words):
    sound = np.stack([sine(hertz, 3)[7:] for hertz in (50, 60, soak.PILOT_HERTZ, 400)], axis=1)
    sound[96001, channel] += value
    _, faults = soak.judge_sound(write(tmp_path / "a.wav", sound))
    assert [words in fault for fault in faults] == ([True] if words else [])


def test_a_slow_leak_fails_it_and_warming_up_does_not():
    def faults(megabytes):
        return soak.judge_usage([soak.Usage(s, megabytes(s), 9, 9) for s in range(1800)])[1]
    assert faults(lambda second: min(second, 200) + second % 7) == []
    assert "megabytes rose" in faults(lambda second: 50 + second / 240)[0]
