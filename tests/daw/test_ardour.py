"""LV2 and VST3 plugins in Ardour, against `orchard render`. `make daw` runs it."""
import sys
import time
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

sys.path.insert(0, str(Path(__file__).parents[1] / "cli"))
from plugins import SET_FLAGS, SETTINGS, assert_same, effect, export, with_env  # noqa: E402
from support import noise, read, render, run, succeed, write  # noqa: E402

FRAMES = 48000


@pytest.fixture
def home(tmp_path):
    """A user of Ardour whose settings name no server."""
    folder = tmp_path / "home/.config/ardour7"
    folder.mkdir(parents=True)
    names = ["osx-pingback", "linux-pingback", "windows-pingback", "updates", "resource-index"]
    options = "".join(f'<Option name="{name}-url" value=""/>' for name in names)
    (folder / "config").write_text(f"<Ardour><Config>{options}</Config></Ardour>")
    return tmp_path / "home"


def put_sound_on_the_track(file, sound):
    """Ardour's Lua can import a sound only with its editor open."""
    tree = ElementTree.parse(file)
    session = tree.getroot()
    for channel in (0, 1):
        ElementTree.SubElement(session.find("Sources"), "Source", name=str(sound), type="audio",
                               flags="", id=f"900{channel}", channel=str(channel),
                               origin=str(sound))
    sources = {f"{kind}source-{i}": f"900{i}" for kind in ("", "master-") for i in (0, 1)}
    ElementTree.SubElement(session.find("Playlists/Playlist"), "Region", sources, name="sound",
                           id="9002", type="audio", channels="2", start="0", position="0",
                           length=str(FRAMES), opaque="1",
                           **{"fade-in-active": "0", "fade-out-active": "0"})
    ElementTree.SubElement(session.find("Locations"), "Location", id="9003", name="session",
                           start="0", end=str(FRAMES), flags="IsSessionRange", locked="0")
    tree.write(file)


@pytest.mark.parametrize("kind", ["lv2", "vst3"])
def test_a_saved_session_exports_what_render_gives(tmp_path, home, kind):
    # Ardour fades a track in when it starts to roll, so the sound starts later.
    samples = noise(FRAMES, 2) / 2
    samples[:9600] = 0
    sound = write(tmp_path / "in.wav", samples)
    rendered = render(tmp_path, effect(tmp_path), "-i", sound, *SET_FLAGS)
    path, identifier = export(effect(tmp_path), kind, home / f".{kind}")
    own = with_env(HOME=home, XDG_CONFIG_HOME=home / ".config", XDG_CACHE_HOME=home / ".cache")
    if kind == "vst3":
        time.sleep(1.1)  # it trusts a scan only if that is a second newer than the plugin
        own["env"]["LD_LIBRARY_PATH"] = "/usr/lib/ardour7"
        succeed(run("/usr/lib/ardour7/ardour-vst3-scanner", path, **own))
    session = tmp_path / "session"
    succeed(run("ardour7-lua", Path(__file__).with_name("session.lua"), session, kind.upper(),
                identifier, *[f"{name}={value}" for name, value in SETTINGS.items()], **own))
    put_sound_on_the_track(session / "test.ardour", sound)
    succeed(run("ardour7-export", "-b", "float", "-o", tmp_path / "ardour.wav", session, "test",
                **own))
    exported = read(tmp_path / "ardour.wav")[0]
    assert np.flatnonzero(exported[:, 0])[0] == 9600, "Ardour removes the latency that is reported"
    assert_same(exported, rendered, latency=0)
