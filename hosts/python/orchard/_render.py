"""Computes a patch into an array, with the native renderer that `orchard render` uses too."""
import ctypes

import numpy as np
from numpy.typing import ArrayLike

from . import _c
from ._c import Error, check_native, lib
from ._engine import Audio, Engine, frames_of
from ._timeline import Timeline

BLOCK_FRAMES = 1024


def input_array(audio: ArrayLike) -> Audio:
    """Converts mono, or frames by channels, to a contiguous array of frames by channels."""
    samples = np.asarray(audio)
    if samples.dtype.kind != "f":
        raise TypeError(f"input must be an array of floats with full scale 1, not {samples.dtype}")
    if samples.ndim == 1:
        samples = samples[:, np.newaxis]
    if samples.ndim != 2 or not 1 <= samples.shape[1] <= 256:
        raise ValueError(f"input must be frames, or frames by channels, not {samples.shape}")
    return np.require(samples, np.float32, ["C_CONTIGUOUS", "ALIGNED"])


def render(engine: Engine, timeline: Timeline, seconds: float | None, source: Audio | None,
           tail: float) -> Audio:
    """`source` comes from `input_array`."""
    timeline.feed(engine, 0)  # edits at the very start may change the latency
    info = engine.info()
    rate = info.sample_rate
    if info.output_channels == 0:
        raise Error("it has no output channels")
    block = np.empty((BLOCK_FRAMES, info.output_channels), np.float32)
    tail_frames = frames_of(tail, rate)
    request = _c.RenderRequest(
        block=block.ctypes.data, block_frames=BLOCK_FRAMES, tail_frames=tail_frames,
        exact_frames=-1 if seconds is None else frames_of(seconds, rate) + tail_frames,
        last_command_frame=frames_of(timeline.last_seconds, rate),
        command_ends_score=timeline.ends_score)
    if source is not None:
        request.input = source.ctypes.data
        request.input_frames, request.input_channels = source.shape

    renderer, progress, blocks = ctypes.c_void_p(), _c.RenderProgress(), [block[:0]]
    try:
        check_native(lib.orchard_render_open(engine.handle, request, renderer, progress))
        while not progress.is_done:
            timeline.feed(engine, progress.command_horizon / rate)
            failure = lib.orchard_render_block(renderer, progress)
            # The engine's own error comes first, since it may be the cause of the renderer's.
            if errors := engine.take_notices():
                raise Error(errors[0])
            check_native(failure)
            blocks.append(block[:progress.written_frames].copy())
    finally:
        lib.orchard_render_close(renderer)
    # The renderer may have gone past the end before it learned where that is.
    audio: Audio = np.concatenate(blocks)[:progress.length]
    return audio.copy()
