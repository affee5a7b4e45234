"""The overdrive, adaptive FM, the blur and the split-sideband synthesizer, against theory."""
import json
import math
import re

import numpy as np
import pytest

from support import (LIBRARY, amplitude, between, change, fine_pitch, noise, orchard, rms,
                     roughness, run_entry, sine, spectrum, succeed)


def bessel(order, x):
    n = abs(order)
    return abs(sum((-1) ** k * (x / 2) ** (2 * k + n) / math.factorial(k) / math.factorial(k + n)
                   for k in range(30)))


def screamer(folder, sound, **values):
    return run_entry(folder, "tube-screamer.csd", sound, **values)[24000:, 0]


@pytest.mark.parametrize("hard", [0, 1])
def test_the_overdrive_adds_odd_harmonics_only(tmp_path, hard):
    out = screamer(tmp_path, sine(500, 1), hard=hard, tone=1)
    first, second, third, fourth, fifth = (amplitude(out, 500 * n) for n in range(1, 6))
    assert third > 0.1 * first and fifth > 0.03 * first
    assert max(second, fourth) < 1e-5 * first


def test_the_overdrives_curves_differ_and_drive_pushes_them(tmp_path):
    def distortion(**values):
        out = screamer(tmp_path, sine(1000, 1, 0.1), **values)
        return amplitude(out, 3000) / amplitude(out, 1000)
    # At the least drive, the hard curve is still straight.
    assert distortion(drive=0, hard=1) < 1e-5
    assert 0.005 < distortion(drive=0) < distortion(drive=1) / 5


def test_the_overdrive_has_a_hump_in_the_middle_that_tone_and_level_shape(tmp_path):
    tones = [60, 200, 1000, 4000, 10000]

    def response(**values):
        out = screamer(tmp_path, sum(sine(hertz, 1, 1e-5) for hertz in tones), **values)
        return np.array([20 * np.log10(amplitude(out, hertz) / 1e-5) for hertz in tones])
    usual = response()
    assert np.all(usual[2] - usual > [15, 6, -1, 6, 15])
    brighter = response(tone=1, level=-6) - usual
    assert brighter[0] == pytest.approx(-6, abs=0.1) and brighter[3] > -6 + 6


def test_the_overdrive_leaves_the_bass_clean(tmp_path):
    out = screamer(tmp_path, sine(50, 1, 0.3), drive=0)
    assert amplitude(out, 150) < 0.002 * amplitude(out, 50)


@pytest.mark.parametrize("hard", [0, 1])
def test_the_overdrive_keeps_aliases_down(tmp_path, hard):
    def aliases(sound):
        power = np.abs(np.fft.rfft(sound[-24000:])) ** 2
        hertz = 2 * np.arange(len(power))
        return 10 * np.log10(power[(hertz % 2510 != 0) & (hertz < 16000)].sum() / power[1255])
    tone = sine(2510, 1, 0.25)
    assert aliases(screamer(tmp_path, tone, drive=1, tone=1, hard=hard)) < -55
    assert aliases(np.clip(180 * tone, -1, 1)) > -20


@pytest.mark.parametrize("carrier, ratio, index", [(660, 4, 1), (440, 2.5, 0.6), (330, 0.3, 2.405)])
def test_adaptive_fm_has_bessels_sidebands_around_the_inputs_pitch(tmp_path, carrier, ratio, index):
    out = run_entry(tmp_path, "adaptive-fm.csd", sine(carrier, 0.5), ratio=ratio, index=index)
    # Short, so that the tracker's error of a few cents leaves a sideband within the window.
    out = between(out[:, 0], 0.4, 0.46)
    for order in range(-2, 3):
        level = amplitude(out, abs(carrier + order * carrier / ratio)) / 0.2
        assert level == pytest.approx(bessel(order, index), abs=0.02)


def test_adaptive_fm_follows_a_new_note_and_is_clear_with_no_index(tmp_path):
    notes = np.concatenate([sine(300, 0.5), sine(400, 0.5)])
    out = run_entry(tmp_path, "adaptive-fm.csd", notes, ratio=0.25, index=1)[:, 0]
    for start, hertz in (0.4, 300), (0.9, 400):
        for harmonic in 3, 5:
            level = amplitude(between(out, start, start + 0.04), harmonic * hertz)
            assert level == pytest.approx(0.2 * bessel(1, 1), rel=0.06)
    clear = between(run_entry(tmp_path, "adaptive-fm.csd", notes, index=0)[:, 0], 0.7, 0.9)
    assert amplitude(clear, 400) == pytest.approx(rms(clear) * 2 ** 0.5, rel=1e-4)


@pytest.mark.parametrize("time", [0.2, 0.8])
def test_the_blur_turns_a_step_into_a_ramp_as_long_as_its_time(tmp_path, time):
    tone = sine(1500, 3) * np.repeat([0.2, 1, 0.2], 48000)
    out = run_entry(tmp_path, "spectral-blur.csd", np.stack([tone, 0 * tone], 1), time=time)
    assert not out[:, 1].any()

    def level(at):
        return rms(between(out[:, 0], at + 0.04, at + 0.06))
    full = level(1.92)
    # A tone lies in three bands, whose phases the blur sets adrift: they add to a third at least.
    assert 0.33 < full / rms(sine(1500, 1)) < 1.01
    for share in 0.25, 0.5, 0.75:
        assert level(1 + share * time) / full == pytest.approx(0.2 + 0.8 * share, abs=0.07)
        assert level(2 + share * time) / full == pytest.approx(1 - 0.8 * share, abs=0.07)
    assert fine_pitch(between(out[:, 0], 1.85, 2)) == pytest.approx(1500, abs=1)


def test_the_blur_is_dry_with_no_mix(tmp_path):
    sound = noise(9600, 2)
    assert np.array_equal(run_entry(tmp_path, "spectral-blur.csd", sound, mix=0), sound)


GROUPS = ["upper_even", "upper_odd", "lower_even", "lower_odd"]


def note(folder, key=93, seconds=0.5, **values):
    """Key 93 is 1760 Hz."""
    keys = [{"at": at, "op": "midi", "port": "midi", "bytes": [status, key, 127]}
            for at, status in [(0, 144), (0.5, 128)]]
    return run_entry(folder, "split-sideband.csd", None, "--seconds", seconds, commands=keys,
                     **values)


def sidebands(sound):
    return {order: amplitude(sound[12000:], 1760 + 440 * order) / 0.18 for order in range(-3, 6)}


def test_all_four_groups_of_sidebands_make_plain_fm(tmp_path):
    out = note(tmp_path, ratio=4, index=1.5, sustain=1, spread=0, **dict.fromkeys(GROUPS, 1))
    for order, level in sidebands(out[:, 0]).items():
        assert level == pytest.approx(bessel(order, 1.5), abs=0.012)


@pytest.mark.parametrize("group", GROUPS)
def test_a_group_holds_its_own_sidebands_only(tmp_path, group):
    out = note(tmp_path, ratio=4, index=1.8, sustain=1, spread=1,
               **{name: int(name == group) for name in GROUPS})
    side = int("upper" in group)
    assert np.abs(out[:, 1 - side]).max() < 1e-9
    for order, level in sidebands(out[:, side] / 2).items():
        share = 0.5 ** 0.5 if order == 0 else (order > 0) == side
        share *= order % 2 == ("odd" in group)
        assert level == pytest.approx(share * bessel(order, 1.8), abs=0.015)


def test_the_synthesizer_starts_and_ends_softly_and_does_not_alias(tmp_path):
    out = note(tmp_path, key=45, seconds=1, index=1)
    assert roughness(out) < 1e-3 and 0.1 < np.abs(out).max() < 0.5 and not out[-2400:].any()
    frequencies, levels = spectrum(note(tmp_path, index=20, sustain=1)[12000:, 0])
    strays = np.abs((frequencies + 880) % 1760 - 880) > 100
    assert levels[strays].max() < 0.01 * levels.max()


@pytest.mark.parametrize("name, tag, number", [("adaptive-fm", "csLADSPA", 9601),
                                               ("spectral-blur", "csLADSPA", 9602),
                                               ("split-sideband", "csVSTi", 9603)])
def test_a_plugin_section_gives_the_same_ranges_as_the_hints(tmp_path, name, tag, number):
    header, document = (LIBRARY / f"{name}.csd").read_text().split(f"</{tag}>\n")
    assert f"<{tag}>\n" in header and f"\nMaker=Orchard\nUniqueID={number}\n" in header
    tagged = {channel: (float(low), float(high), bool(log)) for channel, low, high, log
              in re.findall(r"^ControlPort=.+\|(.+)\nRange=(.+)\|(\S+)( &log)?$", header, re.M)}
    (tmp_path / "bare.csd").write_text(document)
    ports = json.loads(succeed(orchard("inspect", tmp_path / "bare.csd", "--json")).stdout)["ports"]
    assert tagged == {port["name"]: (port["min"], port["max"], port["curve"] == "exponential")
                      for port in ports if port["kind"] == "control"}


@pytest.mark.parametrize("name, moves", [
    ("tube-screamer.csd", {"drive": 0, "hard": 1, "tone": 1, "level": 12}),
    ("adaptive-fm.csd", {"index": 0, "ratio": 4}),
    ("spectral-blur.csd", {"mix": 0, "time": 0.02}),
    ("random-pan.csd", {"depth": 0, "rate": 20, "jitter": 0}),
    ("random-bandpass.csd", {"low": 40, "high": 100, "wide": 2, "narrow": 2, "level": 6}),
    ("harmoniser.csd", {"semitones": -12}),
    ("mode-bank.csd", {"lowest": 56, "q": 4, "step": 1, "level": 0}),
    ("circle-pan.csd", {"rate": -2}),
    ("quad-reverb.csd", {"time": 0.3, "cutoff": 500})])
def test_a_control_that_jumps_makes_no_click(tmp_path, name, moves):
    tone = sine(220, 1.5, 0.02) * np.minimum(np.arange(72000) / 9600, 1) ** 2
    out = run_entry(tmp_path, name, tone, commands=[
        change(0.701 + 0.13 * i, port, value) for i, (port, value) in enumerate(moves.items())])
    # A step of 1% of the peak would fail.
    assert 0 < roughness(between(out, 0.6, 1.5)) < 0.03 * np.abs(out).max()
