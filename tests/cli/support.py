"""What the command-line tests share. Sound files are read by libsndfile or sox, not by Orchard."""
import json
import os
import subprocess
from pathlib import Path

import numpy as np
import soundfile

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("ORCHARD_BUILD", ROOT / "build"))
ORCHARD = BUILD / "bin" / "orchard"
LIBRARY = ROOT / "library"


def run(*command, **options):
    return subprocess.run([str(word) for word in command], capture_output=True, text=True,
                          stdin=subprocess.DEVNULL, timeout=300, **options)


def orchard(*arguments, **options):
    return run(ORCHARD, *arguments, **options)


def succeed(done):
    assert done.returncode == 0, done.stdout + done.stderr
    return done


def csd(path, orchestra, score="", header="ksmps = 32\n0dbfs = 1"):
    """With the default header, `orchestra` starts on line 6."""
    path.write_text(f"<CsoundSynthesizer>\n<CsInstruments>\nsr = 48000\n{header}\n{orchestra}\n"
                    f"</CsInstruments>\n<CsScore>\n{score}\n</CsScore>\n</CsoundSynthesizer>\n")
    return path


def events(path, *commands):
    path.write_text("".join(json.dumps(command) + "\n" for command in commands))
    return path


def read(path):
    """Frames by channels, and the rate."""
    return soundfile.read(str(path), always_2d=True)


def write(path, samples, rate=48000):
    soundfile.write(str(path), samples, rate, subtype="FLOAT")
    return path


def render(folder, source, *flags):
    succeed(orchard("render", source, "-o", folder / "out.wav", *flags))
    return read(folder / "out.wav")[0]


def noise(frames, channels=1):
    return np.random.default_rng(1).uniform(-0.5, 0.5, (frames, channels)).astype(np.float32)


def rms(samples):
    return np.sqrt(np.mean(np.square(samples)))


def spectrum(samples, rate=48000):
    return (np.fft.rfftfreq(len(samples), 1 / rate),
            np.abs(np.fft.rfft(samples * np.hanning(len(samples)))))


def pitch(samples, rate=48000):
    frequencies, levels = spectrum(samples, rate)
    return frequencies[np.argmax(levels)]


def centroid(samples):
    frequencies, levels = spectrum(samples)
    return np.average(frequencies, weights=levels ** 2)


def write_midi(path, *messages):
    """Each is a tick and then its bytes. Until a change of tempo, a tick is a millisecond."""
    track, now = b"", 0
    for at, *data in messages:
        track += bytes([0x80 | (at - now) >> 7, (at - now) & 127, *data])
        now = at
    track += b"\0\xff\x2f\0"
    path.write_bytes(b"MThd\0\0\0\6\0\0\0\1\1\xf4MTrk" + len(track).to_bytes(4, "big") + track)
    return path


def midi_file(path):
    """Key 69 from 0.25 s to 0.5 s, then, at twice the tempo, key 81 from 0.75 s to 1 s."""
    return write_midi(path, (250, 0x90, 69, 100), (500, 0x80, 69, 0),
                      (500, *bytes.fromhex("ff5103 03d090")), (1000, 0x90, 81, 100), (1500, 81, 0))


STEADY = 'instr 1\naout = p4 + chnget:k("x")\nout aout\nendin'
THROUGH = "instr 1\nout inch(1)\nendin"
SYNTH = "instr 1\nout poscil(veloc() / 400, cpsmidi())\nendin"


def sine(hertz, seconds, level=0.2):
    return level * np.sin(2 * np.pi * hertz * np.arange(round(seconds * 48000)) / 48000)


def between(samples, start, end):
    """From one time to another, in seconds."""
    return samples[round(start * 48000):round(end * 48000)]


def amplitude(samples, hertz):
    """Of the sine at this frequency."""
    window = np.blackman(len(samples))
    turns = np.exp(-2j * np.pi * hertz * np.arange(len(samples)) / 48000)
    return 2 * abs(np.sum(samples * window * turns)) / window.sum()


def fine_pitch(samples):
    """The strongest frequency, to a quarter of a hertz however short the sound."""
    return np.argmax(np.abs(np.fft.rfft(samples * np.hanning(len(samples)), 192000))) / 4


def roughness(samples):
    """The largest fourth difference. That of a low tone is tiny; a step of h gives 3 h."""
    return np.abs(np.diff(samples, 4, axis=0)).max()


def change(at, port, value):
    return {"at": at, "op": "set", "port": port, "value": value}


def run_entry(folder, name, sound=None, *flags, commands=(), **values):
    """Renders an entry of the library. An underscore in a keyword is a hyphen in the port."""
    if sound is not None:
        flags += "-i", write(folder / "in.wav", sound)
    if commands:
        flags += "--events", events(folder / "events.jsonl", *commands)
    for port, value in values.items():
        flags += "--set", f"{port.replace('_', '-')}={value}"
    return render(folder, LIBRARY / name, "--threads", 1, *flags)
