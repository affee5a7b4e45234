import json
import os
import signal
import subprocess
import time
from pathlib import Path

import pytest

from support import LIBRARY, ORCHARD, SYNTH, THROUGH, csd, noise, orchard, succeed, write

# A budget of 170 ms a block, so that no verdict here hangs on the machine's speed.
ROOMY = ("--block", 8192)
TONE = "out poscil(0.1, 440)"
ENDLESS = "kn = 0\nwhile kn >= 0 do\nkn += 1\nod"
BAD_INIT = "out oscili(0.1, 440, 99)"
KEYS = {"file", "fit", "rate", "period", "block", "played", "load", "worst_block", "latency",
        "peak", "clipped_samples", "nan", "allocations", "file_access", "memory", "findings"}


def check(source, *flags, seconds=2, limit=100):
    done = orchard("check", source, "--json", "--seconds", seconds, "--time-limit", limit, *ROOMY,
                   *flags)
    report = json.loads(done.stdout)
    assert set(report) == KEYS
    assert done.returncode == (0 if report["fit"] else 1), done.stderr
    assert report["fit"] == (not found(report, "unfit"))
    assert all(finding["message"] and finding["advice"] for finding in report["findings"])
    return report


def found(report, severity):
    return {finding["id"] for finding in report["findings"] if finding["severity"] == severity}


def held(folder, body, header="", score="i 1 0 z"):
    """With a header of one line at most, `body` starts on line 8."""
    return csd(folder / "a.csd", f"{header}\ninstr 1\n{body}\nendin", score)


def patch(path, nodes, source, **more):
    path.write_text(json.dumps({"orchard": 1, "nodes": nodes,
                                "connections": [[source, "output.in"]], **more}))
    return path


def test_a_clean_document_is_fit_and_fully_measured(tmp_path):
    report = check(held(tmp_path, TONE), "--rate", 32000)
    assert report["fit"] and found(report, "advice") == {"note-allocation"}
    assert (report["rate"], report["period"], report["block"]) == (32000, 32, 8192)
    assert report["played"] == {"seconds": 2.048, "notes": 0, "controls": 0, "replays": 1}
    worst = report["worst_block"]
    assert set(worst) == {"seconds", "budget_seconds", "at", "late_blocks"}
    assert worst["budget_seconds"] == 8192 / 32000
    assert 0 < report["load"] <= worst["seconds"] / worst["budget_seconds"]
    assert report["peak"] == pytest.approx(0.1, rel=0.01)
    assert (report["clipped_samples"], report["nan"]) == (0, False)
    assert report["file_access"] == {"count": 0, "periods": 0, "steady": False}
    assert report["allocations"]["periods"] == 2  # the note, in each Play


@pytest.mark.parametrize("source", sorted(LIBRARY.iterdir()), ids=lambda path: path.name)
def test_the_library_is_fit(source):
    report = check(source, seconds=4)
    assert report["fit"] and found(report, "advice") <= {"note-allocation", "clipping"}


def test_the_text_report_gives_verdict_figures_and_advice(tmp_path):
    text = succeed(orchard("check", held(tmp_path, "out poscil(1.9, 440)"), *ROOMY)).stdout
    for part in ["a.csd: fit for real time", "10.1 s", "worst block", "memory", "+5.6 dBFS",
                 "advice [clipping]", "lower the level by 6 dB"]:
        assert part in text


@pytest.mark.parametrize("header, body, unfit, advice", [
    ("", 'out diskin2:a("s.wav", 1, 0, 1)', {"streaming"}, set()),
    ("", 'fout "FOLDER/made.wav", 14, poscil:a(0.1, 440)\n' + TONE, {"streaming"}, set()),
    ("", 'it ftgen 0, 0, 0, 1, "s.wav", 0, 0, 0\n' + TONE, set(), {"note-file"}),
    ('git ftgen 1, 0, 0, 1, "s.wav", 0, 0, 0', "out table:a(phasor:a(1), 1, 1)", set(), set()),
], ids=["diskin", "fout", "at-a-note", "in-the-header"])
def test_file_access(tmp_path, header, body, unfit, advice):
    write(tmp_path / "s.wav", noise(48000))
    report = check(held(tmp_path, body.replace("FOLDER", str(tmp_path)), header))
    assert found(report, "unfit") == unfit
    assert found(report, "advice") - {"note-allocation"} == advice
    assert (report["file_access"]["count"] > 0) == bool(unfit or advice)
    assert (".wav" in json.dumps(report["findings"])) == bool(unfit or advice)


def test_allocation_in_every_period_is_unfit_alone_and_in_a_patch(tmp_path):
    body = f'instr 1\nStime sprintfk "%f", timeinsts()\n{TONE}'
    source = csd(tmp_path / "a.csd", body + "\nendin", "i 1 0 z", "ksmps = 128\n0dbfs = 1")
    outer = patch(tmp_path / "a.orchard", {"a": {"type": "csd", "file": "a.csd"}}, "a.out")
    for report in check(source), check(outer):
        assert found(report, "unfit") == {"steady-allocation"}


def test_allocation_by_many_notes_is_only_advice(tmp_path):
    grains = "instr 2\nout poscil(0.001, 440)\nendin"
    report = check(held(tmp_path, "schedkwhen metro(200), 0, 0, 2, 0, 5", grains))
    assert report["fit"] and report["allocations"]["periods"] > 300


def test_a_far_too_heavy_loop_is_unfit_and_cut_short(tmp_path):
    body = "kn = 0\nwhile kn < 1000000 do\nkx = sin(kn)\nkn += 1\nod"
    source = held(tmp_path, body)
    done = orchard("check", source, "--json")
    report = json.loads(done.stdout)
    assert done.returncode == 1 and "not fit" in done.stderr
    assert found(report, "unfit") == {"overload"} and report["played"]["seconds"] < 5


def test_one_slow_note_is_a_late_block(tmp_path):
    # The score goes on, so that the load stays far below a whole core.
    body = "ic = 0\nwhile ic < 1000000 do\nix = sin(ic)\nic += 1\nod"
    source = held(tmp_path, body, score="f 0 z\ni 1 7.6 1")
    done = orchard("check", source, "--json", "--block", 32, "--seconds", 11)
    report = json.loads(done.stdout)
    assert found(report, "unfit") == {"late-block"}
    assert report["worst_block"]["at"] == pytest.approx(7.6, abs=0.01)


@pytest.mark.parametrize("header, body, when", [
    ("", f"if timeinsts() > 0.6 then\n{ENDLESS}\nendif", "at 0.512 s"),
    (ENDLESS.replace("kn", "ic"), TONE, "while loading")], ids=["playing", "loading"])
def test_an_endless_loop_runs_into_the_time_limit(tmp_path, header, body, when):
    report = check(held(tmp_path, body, header), limit=2)
    assert found(report, "unfit") == {"timeout"} and when in report["findings"][0]["message"]


def test_a_crash_is_a_verdict(tmp_path):
    recursion = "opcode Deep, i, i\nix xin\nxout Deep(ix + 1)\nendop"
    assert found(check(held(tmp_path, "ix Deep 0", recursion)), "unfit") == {"crash"}


def test_nan_is_unfit(tmp_path):
    report = check(held(tmp_path, "out a(sqrt(0.5 - timeinsts()))"))
    assert found(report, "unfit") == {"nan"} and report["nan"]


def test_clipping_is_advice(tmp_path):
    report = check(held(tmp_path, "out poscil(2, 440)"))
    assert report["fit"] and "clipping" in found(report, "advice")
    # A sine is above half its peak for two thirds of the time.
    frames = report["played"]["seconds"] * report["rate"]
    assert report["clipped_samples"] == pytest.approx(frames * 2 / 3, rel=0.01)


@pytest.mark.parametrize("body, kind", [("out nonsense 1", "input"), (BAD_INIT, "error")])
def test_an_error_is_unfit_and_has_its_line(tmp_path, body, kind):
    source = held(tmp_path, body, score="i 1 0.5 1")
    outer = patch(tmp_path / "a.orchard", {"a": {"type": "csd", "file": "a.csd"}}, "a.out")
    first = check(source)["findings"][0]
    assert (first["id"], first["file"], first["line"]) == (kind, str(source), 8)
    assert found(check(outer), "unfit") == {kind}


def test_system_commands_need_the_flag_and_cannot_spoil_the_report(tmp_path):
    source = held(tmp_path, TONE, 'gir system_i 1, "echo spoiled"')
    assert found(check(source), "unfit") == {"input"}
    assert check(source, "--allow-system")["fit"]


def test_memory_follows_the_tables(tmp_path):
    small = check(held(tmp_path, TONE))["memory"]
    large = check(held(tmp_path, TONE, "git ftgen 1, 0, 2^20, -2, 0"))["memory"]
    assert large["instance_bytes"] - small["instance_bytes"] == pytest.approx(8 << 20, rel=0.05)
    assert large["peak_bytes"] - small["peak_bytes"] == pytest.approx(16 << 20, rel=0.05)


def test_an_effect_gets_noise_and_shows_its_latency(tmp_path):
    report = check(csd(tmp_path / "a.csd", THROUGH, "i 1 0 z", "ksmps = 48\n0dbfs = 1"))
    assert report["peak"] == pytest.approx(0.25, rel=0.01)
    assert report["latency"] == {"frames": 48 - 16, "any_block_frames": 47}


SCORE_ONLY = f"instr 1\nif p4 == 0 then\n{BAD_INIT}\nendif\nix = cpsmidinn(60)\nendin\n"


@pytest.mark.parametrize("orchestra, wants_notes", [
    (SCORE_ONLY, False),
    (SCORE_ONLY + SYNTH.replace("instr 1", "instr 30"), False),
    (SCORE_ONLY + SYNTH.replace("instr 1", "instr 2"), True),
    (SCORE_ONLY + SYNTH.replace("instr 1", "instr 30, 2"), True),
    (SCORE_ONLY + "/*\ninstr 30\n*/\n" + SYNTH.replace("instr 1", "instr 2"), True),
    (SCORE_ONLY + SYNTH.replace("instr 1", "instr Keys") + '\nmassign 5, "Keys"', True),
    ("opcode Key, i, 0\nxout cpsmidi()\nendop\ninstr 1\nout poscil(0.1, Key())\nendin", True),
    ("massign 0, 0\ninstr 1\nks, kc, kk, kv midiin\nout a(kv / 200)\nendin\nschedule 1, 0, -1",
     True),
], ids=["none", "unreachable", "by-number", "second-name", "in-a-comment", "massign",
        "in-an-opcode", "midiin"])
def test_notes_go_only_where_they_are_expected(tmp_path, orchestra, wants_notes):
    score = "f 0 z" + ("\ni 1 0 z 1" if SCORE_ONLY in orchestra else "")
    csd(tmp_path / "a.csd", orchestra, score)
    outer = patch(tmp_path / "a.orchard", {"a": {"type": "csd", "file": "a.csd"}}, "a.out",
                  expose={"keys": "a.midi"})
    report = check(outer)
    assert report["fit"]
    assert (report["played"]["notes"] > 0, report["peak"] > 0) == (wants_notes, wants_notes)


@pytest.mark.parametrize("pitch, wants_notes", [("p4", True), ("440", False)])
def test_a_midi_key_option_asks_for_notes_if_its_field_is_read(tmp_path, pitch, wants_notes):
    source = held(tmp_path, f"out poscil(0.1, {pitch})", score="f 0 z")
    options = "<CsOptions>\n--midi-key-cps=4\n</CsOptions>\n<CsInstruments>"
    source.write_text(source.read_text().replace("<CsInstruments>", options))
    assert (check(source)["peak"] > 0) == wants_notes


def test_controls_cover_their_range_unless_they_are_set(tmp_path):
    source = held(tmp_path, 'out a(chnget:k("x"))', 'chn_k "x", 1, 2, 0.1, 0, 0.8')
    assert check(source)["peak"] == pytest.approx(0.8)
    assert check(source, "--set", "x=0.3")["peak"] == pytest.approx(0.3)


def test_an_unranged_control_moves_a_little(tmp_path):
    source = held(tmp_path, 'out a(chnget:k("x"))', 'chnset 0.5, "x"\nchn_k "x", 1')
    assert check(source)["peak"] == pytest.approx(0.55)


def test_silence_and_warnings_are_advice(tmp_path):
    report = check(held(tmp_path, "", score="i 1 0 z\ni 7 0 1"))
    assert report["fit"] and {"silent", "warning"} <= found(report, "advice")


def test_a_long_score_is_said_to_be_checked_in_part(tmp_path):
    assert "partial" in found(check(held(tmp_path, TONE, score="i 1 0 30")), "advice")


@pytest.mark.parametrize("flags", [(), ("a.csd", "--seconds", 0), ("a.csd", "--time-limit", "x")])
def test_wrong_usage(flags):
    assert orchard("check", *flags).returncode == 2


def wait_for(condition):
    deadline = time.monotonic() + 30
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.01)
    return value


def is_gone(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] == "Z"
    except OSError:
        return True


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_no_child_outlives_the_command(tmp_path, number):
    note = tmp_path / "pid"
    (tmp_path / "tell").write_text(f"echo $PPID > {note}")
    source = held(tmp_path, f'ir system_i 1, ". {tmp_path}/tell"\n{ENDLESS}')
    command = [ORCHARD, "check", source, "--allow-system", "--time-limit", "100"]
    with subprocess.Popen(command, env={**os.environ, "TMPDIR": str(tmp_path)}) as parent:
        try:
            child = int(wait_for(lambda: note.exists() and note.read_text()))
            assert child != parent.pid and not is_gone(child)
            parent.send_signal(number)
            assert parent.wait(30) == (1 if number == signal.SIGINT else -number)
        finally:
            parent.kill()
    wait_for(lambda: is_gone(child))
