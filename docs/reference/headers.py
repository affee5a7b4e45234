"""Turns a public header into Markdown. It reads the plain style of ours, and not all of C++."""
import re
from dataclasses import dataclass, field
from pathlib import Path

from markup import cell, prose, table

TOKEN = re.compile(r"""
    (?P<comment> /\*.*?\*/ | //[^\n]*(?:\n[ ]*//[^\n]*)* )
  | (?P<directive> ^\#(?:\\\n|[^\n])* )
  | (?P<gap> \n[ ]*(?=\n) )
  | (?P<newline> \n )
  | (?P<access> \b(?:public|protected|private): )
  | "[^"\n]*" | \w+ | .""", re.X | re.S | re.M)
# A comment after code is one line, whatever follows it.
TRAILING = re.compile(r"///?<? *([^\n]*)")


@dataclass
class Entry:
    """A declaration, or with no `code` a comment that stands alone."""

    code: str = ""
    note: str = ""
    members: list["Entry"] | None = None
    follows: bool = False  # no blank line stands before it


@dataclass
class Reader:
    text: str
    at: int = 0
    macros: set[str] = field(default_factory=set)

    def next(self) -> re.Match[str] | None:
        token = TOKEN.match(self.text, self.at)
        self.at = token.end() if token else self.at
        return token

    def through(self, opening: str, closing: str) -> str:
        """The text up to the bracket that closes the one just read."""
        start, depth = self.at, 1
        while depth and (token := self.next()):
            depth += (token[0] == opening) - (token[0] == closing)
        return opening + re.sub(r"/\*|\*/", "", self.text[start:self.at])

    def scope(self, end: str = ";", is_public: bool = True) -> list[Entry]:
        """The public entries up to a closing brace. Each stops at `end`."""
        entries: list[Entry] = []
        entry, same_line = Entry(), None
        while True:
            token = self.next()
            word, kind = (token[0], token.lastgroup) if token else ("}", None)
            is_done = word in (end, "}")
            if kind == "comment" and token:
                if same_line and (short := TRAILING.match(self.text, token.start())):
                    word, self.at = short[0], short.end()
                (same_line or entry).note += uncomment(word)
            elif kind == "directive":
                name = re.match(r"#define (\w+)(\(\w*\)| \S+$)", word)
                if name and name[1] not in self.macros:
                    self.macros.add(name[1])
                    entry.code, is_done = name[0], True
            elif kind == "access":
                is_public = word == "public:"
            elif kind in ("gap", "newline"):
                same_line = None
                entry.code += " " * bool(entry.code)
                is_done = kind == "gap" and not entry.code
            elif word == "(":
                entry.code += self.through("(", ")")
            elif word == "{" and re.match(r'extern "C"|namespace orchard\b', entry.code):
                entries += [Entry(note=entry.note), *self.scope()]
                entry = Entry()
            elif word == "{" and re.match(r"(typedef )?(enum|struct|class)\b", entry.code):
                entry.members = self.scope("," if "enum" in entry.code.split() else ";",
                                           not entry.code.startswith("class"))
                entry.code = entry.code.removeprefix("typedef ") + "{"
            elif word == "{" and entry.code.startswith("namespace"):
                self.through("{", "}")
                entry = Entry()
            elif word == "{":
                inside = self.through("{", "}")
                is_done = re.search(r"\)( const| noexcept)* $", entry.code) is not None
                entry.code += "" if is_done else inside
            elif not is_done and (entry.code or word != " "):
                entry.code += word
            if is_done:
                if is_public and (entry.code or entry.note):
                    entries.append(entry)
                same_line = entry if entry.code else None
                entry = Entry(follows=kind != "gap")
            if word == "}":
                return entries


def uncomment(comment: str) -> str:
    if re.match(r"/\* NOLINT|// NOLINT|// namespace", comment):
        return ""
    return re.sub(r"^ *(/\*|///?<?|\*(?!/)) ?| *\*/$", "", comment, flags=re.M) + "\n"


def declaration(entry: Entry) -> str:
    code = entry.code if entry.members is None else entry.code.partition("{")[0]
    code = re.sub(r"ORCHARD_API|\[\[nodiscard\]\]", "", code)
    return " ".join(code.split()).replace("( ", "(")


def is_worth_showing(entry: Entry) -> bool:
    return bool(entry.note.strip() or entry.code
                and not re.search(r"= (delete|default)$", declaration(entry)))


def items(entries: list[Entry]) -> str:
    """A list, in which neighbours that share a comment share an item."""
    groups: list[list[Entry]] = []
    for entry in entries:
        if groups and entry.follows and not entry.note:
            groups[-1].append(entry)
        else:
            groups.append([entry])
    return "\n".join("- " + "<br>\n  ".join(filter(None, [
        *(f"`{declaration(entry)}`" for entry in group if entry.code), cell(group[0].note)]))
        for group in groups)


def record(entry: Entry) -> list[str]:
    members = [member for member in entry.members or [] if is_worth_showing(member)]
    if any("(" in member.code for member in members):
        body = items(members)
    elif any(member.note for member in members):
        body = table(["Member", ""], [[f"`{declaration(member)}`", member.note]
                                      for member in members if member.code])
    else:
        body = prose(", ".join(f"`{declaration(member)}`" for member in members))
    title = "Flags" if declaration(entry) == "enum" else declaration(entry)
    return [f"### {title}", prose(entry.note), body]


def describe(header: Path) -> list[str]:
    """Paragraphs. A comment that is a rule of dashes becomes a heading."""
    entries = list(filter(is_worth_showing, Reader(header.read_text(encoding="utf-8")).scope()))
    parts: list[str] = []
    loose: list[Entry] = []
    records: list[Entry] = []

    def flush(has_records: bool) -> None:
        parts.append(items(loose))
        loose.clear()
        while has_records and records:
            parts.extend(record(records.pop(0)))

    for entry in entries:
        if entry.code:
            (loose if entry.members is None else records).append(entry)
        elif title := re.match(r"-+ (.+?) -+$", entry.note):
            flush(True)
            parts.append(f"## {title[1]}")
        else:
            flush(False)
            parts.append(prose(entry.note))
    flush(True)
    return parts
