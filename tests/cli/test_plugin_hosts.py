"""Exported plugins in hosts that we did not write, against `orchard render`."""
import shutil
from pathlib import Path

import numpy as np
import pytest
import soundfile

from live import connect, record_jack, running
from plugins import SET_FLAGS, SETTINGS, assert_same, effect, export, ffmpeg, in_juce, with_env
from support import (BUILD, SYNTH, csd, events, noise, pitch, read, render, run, succeed, write)

STAND_IN = BUILD / "lib/orchard/csladspa64.so"
EXAMPLES = Path("/usr/share/doc/csladspa/examples")
STEP = 1.01 / 32768  # of a host that has only 16 bits


@pytest.fixture
def sound(tmp_path):
    """Exact in 16 bits."""
    soundfile.write(tmp_path / "in.wav", noise(24000, 2), 48000, subtype="PCM_16")
    return tmp_path / "in.wav"


@pytest.fixture
def rendered(tmp_path, sound):
    return render(tmp_path, effect(tmp_path), "-i", sound, *SET_FLAGS)


def test_ladspa_in_applyplugin_sox_and_ffmpeg(tmp_path, sound, rendered):
    path, _ = export(effect(tmp_path), "ladspa", tmp_path)
    out = tmp_path / "hosted.wav"
    succeed(run("applyplugin", sound, out, path, "effect", *SETTINGS.values()))
    assert_same(read(out)[0], rendered, within=STEP)
    # With -l, sox and ffmpeg remove the latency that the plugin reports.
    succeed(run("sox", sound, "-e", "float", out, "ladspa", "-l", "effect.so", "effect",
                *SETTINGS.values(), **with_env(LADSPA_PATH=tmp_path)))
    assert_same(read(out)[0], rendered, latency=0)
    succeed(run("sox", sound, "-e", "float", out, "ladspa", path, "effect", *SETTINGS.values()))
    assert_same(read(out)[0], rendered)
    graph = f"ladspa=file={path}:plugin=effect:controls=0.25|2000|3:latency=1"
    assert_same(ffmpeg(tmp_path, sound, graph), rendered, latency=0)


def test_lv2_in_lv2apply_lv2file_and_ffmpeg(tmp_path, sound, rendered):
    _, uri = export(effect(tmp_path), "lv2", tmp_path / "lv2")
    found = with_env(LV2_PATH=tmp_path / "lv2")
    out = tmp_path / "hosted.wav"
    controls = [word for pair in SETTINGS.items() for word in ("-c", *pair)]
    succeed(run("lv2apply", "-i", sound, "-o", out, *controls, uri, **found))
    assert_same(read(out)[0], rendered, within=2 * STEP)
    controls = [word for name, value in SETTINGS.items() for word in ("-p", f"{name}:{value}")]
    succeed(run("lv2file", "-i", sound, "-o", out, *controls, uri, **found))
    assert_same(read(out)[0], rendered, within=2 * STEP)
    graph = "lv2=p='" + uri.replace(":", "\\:") + "':c=gain=0.25|cutoff=2000|mode=3"
    assert_same(ffmpeg(tmp_path, sound, graph, **found), rendered)
    told = succeed(run("lv2info", uri, **found)).stdout
    for fact in ['Tone & "Délai"', "Has latency:       yes", '"Thrice"', "#logarithmic"]:
        assert fact in told


def test_lv2_descriptions_are_valid_whatever_the_names(tmp_path):
    source = csd(tmp_path / 'a "b" <c> é.csd', """chn_k "1 > \\"x\\"", 1, 3, 1, 0.00001, 1e9
chn_k "a-b", 1, 1, 0, -3, 3
chn_k "a_b", 1, 1, 0, 0, 1
chn_k "orchard_out1", 2, 2, 0, 0, 1
instr 1
noteon 1, notnum(), chnget:i("HOST_BPM")
endin""")
    source.write_text('<Cabbage>\nhslider channel("u") range(0, 1, 0, 1, 0.1) '
                      'valuePostfix("%n")\n</Cabbage>\n' + source.read_text())
    for one in (source, effect(tmp_path)):
        bundle, uri = export(one, "lv2", tmp_path / "lv2")
        done = succeed(run("lv2_validate", *bundle.glob("*.ttl")))
        assert "Found 0 errors" in done.stdout + done.stderr
        told = succeed(run("lv2info", uri, **with_env(LV2_PATH=tmp_path / "lv2"))).stdout
        symbols = [line.split()[1] for line in told.splitlines() if "Symbol:" in line]
        assert len(set(symbols)) == len(symbols) == 9


def test_lv2_plays_midi_in_jalv(tmp_path, jack):
    source = csd(tmp_path / "synth.csd", SYNTH)
    _, uri = export(source, "lv2", tmp_path / "lv2")
    with (running(tmp_path / "jalv.log", "env", f"LV2_PATH={tmp_path}/lv2", "jalv", "-i", "-n",
                  "synth", uri),
          running(tmp_path / "seq.log", "jack_midiseq", "seq", 16384, 0, 69, 8192)):
        connect("seq:out", "synth:orchard_events_in")
        hosted = record_jack(tmp_path, "synth:orchard_out1", 2)
    notes = events(tmp_path / "e", {"at": 0, "op": "midi", "port": "midi", "bytes": [144, 69, 64]})
    rendered = render(tmp_path, source, "--events", notes, "--rate", 44100, "--seconds", 0.18)[:, 0]
    assert pitch(rendered, 44100) == pytest.approx(440, abs=6)
    # A sine starts at zero, one frame before it is heard.
    start = next(i for i in range(100, len(hosted)) if hosted[i] and not hosted[i - 100:i].any())
    assert_same(hosted[start - 1:start - 1 + len(rendered)], rendered, latency=0)


def test_a_vst3_effect_in_juce_through_its_saved_state(tmp_path, sound, rendered):
    path, _ = export(effect(tmp_path), "vst3", tmp_path)
    hosted, told = in_juce(tmp_path, path, read(sound)[0], 24000, "gain=0.25", "cutoff=2000",
                           "mode=Thrice")
    assert_same(hosted, rendered, latency=told["latency"])
    assert (told["name"], told["instrument"], told["tail"]) == ('Tone & "Délai"', False, 1e9)
    # JUCE 7 lists a meter but never reads it again.
    assert told["parameters"].pop("level")
    assert told["parameters"] == {"gain": "0.25", "cutoff": "2000 Hz", "mode": "Thrice"}


def test_a_vst3_instrument_in_juce(tmp_path):
    source = csd(tmp_path / "synth.csd", """instr 1
noteon 2, notnum() + 1, 99
out poscil(veloc() / 400 * (1 + ctrl7:k(1, 7, 0, 1)), cpsmidi())
endin""")
    notes = {64: "904564", 1000: "b0077f", 3000: "804500"}
    path, _ = export(source, "vst3", tmp_path)
    words = [f"{at}:{data}" for at, data in notes.items()]
    hosted, told = in_juce(tmp_path, path, np.zeros(0), 4800, *words)
    played = events(tmp_path / "e", *[{"at": at / 48000, "op": "midi", "port": "midi",
                                       "bytes": list(bytes.fromhex(data))}
                                      for at, data in notes.items()])
    assert_same(hosted, render(tmp_path, source, "--events", played, "--seconds", 0.1), latency=0)
    assert (told["instrument"], told["midi"]) == (True, ["64:914663"])


def test_qtractor_scans_clap_with_no_csound_to_be_had(tmp_path):
    path, _ = export(effect(tmp_path), "clap", tmp_path)
    scanner = next(Path("/usr/lib").glob("*/qtractor/qtractor_plugin_scan"))
    done = run("sh", "-c", 'echo "$1" | "$0"', scanner, f"CLAP:{path}",
               **with_env(ORCHARD_CSOUND_LIBRARY=tmp_path / "none"))
    # Audio, MIDI and control ports, each as inputs:outputs.
    assert done.stdout.startswith('CLAP|Tone & "Délai"|2:2|0:0|3:1|'), done.stdout + done.stderr


def offers(library, *folders):
    """By label: the id, and the ports as analyseplugin shows them, less any default."""
    told = succeed(run("analyseplugin", library,
                       **with_env(LADSPA_PATH=":".join(map(str, folders))))).stdout
    found = {}
    for block in told.split("Plugin Label: ")[1:]:
        ports = block.split("Ports:")[1].split("\n\n")[0].strip().splitlines()
        found[block.split('"')[1]] = (
            block.split("Unique ID: ")[1].split()[0],
            [port.strip().replace(", default 0", "") for port in ports])
    return found


def test_the_stand_in_offers_what_csladspa_does():
    theirs = offers("/usr/lib/ladspa/csladspa64.so", EXAMPLES)
    assert len(theirs) == 3
    assert offers(STAND_IN, EXAMPLES) == {label: (number, ports + ['"latency" output, control'])
                                          for label, (number, ports) in theirs.items()}


@pytest.mark.parametrize("name, controls", [("Gain", "2|0"), ("Flanger", "1|3"),
                                            ("PVSblur", "1|5")])
def test_the_stand_in_sounds_as_csladspa_does(tmp_path, name, controls):
    sound = write(tmp_path / "in.wav", noise(48000) / 4)
    label = EXAMPLES / f"CSOUNDladspa{name}.csd"
    graph = "ladspa=file={}:plugin=" + f"{label}:c={controls}"
    theirs = ffmpeg(tmp_path, sound, graph.format("/usr/lib/ladspa/csladspa64.so"),
                    **with_env(LADSPA_PATH=EXAMPLES))
    # Its latency comes from a first period run on silence, which moves LFOs and FFT frames too.
    padded = write(tmp_path / "padded.wav", np.concatenate([np.zeros((10, 1)), noise(47990) / 4]))
    ours = ffmpeg(tmp_path, padded, graph.format(STAND_IN), **with_env(LADSPA_PATH=EXAMPLES))
    assert_same(ours, theirs, latency=9, within=0)


def test_the_stand_in_searches_every_folder_and_a_bad_file_hides_nothing(tmp_path):
    one, two = tmp_path / "one", tmp_path / "two"
    shutil.copytree(EXAMPLES, two)
    one.mkdir()
    csd(one / "a-untagged.csd", "instr 1\nendin")
    (one / "b-binary.csd").write_bytes(bytes(range(256)))
    (one / "c-wrong.csd").write_text("<csLADSPA>\nRange=0|1\n</csLADSPA>")
    (one / "d-folder.csd").mkdir()
    broken = csd(one / "e-broken.csd", "nchnls = 3\ninstr 1\nno_such_opcode 1\nendin")
    broken.write_text("<csLADSPA>\nUniqueID=7\n</csLADSPA>\n" + broken.read_text())
    found = offers(STAND_IN, one, tmp_path / "missing", two, one)
    assert list(found) == [str(path) for path in [broken, *sorted(two.iterdir())]]
    assert len(found[str(broken)][1]) == 7
    done = run("ffmpeg", "-i", write(tmp_path / "in.wav", noise(100, 3)), "-af",
               f"ladspa=file={STAND_IN}:plugin={broken}", "-f", "null", "-",
               **with_env(LADSPA_PATH=one))
    assert done.returncode == 1 and "e-broken.csd:11: syntax error" in done.stderr
    assert "c-wrong.csd:2: " in done.stderr


def test_two_plugins_and_another_csound_share_a_process(tmp_path):
    sound = write(tmp_path / "in.wav", noise(4800))
    graph = []
    for name, flags in [("half", []), ("bundled", ["--bundle-csound"])]:
        source = csd(tmp_path / f"{name}.csd", "instr 1\nout inch(1) / 2\nendin", "i1 0 1")
        graph.append(f"ladspa=file={export(source, 'ladspa', tmp_path / name, *flags)[0]}:p={name}")
    graph.insert(1, "ladspa=file=/usr/lib/ladspa/csladspa64.so:c=2|0:"
                    f"p={EXAMPLES}/CSOUNDladspaGain.csd")
    hosted = ffmpeg(tmp_path, sound, ",".join(graph), **with_env(LADSPA_PATH=EXAMPLES))
    assert_same(hosted, noise(4800) / 2, latency=31 + 10 + 31)
