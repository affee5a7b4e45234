"""A release's commands and flags are still taken, and end as they did."""
import json
import platform
import shlex
import signal

import pytest
import soundfile

from frozen import by, hold, mask, some_opcodes
from live import playing
from support import orchard, rms


@pytest.mark.parametrize("command", ["render", "play", "studio", "export", "inspect", "check",
                                     "opcodes"])
def test_every_flag_is_taken(release, project, command, monkeypatch):
    """The input is unusable, so a call that passes the parser ends with 1, and any other with 2."""
    # A studio takes seconds to stop its server, and this makes it fail before it has one.
    monkeypatch.setenv("ORCHARD_STUDIO_TOKEN", "short")
    listed = json.loads((release / "flags.json").read_text())[command]

    def status(flag, *values):
        needed = [word for one, value in listed["needs"].items()
                  if one not in (flag, *listed.get("in place of", {}).get(flag, []))
                  for word in (one, value) if word]
        return orchard(command, listed["input"], *needed, flag, *values).returncode

    assert status("--no-such-flag") == 2
    assert [status(flag) for flag in ("-h", "--help")] == [0, 0]
    for flag, values in listed["flags"].items():
        assert status(flag) == (2 if values else 1), f"{flag} with no value"
        for value in values:
            assert status(flag, value) == 1, f"{flag} {value}"


def report(command, text):
    found = json.loads(text)
    if command == "opcodes":
        return some_opcodes(found)
    if command == "inspect":
        return found | {"ports": by("address", found["ports"])}
    findings = [mask(one, "message", "advice") for one in found["findings"]]
    return mask(found, "load", "worst_block", "peak", "clipped_samples", "allocations",
                "file_access", "memory") | {"findings": by("id", findings)}


def describe(path):
    if path.suffix not in (".wav", ".flac", ".aiff", ".ogg"):
        return "made"
    info = soundfile.info(str(path))
    facts = {"format": info.subtype, "rate": info.samplerate, "channels": info.channels}
    # A recording's length depends on the clock, and a lossy file's level on its encoder.
    if path.stem == "take" or path.suffix == ".ogg":
        return facts
    return facts | {"frames": info.frames, "rms": float(f"{rms(soundfile.read(str(path))[0]):.5g}")}


def test_calls_end_as_they_did(release, project):
    outcomes = {}
    for line in (release / "calls.txt").read_text().splitlines():
        if line.startswith("#"):
            continue
        words, before = shlex.split(line)[1:], set(project.parent.rglob("*"))
        done = orchard(*words)
        made = sorted(set(project.parent.rglob("*")) - before)
        outcomes[line] = {
            "status": done.returncode,
            "files": {str(path.relative_to(project.parent)).replace(platform.machine(), "MACHINE"):
                      describe(path) for path in made if path.is_file()}}
        if "--json" in words:
            outcomes[line]["json"] = report(words[0], done.stdout)
        if done.returncode != 0 and words[:1] != ["check"]:
            assert done.stderr and not made, line
    hold(release / "recorded/calls.json", outcomes, within=1e-3)


def test_an_error_starts_with_its_file_and_line(project):
    assert orchard("inspect", "broken.csd").stderr.startswith("broken.csd:4: ")


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_stopping_play_is_a_success(project, number):
    with playing(project, "steady.csd", "--audio", "none") as child:
        child.send_signal(number)
        assert child.wait(30) == 0
