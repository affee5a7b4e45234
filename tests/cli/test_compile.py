"""The `compile` command, offline."""
import numpy as np
import pytest

from support import STEADY, csd, events, orchard, read, render, run, succeed


def code(at, text, node="main"):
    return {"at": at, "op": "compile", "node": node, "text": text}


def note(at, text):
    return {"at": at, "op": "score", "port": "score", "text": text}


def attempt(folder, *commands, flags=()):
    return orchard("render", csd(folder / "a.csd", STEADY, "i1 0 0.1 0.25"), "-o", folder / "o.wav",
                   "--events", events(folder / "e", *commands), *flags)


@pytest.mark.parametrize("block", [1, 100, 4096])
def test_it_sounds_as_if_the_code_had_been_in_the_document(tmp_path, block):
    shared = "gitone = 300\n#define LEVEL #0.25#\nopcode Tone, a, i\nif1 xin\nxout poscil(1, if1)\n"
    old, new = "out Tone(gitone) * $LEVEL", "out Tone(gitone * p4) * expon(0.5, p3, 0.1)"
    heard = render(tmp_path, csd(tmp_path / "a.csd", STEADY, "i1 0 0.3 0.125"), "--block", block,
                   "--events", events(
                       tmp_path / "e", code(0, shared + "endop"), code(0, "; only a comment"),
                       code(0.05, f"instr Bell\n{old}\nendin"), note(0.05, 'i "Bell" 0 0.2'),
                       code(0.1, f"instr Bell\n{new}\nendin"), note(0.1, 'i "Bell" 0 0.1 2')))
    whole = csd(tmp_path / "b.csd",
                f"{shared}endop\n{STEADY}\ninstr 2\n{old}\nendin\ninstr 3\n{new}\nendin",
                "i1 0 0.3 0.125\ni2 0.05 0.2\ni3 0.1 0.1 2")
    succeed(run("csound", "-W", "-f", "-o", tmp_path / "b.wav", whole))
    np.testing.assert_allclose(heard, read(tmp_path / "b.wav")[0], atol=1e-6)


def test_what_is_outside_instruments_runs_once_and_channels_need_no_port(tmp_path):
    done = succeed(attempt(
        tmp_path, code(0, f'fprints "{tmp_path}/runs", "ran"\nprints "ran\\n"'),
        code(0.01, "@fresh 0.5"), code(0.02, 'chnset chnget:i("fresh") / 4, "x"'),
        code(0.03, "%words a b"), code(0.04, ":%words"), code(0.04, ":@x")))
    assert done.stderr.split("\n")[:3] == ["ran", "words::a b", "x::0.125000"]
    assert (tmp_path / "runs").read_text() == "ran"
    assert list(read(tmp_path / "o.wav")[0][[959, 960], 0]) == [0.25, 0.375]


@pytest.mark.parametrize("text", ["instr 2\na1 oscil 1, 1, 77\nendin\nschedule 2, 0, 1",
                                  "instr 2\nk1[] init 2\nk2 = k1[k(9)]\nendin\nschedule 2, 0, 1",
                                  "i1 table 0, 77"])
def test_an_error_while_it_runs_is_a_warning(tmp_path, text):
    assert "warning: " in succeed(attempt(tmp_path, code(0.02, text))).stderr
    assert list(read(tmp_path / "o.wav")[0][:, 0]) == [0.25] * 4800


@pytest.mark.parametrize("command, words", [
    (code(0, "instr 2\n\na1 oscl 1, 1\nendin"), "a.csd (live code):3: syntax error"),
    (code(0, "instr 2\nout gamissing\nendin"), "(live code):2: Variable 'gamissing'"),
    (code(0, "instr 2\n"), "endin"),
    (code(0, "#ifdef A\n"), "Unmatched #ifdef"),
    (code(0, "@level loud"), "needs a number"),
    (code(0, "i1 = 1", "mian"), "did you mean 'main'?"),
    (code(0, "i1 = 1", "output"), "not a Csound document")])
def test_a_refusal_says_where_and_why(tmp_path, command, words):
    done = attempt(tmp_path, command)
    assert done.returncode == 1 and words in done.stderr


@pytest.mark.parametrize("text", ['i1 system_i 1, "touch {}"',
                                  'instr 2\ni1 = system_i(1, "touch {}")\nendin\nschedule 2, 0, 1',
                                  'i1 compilestr {{{{ i1 system_i 1, "touch {}" }}}}'])
def test_it_keeps_the_trust_rule(tmp_path, text):
    command = code(0, text.format(tmp_path / "mark"))
    assert "is refused" in attempt(tmp_path, command).stderr
    assert not (tmp_path / "mark").exists()
    succeed(attempt(tmp_path, command, flags=["--allow-system"]))
    assert (tmp_path / "mark").exists()


def test_a_play_starts_again_from_the_document(tmp_path):
    start = [code(0, "gilevel = 1"), {"at": 0.02, "op": "trigger", "port": "play"}]
    assert "gilevel" in attempt(tmp_path, *start, code(0.06, "print gilevel")).stderr
    succeed(attempt(tmp_path, *start, code(0.06, 'gilevel = 0.5\nchnset gilevel, "x"')))
    assert read(tmp_path / "o.wav")[0].max() == 0.75
