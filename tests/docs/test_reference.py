"""docs/reference is what the code would give now, and leaves nothing out."""
import json
import re
import sys

from support import BUILD, ROOT, orchard, run, succeed

REFERENCE = ROOT / "docs/reference"


def page(name):
    return (REFERENCE / name).read_text(encoding="utf-8")


def sections(name):
    return dict(re.findall(r"^##+ (?:class |struct )?(\S+)\n(.*?)(?=^##|\Z)", page(name),
                           re.M | re.S))


def test_it_is_not_stale(tmp_path):
    succeed(run(sys.executable, "-B", REFERENCE / "make.py", "-o", tmp_path))
    made = {path.name for path in tmp_path.iterdir()}
    assert made == {path.name for path in REFERENCE.glob("*.md")}
    for name in made:
        assert (tmp_path / name).read_text(encoding="utf-8") == page(name), "run `make docs`"


def test_it_has_every_function_that_the_library_exports():
    symbols = succeed(run("nm", "-DC", "--defined-only", BUILD / "lib/liborchard.so")).stdout
    functions = re.findall(r" T (orchard_\w+)", symbols)
    methods = re.findall(r" T orchard::(\w+)::([a-z_]+)", symbols)
    assert functions and [name for name in functions if f" {name}(" not in page("c.md")] == []
    classes = sections("cpp.md")
    assert methods and [pair for pair in methods if f" {pair[1]}(" not in classes[pair[0]]] == []


def test_it_has_every_comment_in_the_headers():
    """A comment that is lost means that headers.py has misread the declaration beside it."""
    def words(text):
        return " ".join(re.findall(r"[A-Za-z]+", re.sub(r"docs/|\]\(\S+\)", "", text)))

    said = words(page("c.md") + page("cpp.md"))
    for header in (ROOT / "include/orchard").glob("*.h*"):
        text = re.sub(r" private:.*?\n};", "", header.read_text(), flags=re.S)
        comments = re.findall(r"(?:///<?|/\* |^ \* )(.*)", text, re.M)
        assert [line for line in comments if words(line) not in said and "NOLINT" not in line
                and header.name != "export.h"] == []


def test_it_has_every_flag():
    for command, text in sections("flags.md").items():
        flags = set(re.findall(r"^  (?:-\w,)?(--[\w-]+)", orchard(command, "--help").stdout, re.M))
        assert flags - {"--help"} == set(re.findall(r"^\| `(?:-\w, )?(--[\w-]+)", text, re.M))


def test_the_engine_holds_each_option_to_the_range_that_is_given(tmp_path):
    tried = 0
    for device, text in sections("devices.md").items():
        for option, most in re.findall(r"`(\S+)` \| option \| \d+ to (\d+)", text):
            if option == "angle" or device == "player":
                continue  # they are read only with a layout, or a file
            for value, status in (int(most), 0), (int(most) + 1, 1):
                (tmp_path / "a.orchard").write_text(json.dumps(
                    {"orchard": 1, "nodes": {"it": {"type": device, option: value}}}))
                assert orchard("inspect", tmp_path / "a.orchard").returncode == status
                tried += 1
    assert tried > 20
