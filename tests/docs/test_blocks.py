"""Every code block in the manual is run, or says why it is not. reader.py has the marks."""
import pytest

from pages import PAGES, blocks, name_of
from reader import Reader


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize("page", [page for page in PAGES if any(blocks(page))], ids=name_of)
def test_a_reader_can_follow(page, tmp_path, monkeypatch):
    Reader(tmp_path, monkeypatch).follow(page)


def fenced(kind, text, *marks):
    return "".join(f"<!-- {mark} -->\n" for mark in marks) + f"```{kind}\n{text}\n```\n\n"


WRONG = {
    "nothing runs a block of the kind 'perl'": fenced("perl", "1"),
    "nothing runs a block of the kind ''": "Indented:\n\n    orchard inspect\n",
    "it needs a reason": fenced("sh", "false", "not run"),
    "unknown marks": fenced("sh", "true", "skip"),
    "does not name this file": fenced("sh", "true", "save: a.sh"),
    "--sped": fenced("sh", "orchard inspect library/wind.csd --sped\ntrue"),
    "is not in": fenced("sh", "echo this") + fenced("text", "that", "output"),
    "is silent": fenced("sh", "orchard render library/sweep.csd --seconds 0.1 -o a.wav"),
    "may not use --listen": fenced("sh", "orchard play library/wind.csd --listen 127.0.0.1"),
    "has started no server": fenced("sh", "oscsend localhost 0 /speed f 1"),
    "sped": fenced("sh", "orchard play library/wind.csd --osc 9000", "background")
    + fenced("sh", "oscsend localhost 9000 /sped f 1"),
    "no opcode 'poscill'": fenced("python", "import orchard\norchard.opcodes.poscill"),
    "orchard_begin": fenced("c", "int main(void) { return orchard_begin(); }"),
    "dilay": fenced("json", '"echo": {"type": "dilay"}'),
    "nowhere": fenced("json", '{"at": 1, "op": "trigger", "port": "nowhere.play"}'),
    "poscill": fenced("csound", "out poscill(1, 440)"),
    "boundnoise": fenced("csound", "aOut boundnoise kA, kB [, kC]", "signatures"),
}


@pytest.mark.parametrize("complaint", WRONG)
def test_a_wrong_page_is_caught(complaint, tmp_path, monkeypatch):
    (tmp_path / "page.md").write_text(WRONG[complaint])
    with pytest.raises((AssertionError, AttributeError), match=complaint):
        Reader(tmp_path, monkeypatch).follow(tmp_path / "page.md")
