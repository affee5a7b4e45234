"""`play --osc`, with liblo's own programs as its peers where they can say what is needed."""
import contextlib
import json
import random
import struct
import time

import numpy as np
import pytest

from live import free_port, in_private_network, running, serving, udp_socket, wait_for
from support import STEADY, SYNTH, csd, pitch, read, run, succeed

CONTROLS = """chn_k "freq", 1, 3, 100, 10, 1000
chn_k "on", 1, 1, 0, 0, 1
instr 2
chnset chnget:k("x") * 2, "twice"
endin
instr 3
prints "name %s\\n", chnget:S("name")
endin
instr 4
a1 oscil 1, 1, 77
endin
"""


def oscsend(client, *words):
    succeed(run("oscsend", *client.server, *words))


def padded(text):
    return text.encode() + bytes(4 - len(text.encode()) % 4)


def message(address, *values):
    types = "".join("s" if isinstance(value, str) else "f" for value in values)
    return padded(address) + padded("," + types) + b"".join(
        padded(value) if isinstance(value, str) else struct.pack(">f", value) for value in values)


def bundle(start, frames, *packets):
    """At `frames` after the Unix time `start`."""
    tag = round((start + 2208988800) * 2**32) + frames * 2**32 // 48000
    return b"#bundle\0" + struct.pack(">Q", tag % 2**64) + b"".join(
        struct.pack(">I", len(packet)) + packet for packet in packets)


def value(client, address):
    client.send(message(address))
    answer = client.socket.recv(1000)
    assert answer[:-4] == padded(address) + padded(",f")
    return struct.unpack(">f", answer[-4:])[0]


def patch(folder, autoplay=True, **more):
    csd(folder / "a.csd", CONTROLS + STEADY, "i1 0 z 0.25\ni2 0 z")
    (folder / "a.orchard").write_text(json.dumps({
        "orchard": 1, "channels": {"in": 0, "out": 1}, "connections": [["a.out", "output.in"]],
        "nodes": {"a": {"type": "csd", "file": "a.csd", "autoplay": autoplay}},
        "expose": {"offset": "a.x"}, **more}))
    return folder / "a.orchard"


def hears(folder, level):
    wait_for(lambda: list(read(folder / "r.wav")[0][-1:, 0]) == [level])


@contextlib.contextmanager
def oscdump(folder, client):
    """Subscribes the real oscdump, and gives a function that waits for one of its lines."""
    port, log = free_port(), folder / "dump"
    with running(log, "oscdump", "-L", port):
        def subscribed():
            oscsend(client, "/subscribe", "i", port)
            time.sleep(0.1)
            return log.read_text()

        wait_for(subscribed)
        yield lambda words: wait_for(lambda: words in log.read_text())


def test_oscsend_reaches_each_kind_of_port(tmp_path):
    with serving(tmp_path, patch(tmp_path, autoplay=False), "--osc") as client:
        for words, level in [(["/a/play"], 0.25), (["/a/x", "f", 0.25], 0.5),
                             (["/offset", "d", 0.5], 0.75), (["/a/x", "i", -1], -0.75),
                             (["/a/x", "F"], 0.25), (["/*/[x-z]", "h", -1], -0.75),
                             (["/a/x", "ff", 0, 0.1], 0.25), (["/a/stop", "f", 0], 0.25),
                             (["/a/score", "s", "i4 0 1\ni1 0 99 0.125"], 0.375)]:
            oscsend(client, *words)
            hears(tmp_path, level)
        oscsend(client, "/a/name", "s", "a b")
        oscsend(client, "/a/score", "s", "i3 0 0.1")
        wait_for(lambda: "name a b" in client.log())
        oscsend(client, "/a/stop", "T")
        hears(tmp_path, 0)
    heard = read(tmp_path / "r.wav")[0]
    assert np.count_nonzero((heard > -0.75) & (heard < 0.25) & (heard != 0)) == pytest.approx(
        4800, abs=64)
    assert client.dropped() == 0


@pytest.mark.parametrize("words", [["m", "00904564"], ["iii", 144, 69, 100]])
def test_midi_goes_to_a_lone_document_by_its_short_address(tmp_path, words):
    with serving(tmp_path, csd(tmp_path / "a.csd", SYNTH), "--osc") as client:
        oscsend(client, "/midi", *words)
        wait_for(lambda: np.count_nonzero(read(tmp_path / "r.wav")[0]) > 12000)
    assert pitch(read(tmp_path / "r.wav")[0][:, 0]) == pytest.approx(440, abs=4)


def test_timed_bundles_keep_their_spacing_to_the_frame_in_any_order(tmp_path):
    edges = [0, 1, 1234, 1300, 5001, 9999, 20011, 30000]
    piece = patch(tmp_path, connections=[[f"{name}.out", "output.in"] for name in "abcd"],
                  nodes={name: {"type": "csd", "file": "a.csd", "autoplay": False}
                         for name in "abcd"})
    packets = [packet for name in "abcd" for packet in [
        message(f"/{name}/play"),
        message("/command", json.dumps({"op": "trigger", "port": f"{name}.stop"}))]]
    with serving(tmp_path, piece, "--osc") as client:
        time.sleep(0.2)
        start = time.time() + 0.7
        packets = [bundle(start, frame, packet) for frame, packet in zip(edges, packets)]
        client.send(bundle(start - 9, 0, *reversed(packets)))
        wait_for(lambda: read(tmp_path / "r.wav")[0].any())
        assert time.time() > start - 0.05
        wait_for(lambda: len(np.trim_zeros(read(tmp_path / "r.wav")[0][:, 0], "f")) > 31000)
    changes = np.flatnonzero(np.diff(read(tmp_path / "r.wav")[0][:, 0]))
    assert list(changes - changes[0]) == edges


@in_private_network
def test_commands_edit_the_patch_and_oscdump_follows(tmp_path):
    def command(**keys):
        oscsend(client, "/command", "s", json.dumps(keys))

    with serving(tmp_path, patch(tmp_path), "--osc") as client, oscdump(tmp_path, client) as shows:
        shows("/a/freq f 100.0")
        oscsend(client, "/a/x", "f", 0.125)
        shows("/a/twice f 0.25")
        shows("/offset f 0.125")
        command(op="batch", commands=[
            {"op": "add", "node": "g", "type": "gain", "set": {"gain": 2}},
            {"op": "connect", "from": "a.out", "to": "g.in"},
            {"op": "connect", "from": "g.out", "to": "output.in"}])
        oscsend(client, "/g/gain", "f", 0.5)
        shows("/g/gain f 0.5")
        hears(tmp_path, 0.5625)
        command(op="compile", node="a", text='chnset 0.25, "x"')
        hears(tmp_path, 0.75)
        command(op="remove", node="nothing")
        shows('/error s "/command: there is no node')
        oscsend(client, "/a/frq", "f", 1)
        shows("did you mean '/a/freq'?")


def test_unsubscribing_ends_the_feedback(tmp_path):
    with serving(tmp_path, patch(tmp_path), "--osc") as client, udp_socket() as listener:
        listener.sendto(message("/subscribe"), client.server)
        while not listener.recv(100).startswith(b"/offset"):
            pass
        listener.sendto(message("/unsubscribe"), client.server)
        client.send(message("/a/x", 0.5))
        hears(tmp_path, 0.75)
        listener.setblocking(False)
        pytest.raises(BlockingIOError, listener.recv, 100)


@in_private_network
def test_the_map_scales_toggles_fires_and_feeds_back(tmp_path):
    piece = patch(tmp_path, map=[
        {"osc": "/1/knob", "port": "a.freq"},
        {"osc": "/1/fader", "port": "offset", "from": [0, 100], "min": 0.5, "max": 0},
        {"osc": "/1/push", "port": "a.on", "toggle": True},
        {"osc": "/1/halt", "port": "a.stop"}, {"cc": 1, "port": "a.x"}])
    with serving(tmp_path, piece, "--osc") as client, oscdump(tmp_path, client) as shows:
        shows("/1/knob f 0.5000")
        client.send(message("/1/knob", 0.25))
        assert value(client, "/a/freq") == pytest.approx(10 * 100 ** 0.25)
        oscsend(client, "/1/fader", "i", 75)
        hears(tmp_path, 0.375)
        oscsend(client, "/a/x", "f", 0.375)
        shows("/1/fader f 25.0")
        for expected in 1, 0, 1:
            client.send(message("/1/push", 1), message("/1/push", 0))
            assert value(client, "/a/on") == expected
        client.send(message("/1/halt", 0), message("/1/fader", -5))
        hears(tmp_path, 0.75)
        oscsend(client, "/1/halt")
        hears(tmp_path, 0)


def test_it_learns_the_next_address_that_means_nothing_else(tmp_path):
    with serving(tmp_path, patch(tmp_path), "--osc") as client:
        oscsend(client, "/command", "s", json.dumps({"op": "learn", "port": "a.x", "max": 0.5}))
        client.send(message("/a/on", 1), message("/pad/x", 0), message("/pad/x", 0.5),
                    message("/pad/y", 1))
        hears(tmp_path, 0.5)
    assert client.dropped() == 1 and "/pad/y: there is no such address" in client.log()
    assert """'a.x' has learnt {"osc":"/pad/x"}""" in client.log()


@pytest.mark.parametrize("allows", [False, True])
def test_commands_keep_the_trust_rule(tmp_path, allows):
    touch = f'i1 system_i 1, "touch {tmp_path}/mark{{}}"'.format
    csd(tmp_path / "b.csd", touch(1))
    commands = [{"op": "compile", "node": "a", "text": touch(0)},
                {"op": "add", "node": "b", "type": "csd", "file": "b.csd", "allow-system": True},
                {"op": "compile", "node": "a", "text": 'prints "done\\n"'}]
    with serving(tmp_path, patch(tmp_path), "--osc", *["--allow-system"][:allows]) as client:
        client.send(*(message("/command", json.dumps(command)) for command in commands))
        wait_for(lambda: "done\n" in client.log())
    assert len(list(tmp_path.glob("mark*"))) == 2 * allows == 2 - client.log().count("is refused")


def test_malformed_packets_are_counted(tmp_path):
    now, good = time.time(), message("/a/x", 0.5)
    nested = good
    for _ in range(100):
        nested = bundle(now, 0, nested)
    bad = [b"", b"/", b"a/x\0", good[:-1], good + bytes(4), b"#bundle\0", nested,
           bundle(now, 0, good, good)[:-4], bundle(now, 0, good) + b"\xff" * 4,
           padded("/a/x") + padded(",b"), padded("/a/x") + padded(",b") + b"\xff" * 4,
           padded("/a/x") + padded(",s") + b"open", padded("/a/x") + padded(",?"),
           message("/a/x", float("nan")), message("/a/x", 1, -1), message("/a/x", "loud"),
           message("/a/twice", 1), message("/a/out", 1), message("/a/midi", 300),
           message("/a/score", "oops"), message("/command"), message("/command", "{"),
           message("/subscribe", 1e9), message("/" + "*a" * 999), message("/a/[x", 1),
           message("/a/]x[", 1), message("/a/}x{", 1), bundle(now + 86400, 0, good)]
    with serving(tmp_path, patch(tmp_path), "--osc") as client:
        client.send(*bad)
        assert value(client, "/a/x") == 0
    assert client.dropped() == len(bad)


def test_it_outlives_a_flood_of_damaged_packets(tmp_path):
    dice = random.Random(1)
    whole = bundle(time.time(), 0, message("/a/freq", 50, 0), message("/a/n?me", "text"),
                   padded("/a/{on,in}") + padded(",bmhT") + struct.pack(">I16x", 4))
    with serving(tmp_path, patch(tmp_path), "--osc") as client:
        for count in range(10000):
            packet = bytearray(whole)
            packet[dice.randrange(16, len(packet))] = dice.randrange(256)
            client.send(packet)
            if count % 100 == 0:
                value(client, "/a/x")
        client.send(message("/a/x", 0.5))
        hears(tmp_path, 0.75)
    assert client.dropped() > 5000 and read(tmp_path / "r.wav")[0][:-256].min() == 0.25
