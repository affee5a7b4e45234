"""The little Markdown that the reference needs."""
import re
import textwrap


def cell(text: str) -> str:
    """On one line, with the name of a page made a link to it."""
    return re.sub(r"\bdocs/(\S+\.md)", r"[\1](../\1)", " ".join(text.split()))


def paragraph(text: str) -> str:
    """An indented one is a list too."""
    if text.startswith(("  ", "- ")):
        items = text.splitlines() if text[0] == " " else text[2:].split("\n- ")
        return "\n".join("- " + cell(item) for item in items)
    return textwrap.fill(cell(text), 100, break_on_hyphens=False, break_long_words=False)


def prose(text: str) -> str:
    return "\n\n".join(paragraph(part) for part in text.split("\n\n") if part.strip())


def table(heads: list[str], rows: list[list[str]]) -> str:
    lines = [heads, ["---"] * len(heads), *rows]
    return "\n".join("|" + "".join(f" {text} |" if text else " |" for text in (
        cell(text).replace("|", "\\|") for text in line)) for line in lines)
