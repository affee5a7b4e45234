"""What the manual points at is there, and so are the pages that the code points at."""
import re

import pytest

from pages import PAGES, anchors, blocks, name_of, spans
from support import ROOT

FOLDERS = ("bench", "cmake", "docs", "examples", "hosts", "include", "library", "scripts", "src",
           "tests")


def links(page):
    """The file and the anchor of each link or picture inside the project."""
    for span in spans(page, "link_open", "image"):
        target = span.attrGet("href") or span.attrGet("src")
        if not re.match("https?:", target):
            file, _, anchor = target.partition("#")
            yield (page.parent / file).resolve() if file else page, anchor


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_and_anchors_resolve(page):
    assert [f"{file}#{anchor}" for file, anchor in links(page)
            if not file.exists() or anchor and anchor not in anchors(file)] == []


def test_the_readme_links_to_every_page():
    assert set(PAGES[1:]) - {file for file, _ in links(ROOT / "README.md")} == set()


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_paths_and_make_targets_exist(page):
    code = [span.content for span in spans(page, "code_inline")]
    paths = [text for text in code if re.fullmatch(rf"({'|'.join(FOLDERS)})/[\w./-]*", text)]
    assert [path for path in paths if not (ROOT / path).exists()] == []
    code += [block.text for block in blocks(page) if block.kind == "sh"]
    targets = re.findall(r"^([\w-]+):", (ROOT / "Makefile").read_text(), re.M)
    assert set(re.findall(r"^make ([a-z-]+)", "\n".join(code), re.M)) - set(targets) == set()


def test_the_code_names_pages_that_exist():
    files = [path for name in FOLDERS if name != "docs" for path in (ROOT / name).rglob("*")
             if "node_modules" not in path.parts] + list(ROOT.iterdir())
    named = {(name_of(file), page.decode()) for file in files if file.is_file()
             for page in re.findall(rb"\bdocs/[\w/-]+\.md", file.read_bytes())}
    assert named and {pair for pair in named if not (ROOT / pair[1]).exists()} == set()
