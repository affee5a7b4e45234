"""Runs one benchmark in a process of its own, so that a crash or a hang loses only its figures."""
import contextlib
import os
import re
import signal
import subprocess
import tempfile
from dataclasses import dataclass, field
from pathlib import Path

from figures import Benchmark, Values

WRONG_OUTPUT_STATUS = 3  # as in main.cpp
# A peer may have left part of a line of its own in front.
FIGURE_LINE = re.compile(r"figure (\w+) (\d[\d.e+-]*)$", re.MULTILINE)


@dataclass
class Outcome:
    values: Values = field(default_factory=dict)
    failure: str = ""  # why the whole run must fail, or empty
    notes: list[str] = field(default_factory=list)  # what went wrong without failing the run


def run_with_limit(command: list[str], limit_seconds: float) -> tuple[int | None, str]:
    """Returns the exit status, or None if the time ran out, and all that was printed."""
    # A file, unlike a pipe, cannot be held open by a peer that outlives the benchmark.
    with tempfile.TemporaryFile("w+", errors="replace") as log:
        child = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=log, stderr=log,
                                 process_group=0)
        try:
            status = child.wait(limit_seconds)
        except subprocess.TimeoutExpired:
            status = None
        finally:
            # The group holds the benchmark and whatever it started, such as scsynth.
            with contextlib.suppress(ProcessLookupError):
                os.killpg(child.pid, signal.SIGKILL)
            child.wait()
        log.seek(0)
        return status, log.read()


def describe_end(status: int | None, printed: str, limit_seconds: float) -> str:
    if status is None:
        return f"it did not end within {limit_seconds:g} s"
    last_words = [line for line in printed.splitlines()
                  if not (FIGURE_LINE.search(line) or "checked: " in line)][-1:]
    end = f"it ended with status {status}" if status >= 0 else f"it died of signal {-status}"
    return ": ".join([end, *last_words])


def run_benchmark(program: Path, benchmark: Benchmark) -> Outcome:
    """A benchmark with a risky peer gets a second try if it loses figures, and may end badly once
    it has given them all. Any other bad end fails the run, and so does a wrong output."""
    outcome = Outcome()
    required = [name for name, figure in zip(benchmark.figure_names(), benchmark.figures)
                if not figure.is_optional]
    tries = 2 if benchmark.risky_peer else 1
    for attempt in range(1, tries + 1):
        status, printed = run_with_limit([str(program), benchmark.name], benchmark.limit_seconds)
        end = describe_end(status, printed, benchmark.limit_seconds)
        if status == WRONG_OUTPUT_STATUS:
            return Outcome({}, f"Wrong output in {benchmark.name}: {end}", outcome.notes)
        outcome.values = {f"{benchmark.name}.{name}": float(value)
                          for name, value in FIGURE_LINE.findall(printed)}
        lost = [name for name in required if name not in outcome.values]
        if not lost:
            complaint = f"{benchmark.name} gave all its figures, but then {end}"
            if status != 0 and benchmark.risky_peer:
                outcome.notes.append(complaint)
            elif status != 0:
                outcome.failure = complaint
            break
        if attempt < tries:
            outcome.notes.append(
                f"{benchmark.name}, which runs {benchmark.risky_peer}, was run again since {end}")
        else:
            outcome.failure = f"Lost {', '.join(lost)}: {end}"
    return outcome
