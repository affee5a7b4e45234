"""Loads, builds, edits, renders and plays Orchard's patches.

    from orchard import Patch
    from orchard.opcodes import linseg, moogladder, vco2

    patch = Patch()
    patch.schedule(moogladder(vco2(.5, 220), 2000, .9) * linseg(1, 1, 0), at=0, seconds=1)
    audio = patch.render()
    patch.play().wait()
"""
from . import _c, opcodes
from ._c import Error, SoundWarning
from ._engine import Port
from ._live import devices
from ._patch import Note, Patch, play, render
from ._pattern import Pattern
from ._signal import Signal, Signals, Table, control, wire

__all__ = ["Error", "Note", "Patch", "Pattern", "Port", "Signal", "Signals", "SoundWarning",
           "Table", "control", "devices", "opcodes", "play", "render", "wire"]
__version__: str = _c.decode(_c.lib.orchard_version())
