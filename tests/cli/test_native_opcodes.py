"""What the native opcodes share: the library for stock Csound, notes, errors and names."""
import numpy as np
import pytest

from support import BUILD, csd, orchard, read, render, rms, run, succeed

PLUGIN = BUILD / "lib/liborchard-opcodes.so"
BORE = "kL[] fillarray 0.4\nkR[] fillarray 0.007\nkC[] fillarray 1\nain poscil 0dbfs / 10, 300\n"
CALLS = {
    "resontube": "ap, aout resontube ain * 0.01, 0.4, kL, kR, kR, kC",
    "reedtube": "ab init 0.6\nap, aout reedtube ab, 0.4, 0.4, kL, kR, kR, kC\naout *= 0dbfs",
    "meshreverb": "aout, a2 meshreverb ain, ain, 1, 1, 0.9",
    "noisechorus": "aout noisechorus ain, 0.02, 0.003, 12, 3, 0.5, 7",
    "boundnoise": "aout boundnoise 0dbfs, 0.9, 0.7, 1, 0, 7",
    "fm4op": "iVoice[] fm4voice\niVoice[33] = 70\naout fm4op 0dbfs, 60, 100, iVoice",
}


def every_opcode(path, score, header):
    instruments = "".join(f"instr {i + 1}\n{BORE}{call}\noutch {i}, aout\nendin\n"
                          for i, call in enumerate(CALLS.values(), 1))
    notes = "".join(f"i{i + 1} {times}\n" for i in range(1, len(CALLS) + 1) for times in score)
    # The first outch of a period loses a note that starts inside it, so a silent one comes first.
    first = "instr 1\noutch 1, a(0)\nendin\n"
    return csd(path, first + instruments, notes + "i1 0 1", f"nchnls = {len(CALLS)}\n{header}")


def stock(source, *flags, plugin=PLUGIN):
    out = source.with_suffix(".wav")
    succeed(run("csound", f"--opcode-lib={plugin}", "-Wf", "-o", out, *flags, source))
    return read(out)[0]


# The `csound` command has no sanitizer's runtime.
needs_plain_build = pytest.mark.skipif(
    "ORCHARD_SANITIZE:STRING=\n" not in (BUILD / "CMakeCache.txt").read_text(), reason="sanitized")


@needs_plain_build
def test_stock_csound_makes_the_same_sound_with_the_installed_library(tmp_path):
    succeed(run("cmake", "--install", BUILD / "hosts/opcodes", "--prefix", tmp_path))
    source = every_opcode(tmp_path / "a.csd", ["0 0.5"], "ksmps = 32\n0dbfs = 1")
    out = stock(source, plugin=next(tmp_path.rglob(PLUGIN.name)))
    assert all(rms(channel) > 0.003 for channel in out.T)
    assert np.array_equal(out, render(tmp_path, source))
    assert run("csound", "-n", source).returncode != 0


@needs_plain_build
def test_the_library_needs_nothing_that_only_the_engine_uses():
    needed = succeed(run("readelf", "--dynamic", PLUGIN)).stdout
    assert "libhwy" in needed
    assert [name for name in ("sndfile", "soxr", "mysofa", "fmt") if name in needed] == []
    assert "undefined symbol" not in succeed(run("ldd", "-r", PLUGIN)).stdout


def test_a_second_note_starts_afresh_at_any_frame_period_and_full_scale(tmp_path):
    usual = render(tmp_path, every_opcode(tmp_path / "a.csd", ["0 0.25"], "ksmps = 1\n0dbfs = 1"))
    source = every_opcode(tmp_path / "b.csd", ["0 0.25", f"{24037.25 / 48000} 0.25"], "ksmps = 100")
    source.write_text(source.read_text().replace(
        "<CsInstruments>", "<CsOptions>\n--sample-accurate\n</CsOptions>\n<CsInstruments>"))
    out = render(tmp_path, source)
    assert not out[23000:24037].any()
    for start in (0, 24037):
        assert np.abs(out[start:start + 11900] - usual[:11900]).max() < 1e-4


@pytest.mark.parametrize("definition, call", [
    ("resontube, aa, akk[]k[]k[]k[]\na1, k1, k2[], k3[], k4[], k5[] xin\nxout a(0.25), a1",
     "aout, ap resontube ain, 0.4, kL, kR, kR, kC"),
    ("meshreverb, aa, aakkkOOVO\na1, a2, k1, k2, k3, k4, k5, k6, k7 xin\nxout a(0.25), a1",
     CALLS["meshreverb"]),
    ("boundnoise, a, kkk\nk1, k2, k3 xin\nxout a(0.25)", "aout = boundnoise(1, 0.9, 0.7)"),
    ("noisechorus, a, k\nk1 xin\nxout a(k1)", "aout noisechorus 0.25"),
    ("fm4op, 0, k\nk1 xin\nout a(k1)", "fm4op 0.25\naout = 0"),
    ("fm4voice, i[], S\nS1 xin\ni1[] fillarray 0.25\nxout i1", 'i1[] fm4voice "x"\naout = i1[0]')],
    ids=lambda text: text[:8])
def test_a_user_defined_opcode_of_the_same_name_is_the_one_called(tmp_path, definition, call):
    source = csd(tmp_path / "a.csd",
                 f"opcode {definition}\nendop\ninstr 1\n{BORE}{call}\nout aout\nendin", "i1 0 0.1")
    done = succeed(orchard("render", source, "-o", tmp_path / "a.wav"))
    assert np.all(read(tmp_path / "a.wav")[0][32:] == 0.25)
    # Csound remarks on an opcode that has outputs in one form and none in another.
    assert ("Type confusion" in done.stderr) == definition.startswith("fm4op")


@pytest.mark.parametrize("call, cause", [
    ("k2[] init 2\nap, aout resontube ain, 0.4, kL, kR, k2, kC", "must be of one size"),
    ("k2[] init 26\nap, aout resontube ain, 0.4, k2, k2, k2, k2", "from 1 to 25 segments"),
    ("k2[] init 11\naout, a2 meshreverb ain, ain, 0, 1, 0.9, kL, k2", "10 bands"),
    ("\naout fm4op 1, 60, 100, kL", "84 parameters"),
    ('\ni1[] fm4voice "none.syx"', "cannot find the SysEx file none.syx")])
def test_wrong_arguments_are_named_with_their_line(tmp_path, call, cause):
    source = csd(tmp_path / "a.csd", f"instr 1\n{BORE}{call}\nendin", "i1 0 0.1")
    done = orchard("render", source, "-o", tmp_path / "a.wav")
    assert done.returncode == 1 and "a.csd:12:" in done.stderr and cause in done.stderr


def test_effects_recover_from_an_input_that_is_not_a_number(tmp_path):
    spoil = "ain = timeinstk() == 9 ? a(sqrt(k(-1))) : ain"
    for name in ("resontube", "meshreverb", "noisechorus"):
        source = csd(tmp_path / "a.csd", f"instr 1\n{BORE}{spoil}\n{CALLS[name]}\n"
                     "if timeinsts() > 0.5 then\nout aout\nendif\nendin", "i1 0 1")
        assert rms(render(tmp_path, source)[-4800:]) > 0.003, name
