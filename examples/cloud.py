"""A cloud of bells drawn from one chord, which circles four speakers faster and faster.

    python3 cloud.py                  plays it
    python3 cloud.py cloud.orchard    saves it, for `orchard render`

The channels are front left, back left, back right and front right.
"""
import random
import sys
from typing import Iterator, NamedTuple

from orchard import Patch, Signal
from orchard.opcodes import expon, foscili, linseg, phasor

CHORD = 50, 57, 61.5, 64, 68, 71  # MIDI keys, with one quarter tone
SECONDS = 12
NOTES = 96
FIRST_SPEED, LAST_SPEED = .1, 4  # turns a second


class Note(NamedTuple):
    at: float
    seconds: float
    hertz: float
    level: float


def cloud(seed: int) -> Iterator[Note]:
    """Notes of the chord in three octaves. They grow denser, shorter and higher."""
    dice = random.Random(seed)
    for number in range(NOTES):
        progress = ((number + dice.random()) / NOTES) ** .7
        octave = round(dice.triangular(0, 2, 2 * progress))
        key = dice.choice(CHORD) + 12 * octave
        yield Note(at=progress * (SECONDS - 1), seconds=2.5 - 1.7 * progress,
                   hertz=440 * 2 ** ((key - 69) / 12), level=dice.uniform(.08, .2))


def bell(note: Note) -> Signal:
    index = expon(1, note.seconds / 2, .02)
    shape = linseg(0, .005, 1, note.seconds - .005, 0) * expon(note.level, note.seconds, .01)
    return foscili(shape, note.hertz, 1, 1.4, index, -1)


def compose(seed: int = 1) -> Patch:
    patch = Patch(outputs=4)
    with patch.batch():
        patch.add("path", "encoder", order=1)
        patch.add("speakers", "decoder", order=1, layout="quad")
        patch.connect("path.out", "speakers.in")
        patch.connect("speakers.out", "output.in")
        turns = phasor(expon(FIRST_SPEED, SECONDS, LAST_SPEED))
        patch.schedule(360 * turns, 0, SECONDS, to="path.azimuth")
        for note in cloud(seed):
            patch.schedule(bell(note), note.at, note.seconds, to="path.in")
    return patch


if __name__ == "__main__":
    if len(sys.argv) > 1:
        compose().save(sys.argv[1])
    else:
        compose().play().wait()
