"""Documents that loop for ever or crash Csound."""
import json
import os
import signal
from pathlib import Path

import pytest
import soundfile

from live import playing, running, wait_for
from studio import play_tone, studio, tone  # noqa: F401
from support import ORCHARD, csd, events, orchard, pitch, render, succeed

INIT_LOOP = "ix = 0\nwhile ix < 1 do\nod"
PERIOD_LOOP = "kx = 0\nwhile kx < 1 do\nod"
DEEP = "opcode Deep, i, i\nix xin\nxout Deep(ix)\nendop\n"
FAULTS = {
    "header": (INIT_LOOP, "f0 1", "time limit"),
    "init": (f"instr 1\n{INIT_LOOP}\nendin", "i1 0.1 1", "time limit"),
    "period": (f"instr 1\n{PERIOD_LOOP}\nendin", "i1 0.1 1", "time limit"),
    "score": ("instr 1\nendin", "{ 1000000000 A\n{ 1000000000 B\ni1 0 1\n}\n}", "time limit"),
    "crash in the header": (DEEP + "ix Deep 0", "f0 1", "crashed"),
    "crash in a note": (DEEP + "instr 1\nix Deep 0\nendin", "i1 0.1 1", "crashed")}


def patch_around(folder, fault):
    csd(folder / "bad.csd", *FAULTS[fault][:2])
    tone(folder / "good.csd", 440)
    nodes = {name: {"type": "csd", "file": "good.csd"} for name in "abyz"}
    nodes["m"] = {"type": "csd", "file": "bad.csd"}
    (folder / "a.orchard").write_text(json.dumps({
        "orchard": 1, "nodes": nodes, "connections": [[f"{n}.out", "output.in"] for n in nodes]}))
    return folder / "a.orchard"


@pytest.mark.parametrize("fault", FAULTS)
def test_render_and_check_name_the_document_and_leave_no_file(tmp_path, fault):
    patch = patch_around(tmp_path, fault)
    limit = 1 if FAULTS[fault][2] == "time limit" else 60
    for command in ["render", "-o", tmp_path / "out.wav", "--seconds", 1], ["check"]:
        done = orchard(*command, patch, "--time-limit", limit)
        assert done.returncode == 1 and done.stderr.startswith(f"{tmp_path / 'bad.csd'}: ")
        assert FAULTS[fault][2] in done.stderr
    assert sorted(os.listdir(tmp_path)) == ["a.orchard", "bad.csd", "good.csd"]


def test_the_time_limit_is_for_one_period_and_not_for_the_render_or_a_block(tmp_path):
    busy = "instr 1\nkx = 0\nwhile kx < 60000 do\nkx += 1\nod\nendin"
    assert len(render(tmp_path, csd(tmp_path / "a.csd", busy, "i1 0 1.3"), "--block", 65536,
                      "--time-limit", 1)) == 62400


@pytest.mark.parametrize("orchestra", [
    "instr 1\nendin\ninstr 2\nrewindscore\nendin",
    "instr 1\nschedule 1, 60, 61\nendin\ninstr 2\nendin"])
def test_a_score_that_plays_on_for_ever_is_ended_unless_seconds_are_given(tmp_path, orchestra):
    source = csd(tmp_path / "a.csd", orchestra, "i1 0 61\ni2 60 1", "ksmps = 1000\n0dbfs = 1")
    flags = "render", source, "-o", tmp_path / "a.wav", "--rate", 1000
    done = orchard(*flags)
    assert done.returncode == 1 and "a.csd: it is still playing" in done.stderr
    assert os.listdir(tmp_path) == ["a.csd"]
    succeed(orchard(*flags, "--seconds", 5000))
    assert soundfile.info(str(tmp_path / "a.wav")).frames == 5000000


def test_a_score_of_many_hours_is_not_cut_off(tmp_path):
    source = csd(tmp_path / "a.csd", "instr 1\nendin", "i1 0 10000", "ksmps = 1000\n0dbfs = 1")
    succeed(orchard("render", source, "-o", tmp_path / "a.flac", "--rate", 1000))
    assert soundfile.info(str(tmp_path / "a.flac")).frames == 10000000


def processor_seconds(child):
    return int(Path(f"/proc/{child.pid}/stat").read_text().split()[13]) / os.sysconf("SC_CLK_TCK")


@pytest.mark.parametrize("command", [
    ["render", "-o", "a.wav"], ["inspect"], ["play", "--audio", "none"],
    ["export", "--format", "lv2", "-o", "out"]])
def test_one_ctrl_c_ends_a_command_that_is_stuck_in_loading(tmp_path, monkeypatch, command):
    monkeypatch.chdir(tmp_path)
    with running(tmp_path / "log", ORCHARD, *command, csd(tmp_path / "a.csd", INIT_LOOP)) as child:
        wait_for(lambda: processor_seconds(child) > 0.3)
        child.send_signal(signal.SIGINT)
        assert child.wait(30) == -signal.SIGINT
    assert sorted(os.listdir(tmp_path)) == ["a.csd", "log"]


def test_one_ctrl_c_ends_play_when_the_sound_is_stuck_and_keeps_the_recording(tmp_path):
    source = csd(tmp_path / "a.csd", f"instr 1\n{PERIOD_LOOP}\nendin", "i1 0.5 1")
    with playing(tmp_path, source, "--audio", "none", "--record", tmp_path / "r.wav") as child:
        wait_for(lambda: soundfile.info(str(tmp_path / "r.wav")).frames > 19000)
        spent = processor_seconds(child)
        wait_for(lambda: processor_seconds(child) > spent + 0.3)
        child.send_signal(signal.SIGINT)
        assert child.wait(30) == 1
    said = (tmp_path / "log").read_text()
    assert "a.csd: it " in said and "and was stopped" in said


def test_one_ctrl_c_ends_a_studio_whose_sound_is_stuck_and_keeps_the_work(studio):  # noqa: F811
    csd(studio.folder / "a.csd", f"instr 1\nendin\ninstr 2\n{PERIOD_LOOP}\nendin", "f0 z")
    page = studio.start("a.csd")
    page.do("add", node="echo", type="delay")
    page.do("score", port="main.score", text="i2 0 1")
    times = []
    page.next("meters", lambda meters: times.append(meters["seconds"])
              or times.count(times[-1]) > 20)
    studio.process.send_signal(signal.SIGINT)
    assert studio.process.wait(30) == 1 and "and was stopped" in studio.said
    assert "echo" in (studio.folder / ".autosave.orchard").read_text()


def crashing(path):
    return csd(path, DEEP + "instr 1\nix Deep 0\nendin", "i1 0 z")


def refuses(page, name, op, **keys):
    error = page.refusal(op, **keys)
    assert "tried apart from the sound" in error["cause"] and error["file"].endswith(name), error


def plays(page, hertz):
    assert pitch(page.listen()) == pytest.approx(hertz, abs=5)


def test_the_studio_tries_live_code_with_the_code_that_came_before(studio):  # noqa: F811
    page = play_tone(studio)
    page.do("compile", node="main", text=DEEP)
    second_name = "instr 7, 8\nif p1 == 8 then\nix Deep 0\nendif\nendin"
    after_comment = "/* a note */ instr 9\nix Deep 0\nendin"
    for text in ("ix Deep 0", "instr Named\nix Deep 0\nendin", second_name, after_comment,
                 INIT_LOOP):
        refuses(page, "tone.csd", "compile", node="main", text=text)
    assert "syntax" in page.refusal("compile", node="main", text="instr 2\noops\nendin")["cause"]
    page.do("compile", node="main", text="instr 2\nout poscil(0.5, 990)\nendin\nschedule 2, 0, 999")
    plays(page, 990)


def test_the_studio_tries_what_is_added_or_opened(studio):  # noqa: F811
    (studio.outside / "library").mkdir()
    crashing(studio.outside / "library" / "listed.csd")
    studio.environment["ORCHARD_LIBRARY"] = str(studio.outside / "library")
    patch_around(studio.folder, "crash in a note")
    page = play_tone(studio)
    refuses(page, "listed.csd", "add", node="x", type="listed")
    for kind, file in ("csd", "bad.csd"), ("voices", "a.orchard"), ("patch", "a.orchard"):
        refuses(page, "bad.csd", "add", node="x", type=kind, file=file)
    refuses(page, "bad.csd", "open", file="a.orchard", discard=True)
    plays(page, 440)
    done = orchard("studio", "a.orchard", "--audio", "none", "--no-browser", cwd=studio.folder)
    assert done.returncode == 1 and "bad.csd: it was tried apart" in done.stderr


def test_the_studio_tries_a_file_that_another_program_has_changed(studio):  # noqa: F811
    source = studio.folder / "tone.csd"
    page = play_tone(studio)
    page.do("add", node="echo", type="delay")
    bad = crashing(source).read_text()
    other = tone(studio.outside / "other.csd", 660).read_text()
    for op, keys in [("undo", {}), ("revert", {}), ("group", {"nodes": ["echo"], "node": "g"}),
                     ("write", {"file": "other.csd", "text": other})]:
        refuses(page, "tone.csd", op, **keys)
    plays(page, 440)

    page.do("write", file="tone.csd", text=other, overwrite=True)
    plays(page, 660)
    assert (studio.folder / "tone-refused.csd").read_text() == bad

    crashing(source)
    page.do("remove", node="main")
    refuses(page, "tone.csd", "undo")
    tone(source, 550)
    page.do("undo")
    plays(page, 550)


def test_a_changed_include_is_tried_and_new_voices_keep_the_code_that_passed(studio):  # noqa: F811
    (studio.folder / "part.inc").write_text("instr 1\nout poscil(0.5, 880)\nendin\n")
    csd(studio.folder / "voice.csd", '#include "part.inc"', "i1 0 z")
    page = play_tone(studio)
    page.do("add", node="pool", type="voices", file="voice.csd", limit=1)
    page.do("connect", **{"from": "pool.out", "to": "output.in"})
    (studio.folder / "part.inc").write_text(DEEP + "ix Deep 0\n")
    refuses(page, "voice.csd", "add", node="again", type="csd", file="voice.csd")
    for _ in range(2):
        page.do("trigger", port="pool.spawn")
        plays(page, 880)


def spawns(page, hertz):
    for _ in range(3):
        page.do("trigger", port="pool.spawn")
        plays(page, hertz)


def test_new_voices_keep_the_patches_that_passed(studio):  # noqa: F811
    def hold(name, kind, file):
        (studio.folder / name).write_text(json.dumps({
            "orchard": 1, "nodes": {"a": {"type": kind, "file": file}},
            "connections": [["a.out", "output.in"]]}))

    csd(studio.folder / "voice.csd", "instr 1\nout poscil(0.5, 880)\nendin", "i1 0 z")
    crashing(studio.folder / "bad.csd")
    hold("outer.orchard", "patch", "inner.orchard")
    hold("inner.orchard", "csd", "voice.csd")
    page = play_tone(studio)
    page.do("add", node="pool", type="voices", file="outer.orchard", limit=1)
    page.do("connect", **{"from": "pool.out", "to": "output.in"})
    for name in "inner.orchard", "outer.orchard":
        hold(name, "csd", "bad.csd")
        spawns(page, 880)


def cue_that_adds(**node):
    return [{"name": "one", "commands": [
        {"op": "remove", "node": "main"}, {"op": "add", "node": "late", **node},
        {"op": "connect", "from": "late.out0" if "name" in node else "late.out",
         "to": "output.in"}]}]


def test_a_cue_plays_the_code_that_passed_forward_and_back(studio):  # noqa: F811
    late = tone(studio.folder / "late.csd", 880)
    page = play_tone(studio)
    page.do("configure", options={"cues": cue_that_adds(type="csd", file="late.csd")})
    crashing(late)
    crashing(studio.folder / "tone.csd")
    page.do("trigger", port="cues.go")
    page.next("state", lambda state: "late" in page.nodes)
    plays(page, 880)
    page.do("cue", do="back")
    plays(page, 440)

    # A reload brings the new text to the cue.
    tone(studio.folder / "tone.csd", 440)
    refuses(page, "late.csd", "add", node="echo", type="delay")
    page.do("write", file="late.csd", text=tone(late, 660).read_text(), overwrite=True)
    page.do("cue", do="go")
    plays(page, 660)


def test_the_studio_tries_what_cues_will_add_when_it_opens_a_patch(studio):  # noqa: F811
    crashing(studio.folder / "bad.csd")
    (studio.folder / "a.orchard").write_text(json.dumps({
        "orchard": 1, "nodes": {"main": {"type": "noise"}},
        "cues": cue_that_adds(type="csd", file="bad.csd")}))
    refuses(play_tone(studio), "bad.csd", "open", file="a.orchard", discard=True)


def test_a_document_that_only_a_cue_needs_is_missed_at_the_load(tmp_path):
    (tmp_path / "a.orchard").write_text(json.dumps({
        "orchard": 1, "nodes": {"main": {"type": "noise"}},
        "cues": cue_that_adds(type="csd", file="gone.csd")}))
    done = orchard("render", tmp_path / "a.orchard", "--seconds", 0.1, "-o", tmp_path / "a.wav")
    assert done.returncode == 1 and "a.orchard:1: " in done.stderr and "gone.csd" in done.stderr


# Csound's wgpluck2 never ends its start at a pitch far above the sample rate.
STUCK_OPCODE = {"type": "opcode", "name": "wgpluck2",
                "set": {"in0": 0.5, "in1": 1, "in2": 1e6, "in3": 0.5, "in4": 0.5}}


def test_render_names_an_opcode_that_hangs(tmp_path):
    (tmp_path / "a.orchard").write_text(json.dumps({"orchard": 1, "nodes": {"x": STUCK_OPCODE}}))
    done = orchard("render", tmp_path / "a.orchard", "--seconds", 1, "-o", tmp_path / "a.wav",
                   "--time-limit", 1)
    assert done.returncode == 1 and os.listdir(tmp_path) == ["a.orchard"]
    assert "wgpluck2 in the node 'x': it ran past the time limit" in done.stderr


def test_the_studio_tries_opcodes_that_are_added_wired_or_cued(studio):  # noqa: F811
    page = play_tone(studio)
    page.do("add", node="hertz", type="opcode", name="abs", out="i", set={"in0": 1e6},
            **{"in": "i"})
    page.do("add", node="x", **STUCK_OPCODE | {"set": STUCK_OPCODE["set"] | {"in2": 440}})
    for op, keys in [("add", {"node": "y", **STUCK_OPCODE}),
                     ("connect", {"from": "hertz.out0", "to": "x.in2"}),
                     ("configure", {"options": {"cues": cue_that_adds(**STUCK_OPCODE)}})]:
        cause = page.refusal(op, **keys)["cause"]
        assert cause.startswith("wgpluck2 in the node") and "tried apart" in cause
    plays(page, 440)


def test_live_code_can_use_what_was_defined_many_compiles_ago(tmp_path):
    pieces = ["; gibase comes later\ninstr 3\nendin", "gibase init 0.25",
              "opcode Twice, i, i\nix xin\nxout 2 * ix\nendop", "#define MORE #0.125#",
              *(f"instr 3\nix = gibase + {n}\nendin" for n in range(100)),
              "instr 2\nout a(Twice(gibase) + $MORE)\nendin\nschedule 2, 0, 1"]
    sound = render(tmp_path, csd(tmp_path / "a.csd", "instr 1\nendin", "f0 0.3"), "--events",
                   events(tmp_path / "e.jsonl", *({"op": "compile", "node": "main", "text": text}
                                                  for text in pieces)))
    assert sound[-1, 0] == 0.625


def test_live_code_with_many_names_outgrows_the_small_tables_that_it_starts_with(tmp_path):
    names = range(300)
    code = ("".join(f"gi{n} = {n}\n" for n in names) + "instr 2\n"
            + "".join(f"i{n} = gi{n} + {n}.5\n" for n in names) + "isum = 0\n"
            + "".join(f"isum += i{n}\n" for n in names)
            + "out a(isum / 1e5)\nendin\nschedule 2, 0, 1")
    sound = render(tmp_path, csd(tmp_path / "a.csd", "instr 1\nendin", "f0 0.1"), "--events",
                   events(tmp_path / "e.jsonl", {"op": "compile", "node": "main", "text": code}))
    assert sound[-1, 0] == pytest.approx(sum(2 * n + 0.5 for n in names) / 1e5)
