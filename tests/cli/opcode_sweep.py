"""Tries signatures in child processes, and prints a line of JSON for each.

Run it in an empty folder: opcode_sweep.py [--zeros] [NAME]...
It needs tests/heap/counter.cpp, compiled and preloaded.
"""
import gzip
import json
import os
import shutil
import signal
import struct
import sys
import traceback
from pathlib import Path

import numpy as np

from opcode_trial import FRAMES, RATE, Bench, Refusal, plan, sound
from support import BUILD, orchard, run, succeed, write

EXAMPLES = Path("/usr/share/doc/csound-doc/html/examples")
SIGNATURES_IN_A_CHILD = 25
SECONDS_ALLOWED = 2


def make_files():
    write("mono.wav", sound(22050, 220), RATE)
    write("short.wav", sound(500, 220), RATE)
    for name, channels in ("stereo.wav", 2), ("four.wav", 4):
        write(name, np.stack([sound(22050, 220 + 50 * n) for n in range(channels)], axis=1), RATE)
    write("ones.wav", np.ones((22050, 2)), RATE)
    # With a sampler's chunk, which gives it the key 57.
    chunk = b"smpl" + struct.pack("<10I", 36, 0, 0, 0, 57, 0, 0, 0, 0, 0)
    body = Path("short.wav").read_bytes()[8:] + chunk
    Path("pitched.wav").write_bytes(b"RIFF" + struct.pack("<I", len(body)) + body)
    Path("numbers.txt").write_text("".join(f"{n % 7 + 1}\n" for n in range(200)))
    for ours, theirs in {"left.dat": "hrtf-44100-left.dat", "right.dat": "hrtf-44100-right.dat",
                         "sound.ats": "fox.ats", "sound.mp3": "beats.mp3",
                         "sound.het": "kickroll.het"}.items():
        Path(ours).write_bytes(gzip.decompress((EXAMPLES / f"{theirs}.gz").read_bytes()))
    # Orchard's own opcodes are compared with themselves in stock Csound, which loads a folder.
    Path("own").mkdir(exist_ok=True)
    shutil.copy(BUILD / "lib/liborchard-opcodes.so", "own")
    Path("voice.syx").write_bytes(bytes.fromhex("f0430003005d") + bytes(94) + b"\xf7")
    succeed(run("csound", "-U", "pvanal", "mono.wav", "sound.pvx"))
    succeed(run("csound", "-U", "cvanal", "short.wav", "sound.cv"))
    # Csound's names for files that are given by number.
    for stem, name in {"soundin": "mono.wav", "ats": "sound.ats", "adsyn": "sound.het",
                       "pvoc": "sound.pvx", "convolve": "sound.cv", "readk": "numbers.txt",
                       "input": "numbers.txt"}.items():
        shutil.copy(name, f"{stem}.1")
    shutil.copy("sound.mp3", "soundin.2")


def compare(bench, entry, tell):
    twins = plan(entry)
    ours = bench.as_node(twins)
    tell(works=True, sounds=bool(ours.any()))
    theirs = bench.in_instrument(twins)
    tell(identical=np.array_equal(ours, theirs), compared=bool(theirs.any()),
         difference=float(np.abs(ours - theirs).max()))
    leaked_blocks, leaked_files = bench.growth()
    tell(leaked_blocks=leaked_blocks, leaked_files=leaked_files)


def try_zeros(bench, entry, tell):
    bench.as_node(plan(entry, is_zero=True), 1280)
    tell(works=True)


def serve(trial, bench, entries, pipe):
    """The child's side. It says which signature it is on, so that a crash has a name."""
    def tell(**facts):
        os.write(pipe, json.dumps(facts).encode() + b"\n")

    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    for entry in entries:
        tell(name=entry["name"], out=entry["out"], status=0, **{"in": entry["in"]})
        signal.setitimer(signal.ITIMER_PROF, SECONDS_ALLOWED)
        try:
            trial(bench, entry, tell)
        except Refusal as refusal:
            tell(error=str(refusal))
    bench.run("empty.orchard", FRAMES)


def in_child(trial, bench, entries):
    """The results up to the last signature, or to the one that ends the child."""
    reader, writer = os.pipe()
    child = os.fork()
    if child == 0:
        try:
            serve(trial, bench, entries, writer)
            os._exit(0)
        finally:
            traceback.print_exc()
            os._exit(1)
    os.close(writer)
    results = []
    with os.fdopen(reader) as lines:
        for facts in map(json.loads, lines):
            results += [{}] if "name" in facts else []
            results[-1].update(facts)
    results[-1]["status"] = os.waitpid(child, 0)[1]
    return results


def main(arguments):
    make_files()
    names = set(arguments) - {"--zeros"}
    entries = [entry for entry in json.loads(succeed(orchard("opcodes", "--json")).stdout)
               if entry["supported"] and (not names or entry["name"] in names)]
    trial = try_zeros if "--zeros" in arguments else compare
    bench = Bench()
    while entries:
        results = in_child(trial, bench, entries[:SIGNATURES_IN_A_CHILD])
        print("\n".join(map(json.dumps, results)), flush=True)
        del entries[:len(results)]


if __name__ == "__main__":
    main(sys.argv[1:])
