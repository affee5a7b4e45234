"""Computes a patch into an array, with the same ending as `orchard render`."""
import math

import numpy as np
from numpy.typing import ArrayLike

from ._c import Error
from ._engine import Audio, Engine, frames_of
from ._timeline import Timeline

BLOCK_FRAMES = 1024


def channels_of(audio: ArrayLike) -> Audio:
    """From frames by channels, or mono, to channels by frames."""
    samples = np.asarray(audio)
    if samples.dtype.kind != "f":
        raise TypeError(f"input must be an array of floats with full scale 1, not {samples.dtype}")
    if samples.ndim == 1:
        samples = samples[:, np.newaxis]
    if samples.ndim != 2 or not 1 <= samples.shape[1] <= 256:
        raise ValueError(f"input must be frames, or frames by channels, not {samples.shape}")
    return samples.T.astype(np.float32, copy=False)


def render(engine: Engine, timeline: Timeline, seconds: float | None, source: Audio | None,
           tail: float) -> Audio:
    timeline.feed(engine, 0)  # edits at the very start may change the latency
    info = engine.info()
    rate, latency = info.sample_rate, info.latency_frames
    if info.output_channels == 0:
        raise Error("it has no output channels")
    last_event, tail_frames = frames_of(timeline.last_seconds, rate), frames_of(tail, rate)
    ending = math.inf if source is None else source.shape[1]

    def end() -> float:
        if seconds is not None:
            return frames_of(seconds, rate) + tail_frames
        return max(last_event, ending + tail_frames)

    blocks, now, input_end = [np.empty((info.output_channels, 0), np.float32)], 0, ending
    next_look = last_event + latency
    while now < end() + latency:
        count = int(min(BLOCK_FRAMES, end() + latency - now))
        # The engine may compute up to a period ahead, and makes an edit at the start of its period.
        timeline.feed(engine, (now + count + 2 * info.period_frames) / rate)
        inputs = np.zeros((0 if source is None else len(source), count), np.float32)
        if source is not None:
            given = source[:, now:now + count]
            inputs[:, :given.shape[1]] = given
        blocks.append(np.empty((info.output_channels, count), np.float32))
        engine.process(inputs, blocks[-1])
        now += count
        if errors := engine.report():
            raise Error(errors[0])
        if seconds is not None or now <= next_look:
            continue
        # A look takes long in a large patch, and what is computed past the end is cut off.
        progress, next_look = engine.progress(), now + min(now // 8, int(rate))
        finished = math.inf if progress.is_playing else max(0, progress.finished_frame - latency)
        ending = min(input_end, finished)
        if ending == progress.seconds_left == math.inf and not timeline.ends_score:
            raise Error("it plays with no end, so the render needs seconds")
    return np.concatenate([block.T for block in blocks])[latency:latency + int(end())].copy("C")
