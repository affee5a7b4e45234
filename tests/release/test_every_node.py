"""A release's patch of every node type opens, saves and sounds as it did."""
import json

import numpy as np

from frozen import assert_kept, by, hold, stored
from orchard import Patch
from support import orchard, read, succeed

PATCH = "every-node.orchard"
WINDOWS = 8


def test_it_has_every_type_of_its_release(release, project):
    replies = stored(release / "recorded/conversation.json", None)
    palette = next(step for name, step in replies.items() if name.endswith(" palette"))
    kinds = {name: one["kind"] for name, one in palette["message"]["result"]["types"].items()}
    patch = json.loads((project / PATCH).read_text())
    used = {node["type"] for node in patch["nodes"].values()}
    assert {name for name, kind in kinds.items() if kind != "library"} - used == set()
    assert {kinds[name] for name in used} == {"core", "device", "library"}
    assert patch["map"] and patch["cues"]


def test_it_loads_quietly_with_the_same_ports(release, project):
    done = succeed(orchard("inspect", PATCH, "--json"))
    assert done.stderr == ""
    report = json.loads(done.stdout)
    # A name is the end of the address, and is held for the small documents in calls.json.
    ports = by("address", ({key: value for key, value in port.items() if key != "name"}
                           for port in report.pop("ports")))
    hold(release / "recorded/ports.json", {"patch": report} | ports)


def test_saving_it_again_loses_nothing(project):
    Patch(PATCH).save("again.orchard")
    assert_kept(json.loads((project / PATCH).read_text()),
                json.loads((project / "again.orchard").read_text()), within=0)


def levels(samples):
    return [float(f"{np.sqrt(np.mean(np.square(part))):.5g}")
            for part in np.array_split(samples, WINDOWS)]


def test_it_sounds_the_same(release, project):
    """Each output channel has one wire. The level of its slope follows pitch and brightness."""
    done = succeed(orchard("render", PATCH, "--events", "every-node.jsonl", "--seconds", 1,
                           "-o", "out.wav"))
    assert done.stderr == ""
    sound, heard = read("out.wav")[0], {}
    for source, target in json.loads((project / PATCH).read_text())["connections"]:
        if target.startswith("output.in:"):
            samples = sound[:, int(target.partition(":")[2])]
            assert np.abs(samples).max() > 1e-3, f"{source} is silent"
            heard[source] = {"level": levels(samples), "slope": levels(np.diff(samples))}
    assert len(heard) == sound.shape[1]
    hold(release / "recorded/sound.json", heard, within=1e-3)
