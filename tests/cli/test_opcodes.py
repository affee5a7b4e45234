"""Opcode nodes in patches, and `orchard opcodes`."""
import json
import os
import re

import jsonschema
import numpy as np
import pytest

from support import ROOT, csd, events, noise, orchard, pitch, read, render, rms, run, succeed, write

OUT = "output.in"


def node(name, types=None, values=(), **keys):
    """`types` is "out<in", and `values` are for the first inputs, with None for a gap."""
    given = dict(zip(("out", "in"), types.split("<"))) if types else {}
    numbered = {f"in{index}": value for index, value in enumerate(values) if value is not None}
    return {"type": "opcode", "name": name, **given, "set": numbered, **keys}


def patch(folder, nodes, *wires, inputs=0):
    """A wire is "from to", where a bare name stands for `out0` or `in0`."""
    def full(address, port):
        return address if "." in address else f"{address}.{port}"

    pairs = [[full(wire.split()[0], "out0"), full(wire.split()[1], "in0")] for wire in wires]
    text = {"orchard": 1, "channels": {"in": inputs, "out": 1}, "nodes": nodes,
            "connections": pairs}
    jsonschema.validate(text, json.loads((ROOT / "docs/patch.schema.json").read_text()))
    (folder / "a.orchard").write_text(json.dumps(text, indent=1))
    return folder / "a.orchard"


def play(folder, source, seconds, *commands, flags=()):
    return render(folder, source, "--seconds", seconds, "--events",
                  events(folder / "e.jsonl", *commands), *flags)[:, 0]


def in_csound(folder, orchestra, score):
    source = csd(folder / "ref.csd", orchestra, score)
    succeed(run("csound", "-f", "-o", folder / "ref.wav", source))
    return read(folder / "ref.wav")[0][:, 0]


def trigger(at, port):
    return {"at": at, "op": "trigger", "port": port}


def change(at, port, value):
    return {"at": at, "op": "set", "port": port, "value": value}


def steepest(samples):
    return np.abs(np.diff(samples)).max()


def refusal(folder, source, *flags):
    done = orchard("render", source, "-o", folder / "out.wav", "--seconds", 0.1, *flags)
    assert done.returncode == 1
    return done.stderr


def test_the_manuals_patch_sounds_as_its_instrument_does(tmp_path):
    text = re.search(r"```json\n(.*?)```", (ROOT / "docs/opcodes.md").read_text(), re.DOTALL)[1]
    (tmp_path / "a.orchard").write_text(text)
    theirs = in_csound(tmp_path, "instr 1\nk1 linseg 220, .4, 440, .4, 220\n"
                       "out moogladder(vco2(.5, k1), 2000, .9)\nendin", "i1 0 1")
    assert rms(theirs) > 0.02
    assert np.abs(play(tmp_path, tmp_path / "a.orchard", 1) - theirs).max() < 1e-6


def test_scheduled_notes_end_with_their_longest_release_and_so_does_the_render(tmp_path):
    nodes, wires = {}, []
    for name, start, key in ("a", 0.1, 60), ("b", 0.2, 67):
        keys = {"start": start, "duration": 0.2, "note": name}
        nodes |= {f"{name}f": node("cpsmidinn", "i<i", [key], **keys),
                  f"{name}e": node("madsr", "k<iiii", [0.01, 0.05, 0.5, 0.1], **keys),
                  f"{name}o": node("pluck", "a<kkiii", [None, None, None, -1, 1], **keys)}
        wires += [f"{name}e {name}o", f"{name}f {name}o.in1", f"{name}f {name}o.in2",
                  f"{name}o {OUT}"]
    ours = render(tmp_path, patch(tmp_path, nodes, *wires))[:, 0]
    theirs = in_csound(tmp_path, "instr 1\ni1 cpsmidinn p4\nk1 madsr .01, .05, .5, .1\n"
                       "out pluck(k1, i1, i1, -1, 1)\nendin", "i1 .1 .2 60\ni1 .2 .2 67")
    assert len(ours) == 24000 and rms(ours) > 0.05
    assert np.abs(ours - theirs[:24000]).max() < 1e-6


def test_an_envelope_waits_is_retriggered_released_and_stopped(tmp_path):
    source = patch(tmp_path, {"e": node("linsegr", "a<iiiii", [0, 0.1, 1, 0.1, 0], autoplay=False)},
                   f"e {OUT}")
    sound = play(tmp_path, source, 1, trigger(0.1, "e.play"), trigger(0.3, "e.play"),
                 trigger(0.5, "e.release"), trigger(0.7, "e.play"), trigger(0.9, "e.stop"))
    levels = {0.09: 0, 0.15: 0.5, 0.29: 1, 0.35: 0.5, 0.49: 1, 0.55: 0.5, 0.65: 0, 0.85: 1, 0.92: 0}
    for seconds, level in levels.items():
        assert sound[int(seconds * 48000)] == pytest.approx(level, abs=0.01)
    assert steepest(sound) < 0.003


@pytest.mark.parametrize("port, value", [("sine.in1", 330), ("late.in1", 0.0313)])
def test_a_changed_init_argument_starts_it_again_without_a_click(tmp_path, port, value):
    nodes = {"sine": node("oscils", "a<iii", [1, 220, 0]),
             "late": node("delay", "a<ai", [None, 0.001])}
    sound = play(tmp_path, patch(tmp_path, nodes, "sine late", f"late {OUT}"), 0.5,
                 change(0.1013, port, value))
    assert steepest(sound) < 1.15 * 2 * np.pi * 330 / 48000
    if port == "sine.in1":
        assert pitch(sound[12000:]) == pytest.approx(330, abs=3)
    else:
        delayed = np.sin(2 * np.pi * 220 * (np.arange(24000) - 1502) / 48000)
        assert np.allclose(sound[12000:], delayed[12000:], atol=1e-4)


def spectral(folder, size, hop):
    nodes = {"sine": node("poscil", "a<kk", [0.5, 440]),
             "fft": node("pvsanal", None, [None, size, hop, size, 1]),
             "up": node("pvscale", None, [None, 1.5]), "ifft": node("pvsynth")}
    return patch(folder, nodes, "sine fft", "fft up", "up ifft", f"ifft {OUT}")


@pytest.mark.parametrize("size, hop", [(1024, 256), (16384, 4096), (128, 1)])
def test_spectral_wires_carry_large_and_sliding_frames(tmp_path, size, hop):
    seconds = 0.8 if hop > 1 else 0.05
    theirs = in_csound(tmp_path, f"instr 1\nf1 pvsanal poscil(.5, 440), {size}, {hop}, {size}, 1\n"
                       "f2 pvscale f1, 1.5\nout pvsynth(f2)\nendin", f"i1 0 {seconds}")
    assert rms(theirs) > 0.02
    assert np.abs(play(tmp_path, spectral(tmp_path, size, hop), seconds) - theirs).max() < 2e-3


def test_a_spectrum_is_resized_retriggered_unplugged_and_plugged_in_again(tmp_path):
    wire = {"from": "up.out0", "to": "ifft.in0"}
    sound = play(tmp_path, spectral(tmp_path, 1024, 256), 1.5,
                 change(0.2, "fft.in1", 2048), change(0.2, "fft.in3", 2048),
                 trigger(0.5, "fft.play"), change(0.5, "sine.in1", 600),
                 {"at": 0.8, "op": "disconnect", **wire}, {"at": 1.1, "op": "connect", **wire})
    parts = [sound[int(start * 48000):][:7200] for start in (0.35, 0.65, 0.95, 1.3)]
    assert [round(pitch(part), -1) for part in parts[:2] + parts[3:]] == [660, 900, 900]
    assert not parts[2].any() and min(rms(part) for part in parts[:2] + parts[3:]) > 0.1


def test_arrays_and_strings_pass_along_wires(tmp_path):
    nodes = {"scaled": node("mul", "k[]<k[]k", [None, 0.001], arrays={"in0": list(range(3000))}),
             "item": node("array_get", "k<k[]k", [None, 2500]),
             "name": node("sprintf", "S<Si", ["%dA", 4]), "hz": node("ntof", "i<S"),
             "sine": node("poscil", "a<kk")}
    source = patch(tmp_path, nodes, "scaled item", "item sine", "name hz", "hz sine.in1",
                   f"sine {OUT}")
    sound = play(tmp_path, source, 1, change(0.5, "name.in1", 5), change(0.5, "item.in1", 500))
    assert (pitch(sound[:24000]), sound[:24000].max()) == pytest.approx((440, 2.5), rel=0.01)
    assert (pitch(sound[28800:]), sound[28800:].max()) == pytest.approx((880, 0.5), rel=0.01)


def test_samples_are_found_beside_an_inner_patch(tmp_path):
    (tmp_path / "inner").mkdir()
    sample = noise(4800)
    write(tmp_path / "inner/a.wav", sample)
    table = {"in1": {"gen": -1, "args": ["a.wav", 0, 0, 1]}}
    nodes = {"disk": node("diskin2", "a<S", ["a.wav"]),
             "index": node("line", "a<iii", [0.5, 1, 48000.5]),
             "read": node("table", "a<ai", tables=table)}
    patch(tmp_path / "inner", nodes, "index read", f"disk {OUT}", f"read {OUT}")
    source = patch(tmp_path, {"p": {"type": "patch", "file": "inner/a.orchard"}}, f"p.out {OUT}")
    assert np.array_equal(play(tmp_path, source, 0.1), 2 * sample[:, 0])


def test_the_sound_does_not_depend_on_blocks_or_threads(tmp_path):
    nodes, wires = {}, []
    for n in range(8):
        nodes |= {f"r{n}": node("randomi", "k<kkk", [200, 4000, 50]),
                  f"n{n}": node("gauss", "a<k", [0.1]),
                  f"f{n}": node("moogladder", "a<akk", [None, None, 0.5])}
        wires += [f"r{n} f{n}.in1", f"n{n} f{n}", f"f{n} {OUT}"]
    source = patch(tmp_path, nodes, *wires)
    commands = [trigger(0.05, f"r{n}.play") for n in range(8)] + [change(0.1, "f0.in3", 1)]
    first, *others = (play(tmp_path, source, 0.2, *commands,
                           flags=("--block", block, "--threads", threads))
                      for block, threads in ((256, 1), (7, 1), (1024, 2)))
    assert rms(first) > 0.001 and all(np.array_equal(first, other) for other in others)


def test_a_pool_plays_a_patch_of_opcodes_as_voices(tmp_path):
    voice = patch(tmp_path, {"a": node("line", "a<iii", [1, 1, 1], duration=0.1)}, f"a {OUT}")
    voice.rename(tmp_path / "voice.orchard")
    source = patch(tmp_path, {"v": {"type": "voices", "file": "voice.orchard"}}, f"v.out:0 {OUT}")
    sound = play(tmp_path, source, 0.3, trigger(0, "v.spawn"), trigger(0.05, "v.spawn"))
    assert list(sound[[1200, 3600, 6000, 7199]]) == [1, 2, 1, 1] and len(sound) < 8000


def test_nan_from_one_node_leaves_the_rest_of_the_mix(tmp_path):
    nodes = {"minus": node("upsamp", None, [-1]), "root": node("sqrt", "a<a")}
    source = patch(tmp_path, nodes, "minus root", f"root {OUT}", f"minus {OUT}")
    done = succeed(orchard("render", source, "-o", tmp_path / "out.wav", "--seconds", 0.01))
    assert "sqrt in the node 'root': NaN" in done.stderr
    assert (read(tmp_path / "out.wav")[0] == -1).all()


@pytest.mark.parametrize("bad, words", [
    ({"type": "opcode", "name": "vco3"}, "did you mean 'vco"),
    (node("vco2", "k<kk"), 'it gives "a" from "kkoOOo"'),
    (node("turnoff"), "cannot be used alone: it reads p-fields, or acts on the note"),
    (node("system_i", "i<iS", [1, "true"]), "--allow-system"),
    (node("diskin2", "a<S", ["http://127.0.0.1/a.wav"]), "is refused"),
    (node("diskin2", "a<S", ["none.wav"]), "none.wav"),
    (node("delay", "a<ai", [None, -1]), "illegal delay time"),
    (node("delay", "a<ai"), "delay in the node 'n': illegal delay time"),
    (node("lowres", "a<akk", [None, 0, 1]), "lowres in the node 'n': Cutoff parameter must"),
    (node("poscil", tables={"in9": {"gen": 10}}), "'in9', which is not an argument"),
    (node("poscil", tables={"in2": {"gen": 99, "size": 8}}), "table for 'in2': illegal gen"),
    (node("tone", arrays={"in1": [1]}), "'in1' is of type k, and takes no list"),
])
def test_faults_are_named(tmp_path, bad, words):
    assert words in refusal(tmp_path, patch(tmp_path, {"n": bad}))


def test_wires_that_cannot_work_are_refused(tmp_path):
    nodes = {"a": node("pvsinit", None, [256]), "b": node("pvsinit", None, [512]),
             "c": node("pvsynth")}
    assert "takes one wire" in refusal(tmp_path, patch(tmp_path, nodes, "a c", "b c"))
    nodes = {"a": node("init", "a[]<i", [2]), "b": node("sumarray", "k<k[]")}
    assert "two arrays of numbers" in refusal(tmp_path, patch(tmp_path, nodes, "a b"))


def test_the_list_is_searched_and_has_names_from_the_manual(tmp_path):
    said = succeed(orchard("opcodes", "moogladder")).stdout
    assert said.startswith("moogladder  Moog ladder")
    assert "asig moogladder ain, kcf, kres, istor" in said
    assert "not supported: it reads p-fields" in succeed(orchard("opcodes", "turnoff")).stdout
    assert "wgflute" in succeed(orchard("opcodes", "FLUTE")).stdout
    missing = orchard("opcodes", "moogladdr")
    assert missing.returncode == 1 and "did you mean 'moogladder'" in missing.stderr
    bare = orchard("opcodes", "vco2", "--json",
                   env={**os.environ, "ORCHARD_CSOUND_MANUAL": str(tmp_path)})
    assert json.loads(succeed(bare).stdout)[0] == {
        "name": "vco2", "out": "a", "in": "kkoOOo", "supported": True, "reason": "",
        "description": "", "arguments": [], "results": []}
