"""The transport, patterns, the tracker and notation."""
import json
import shutil

import numpy as np
import pytest

from performing import configure, notes, patch, perform, trigger
from support import (ROOT, amplitude, between, change, csd, orchard, read, render, run, succeed,
                     write, write_midi)

TRANSPORT = {"type": "transport"}


def pattern(p4=1, instr=1, rhythm="x...", **options):
    return {"type": "pattern", "to": "band.score", "instr": instr, "rhythm": rhythm,
            "fields": {"p4": p4}, **options}


def counting(first, rows):
    return {"rows": rows, "cells": {"t": {str(row): [0.1, first + row] for row in range(rows)}}}


def tracker(sequences, **options):
    return {"type": "tracker", "tracks": [{"name": "t", "instr": 1, "to": "band.score"}],
            "sequences": sequences, **options}


@pytest.mark.parametrize("block", [13, 256, 8191])
def test_ten_minutes_of_ramps_put_every_event_on_its_frame(tmp_path, block):
    rate = 11025
    part = counting(1, 64) | {"tempo": {"0": 90, "40": {"ramp": 170}, "48": 111}}
    source = patch(tmp_path, {
        "clock": TRANSPORT, "drum": pattern(instr=2, rhythm=[1 / 3, 1 / 3, -1 / 3, 0.25]),
        "song": tracker({"a": part}, set={"loop": 1})}, channels=2)
    ramps = [(0, 120, 0), (10, 187, 200), (250, 61.3, 0), (300.5, 140, 290)]
    out = perform(source, 600, *[change(at, "clock.tempo", to) | {"ramp": ramp}
                                 for at, to, ramp in ramps], rate=rate, block=block)

    # The transport's tempo is straight in time, so its beats are a quadratic in each stretch.
    jump = np.floor(300.5 * rate + 0.5) / rate
    stretches = [(0, 10, 120, 120), (10, 210, 120, 187), (210, 250, 187, 187),
                 (250, jump, 61.3, 61.3), (jump, jump + 290, 61.3, 140),
                 (jump + 290, 600, 140, 140)]
    beats = (1.25 * np.arange(2000)[:, None] + [0, 1 / 3, 1]).ravel()
    times, passed = [], 0
    for start, end, first, last in stretches:
        length, slope = (end - start) * (first + last) / 120, (last - first) / (end - start)
        own = 60 * (beats[(beats >= passed) & (beats < passed + length)] - passed)
        times += list(start + ((np.sqrt(first ** 2 + 2 * slope * own) - first) / slope
                               if slope else own / first))
        passed += length
    assert len(times) > 2900
    assert np.abs(np.flatnonzero(out[:, 1]) - rate * np.array(times)).max() < 0.501

    # The tracker's beat grows shorter evenly, so its time is a quadratic in the beat.
    beats = np.arange(65) / 4
    ramped = np.minimum(beats, 10)
    lap = (ramped * 60 / 90 + ramped ** 2 * (60 / 170 - 60 / 90) / 20
           + np.clip(beats - 10, 0, 2) * 60 / 170 + np.maximum(beats - 12, 0) * 60 / 111)
    frames = rate * (lap[-1] * np.arange(80)[:, None] + lap[:-1]).ravel()
    heard = np.flatnonzero(out[:, 0])
    assert np.abs(heard - frames[frames < 600 * rate - 0.5]).max() < 0.501
    assert np.array_equal(out[heard, 0], np.arange(len(heard)) % 64 + 1)


def test_the_transport_loops_pauses_and_locates(tmp_path):
    source = patch(tmp_path, {
        "clock": TRANSPORT | {"set": {"loop": 1, "loop-start": 1, "loop-end": 3}},
        "song": tracker({"a": counting(1, 8)}, **{"rows-per-beat": 1})},
        [["clock.clock", "song.clock"]])
    out = perform(source, 5, trigger(2, "clock.stop"), trigger(2.25, "clock.play"),
                  change(3.1, "clock.locate", 6.5), trigger(4.5, "clock.rewind"))
    assert notes(out) == [(0, 1), (500, 2), (1000, 3), (1500, 2), (2250, 3), (2750, 2), (3350, 8),
                          (4750, 8)]


def test_the_transport_shows_its_beat_and_bar(tmp_path):
    source = patch(tmp_path, {"clock": TRANSPORT | {"set": {"metre": 6, "unit": 8}}},
                   [["clock.bar", "band.x"], ["clock.bpm", "band.y"]], period=1)
    out = perform(source, 5, change(1.6, "clock.metre", 4),
                  change(4, "clock.tempo", 220) | {"ramp": 1})
    assert list(np.flatnonzero(np.diff(out[:4000, 2])) + 1) == [1500, 2500, 3500]
    assert out[4500, 3] == pytest.approx(170)


@pytest.mark.parametrize("quantize, lands", [("bar", 2000), ("beat", 1000)])
def test_a_changed_pattern_lands_on_its_line_and_keeps_its_place(tmp_path, quantize, lands):
    source = patch(tmp_path, {"clock": TRANSPORT, "a": pattern([1, 2, 3], 1, "x.",
                                                               quantize=quantize)})
    out = perform(source, 3, configure(0.6, "a", fields={"p4": [7, 8, 9]}),
                  configure(0.7, "a", fields={"p4": [4, 5, 6]}),
                  {"at": 0.7, "op": "add", "node": "b", **pattern(1, 2, quantize=quantize)})
    assert notes(out) == [(250 * i, i % 3 + (1 if 250 * i < lands else 4)) for i in range(12)]
    assert notes(out, 1) == [(frame, 1) for frame in range(lands, 3000, 500)]


def test_fields_are_random_held_or_chained_from_a_seed(tmp_path):
    def values(field, *commands, block=256, seed=0):
        source = patch(tmp_path, {"clock": TRANSPORT, "a": pattern(field, 1, "x", seed=seed,
                                                                   step=1 / 64)})
        return [value for _, value in notes(perform(source, 20, *commands, block=block))]
    drawn = values({"random": [1, 2, 3, 4]})
    assert np.abs(np.bincount(np.array(drawn, int))[1:] / len(drawn) - 0.25).max() < 0.03
    assert drawn == values({"random": [1, 2, 3, 4]}, block=7) != values({"random": [1, 2, 3, 4]},
                                                                        seed=1)
    chain = values({"markov": [1, 2, 3], "weights": [[0, 1, 3], [1, 0, 0], [0, 1, 0]]})
    pairs = list(zip(chain, chain[1:]))
    assert chain[0] == 1 and set(pairs) == {(1, 2), (1, 3), (2, 1), (3, 2)}
    assert pairs.count((1, 3)) / chain.count(1) == pytest.approx(0.75, abs=0.04)
    held = values([1, 2, 3, 4, 5, 6], configure(1, "a", fields={"p4": {"hold": [1, 2, 3, 4, 5]}}))
    assert held[254:256] == [3, 4] and set(held[256:]) == {4}


def test_a_length_in_beats_follows_a_ramp(tmp_path):
    source = patch(tmp_path, {"clock": TRANSPORT | {"set": {"tempo": 60}},
                              "a": pattern(instr=5, rhythm=[8], fields={"p3": 4})})
    out = perform(source, 1, change(0, "clock.tempo", 180) | {"ramp": 1})
    assert notes(out) == [(0, round(1 + 2 / 3, 4))]


def test_a_pattern_plays_a_synth_in_quarter_tones_and_stops_it(tmp_path):
    source = tmp_path / "a.orchard"
    source.write_text(json.dumps({"orchard": 1, "nodes": {
        "clock": TRANSPORT, "synth": {"type": "synth", "set": {"wave": 0, "release": 0.01}},
        "a": {"type": "pattern", "rhythm": [1], "fields": {"p3": 8, "p4": [69, 69.5, 76.25]}}},
        "connections": [["a.midi-out", "synth.midi"], ["synth.out", "output.in"]]}))
    out = perform(source, 1.6, trigger(1.45, "a.stop"), rate=48000)[:, 0]
    for key in (69, 69.5, 76.25):
        assert amplitude(between(out, 1.1, 1.45), 440 * 2 ** ((key - 69) / 12)) > 0.1
    assert not between(out, 1.5, 1.6).any()


def test_a_tracker_plays_its_order_macros_and_carried_fields_and_then_ends(tmp_path):
    song = tracker({"a": {"rows": 4, "cells": {"t": {"0": [1, "$ROOT"], "2": [], "9": [1, 1]}}},
                    "b": counting(1, 2)},
                   order=["b", {"sequence": "a", "repeats": 2}], macros={"ROOT": 36})
    source = patch(tmp_path, {"song": song, "a": pattern(instr=2)},
                   [["song.finished", "band.stop"], ["song.clock-out", "a.clock"]])
    out = render(tmp_path, source, "--rate", 1000)
    assert notes(out) == [(0, 1), (125, 2), (250, 36), (500, 36), (750, 36), (1000, 36)]
    assert notes(out, 1) == [(0, 1), (500, 1), (1000, 1)] and len(out) == 1250


def test_the_trackers_playhead_shows_its_row(tmp_path):
    song = tracker({"a": counting(1, 3)}, order=[{"sequence": "a", "repeats": 2}],
                   set={"start": 0.25})
    out = perform(patch(tmp_path, {"song": song}, [["song.row", "band.x"]], period=1), 0.625)
    assert np.array_equal(out[:, 2], np.repeat([1, 2, 0, 1, 2], 125))


@pytest.mark.parametrize("block", [1, 300])
def test_edits_on_every_frame_neither_double_nor_drop_a_note(tmp_path, block):
    source = patch(tmp_path, {"song": tracker({"a": counting(1, 16)}, tempo=777),
                              "clock": TRANSPORT | {"set": {"tempo": 1000}},
                              "a": pattern([1, 2, 3], 2, "x", quantize="beat")})
    edits = [edit for frame in range(300) for edit in (
        configure(frame / 1000, "song", macros={"UNUSED": frame}),
        configure(frame / 1000, "a", fields={"p5": frame}))]
    out = perform(source, 0.3, *edits, block=block)
    assert notes(out) == [(round(row * 15000 / 777), row + 1) for row in range(16)]
    assert notes(out, 1) == [(15 * i, i % 3 + 1) for i in range(20)]


def test_an_edited_tracker_stays_on_its_row(tmp_path):
    source = patch(tmp_path, {"song": tracker({"a": counting(1, 2), "b": counting(11, 6)},
                                              order=["a", "b"])})
    out = perform(source, 2, configure(0.3, "song", sequences={"a": {"rows": 8}}),
                  configure(0.4, "song", order=["b", "a", "a", "b"]),
                  configure(0.5, "song", tempo=60, sequences={"b": {"cells": {"t": {
                      "3": [1, 99], "4": None}}}}))
    assert notes(out) == [(0, 1), (125, 2), (250, 11), (375, 12), (500, 13), (750, 99), (1250, 16)]


TABLES = {"1": {"gen": 10, "args": [1, 0.5]}, "2": {"gen": -2, "args": [0.1, "$TOP", 0.3]},
          "3": {"gen": 8, "size": 65, "args": [0, 32, 1, 32, 0]},
          "4": {"gen": -1, "args": ["a.wav"]},
          "5": {"gen": 16, "size": 100, "args": [1, 100, -3, 0]}}


@pytest.mark.parametrize("ksmps, flags", [(1, ""), (32, ""), (20, "--sample-accurate")])
def test_stock_csound_renders_an_exported_tracker_alike(tmp_path, ksmps, flags):
    write(tmp_path / "a.wav", np.linspace(0.5, 0, 500))
    band = csd(tmp_path / "band.csd", 'chn_k "level", 1, 2, 0.5, 0, 1\ninstr Tone\n'
               'out (tablei:a(phasor:a(p4), p5, 1) + 1 + p6) * chnget:i("level")\nendin',
               "f0 z ; for ever\ne", header=f"ksmps = {ksmps}\n0dbfs = 1")
    options = f"<CsOptions>\n{flags}\n</CsOptions>\n"
    band.write_text(band.read_text().replace("<CsIns", options + "<CsIns"))
    cells = {"a": {str(3 * i): [0.3, 200 + i, i + 1, 1e-05 + i] for i in range(5)},
             "b": {"1": [0.2, 90, 2]}}
    source = tmp_path / "song.orchard"
    source.write_text(json.dumps({"orchard": 1, "channels": {"out": 1}, "nodes": {
        "band": {"type": "csd", "file": "band.csd"},
        "song": {"type": "tracker", "tempo": 133, "tables": TABLES, "macros": {"TOP": 0.9},
                 "tracks": [{"name": name, "instr": "Tone"} for name in cells],
                 "sequences": {"s": {"cells": cells, "tempo": {"16": {"ramp": 211}}}},
                 "order": [{"sequence": "s", "repeats": 2}]}},
        "connections": [["song.score", "band.score"], ["band.out", "output.in"]]}))
    said = succeed(orchard("export", source, "--format", "csd", "-o", tmp_path / "made")).stdout
    assert said == f"{tmp_path / 'made/song.csd'}\n"
    succeed(run("csound", "-d", "-W", "-f", "-o", tmp_path / "stock.wav", "song.csd",
                cwd=tmp_path / "made"))
    stock, ours = read(tmp_path / "stock.wav")[0], render(tmp_path, source, "--seconds", 3)
    assert np.count_nonzero(np.diff(ours[:, 0] != 0, prepend=False)) >= 16
    assert len(stock) < 5 * 48000 and np.abs(stock[:len(ours)] - ours).max() < 1e-5


def test_the_example_song_ends_by_itself_and_exports(tmp_path):
    ours = render(tmp_path, ROOT / "examples/song.orchard")
    seconds = 8 * 60 / 104 + 3 * (60 / 104 + 60 / 170) / 2 + 3 * 60 / 170
    assert len(ours) == round(48000 * seconds) and 0.3 < np.abs(ours).max() < 1
    succeed(orchard("export", ROOT / "examples/song.orchard", "--format", "csd", "-o", tmp_path))
    succeed(run("csound", "-d", "-W", "-f", "-o", "stock.wav", "song.csd", cwd=tmp_path))
    assert np.abs(read(tmp_path / "stock.wav")[0][:len(ours)] - ours).max() < 1e-5


def test_a_score_from_lilypond_keeps_its_times_microtones_and_envelope(tmp_path):
    succeed(run("lilypond", "-s", shutil.copy(ROOT / "examples/duo.ly", tmp_path), cwd=tmp_path))
    tracks = [{"name": "violin", "instr": 1}, {"name": "cello", "instr": 2, "to": "band.score"},
              {"name": "index", "to": "band.x", "max": 8}]
    source = patch(tmp_path, {"score": {"type": "notation", "file": "duo.midi", "tracks": tracks}},
                   [["score.score", "band.score"], ["score.finished", "band.stop"]])
    out = render(tmp_path, source, "--rate", 1000)

    def frame(beat):
        return round(min(beat, 4) * 60000 / 90 + max(beat - 4, 0) * 60000 / 140)
    assert notes(out) == [(frame(beat), key) for beat, key in [
        (0, 69), (1, 69.5), (2, 72 + 75.5 + 79), (4, 70.5), (7, 72), (22 / 3, 72.5), (23 / 3, 74)]]
    assert notes(out, 1) == [(0, 48), (frame(3), 55.5), (frame(4), 48)]
    line = np.interp(np.arange(frame(8)), [frame(beat) for beat in (0, 2, 4, 6)], [0, 8, 4, 0])
    assert np.abs(out[:, 2] - line).max() < 0.01


def test_notation_heeds_the_bend_range_and_the_pedal(tmp_path):
    write_midi(tmp_path / "a.mid", (0, 0xFF, 3, 1, ord("t")), (0, 0xB0, 101, 0), (0, 0xB0, 100, 0),
               (0, 0xB0, 6, 12), (0, 0xE0, 0, 72), (0, 0xB0, 64, 127), (100, 0x90, 60, 9),
               (200, 0x80, 60, 0), (700, 0xB0, 64, 0))
    tracks = [{"name": "t", "instr": instr, "to": "band.score"} for instr in (2, 5)]
    score = {"type": "notation", "file": "a.mid", "tracks": tracks}
    out = perform(patch(tmp_path, {"a": score}), 1)
    assert (notes(out, 1), notes(out)) == ([(100, 61.5)], [(100, 0.6)])


@pytest.mark.parametrize("node, said", [
    (pattern(rhythm="x-x"), "rhythm takes x for a note"),
    (pattern(rhythm=[]), "rhythm is empty"),
    (pattern(fields={"p2": 1}), "fields.p2 is not p and a number from 3 to 128"),
    (pattern({"randm": [1]}), "did you mean 'random'"),
    (pattern({"markov": [1, 2], "weights": [[1, 1], [0, 0]]}), "weights[1] needs a weight"),
    (pattern('a"b'), "cannot hold a quote"),
    (pattern(to="band.midi"), "does not take the score lines"),
    (pattern(to="bend.score"), "did you mean 'band'"),
    (tracker({"a": {"cells": {"u": {}}}}), "sequences.a.cells.u is not a track"),
    (tracker({"a": {"cells": {"t": {"0": [1, "$X"]}}}}), "names no macro"),
    (tracker({}, order=["a"]), "order[0] names no sequence"),
    (tracker({"a": counting(1, 200)}, order=[{"sequence": "a", "repeats": 9999}]), "a million"),
    (tracker({}, tables={"1": {"gen": 7, "args": [1]}}), "must be 1, 2, 8, 10 or 16"),
    ({"type": "notation", "file": "band.csd"}, "not a standard MIDI file")])
def test_a_wrong_option_is_named(tmp_path, node, said):
    done = orchard("render", patch(tmp_path, {"a": node}), "--seconds", 1, "-o", tmp_path / "o.wav")
    assert done.returncode == 1 and said in done.stderr and "song.orchard:1: " in done.stderr
