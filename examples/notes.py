"""Three notes of a filtered saw whose pitch rises and falls, made of single Csound opcodes.

    python3 notes.py                  plays them
    python3 notes.py notes.orchard    saves them, for `orchard render` or `orchard export`
"""
import sys

from orchard import Patch, Signal
from orchard.opcodes import linseg, madsr, moogladder, vco2


def tone(amplitude: float, f: float) -> Signal:
    env = madsr(.01, .1, 1, .5) * amplitude
    return moogladder(vco2(1, linseg(f, .4, 2 * f, .4, f)), 2000, .9) * env


patch = Patch()
for at, f in (0, 400), (2, 600), (4, 700):
    patch.schedule(tone(.5, f), at, seconds=1)

if len(sys.argv) > 1:
    patch.save(sys.argv[1])
else:
    patch.play().wait()
