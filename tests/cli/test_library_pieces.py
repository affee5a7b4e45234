"""The live-electronics rig and its parts, the random processes, the fan and the cut-up."""
import numpy as np
import pytest

from support import (LIBRARY, ROOT, amplitude, between, centroid, change, fine_pitch, noise,
                     orchard, rms, roughness, run_entry, sine, spectrum, write)


def hertz_of(key):
    return 440 * 2 ** ((key - 69) / 12)


def impulse(seconds):
    sound = np.zeros(round(seconds * 48000))
    sound[0] = 0.5
    return sound


@pytest.mark.parametrize("semitones", [-5, 7])
def test_the_harmoniser_transposes_a_chord(tmp_path, semitones):
    chord = sine(440, 0.6) + sine(700, 0.6)
    out = run_entry(tmp_path, "harmoniser.csd", chord, semitones=semitones)
    for hertz in 440, 700:
        moved = amplitude(out[14400:, 0], hertz * 2 ** (semitones / 12))
        assert moved == pytest.approx(0.2, rel=0.1)
        assert amplitude(out[14400:, 0], hertz) < 0.002


def test_the_bank_rings_at_its_open_bands_with_its_q(tmp_path):
    out = run_entry(tmp_path, "mode-bank.csd", impulse(1), lowest=70, highest=106, step=6, q=200,
                    level=0)[:, 0]
    gains = np.abs(np.fft.rfft(out, 480000)) / 0.5
    for key in range(60, 108, 2):
        gain = gains[round(10 * hertz_of(key))]
        assert gain == pytest.approx(1, abs=0.02) if key in (70, 82, 94, 106) else gain < 0.06
    assert gains[round(10 * hertz_of(94) * (1 + 1 / 400))] == pytest.approx(0.707, abs=0.03)


def test_a_band_fades_in_over_the_banks_time(tmp_path):
    out = run_entry(tmp_path, "mode-bank.csd", sine(hertz_of(80), 1), lowest=80, highest=78,
                    level=0, fade=0.4, commands=[change(0.4, "highest", 80)])[:, 0]
    levels = [amplitude(between(out, at - 0.01, at + 0.01), hertz_of(80))
              for at in (0.35, 0.6, 0.9)]
    assert levels == pytest.approx([0, 0.1, 0.2], abs=0.003)


@pytest.mark.parametrize("rate, order", [(1, [0, 1, 3, 2]), (-1, [0, 2, 3, 1])])
def test_the_circle_visits_each_speaker_at_constant_power(tmp_path, rate, order):
    out = run_entry(tmp_path, "circle-pan.csd", np.ones(48000), rate=rate)
    assert np.abs(out[::12000] - np.eye(4)[order]).max() < 1e-6
    assert np.abs(np.sum(out ** 2, axis=1) - 1).max() < 1e-6 and out.min() == 0


@pytest.mark.parametrize("time", [1, 3])
def test_the_reverb_has_four_tails_that_last_its_time(tmp_path, time):
    burst = np.concatenate([np.convolve(noise(4800)[:, 0], np.hanning(40) / 20), np.zeros(72000)])
    out = run_entry(tmp_path, "quad-reverb.csd", burst, time=time)
    for tail in out.T:
        fall = 20 * np.log10(rms(between(tail, 0.3, 0.6)) / rms(between(tail, 1.3, 1.6)))
        assert 60 / fall == pytest.approx(time, rel=0.15)
    assert np.abs(np.corrcoef(out[14400:].T) - np.eye(4)).max() < 0.3


def routed(folder, sound, *routings, commands=(), **values):
    """The rig, with these routings open and no others."""
    flags = [word for source in range(5) for to in range(10) for word in
             ("--set", f"matrix.{source}-{to}={int(f'{source}-{to}' in routings)}")]
    return run_entry(folder, "arcade.orchard", sound, *flags, commands=commands, **values)


def test_the_rig_sends_each_module_where_its_matrix_says(tmp_path):
    tone = np.concatenate([sine(hertz_of(72), 0.3), np.zeros(28800)])
    # The high harmoniser to speaker 1, the delay to 2 and through the low one to 3, the bank to 4.
    out = routed(tmp_path, tone, "0-0", "1-6", "0-2", "3-7", "3-1", "2-8", "0-3", "4-9",
                 delay_time=0.5, delay_feedback=0)
    early, late = between(out, 0.15, 0.3), between(out, 0.65, 0.8)
    assert fine_pitch(early[:, 0]) == pytest.approx(hertz_of(79), abs=1)
    assert np.abs(out[24032:, 1] - tone[:-24032]).max() < 1e-6
    assert not early[:, 2].any() and fine_pitch(late[:, 2]) == pytest.approx(hertz_of(67), abs=1)
    assert amplitude(early[:, 3], hertz_of(72)) == pytest.approx(0.4, rel=0.1)


def test_the_rigs_routings_fade_to_its_panner_and_reverb(tmp_path):
    out = routed(tmp_path, np.full(48000, 0.5), "0-6", fade=0.4, circle_rate=0, commands=[
        change(0.2, "input-to-front-left", 0), change(0.2, "input-to-front-right", 1),
        change(0.5, "input-to-circle", 1)])
    ramp, later = (np.clip((np.arange(48000) / 48000 - at) / 0.4, 0, 1) for at in (0.2, 0.5))
    assert np.abs(out[:, :2] - 0.5 * np.stack([1 - ramp + later, ramp], 1)).max() < 1e-3
    assert np.all(np.abs(between(routed(tmp_path, impulse(0.5), "0-5"), 0.3, 0.5)).max(0) > 1e-4)


def test_the_rigs_loop_climbs_by_an_interval_each_time_round(tmp_path):
    tone = np.concatenate([sine(300, 0.2), np.zeros(48000)])
    out = routed(tmp_path, tone, "0-2", "3-0", "1-2", "1-6", delay_time=0.3, delay_feedback=0,
                 high_semitones=4)[:, 0]
    pitches = [fine_pitch(between(out, 0.35 * n + 0.04, 0.35 * n + 0.14)) for n in (1, 2, 3)]
    assert pitches == pytest.approx([300 * 2 ** (n / 3) for n in (1, 2, 3)], rel=0.01)


def test_the_rigs_example_cues_change_its_sound_and_stay_in_bounds(tmp_path):
    out = run_entry(tmp_path, "arcade.orchard", sine(220, 5), "--events",
                    ROOT / "examples/arcade.jsonl")
    fifth = [amplitude(between(out[:, 2], at, at + 0.3), 220 * 2 ** (7 / 12)) for at in (1.5, 4.6)]
    assert fifth[0] > 0.03 > 3 * fifth[1] and np.abs(out).max() < 1


def test_the_random_panner_moves_four_pairs_apart_at_constant_power(tmp_path):
    slow, fast = (run_entry(tmp_path, "random-pan.csd", np.ones(96000), rate=rate, jitter=0)
                  for rate in (10, 100))
    assert np.abs(fast[:, ::2] ** 2 + fast[:, 1::2] ** 2 - 0.25).max() < 1e-6
    assert np.all(fast.min(0) < 0.02) and np.all(fast.max(0) > 0.49)
    assert np.abs(np.corrcoef(fast[:, ::2].T) - np.eye(4)).max() < 0.25
    speeds = [np.abs(np.diff(out, axis=0)).mean() for out in (slow, fast)]
    assert speeds[1] / speeds[0] == pytest.approx(10, rel=0.25)


def test_the_random_panners_jitter_varies_its_pace(tmp_path):
    def spread(jitter):
        out = run_entry(tmp_path, "random-pan.csd", np.ones(192000), rate=100, jitter=jitter)
        paces = np.abs(np.diff(out, axis=0, prepend=out[:1])).reshape(16, -1).mean(1)
        return paces.max() / paces.min()
    assert spread(0) < 1.5 < 3 < spread(3)


def test_the_random_band_wanders_within_its_bounds(tmp_path):
    out = run_entry(tmp_path, "random-bandpass.csd", noise(192000), low=500, high=4000, rate=5,
                    narrow=0.02, wide=0.02)
    tracks = np.array([[fine_pitch(part) for part in side.reshape(50, -1)] for side in out.T])
    assert 480 < tracks.min() < 800 and 2500 < tracks.max() < 4150
    assert abs(np.corrcoef(np.log(tracks))[0, 1]) < 0.5


def test_the_random_bands_width_wanders_while_its_level_holds(tmp_path):
    sound = sine(1000, 4, 0.02)
    out = run_entry(tmp_path, "random-bandpass.csd", sound, low=1000, high=1000, narrow=0.04,
                    wide=1)
    # At its centre, the gain is one over the root of the width.
    widths = (0.02 / np.abs(out[4800:, 0]).reshape(-1, 480).max(1)) ** 2
    assert 0.039 < widths.min() < 0.1 and 0.4 < widths.max() < 1.01
    loud = run_entry(tmp_path, "random-bandpass.csd", 50 * sound[:24000], level=24)
    assert 0.7 < np.abs(loud).max() < 1


def test_the_fans_lines_lie_where_its_rule_draws_them(tmp_path):
    out = run_entry(tmp_path, "glissando-fan.csd", centre=3000, width=2400, lines=3, time=6)
    assert len(out) == 288000 and np.abs(out[[0, -1]]).max() < 1e-4 and np.abs(out).max() < 1
    for at in 0.8, 1.9, 2.8, 4.1:
        # Pair n leaves at n seconds, and turns at 3 seconds, 400 (n + 1) Hz away.
        reach = [400 * (n + 1) * (1 - abs(at - 3) / (3 - n))
                 for n in range(3) if abs(at - 3) < 3 - n]
        frequencies, levels = spectrum(between(out.sum(1), at - 0.025, at + 0.025))
        peaks = (levels > np.roll(levels, 1)) & (levels > np.roll(levels, -1))
        assert frequencies[peaks & (levels > 0.1 * levels.max())] == pytest.approx(
            sorted([3000, *(3000 + r for r in reach), *(3000 - r for r in reach)]), abs=15)


def test_the_fan_does_not_fold_back_at_0_hz(tmp_path):
    out = run_entry(tmp_path, "glissando-fan.csd", centre=200, width=2000, lines=1, time=2)
    frequencies, levels = spectrum(between(out[:, 0], 0.9, 1.1))
    assert levels[(frequencies > 300) & (frequencies < 1000)].max() < 1e-3 * levels.max()


def syllables(folder, sound, *flags, **values):
    """The pitch of each 20 ms that sounds. For a rising tone, that is its place in the source."""
    out = run_entry(folder, "cut-up.csd", sound, *flags, string=0, y=0, **values)[:, 0]
    assert roughness(out) < 0.01
    return np.array([fine_pitch(part) for part in out.reshape(-1, 960) if rms(part) > 0.05])


def rising(seconds, rate=48000):
    time = np.arange(seconds * rate) / rate
    return 0.2 * np.sin(2 * np.pi * (300 * time + 100 * time ** 2)) * np.sin(
        np.pi / 2 * np.minimum(np.minimum(time, seconds - time) / 0.01, 1))


@pytest.mark.parametrize("backwards, slope", [(0, 4), (1, -4)])
def test_the_cut_up_reorders_its_input_forwards_or_backwards(tmp_path, backwards, slope):
    steps = np.diff(syllables(tmp_path, rising(3), backwards=backwards))
    assert np.median(steps) == pytest.approx(slope, abs=0.5)
    assert np.sum(steps > 30) >= 2 and np.sum(steps < -30) >= 2


def test_the_cut_up_takes_a_file_at_its_own_rate_and_names_a_missing_one(tmp_path):
    voice = write(tmp_path / "voice.wav", rising(2, 22050), 22050)
    pitches = syllables(tmp_path, None, "--seconds", 2, file=voice, backwards=0, rate=8)
    assert 290 < pitches.min() < 420 and 580 < pitches.max() < 710
    assert np.median(np.diff(pitches)) == pytest.approx(4, abs=0.5)
    done = orchard("inspect", LIBRARY / "cut-up.csd", "--set", f"file={tmp_path / 'none.wav'}")
    assert done.returncode == 1 and "none.wav" in done.stderr


def test_the_cut_ups_string_plays_the_folia_from_where_x_and_y_put_it(tmp_path):
    def string(x, y):
        return run_entry(tmp_path, "cut-up.csd", None, "--seconds", 3, rate=10, x=x, y=y)
    near, right, far = string(-1, 0), string(1, 0), string(-1, 1)
    assert rms(near[:, 1]) < 1e-6 < 0.01 < rms(near[:, 0]) and np.allclose(near, right[:, ::-1])
    for bar, key in (1, 45), (3, 48), (4, 53):
        before, after = (amplitude(between(near[:, 0], at, at + 0.19), hertz_of(key))
                         for at in (0.6 * bar - 0.2, 0.6 * bar))
        assert after > 3 * before
    assert rms(far) < 0.7 * rms(near) and centroid(far[:, 0]) < 0.9 * centroid(near[:, 0])
    assert rms(far[:, 1]) > 0.3 * rms(far[:, 0])
