"""A full disk, a read-only folder, a kill, and an output that names an input."""
import json
import os
import resource
import shutil
import signal

import pytest

from live import in_private_mounts, playing, wait_for
from studio import Studio, play_tone, studio, tone  # noqa: F401
from support import ORCHARD, csd, events, noise, orchard, pitch, read, run, succeed, write

HISS = "instr 1\nout rand:a(0.5)\nendin"
FORMATS = ["ladspa", "lv2", "vst3", "clap"]


def contents(folder):
    return {path.relative_to(folder): path.is_file() and path.read_bytes()
            for path in folder.rglob("*")}


def small_disk(folder, size):
    folder.mkdir(exist_ok=True)
    succeed(run("mount", "-t", "tmpfs", "-o", f"size={size}", "none", folder))
    return folder


def fill(disk, spare=0):
    with open(disk / "filler", "wb") as filler:
        os.posix_fallocate(filler.fileno(), 0, shutil.disk_usage(disk).free - spare)


def lock(disk):
    succeed(run("mount", "-o", "remount,ro,bind", disk))


def effect(path, name):
    return csd(path, f'chn_k "{name}", 1\ninstr 1\nout inch(1) * chnget:k("{name}")\nendin',
               "i1 0 z")


@in_private_mounts
def test_a_full_or_read_only_disk_leaves_every_older_output_whole(tmp_path):
    disk = small_disk(tmp_path / "disk", "1g")
    source = effect(tmp_path / "a.csd", "old")
    commands = [["render", source, "--seconds", 3, "-i", write(tmp_path / "in.wav", noise(150000)),
                 "--set", "old=1", "-o", disk / f"a.{kind}"]
                for kind in ("wav", "flac", "aiff", "ogg")]
    commands += [["export", source, "--format", kind, "-o", disk] for kind in FORMATS + ["unreal"]]
    commands += [["render", source, "--seconds", 1, "-o", tmp_path / "b.wav",
                  "--plot", disk / "a.png"]]
    for command in commands:
        succeed(orchard(*command))
    succeed(run("mount", "-o", f"remount,size={shutil.disk_usage(disk).used + 4096}", disk))
    fill(disk)
    old = contents(disk)
    for cause in "No space left on device", "Read-only file system":
        for command in commands:
            done = orchard(*command)
            assert done.returncode == 1 and f"cannot write it: {cause}" in done.stderr, command
            assert done.stderr.startswith(f"{disk}/") and ".part" not in done.stderr
        assert contents(disk) == old
        lock(disk)


@pytest.mark.parametrize("kind", ["wav", "flac", "aiff", "ogg"])
def test_a_disk_that_is_one_byte_short_fails_the_render(tmp_path, kind):
    out = tmp_path / f"a.{kind}"
    command = "render", csd(tmp_path / "a.csd", HISS, "i1 0 0.3"), "-o", out
    succeed(orchard(*command))
    old = out.read_bytes()
    limit = len(old) - 1
    done = orchard(*command,
                   preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit)))
    assert done.returncode == 1 and f"a.{kind}: cannot write it: File too large" in done.stderr
    assert out.read_bytes() == old


@in_private_mounts
def test_a_full_disk_ends_the_recording_but_not_the_sound(tmp_path):
    disk = small_disk(tmp_path / "disk", "100k")
    with playing(tmp_path, tone(tmp_path / "a.csd", 440), "--audio", "none",
                 "--record", disk / "r.wav") as child:
        wait_for(lambda: "the sound goes on" in (tmp_path / "log").read_text())
        assert child.poll() is None
        child.send_signal(signal.SIGINT)
        assert child.wait(20) == 1
    assert "r.wav: cannot write it: No space left" in (tmp_path / "log").read_text()
    sound = read(disk / "r.wav")[0][:, 0]
    assert len(sound) > 19000 and pitch(sound) == pytest.approx(440, abs=3)


@in_private_mounts
def test_the_studio_outlives_a_full_disk_and_saves_once_there_is_room(tmp_path):
    one = Studio(tmp_path)
    disk = small_disk(one.folder, "1m")
    try:
        page = play_tone(one)
        page.do("save", file="song.orchard")
        one.stop()
        fill(disk)
        old = contents(disk)
        page = one.start("song.orchard")
        page.do("add", node="echo", type="delay")
        for op, keys in [("save", {}), ("record", {"file": "r.wav"}),
                         ("render", {"file": "r.wav", "seconds": 1}),
                         ("write", {"file": "tone.csd", "text": "x", "overwrite": True})]:
            assert "No space left" in page.refusal(op, **keys)["cause"]
        assert any("cannot autosave" in log["cause"] for log in page.logs)
        assert contents(disk) == old and pitch(page.listen()) == pytest.approx(440, abs=5)
        (disk / "filler").unlink()
        one.stop()
        assert "echo" in (disk / ".song.autosave.orchard").read_text()
    finally:
        one.kill()


def killed_at(call, number, *command, **options):
    """Whether it got as far as that use of a system call, where it was killed."""
    done = run("strace", "-o", os.devnull, "-e", f"trace={call}",
               "-e", f"inject={call}:signal=KILL:when={number}", *command, **options)
    return done.returncode == -signal.SIGKILL


@pytest.fixture
def can_trace():
    if run("strace", "-o", os.devnull, "true").returncode != 0:
        pytest.skip("strace is not allowed here")


@pytest.mark.parametrize("kind", ["lv2", "vst3", "clap"])
def test_a_kill_at_any_step_of_an_export_leaves_one_whole_plugin(tmp_path, can_trace, kind):
    def plugin():
        return {path: data for path, data in contents(out).items() if path.parts[0] == f"a.{kind}"}
    out = tmp_path / "out"
    command = ORCHARD, "export", effect(tmp_path / "a.csd", "old"), "--format", kind, "-o", out
    succeed(run(*command))
    if kind != "clap":
        (out / f"a.{kind}" / "presets").write_text("the user's own")
    old = plugin()
    shutil.copytree(out, tmp_path / "old")
    effect(tmp_path / "a.csd", "new")
    succeed(run(*command))
    new, kills = plugin(), 0
    assert new != old and new.keys() == old.keys()
    for call in "fsync", "/^rename(at)?$", "renameat2", "/^(rmdir|unlinkat)$":
        for number in range(1, 4):
            shutil.copytree(tmp_path / "old", out, dirs_exist_ok=True)
            if not killed_at(call, number, *command):
                break
            kills += 1
            assert plugin() in (old, new) and len(os.listdir(out)) <= 2
    succeed(run(*command))
    assert kills >= 2 and plugin() == new and os.listdir(out) == [f"a.{kind}"]


def test_a_kill_as_a_render_takes_its_name_leaves_nothing_for_long(tmp_path, can_trace):
    (tmp_path / "a.wav").write_text("old")
    command = ORCHARD, "render", csd(tmp_path / "a.csd", HISS, "i1 0 0.1"), "-o", tmp_path / "a.wav"
    for call, left in ("fsync", 0), ("/^rename", 1), ("/^rename", 1):
        assert killed_at(call, 1, *command)
        assert (tmp_path / "a.wav").read_text() == "old" and len(os.listdir(tmp_path)) == 2 + left
    succeed(run(*command))
    assert sorted(os.listdir(tmp_path)) == ["a.csd", "a.wav"]


def test_the_private_folders_of_killed_runs_do_not_pile_up(tmp_path, monkeypatch):
    source = tone(tmp_path / "a.csd", 440)
    source.write_text(source.read_text().replace(
        "<CsInstruments>", '<CsFile filename="b.txt">\nb\n</CsFile>\n<CsInstruments>'))
    temporary = tmp_path / "tmp"
    (temporary / "orchard-master").mkdir(parents=True)
    monkeypatch.setenv("TMPDIR", str(temporary))
    for _ in range(3):
        with playing(tmp_path, source, "--audio", "none") as child:
            succeed(orchard("inspect", source))
            assert len(os.listdir(temporary)) == 2  # one that is in use stays
            child.kill()
    succeed(orchard("inspect", source))
    assert os.listdir(temporary) == ["orchard-master"]


def test_a_studio_that_is_killed_in_a_trial_is_cleaned_up_after(studio):  # noqa: F811
    page = play_tone(studio)
    old = contents(studio.folder)
    stuck = tone(studio.outside / "a.csd", 440, "while 1 == 1 do\nod").read_text()
    page.socket.send(json.dumps({"op": "write", "file": "tone.csd", "text": stuck,
                                 "overwrite": True}))
    wait_for(lambda: list(studio.folder.glob(".studio-*"))
             and list(studio.outside.glob("orchard-*")))
    studio.kill()
    studio.start("tone.csd")
    assert contents(studio.folder) == old and not list(studio.outside.glob("orchard-*"))


@pytest.mark.parametrize("name", ["in.wav", "./sub/../in.wav", "soft.wav", "hard.wav",
                                  "here/in.wav"])
def test_no_name_for_an_input_can_be_the_output(tmp_path, name):
    sample = write(tmp_path / "in.wav", noise(4800))
    (tmp_path / "sub").mkdir()
    (tmp_path / "soft.wav").symlink_to("in.wav")
    (tmp_path / "here").symlink_to(".")
    os.link(sample, tmp_path / "hard.wav")
    old = sample.read_bytes()
    csd(tmp_path / "a.csd", HISS, "i1 0 0.1")
    csd(tmp_path / "table.csd", HISS, 'f1 0 0 1 "in.wav" 0 0 0\ni1 0 0.1')
    csd(tmp_path / "stream.csd", 'instr 1\nout diskin2:a(sprintf("%s.wav", "in"))\nendin',
        "i1 1 0.1")
    events(tmp_path / "e.jsonl", {"at": 0.05, "op": "add", "node": "p", "type": "player",
                                  "file": "in.wav"})
    for command in (["render", "a.csd", "-i", "in.wav", "-o"], ["render", "table.csd", "-o"],
                    ["render", "stream.csd", "-o"],
                    ["render", "a.csd", "--events", "e.jsonl", "-o"],
                    ["play", "a.csd", "--audio", "none", "-i", "in.wav", "--record"]):
        done = orchard(*command, name, cwd=tmp_path)
        assert done.returncode == 1 and "would replace one of the inputs" in done.stderr, command
    assert sample.read_bytes() == (tmp_path / name).read_bytes() == old


def test_a_plot_or_an_export_spares_the_inputs_too(tmp_path):
    source = csd(tmp_path / "a.csd", HISS, "i1 0 0.1")
    old = source.read_bytes()
    for name in "a.png", "a.clap":
        (tmp_path / name).symlink_to("a.csd")
    (tmp_path / "b.png").symlink_to("b.wav")
    (tmp_path / "b.wav").write_text("old")
    for command, words in [(["render", "a.csd", "-o", "a.wav", "--plot", "a.png"], "the inputs"),
                           (["render", "a.csd", "-o", "b.wav", "--plot", "b.png"], "the sound"),
                           (["export", "a.csd", "--format", "clap", "-o", "."], "did not export")]:
        done = orchard(*command, cwd=tmp_path)
        assert done.returncode == 1 and words in done.stderr
    assert source.read_bytes() == old
