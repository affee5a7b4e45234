"""The mesh reverb, against the same mesh in ordinary opcodes, and against closed forms."""
import json

import numpy as np
import pytest
from scipy.signal import find_peaks

from support import (LIBRARY, ROOT, centroid, csd, events, noise, orchard, read, render, rms,
                     run, succeed, write)

BARE = {"preset": 3, "mix": 1, "early": 0}


def reverb(folder, sound, seconds, controls, *commands):
    (folder / "a.orchard").write_text(json.dumps({
        "orchard": 1, "nodes": {"m": {"type": "mesh-reverb", "set": controls}},
        "connections": [["input.out", "m.in"], ["m.out", "output.in"]]}))
    return render(folder, folder / "a.orchard", "-i", write(folder / "in.wav", sound),
                  "--tail", seconds - len(sound) / 48000,
                  "--events", events(folder / "e", *commands))


def band(sound, low, high):
    spectrum = np.fft.rfft(sound[:, 0] * np.hanning(len(sound)))
    hertz = np.fft.rfftfreq(len(sound), 1 / 48000)
    return 20 * np.log10(rms(np.abs(spectrum[(hertz > low) & (hertz < high)])))


def decibels(sound, start, end):
    return 20 * np.log10(rms(sound[int(start * 48000):int(end * 48000)]))


def test_the_node_and_the_opcode_match_the_plain_csound_version(tmp_path):
    resonances = 24000 / np.random.default_rng(2).integers(100, 1500, 25)
    eq = [-3, 0.4, -1, 0, -0.5, 0.3, -2, -0.2, -6, -12]
    sound = np.concatenate([noise(4800, 2) / 2, np.zeros((43200, 2))])
    node = reverb(tmp_path, sound, 1, {
        **BARE, **{f"resonance{i}": hertz for i, hertz in enumerate(resonances)},
        **{f"eq{int(31.25 * 2 ** i)}": gain for i, gain in enumerate(eq)}})
    given = (f"giFeedback = 0.9\ngiResonances[] fillarray {', '.join(map(str, resonances))}\n"
             f"giEq[] fillarray {', '.join(map(str, eq))}\ninstr 1\ngaLeft, gaRight ins\nendin\n")
    stereo = "ksmps = 32\nnchnls = 2\n0dbfs = 1"
    plain = (ROOT / "bench/plain_mesh.hpp").read_text().split('R"orc(')[1].split(')orc"')[0]
    succeed(run("csound", csd(tmp_path / "plain.csd", given + plain, "i1 0 1", stereo), "-Wf",
                "-i", tmp_path / "in.wav", "-o", tmp_path / "plain.wav"))
    expected = read(tmp_path / "plain.wav")[0]
    print("error", 20 * np.log10(rms(node - expected) / rms(expected)))
    assert rms(expected[24000:]) > 1e-4 and rms(node - expected) < 1e-4 * rms(expected)
    call = "instr 2\na1, a2 meshreverb gaLeft, gaRight, 3, 1, 0.9, giResonances, giEq\nouts a1, a2"
    source = csd(tmp_path / "a.csd", given + call + "\nendin", "i1 0 1\ni2 0 1", stereo)
    assert np.array_equal(render(tmp_path, source, "-i", tmp_path / "in.wav"), node)


@pytest.mark.parametrize("preset", range(3))
def test_a_feedback_of_one_holds_for_ever_until_it_is_cleared(tmp_path, preset):
    out = reverb(tmp_path, noise(4800, 2), 31, {"preset": preset, "feedback": 1, "mix": 1},
                 {"at": 30, "op": "trigger", "port": "m.clear"})
    print("held", decibels(out, 25, 30) - decibels(out, 2, 7))
    assert decibels(out, 25, 30) == pytest.approx(decibels(out, 2, 7), abs=0.2)
    assert rms(out[30 * 48000:][:100]) > 0.01 and not out[30 * 48000 + 300:].any()


def test_a_hold_stays_bounded_under_full_input_boosts_and_drift(tmp_path):
    controls = {"feedback": 1, "mix": 1, "drift": 1, "drift-rate": 50, "eq500": 12, "eq1000": 12}
    moves = [{"at": i / 10, "op": "set", "port": "m.size", "value": [4, 0.1][i % 2]}
             for i in range(30, 60)]
    tone = np.sin(2 * np.pi * 500 / 48000 * np.arange(144000))[:, None] + 0.5
    for preset in (0, 2):
        out = reverb(tmp_path, tone, 7, {**controls, "preset": preset}, *moves)
        assert 0.1 < rms(out[96000:144000]) < 1.5 and np.abs(out).max() < 8


def test_each_pass_loses_the_feedback_and_size_stretches_the_passes(tmp_path):
    tuned = {f"resonance{i}": 25 for i in range(25)}
    for size in (0.5, 2):
        out = reverb(tmp_path, noise(48, 2), 2, {**BARE, **tuned, "size": size})
        assert np.flatnonzero(out[:, 0])[0] == 960 * size
        per_second = 20 * np.log10(0.9) * 50 / size
        change = decibels(out, 1, 1.8) - decibels(out, 0.2, 1)
        assert change == pytest.approx(0.8 * per_second, rel=0.1)


def test_a_mesh_of_one_tuning_has_the_modes_of_a_square_grid(tmp_path):
    tuned = {f"resonance{i}": 700.3 for i in range(25)}  # 34.27 frames
    out = reverb(tmp_path, noise(48, 2), 4, {**BARE, **tuned, "feedback": 0.999})
    levels = np.abs(np.fft.rfft(out[:, 0] * np.hanning(len(out))))[:4 * 720]
    heard = find_peaks(levels, levels.max() / 100, distance=8)[0] / 4
    waves = np.cos(np.pi * np.arange(5) / 5)
    modes = np.unique((700.3 / np.pi * np.arccos(-(waves + waves[:, None]) / 2)).round(3))
    assert heard == pytest.approx(modes, abs=0.3) and modes[-1] == 700.3


def test_drift_smears_a_tone_and_early_reflections_come_first(tmp_path):
    tone = np.sin(2 * np.pi * 2000 / 48000 * np.arange(144000)) / 10
    still, drifting = (reverb(tmp_path, tone, 3, {**BARE, "drift": x})[96000:] for x in (0, 0.5))
    assert band(still, 2005, 2050) < band(still, 1995, 2005) - 50
    assert band(drifting, 2005, 2050) > band(drifting, 1995, 2005) - 20
    click = np.eye(1, 48)[0]
    late, early = (reverb(tmp_path, click, 0.1, {**BARE, "early": x}) for x in (0, 1))
    assert not late[:415].any() and early[:415, 0].sum() == pytest.approx(0.55, abs=1e-6)


def test_the_presets_differ_as_their_names_say(tmp_path):
    room, plate, cymbal = (reverb(tmp_path, noise(480, 2), 2, {"preset": i, "mix": 1, "early": 0})
                           for i in range(3))
    colours = [centroid(out[24000:48000, 0]) for out in (room, plate, cymbal)]
    starts = [np.flatnonzero(out[:, 0])[0] for out in (room, plate, cymbal)]
    assert colours[0] * 2 < colours[1] < colours[2] and starts[0] > 3 * starts[1] > 9 * starts[2]
    assert band(cymbal[24000:], 30, 150) < band(cymbal[24000:], 3000, 6000) - 30
    assert abs(np.corrcoef(room[4800:].T)[0, 1]) < 0.3


def test_the_hall_rings_longer_with_its_feedback_and_loses_treble_first(tmp_path):
    flags = LIBRARY / "hall.orchard", "-i", write(tmp_path / "in.wav", noise(4800, 2)), "--tail", 2
    short, long = (render(tmp_path, *flags, "--set", f"feedback={x}") for x in (0.8, 0.95))
    assert decibels(long, 1, 1.5) > decibels(short, 1, 1.5) + 25
    first, later = long[9600:24000], long[72000:86400]
    assert band(first, 6000, 10000) - band(later, 6000, 10000) > 15 + (
        band(first, 200, 600) - band(later, 200, 600))
    succeed(orchard("check", LIBRARY / "hall.orchard", "--seconds", 2))
