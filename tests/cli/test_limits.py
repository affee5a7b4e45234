"""Input past a limit is refused by name, with little memory and little of the processor's time."""
import json
import resource
from pathlib import Path

import pytest

from studio import play_tone, studio  # noqa: F401
from support import BUILD, STEADY, csd, events, orchard, pitch, succeed

MIB = 1 << 20
pytestmark = pytest.mark.skipif(
    "ORCHARD_SANITIZE:STRING=\n" not in (BUILD / "CMakeCache.txt").read_text(),
    reason="a sanitizer needs terabytes of addresses")


def capped(folder, source, *flags):
    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (1024 * MIB, 1024 * MIB))
        resource.setrlimit(resource.RLIMIT_CPU, (60, 60))
    return orchard("render", source, "-o", folder / "out.wav", "--seconds", 0.01, "--threads", 1,
                   *flags, preexec_fn=cap)


def refused(words, folder, source, *flags):
    done = capped(folder, source, *flags)
    assert done.returncode == 1 and words in done.stderr, done.stderr[:1000]
    assert not (folder / "out.wav").exists()


def saved(path, text):
    path.write_text(text)
    return path


def patch(path, nodes, **keys):
    return saved(path, json.dumps({"orchard": 1, "nodes": nodes, **keys}))


def copies(count, **node):
    return {f"n{i}": node for i in range(count)}


def tower(folder, levels, width, nodes, **keys):
    """Each patch holds the one below `width` times, and spells its path another way each time."""
    path = patch(folder / "0.orchard", nodes, **keys)
    for level in range(1, levels + 1):
        path = patch(folder / f"{level}.orchard", {
            f"n{i}": {"type": "patch", "file": "./" * i + path.name} for i in range(width)})
    return path


@pytest.fixture
def steady(tmp_path):
    return csd(tmp_path / "steady.csd", STEADY, "i1 0 1")


def test_large_real_work_fits_under_the_same_cap(tmp_path, steady):
    succeed(capped(tmp_path, tower(tmp_path, 3, 10, {"g": {"type": "gain"}})))
    succeed(capped(tmp_path, tower(tmp_path, 30, 1, {"d": {"type": "csd", "file": steady.name}})))
    succeed(capped(tmp_path, csd(tmp_path / "a.csd", STEADY, "{ 100000 N\ni 1 $N 1 0.5\n}")))


@pytest.mark.parametrize("name, flag, size", [("a.csd", None, 256), ("a.orchard", None, 32),
                                              ("a.jsonl", "--events", 256),
                                              ("a.mid", "--midi", 256)])
@pytest.mark.parametrize("is_endless", [False, True])
def test_file_size(tmp_path, steady, name, flag, size, is_endless):
    path = tmp_path / name
    if is_endless:
        path.symlink_to("/dev/zero")
    else:
        with path.open("wb") as file:
            file.truncate(size * MIB + 1)
    refused(f"{name}: it is larger than {size} MiB", tmp_path,
            *([steady, flag, path] if flag else [path]))


def test_lines_and_events(tmp_path, steady):
    refused("more than 8000000 lines", tmp_path, saved(tmp_path / "a.csd", "\n" * 8000001))
    refused("more than 2000000 events", tmp_path, steady,
            "--events", saved(tmp_path / "a.jsonl", "{}\n" * 2000001))
    track = b"\0\xc0\0" + b"\0\0" * 2000001
    (tmp_path / "a.mid").write_bytes(
        b"MThd\0\0\0\6\0\0\0\1\0\x60MTrk" + len(track).to_bytes(4, "big") + track)
    refused("more than 2000000 events", tmp_path, steady, "--midi", tmp_path / "a.mid")


DOUBLING = "".join(f"#define A{i + 1} #$A{i}. $A{i}. #\n" for i in range(40))


@pytest.mark.parametrize("orchestra, score, words", [
    ("#define A0 #" + "1 + " * 50 + "#\n" + DOUBLING + "i1 = $A40 1", "", "larger than 16 MiB"),
    (STEADY, "{ 100000 A\n{ 100000 B\ni 1 0 1" + " 0.12345" * 20 + "\n}\n}", "larger than 128 MiB"),
    ('#include "/dev/zero"', "", "/dev/zero is not an ordinary file"),
    ("nchnls = 257", "", "at most 256 channels"),
], ids=["macros", "loops", "device", "channels"])
def test_code(tmp_path, orchestra, score, words):
    refused(words, tmp_path, csd(tmp_path / "a.csd", orchestra, score))


def test_macros_in_live_code(tmp_path, steady):
    code = "#define A0 #" + "1 + " * 50 + "#\n" + DOUBLING + "i1 = $A40 1"
    command = {"op": "compile", "node": "main", "text": code}
    refused("larger than 16 MiB", tmp_path, steady,
            "--events", saved(tmp_path / "a.jsonl", json.dumps(command)))


def test_rates(tmp_path, steady):
    steady.write_text(steady.read_text().replace("48000", "1536001"))
    refused("steady.csd: sr is above 1536000", tmp_path, steady)


@pytest.mark.parametrize("levels, times, last, words", [
    (40, 2, "", "more than 10000 files"), (40, 2, ";" * MIB, "larger than 16 MiB"),
    (101, 1, "", "nested more than 100 deep")], ids=["count", "size", "depth"])
def test_includes(tmp_path, levels, times, last, words):
    saved(tmp_path / "0.inc", last)
    for level in range(levels):
        saved(tmp_path / f"{level + 1}.inc", f'#include "{level}.inc"\n' * times)
    refused(words, tmp_path, csd(tmp_path / "a.csd", f'#include "{levels}.inc"'))


@pytest.mark.parametrize("text, words", [
    ('<CsFile filename="a">\n</CsFile>\n' * 4097, "more than 4096 sections"),
    ("<CsLicence>\n" * 1000000 + "<CsScore>/*</CsScore>\n" * 100000, "more than 4096 sections"),
    ("<Cabbage>\n" + 'rslider widgetArray("a", 1024)\n' * 100000 + "</Cabbage>\n",
     "more than 16384 controls"),
    ("<Cabbage>\n#define A " + "a" * 60000 + "\n" + "$A\n" * 100000 + "</Cabbage>\n",
     "larger than 16 MiB"),
], ids=["embedded", "open", "controls", "macros"])
def test_sections(tmp_path, steady, text, words):
    refused(words, tmp_path, saved(steady, text + steady.read_text()))


@pytest.mark.parametrize("value, words", [
    ("[" * 1000000, "nested more than 100 deep"),
    ("]" * 1000 + "[" * 1000, "nested more than 100 deep"),
    ("[" + "[]," * 2000001 + "]", "more than 4000000 values")], ids=["deep", "unbalanced", "wide"])
def test_json(tmp_path, steady, value, words):
    text = '{"orchard": 1, "nodes": {}, "x": %s}' % value
    refused(words, tmp_path, saved(tmp_path / "a.orchard", text))
    refused(words, tmp_path, steady, "--events", saved(tmp_path / "a.jsonl", text))


def test_commands(tmp_path, steady):
    trigger = {"op": "trigger", "port": "play"}
    for command, words in [
            ({"op": "batch", "commands": [{"op": "batch", "commands": [trigger] * 1000}] * 251},
             "250000 commands at most"),
            ({"op": "score", "port": "score", "text": "i 1 0 1\n" * 2001}, "at most 16000 bytes"),
            ({"op": "add", "node": "n" * 257, "type": "gain"}, "256 bytes at most"),
            ({"op": "channels", "out": 257}, "from 0 to 256")]:
        refused(words, tmp_path, steady, "--events", events(tmp_path / "a.jsonl", command))


def test_nodes_in_one_patch(tmp_path):
    refused("more than 100000 nodes", tmp_path,
            patch(tmp_path / "a.orchard", copies(100001, type="gain")))


def test_inner_patches_that_multiply(tmp_path, steady):
    gain = {"g": {"type": "gain"}}
    refused("more than 100000 nodes", tmp_path, tower(tmp_path, 30, 3, gain))
    refused("more than 2048 Csound documents", tmp_path,
            tower(tmp_path, 12, 2, {"d": {"type": "csd", "file": steady.name}}))
    refused("more than 2048 Csound documents", tmp_path,
            tower(tmp_path, 11, 2, {"d": {"type": "bomb"}}))
    refused("more than 128 MiB of patches", tmp_path, tower(tmp_path, 8, 2, gain, notes="x" * MIB))
    wires = [[f"input.out:{i}", f"g.in:{j}"] for i in range(100) for j in range(100)]
    refused("more than 1000000 wires", tmp_path, tower(tmp_path, 7, 2, gain, connections=wires))
    refused("nested more than 32 deep", tmp_path, tower(tmp_path, 33, 1, gain))
    refused("includes itself", tmp_path,
            tower(tmp_path, 1, 50, {"top": {"type": "patch", "file": "./1.orchard"}}))


def test_pools_that_multiply(tmp_path, steady):
    patch(tmp_path / "three.orchard", copies(3, type="csd", file=steady.name))
    pool = {"type": "voices", "file": "three.orchard", "limit": 1024}
    refused("more than 2048 Csound documents", tmp_path, patch(tmp_path / "a.orchard", {"p": pool}))
    refused("more than 2048 Csound documents", tmp_path, steady, "--events",
            saved(tmp_path / "a.jsonl", json.dumps({"op": "add", "node": "p", **pool})))


def test_a_message_that_the_studio_has_no_room_for_costs_only_its_page(studio):  # noqa: F811
    page, other = play_tone(studio), studio.page()
    pages = int(Path(f"/proc/{studio.process.pid}/statm").read_text().split()[0])
    cap = pages * resource.getpagesize() + 256 * MIB
    resource.prlimit(studio.process.pid, resource.RLIMIT_AS, (cap, cap))
    # The head of a masked text frame, and none of its text.
    other.socket.sock.sendall(b"\x81\xff" + (1024 * MIB).to_bytes(8, "big") + b"mask")
    other.next("closed")
    assert pitch(page.listen()) == pytest.approx(440, abs=5)
