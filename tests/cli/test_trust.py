"""Ways round the trust rule. Each only makes a file in the test's own folder, and is shown to make
it where it is allowed to."""
import pytest

from plugins import with_env
from support import STEADY, csd, orchard, run, succeed

CALL = 'i1 system_i 1, "touch ran"\n'
SCORE_PROGRAM = ('<CsoundSynthesizer>\n<CsInstruments>\n</CsInstruments>\n'
                 '<CsScore bin="touch ran">\n</CsScore>\n</CsoundSynthesizer>\n')
START, END = SCORE_PROGRAM.split("ore bin")
EMBEDS = ('<CsoundSynthesizer>\n<CsInstruments>\n</CsInstruments>\n'
          '<CsFileB filename="part">\neAo=\n</CsFileB>\n</CsoundSynthesizer>\n')


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    folder = tmp_path_factory.mktemp("library")
    (folder / "mark.c").write_text("""#include <stdio.h>
__attribute__((constructor)) static void mark(void) { fclose(fopen("ran", "w")); }""")
    succeed(run("cc", "-shared", "-fPIC", "mark.c", "-o", "libmark.so", cwd=folder))
    return folder / "libmark.so"


def document(folder, code="", options=""):
    path = csd(folder / "a.csd", f"{STEADY}\ninstr 2\n{code}\nendin", "i1 0 0.01\ni2 0 0.01")
    path.write_text(path.read_text().replace(
        "<CsInstruments>", f"<CsOptions>\n{options}\n</CsOptions>\n<CsInstruments>"))
    return path


def render(folder, source, *flags, **options):
    return orchard("render", source, "-o", "out.wav", "--seconds", 0.1, *flags, cwd=folder,
                   **options)


def check(folder, source):
    done = render(folder, source)
    assert not (folder / "ran").exists()
    assert done.returncode == 1 and "is refused" in done.stderr, done.stderr
    render(folder, source, "--allow-system")
    assert (folder / "ran").exists()


@pytest.mark.parametrize("code, other", [
    (CALL, ""),
    ('k1 system 1, "touch ran"', ""),
    ('#define A #syst#\ni1 $A.em_i 1, "touch ran"', ""),
    ('#define A(B) #$B.tem_i#\ni1 $A(sys) 1, "touch ran"', ""),
    ('#include "other"', CALL),
    ('#define A #her#\n#includestr "ot$A."', CALL),
    ("i1 compilestr {{" + CALL + "}}", ""),
    ('i1 compilestr strcat("i1 sys", {{tem_i 1, "touch ran"\n}})', ""),
    ('i1 compilestr {{instr 3\nk1 system 1, "touch ran"\nendin\nschedule 3, 0, 0.005\n}}', ""),
    ('i1 compilestr {{\n#include "other"\n}}', CALL),
    ('i1 evalstr {{' + CALL + 'return 1\n}}', ""),
    ('i1 compileorc "other"', CALL),
    ('i1 compilestr {{i1 dssiinit "LIBRARY", 0\n}}', ""),
    ('i1 compilecsd "other"', SCORE_PROGRAM),
    ('i1 compilestr {{i1 compilecsd "other"\n}}', SCORE_PROGRAM),
    # Csound reads 1023 bytes at a time, and drops what follows a zero in them.
    ('i1 compilecsd "other"', (START + "\0").ljust(1023) + "ore bin" + END),
    # Csound takes an embedded file away again when it ends.
    ('i1 compilecsd "other"\nif filevalid("part") == 1 then\nfprints "ran", "x"\nendif', EMBEDS),
], ids=lambda text: text[:30])
def test_code(tmp_path, library, code, other):
    (tmp_path / "other").write_text(other)
    check(tmp_path, document(tmp_path, code.replace("LIBRARY", str(library))))


def test_a_file_too_large_to_be_looked_through(tmp_path):
    with (tmp_path / "other").open("w") as file:
        file.write(SCORE_PROGRAM)
        file.truncate((256 << 20) + 1)
    check(tmp_path, document(tmp_path, 'i1 compilecsd "other"'))


@pytest.mark.parametrize("option", ["--opcode-lib={}", '"--opcode-lib={}"', "—opcode-lib=“{}”"])
def test_options(tmp_path, library, option):
    check(tmp_path, document(tmp_path, options=option.format(library)))


def test_a_macro_from_the_options(tmp_path):
    check(tmp_path, document(tmp_path, 'i1 $A 1, "touch ran"', "--omacro:A=system_i"))


@pytest.mark.parametrize("node", ['{"type": "csd", "file": "a.csd", "allow_system": true}',
                                  '{"type": "voices", "file": "a.csd"}'])
def test_a_patch_cannot_vouch_for_its_documents(tmp_path, node):
    csd(tmp_path / "a.csd", CALL)
    (tmp_path / "a.orchard").write_text(
        '{"orchard": 1, "allow_system": true, "nodes": {"a": %s}}' % node)
    check(tmp_path, "a.orchard")


@pytest.mark.parametrize("way", ["here", "home", "variable", "option", "compilecsd"])
def test_a_file_of_options_is_never_read(tmp_path, library, way):
    (tmp_path / "home").mkdir()
    name = {"here": ".csound6rc", "home": "home/.csound6rc"}.get(way, "flags")
    flag = f"--opcode-lib={library}"
    (tmp_path / name).write_text(flag + "\n")
    how = with_env(HOME=tmp_path / "home", **({"CSOUND6RC": name} if way == "variable" else {}))
    source = document(tmp_path, options="--env:CSOUND6RC=flags" if way == "option" else "")
    if way == "compilecsd":
        shown = document(tmp_path, options=flag).rename(tmp_path / "other.csd")
        source = csd(tmp_path / "a.csd", 'i1 compilecsd "other.csd"', "f 0 0.01")
    succeed(render(tmp_path, source, **how))
    assert not (tmp_path / "ran").exists()
    # The csound command does read it.
    run("csound", "-n", "-d",
        *(["--env:CSOUND6RC=flags"] if way == "option" else []),
        shown if way == "compilecsd" else source, cwd=tmp_path, **how)
    assert (tmp_path / "ran").exists()
