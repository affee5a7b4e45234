"""Patches whose events can be read back from their sound, to the frame."""
import json

import numpy as np

from support import csd, events, render

# Instrument N gives one sample of its p4 on channel N, and instrument 5 one of its length.
# The controls x and y are heard on channels 3 and 4.
PROBE = """massign 0, 0
chn_k "x", 1, 2, 0, 0, 10
chn_k "y", 1, 3, 100, 100, 10000
instr 1, 2
outch p1, a(p4)
turnoff
endin
instr 5
outch 1, a(p3)
turnoff
endin
instr 9
outch 3, a(chnget:k("x")), 4, a(chnget:k("y"))
endin"""


def patch(folder, nodes, wires=(), channels=4, **keys):
    """With the probe as the node `band`."""
    csd(folder / "band.csd", PROBE, "i9 0 z" if channels == 4 else "f0 z",
        header="ksmps = 1\nnchnls = 4\n0dbfs = 1")
    (folder / "song.orchard").write_text(json.dumps({
        "orchard": 1, "channels": {"in": 0, "out": channels},
        "nodes": {"band": {"type": "csd", "file": "band.csd"}, **nodes},
        "connections": [["band.out", "output.in"], *wires], **keys}))
    return folder / "song.orchard"


def perform(source, seconds, *commands, rate=1000, block=256, flags=()):
    """At the usual rate, a frame is a millisecond."""
    script = events(source.parent / "script.jsonl", *commands)
    return render(source.parent, source, "--seconds", seconds, "--rate", rate, "--block", block,
                  "--threads", 1, "--events", script, *flags)


def notes(out, channel=0):
    """Each as its frame and its value."""
    return [(int(frame), round(out[frame, channel], 4))
            for frame in np.flatnonzero(out[:, channel])]


def trigger(at, port):
    return {"at": at, "op": "trigger", "port": port}


def configure(at, node, **options):
    return {"at": at, "op": "configure", "node": node, "merge": True, "options": options}


def midi(at, *data, port="map.midi"):
    return {"at": at, "op": "midi", "port": port, "bytes": data}
