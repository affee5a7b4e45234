"""Text files as people save them: each sounds as the clean one does, or its fault is named."""
import base64
import json
import re
import sys

import numpy as np
import pytest

from plugins import export, with_env
from support import BUILD, STEADY, csd, orchard, read, render, run, succeed, write

TAKE = "Aufnahmen ä/tom €.wav"
# Every file leaves its mark on the sound, and has something that is not ASCII.
PROJECT = {
    "show.orchard": """{
  "orchard": 1,
  "channels": {"in": 0, "out": 1},
  "nodes": {
    "café": {"type": "csd", "file": "Klänge/new piece.csd", "set": {"x": 0.25}},
    "old": {"type": "csd", "file": "Klänge/pair.orc"},
    "tape": {"type": "player", "file": "Klänge/%s", "channels": 1}
  },
  "connections": [["café.out", "output.in"], ["old.out", "output.in"], ["tape.out", "output.in"]]
}
""" % TAKE,
    "show.jsonl": """{"at": 0.01, "op": "set", "port": "café.x", "value": -0.125}

{"at": 0.02, "op": "score", "port": "café.score", "text": "i 1 0 0.01 0.5"}
""",
    "Klänge/new piece.csd": """<CsoundSynthesizer>
<CsOptions>
-odac --omacro:HALF=0.5 --env:INCDIR="more/Teile ü"
</CsOptions>
<CsInstruments>
ksmps = 32 ; für später
0dbfs = 1
#include "tône.udo"
instr 1
out Tone(p4) * chnget:k("x") * $HALF + diskin2:a("%s") - table:i(0, 1) * strlen("a;b") / 64
endin
</CsInstruments>
<CsScore>
f 1 0 0 -1 "%s" 0 0 0
#include "notes.inc"
</CsScore>
</CsoundSynthesizer>
""" % (TAKE, TAKE),
    "Klänge/more/Teile ü/tône.udo": """; é
opcode Tone, a, i
ilevel xin
xout poscil:a(ilevel * strlen("€") / 8, -440)
endop
""",
    "Klänge/notes.inc": "; é\ni 1 0 0.04 0.75\n",
    "Klänge/pair.orc": '0dbfs = 1\nksmps = 32\ninstr 1\nout a(p4 * strlen("é"))\nendin\n',
    "Klänge/pair.sco": "; é\ni 1 0 0.03 0.03125\n",
}
DOCUMENT = "Klänge/new piece.csd"


def save(folder, change=lambda text: text, only=PROJECT):
    for name, text in PROJECT.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        saved = change(text) if name in only else text
        (folder / name).write_bytes(saved.encode() if isinstance(saved, str) else saved)
    take = folder / "Klänge" / TAKE
    take.parent.mkdir()
    write(take, np.linspace(0.125, 0, 2400))
    return folder / "show.orchard"


def play(folder, *how):
    return render(folder, save(folder, *how), "--events", folder / "show.jsonl")


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    sound = play(tmp_path_factory.mktemp("clean"))
    assert np.abs(sound).max() > 0.1
    return sound


def outside_strings(text, old, new):
    parts = text.split('"')
    parts[::2] = [part.replace(old, new) for part in parts[::2]]
    return '"'.join(parts)


def quoted(text, opening, closing):
    first, *parts = text.split('"')
    return first + "".join((opening, closing)[i % 2] + part for i, part in enumerate(parts))


def windows_paths(text, separator):
    for folder in ("Klänge", "ä", "more"):
        text = text.replace(folder + "/", folder + separator)
    return text


FORMS = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "utf16-big": lambda text: ("\ufeff" + text).encode("utf-16-be"),
    "utf16-unmarked": lambda text: text.encode("utf-16-le"),
    "cp1252": lambda text: text.encode("cp1252"),
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "no-final-newline": str.rstrip,
    "no-break-spaces": lambda text: outside_strings(text.replace("\n", " \n "), " ", "\u00a0"),
    "curly-quotes": lambda text: quoted(text, "“", "”"),
    "curly-quotes-cp1252": lambda text: quoted(text, "“", "”").encode("cp1252"),
    "german-quotes": lambda text: quoted(text, "„", "“"),
    "half-curly-quotes": lambda text: quoted(text, "“", '"'),
    "dashes": lambda text: text.replace(" --", " —").replace(" -", " –"),
    "short-dashes": lambda text: text.replace(" --", " –").replace("-odac", "–odac"),
    "backslashes": lambda text: windows_paths(text, "\\"),
    "doubled-backslashes": lambda text: windows_paths(text, "\\\\"),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_kind_of_file_in_every_form(tmp_path, clean, form):
    assert np.array_equal(play(tmp_path, FORMS[form]), clean)


@pytest.mark.parametrize("name", PROJECT)
def test_each_file_is_heard_so_none_can_be_misread_unnoticed(tmp_path, clean, name):
    def change(text):
        for old in ("0.25", "0.125", "0.5", "440", "0.75", "0.03125", "p4"):
            text = text.replace(old, "0.3")
        return text
    assert not np.array_equal(play(tmp_path, change, [name]), clean)


def each_tag(change):
    return lambda text: re.sub(r"\n?</?Cs\w+>\n?", lambda tag: change(tag[0]), text)


CSOUNDQT = """<bsbPanel>
 <label>Widgets</label>
 <bsbObject type="BSBLabel"><label>Use <CsScore> here\0</label></bsbObject>
</bsbPanel>
<bsbPresets>
</bsbPresets>
<MacOptions>
Options: -b128 -A -s -m167 -R
</MacOptions>
<EventPanel name="" tempo="60,00000000">i 1 0 3,5</EventPanel>
"""


@pytest.mark.parametrize("name, change", [
    (DOCUMENT, each_tag(str.lower)),
    (DOCUMENT, each_tag(str.upper)),
    (DOCUMENT, each_tag(str.strip)),
    (DOCUMENT, lambda text: "My <b>piece</b>, don't \"copy\n\n" + text),
    (DOCUMENT, lambda text: "Here it is: " + each_tag(str.strip)(text)),
    (DOCUMENT, lambda text: text + CSOUNDQT),
    (DOCUMENT, lambda text: text.replace("</CsScore>", "e\ni sold 1,000 of these\n</CsScore>")),
    ("show.orchard", lambda text: "// mine\n" + text.replace(",\n", ', /* "a" */ // b, ]\n')),
    ("show.orchard", lambda text: outside_strings(outside_strings(text, "}", ",}"), "]", ",]")
     .replace("},\n", "},  \n")),
    ("show.jsonl", lambda text: "# a\n// b\n/* c */\n" + text.replace("}\n", ",}, // d\n")),
])
def test_layouts(tmp_path, clean, name, change):
    assert change(PROJECT[name]) != PROJECT[name]
    assert np.array_equal(play(tmp_path, change, [name]), clean)


@pytest.mark.parametrize("form", ["crlf", "utf16", "curly-quotes", "no-break-spaces"])
def test_embedded_files_stand_in_for_real_ones_and_leave_nothing(tmp_path, clean, form):
    show = save(tmp_path)
    notes, take = tmp_path / "Klänge/notes.inc", tmp_path / "Klänge" / TAKE
    parts = (f'<CsFile filename="notes.inc">\n{notes.read_text()}</CsFile>\n'
             f'<CsFileB filename="in\\{take.name}">\n'
             f"{base64.encodebytes(take.read_bytes()).decode()}</CsFileB>\n")
    saved = FORMS[form](PROJECT[DOCUMENT].replace(TAKE, f"in/{take.name}")
                        .replace("<CsScore>", parts + "<CsScore>"))
    (tmp_path / DOCUMENT).write_bytes(saved.encode() if isinstance(saved, str) else saved)
    notes.unlink()
    (tmp_path / "temporary").mkdir()
    before = set(tmp_path.rglob("*"))
    succeed(orchard("render", show, "--events", tmp_path / "show.jsonl", "-o", "out.wav",
                    cwd=tmp_path, **with_env(TMPDIR=tmp_path / "temporary")))
    assert np.array_equal(read(tmp_path / "out.wav")[0], clean)
    assert set(tmp_path.rglob("*")) - before == {tmp_path / "out.wav"}


@pytest.mark.parametrize("name", ["../x", "..\\x", "a/../../x", "{folder}/x", ""])
def test_an_embedded_file_cannot_leave_its_folder(tmp_path, name):
    source = csd(tmp_path / "a.csd", STEADY)
    source.write_text(f'<CsFile filename="{name.format(folder=tmp_path)}">\nx\n</CsFile>\n'
                      + source.read_text())
    done = orchard("inspect", source, **with_env(TMPDIR=tmp_path))
    assert done.returncode == 1 and "a.csd:1: an embedded file needs a name inside" in done.stderr
    assert list(tmp_path.iterdir()) == [source]


ZERO, POINT = "0dbfs starts with a zero", "decimal mark as a point"


@pytest.mark.parametrize("name, old, new, place, hint", [
    (DOCUMENT, "0dbfs", "Odbfs", "piece.csd:7:", ZERO),
    (DOCUMENT, "0dbfs", "odbfs", "piece.csd:7:", ZERO),
    (DOCUMENT, "0dbfs", "0dBFS", "piece.csd:7:", ZERO),
    (DOCUMENT, "-odac", "--Odbfs=1", "piece.csd:3:", ZERO),
    (DOCUMENT, "-odac", "--0dbfs=0,5", "piece.csd:3:", POINT),
    (DOCUMENT, "0dbfs = 1", "0dbfs = 1,0", "piece.csd:7:", POINT),
    (DOCUMENT, "instr 1", "instr 1\nk1 = 0,5", "piece.csd:10:", POINT),
    (DOCUMENT, "instr 1", "instr 1\na1 poscil 0,5, 440", "piece.csd:10:", POINT),
    (DOCUMENT, "instr 1", "instr 1\nk1 = 2 × 3 ; à", "piece.csd:10:", "the character × is no"),
    (DOCUMENT, "instr 1", "instr 1\nkfréq = 2", "piece.csd:10:", "the character é is no"),
    (DOCUMENT, "instr 1", "```csound\ninstr 1", "piece.csd:9:", "the character ` is no"),
    (DOCUMENT, "instr 1", "\x1b[32minstr 1", "piece.csd:9:", "a control character"),
    (DOCUMENT, "instr 1", "instr 1\nprints 'a'", "piece.csd:10:", "double quotes"),
    (DOCUMENT, "instr 1", "instr 1\nprints ‘a’", "piece.csd:10:", "double quotes"),
    ("Klänge/more/Teile ü/tône.udo", "xin\n", "xin\ni2 = 0,5\n", "tône.udo:4:", POINT),
    ("Klänge/notes.inc", "0.75", "0,75", "notes.inc:2:", POINT),
    ("Klänge/pair.sco", "0.03 ", "0,03 ", "pair.sco:2:", POINT),
    ("show.orchard", "0.25", "0,25", "show.orchard:5:", POINT),
    ("show.orchard", "0.25", '"0,25"', "show.orchard:5:", POINT),
    ("show.orchard", '"old":', "'old':", "show.orchard:6:", "double quotes"),
    ("show.orchard", "{", "{\\rtf1\\ansi {", "show.orchard:", "save it as plain text"),
    ("show.jsonl", "0.02", "0,02", "show.jsonl:3:", POINT),
    ("show.jsonl", "0 0.01", "0 0,01", "show.jsonl:3:", POINT),
    ("show.jsonl", "{", "[\n{", "show.jsonl:1:", "on a line of its own"),
    (DOCUMENT, "tône", "x" * 300, "piece.csd:8:", "Cannot open #include'd file"),
])
def test_a_slip_is_named_at_its_line(tmp_path, name, old, new, place, hint):
    show = save(tmp_path, lambda text: text.replace(old, new, 1), [name])
    # Csound's scanner prints the first byte of a character that it does not know.
    done = orchard("render", show, "--events", tmp_path / "show.jsonl", "-o", tmp_path / "out.wav",
                   errors="replace")
    assert done.returncode == 1 and place in done.stderr and hint in done.stderr, done.stderr


@pytest.mark.parametrize("ends", [0, 2])
def test_only_an_end_that_is_missing_is_said_to_be(tmp_path, ends):
    done = orchard("inspect", csd(tmp_path / "a.csd", "instr 1" + "\nendin" * ends))
    assert done.returncode == 1 and ("may be missing" in done.stderr) == (ends == 0)


def test_an_empty_orchestra_is_named(tmp_path):
    (tmp_path / "a.orc").write_text("")
    assert "a.orc: the orchestra is empty" in orchard("inspect", tmp_path / "a.orc").stderr


def test_tight_commas_between_arguments_are_not_taken_for_decimal_ones(tmp_path):
    done = orchard("inspect", csd(tmp_path / "a.csd", "instr 1\na1 poscill 1,440,1\nendin"))
    assert "misspelt" in done.stderr and POINT not in done.stderr


@pytest.mark.parametrize("line", ["a1 = poscill(0.2, 440)", "a1 = 2 * poscill:a(0.2, 440)",
                                  "out poscill(0.2,440)", "out(Own(poscill(1, 2))) ; not(this)"])
def test_a_misspelt_opcode_in_function_syntax_gets_the_nearest_name(tmp_path, line):
    own = "opcode Own, a, a\nxout xin()\nendop\n"
    done = orchard("inspect", csd(tmp_path / "a.csd", f"{own}instr 1\n{line}\nendin"))
    assert "'poscill' may be misspelt" in done.stderr and "mean 'poscil'" in done.stderr


def test_escapes_in_other_strings_are_left_alone(tmp_path):
    done = succeed(orchard("inspect", csd(tmp_path / "a.csd", r'chn_k "a\tb.c", 1'), "--json"))
    assert "a\tb.c" in [port["name"] for port in json.loads(done.stdout)["ports"]]


GERMAN = with_env(LC_ALL="de_DE.UTF-8", LANGUAGE="de")
HOST = """import locale, sys
locale.setlocale(locale.LC_ALL, "de_DE.UTF-8")
{}
assert locale.str(0.5) == "0,5"
"""
# These load our libraries into Python, which has no sanitizer's run-time.
unsanitized = pytest.mark.skipif(
    "ORCHARD_SANITIZE:STRING=\n" not in (BUILD / "CMakeCache.txt").read_text(), reason="sanitized")


def test_the_command_line_in_german(tmp_path, clean):
    show = save(tmp_path)
    succeed(orchard("render", show, "--events", tmp_path / "show.jsonl", "-o", tmp_path / "out.wav",
                    "--seconds", "0.5", **GERMAN))
    assert np.array_equal(read(tmp_path / "out.wav")[0], clean)
    assert orchard("inspect", show, "--json", **GERMAN).stdout == orchard(
        "inspect", show, "--json").stdout != ""


@unsanitized
def test_python_and_the_c_api_under_it_in_a_german_host(tmp_path):
    show = save(tmp_path)
    script = """import orchard
patch = orchard.Patch(sys.argv[1])
patch.save("again.orchard")
orchard.render("again.orchard").astype("<f4").tofile("out.raw")"""
    succeed(run(sys.executable, "-B", "-c", HOST.format(script), show, cwd=tmp_path,
                **with_env(PYTHONPATH=BUILD / "python")))
    assert '"x": 0.25' in (tmp_path / "again.orchard").read_text()
    assert np.array_equal(np.fromfile(tmp_path / "out.raw", "<f4"), render(tmp_path, show)[:, 0])


@unsanitized
def test_a_plugin_in_a_german_host(tmp_path):
    source = csd(tmp_path / "a.csd", 'chn_k "x", 1, 2, 0.25, 0, 0.5\ninstr 1\n'
                 'out inch(1) * chnget:k("x") * 1.5 * p4 * strtod("0.5")\nendin', "i1 0 3600 0.5")
    plugin, identifier = export(source, "lv2", tmp_path / "lv2", **GERMAN)
    (tmp_path / "german.c").write_text("""#include <locale.h>
#include <stdlib.h>
__attribute__((constructor)) static void start(void) {
  if (!setlocale(LC_ALL, "de_DE.UTF-8") || atof("0,5") != 0.5) abort();
}""")
    succeed(run("cc", "-shared", "-fPIC", "german.c", "-o", "german.so", cwd=tmp_path))
    sound = write(tmp_path / "in.wav", np.ones(480))
    succeed(run("lv2apply", "-i", sound, "-o", tmp_path / "out.wav", identifier,
                **with_env(LV2_PATH=plugin.parent, LD_PRELOAD=tmp_path / "german.so")))
    assert read(tmp_path / "out.wav")[0][-1, 0] == 0.25 * 1.5 * 0.5 * 0.5
