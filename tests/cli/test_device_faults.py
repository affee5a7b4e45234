"""A real JACK server that goes away and comes back."""
import os
import signal

import numpy as np
import pytest

from live import connect, interrupt, jack_server, playing, record_jack, running, wait_for
from studio import studio, tone  # noqa: F401
from support import SYNTH, THROUGH, csd, pitch, read, roughness, run


def waits_for(log, words, times=1):
    wait_for(lambda: log.read_text().count(words) >= times)


def heard(folder):
    return record_jack(folder, "orchard:outport 0", 1)


def hears(folder, hertz):
    wait_for(lambda: pitch(heard(folder), 44100) == pytest.approx(hertz, abs=3))


def keyboard(folder, key, name="keys"):
    """Holds one key nearly all the time."""
    return running(folder / "keys.log", "jack_midiseq", name, 44100, 0, key, 44000)


@pytest.mark.parametrize("number, block", [(signal.SIGTERM, 512), (signal.SIGKILL, 128)])
def test_play_carries_on_and_its_recording_has_no_gap(tmp_path, jack, number, block):
    log = tmp_path / "log"
    with playing(tmp_path, tone(tmp_path / "a.csd", 441), "--audio", "jack",
                 "--record", tmp_path / "r.wav") as child:
        jack.send_signal(number)
        jack.wait()
        waits_for(log, "the audio device jack:system has gone")
        with jack_server(tmp_path, rate=48000):
            waits_for(log, "it runs at 48000 Hz, and the sound needs 44100")
        with jack_server(tmp_path, block=block):
            waits_for(log, "jack:system is back")
            assert "orchard:outport 0" in run("jack_lsp", "-c", "system:playback_1").stdout
            sound = heard(tmp_path)[4096:]
            assert pitch(sound, 44100) == pytest.approx(441, abs=2) and roughness(sound) < 1e-4
        waits_for(log, "has gone", 2)
        interrupt(child)
    recorded = read(tmp_path / "r.wav")[0][:-512, 0]
    expected = 0.2 * np.sin(2 * np.pi * np.arange(len(recorded)) / 100)
    assert np.allclose(recorded, expected, atol=1e-4)


def test_the_server_may_go_in_the_middle_of_a_block(tmp_path, jack):
    """It takes longer than real time, so JACK's thread is inside it when that is cancelled."""
    slow = "instr 1\nkturn = 0\nwhile kturn < 200000 do\nkturn += 1\nod\nout a(0.1)\nendin"
    with playing(tmp_path, csd(tmp_path / "a.csd", slow, "i1 0 z"), "--audio", "jack") as child:
        jack.kill()
        jack.wait()
        wait_for(lambda: child.poll() is not None or "has gone" in (tmp_path / "log").read_text())
        assert child.poll() is None, (tmp_path / "log").read_text()
        interrupt(child)


def test_input_goes_through_after_the_server_changes_its_block_size(tmp_path):
    source = csd(tmp_path / "a.csd", THROUGH, "i1 0 z")
    # RtAudio drops out of the graph, and a server that waits would stall on that.
    with jack_server(tmp_path, waits=False), playing(tmp_path, source, "--audio", "jack") as child:
        run("jack_bufsize", 1024)
        waits_for(tmp_path / "log", "is back")
        with running(tmp_path / "metro.log", "jack_metro", "-b", 600, "-f", 900, "-D", 90):
            connect("metro:600_bpm", "orchard:inport 0")
            assert pitch(heard(tmp_path), 44100) == pytest.approx(900, abs=15)
        interrupt(child)


def test_midi_ports_come_back_and_a_keyboard_that_goes_leaves_no_note(tmp_path, jack):
    log = tmp_path / "log"
    trill = "\ninstr 2\nmidion 1, 60 + int(times:k() * 4) % 2, 99\nendin"
    source = csd(tmp_path / "a.csd", SYNTH + trill, "i2 0 z")
    with keyboard(tmp_path, 69) as keys, running(tmp_path / "dump", "jack_midi_dump") as dump:
        wait_for(lambda: {"keys:out", "midi-monitor:input"} <= set(run("jack_lsp").stdout.split()))
        with playing(tmp_path, source, "--audio", "jack", "--midi-in", "keys:out",
                     "--midi-out", "midi-monitor") as child:
            hears(tmp_path, 440)
            keys.terminate()
            waits_for(log, "the MIDI port 'keys:out' has gone")
            wait_for(lambda: not heard(tmp_path).any())
            with keyboard(tmp_path, 81) as keys:
                waits_for(log, "the MIDI port 'keys:out' is back")
                hears(tmp_path, 880)
                for program in jack, keys, dump:
                    program.kill()
                    program.wait()
            waits_for(log, "jack:system has gone")
            with (jack_server(tmp_path), keyboard(tmp_path, 57),
                  running(tmp_path / "dump", "stdbuf", "-oL", "jack_midi_dump")):
                waits_for(log, "'keys:out' is back", 2)
                hears(tmp_path, 220)
                waits_for(tmp_path / "dump", "90 3c 63")
                interrupt(child)


def test_the_studio_says_so_goes_on_editing_and_is_heard_again(studio, jack):  # noqa: F811
    studio.environment["JACK_DEFAULT_SERVER"] = os.environ["JACK_DEFAULT_SERVER"]
    tone(studio.folder / "a.csd", 440)
    csd(studio.folder / "b.csd", SYNTH, "f0 z")
    page = studio.start("a.csd", audio="jack")
    jack.terminate()
    jack.wait()
    page.next("log", lambda log: "jack:system has gone" in log["cause"])
    page.do("add", node="echo", type="delay")
    page.do("open", file="b.csd", discard=True)
    assert page.state["audio"]["device"] == "jack:system (gone)" and "has gone" in studio.said
    with jack_server(studio.outside):
        page.next("state", lambda state: state["audio"]["device"] == "jack:system")
        with keyboard(studio.outside, 81):
            connect("keys:out", "orchard-midi-in:midi-in")
            hears(studio.outside, 880)
        studio.stop()
