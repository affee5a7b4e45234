import json
import time

import numpy as np
import pytest

import orchard
from performing import PROBE, notes
from support import csd


@pytest.fixture
def band(tmp_path):
    return orchard.Patch(csd(tmp_path / "band.csd", PROBE, "i9 0 z",
                             header="ksmps = 1\nnchnls = 4\n0dbfs = 1"), sample_rate=1000)


def values(out, channel=0):
    return [value for _, value in notes(out, channel)]


def test_a_list_steps_a_set_is_drawn_from_and_a_dict_is_a_chain(band):
    bass = band.pattern("bass", "x.x.", instr=1, p4=np.arange(1, 4))
    assert notes(band.render(1)) == [(0, 1), (250, 2), (500, 3), (750, 1)]
    bass.p4 = {5, 6}
    drawn = values(band.render(10))
    assert set(drawn) == {5, 6} and drawn != [5, 6] * 20
    bass.p4 = {1: [2, 3], 2: 1, 3: {1: 1, 3: 0}}
    chain = values(band.render(10))
    assert set(zip(chain, chain[1:])) == {(1, 2), (1, 3), (2, 1), (3, 1)}


def test_changes_can_be_timed_and_saved(band, tmp_path):
    with band.batch():
        bass = band.pattern("bass", [1], instr=1, p4=[1, 2, 3], quantize="beat")
        band.pattern("drum", [2], instr=2, p4=1)
    band["transport.tempo"] = 60
    bass.hold("p4", at=1.5)
    band.pattern("bass", p4=9, at=3.5)
    bass.stop(at=4.5)
    out = band.render(6)
    assert values(out) == [1, 2, 2, 2, 9] and notes(out, 1) == [(0, 1), (2000, 1), (4000, 1)]
    band.save(tmp_path / "a.orchard", tmp_path / "a.jsonl")
    assert json.loads((tmp_path / "a.orchard").read_text())["nodes"]["bass"]["fields"] == {
        "p4": {"order": [1, 2, 3]}}


def test_a_pattern_is_changed_while_it_plays_without_missing_a_step(band):
    bass = band.pattern("bass", "x", instr=1, p4=1, quantize="beat")
    band["transport.tempo"] = 600
    with band.play(device="none", record=True):
        for value in (2, 3):
            bass.p4 = value
            later = band.time + 1
            while band.time < later:
                time.sleep(0.02)
    heard = notes(band.recording[0][:int(later * 1000) - 1])
    assert [frame for frame, _ in heard] == list(range(0, int(later * 1000) - 1, 25))
    assert heard[-1][1] == 3
    assert all(frame % 100 == 0 for (_, old), (frame, new) in zip(heard, heard[1:]) if old != new)


def test_cues_and_the_map_are_saved_a_line_each(band, tmp_path):
    cues = [{"name": name, "commands": [{"op": "set", "port": "main.x", "value": value}]}
            for name, value in (("a", 1), ("b", 2))]
    band.command({"op": "configure", "options": {"cues": cues}})
    band.command({"op": "learn", "port": "x", "osc": "/x"})
    band.command({"op": "cue", "do": "go"})
    assert band.render(0.1)[-1, 2] == 1
    with pytest.warns(orchard.SoundWarning):
        band.save(tmp_path / "a.orchard")
    text = (tmp_path / "a.orchard").read_text()
    assert json.loads(text)["cues"] == cues and '\n    {"osc":"/x","port":"main.x"}\n' in text


def test_mistakes_are_named_and_change_nothing(band):
    bass = band.pattern("bass", instr=1, p4=1)
    with pytest.raises(TypeError, match="not 'rythm'"):
        bass.rythm = "x."
    with pytest.raises(ValueError, match="leads to 2"):
        bass.p4 = {1: [2]}
    with pytest.raises(orchard.Error, match="at least one value"):
        bass.p4 = []
    with pytest.raises(ValueError, match="with to="):
        orchard.Patch().pattern("lost")
    assert values(band.render(0.5)) == [1] * 4
