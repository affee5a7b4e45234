"""Every way to ask for the fast opcodes. tests/csound has their accuracy.

The fast ftconv keeps its spectra as floats, so its rounding shows which version ran.
"""
import json
from pathlib import Path

import numpy as np
import pytest

from support import csd, events, orchard, read, render, run, succeed

ROOM = """gi1 ftgen 1, 0, 4096, 11, 300, 1, 0.999
instr 1
aout ftconv {}, 1, 64
out aout / 20
endin"""


def patch(path, nodes, wires, **more):
    path.write_text(json.dumps({"orchard": 1, "channels": {"in": 0, "out": 1}, "nodes": nodes,
                                "connections": wires, **more}))
    return path


def holder(path, file, kind="csd", **more):
    return patch(path, {"a": {"type": kind, "file": file}}, [["a.out", "output.in"]], **more)


@pytest.fixture
def room(tmp_path):
    return csd(tmp_path / "room.csd", ROOM.format("rand:a(0.5)"), "i1 0 0.5")


def assert_fast(fast, plain):
    error = np.abs(fast - plain).max() / np.abs(plain).max()
    assert 0 < error < 10 ** (-90 / 20)


def test_without_it_a_document_is_csounds_own_and_with_it_close(tmp_path, room):
    succeed(run("csound", "-d", "-W", "-f", "-o", tmp_path / "csound.wav", room))
    expected = read(tmp_path / "csound.wav")[0]
    np.testing.assert_array_equal(render(tmp_path, room), expected)
    assert_fast(render(tmp_path, room, "--fast"), expected)


def test_a_patchs_setting_reaches_inward_and_not_outward(tmp_path, room):
    plain, fast = render(tmp_path, room), render(tmp_path, room, "--fast")
    holder(tmp_path / "slow.orchard", "room.csd")
    holder(tmp_path / "quick.orchard", "room.csd", fast=True)
    for inner, is_fast, expected in (("slow", False, plain), ("slow", True, fast),
                                     ("quick", False, fast)):
        outer = holder(tmp_path / "outer.orchard", inner + ".orchard", "patch", fast=is_fast)
        np.testing.assert_array_equal(render(tmp_path, outer)[:24000], expected)
    beside = patch(tmp_path / "beside.orchard", {"a": {"type": "patch", "file": "quick.orchard"},
                                                 "b": {"type": "csd", "file": "room.csd"}},
                   [["b.out", "output.in"]])
    np.testing.assert_array_equal(render(tmp_path, beside)[:24000], plain)


def test_a_setting_that_is_not_true_or_false_is_refused(tmp_path, room):
    done = orchard("inspect", holder(tmp_path / "p.orchard", "room.csd", fast="yes"))
    assert done.returncode == 1 and 'p.orchard:1: "fast" must be true or false' in done.stderr


def test_opcode_nodes_and_voices(tmp_path, room):
    opcodes = {"hiss": {"type": "opcode", "name": "rand", "out": "a", "in": "k",
                        "set": {"in0": 0.01}},
               "room": {"type": "opcode", "name": "ftconv", "out": "a", "set": {"in2": 64},
                        "tables": {"in1": {"gen": 11, "size": 4096, "args": [300]}}}}
    wired = opcodes, [["hiss.out0", "room.in0"], ["room.out0", "output.in"]]
    pooled = {"a": {"type": "voices", "file": "room.csd"}}, [["a.out", "output.in"]]
    spawn = events(tmp_path / "spawn.jsonl", {"at": 0, "op": "trigger", "port": "a.spawn"})
    for parts, flags in ((wired, ()), (pooled, ("--events", spawn))):
        flags += "--seconds", 0.2
        plain = render(tmp_path, patch(tmp_path / "p.orchard", *parts), *flags)
        fast = render(tmp_path, tmp_path / "p.orchard", "--fast", *flags)
        assert_fast(fast, plain)
        np.testing.assert_array_equal(
            render(tmp_path, patch(tmp_path / "p.orchard", *parts, fast=True), *flags), fast)


def test_playing_live(tmp_path, room):
    succeed(orchard("play", room, "--fast", "--audio", "none", "--record", tmp_path / "live.wav"))
    np.testing.assert_array_equal(read(tmp_path / "live.wav")[0][:24000],
                                  render(tmp_path, room, "--fast"))


def test_no_fast_opcode_allocates_while_it_plays(tmp_path):
    source = csd(tmp_path / "all.csd", """gi1 ftgen 1, 0, 4096, 11, 300
gi2 ftgen 2, 0, -3, -2, 1, 0.5, 0
instr 1
a1 lpf18 moogladder(diode_ladder(rand:a(0.1), 900, 5), 900, 0.5), 900, 0.5, 0
a2, a3 reverbsc a1, a1, 0.8, 9000
a2, a3 freeverb a2, a3, 0.8, 0.3
a4 platerev 2, 2, 1, 1, 90, 1, 0.01, a2
a5 ftconv pvsynth(pvsanal(a3, 512, 128, 512, 1)), 1, 64
out (vdelayx(a4, a(0.0101), 1, 8) + a5) / 100
endin""", "i1 0 1")
    report = json.loads(orchard("check", source, "--fast", "--json").stdout)
    assert report["peak"] > 0 and not report["allocations"]["steady"]
    plain = json.loads(orchard("check", source, "--json").stdout)
    assert report["allocations"]["periods"] <= plain["allocations"]["periods"]


def test_a_node_for_unreal_is_told(tmp_path, room):
    for flags, ending in (((), "}, false);"), (("--fast",), "}, true);")):
        done = succeed(orchard("export", room, "--format", "unreal", "-o", tmp_path, *flags))
        assert ending in Path(done.stdout.strip()).read_text()
