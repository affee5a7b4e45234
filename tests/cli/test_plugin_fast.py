"""A plugin that is exported with --fast, in a real host."""
from plugins import assert_same, export, ffmpeg
from support import csd, noise, render, write
from test_fast import ROOM, assert_fast


def test_it_sounds_as_a_fast_render_does(tmp_path):
    effect = csd(tmp_path / "effect.csd", ROOM.format("inch(1)"), "i1 0 3600")
    sound = write(tmp_path / "in.wav", noise(9600))
    fast = render(tmp_path, effect, "-i", sound, "--fast")
    assert_fast(fast, render(tmp_path, effect, "-i", sound))
    path, _ = export(effect, "ladspa", tmp_path, "--fast")
    assert_same(ffmpeg(tmp_path, sound, f"ladspa=file={path}:plugin=effect"), fast, within=0)
