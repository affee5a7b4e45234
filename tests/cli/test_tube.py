"""The tube, against transfer matrices with the exact losses and a better radiation model."""
import json

import numpy as np
import pytest
from scipy.signal import czt, find_peaks
from scipy.special import jve

from support import (LIBRARY, centroid, csd, events, noise, orchard, read, render, rms, spectrum,
                     succeed, write)

C, RHO, ETA, GAMMA, PRANDTL = 343.2, 1.204, 1.813e-5, 1.402, 0.71
CLARINET = [[0.0316, 0.0055, 0.0055, 1], [0.051, 0.00635, 0.0075, 1], [0.3, 0.0075, 0.0075, 1],
            [0.02, 0.0075, 0.0275, 2]]
BORES = {
    "cylinder": ([[0.5, 0.0075, 0.0075, 1]], 0.5),
    "cone": ([[0.7, 0.004, 0.025, 1]], 0.7),
    "clarinet": (CLARINET, 0.4026),
    "cut clarinet": (CLARINET, 0.4),
    "narrow": ([[1, 0.002, 0.002, 1]], 1),
    "horn": ([[0.6, 0.006, 0.006, 1], [0.6, 0.006, 0.04, 3]], 1.2),
    "25 steps": ([[0.03] + [0.006 + 0.001 * (i * i % 5)] * 2 + [1] for i in range(25)], 0.75),
}


def slices(bore, length):
    """Short cylinders, as lengths and radii."""
    for span, inlet, outlet, curve in bore:
        kept, count = min(span, length), 1 if inlet == outlet else 100
        length -= kept
        for share in (np.arange(count) + 0.5) / count * kept / span:
            yield kept / count, (inlet * (outlet / inlet) ** share if curve == 3
                                 else inlet + (outlet - inlet) * share ** curve)


def impedance(bore, length, hertz, density=1):
    """Pressure over velocity at the closed end: Zwikker and Kosten's losses, and Silva's fit to
    Levine and Schwinger's unflanged end."""
    s, rho = 2j * np.pi * hertz, RHO * density
    parts = list(slices(bore, length))
    ka = s / C * parts[-1][1]
    reflection = -(1 + 0.167 * ka) / (1 + 1.393 * ka + 0.457 * ka ** 2)
    z = rho * C / (np.pi * parts[-1][1] ** 2) * (1 + reflection) / (1 - reflection)
    for span, radius in reversed(parts):
        x = radius * np.sqrt(-s * rho / ETA) * np.array([[1], [np.sqrt(PRANDTL)]])
        viscous, thermal = 2 * jve(1, x) / (x * jve(0, x))
        series = s * rho / (np.pi * radius ** 2) / (1 - viscous)
        shunt = s * np.pi * radius ** 2 / (rho * C ** 2) * (1 + (GAMMA - 1) * thermal)
        wave = np.sqrt(series / shunt)
        turn = np.tanh(span * series / wave)
        z = wave * (z + wave * turn) / (wave + z * turn)
    return z * np.pi * bore[0][1] ** 2


def peaks(hertz, response):
    """The first five, as frequencies and decibels."""
    levels = 20 * np.log10(np.abs(response))
    at = find_peaks(levels, prominence=1)[0][:5]
    before, top, after = levels[at - 1], levels[at], levels[at + 1]
    shift = (before - after) / (before - 2 * top + after) / 2
    return hertz[at] + shift * (hertz[1] - hertz[0]), top - (before - after) * shift / 4


def tube(bore, call):
    arrays = "".join(f"k{name}[] fillarray {', '.join(map(str, column))}\n"
                     for name, column in zip("LIOC", zip(*bore)))
    return f"instr 1\n{arrays}{call}\nendin"


def patch(folder, **node):
    (folder / "a.orchard").write_text(json.dumps({
        "orchard": 1, "channels": {"in": 1, "out": 2}, "nodes": {"t": {"type": "tube", **node}},
        "connections": [["input.out", "t.in"], ["t.mouth", "output.in:0"],
                        ["t.out", "output.in:1"]]}))
    return folder / "a.orchard"


def impulse(folder, frames, rate=48000):
    return write(folder / "in.wav", np.eye(1, frames)[0], rate)


def compare(response, rate, bore, length, density=1):
    hertz = np.arange(20, 2.7 * C / length)
    heard = czt(response, len(hertz), np.exp(-2j * np.pi / rate), np.exp(40j * np.pi / rate))
    ours, theirs = peaks(hertz, heard), peaks(hertz, impedance(bore, length, hertz, density))
    cents, decibels = 1200 * np.log2(ours[0] / theirs[0]), ours[1] - theirs[1]
    print("cents", cents.round(1), "dB", decibels.round(2))
    assert len(cents) == 5 and np.abs(cents).max() < 10 and np.abs(decibels).max() < 1.5


@pytest.mark.parametrize("name, rate", [(name, 48000) for name in BORES]
                         + [("clarinet", rate) for rate in (22050, 44100, 96000)])
def test_five_resonances_match_transfer_matrices(tmp_path, name, rate):
    bore, length = BORES[name]
    call = f"ap, as resontube mpulse(1, 0), {length}, kL, kI, kO, kC\nout ap"
    out = render(tmp_path, csd(tmp_path / "a.csd", tube(bore, call), "i1 0 1"), "--rate", rate)
    compare(out[:, 0], rate, bore, length)


def test_the_node_arrives_at_a_new_bore_length_and_density_while_it_sounds(tmp_path):
    changes = {"length": 0.6, "segment0-inlet": 0.004, "segment0-outlet": 0.02, "density": 4,
               "segment0-curve": 2, "segment0-length": 0.7}
    sound = np.zeros(96000)
    sound[:4800], sound[48000] = noise(4800)[:, 0] * 1e-3, 1
    out = render(tmp_path, patch(tmp_path, bore=BORES["cylinder"][0]),
                 "-i", write(tmp_path / "in.wav", sound), "--events",
                 events(tmp_path / "e", *({"at": 0.05, "op": "set", "port": f"t.{port}", "value": x}
                                          for port, x in changes.items())))
    compare(out[48000:, 0] * RHO * C, 48000, [[0.7, 0.004, 0.02, 2]], 0.6, density=4)


def test_the_pickup_losses_and_reflection(tmp_path):
    def response(**controls):
        source = patch(tmp_path, bore=BORES["cylinder"][0], set=controls)
        return render(tmp_path, source, "-i", impulse(tmp_path, 48000))

    def third_resonance(signal):
        return np.abs(np.fft.rfft(signal))[480:540].max()

    # That resonance has a node of pressure a third of the way to the corrected end.
    usual = response(pickup=(0.5 + 0.6133 * 0.0075) / 3 / 0.5)
    assert third_resonance(usual[:, 1]) < 0.04 * third_resonance(usual[:, 0])
    for reflection in (1, 2):
        # With no other loss, each return from the open end takes (ka)^2 / 2 of a wave.
        out, end = response(losses=0, reflection=reflection), 0.6133 * 0.0075 / reflection
        ka, window = 2.5 * np.pi / (0.5 + end) * 0.0075 / reflection, np.hanning(24000)
        early, late = (np.abs(np.fft.rfft(half * window))[410:440].max()
                       for half in out[:, 0].reshape(2, -1))
        assert np.log(early / late) == pytest.approx(ka ** 2 / 2 * C / (0.5 + end) / 4, rel=0.02)
        first = np.argmax(np.abs(np.fft.rfft(out[:, 0] * np.hanning(48000), 960000))[:6000]) / 20
        assert first == pytest.approx(C / 4 / (0.5 + end), abs=0.1)


@pytest.mark.parametrize("seed", range(6))
def test_wild_bores_under_wild_sweeps_stay_bounded(tmp_path, seed):
    random = np.random.default_rng(seed)
    bore = [[random.choice([0, 1e-4, 0.004, 0.1]), *random.choice([0.0005, 0.007, 0.5], 2),
             random.integers(1, 4)] for _ in range(25)] if seed else CLARINET
    call = f"""seed {seed + 1}
        kO[3] = {'random:k(0.0005, 0.5)' if seed > 3 else 'kO[3]'}
        klength = {'0.6 + poscil:k(0.57, 340)' if seed % 2 else 'random:k(0.03, 1.5)'}
        ap, as resontube rand:a(1) * linseg:a(1, 0.1, 1, 0, 0), klength, kL, kI, kO, kC, \\
            random:k(0.1, 30), 1, random:k(0, 1), {seed % 3 // 2}
        out ap"""
    done = succeed(orchard("render", csd(tmp_path / "a.csd", tube(bore, call), "i1 0 1"),
                           "-o", tmp_path / "out.wav"))
    out = read(tmp_path / "out.wav")[0]
    assert "NaN" not in done.stderr and rms(out[24000:]) < rms(out[:4800]) < 1e6


def test_the_reed_speaks_above_a_third_of_the_closing_pressure(tmp_path):
    def blown(breath):
        source = patch(tmp_path, bore=BORES["cylinder"][0], set={"reed": 0.4, "breath": breath})
        return render(tmp_path, source, "--seconds", 2)[48000:, 0]

    assert np.std(blown(0.32)) < 1e-4
    # With small losses, the mouthpiece's pressure is a square wave as high as the breath.
    tone = blown(0.55)
    assert np.median(np.abs(tone)) == pytest.approx(0.55, rel=0.15)
    assert np.argmax(spectrum(tone)[1][10:]) + 10 == pytest.approx(C / 4 / 0.505, rel=0.03)


@pytest.mark.parametrize("bore, cause", [
    ([[0.5, 0.01, 0.01]], "segment 0 of \"bore\" needs a length, two radii and a curve"),
    ([[0.5, 0.01, 0.01, 1], [0.5, 7.5, 7.5, 1]], "segment 1 of \"bore\" needs radii from"),
    ([[0.5, 0.01, 0.01, 4]], "needs a curve of 1"), ([[0.1, 0.01, 0.01, 1]] * 26, "at most 25")])
def test_a_bad_bore_is_refused(tmp_path, bore, cause):
    done = orchard("render", patch(tmp_path, bore=bore), "--seconds", 1, "-o", tmp_path / "a.wav")
    assert done.returncode == 1 and cause in done.stderr


def play(folder, notes, *flags):
    """Each note is a key, a start and an end."""
    commands = [{"at": at, "op": "midi", "port": "midi", "bytes": [144, key, velocity]}
                for key, start, end in notes for at, velocity in ((start, 90), (end, 0))]
    return render(folder, LIBRARY / "clarinet.csd", "--seconds", max(n[2] for n in notes) + 0.5,
                  "--events", events(folder / "e", *sorted(commands, key=lambda c: c["at"])),
                  *flags)[:, 0]


def harmonics(tone, key):
    """The cents that the pitch is off, and the levels of the first five harmonics."""
    levels = np.abs(np.fft.rfft(tone * np.hanning(len(tone)), 480000))
    wanted = 4400 * 2 ** ((key - 69) / 12)
    first = np.argmax(levels[:int(1.5 * wanted)])
    return 1200 * np.log2(first / wanted), [levels[n * first - 9:n * first + 9].max()
                                            for n in range(1, 6)]


def test_the_clarinet_is_in_tune_and_hollow(tmp_path):
    keys = range(46, 85)
    out = play(tmp_path, [(key, i * 0.6, i * 0.6 + 0.5) for i, key in enumerate(keys)])
    for i, key in enumerate(keys):
        tone = out[i * 28800 + 14400:i * 28800 + 24000]
        cents, levels = harmonics(tone, key)
        print("key", key, "cents", round(cents, 1))
        assert abs(cents) < 5 and 0.03 < rms(tone) < 0.3
        assert key > 67 or levels[2] > 4 * levels[1]
    assert np.abs(out).max() < 1 and np.abs(out[-2400:]).max() < 1e-4


def test_the_clarinet_slurs_and_brightens_with_its_breath(tmp_path):
    out = play(tmp_path, [(55, 0, 1.5), (62, 0.5, 1)])
    for key, start in ((55, 0.3), (62, 0.8), (55, 1.3)):
        assert abs(harmonics(out[int(start * 48000):][:9600], key)[0]) < 5
    held = out[14400:72000]
    assert min(rms(part) for part in held.reshape(-1, 480)) > 0.4 * rms(held)
    soft, loud = (play(tmp_path, [(55, 0, 1)], "--set", f"breath={x}")[28800:48000] for x in (0, 1))
    assert rms(loud) > 1.3 * rms(soft) > 0.02 and centroid(loud) > 1.1 * centroid(soft)
    succeed(orchard("check", LIBRARY / "clarinet.csd", "--seconds", 2))
