"""`render --plot`, by reading the picture's pixels back."""
import json
import os
import subprocess
import time

import numpy as np
import pytest
from PIL import Image

from support import LIBRARY, ORCHARD, noise, orchard, sine, succeed, write

LEFT, COLUMNS, ROWS, BOTTOM_MARGIN = 56, 720, 300, 30


class Plot:
    def __init__(self, path):
        self.pixels = np.asarray(Image.open(path).convert("RGB")).astype(int)
        self.bottom = len(self.pixels) - BOTTOM_MARGIN
        # Lowest row first. The key beside the spectrogram turns its colours into decibels.
        rows = self.pixels[self.bottom - ROWS:self.bottom][::-1].sum(2)
        self.decibels = np.interp(rows[:, LEFT:LEFT + COLUMNS], rows[:, LEFT + COLUMNS + 12],
                                  np.linspace(-100, 0, ROWS))
        self.waves = self.pixels[:self.bottom - ROWS - 20, LEFT:LEFT + COLUMNS]
        self.is_ink = self.pixels.min(2) > 150

    def ridge(self, column):
        levels = self.decibels[:, column]
        return np.nonzero(levels == levels.max())[0].mean() + 0.5

    def wave_heights(self, column):
        """Of each run of blue, from the top."""
        is_blue = self.waves[:, column, 2] - self.waves[:, column, 0] > 80
        return np.diff(np.nonzero(np.diff(is_blue, prepend=False))[0])[::2].tolist()


def row_of(hertz, rate=48000):
    return ROWS * np.log(hertz / 20) / np.log(rate / 2 / 20)


def wire(folder, channels):
    (folder / "wire.orchard").write_text(json.dumps({
        "orchard": 1, "channels": {"in": channels, "out": channels}, "nodes": {},
        "connections": [["input.out", "output.in"]]}))
    return folder / "wire.orchard"


def plot(folder, sound, *flags, rate=48000):
    succeed(orchard("render", wire(folder, 1 if sound.ndim == 1 else sound.shape[1]), "-i",
                    write(folder / "in.wav", sound, rate), "-o", folder / "out.wav",
                    "--plot", folder / "a.png", *flags))
    return Plot(folder / "a.png")


@pytest.mark.parametrize("hertz, decibels, rate", [
    (100, -6, 48000), (1000, -20, 48000), (15000, -60, 48000), (1000, -20, 8000),
    (50000, -40, 192000)])
def test_a_sines_ridge_has_the_height_of_its_pitch_and_the_colour_of_its_level(
        tmp_path, hertz, decibels, rate):
    tone = 10 ** (decibels / 20) * np.sin(2 * np.pi * hertz * np.arange(rate) / rate)
    picture = plot(tmp_path, tone, rate=rate)
    assert picture.ridge(360) == pytest.approx(row_of(hertz, rate), abs=1)
    assert picture.decibels[:, 360].max() == pytest.approx(decibels, abs=1.2)
    assert np.median(picture.decibels[:, 360]) < -99


def test_the_axes_have_labelled_ticks_in_the_right_places(tmp_path):
    picture = plot(tmp_path, sine(1000, 2.5))
    rows = np.nonzero(picture.is_ink[picture.bottom - ROWS:picture.bottom, LEFT - 3][::-1])[0]
    marked = [20, 50, 100, 200, 500, 1000, 2000, 5000, 10000, 20000]
    assert rows.tolist() == [int(row_of(hertz)) for hertz in marked]
    columns = np.nonzero(picture.is_ink[picture.bottom + 2, LEFT:LEFT + COLUMNS])[0]
    assert columns.tolist() == [0, 144, 288, 432, 576, 719]
    labels = [picture.is_ink[picture.bottom - row - 6:picture.bottom - row + 5, :LEFT - 6]
              for row in rows]
    labels += [picture.is_ink[picture.bottom + 8:, LEFT + x - 15:LEFT + x + 15] for x in columns]
    assert all(label.any() for label in labels)
    assert len({label.tobytes() for label in labels}) == len(labels)


@pytest.mark.parametrize("seconds", [1, 37])
def test_time_runs_evenly_and_a_click_is_never_missed(tmp_path, seconds):
    sound = np.concatenate([sine(500, seconds / 4), np.zeros(36000 * seconds)])
    sound[len(sound) * 6005 // 7200] = 0.5
    picture = plot(tmp_path, sound)
    tone = picture.decibels[int(row_of(500))]
    assert np.nonzero(tone > tone[90] - 6)[0].max() == pytest.approx(180, abs=2)
    click = picture.decibels[250, 300:]
    assert 300 + np.nonzero(click == click.max())[0].mean() == pytest.approx(600, abs=2)
    assert [x for x in range(200, COLUMNS) if picture.wave_heights(x) != [1]] == [600]


def test_each_channel_has_a_lane_and_opposite_ones_do_not_cancel(tmp_path):
    tone = sine(2000, 1, 0.5)
    picture = plot(tmp_path, np.stack([tone, -tone, tone / 2, 0 * tone], 1))
    assert picture.wave_heights(360) == pytest.approx([27, 27, 14, 1], abs=1)
    mean = 10 * np.log10((0.25 + 0.25 + 0.0625) / 4)
    assert picture.decibels[:, 360].max() == pytest.approx(mean, abs=1.2)


def test_many_channels_share_eight_lanes(tmp_path):
    sound = np.zeros((4800, 64))
    sound[:, 63] = sine(12000, 0.1, 0.5)
    assert plot(tmp_path, sound).wave_heights(360) == [1] * 7 + [21]


def test_only_what_is_over_full_scale_is_red(tmp_path):
    picture = plot(tmp_path, np.concatenate([sine(2000, 0.5, 0.99), sine(2000, 0.5, 1.5)]))
    is_red = (picture.waves[..., 0] - picture.waves[..., 2] > 100).any(0)
    assert not is_red[:355].any() and is_red[365:].all()


@pytest.mark.parametrize("sound", [np.zeros(0), np.full(1, 0.5), np.zeros(500),
                                   np.array([np.nan, np.inf, -1e30, 0.5] * 100)],
                         ids=["empty", "one-frame", "silent", "not-finite"])
def test_an_odd_sound_still_has_a_picture(tmp_path, sound):
    assert (plot(tmp_path, sound).decibels.max() > -99) == sound.any()


def test_neither_the_block_size_nor_the_plot_changes_anything(tmp_path):
    first = plot(tmp_path, noise(9000, 2), "--block", 37)
    assert np.array_equal(plot(tmp_path, noise(9000, 2), "--block", 4096).pixels, first.pixels)
    succeed(orchard("render", tmp_path / "wire.orchard", "-i", tmp_path / "in.wav", "-o",
                    tmp_path / "plain.wav"))
    assert (tmp_path / "plain.wav").read_bytes() == (tmp_path / "out.wav").read_bytes()


def test_memory_does_not_grow_with_the_length(tmp_path):
    def kilobytes(seconds):
        child = subprocess.Popen([ORCHARD, "render", wire(tmp_path, 1), "--rate", "8000", "--bits",
                                  "16", "--seconds", str(seconds), "-o", tmp_path / "a.flac",
                                  "--plot", tmp_path / "a.png"])
        most = 0
        # The child's own figure: the one from wait() starts at the size of this process.
        while os.waitid(os.P_PID, child.pid, os.WEXITED | os.WNOHANG | os.WNOWAIT) is None:
            with open(f"/proc/{child.pid}/status") as status:
                most = max([most, *(int(line.split()[1]) for line in status if "VmHWM" in line)])
            time.sleep(0.002)
        assert child.wait() == 0 and most > 0
        return most
    # The longer one's samples alone would take 19 MB.
    assert kilobytes(600) < kilobytes(60) + 6000


@pytest.mark.parametrize("name, cause", [
    ("a.jpg", "end its name with .png"), ("plot", "end its name with .png"),
    ("in.png", "the plot would replace one of the inputs"),
    ("link.png", "the plot would replace the sound"),
    ("nowhere/a.png", "cannot write it"), ("folder.png", "not a regular file")])
def test_a_bad_name_is_refused_before_anything_is_written(tmp_path, name, cause):
    write(tmp_path / "out.wav", noise(100))
    write(tmp_path / "in.wav", noise(200)).rename(tmp_path / "in.png")
    (tmp_path / "link.png").symlink_to("out.wav")
    (tmp_path / "folder.png").mkdir()
    before = {path: path.is_file() and path.read_bytes() for path in tmp_path.iterdir()}
    done = orchard("render", LIBRARY / "sweep.csd", "-i", tmp_path / "in.png", "-o",
                   tmp_path / "out.wav", "--plot", tmp_path / name)
    assert done.returncode in (1, 2) and f"{name}: " in done.stderr and cause in done.stderr
    assert {path: path.is_file() and path.read_bytes() for path in tmp_path.iterdir()} == before


def test_a_failed_render_leaves_the_old_picture(tmp_path):
    (tmp_path / "a.PNG").write_text("old")
    flags = "render", LIBRARY / "wind.csd", "-o", tmp_path / "a.wav", "--plot", tmp_path / "a.PNG"
    assert "needs --seconds" in orchard(*flags).stderr
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]
    succeed(orchard(*flags, "--seconds", 0.1))
    assert Image.open(tmp_path / "a.PNG").format == "PNG"
