"""Runs every benchmark, and writes the figures and charts of docs/performance.md.

The page's prose is its own. What lies between `<!-- bench: NAME -->` and `<!-- end -->` is
replaced, where NAME is a group, `summary` or `machine`. Exits with 1 if a target is missed.
"""
import argparse
import json
import os
import platform
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import charts
from figures import Row, Table

ROOT = Path(__file__).resolve().parent.parent
PLACE = re.compile(r"(<!-- bench: (\S+) -->\n).*?(<!-- end -->)", re.DOTALL)


def measure(build: Path) -> list[Table]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "figures.json"
        subprocess.run([build / "bin/orchard_bench", "--json", path], check=False)
        if not path.exists():
            sys.exit("The benchmarks did not finish, so the page is as it was.")
        return [Table(table["group"], table["title"], [Row(**row) for row in table["rows"]])
                for table in json.loads(path.read_text(encoding="utf-8"))]


def find(pattern: str, text: str) -> str:
    match = re.search(pattern, text, re.MULTILINE)
    return match[1] if match else "unknown"


def said_by(*command: str) -> str:
    return subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True,
                          check=False).stdout


def markdown(head: list[str], rows: list[list[str]]) -> str:
    lines = [head, ["---"] * len(head), *rows]
    return "".join("|" + "|".join(f" {cell} " if cell else " " for cell in line) + "|\n"
                   for line in lines)


def machine(build: Path) -> str:
    processor = Path("/proc/cpuinfo").read_text()
    flags = find(r"^(?:flags|Features)\s*: (.*)", processor).split()
    sets = {"avx512f": "AVX-512", "avx2": "AVX2", "sse4_2": "SSE4", "asimd": "NEON"}
    hardware = [find(r"^model name\s*: (.*)", processor), f"{len(os.sched_getaffinity(0))} cores",
                *[name for flag, name in sets.items() if flag in flags][:1],
                f"{os.sysconf('SC_PHYS_PAGES') * os.sysconf('SC_PAGE_SIZE') / 2**30:.0f} GiB"]
    if "hypervisor" in flags:
        hardware.append("a virtual machine")
    compiler = find(r"^CMAKE_CXX_COMPILER:\w+=(.*)", (build / "CMakeCache.txt").read_text())
    may_hurry = subprocess.run(["chrt", "--fifo", "1", "true"], capture_output=True, check=False)
    return markdown(["Measured on", ""], [
        ["Hardware", ", ".join(hardware)],
        ["System", platform.freedesktop_os_release()["PRETTY_NAME"]],
        ["Real-time priority", "allowed" if may_hurry.returncode == 0 else "not allowed"],
        ["Compiler", said_by(compiler, "--version").splitlines()[0]],
        ["Csound", find(r"Csound version (\S+)", said_by("csound", "--version"))],
        ["scsynth", find(r"scsynth (\S+)", said_by("scsynth", "-v"))]])


def summary(rows: list[Row]) -> str:
    return markdown(["Work", "Against", "Ratio", "Target"], [
        [row.work, row.against,
         f"{row.figure_text()} times {'the time' if row.is_ceiling else 'as fast'}",
         row.target_text()] for row in rows])


def table_text(table: Table) -> str:
    if all(row.target is None for row in table.rows):
        return markdown([table.title, ""], [[row.what, row.figure_text()] for row in table.rows])
    return markdown([table.title, "", "Target"],
                    [[row.what, row.figure_text(), row.target_text()] for row in table.rows])


def fill(page: str, parts: dict[str, str]) -> str:
    unmatched = {match[2] for match in PLACE.finditer(page)} ^ parts.keys()
    if unmatched:
        sys.exit(f"These have a place in the page or figures, not both: {sorted(unmatched)}")
    return PLACE.sub(lambda match: f"{match[1]}\n{parts[match[2]]}\n{match[3]}", page)


def publish(tables: list[Table], build: Path, page: Path) -> None:
    groups: dict[str, list[Table]] = {}
    for table in tables:
        groups.setdefault(table.group, []).append(table)
    parts = {name: "\n".join(map(table_text, group)) for name, group in groups.items()}
    headlines = [row for table in tables for row in table.rows if row.work]
    parts |= {"summary": summary(headlines), "machine": machine(build)}
    speeds = [row for row in headlines if all(row not in t.rows for t in groups["dropouts"])]
    drawn = {"summary": ("The ratios above, as speeds", charts.speeds(speeds)),
             "dropouts": ("The slowest blocks", charts.blocks(groups["dropouts"][0]))}
    if "fast" in groups:
        drawn["fast"] = ("Speed of each fast opcode", charts.ratios(groups["fast"][0]))
    for name, (words, _) in drawn.items():
        parts[name] += f"\n![{words}]({page.stem}/{name}.svg)\n"
    text = fill(page.read_text(encoding="utf-8"), parts)

    page.with_suffix("").mkdir(exist_ok=True)
    for name, (_, picture) in drawn.items():
        (page.with_suffix("") / f"{name}.svg").write_text(picture, encoding="utf-8")
    page.write_text(text, encoding="utf-8")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--build", type=Path, default=ROOT / "build")
    parser.add_argument("--page", type=Path, default=ROOT / "docs/performance.md")
    options = parser.parse_args()
    tables = measure(options.build)
    publish(tables, options.build, options.page)
    print(f"Wrote {options.page}")
    missed = [f"{table.title}: {row.what}" for table in tables for row in table.rows
              if not row.is_met]
    for what in missed:
        print(f"Missed: {what}")
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
