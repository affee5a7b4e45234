import json

import numpy as np
import pytest

from live import jack, own_server_only, record_jack, running, wait_for  # noqa: F401
from performing import midi, notes, patch, perform, trigger
from support import (LIBRARY, ORCHARD, ROOT, amplitude, between, change, events, orchard, render,
                     run, sine, succeed, write, write_midi)


def steps(out, channel=2):
    """The frames where a control changes, each with its new value."""
    return [(int(frame), round(out[frame, channel], 3))
            for frame in np.flatnonzero(np.diff(out[:, channel], prepend=0))]


def cue(at, do, to=None):
    return {"at": at, "op": "cue", "do": do} | ({} if to is None else {"to": to})


def put(port, value, **keys):
    return {"op": "set", "port": port, "value": value, **keys}


@pytest.mark.parametrize("block", [1, 4096])
def test_a_midi_file_moves_mapped_ports_on_its_frames(tmp_path, block):
    source = patch(tmp_path, {}, expose={"midi": "band.midi", "x": "band.x"}, map=[
        {"cc": 7, "channel": 2, "port": "x", "min": 8, "max": 2}, {"cc": 7, "port": "band.y"},
        {"note": 36, "port": "x", "max": 5}, {"bend": True, "port": "x"},
        {"program": 3, "port": "x", "max": 9}, {"osc": "/fader", "port": "x"}])
    played = write_midi(tmp_path / "a.mid", (10, 0xB0, 7, 127), (21, 0xB1, 7, 0),
                        (33, 0xB1, 7, 100), (40, 0x95, 36, 1), (50, 0x85, 36, 0),
                        (60, 0xE0, 0, 32), (70, 0xC0, 2), (80, 0xC0, 3))
    out = perform(source, 0.1, change(0.09, "x", 1), block=block, flags=["--midi", played])
    assert steps(out) == [(21, 8), (33, round(8 - 600 / 127, 3)), (40, 5), (50, 0), (60, 2.5),
                          (80, 9), (90, 1)]
    assert out[[9, 10, 21, 33], 3] == pytest.approx([100, 10000, 100, 100 * 100 ** (100 / 127)])


def test_a_footswitch_toggles_from_wherever_its_control_is(tmp_path):
    source = patch(tmp_path, {}, map=[{"cc": 80, "port": "band.x", "toggle": True}])
    presses = [(0.01, 127), (0.02, 0), (0.03, 127), (0.04, 127), (0.5, 0), (0.6, 70), (0.7, 90)]
    out = perform(source, 1, *[midi(at, 0xB0, 80, value) for at, value in presses],
                  change(0.2, "band.x", 1))
    assert steps(out) == [(10, 10), (30, 0), (40, 10), (200, 1), (600, 10)]


@pytest.mark.parametrize("block", [1, 200])
def test_a_learnt_controller_leaves_its_old_port(tmp_path, block):
    source = patch(tmp_path, {}, map=[{"cc": 1, "port": "band.y"}])
    script = events(tmp_path / "e", {"op": "learn", "port": "band.x", "max": 4},
                    midi(0.01, 0x80, 60, 0), midi(0.02, 0xB2, 1, 9), midi(0.03, 0xB2, 1, 127),
                    midi(0.5, 0xB2, 1, 0), {"at": 0.7, "op": "learn", "port": "band.y"},
                    {"at": 0.7, "op": "learn", "note": 5}, midi(0.8, 0x90, 5, 1))
    done = succeed(orchard("render", source, "--events", script, "--rate", 1000, "--seconds", 1,
                           "--block", block, "-o", tmp_path / "a.wav"))
    assert """'band.x' has learnt {"cc": 1, "channel": 3}""" in done.stdout + done.stderr
    out = render(tmp_path, source, "--events", script, "--rate", 1000, "--seconds", 1,
                 "--block", block)
    assert (steps(out), steps(out, 3)) == ([(30, 4), (500, 0)], [(0, 100), (800, 10000)])


def test_jack_midi_reaches_the_map(tmp_path, jack):  # noqa: F811
    source = patch(tmp_path, {}, map=[{"note": 69, "port": "band.x", "max": 0.5}])
    with running(tmp_path / "seq.log", "jack_midiseq", "pedal", 8820, 0, 69, 2205):
        wait_for(lambda: "pedal:out" in run("jack_lsp").stdout)
        source.write_text(source.read_text().replace('"band.out"', '"band.out:2"'))
        with running(tmp_path / "play.log", ORCHARD, "play", source, "--audio", "jack",
                     "--midi-in", "pedal"):
            wait_for(lambda: "playing" in (tmp_path / "play.log").read_text())
            heard = record_jack(tmp_path, "orchard:outport 0", 1)
    assert set(heard) == {0, 0.5} and heard.mean() == pytest.approx(0.125, abs=0.05)


CUES = [{"name": "one", "fade": 0.1, "commands": [put("band.x", 4), put("band.y", 200, ramp=0)]},
        {"name": "two", "commands": [{"op": "trigger", "port": "clock.play"},
                                     {"op": "score", "port": "band.score", "text": "i2 0 1 7"}]},
        {"name": "three", "commands": [put("band.x", 9)]}]
BEAT = {"clock": {"type": "transport", "autoplay": False},
        "drum": {"type": "pattern", "to": "band.score", "instr": 1, "fields": {"p4": 1},
                 "quantize": "beat"}}


@pytest.mark.parametrize("block", [1, 4096])
def test_cues_go_by_command_and_by_footswitch_with_their_fades(tmp_path, block):
    source = patch(tmp_path, BEAT, cues=CUES, map=[{"cc": 64, "port": "cues.go"}])
    out = perform(source, 0.6, cue(0.011, "go"), midi(0.203, 0xB0, 64, 127),
                  trigger(0.3, "cues.go"), cue(0.4, "go"), cue(0.5, "back"), block=block)
    assert out[:300, 2] == pytest.approx(np.interp(np.arange(300), [11, 111], [0, 4]))
    assert steps(out)[-2:] == [(300, 9), (500, 4)] and steps(out, 3) == [(0, 100), (11, 200)]
    assert notes(out) == [(203 + 125 * i, 1) for i in range(4)]
    assert notes(out, 1) == [(203, 7), (500, 7)]


EDITS = [{"name": "add", "commands": [
            {"op": "add", "node": "lfo", "type": "lfo", "set": {"depth": 0}},
            {"op": "connect", "from": "lfo.out", "to": "output.in:1"}, put("lfo.centre", 3)]},
         {"name": "move", "fade": 0.05, "commands": [
             put("lfo.centre", 5), {"op": "configure", "node": "drum",
                                    "options": {"fields": {"p4": 2}}}]},
         {"name": "drop", "commands": [{"op": "remove", "node": "lfo"},
                                       {"op": "trigger", "port": "clock.stop"}]}]


@pytest.mark.parametrize("cues", [CUES, CUES + EDITS], ids=["plain", "edits"])
def test_a_jump_from_anywhere_gives_the_state_that_playing_would(tmp_path, cues):
    source = patch(tmp_path, BEAT, cues=cues)

    def states(*commands):
        """Of each second's last quarter: the pattern's notes, and the controls."""
        out = perform(source, len(commands), *commands, change(0, "band.y", 150))
        return [({value for _, value in notes(out[end - 250:end])}, *out[end - 1, 1:])
                for end in range(1000, len(out) + 1, 1000)]
    played = states(cue(0, "back"), *[cue(1 + i, "go") for i in range(len(cues))])
    assert len({str(state) for state in played}) == len(cues) + 1
    tour = [to for a in range(len(played)) for b in range(len(played)) for to in (a, b)]
    jumps = [cue(at, "jump", to) for at, to in enumerate(tour)]
    assert states(*jumps) == [played[to] for to in tour]


@pytest.mark.parametrize("block", [1, 40])
def test_cues_that_edit_answer_a_trigger_after_a_fixed_wait(tmp_path, block):
    source = patch(tmp_path, BEAT, cues=CUES + EDITS, map=[
        {"program": 1, "port": "cues.target", "max": 4}, {"program": 1, "port": "cues.jump"}])
    out = perform(source, 0.5, midi(0.1, 0xC0, 1), trigger(0.3, "cues.back"),
                  cue(0.4, "jump", "one"), block=block)
    assert steps(out) == [(150, 9), (400, 4)] and list(out[[149, 200, 380], 1]) == [0, 3, 0]


def test_the_current_cue_can_be_wired(tmp_path):
    source = patch(tmp_path, {}, [["cues.current", "band.x"]], period=1,
                   cues=[{"name": "a"}, {"name": "b"}])
    out = perform(source, 1, cue(0.1, "jump", "b"), cue(0.2, "back"))
    assert steps(out) == [(100, 2), (200, 1)]


def test_removing_a_node_takes_its_entries_along(tmp_path):
    source = patch(tmp_path, {"a": {"type": "gain"}},
                   map=[{"cc": 1, "port": "a.gain"}, {"cc": 1, "port": "band.x"}])
    out = perform(source, 0.1, {"op": "remove", "node": "a"}, midi(0.05, 0xB0, 1, 127))
    assert steps(out) == [(50, 10)]


@pytest.mark.parametrize("keys, command, said", [
    ({"map": [{"cc": 128, "port": "band.x"}]}, None, "map[0].cc must be a whole number from 0"),
    ({"map": [{"port": "band.x"}]}, None, "map[0] needs one source"),
    ({"map": [{"cc": 1, "port": "band.z"}]}, None, "in the map, there is no port 'band.z'"),
    ({"map": [{"cc": 1, "port": "band.out"}]}, None, "is an output"),
    ({"map": [{"cc": 1, "port": "band.x", "curve": "exponential"}]}, None, "cannot reach 0"),
    ({"map": 3}, None, "map must be a list"),
    ({"cues": [{"name": "a"}, {"name": "a"}]}, None, "the second with the name 'a'"),
    ({"cues": [{"name": "a", "commands": [{"op": "undo"}]}]}, None, "not a command that a cue"),
    ({"cues": [{"name": "a", "commands": [put("band.x", "loud")]}]}, None, "in the cue 'a',"),
    ({"cues": [{"name": "a", "commands": [{"op": "remove", "node": "b"}]}]}, None, "no node 'b'"),
    ({"cues": [{"name": "storm"}]}, cue(0, "jump", "strom"), "did you mean 'storm'"),
    ({}, cue(0, "go"), "the patch has no cues"),
    ({}, {"op": "learn", "cc": 1}, "no port is waiting"),
    ({}, {"op": "learn", "port": "band.z"}, "there is no port 'band.z'")])
def test_a_mistake_is_named(tmp_path, keys, command, said):
    done = orchard("render", patch(tmp_path, {}, **keys), "--seconds", 1, "-o", tmp_path / "a.wav",
                   "--events", events(tmp_path / "e", *[command] * bool(command)))
    assert done.returncode == 1 and said in done.stderr


def test_the_hex_pedalboard_reaches_every_control_and_its_switch_rings(tmp_path):
    board = ROOT / "examples/hex-pedalboard.orchard"
    ports = json.loads(succeed(orchard("inspect", LIBRARY / "hex.csd", "--json")).stdout)["ports"]
    entries = json.loads(board.read_text())["map"]
    for source in ("cc", "osc"):
        assert {entry["port"] for entry in entries if source in entry} == {
            "rack." + port["name"] for port in ports if port["kind"] == "control"}
    pedal = next(entry["cc"] for entry in entries if entry["port"] == "rack.ring")
    out = render(tmp_path, board, "-i", write(tmp_path / "in.wav", sine(440, 0.8) / 3), "--midi",
                 write_midi(tmp_path / "a.mid", (400, 0xB0, pedal, 127), (410, 0xB0, pedal, 0)))
    off, on = (amplitude(between(out[:, 0], at, at + 0.2), 590) for at in (0.15, 0.55))
    assert on > 0.01 > 10 * off
