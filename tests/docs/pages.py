"""The manual's pages, as a Markdown parser sees them."""
import re
from dataclasses import dataclass

from markdown_it import MarkdownIt

from support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def name_of(page):
    return str(page.relative_to(ROOT))


def parse(page):
    return MarkdownIt("commonmark").enable("table").parse(page.read_text(encoding="utf-8"))


def spans(page, *kinds):
    return [span for token in parse(page) for span in token.children or [] if span.type in kinds]


@dataclass
class Block:
    line: int
    kind: str
    text: str
    marks: dict


def blocks(page):
    """Every code block, with the comments such as <!-- save: a.csd --> that stand right before."""
    marks = {}
    for token in parse(page):
        if token.type == "html_block":
            mark = re.fullmatch(r"<!-- ([^:]+?)(?::\s(.*?))? -->\s*", token.content, re.S)
            marks |= {mark[1]: mark[2] or ""} if mark else {}
            continue
        if token.type in ("fence", "code_block"):
            yield Block(token.map[0] + 1, token.info.strip(), token.content, marks)
        marks = {}


def anchors(page):
    """As GitHub makes them."""
    tokens, found = parse(page), []
    for opening, title in zip(tokens, tokens[1:]):
        if opening.type == "heading_open":
            text = "".join(span.content for span in title.children).lower()
            found.append(re.sub(r"[^\w -]", "", text).replace(" ", "-"))
    return {name + (f"-{found[:place].count(name)}" if name in found[:place] else "")
            for place, name in enumerate(found)}
