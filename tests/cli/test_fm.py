"""Four-operator FM, against closed forms. SysEx is written here from the instrument's layout."""
import json

import numpy as np
import pytest
from scipy.signal import lfilter
from scipy.special import jv

from support import LIBRARY, centroid, csd, events, midi_file, orchard, pitch, render, rms, succeed

PHASE = 2 * np.pi * 440 * np.arange(48000) / 48000
STEP = 2 ** (-1 / 8)  # of a level


def midi(at, *data):
    return {"at": at, "op": "midi", "port": "f.midi", "bytes": list(data)}


def patch(folder, controls, **options):
    (folder / "a.orchard").write_text(json.dumps({
        "orchard": 1, "channels": {"in": 0, "out": 1}, "connections": [["f.out", "output.in"]],
        "nodes": {"f": {"type": "fm4",
                        "set": {"gain": 1, "converter": 0, **controls}, **options}}}))
    return folder / "a.orchard"


def play(folder, controls, *commands, seconds=1, rate=48000, **options):
    return render(folder, patch(folder, controls, **options), "--seconds", seconds, "--rate", rate,
                  "--events", events(folder / "e", *(commands or [midi(0, 144, 69, 127)])))[:, 0]


def level_at(sound, seconds):
    return 20 * np.log10(np.sqrt(2) * rms(sound[int(seconds * 48000) - 600:][:1200]))


@pytest.mark.parametrize("level", [50, 70, 80])
def test_sidebands_are_bessel_values(tmp_path, level):
    # A carrier fixed at 8192 Hz, and a modulator at 440 Hz.
    out = play(tmp_path, {"op1-level": 99, "op1-fixed": 1, "op1-coarse": 32, "op1-range": 6,
                          "op2-level": level}, seconds=2)
    orders = np.arange(-12, 13)
    heard = np.abs(np.fft.rfft(out[48000:]))[8192 + 440 * orders] / 24000
    error = np.abs(heard - np.abs(jv(orders, 8 * np.pi * STEP ** (99 - level)))).max()
    print("bessel", error)
    assert error < 1e-5


def test_the_eight_waves(tmp_path):
    sine, double, first_half = np.sin(PHASE), np.sin(2 * PHASE), np.sin(PHASE) > 0
    shapes = [sine, sine * first_half, double * first_half, np.abs(double) * first_half]
    for wave in range(8):
        shape = shapes[wave // 2] * np.abs(shapes[wave // 2]) ** (wave % 2)
        out = play(tmp_path, {"op1-level": 99, "op1-wave": wave + 1})
        assert np.abs(out - shape)[16:].max() < 1e-6, wave


def test_the_eight_algorithms(tmp_path):
    def op(number, *modulators):
        return STEP ** 24 * np.sin(number * PHASE + 8 * np.pi * sum(modulators))

    expected = [op(1, op(2, op(3, op(4)))), op(1, op(2, op(3), op(4))), op(1, op(2, op(3)), op(4)),
                op(1, op(2), op(3, op(4))), (op(1, op(2)) + op(3, op(4))) / 2,
                (op(1, op(4)) + op(2, op(4)) + op(3, op(4))) / 3,
                (op(1) + op(2) + op(3, op(4))) / 3, (op(1) + op(2) + op(3) + op(4)) / 4]
    controls = {**{f"op{n}-level": 75 for n in range(1, 5)},
                "op2-coarse": 8, "op3-coarse": 10, "op4-coarse": 13}
    for number, wanted in enumerate(expected, 1):
        out = play(tmp_path, {**controls, "algorithm": number})
        assert np.abs(out - wanted)[16:].max() < 1e-5, number


def test_feedback_gives_the_series_of_keplers_equation(tmp_path):
    out = play(tmp_path, {"algorithm": 8, "op1-level": 0, "op4-level": 99, "feedback": 4,
                          "op4-fixed": 1, "op4-coarse": 0}, seconds=2)
    orders, beta = np.arange(1, 6), np.pi / 2 / 4
    heard = np.abs(np.fft.rfft(out[48000:]))[8 * orders] / 24000 * 4
    assert heard == pytest.approx(2 * jv(orders, orders * beta) / (orders * beta), abs=1e-3)


@pytest.mark.parametrize("controls, hertz", [
    ({"op1-coarse": 0, "op1-fine": 4}, 440 * 0.75), ({"op1-coarse": 5}, 440 * 2 ** 0.5),
    ({"op1-coarse": 43}, 4400 * 2 ** 0.5), ({"op1-coarse": 44}, 440 * 14.13),
    ({"op1-coarse": 63, "op1-fine": 15}, 440 * 27.572), ({"transpose": -12, "tune": 7}, 329.628),
    ({"op1-detune": 3}, 440.507), ({"op1-detune": -1}, 439.831),
    ({"op1-fixed": 1, "op1-coarse": 63, "op1-fine": 15, "op1-range": 2}, 1020)])
def test_frequencies(tmp_path, controls, hertz):
    out = play(tmp_path, controls)[480:]
    turn = np.dot(out[2:] + out[:-2], out[1:-1]) / np.dot(out[1:-1], out[1:-1]) / 2
    assert np.arccos(turn) * 48000 / 2 / np.pi == pytest.approx(hertz, rel=3e-5)


def test_the_five_stages(tmp_path):
    # The chip's data sheet: 96 dB in 110.2 s at its speed 4, and twice as fast for each 4 more.
    def slope(rate):
        return 96 / 110.2 * 2 ** (rate // 2 - 1)

    voice = {"op1-level": 99, "op1-attack": 11, "op1-decay1": 11, "op1-sustain": 10,
             "op1-decay2": 5, "op1-release": 5}
    notes = midi(0, 144, 69, 127), midi(2, 128, 69, 0)
    out = play(tmp_path, voice, *notes, seconds=5)
    assert level_at(out, 0.03) < level_at(out, 0.08) - 10 < level_at(out, 0.25) - 15
    for start, end, rate in ((0.4, 0.7, 12), (1.2, 1.9, 6), (2.1, 2.9, 12)):  # the key adds 1
        fall = (level_at(out, start) - level_at(out, end)) / (end - start)
        assert fall == pytest.approx(slope(rate), rel=0.03)
    assert -18 < level_at(out, 1.2) < -15 and not out[-4800:].any()
    tail = play(tmp_path, {**voice, "reverb": 2}, *notes, seconds=4)
    assert level_at(tail, 2.5) - level_at(tail, 3.5) == pytest.approx(slope(6), rel=0.03)


def test_velocity_and_key_scaling(tmp_path):
    def level(controls, key, velocity):
        out = play(tmp_path, {"op1-level": 99, **controls}, midi(0, 144, key, velocity))
        return level_at(out, 0.5)

    assert level({}, 69, 1) == pytest.approx(0, abs=0.01)
    # The instrument's own tables give 1, 43 and 78 steps of 0.75 dB, and then 16 and 33.
    for velocity, steps in ((127, 1), (64, 43), (32, 78)):
        assert level({"op1-velocity": 7}, 69, velocity) == pytest.approx(-0.7526 * steps, abs=1.5)
    for key, steps in ((60, 16), (72, 33)):
        assert level({"op1-level-scaling": 99}, key, 99) == pytest.approx(-0.7526 * steps, abs=1)
    decay = {"op1-decay2": 2, "op1-rate-scaling": 3}
    assert level(decay, 81, 99) / level(decay, 69, 99) == pytest.approx(2, rel=0.03)


def test_the_lfo_bends_and_shakes_after_its_delay(tmp_path):
    square = {"op1-level": 99, "lfo-wave": 1, "lfo-speed": 14, "lfo-sync": 1}  # 1.06 Hz
    vibrato = {**square, "pitch-depth": 99, "pitch-sensitivity": 6}
    wheel = play(tmp_path, {**vibrato, "pitch-depth": 0, "wheel-pitch": 99}, midi(0, 176, 1, 127),
                 midi(0, 144, 69, 127))
    for out in (play(tmp_path, vibrato), wheel):
        assert pitch(out[:22000]) == pytest.approx(440 * 2 ** (4 / 12), abs=2)
        assert pitch(out[23000:45000]) == pytest.approx(440 * 2 ** (-4 / 12), abs=2)
    assert pitch(play(tmp_path, {**vibrato, "lfo-delay": 70})) == 440
    tremolo = {**square, "amp-depth": 99, "amp-sensitivity": 1}
    shaken = play(tmp_path, {**tremolo, "op1-tremolo": 1})
    assert level_at(shaken, 0.7) == pytest.approx(-23.9, abs=0.1)
    assert level_at(play(tmp_path, tremolo), 0.7) == pytest.approx(0, abs=0.01)


def test_the_converter_is_the_published_pair_of_filters(tmp_path):
    def published(sound):
        sound = lfilter([0.24497545092877862] * 2, [1, -0.5100490981424427], sound)
        return lfilter(np.array([1, -1]) * 0.99934747974246307, [1, -0.99869495948492626], sound)

    voice = {"op1-wave": 3, "op1-coarse": 0, "op2-level": 99, "op2-coarse": 8}
    raw, heard = (play(tmp_path, {**voice, "converter": on}, rate=96000) for on in (0, 1))
    assert np.abs(heard - published(raw)).max() < 1e-6
    wanted = np.abs(np.fft.rfft(published(np.eye(1, 96000)[0])))
    raw, heard = (np.abs(np.fft.rfft(play(tmp_path, {**voice, "converter": on}, seconds=2)[48000:]))
                  for on in (0, 1))
    loud = np.flatnonzero(raw[1:20000] > 1) + 1
    error = np.abs(20 * np.log10(heard[loud] / raw[loud] / wanted[loud])).max()
    print("converter", error)
    assert loud.max() > 19000 and error < 0.7


def test_keys_pedal_bend_and_stealing(tmp_path):
    out = play(tmp_path, {}, midi(0, 176, 64, 127), midi(0, 144, 69, 99), midi(0.1, 128, 69, 0),
               midi(0.5, 224, 127, 127), midi(1, 176, 64, 0), seconds=1.2)
    assert (pitch(out[:24000]), pitch(out[24000:48000])) == (440, 494) and not out[50000:].any()
    chord = [midi(i / 100, 144, 60 + 2 * i, 99) for i in range(17)]
    for controls, keys in (({}, range(1, 17)), ({"mono": 1}, [16])):
        levels = np.abs(np.fft.rfft(play(tmp_path, controls, *chord)[24000:] * np.hanning(24000)))
        heard = [i for i in range(17) if levels[round(220 * 2 ** ((2 * i - 9) / 12))] > 500]
        assert heard == list(keys)


# An operator's parameters in the order of a single voice, and then its additional ones.
OWN = ("attack decay1 decay2 release sustain level-scaling rate-scaling bias tremolo velocity "
       "level coarse detune fixed range fine wave shift").split()
OPERATORS = {4: (30, 12, 3, 9, 11, 20, 1, 5, 1, 2, 70, 10, 6, 0, 3, 5, 1, 1),
             2: (25, 9, 5, 8, 13, 10, 2, 1, 0, 4, 75, 22, 1, 1, 2, 9, 4, 2),
             3: (20, 14, 2, 10, 9, 35, 3, 7, 1, 1, 80, 8, 4, 0, 5, 2, 6, 3),
             1: (28, 7, 4, 7, 12, 5, 0, 2, 0, 3, 95, 4, 2, 0, 1, 1, 2, 0)}
COMMON = {"algorithm": 4, "feedback": 5, "lfo-speed": 40, "lfo-delay": 9, "pitch-depth": 30,
          "amp-depth": 60, "lfo-sync": 1, "lfo-wave": 2, "pitch-sensitivity": 5,
          "amp-sensitivity": 1, "transpose": 19, "mono": 1, "bend-range": 7}
SHOWN = {"algorithm": 1, "wave": 1, "detune": -3, "transpose": -24}
CONTROLS = {"reverb": 6, "wheel-pitch": 70, "wheel-amp": 20,
            **{name: value + SHOWN.get(name, 0) for name, value in COMMON.items()},
            **{f"op{n}-{name}": value + SHOWN.get(name, 0) for n, row in OPERATORS.items()
               for name, value in zip(OWN, row) if name != "bias"}}
PHRASE = (midi(0.01, 144, 64, 90), midi(0.2, 176, 1, 80), midi(0.3, 224, 0, 96),
          midi(0.4, 144, 71, 70), midi(0.6, 128, 71, 0))


def dump(kind, data):
    return bytes([0xF0, 0x43, 5, kind, len(data) // 128, len(data) % 128, *data, -sum(data) % 128,
                  0xF7])


ADDITIONAL = dump(0x7E, [*b"LM  8976AE",
                         *(x for row in OPERATORS.values() for x in row[13:]), 6, 0, 0])
SINGLE = dump(3, [*(x for row in OPERATORS.values() for x in row[:13]), *COMMON.values(),
                  0, 0, 40, 1, 1, 0, 70, 20, 0, 0, 50, 0, *b"Test voice", 99, 99, 99, 50, 50, 50])


def bank():
    """The voice is the third, and the rest are silent."""
    packed = []
    for row in OPERATORS.values():
        packed += [*row[:6], row[8] << 6 | row[7] << 3 | row[9], *row[10:12], row[6] << 3 | row[12]]
    packed += [1 << 6 | 5 << 3 | 4, 40, 9, 30, 60, 5 << 4 | 1 << 2 | 2, 19, 7, 0b01110, 0, 40,
               70, 20, 0, 0, 50, 0, *b"Test voice", 99, 99, 99, 50, 50, 50]
    for row in OPERATORS.values():
        packed += [row[17] << 4 | row[13] << 3 | row[14], row[16] << 4 | row[15]]
    return dump(4, [0] * 256 + packed + [6] + [0] * (30 * 128 - 82))


@pytest.fixture(scope="module")
def by_controls(tmp_path_factory):
    out = play(tmp_path_factory.mktemp("fm"), CONTROLS, *PHRASE)
    assert rms(out) > 0.02
    return out


@pytest.mark.parametrize("data, voice", [
    (ADDITIONAL + SINGLE, 1), (bank(), 3), (bank() + ADDITIONAL + SINGLE + bank(), 33),
    (bank() + bank(), 35), (bytes(128) + bank() + b"\r\n\x1a" + bytes(99) + b"\xff" * 9, 3),
    (b"\xf0\x7e\x7f\x09\x01\xf7" + ADDITIONAL + SINGLE[:50] + b"\xf8\xfe" + SINGLE[50:], 1),
    (bank()[:4] + b"\x10" + bank()[5:], 3)], ids=lambda x: x if isinstance(x, int) else "")
def test_sysex_files_sound_as_the_same_controls_do(tmp_path, by_controls, data, voice):
    (tmp_path / "a.syx").write_bytes(data)
    assert np.array_equal(play(tmp_path, {"voice": voice}, *PHRASE, file="a.syx"), by_controls)


def test_sysex_and_program_changes_over_midi(tmp_path, by_controls):
    damaged = SINGLE[:20] + bytes([SINGLE[20] ^ 1]) + SINGLE[21:]
    for sent in (ADDITIONAL + SINGLE + damaged, bank() + b"\xc0\x02\xc0\x7f"):
        assert np.array_equal(play(tmp_path, {}, midi(0, *sent), *PHRASE), by_controls)


def test_a_voice_with_no_additional_parameters_has_sines(tmp_path):
    (tmp_path / "a.syx").write_bytes(ADDITIONAL + SINGLE + SINGLE)
    plain = {name: value for name, value in CONTROLS.items()
             if name != "reverb" and not (name[:2] == "op" and name[4:] in OWN[13:])}
    assert np.array_equal(play(tmp_path, {"voice": 2}, *PHRASE, file="a.syx"),
                          play(tmp_path, plain, *PHRASE))


@pytest.mark.parametrize("data, cause", [
    (bank()[:4000], "at byte 0 is cut short"), (bank()[100:], "has lost its start"),
    (SINGLE + bank()[:99] + SINGLE, "at byte 101 is cut short or damaged"),
    (bank()[:99] + b"\x01" + bank()[100:], "fails its checksum"),
    (ADDITIONAL[:-2] + b"\0\xf7" + SINGLE, "at byte 0 fails its checksum"),
    (bank()[:99] + bank()[100:], "has the wrong length"), (ADDITIONAL, "no voice follows"),
    (dump(9, [0] * 4096), "DX7"), (b"", "no TX81Z voice"), (b"F0 43 00 03", "binary SysEx"),
    (b"MThd" + SINGLE, "a MIDI file")], ids=lambda x: x if isinstance(x, str) else "")
def test_a_bad_file_is_refused_with_its_cause(tmp_path, data, cause):
    (tmp_path / "a.syx").write_bytes(data)
    for source in (patch(tmp_path, {}, file="a.syx"),
                   csd(tmp_path / "a.csd", 'giVoice[] fm4voice "a.syx"')):
        done = orchard("render", source, "--seconds", 1, "-o", tmp_path / "a.wav")
        assert done.returncode == 1 and "a.syx" in done.stderr and cause in done.stderr


def test_the_opcode_plays_a_saved_voice_through_its_release(tmp_path):
    (tmp_path / "a.syx").write_bytes(bank())
    node = play(tmp_path, {**CONTROLS, "converter": 1}, midi(0, 144, 64, 90), midi(0.5, 128, 64, 0))
    source = csd(tmp_path / "a.csd", 'giVoice[] fm4voice "a.syx", 3\n'
                 "instr 1\nout fm4op(1, 64, 90, giVoice)\nendin", "i1 0 0.5\nf0 1")
    out = render(tmp_path, source)[:48000, 0]
    assert rms(out[24000:28000]) > 1e-3 and np.abs(out - node).max() < 1e-6


def test_the_electric_piano_dies_away_and_barks_when_struck_hard(tmp_path):
    def struck(velocity):
        note = {**midi(0, 144, 57, velocity), "port": "midi"}
        return render(tmp_path, LIBRARY / "electric-piano.orchard", "--seconds", 2, "--set",
                      "chorus=0", "--events", events(tmp_path / "e", note))[:, 0]

    soft, hard = struck(50), struck(127)
    assert pitch(soft) == 220 and rms(hard) > 2 * rms(soft) and np.abs(hard).max() < 0.5
    assert centroid(hard[:9600]) > 1.5 * max(centroid(soft[:9600]), centroid(hard[-9600:]))
    assert rms(hard[:9600]) > 3 * rms(hard[-9600:]) > 0
    out = render(tmp_path, LIBRARY / "electric-piano.orchard", "--midi", midi_file(tmp_path / "a"))
    assert not np.array_equal(out[:, 0], out[:, 1]) and np.abs(out[-4800:]).max() < 1e-4
    succeed(orchard("check", LIBRARY / "electric-piano.orchard", "--seconds", 2))
