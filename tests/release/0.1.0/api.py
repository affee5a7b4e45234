"""A script written against the Python package of Orchard 0.1.0, which uses all that it offers."""
import json
import time
from pathlib import Path

import numpy as np
import pytest

import orchard
from orchard import (Error, Note, Patch, Pattern, Port, Signal, Signals, SoundWarning, Table,
                     control, devices, opcodes, play, render, wire)
from orchard.opcodes import diskin2, linsegr, madsr, pan2, poscil, sumarray, table, upsamp

pytestmark = pytest.mark.usefixtures("project")


@pytest.fixture
def release():
    return Path(__file__).resolve().parent


def at(audio, *times):
    return pytest.approx([float(audio[round(one * 48000), 0]) for one in times], abs=1e-5)


def until(condition):
    deadline = time.monotonic() + 30
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def steady():
    """The document gives its `level`, which starts at 0.25."""
    patch = Patch(outputs=1)
    patch.add(node="dc", type="steady.csd")
    patch.connect(source="dc.out", target="output.in")
    return patch


def test_names():
    assert set(orchard.__all__) >= {
        "Error", "Note", "Patch", "Pattern", "Port", "Signal", "Signals", "SoundWarning", "Table",
        "control", "devices", "opcodes", "play", "render", "wire"}
    assert orchard.__version__.count(".") == 2
    assert isinstance(devices(), list)
    assert "moogladder" in dir(opcodes) and "vco2" in opcodes.__all__
    assert "int" in dir(opcodes) and "int" not in opcodes.__all__


def test_ports_and_options():
    patch = Patch(source=None, inputs=1, outputs=3, sample_rate=44100, threads=2,
                  allow_system=False, fast=True)
    patch.add("echo", "delay", set={"time": 0.5}, max_seconds=2)
    port = patch.ports["echo.time"]
    assert isinstance(port, Port)
    assert (port.type, port.is_input, port.is_output, port.value, port.min, port.max, port.unit) \
        == ("control", True, False, 0.5, 0.001, 2, "s")
    assert patch.ports["echo.out"].channels == 2
    patch.expose(name="time", port="echo.time")
    patch["time"] = 1
    assert patch["echo.time"] == 1 and next(iter(patch.ports)) == "time"
    patch.expose("time", None)
    assert "time" not in patch.ports
    assert patch.sample_rate == 44100 and patch.render(seconds=0.1).shape == (4410, 3)
    assert Patch().sample_rate == 48000 and Patch().render(0.1).shape == (4800, 2)


def test_trust():
    with pytest.raises(Error, match="system"):
        Patch("trusting.csd")
    assert "main.out" in Patch("trusting.csd", allow_system=True).ports


def test_how_a_render_ends():
    audio = render(source="short.csd")
    assert audio.dtype == np.float32 and audio.shape == (4800, 1)
    assert len(render(Path("short.csd"), 0.3)) == 14400
    assert len(Patch("short.csd").render(tail=0.05)) == 7200
    assert len(Patch("short.csd").render(0.05, tail=0.02)) == 3360
    with pytest.raises(Error):
        render("steady.csd")


def test_input():
    sound = np.linspace(-0.5, 0.5, 1000)
    effect = Patch(inputs=1, outputs=1)
    effect.schedule(wire(address="input.out", rate="a") * control(name="by", value=2, min=0, max=4))
    assert (effect.ports["by"].min, effect.ports["by"].max) == (0, 4)
    assert effect.render(input=sound)[:, 0] == pytest.approx(2 * sound, abs=1e-6)
    assert len(effect.render(None, sound[:, None], tail=0.01)) == 1480
    audio = render(source="tagged.csd", seconds=0.01, input=sound)
    assert audio[:, 0] == pytest.approx(sound[:480] / 2, abs=1e-6)


def test_signals():
    two = upsamp(2)
    assert isinstance(two, Signal)
    for signal, value in [(two + 1, 3), (1 - two, -1), (two * two, 4), (1 / two, 0.5), (-two, -2),
                          (two ** 3, 8), (7 % two, 1), (abs(1 - two), 1), (sum([two, two]), 4),
                          (sumarray([1, 2, 3], rate="k"), 6),
                          (opcodes.fillarray(4, 5)[1] * two, 10),
                          (table(two, Table(-2, [5, 6, 7, 8])), 7),
                          (table(two, Table(-7, 0, 4, 8, size=4)), 4)]:
        assert [value] == at(render(signal, 0.01), 0.005)
    pair = pan2(two, 0.25, 2)
    assert isinstance(pair, Signals) and isinstance(pair, tuple)
    assert render((pair * 2 + 1 - 2) / 4, 0.01)[-1] == pytest.approx([0.5, 0])
    assert render(diskin2(Path("ramp.wav"), outputs=1), 0.01).any()
    sine = render(poscil(0.5, 1000, Table(10, 1)), 0.01)[:, 0]
    assert sine == pytest.approx(0.5 * np.sin(2 * np.pi * np.arange(480) / 48), abs=1e-4)


def test_notes():
    patch, envelope = Patch(), madsr(0.001, 0, 1, 0.1)
    note = patch.schedule(sound=envelope, at=0.1, seconds=0.2, to="output.in")
    assert isinstance(note, Note) and note[envelope] in patch.ports
    audio = patch.render()
    assert [0, 1] == at(audio, 0.09, 0.2) and 0.4 <= len(audio) / 48000 < 0.42
    note.remove()
    patch.schedule(linsegr(1, 1, 1, 0.01, 0)).release(at=0.1)
    assert [1, 0] == at(patch.render(0.3), 0.05, 0.2)


def test_timed_commands():
    patch = steady()
    patch.set(port="dc.level", value=0.75, ramp=0.1, at=0.1)
    patch.disconnect(source="dc.out", target="output.in", at=0.3)
    with patch.batch(at=0.4):
        patch.add("half", "gain", at=0.4, set={"gain": 0.5})
        patch.connect("dc.out", "half.in", at=0.4)
        patch.connect("half.out", "output.in")
    patch.trigger(port="dc.stop", at=0.5)
    patch.command(command={"op": "trigger", "port": "dc.play", "at": 0.6})
    patch.remove(node="half", at=0.7)
    audio = patch.render(0.8)
    assert [0.25, 0.75, 0, 0.375] == at(audio, 0.05, 0.25, 0.35, 0.45)
    assert [0, 0.375, 0] == at(audio, 0.55, 0.65, 0.75)
    assert audio[7200, 0] == pytest.approx(0.5, abs=0.01)

    patch.save(path="saved.orchard", events="saved.jsonl")
    again = Patch("saved.orchard")
    for line in Path("saved.jsonl").read_text().splitlines():
        again.command(json.loads(line))
    assert (again.render(0.8) == audio).all()
    with pytest.warns(SoundWarning):
        patch.save("other.orchard")


def test_events_and_undo(capsys):
    patch = steady()
    patch.set("dc.word", "hello")
    patch.score(port="dc.score", text="i 3 0 0.01", at=0.01)
    patch.midi(port="dc.midi", data=[0x90, 61, 100], at=0.02)
    patch.render(0.1)
    assert capsys.readouterr().out.split() == ["word", "hello", "key", "61"]
    patch["dc.level"] = 1
    patch.command({"op": "undo"})
    assert patch["dc.level"] == 0.25
    patch.command({"op": "redo"})
    assert patch["dc.level"] == 1


def test_patterns(capsys):
    def keys(seconds):
        patch.render(seconds)
        return [int(word) for word in capsys.readouterr().out.split()[1::2]]

    patch = steady()
    bass = patch.pattern(name="bass", rhythm="x.", p4=[36, 43, 48])
    patch["transport.tempo"] = 600
    assert isinstance(bass, Pattern) and keys(0.19) == [36, 43, 48, 36]
    bass.p4 = {36: 40, 40: {41: 1}, 41: [36]}
    assert keys(0.19) == [36, 40, 41, 36]
    bass.p4 = {50, 60}
    assert set(keys(1)) == {50, 60}
    assert bass(rhythm=[0.5, -0.5], p4=[1, 2, 3], quantize="beat", seed=2) is bass
    bass.hold(field="p4", at=0.15)
    bass.stop(at=0.35)
    bass(at=0.42, p4=9)
    bass.play(at=0.55)
    assert keys(0.69) == [1, 2, 2, 2, 9]


def test_playing():
    patch, signal = Patch(), upsamp(control("level", 0.5))
    note = patch.schedule(signal)
    assert (patch.is_playing, patch.time, patch.dropouts) == (False, 0, 0)
    with patch.play(seconds=None, device="none", record=True) as playing:
        assert playing is patch and patch.is_playing
        until(lambda: patch.time > 0.1)
        patch["level"] = 0.25
        until(lambda: list(patch.probe(port=note[signal])[-1:]) == [0.25])
        assert patch["level"] == 0.25
        until(lambda: (patch.recording[0] == 0.25).any())
    audio, rate = patch.recording
    assert not patch.is_playing and rate == 48000 and audio.shape[1] == 2
    assert [0.5] == at(audio, 0.05)

    patch.play(0.1, device="none", record=True).wait()
    assert not patch.is_playing and 0.1 <= len(patch.recording[0]) / 48000 < 0.5
    short = play(source="steady.csd", seconds=60, device="none")
    assert isinstance(short, Patch) and short.is_playing
    short.stop()
    assert not short.is_playing


def test_errors():
    assert issubclass(Error, Exception) and issubclass(SoundWarning, UserWarning)
    with pytest.raises(Error, match=r"broken\.csd:4: "):
        Patch("broken.csd")
    patch = steady()
    with pytest.raises(Error), patch.batch():
        patch.add("echo", "delay")
        patch.connect("echo.out", "nowhere.in")
    assert "echo.out" not in patch.ports
    for kind, wrong in [(Error, lambda: Patch("missing.csd")), (Error, lambda: patch["dc.none"]),
                        (Error, lambda: render("failing.csd")), (Error, lambda: patch.recording),
                        (Error, lambda: patch.probe("dc.out")), (Error, lambda: opcodes.delayr(1)),
                        (TypeError, lambda: poscil("a", "b")), (TypeError, lambda: Patch(1)),
                        (AttributeError, lambda: opcodes.no_such_opcode),
                        (ValueError, lambda: patch.save("a.txt")),
                        (ValueError, lambda: patch.render(-1))]:
        with pytest.raises(kind):
            wrong()
