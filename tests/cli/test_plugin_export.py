"""`export` for plugins: what it writes, carries and refuses."""
import json
import resource
import shutil
import signal

import numpy as np
import pytest
import soundfile

from plugins import FORMATS, assert_same, binary_of, effect, export, ffmpeg, in_juce, with_env
from support import (LIBRARY, THROUGH, csd, noise, orchard, read, render, run, succeed, write,
                     write_midi)

ENTRY_POINTS = {"ladspa": {"ladspa_descriptor"}, "lv2": {"lv2_descriptor"}, "clap": {"clap_entry"},
                "vst3": {"GetPluginFactory", "ModuleEntry", "ModuleExit"}}


def hosted(folder, path, samples, **options):
    return ffmpeg(folder, write(folder / "in.wav", samples), f"ladspa=file={path}:p={path.stem}",
                  **options)


@pytest.mark.parametrize("kind", FORMATS)
def test_it_installs_under_its_name_and_exports_only_its_entry_points(tmp_path, kind):
    done = succeed(orchard("export", effect(tmp_path), "--format", kind, "--install",
                           **with_env(HOME=tmp_path, PATH="")))
    path = tmp_path / f".{kind}" / ("effect.so" if kind == "ladspa" else f"effect.{kind}")
    assert done.stdout.splitlines()[0] == str(path) and done.stderr == ""
    symbols = succeed(run("nm", "-D", "--defined-only", "-j", binary_of(path))).stdout
    assert set(symbols.split()) == ENTRY_POINTS[kind]


def test_it_carries_what_the_document_uses_wherever_that_is(tmp_path):
    home = tmp_path / "project/sounds"
    for folder in ["sounds/takes", "sounds/extra", "common", "far"]:
        (tmp_path / "project" / folder).mkdir(parents=True)
    names = ["beside.wav", "takes/take2.wav", "../common/shared.wav", "../far/absolute.wav",
             "score.wav", "by path.wav", "extra/added.wav", "chosen.wav", "unused.wav"]
    for level, name in enumerate(names):
        write(home / name, np.full(4800, 2.0 ** -(level + 1)))
    (home / "../common/parts.udo").write_text('#define SHARED #"../common/shared.wav"#\n')
    source = csd(home / "a.csd", f"""#include "../common/parts.udo"
instr 1
; diskin "unused.wav"
asum = diskin:a("beside.wav") + diskin:a(sprintf("takes/take%d.wav", 2)) + diskin:a($SHARED)
asum += diskin:a("{tmp_path}/project/far/absolute.wav") + table:i(0, 1)
asum += diskin:a(strcat(chnget:S("CSD_PATH"), "/by path.wav"))
asum += diskin:a(strcat("extra", "/added.wav")) + diskin:a(chnget:S("file"))
out asum + inch(1)
endin""", 'f1 0 0 -1 "score.wav" 0 0 0\ni1 0 1')
    source.write_text("<Cabbage>\n</Cabbage>\n" + source.read_text())
    done = succeed(orchard("export", source, "--format", "ladspa", "-o", tmp_path,
                           "--include", home / "extra", "--set", f"file={home}/chosen.wav"))
    assert "take2.wav" in done.stderr and "unused.wav" not in done.stderr
    shutil.rmtree(tmp_path / "project")
    assert hosted(tmp_path, tmp_path / "a.so", np.zeros(2400))[1000, 0] == 1 - 2.0 ** -8


def test_a_patch_carries_its_documents_and_library_sounds(tmp_path):
    (tmp_path / "mine").mkdir()
    csd(tmp_path / "mine/flip.csd", "instr 1\nout -inch(1)\nendin", "i1 0 1")
    source = tmp_path / "mine/chain.orchard"
    (tmp_path / "mine/inner.orchard").write_text(json.dumps({
        "orchard": 1, "nodes": {"a": {"type": "flip"}},
        "connections": [["input.out", "a.in"], ["a.out", "output.in"]]}))
    source.write_text(json.dumps({
        "orchard": 1, "channels": {"in": 1, "out": 1},
        "plugin": {"name": "Chain", "maker": "Us", "id": 4321, "ranges": {"deep": [0, 0.5]}},
        "nodes": {"a": {"type": "patch", "file": "inner.orchard"},
                  "b": {"type": "tremolo", "set": {"depth": 0.25}}},
        "connections": [["input.out", "a.in"], ["a.out", "b.in"], ["b.out", "output.in"]],
        "expose": {"deep": "b.depth"}}))
    own = with_env(ORCHARD_LIBRARY=tmp_path / "mine")
    path, number = export(source, "ladspa", tmp_path, **own)
    succeed(orchard("render", source, "-i", write(tmp_path / "in.wav", noise(9600)), "-o",
                    tmp_path / "out.wav", **own))
    shutil.rmtree(tmp_path / "mine")
    assert_same(hosted(tmp_path, path, noise(9600)), read(tmp_path / "out.wav")[0])
    told = succeed(run("analyseplugin", path)).stdout
    assert number == "4321" and '"Chain"' in told and '"Us"' in told
    assert '"deep" input, control, 0 to 0.5, default 0.25' in told


def test_a_value_that_is_set_becomes_a_default_that_the_host_can_change(tmp_path):
    source = tmp_path / "a.orchard"
    source.write_text(json.dumps({
        "orchard": 1, "nodes": {"z": {"type": "tremolo"}}, "expose": {"depth": "z.depth"},
        "connections": [["input.out", "z.in"], ["z.out", "output.in"]]}))
    path, _ = export(source, "vst3", tmp_path, "--set", "z.depth=0.75")
    assert in_juce(tmp_path, path, noise(100, 2), 100)[1]["parameters"] == {"depth": "0.75"}
    assert_same(in_juce(tmp_path, path, noise(4800, 2), 4800, "depth=0")[0], noise(4800, 2))


def test_looking_for_files_runs_no_command(tmp_path):
    (tmp_path / "part.csd").write_text(f'/*\n<CsInstruments>\n</CsInstruments>\n<CsScore bin="'
                                       f'touch {tmp_path}/ran">\n</CsScore>\n*/\n')
    export(csd(tmp_path / "a.csd", '#include "part.csd"\n' + THROUGH), "clap", tmp_path)
    assert not (tmp_path / "ran").exists()


def test_with_csound_bundled_it_uses_none_of_the_systems_audio_libraries(tmp_path):
    # `doppler` is in one of Csound's own opcode libraries.
    source = csd(tmp_path / "a.csd", "instr 1\nout doppler(inch(1), 1, 2)\nendin", "i1 0 1")
    rendered = render(tmp_path, source, "-i", write(tmp_path / "in.wav", noise(4800)))
    export(source, "ladspa", tmp_path / "made", "--bundle-csound")
    (tmp_path / "made").rename(tmp_path / "moved")
    soundfile.write(tmp_path / "in.wav", noise(4800), 48000, subtype="PCM_16")
    done = succeed(run("applyplugin", "in.wav", "hosted.wav", "a.so", "a", cwd=tmp_path,
                       **with_env(LD_DEBUG="files", LADSPA_PATH="moved")))
    assert_same(read(tmp_path / "hosted.wav")[0], rendered, within=1e-4)
    loaded = {line.split("calling init: ")[1] for line in done.stderr.splitlines()
              if "calling init: " in line}
    assert {path.split("/")[-1].split(".so")[0] for path in loaded if "moved/" not in path} <= {
        "ld-linux-x86-64", "libc", "libm", "libdl", "libstdc++", "libgcc_s", "libpthread",
        "libmvec", *(name.split(".so")[0] for name in
                     succeed(run("ldd", shutil.which("applyplugin"))).stdout.split())}
    assert any(path.endswith("orchard-runtime/libcsound64.so.6.0") for path in loaded)


@pytest.mark.parametrize("code, cause", [("out no_such_opcode(1)", "bad.csd:7:"),
                                         ('out diskin:a("missing.wav")', "missing.wav"),
                                         ('ix system_i 1, "true"', "--allow-system")])
def test_a_broken_document_is_refused_and_the_old_plugin_stays(tmp_path, code, cause):
    path, _ = export(csd(tmp_path / "bad.csd", THROUGH, "i1 0 1"), "clap", tmp_path / "out")
    before = path.read_bytes()
    source = csd(tmp_path / "bad.csd", f"instr 1\n{code}\nendin", "i1 0 1")
    done = orchard("export", source, "--format", "clap", "-o", tmp_path / "out")
    assert done.returncode == 1 and cause in done.stderr
    assert list(path.parent.iterdir()) == [path] and path.read_bytes() == before


def test_a_full_disk_leaves_the_old_bundle_whole(tmp_path):
    def limit():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (100000, 100000))

    bundle, _ = export(effect(tmp_path), "lv2", tmp_path)
    before = {path: path.read_bytes() for path in bundle.iterdir()}
    done = orchard("export", csd(tmp_path / "effect.csd", THROUGH), "--format", "lv2", "-o",
                   tmp_path, preexec_fn=limit)
    assert done.returncode == 1 and "cannot write it" in done.stderr
    assert {path: path.read_bytes() for path in bundle.iterdir()} == before


@pytest.mark.parametrize("kind, name", [("ladspa", "effect.so"), ("lv2", "effect.lv2/a.ttl")])
def test_another_makers_plugin_is_not_overwritten(tmp_path, kind, name):
    (tmp_path / name).parent.mkdir(exist_ok=True)
    (tmp_path / name).write_text("theirs")
    done = orchard("export", effect(tmp_path), "--format", kind, "-o", tmp_path)
    assert done.returncode == 1 and "did not export" in done.stderr
    assert (tmp_path / name).read_text() == "theirs"


@pytest.mark.parametrize("flags", [["--format", "vst2", "-o", "."], ["-o", "."],
                                   ["--format", "lv2"],
                                   ["--format", "lv2", "-o", ".", "--install"],
                                   ["--format", "unreal", "--install"]])
def test_wrong_usage(tmp_path, flags):
    assert orchard("export", LIBRARY / "wind.csd", *flags, cwd=tmp_path).returncode == 2
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("source", sorted([*LIBRARY.glob("*.csd"), *LIBRARY.glob("*.orchard")]),
                         ids=lambda path: path.name)
def test_every_library_entry_becomes_a_plugin_that_sounds_as_it_renders(tmp_path, source):
    done = succeed(orchard("export", source, "--format", "vst3", "-o", tmp_path))
    assert "warning" not in done.stderr
    about = json.loads(orchard("inspect", source, "--json").stdout)
    samples = noise(14400, max(1, about["channels"]["in"]))
    flags = ["-i", write(tmp_path / "in.wav", samples)] if about["channels"]["in"] else []
    sound, told = in_juce(tmp_path, tmp_path / f"{source.stem}.vst3", samples, 14400, "0:903c64")
    if told["instrument"]:
        flags += ["--midi", write_midi(tmp_path / "a.mid", (0, 0x90, 60, 100), (500, 0x80, 60, 0))]
    assert told["parameters"]
    assert_same(sound, render(tmp_path, source, "--rate", 48000, "--seconds", 0.3, *flags),
                latency=told["latency"])
