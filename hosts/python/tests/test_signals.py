"""Opcodes as functions, against the same lines in an instrument of the real `csound`."""
import ctypes
import json
import pydoc
import sys

import numpy as np
import pytest

import orchard
import plugins
import support
from orchard import Error, Patch, Table, control, wire
from orchard import opcodes as op
from support import ROOT, csd, noise, run, succeed, write


def csound(folder, lines, score="i1 0 0.2", channels=1):
    piece = csd(folder / "real.csd", f"instr 1\n{lines}\nendin", score,
                f"ksmps = 32\n0dbfs = 1\nnchnls = {channels}")
    succeed(run("csound", "-W", "-f", "-o", "real.wav", piece))
    return support.read("real.wav")[0]


def close(audio, reference, tolerance=1e-6):
    """Wires carry 32-bit samples, where an instrument has 64."""
    assert np.abs(reference).max() > 0.01
    np.testing.assert_allclose(audio, reference, rtol=0, atol=tolerance)


def nodes(patch):
    patch.save("nodes.orchard")
    with open("nodes.orchard") as file:
        return {name.partition("/")[2]: node["out"]
                for name, node in json.load(file)["nodes"].items()}


def test_the_example_is_what_csound_makes_of_the_same_instrument(tmp_path):
    succeed(run(sys.executable, ROOT / "examples/notes.py", "notes.orchard"))
    audio = orchard.render("notes.orchard")
    np.testing.assert_array_equal(audio, support.render(tmp_path, "notes.orchard"))
    reference = csound(tmp_path, """aenv madsr .01, .1, 1, .5
        a1 = moogladder(vco2(1, linseg:k(p4, .4, 2 * p4, .4, p4)), 2000, .9) * (aenv * .5)
        outs a1, a1""", "i1 0 1 400\ni1 2 1 600\ni1 4 1 700\ne 6", 2)
    assert len(audio) == pytest.approx(5.5 * 48000, abs=64) and not reference[len(audio):].any()
    close(audio, reference[:len(audio)])


def shared():
    wobble = op.poscil(0.5, 30)
    return op.vco2(wobble + 0.5, 220) * wobble


CASES = {
    "operators": (lambda: (1 - op.poscil(0.5, 100)) * op.line(1, 1, 2) / 4 + -op.poscil(0.1, 50),
                  "out (1 - poscil(.5, 100)) * line:a(1, 1, 2) / 4 - poscil(.1, 50)"),
    "more operators": (lambda: abs(op.poscil(1, 99)) ** 2 % 2 + 1 / (op.line(2, 1, 3) + 1),
                       "out abs(poscil:a(1, 99)) ^ 2 % 2 + 1 / (line:a(2, 1, 3) + 1)"),
    "powers": (lambda: op.poscil(np.float32(0.5), np.int64(220) * 2 ** op.line(0, 0.2, 1)),
               "out poscil(.5, 220 * 2 ^ line:k(0, .2, 1))"),
    "sum": (lambda: sum(op.poscil(0.2, 100 * n) for n in (1, 2, 3)),
            "out poscil(.2, 100) + poscil(.2, 200) + poscil(.2, 300)"),
    "forced rate": (lambda: op.poscil(0.5, 440) * op.line(0, 0.2, 1, rate="k"),
                    "out poscil(.5, 440) * line:k(0, .2, 1)"),
    "control as sound": (lambda: op.line(0, 0.2, 1, rate="k"), "out upsamp(line:k(0, .2, 1))"),
    "init time": (lambda: op.vco2(0.5, op.linseg(op.cpsmidinn(60), 0.2, op.cpsmidinn(72) * 2)),
                  "out vco2(.5, linseg:k(cpsmidinn(60), .2, cpsmidinn(72) * 2))"),
    "optional": (lambda: op.vco2(0.5, 220, 2, 0.25), "out vco2(.5, 220, 2, .25)"),
    "table": (lambda: op.poscil(0.5, 220, Table(10, 1, 0.5, size=512)),
              "out poscil(.5, 220, ftgen(0, 0, 512, 10, 1, .5))"),
    "values": (lambda: op.poscil(0.5, 220, Table(-2, np.array([0, 1, 0.5, -1]))),
               "out poscil(.5, 220, ftgen(0, 0, 4, -2, 0, 1, .5, -1))"),
    "arrays": (lambda: op.poscil(op.sumarray([0.125, 0.25]), (op.fillarray(100, 200) * 2)[1]),
               "out poscil(.375, 400)"),
    "spectra": (lambda: op.pvsynth(op.pvscale(op.pvsanal(op.vco2(0.3, 220), 512, 128, 512, 1), 2)),
                "f1 pvsanal vco2(.3, 220), 512, 128, 512, 1\nf2 pvscale f1, 2\nout pvsynth(f2)"),
    "shared": (shared, "a1 poscil .5, 30\nout vco2(k(a1) + .5, 220) * a1"),
}


@pytest.mark.parametrize("case", CASES)
def test_an_expression_sounds_as_it_does_in_csound(tmp_path, case):
    make, lines = CASES[case]
    close(Patch(make(), outputs=1).render(0.2), csound(tmp_path, lines),
          1e-4 if case in ("spectra", "shared") else 1e-6)


def test_several_results_and_files(tmp_path):
    saw = op.vco2(0.5, 220)
    close(orchard.render(op.reverbsc(saw, saw / 2, 0.8, 8000), 0.2), csound(
        tmp_path, "a0 vco2 .5, 220\na1, a2 reverbsc a0, a0 / 2, .8, 8000\nouts a1, a2", channels=2))
    pair, fade = op.pan2(saw, 0.2), op.line(1, 0.2, 0)
    close(orchard.render(sum([pair * 2, fade * pair, 1 / (2 - pair / [1, 2])]) - 1, 0.2), csound(
        tmp_path, """a1, a2 pan2 vco2(.5, 220), .2
        a3 = 2 + line:a(1, .2, 0)
        outs a1 * a3 + 1 / (2 - a1) - 1, a2 * a3 + 1 / (2 - a2 / 2) - 1""", channels=2))
    sound = noise(4800, 2)
    path = write(tmp_path / "in.wav", sound)
    close(orchard.render(op.diskin2("in.wav", outputs=2), 0.1), sound)
    close(orchard.render(op.diskin2(path, outputs=2)[::-1], 0.1), sound[:, ::-1])
    close(orchard.render(op.table(op.line(0.5, 1, 48000.5), Table(-1, path, 0, 0, 1)), 0.1),
          sound[:, [0, 0]])


def test_rates_follow_what_a_signal_feeds_and_a_shared_one_runs_once():
    pitch = op.linseg(op.cpsmidinn(60), 1, 440)
    assert nodes(Patch(op.vco2(1, pitch) * op.expon(1, 1, 0.1))) == {
        "cpsmidinn": "i", "linseg": "k", "vco2": "a", "expon": "a", "mul": "a"}
    assert nodes(Patch(op.vco2(1, pitch) + op.poscil(1, pitch)))["linseg"] == "a"
    value = op.random(1, 2)
    assert nodes(Patch(op.line(value, 1, 0) * value)) == {
        "random": "i", "line": "a", "upsamp": "a", "mul": "a"}
    hiss = op.noise(0.5, 0)
    assert not orchard.render(hiss - hiss, 0.01).any()
    assert orchard.render(hiss - op.noise(0.5, 0), 0.01).any()


def test_a_long_sum():
    level = op.line(2 ** -12, 1, 2 ** -12)
    assert set(orchard.render(sum([level] * 1536), 0.01).flat) == {0.375}


def test_a_control_is_shared_exposed_and_saved_with_its_range(tmp_path):
    patch = Patch(outputs=1)
    with patch.batch():
        for at in 0, 0.01:
            patch.schedule(control("level", 0.125, 0, 0.5) * op.line(1, 1, 1), at, 0.01)
    patch.schedule(control("level", 0.125, 0, 0.5), 0.02, 0.01)
    assert set(patch.render().flat) == {0.125}
    patch.save("a.orchard")
    assert set(support.render(tmp_path, "a.orchard", "--set", "level=0.25").flat) == {0.25}
    again = Patch("a.orchard")
    assert (again.ports["level"].min, again.ports["level"].max) == (0, 0.5)
    again.schedule(control("level", 0.125) * 2, 0.03, 0.01)
    again["level"] = 0.25
    assert list(again.render()[::480, 0]) == [0.25, 0.25, 0.25, 0.5]


def test_a_saved_patch_can_be_exported(tmp_path):
    Patch(op.vco2(0.5, control("pitch", 220, 20, 2000))).save("saw.orchard")
    succeed(support.orchard("export", "saw.orchard", "--format", "unreal", "-o", "out"))
    assert '"pitch"' in next((tmp_path / "out").glob("*.cpp")).read_text()
    plugin, _ = plugins.export("saw.orchard", "vst3", tmp_path)
    sound, told = plugins.in_juce(tmp_path, plugin, np.zeros(0), 48000, "pitch=330")
    assert told["parameters"] == {"pitch": "330"} and support.pitch(sound[:, 0]) == 330


def test_signals_read_and_feed_other_nodes():
    patch = Patch(inputs=2)
    patch.add("half", "gain", set={"gain": 0.5})
    patch.connect("half.out", "output.in")
    patch.schedule([wire("input.out:1") * 3, wire("input.out:0")], to="half.in")
    sound = noise(1000, 2)
    close(patch.render(input=sound), sound[:, ::-1] * [1.5, 0.5])


def test_release_and_remove(tmp_path):
    patch = Patch(outputs=1)
    note = patch.schedule(op.poscil(0.5, 440) * op.linsegr(0, 0.01, 1, 0.05, 0))
    note.release(at=0.1)
    close(patch.render(0.2), csound(
        tmp_path, "out poscil(.5, 440) * linsegr:a(0, .01, 1, .05, 0)", "i1 0 0.1\ne 0.2"))
    note.remove()
    assert not patch.ports and not patch.render(0.2).any()


def test_every_supported_signature_is_reached_by_its_function():
    listed = json.loads(succeed(support.orchard("opcodes", "--json")).stdout)
    names = {entry["name"] for entry in listed if entry["supported"]}
    assert len(names) >= 600 and {name.rstrip("_") for name in dir(op)} == names
    resolve, answer = orchard._c.lib.orchard_resolve_opcode, ctypes.byref(ctypes.c_char_p())
    for name, signatures in orchard._catalogue.catalogue().supported.items():
        for signature in signatures:
            places = next(one for one in map(signature.takes, range(200)) if one is not None)
            types = [taken[0] for taken in places]
            results = signature.gives(signature.least_results)[0]
            made = getattr(op, name)(*(wire("a.b", one) for one in types), outputs=len(results),
                                     rate=results[0] if results else None)
            assert len(made) == len(results), signature
            # The engine takes the same types.
            words = signature.name, "".join(results), "".join(types)
            assert resolve(*map(str.encode, words), answer) == 0, signature


def test_at_the_prompt():
    assert repr(op.linseg(0, 1, 1)) == "<Signal linseg: a or k>"
    assert "vco2(" in op.vco2.__doc__ and "-> a" in pydoc.render_doc(op.vco2)
    starred = {}
    exec("from orchard import *\nfrom orchard.opcodes import *", starred)
    assert "moogladder" in starred and not {"int", "sum", "abs"} & set(starred)
    assert all(starred[name] is getattr(orchard, name) for name in orchard.__all__)


@pytest.mark.parametrize("kind, words, misuse", [
    (AttributeError, "did you mean 'moogladder'", lambda: op.moogladdr),
    (Error, "cannot be used alone: .*note", lambda: op.turnoff()),
    (TypeError, r"no moogladder\(i\)[\s\S]*-> a", lambda: op.moogladder(1)),
    (TypeError, "downsamp", lambda: op.vco2(1, op.vco2(1, 2))),
    (TypeError, "rate='k'", lambda: op.vco2(1, 2, rate="k")),
    (ValueError, "rate must be", lambda: op.vco2(1, 2, rate="audio")),
    (ValueError, "finite", lambda: op.vco2(1, float("inf"))),
    (TypeError, "NoneType", lambda: op.vco2(1, None)),
    (TypeError, "spread", lambda: op.tone(op.pan2(op.vco2(1, 2), 0), 1)),
    (ValueError, "paired", lambda: op.pan2(op.vco2(1, 2), 0) * [1, 2, 3]),
    (TypeError, "outputs=", lambda: list(op.diskin2("a.wav"))),
    (TypeError, "neither true", lambda: op.vco2(1, 2) or 1),
    (TypeError, "not a sound", lambda: Patch(op.pvsinit(512))),
    (TypeError, "a sound is", lambda: Patch().schedule(op.vco2)),
    (ValueError, "between", lambda: control("a", 5, 0, 1)),
    (ValueError, "two different", lambda: Patch(control("a", 1) + control("a", 2))),
    (Error, "missing.wav", lambda: orchard.render(op.diskin2("missing.wav"), 0.1)),
    (Error, "no channel", lambda: Patch(outputs=2).schedule([op.vco2(1, 2)] * 3)),
])
def test_misuse_is_explained(kind, words, misuse):
    with pytest.raises(kind, match=words):
        misuse()


def test_the_stubs_catch_mistakes(tmp_path):
    (tmp_path / "use.py").write_text("""from orchard import Signal, opcodes as op
left, right = op.line(1, 1, 0) * op.pan2(op.vco2(1, 220) * 2, .5) / 2
both: tuple[Signal, ...] = op.diskin2("a.wav", outputs=2)
op.moogladder(left)
op.vco2(1, "high")
op.vco2(1, 220, rate="k")
op.vco3(1, 220)
""")
    said = run("env", f"MYPYPATH={support.BUILD}/python", sys.executable, "-m", "mypy", "--strict",
               "--cache-dir", support.BUILD / "mypy", "use.py").stdout
    assert [line[:8] for line in said.splitlines() if "error:" in line] == [
        f"use.py:{line}" for line in (4, 5, 6, 7)], said
