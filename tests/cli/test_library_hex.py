"""Each of the Hex rack's twelve effects, and their switches."""
import numpy as np
import pytest

from support import (LIBRARY, amplitude, between, change, fine_pitch, noise, orchard, rms,
                     roughness, run_entry, sine, write)

SWITCHES = ["poly", "arp", "wobble", "shift", "glide", "synth", "ring", "lofi", "band", "grain",
            "convolve", "reverb"]
# From a string to the left and right.
PLACES = 0.5 * np.array([[np.cos(angle), np.sin(angle)]
                         for angle in np.pi / 2 * (0.25 + np.arange(6) / 10)])


def guitar(seconds, *notes):
    """A note is its string, its pitch, and when it starts and ends."""
    strings = np.zeros((round(seconds * 48000), 6))
    for string, hertz, start, end in notes:
        tone = sine(hertz, end - start)
        edges = np.minimum(np.arange(len(tone)), np.arange(len(tone))[::-1]) / 240
        tone *= np.sin(np.pi / 2 * np.minimum(edges, 1)) ** 2
        between(strings, start, end)[:, string] += tone
    return strings


def rack(folder, strings, **values):
    return run_entry(folder, "hex.csd", strings, **{"reverb": 0, **values})


def left(folder, strings, **values):
    return rack(folder, strings, **values)[:, 0]


def test_with_all_off_the_strings_are_spread_from_left_to_right(tmp_path):
    strings = noise(9600, 6) / 2
    assert np.abs(rack(tmp_path, strings, level=-6) - 10 ** -0.3 * strings @ PLACES).max() < 1e-6


def test_the_polyphonic_synth_puts_a_saw_on_each_string(tmp_path):
    out = left(tmp_path, guitar(1.2, (1, 147, 0, 0.8), (4, 330, 0, 0.8)), poly=1, poly_mix=1,
               poly_cutoff=12000)
    chord = between(out, 0.4, 0.55)
    for hertz in 147, 330:
        for harmonic in 2, 3:
            share = amplitude(chord, harmonic * hertz) / amplitude(chord, hertz)
            assert share == pytest.approx(1 / harmonic, rel=0.1)
    assert rms(between(out, 1, 1.2)) < 1e-4 * rms(chord)


@pytest.mark.parametrize("octave", [0, 1])
def test_the_arpeggiator_takes_the_ringing_strings_in_turn(tmp_path, octave):
    chord = [(1, 150, 0.1, 1.7), (3, 260, 0.1, 1.7), (5, 440, 0.1, 1.7)]
    out = left(tmp_path, guitar(1.7, *chord), arp=1, tempo=75, arp_octave=octave, arp_release=0.01)
    up = 1 + octave
    for step, hertz in enumerate([150, 260, 440, 150 * up, 260 * up, 440 * up, 150]):
        start = 0.1 + 0.2 * step
        heard = between(out, start + 0.02, start + 0.11)
        assert fine_pitch(heard) == pytest.approx(hertz, rel=0.01)
        assert rms(between(out, start + 0.15, start + 0.19)) < 1e-5


def test_the_arpeggiator_starts_again_at_a_pluck_over_its_threshold(tmp_path):
    strings = guitar(0.9, (1, 150, 0, 0.9), (3, 260, 0, 0.9), (5, 440, 0.55, 0.9))
    strings[:, 5] /= 10
    for threshold, hertz in (-40, 150), (-25, 260):
        out = left(tmp_path, strings, arp=1, tempo=40, threshold=threshold, arp_release=0.004)
        assert fine_pitch(between(out, 0.565, 0.6)) == pytest.approx(hertz, rel=0.03)


def test_the_wobble_bends_by_its_depth_twice_a_beat(tmp_path):
    out = left(tmp_path, guitar(1.5, (0, 1000, 0, 1.5)), wobble=1, wobble_depth=1, tempo=90)
    tone = between(out, 0.3, 1.3)
    rises = np.nonzero((tone[:-1] < 0) & (tone[1:] >= 0))[0]
    hertz = 48000 / np.diff(rises + tone[rises] / (tone[rises] - tone[rises + 1]))
    assert hertz.max() == pytest.approx(1000 * 2 ** (1 / 12), abs=1)
    assert hertz.min() == pytest.approx(1000 / 2 ** (1 / 12), abs=4)
    assert np.argmax(np.abs(np.fft.rfft(hertz - hertz.mean()))) == 3


@pytest.mark.parametrize("semitones", [-12, 7])
def test_the_shifter_is_in_tune_and_steady(tmp_path, semitones):
    out = left(tmp_path, guitar(1, (2, 196, 0, 1)), shift=1, shift_mix=1, shift_semitones=semitones)
    tone = between(out, 0.3, 0.9)
    assert fine_pitch(tone) == pytest.approx(196 * 2 ** (semitones / 12), rel=0.004)
    assert rms(tone) == pytest.approx(0.2 * PLACES[2, 0] / 2 ** 0.5, rel=0.02)


def test_the_shifters_feedback_stacks_its_interval(tmp_path):
    fed, plain = (between(left(tmp_path, guitar(0.6, (2, 200, 0, 0.6)), shift=1, shift_semitones=12,
                               shift_feedback=feedback), 0.4, 0.5) for feedback in (0.5, 0))
    assert amplitude(fed, 800) == pytest.approx(0.5 * amplitude(fed, 400), rel=0.1)
    assert amplitude(plain, 800) < 0.01 * amplitude(plain, 400)


def test_the_glissando_holds_a_note_and_slides_it_to_the_next(tmp_path):
    out = left(tmp_path, guitar(2.8, (3, 300, 0, 0.3), (3, 450, 1, 1.3)), glide=1, glide_mix=1,
               glide_time=1, glide_hold=120)
    for at, share in (0.9, 0), (1.38, 0.25), (1.63, 0.5), (1.88, 0.75), (2.6, 1):
        heard = between(out, at - 0.05, at + 0.05)
        assert fine_pitch(heard) == pytest.approx(300 * 1.5 ** share, rel=0.015)
        assert rms(heard) > 0.01


def test_the_synth_plays_the_last_pluck_alone_for_its_time(tmp_path):
    strings = guitar(1.5, (1, 165, 0, 1.5), (4, 392, 0.5, 1.5))
    saw, square = (left(tmp_path, strings, synth=1, synth_mix=1, synth_time=2, synth_wave=wave)
                   for wave in (0, 1))
    # Csound's tracker is up to 15 cents out on a low sine.
    assert fine_pitch(between(saw, 0.2, 0.4)) == pytest.approx(165, rel=0.009)
    second = between(saw, 0.65, 0.75)
    assert amplitude(second, 165) < 0.01 * amplitude(second, 392)
    assert amplitude(second, 784) / amplitude(second, 392) == pytest.approx(0.5, rel=0.15)
    assert amplitude(between(square, 0.65, 0.75), 784) < 0.01 * amplitude(second, 784)
    later = between(saw, 1.15, 1.25)
    assert amplitude(later, 392) / amplitude(second, 392) == pytest.approx(0.001 ** 0.25, rel=0.15)


def test_the_ring_modulator_gives_the_sum_and_the_difference(tmp_path):
    out = left(tmp_path, guitar(0.4, (0, 500, 0, 0.4)), ring=1, ring_mix=1, ring_rate=130)
    levels = [amplitude(out[4800:14400], hertz) / (0.2 * PLACES[0, 0]) for hertz in (370, 500, 630)]
    assert levels == pytest.approx([0.7, 0, 0.7], abs=1e-3)


def test_the_lofi_holds_samples_and_so_makes_images(tmp_path):
    out = left(tmp_path, guitar(0.4, (0, 500, 0, 0.4)), lofi=1, lofi_rate=3000)[4800:14400]
    assert set(np.diff(np.nonzero(np.abs(np.diff(out)) > 1e-6)[0])) <= {16, 32}
    for image in 2500, 3500:
        assert amplitude(out, image) / amplitude(out, 500) == pytest.approx(500 / image, rel=0.02)


def test_the_band_pass_is_a_fourth_order_butterworth_at_each_end(tmp_path):
    tones = np.array([200, 400, 800, 1600, 3200])
    out = left(tmp_path, guitar(0.5, *((0, hertz, 0, 0.5) for hertz in tones)), band=1,
               band_low=400, band_high=1600)
    levels = [amplitude(out[9600:19200], hertz) / (0.2 * PLACES[0, 0]) for hertz in tones]
    assert levels == pytest.approx(((1 + (400 / tones) ** 8) * (1 + (tones / 1600) ** 8)) ** -0.5,
                                   rel=0.05)


def test_the_granulator_scatters_a_note_over_the_time_after_it(tmp_path):
    out = rack(tmp_path, guitar(2, (2, 400, 0, 0.4)), grain=1, grain_mix=1, grain_scatter=1,
               grain_size=0.05, grain_semitones=7)
    cloud = between(out, 0.6, 1.2)
    assert rms(cloud) > 0.01 and not between(out, 1.55, 2).any()
    assert fine_pitch(cloud[:, 0]) == pytest.approx(400 * 2 ** (7 / 12), abs=15)
    assert abs(np.corrcoef(cloud.T)[0, 1]) < 0.5


def click(seconds):
    strings = np.zeros((round(seconds * 48000), 6))
    strings[9600, 0] = 1
    return strings


def test_the_convolution_has_a_room_of_its_own(tmp_path):
    out = rack(tmp_path, click(1.6), convolve=1, convolve_mix=1)
    assert np.sum(out ** 2, axis=0) ** 0.5 == pytest.approx(PLACES[0], rel=1e-3)
    assert 30 < rms(between(out, 0.25, 0.35)) / rms(between(out, 0.85, 0.95)) < 100
    assert abs(np.corrcoef(out.T)[0, 1]) < 0.2


def test_the_convolution_takes_a_file_at_any_rate_and_names_a_missing_one(tmp_path):
    response, strings = noise(3000, 2), np.zeros((24000, 6))
    strings[4800:9600, 0] = noise(4800)[:, 0]
    out = rack(tmp_path, strings, convolve=1, convolve_mix=1,
               impulse=write(tmp_path / "room.wav", response))
    for side, taps in enumerate(response.T):
        wanted = PLACES[0, side] * np.convolve(strings[:, 0], taps / np.linalg.norm(taps))
        assert np.abs(out[512:, side] - wanted[:24000 - 512]).max() < 1e-5
    slow = rack(tmp_path, click(0.5), convolve=1, convolve_mix=1,
                impulse=write(tmp_path / "slow.wav", sine(1000, 0.1), 24000))
    assert [fine_pitch(side) for side in slow.T] == pytest.approx([500, 500], abs=1)
    done = orchard("inspect", LIBRARY / "hex.csd", "--set", f"impulse={tmp_path / 'none.wav'}")
    assert done.returncode == 1 and "none.wav" in done.stderr


def test_the_reverbs_tail_grows_with_its_size_and_outlasts_its_switch(tmp_path):
    small, large = (rack(tmp_path, click(1.5), reverb=1, reverb_size=size,
                         commands=[change(0.3, "reverb", 0)]) for size in (0, 1))
    assert rms(between(large, 1.2, 1.5)) > max(100 * rms(between(small, 1.2, 1.5)), 1e-5)
    assert rms(between(small, 0.25, 0.5)) > 1e-5


@pytest.mark.parametrize("switch", SWITCHES)
def test_a_switch_fades_and_leaves_nothing_behind(tmp_path, switch):
    # The second note starts while the switch is on, for the effects that wait for a pluck.
    strings = guitar(1.9, (0, 170, 0, 1.9), (3, 233, 0.33, 1.9))
    moves = [change(at, switch, 1 - i % 2) for i, at in enumerate([0.2013, 0.7031, 1.1017, 1.3043])]
    out = rack(tmp_path, strings, commands=moves, synth_time=8, glide_time=0.05)
    effect = out - strings @ PLACES
    assert np.abs(between(effect, 0, 0.2)).max() < 1e-6 < 3e-3 < rms(between(effect, 0.5, 0.7))
    if switch not in ("convolve", "reverb"):
        assert np.abs(between(effect, 1.7, 1.9)).max() < 1e-6
    if switch in ("poly", "synth", "lofi"):
        # These are rough by nature, so it is their level that must not jump.
        assert rms(between(effect, 0.74, 0.7431)) < 0.05 * rms(between(effect, 0.68, 0.71))
        assert rms(between(effect, 0.705, 0.717)) > 0.6 * rms(between(effect, 0.68, 0.7))
        assert rms(between(effect, 1.1017, 1.105)) < 0.05 * rms(between(effect, 1.15, 1.2))
    else:
        assert roughness(between(out, 0.1, 1.8)) < 5e-4  # a step of -75 dB would fail
