"""Python and `orchard render` share one renderer, and differ only where they are meant to."""
import signal
import sys

import numpy as np
import pytest

import support
from live import running, wait_for
from orchard import Patch
from support import LIBRARY, STEADY, csd, noise, write


@pytest.fixture
def delayed(tmp_path):
    """A patch with latency, whose document ends after 0.1 s."""
    patch = Patch(inputs=1, outputs=1)
    patch.add("note", csd(tmp_path / "steady.csd", STEADY, "i1 0 0.1 0.25"))
    patch.add("drive", "saturator")
    for source in "note.out", "input.out":
        patch.connect(source, "drive.in")
    patch.connect("drive.out", "output.in")
    patch.save("delayed.orchard")
    return patch


@pytest.mark.parametrize("input_frames, tail, frames", [
    (None, 0, 4800), (None, 0.01, 5280), (1, 0, 1), (1024, 0, 1024), (2048, 0.01, 2528),
    (9000, 0, 4800)])
def test_both_give_the_same_samples_and_length(tmp_path, delayed, input_frames, tail, frames):
    sound = None if input_frames is None else noise(input_frames)
    flags = [] if sound is None else ["-i", write(tmp_path / "in.wav", sound)]
    audio = delayed.render(input=sound, tail=tail)
    assert audio.shape == (frames, 1) and audio.any()
    np.testing.assert_array_equal(
        audio, support.render(tmp_path, "delayed.orchard", "--tail", tail, *flags))


def test_seconds_are_a_length_in_python_and_a_limit_on_the_command_line(tmp_path, delayed):
    audio = delayed.render(0.2, tail=0.05)
    limited = support.render(tmp_path, "delayed.orchard", "--seconds", 0.2, "--tail", 0.05)
    assert (len(audio), len(limited)) == (12000, 7200)
    np.testing.assert_array_equal(audio[:7200], limited)


def test_an_input_need_not_be_contiguous_or_hold_any_frames():
    patch = Patch(inputs=2)
    patch.connect("input.out", "output.in")
    sound = np.asfortranarray(noise(3000, 2).astype(np.float32))[::-2]
    np.testing.assert_array_equal(patch.render(input=sound), sound)
    assert patch.render(input=sound[:0]).shape == (0, 2)


def test_ctrl_c_ends_a_long_render(tmp_path):
    script = ("import orchard, sys; patch = orchard.Patch(sys.argv[1]); "
              "patch.add('talk', sys.argv[2]); patch.render(1e6)")
    talk = csd(tmp_path / "talk.csd", 'instr 1\nprints "rendering\\n"\nendin', "i1 0.1 1")
    with running(tmp_path / "log", sys.executable, "-u", "-c", script, LIBRARY / "wind.csd",
                 talk) as child:
        wait_for(lambda: "rendering" in (tmp_path / "log").read_text())
        child.send_signal(signal.SIGINT)
        assert child.wait(10) == -signal.SIGINT
    assert (tmp_path / "log").read_text().endswith("KeyboardInterrupt\n")
