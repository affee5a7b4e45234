"""What the plugin tests share."""
import json
import os
from pathlib import Path

import numpy as np

from support import BUILD, csd, orchard, read, run, succeed

FORMATS = ["ladspa", "lv2", "vst3", "clap"]
LATENCY = 31

EFFECT = """nchnls = 2
instr 1
kgain = chnget:k("gain") * chnget:k("mode")
outs tone(inch(1), chnget:k("cutoff")) * kgain, delay(inch(2), 0.01) * kgain
chnset kgain / 8, "level"
endin"""
WIDGETS = """<Cabbage>
form caption("Tone & \\"Délai\\"")
rslider channel("gain") range(0, 2, 1)
rslider channel("cutoff") range(20, 20000, 440, 0.3) valuePostfix(" Hz")
combobox channel("mode") items("Once", "Twice", "Thrice")
vmeter channel("level")
</Cabbage>
"""
SETTINGS = {"gain": 0.25, "cutoff": 2000, "mode": 3}
SET_FLAGS = [f"--set={name}={value}" for name, value in SETTINGS.items()]


def effect(folder):
    path = csd(folder / "effect.csd", EFFECT, "i1 0 3600")
    path.write_text(WIDGETS + path.read_text())
    return path


def export(source, kind, folder, *flags, **options):
    """The plugin's path and identifier."""
    done = succeed(orchard("export", source, "--format", kind, "-o", folder, *flags, **options))
    path, identifier = done.stdout.splitlines()
    return Path(path), identifier


def binary_of(path):
    return next(path.rglob("*.so")) if path.is_dir() else path


def with_env(**names):
    return {"env": {**os.environ, **{name: str(value) for name, value in names.items()}}}


def ffmpeg(folder, sound, graph, **options):
    succeed(run("ffmpeg", "-v", "error", "-y", "-i", sound, "-af", graph, "-c:a", "pcm_f32le",
                folder / "hosted.wav", **options))
    return read(folder / "hosted.wav")[0]


def in_juce(folder, path, samples, frames, *words):
    samples.astype("<f4").tofile(folder / "in.raw")
    (folder / "out.raw").unlink(missing_ok=True)
    done = succeed(run(BUILD / "bin/orchard_juce_host", path, frames, folder / "in.raw",
                       folder / "out.raw", *words))
    return np.fromfile(folder / "out.raw", "<f4").reshape(frames, -1), json.loads(done.stdout)


def assert_same(hosted, rendered, latency=LATENCY, within=1e-6):
    assert np.abs(rendered).max() > 1e-3 and len(hosted) == len(rendered)
    assert np.abs(hosted[latency:] - rendered[:len(rendered) - latency]).max() <= within
