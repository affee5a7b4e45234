import json
import os

import jsonschema
import numpy as np
import pytest

from support import (LIBRARY, ROOT, STEADY, THROUGH, csd, events, noise, orchard, read, render,
                     succeed, write)

SCHEMA = json.loads((ROOT / "docs/patch.schema.json").read_text())


def patch(path, nodes, *connections, **more):
    path.write_text(json.dumps({"orchard": 1, "channels": {"in": 1, "out": 1}, "nodes": nodes,
                                "connections": connections, **more}, indent=1))
    return path


@pytest.mark.parametrize("file", [*LIBRARY.glob("*.orchard"), ROOT / "tests/data/version1.orchard"])
def test_our_own_patches_fit_the_schema(file):
    jsonschema.validate(json.loads(file.read_text()), SCHEMA)


@pytest.mark.parametrize("wrong", [
    {"orchard": 2}, {"nodes": {"a": {}}}, {"nodes": {"a.b": {"type": "gain"}}},
    {"nodes": {"input": {"type": "gain"}}}, {"nodes": {"a": {"type": "csd"}}}, {"period": 0},
    {"connections": [["input.out"]]}, {"channels": {"out": -1}}, {"expose": {"x": 3}}])
def test_the_schema_and_the_program_refuse_the_same(tmp_path, wrong):
    content = {"orchard": 1, "nodes": {}, **wrong}
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(content, SCHEMA)
    (tmp_path / "a.orchard").write_text(json.dumps(content))
    done = orchard("inspect", tmp_path / "a.orchard")
    assert done.returncode == 1 and "a.orchard:1: " in done.stderr


@pytest.mark.parametrize("flags", [["--block", 37], ["--block", 4096, "--threads", 1]])
def test_latency_is_removed_whatever_the_documents_periods(tmp_path, flags):
    csd(tmp_path / "ten.csd", THROUGH, "i1 0 z", "ksmps = 10")
    csd(tmp_path / "hundred.csd", THROUGH, "i1 0 z", "ksmps = 100")
    chain = patch(tmp_path / "a.orchard", {"a": {"type": "csd", "file": "ten.csd"},
                                           "b": {"type": "csd", "file": "hundred.csd"}},
                  ["input.out", "a.in"], ["a.out", "b.in"], ["b.out", "output.in"])
    sound = noise(3001)
    assert np.array_equal(render(tmp_path, chain, "-i", write(tmp_path / "in.wav", sound), *flags),
                          sound)


def test_events_take_every_command_and_nothing_depends_on_block_or_threads(tmp_path):
    csd(tmp_path / "steady.csd", STEADY, "i1 0 1 0.25")
    csd(tmp_path / "twice.csd", "instr 1\nout inch(1) * 2\nendin", "i1 0 z")
    script = events(
        tmp_path / "e.jsonl",
        {"at": 0, "op": "add", "node": "twice", "type": "csd", "file": "twice.csd"},
        {"at": 0, "op": "connect", "from": "twice.out", "to": "output.in"},
        {"at": 0.1, "op": "connect", "from": "a.out", "to": "twice.in"},
        {"at": 0.2, "op": "set", "port": "level", "value": 0.25, "ramp": 0.05},
        {"at": 0.3, "op": "disconnect", "from": "a.out", "to": "output.in"},
        {"at": 0.4, "op": "undo"},
        {"at": 0.5, "op": "redo"},
        {"at": 0.6, "op": "batch", "commands": [
            {"op": "remove", "node": "twice"},
            {"op": "connect", "from": "a.out", "to": "output.in"}]})
    start = patch(tmp_path / "a.orchard", {"a": {"type": "csd", "file": "steady.csd"}},
                  ["a.out", "output.in"], expose={"level": "a.x"})
    out = render(tmp_path, start, "--events", script)[:, 0]
    assert len(out) == 48000
    assert list(out[4000:33000:4800]) == [0.25, 0.75, 1.5, 1, 1.5, 1, 0.5]
    assert np.abs(np.diff(out)).max() < 0.011
    for flags in (["--block", 1, "--threads", 1], ["--block", 37, "--threads", 3],
                  ["--block", 9999]):
        assert np.array_equal(render(tmp_path, start, "--events", script, *flags)[:, 0], out)


def test_an_unplugged_delay_keeps_its_echoes(tmp_path):
    echo = patch(tmp_path / "a.orchard",
                 {"d": {"type": "delay", "set": {"time": 0.1, "feedback": 0.5, "mix": 1}}},
                 ["input.out", "d.in"], ["d.out", "output.in"])
    script = events(tmp_path / "e",
                    {"at": 0.15, "op": "disconnect", "from": "d.out", "to": "output.in"},
                    {"at": 0.35, "op": "connect", "from": "d.out", "to": "output.in"})
    click = write(tmp_path / "in.wav", np.array([1.0]))
    out = render(tmp_path, echo, "-i", click, "--tail", 0.55, "--events", script)[:, 0]
    assert {int(i): out[i] for i in np.flatnonzero(out)} == {4800: 1, 19200: 0.125, 24000: 0.0625}


def test_a_player_ends_the_render_and_a_patch_of_devices_needs_seconds(tmp_path):
    sound = noise(5000)
    write(tmp_path / "s.wav", sound)
    once = patch(tmp_path / "a.orchard", {"p": {"type": "player", "file": "s.wav"}},
                 ["p.out", "output.in"])
    assert np.array_equal(render(tmp_path, once), sound)
    hiss = patch(tmp_path / "b.orchard", {"n": {"type": "noise"}}, ["n.out", "output.in"])
    for flags in ([hiss], [once, "--set", "p.loop=1"]):
        done = orchard("render", *flags, "-o", tmp_path / "out.wav")
        assert done.returncode == 1 and "--seconds" in done.stderr


def test_render_names_a_missing_node_and_play_goes_on_without_it(tmp_path):
    holed = patch(tmp_path / "a.orchard",
                  {"n": {"type": "noise"}, "gone": {"type": "csd", "file": "gone.csd"}},
                  ["n.out", "output.in"], ["gone.out", "output.in"])
    done = orchard("render", holed, "-o", tmp_path / "out.wav", "--seconds", 1)
    assert done.returncode == 1 and "a.orchard:11: the node 'gone'" in done.stderr
    done = succeed(orchard("play", holed, "--audio", "none", "--seconds", 0.1,
                           "--record", tmp_path / "r.wav"))
    assert "gone.csd" in done.stderr and read(tmp_path / "r.wav")[0].any()


def test_a_library_folder_gives_devices_by_name(tmp_path):
    (tmp_path / "mine").mkdir()
    csd(tmp_path / "mine/hum.csd", STEADY, "i1 0 0.1 0.5")
    uses = patch(tmp_path / "a.orchard", {"h": {"type": "hum"}}, ["h.out", "output.in"])
    succeed(orchard("render", uses, "-o", tmp_path / "out.wav",
                    env={**os.environ, "ORCHARD_LIBRARY": f"/nowhere:{tmp_path / 'mine'}"}))
    assert np.array_equal(read(tmp_path / "out.wav")[0], np.full((4800, 1), 0.5))


def test_inspect_lists_exposed_ports_first():
    report = json.loads(succeed(orchard("inspect", LIBRARY / "supersaw.orchard", "--json")).stdout)
    assert report["endless"] and report["latency"] == 0
    assert report["ports"][0] == {
        "address": "cutoff", "name": "cutoff", "kind": "control", "direction": "in",
        "default": 3500,
        "min": 10, "max": 20000, "curve": "exponential", "unit": "Hz"}
