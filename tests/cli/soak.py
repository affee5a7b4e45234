"""Works one studio hard for half an hour, then judges its samples and its memory.

docs/faults.md has the method. The exit status is 1 if the verdict is bad.
"""
import argparse
import collections
import contextlib
import json
import os
import random
import shutil
import signal
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import soundfile

from studio import Page, Studio
from support import BUILD, LIBRARY, csd, roughness

PILOT_HERTZ = 375  # a whole number of frames in a cycle, and of table points in a frame
MIX, PILOT, TONE = slice(0, 2), 2, 3
LOUDEST_MIX = 16
ROUGHEST_TONE = 0.01  # a crossfade gives a tenth of this, and a step of -50 dBFS gives as much
MOST_GROWTH_MB = 4
PAUSE_SECONDS = 0.25
REST_SECONDS = 20
BROWSER_SECONDS = 120

SOURCES = ["noise", "synth", "fm4", "wind", "explosion", "bomb"]
EFFECTS = ["gain", "filter", "delay", "chorus", "tremolo", "pan"]
BROWSER_FLAGS = ["--headless", "--no-sandbox", "--disable-gpu", "--no-first-run", "--disable-sync",
                 "--disable-background-networking", "--disable-component-update",
                 "--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.*"]

Usage = collections.namedtuple("Usage", "seconds megabytes threads files")


def tone(hertz):
    return (f"<CsoundSynthesizer>\n<CsInstruments>\nksmps = 32\n0dbfs = 1\ninstr 1\n"
            f"out poscil(0.2, {hertz})\nendin\n</CsInstruments>\n<CsScore>\ni 1 0 z\n</CsScore>\n"
            f"</CsoundSynthesizer>\n")


def write_project(folder):
    (folder / "pilot.csd").write_text(tone(PILOT_HERTZ))
    (folder / "tone.csd").write_text(tone(220))
    csd(folder / "live.csd", "instr 1\nendin", "f 0 z")
    csd(folder / "blip.csd", "instr 1\nout poscil(linen:a(0.05, 0.01, p3, 0.1), 660)\nendin",
        "i 1 0 0.4")
    (folder / "soak.orchard").write_text(json.dumps({
        "orchard": 1, "channels": {"in": 0, "out": 4},
        "nodes": {"pool": {"type": "voices", "file": "blip.csd", "limit": 4},
                  "keys": {"type": "synth"}}
        | {name: {"type": "csd", "file": f"{name}.csd"} for name in ("pilot", "tone", "live")},
        "connections": [["pilot.out:0", f"output.in:{PILOT}"], ["tone.out:0", f"output.in:{TONE}"],
                        ["live.out:0", "output.in:0"], ["pool.out:0", "output.in:0"],
                        ["keys.out:0", "output.in:1"]]}))


class Performer:
    """Each move is one that a user could make, and none may be refused unless it is meant to be."""

    def __init__(self, studio, page, seed):
        self.studio, self.page, self.random = studio, page, random.Random(seed)
        self.guests, self.counts = [], collections.Counter()
        self.weights = {self.edit: 6, self.rewire: 2, self.turn: 4, self.undo: 2, self.reload: 2,
                        self.mistake: 1, self.compile: 1, self.voices: 4, self.notes: 3,
                        self.visit: 3, self.save: 1}

    def move(self):
        # Every kind comes once first, so that a short run tries them all.
        untried = [move for move in self.weights if move.__name__ not in self.counts]
        move, = untried[:1] or self.random.choices(list(self.weights), self.weights.values())
        move()
        self.counts[move.__name__] += 1
        for guest in self.guests:
            guest.do("presence", data={"x": self.random.random()})
            assert all(np.isfinite(sound).all() for sound in guest.sound), "a page heard a NaN"
            guest.sound.clear()

    def edit(self):
        """Adds a source and its effect, or takes them away."""
        slot = self.random.randrange(4)
        source, effect = f"source{slot}", f"effect{slot}"
        if source in self.page.patch["nodes"]:
            commands = [{"op": "remove", "node": name} for name in (source, effect)]
        else:
            commands = [{"op": "add", "node": source, "type": self.random.choice(SOURCES)},
                        {"op": "add", "node": effect, "type": self.random.choice(EFFECTS)},
                        {"op": "connect", "from": f"{source}.out", "to": f"{effect}.in"},
                        {"op": "connect", "from": f"{effect}.out:0", "to": f"output.in:{slot % 2}"}]
        self.page.do("batch", commands=commands)

    def rewire(self):
        wire = ["tone.out:0", f"output.in:{TONE}"]
        self.page.do("disconnect" if wire in self.page.patch["connections"] else "connect",
                     **{"from": wire[0], "to": wire[1]})

    def turn(self):
        """Levels and feedback are left alone, since the mix is held to a limit."""
        ports = [(node, port) for node, about in sorted(self.page.nodes.items())
                 for port in about["ports"]
                 if "." not in node and port["type"] == "control" and port["direction"] == "in"
                 and "min" in port and port["name"] not in ("gain", "level", "feedback", "q")]
        node, port = self.random.choice(ports)
        self.page.do("set", port=f"{node}.{port['name']}", ramp=self.random.choice([0, 0.2]),
                     value=self.random.uniform(port["min"], port["max"]))

    def undo(self):
        for op in self.random.choice([["undo"], ["undo", "redo"], ["undo", "undo", "redo"]]):
            if self.page.state["can" + op.title()]:
                self.page.do(op)

    def reload(self):
        self.page.do("write", file="tone.csd", text=tone(self.random.randrange(100, 500)),
                     overwrite=True)

    def mistake(self):
        self.page.refusal("write", file="tone.csd", text=tone("oops("), overwrite=True)
        self.page.refusal("connect", **{"from": "keys.out", "to": "keys.midi"})

    def compile(self):
        """The document is never restarted, so whatever a compile keeps adds up."""
        hertz = self.random.randrange(100, 2000)
        self.page.do("compile", node="live",
                     text=f"instr 2\nout poscil(linen:a(0.05, 0.01, p3, 0.1), {hertz})\nendin")
        self.page.do("score", port="live.score", text="i 2 0 0.3")

    def voices(self):
        for _ in range(self.random.randint(1, 4)):
            self.page.do("trigger", port="pool.spawn")

    def notes(self):
        page = self.random.choice(self.guests + [self.page])
        page.do("midi", port="keys.midi",
                bytes=[144, self.random.randrange(60, 64), self.random.choice([0, 60])])

    def visit(self):
        """A page comes, or one goes, half the time without a word."""
        if self.random.randrange(4) < len(self.guests):
            guest = self.guests.pop(self.random.randrange(len(self.guests)))
            self.random.choice([guest.socket.close, guest.socket.shutdown])()
            return
        guest = self.studio.page()
        guest.do("listen", on=self.random.random() < 0.3)
        guest.do("watch", nodes=sorted(guest.nodes), scopes=[])
        self.guests.append(guest)
        self.counts["pages"] += 1

    def save(self):
        self.page.do("save")

    def rest(self):
        """Goes back to the nodes that it began with, so that memory is compared like with like."""
        self.page.do("batch", commands=[{"op": "remove", "node": node}
                                        for node in self.page.patch["nodes"] if node[-1].isdigit()])
        self.save()
        for _ in range(30):
            self.page.next("meters")


def usage(pid, seconds):
    process = Path(f"/proc/{pid}")
    status = dict(line.split(":", 1) for line in (process / "status").read_text().splitlines())
    return Usage(seconds, int(status["VmRSS"].split()[0]) / 1024, int(status["Threads"]),
                 len(os.listdir(process / "fd")))


def judge_usage(samples):
    """Medians of the second sixth, when all is warm and undo is full, and of the last sixth."""
    sixth = max(1, len(samples) // 6)
    early, late = (Usage(*map(statistics.median, zip(*part)))
                   for part in (samples[:2 * sixth][-sixth:], samples[-sixth:]))
    faults = [f"{name} rose from {getattr(early, name):g} to {getattr(late, name):g}"
              for name, most in (("megabytes", MOST_GROWTH_MB), ("threads", 4), ("files", 4))
              if getattr(late, name) - getattr(early, name) > most]
    return {"early": early._asdict(), "late": late._asdict()}, faults


def judge_sound(path):
    frames, turns, last = 0, None, np.zeros(0)
    worst = collections.Counter()
    for block in soundfile.blocks(str(path), 48000):
        if not np.isfinite(block).all():
            return {}, [f"a sample is not finite, within a second after frame {frames}"]
        phases = np.exp(2j * np.pi * PILOT_HERTZ * (frames + np.arange(len(block))) / 48000)
        if turns is None:
            turns = np.exp(1j * np.angle(np.sum(block[:, PILOT] / phases)))
        tone = np.concatenate([last, block[:, TONE]])
        worst |= {"pilot error": np.abs(block[:, PILOT] - 0.2 * (turns * phases).real).max(),
                  "tone roughness": roughness(tone), "tone peak": np.abs(tone).max(),
                  "mix peak": np.abs(block[:, MIX]).max()}
        frames, last = frames + len(block), tone[-4:]
    limits = {"pilot error": (0, 1e-6), "tone roughness": (0, ROUGHEST_TONE),
              "tone peak": (0.1, 0.3), "mix peak": (0.01, LOUDEST_MIX)}
    return {"frames": frames, **worst}, [
        f"the {name} is {worst[name]:g}, outside {low:g} to {high:g}"
        for name, (low, high) in limits.items() if not low <= worst[name] <= high]


@contextlib.contextmanager
def browser(studio):
    child = subprocess.Popen(
        ["nice", "chromium", *BROWSER_FLAGS, f"--user-data-dir={studio.outside / 'browser'}",
         "--remote-debugging-port=0", studio.url], env=studio.environment,
        stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, start_new_session=True)
    try:
        yield
    finally:
        os.killpg(child.pid, signal.SIGKILL)
        child.wait()


def perform(studio, seconds, seed, has_browser):
    page: Page = studio.start("soak.orchard", audio="none")
    performer, samples = Performer(studio, page, seed), []
    page.next("meters", lambda meters: meters["seconds"] > 0.1)
    page.do("record", file="soak.wav")
    start, next_browser = time.monotonic(), BROWSER_SECONDS / 4
    with contextlib.ExitStack() as open_browser:
        while ((now := time.monotonic() - start) < seconds
               or "save" not in performer.counts):
            if now >= len(samples) * REST_SECONDS:
                performer.rest()
                samples.append(usage(studio.process.pid, now))
            performer.move()
            if has_browser and now > next_browser:
                open_browser.enter_context(browser(studio))
                next_browser += BROWSER_SECONDS
            elif now > next_browser - BROWSER_SECONDS * 5 / 6:
                open_browser.close()
            time.sleep(PAUSE_SECONDS)
    page.do("stop-recording")
    # Pages are numbered as they come.
    performer.counts["browser pages"] = (studio.page().peer - page.peer - 1
                                         - performer.counts["pages"])
    return performer.counts, samples, page.logs


def soak(folder, seconds, seed, has_browser=False):
    """The figures, what is wrong, and what is wrong only if the run was a long one."""
    studio = Studio(folder)
    studio.environment["ORCHARD_LIBRARY"] = str(LIBRARY)
    if has_browser:
        studio.environment["ORCHARD_STUDIO_PAGES"] = str(BUILD / "share/orchard/studio")
    write_project(studio.folder)
    try:
        counts, samples, logs = perform(studio, seconds, seed, has_browser)
        studio.stop()
    finally:
        if studio.process:
            studio.kill()
    sound, faults = judge_sound(studio.folder / "soak.wav")
    used, growth = judge_usage(samples)
    faults += [f"the engine said: {log['cause']}" for log in logs
               if log["level"] == "error" or "NaN" in log["cause"]]
    faults += [f"{file.name} was left behind" for file in studio.folder.glob(".studio-*")]
    if has_browser and seconds > BROWSER_SECONDS and not counts["browser pages"]:
        faults.append("the browser never connected")
    by_minute = collections.defaultdict(list)
    for sample in samples:
        by_minute[sample.seconds // 60].append(sample.megabytes)
    return {"seed": seed, "moves": counts, "sound": sound, **used,
            "megabytes by minute": [round(statistics.median(one), 1)
                                    for one in by_minute.values()],
            "warnings": collections.Counter(log["cause"][:60] for log in logs
                                            if log["level"] == "warning")}, faults, growth


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=float, default=30)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--no-browser", action="store_true", help="leave Chromium out")
    options = parser.parse_args()
    folder = Path(tempfile.mkdtemp(prefix="soak-"))
    figures, faults, growth = soak(folder, 60 * options.minutes, options.seed,
                                   not options.no_browser)
    for name, figure in figures.items():
        print(f"{name}: {json.dumps(figure)}")
    if faults or growth:
        sys.exit("\n".join(["FAILED", *faults, *growth, f"The files are in {folder}"]))
    shutil.rmtree(folder)
    print("PASSED")


if __name__ == "__main__":
    main()
