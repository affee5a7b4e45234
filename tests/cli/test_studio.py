"""The studio's server, as its pages use it. The page itself is tested in hosts/studio/web."""
import json
import re
import threading

import numpy as np
import pytest

from live import record_jack, wait_for
from studio import NOTE_ON, play_tone, tone
from support import (LIBRARY, amplitude, csd, fine_pitch, pitch, read, rms, roughness, run, sine,
                     succeed, write)

pytest_plugins = ["studio"]


def wire(source, destination):
    return {"from": source, "to": destination}


def test_the_starter_plays_a_note_and_ends_it_when_its_page_goes(studio):
    page = studio.start()
    assert re.fullmatch(r"http://127\.0\.0\.1:\d+/\?token=[0-9a-f]{32}", studio.url)
    assert page.state["audio"] == {"device": "browser", "rate": 48000, "channels": 2,
                                   "streamed": True}
    assert not page.state["modified"] and rms(page.listen()) == 0
    page.do("set", port="echo.mix", value=0)
    player = studio.page()
    player.do("midi", bytes=NOTE_ON)
    assert fine_pitch(page.listen()) == pytest.approx(440, abs=5)
    player.socket.shutdown()
    page.next("meters", lambda meters: meters["peak"] < 1e-5)


def test_pages_edit_one_patch_and_share_its_undo(studio):
    one = studio.start()
    other = studio.page()
    first = one.patch
    one.do("add", node="<b>", type="noise", view={"x": 1})
    other.do("connect", **wire("<b>.out", "output.in"))
    assert other.patch["nodes"]["<b>"] == {"type": "noise", "view": {"x": 1}}
    assert rms(one.listen()) > 0.01 and ["<b>.out", "output.in"] in one.patch["connections"]
    assert "cycle" in one.refusal("connect", **wire("echo.out", "filter.in"))["cause"]
    assert "connect" in one.refusal("conect")["hint"]

    for cutoff in 500, 600, 700:
        one.do("set", port="filter.cutoff", value=cutoff, gesture="turn")
    assert list(one.state["nodes"]) == ["filter"]
    other.do("undo")
    assert other.value("filter", "cutoff") == 2400
    other.do("watch", nodes=["filter"])
    other.next("meters", lambda meters: meters["nodes"]["filter"]["values"] == {})
    other.do("undo")
    other.do("undo")
    assert other.patch == first and "<b>" not in other.nodes
    assert not other.state["modified"] and not other.state["canUndo"]
    assert "nothing" in other.refusal("undo")["cause"]
    other.do("redo")
    assert "<b>" in other.nodes and other.state["canRedo"]


def test_meters_and_a_knob_that_is_still_turning(studio):
    page = studio.start()
    page.do("watch", nodes=["synth", "filter"], scopes=["scope"])
    page.do("midi", port="synth.midi", bytes=NOTE_ON)
    page.do("set", port="filter.cutoff", value=900, live=True)
    page.listen()
    nodes = page.next("meters")["nodes"]
    assert set(nodes) == {"synth", "filter", "scope"}
    assert nodes["filter"]["values"] == {"cutoff": 900} and not page.state["modified"]
    assert nodes["synth"]["load"] > 0 and min(nodes["synth"]["peaks"]) > 0.01
    assert fine_pitch(np.array(nodes["scope"]["scope"][0])) == pytest.approx(440, abs=10)
    assert "only a set" in page.refusal("remove", node="echo", live=True)["cause"]


def test_the_palette_describes_every_type(studio):
    page = studio.start()
    types = {one["name"]: one for one in page.do("palette")["types"]}
    kinds = [types[name]["kind"] for name in ("synth", "wind", "csd")]
    assert kinds == ["device", "library", "core"]
    assert [name for name, one in types.items() if not one["about"]] == []
    assert any(one["name"] == "moogladder" for one in page.do("opcodes")["opcodes"])


def test_bad_code_never_reaches_the_sound_and_good_code_leaves_no_gap(studio):
    page = play_tone(studio)
    before = page.do("read", file=page.nodes["main"]["file"])["text"]

    def code(*arguments):
        return {"file": "tone.csd", "overwrite": True,
                "text": tone(studio.outside / "new.csd", *arguments).read_text()}

    page.listen()
    page.sound = []
    page.do("listen", on=True)
    error = page.refusal("write", **code(440, "aout nonsense 1"))
    assert (error["file"], error["line"]) == ("tone.csd", 9)
    assert "in time" in page.refusal("write", **code(440, "again:\nigoto again"))["cause"]
    recursion = csd(studio.outside / "deep.csd", "opcode Deep, 0, 0\nDeep\nendop\ninstr 1\nDeep\n"
                    "endin", "i 1 0 1").read_text()
    assert "crashed" in page.refusal("write", **code(440) | {"text": recursion})["cause"]
    assert (studio.folder / "tone.csd").read_text() == before
    assert roughness(np.concatenate(page.sound)) < 1e-4

    page.do("write", **code(660))
    page.sound, heard = [], page.sound
    page.next("sound", lambda _: len(page.sound) > 20)
    heard = np.concatenate(heard + page.sound)[:, 0]
    assert min(rms(heard[i:i + 240]) for i in range(0, len(heard) - 240, 240)) > 0.02
    assert fine_pitch(page.listen()) == pytest.approx(660, abs=1)
    page.do("undo")
    assert fine_pitch(page.listen()) == pytest.approx(440, abs=1)
    assert [path.name for path in studio.folder.iterdir()] == ["tone.csd"]

    tone(studio.folder / "tone.csd", 550)
    assert "another program" in page.refusal("redo")["cause"]


def test_a_broken_node_shows_its_error_until_it_is_mended(studio):
    tone(studio.folder / "tone.csd", 440, "aout nonsense 1")
    page = studio.start("tone.csd")
    assert page.nodes["main"]["error"]["line"] == 9 and page.nodes["main"]["ports"] == []
    text = tone(studio.outside / "new.csd", 440, 'prints "mended\\n"').read_text()
    page.do("write", file="tone.csd", text=text, overwrite=True)
    assert "error" not in page.nodes["main"] and amplitude(page.listen(), 440) > 0.19
    assert any("mended" in line["cause"] for line in page.logs if line["level"] == "print")


def test_a_group_sounds_the_same_and_is_edited_inside(studio):
    page = play_tone(studio)
    page.do("batch", commands=[
        {"op": "add", "node": "a", "type": "pan", "view": {"x": 5}},
        {"op": "add", "node": "b", "type": "filter", "set": {"cutoff": 440}},
        {"op": "disconnect", **wire("main.out", "output.in")},
        {"op": "connect", **wire("main.out", "a.in")}, {"op": "connect", **wire("a.out", "b.in")},
        {"op": "connect", **wire("b.out:0", "output.in:0")},
        {"op": "expose", "name": "tone", "port": "b.cutoff"}])
    flat, level = page.patch, amplitude(page.listen(), 440)
    assert level > 0.05
    assert page.do("group", nodes=["a", "b"], node="rack") == {"file": "rack.orchard"}
    assert page.patch["connections"] == [["main.out", "rack.in"], ["rack.out:0", "output.in:0"]]
    assert page.patch["expose"] == {"tone": "rack.b-cutoff"}
    assert page.nodes["rack"]["patch"]["nodes"]["a"]["view"] == {"x": 5}
    assert amplitude(page.listen(), 440) == pytest.approx(level, rel=0.01)

    saved = (studio.folder / "rack.orchard").read_text()
    for bad in wire("a.out", "b.nothing"), wire("b.out", "a.in"):
        page.refusal("connect", inside="rack", **bad)
    assert (studio.folder / "rack.orchard").read_text() == saved
    page.do("set", inside="rack", port="b.cutoff", value=44)
    assert page.value("rack.b", "cutoff") == page.value("rack", "b-cutoff") == 44
    assert amplitude(page.listen(), 440) < level / 20
    page.do("undo")
    assert amplitude(page.listen(), 440) == pytest.approx(level, rel=0.01)

    page.do("set", port="tone", value=100)
    page.do("set", inside="rack", port="b.cutoff", value=440)
    assert page.patch["nodes"]["rack"]["set"] == {"b-cutoff": 440}
    page.do("group", inside="rack", nodes=["b"], node="deep")
    assert page.value("rack.deep.b", "cutoff") == 440
    assert amplitude(page.listen(), 440) == pytest.approx(level, rel=0.01)
    for _ in range(4):
        page.do("undo")
    assert page.patch == flat and "rack.b" not in page.nodes


def test_a_library_sound_is_edited_as_a_copy(studio):
    page = studio.start()
    page.do("add", node="air", type="wind")
    page.do("add", node="lead", type="supersaw")
    assert page.nodes["air"]["readOnly"]
    text = page.do("read", file=page.nodes["air"]["file"])["text"]
    assert text == (LIBRARY / "wind.csd").read_text()
    page.refusal("write", file="library:wind.csd", text=text, overwrite=True)
    assert "copy" in page.refusal("remove", inside="lead", node="echo")["hint"]
    assert page.do("copy", node="air") == {"file": "wind.csd"}
    page.do("copy", node="lead")
    page.do("remove", inside="lead", node="echo")
    assert "lead.echo" not in page.nodes and "readOnly" not in page.nodes["air"]


def test_tables_and_waveforms(studio):
    page = play_tone(studio)
    assert page.do("table", node="main", number=1) == {"size": 8, "values": list(range(8))}
    page.do("write-table", node="main", number=1, values=[1, -9])
    assert page.do("table", node="main", number=1, points=2)["values"] == [-9, 7]
    page.refusal("table", node="main", number=2)
    write(studio.folder / "two.wav", np.r_[sine(100, 1, 0.5), sine(100, 1, 0.25)])
    assert page.do("waveform", file="two.wav", points=2) == {
        "seconds": 2, "rate": 48000, "channels": [{"min": [-0.5, -0.25], "max": [0.5, 0.25]}]}
    page.refusal("waveform", file="tone.csd")


def test_save_and_open_ask_before_anything_is_lost(studio):
    page = play_tone(studio)
    assert "no name" in page.refusal("save")["cause"]
    page.do("save", file="a.orchard")
    page.do("save", file="songs/b.orchard")
    saved = json.loads((studio.folder / "songs/b.orchard").read_text())
    assert saved["nodes"]["main"]["file"] == "../tone.csd"
    assert page.refusal("save", file="a.orchard")["code"] == "exists"
    page.do("remove", node="main")
    page.do("undo")
    assert amplitude(page.listen(), 440) > 0.19
    page.do("remove", node="main")
    assert page.refusal("open", file="a.orchard")["code"] == "unsaved"
    assert page.refusal("new")["code"] == "unsaved"
    (studio.folder / "bad.orchard").write_text('{"orchard": 1,\n"nodes": }')
    assert page.refusal("open", file="bad.orchard", discard=True)["line"] == 2
    (studio.folder / "loop.orchard").write_text(
        '{"orchard": 1, "nodes": {"me": {"type": "patch", "file": "loop.orchard"}}}')
    assert "itself" in page.refusal("open", file="loop.orchard", discard=True)["cause"]
    assert page.state["file"] == "songs/b.orchard" and page.state["modified"]
    page.do("open", file="a.orchard", discard=True)
    assert page.state["file"] == "a.orchard" and amplitude(page.listen(), 440) > 0.19
    page.do("new")
    assert set(page.nodes) == {"input", "output"} and page.state["file"] is None
    assert page.do("list", folder="songs")["entries"] == [
        {"name": "b.orchard", "path": "songs/b.orchard", "kind": "patch"}]
    assert list(studio.folder.rglob(".*")) == []


def test_unsaved_work_comes_back_after_a_kill(studio):
    page = studio.start()
    page.do("add", node="hiss", type="noise")
    studio.kill()
    page = studio.start()
    assert "hiss" in page.nodes and page.state["recovered"] and page.state["file"] is None
    page.do("save", file="song.orchard")
    page.do("connect", **wire("hiss.out", "output.in"))
    page.do("record", file="take.wav")
    page.listen(0.5)
    studio.kill()
    assert rms(read(studio.folder / "take.wav")[0]) > 0.01
    page = studio.start()
    assert page.state["file"] == "song.orchard" and page.state["modified"]
    assert rms(page.listen()) > 0.01
    page.do("revert")
    assert rms(page.listen()) == 0 and list(studio.folder.glob(".*")) == []
    studio.kill()

    (studio.folder / ".song.autosave.orchard").write_text("{ half")
    page = studio.start("song.orchard")
    assert "hiss" in page.nodes and not page.state["recovered"]
    assert (studio.folder / "unsaved.orchard").read_text() == "{ half"


def test_one_untitled_patch_does_not_replace_the_autosave_of_another(studio):
    studio.start().do("add", node="hiss", type="noise")
    studio.stop()
    play_tone(studio).do("remove", node="main")
    assert "hiss" in json.loads((studio.folder / "unsaved.orchard").read_text())["nodes"]


def test_what_the_engine_changes_by_itself_reaches_the_pages(studio):
    page = studio.start()
    other = studio.page()
    page.do("learn", port="filter.cutoff")
    page.do("midi", bytes=[176, 21, 64])
    other.next("state", lambda state: state["patch"].get("map", [{}])[0].get("cc") == 21)

    page.do("configure", options={"cues": [{"name": "one", "commands": [
        {"op": "set", "port": "echo.mix", "value": 0.75},
        {"op": "add", "node": "hiss", "type": "noise"}]}]})
    other.do("watch", nodes=["cues", "echo"])
    page.do("trigger", port="cues.go")
    other.next("state", lambda _: "hiss" in other.nodes)
    other.next("meters", lambda meters: meters["nodes"]["echo"]["values"] == {"mix": 0.75})

    # An undo reloads the patch, and the performance must stay where it is.
    page.do("set", port="filter.q", value=3)
    page.do("undo")
    other.listen()
    assert other.next("meters")["nodes"]["cues"]["values"]["current"] == 1
    assert "hiss" in other.nodes


def test_it_plays_on_a_device(studio, monkeypatch, request):
    # A server of its own, since other tests run beside this one.
    monkeypatch.setenv("JACK_DEFAULT_SERVER", "orchard-studio")
    studio.environment |= {"JACK_DEFAULT_SERVER": "orchard-studio"}
    request.getfixturevalue("jack")
    page = studio.start(audio="jack")
    assert not page.state["audio"]["streamed"] and page.state["audio"]["rate"] == 44100
    page.do("new", starter=True)
    page.do("midi", bytes=NOTE_ON)
    ports = run("jack_lsp", "-c", "system:playback_1").stdout.split("\n")
    heard = record_jack(studio.outside, ports[1].strip(), 1)
    assert pitch(heard, 44100) == pytest.approx(440, abs=5)
    studio.stop()


def test_record_render_and_export(studio):
    page = play_tone(studio)
    page.listen()
    page.do("record", file="take.wav")
    assert page.state["recording"] == "take.wav"
    assert "recording" in page.refusal("new")["cause"]
    page.listen()
    seconds = page.do("stop-recording")["seconds"]
    take = read(studio.folder / "take.wav")[0]
    assert len(take) == round(seconds * 48000) and amplitude(take[:, 0], 440) > 0.19
    assert page.refusal("render", file="take.wav", seconds=1)["code"] == "exists"
    page.do("render", file="take.wav", seconds=0.5, overwrite=True)
    assert np.allclose(read(studio.folder / "take.wav")[0][:, 0], sine(440, 0.5), atol=1e-4)

    assert page.refusal("export", format="lv2")["code"] == "unsaved"
    page.do("save", file="drone.orchard")
    bundle = studio.folder / page.do("export", format="lv2")["file"]
    listed = run("lv2ls", env=studio.environment | {"LV2_PATH": str(bundle.parent)})
    assert "drone" in succeed(listed).stdout

    page.do("record", file="last.wav")
    page.listen()
    studio.stop()
    assert amplitude(read(studio.folder / "last.wav")[0][:, 0], 440) > 0.15


def test_pages_see_each_other_come_and_go(studio):
    one = studio.start()
    one.do("presence", data={"head": [0, 1.6, 0]})
    other = studio.page()
    assert other.next("presence") == {"type": "presence", "peer": one.peer,
                                      "data": {"head": [0, 1.6, 0]}}
    assert "4 KiB" in one.refusal("presence", data="x" * 5000)["cause"]
    one.socket.close()
    assert other.next("presence")["data"] is None and one.peers == {}


def test_a_page_that_stops_reading_disturbs_nothing(studio):
    page = play_tone(studio)
    (studio.folder / "long.csd").write_text("; words\n" * 120000)
    page.listen()
    page.sound = []
    page.do("listen", on=True)
    slow = studio.page()
    slow.do("presence", data=1)
    slow.do("listen", on=True)
    asking = threading.Thread(target=lambda: [
        slow.socket.send('{"id": 0, "op": "read", "file": "long.csd"}') for _ in range(60)])
    asking.start()
    page.next("presence", lambda message: message["data"] is None)
    asking.join()
    page.do("add", node="later", type="gain")
    page.next("sound")
    heard = np.concatenate(page.sound)
    assert roughness(heard) < 1e-4 and rms(heard) > 0.14
    slow.socket.shutdown()
    assert studio.page().nodes == page.nodes


def test_the_browser_is_sent_to_the_page_without_the_token_on_a_command_line(studio):
    opener = studio.outside / "xdg-open"
    opener.write_text(f'#!/bin/sh\ncd {studio.outside}\n(echo "$@"; cat "$1") >part\nmv part seen')
    opener.chmod(0o755)
    studio.environment["PATH"] = f"{studio.outside}:{studio.environment['PATH']}"
    assert not studio.start(audio="none", flags=()).state["audio"]["streamed"]
    wait_for((studio.outside / "seen").exists)
    words, page = (studio.outside / "seen").read_text().split("\n", 1)
    assert studio.query not in words and studio.url in page
