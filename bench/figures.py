"""Every benchmark of orchard_bench and every figure that it reports, with the targets."""
import statistics
from dataclasses import dataclass

# Figures by their full names, such as "plugin/64.speed".
Values = dict[str, float]

# The factors by which a ratio may be worse than its record before that counts as a regression.
STEADY = 1.2
NOISY = 1.5  # for ratios that depend on caches, the allocator or the scheduling of two threads
TAIL = 10.0  # for the slowest blocks, which a virtual machine's own stalls can decide


@dataclass(frozen=True)
class Figure:
    name: str
    is_higher_better: bool = False
    target: float | None = None
    margin: float | None = None  # None for a figure that is not compared with its record
    is_optional: bool = False  # for one that needs an instruction set that a machine may lack

    def is_worse(self, value: float, limit: float) -> bool:
        return value < limit if self.is_higher_better else value > limit

    def misses(self, value: float) -> bool:
        return self.target is not None and self.is_worse(value, self.target)

    def has_regressed(self, value: float, recorded: float) -> bool:
        if self.margin is None:
            return False
        return self.is_worse(
            value, recorded / self.margin if self.is_higher_better else recorded * self.margin)

    def text(self, value: float) -> str:
        """About three digits, or as many more as it takes for a miss not to look like a hit."""
        is_count = value >= 10 and value == int(value)
        decimals = 0 if value >= 100 or is_count else 1 if value >= 10 else 2 if value >= 0.1 else 3
        while self.misses(round(value, decimals)) != self.misses(value):
            decimals += 1
        return f"{value:,.{decimals}f}"


@dataclass(frozen=True)
class Benchmark:
    name: str
    figures: list[Figure]  # named within the benchmark
    # Another program that may crash or hang through no fault of Orchard's.
    risky_peer: str = ""
    limit_seconds: float = 120

    def figure_names(self) -> list[str]:
        return [f"{self.name}.{figure.name}" for figure in self.figures]


def speed(name: str, target: float | None = None, margin: float = STEADY,
          is_optional: bool = False) -> Figure:
    return Figure(name, True, target, margin, is_optional)


def cost(name: str, target: float | None = None, margin: float = STEADY) -> Figure:
    return Figure(name, False, target, margin)


def unjudged(*names: str) -> list[Figure]:
    """Absolute amounts, and ratios that say nothing of Orchard."""
    return [Figure(name) for name in names]


def size(name: str, target: float | None = None) -> Benchmark:
    return Benchmark(f"size/{name}", [
        cost("processing", target, NOISY), *unjudged("loading", "resident_kb", "allocated_kb")])


FAST_OPCODES = ["moogladder", "reverbsc", "freeverb", "pvsanal", "pvsynth", "ftconv",
                "diode_ladder", "lpf18", "platerev", "vdelayx"]

# The forms that gain least, with their labels in the chart.
FAST_FORMS = {
    "moogladder_overdriven": "moogladder, driven 30 times too hard",
    "moogladder_audio_cutoff": "moogladder, with the cutoff as audio",
    "lpf18_distorted": "lpf18, with heavy distortion",
    "diode_ladder_linear": "diode_ladder, with no saturation",
    "diode_ladder_audio_cutoff": "diode_ladder, with the cutoff as audio",
    "diode_ladder_ksmps_1": "diode_ladder, at a ksmps of 1",
    "reverbsc_ksmps_4": "reverbsc, at a ksmps of 4",
    "reverbsc_modulated": "reverbsc, with 20 times the pitch modulation",
    "freeverb_ksmps_1": "freeverb, at a ksmps of 1",
    "pvsanal_size_1000": "pvsanal, of a size that is no power of two",
    "ftconv_4_partitions": "ftconv, with four partitions",
    "vdelayx_4_taps": "vdelayx, 4 taps",
    "vdelayx_4_taps_ksmps_4": "vdelayx, 4 taps at a ksmps of 4",
    "vdelayx_32_taps_ksmps_1": "vdelayx, 32 taps at a ksmps of 1",
    "vdelayxw_4_taps": "vdelayxw, 4 taps",
    "vdelayxwq_32_taps": "vdelayxwq, 32 taps",
}

# The times of blocks as percentages of a block's length, with their labels in the chart.
BLOCK_TIMES = {
    f"{side}_{quantile}": f"{side_label}: {quantile_label}"
    for side, side_label in [("alone", "Left alone"), ("changing", "Under changes"),
                             ("compiling", "Compiling in the block")]
    for quantile, quantile_label in [("median", "median"), ("tail", "99.9th percentile"),
                                     ("worst", "worst")]
}

BENCHMARKS = [
    *(Benchmark(f"fast/{name}", [speed("speed", 1)]) for name in [*FAST_OPCODES, *FAST_FORMS]),
    Benchmark("hosting/controls", [cost("every_block", 1.08), cost("every_period"),
                                   *unjudged("by_name", "bare_ns")]),
    Benchmark("hosting/play", [cost("time", 0.1, 3), *unjudged("compile_ms")]),
    *(Benchmark(f"plugin/{frames}", [speed("speed", 1.25)], "csLADSPA")
      for frames in (64, 256, 1024)),
    Benchmark("synth", [
        speed("best", 6), speed("best_detuning"), *unjudged("csound_us", "scsynth_us"),
        *(speed(name, is_optional=True)
          for name in ("avx2", "avx2_detuning", "sse4", "sse4_detuning"))], "scsynth"),
    Benchmark("mesh", [speed("steady", 8), speed("drifting", 8), *unjudged("csound_us")]),
    Benchmark("opcodes/heavy", [cost("time", 1.15)]),
    Benchmark("opcodes/light", [cost("time", 1.15)]),
    Benchmark("opcodes/objects", [cost("time", 0.01, NOISY), *unjudged("making_us")]),
    Benchmark("voices/moving", [speed("speed", 5), *unjudged("csound_percent", "making_ms")]),
    Benchmark("voices/spawning", [speed("sounding", 48, NOISY),
                                  *unjudged("median_percent", "worst_percent")]),
    Benchmark("threads/ladders", [speed("speed", 1.7, NOISY)]),
    Benchmark("threads/csound", [speed("speed", None, NOISY), *unjudged("own_gain")],
              "csound -j 2"),
    Benchmark("threads/gains", [cost("time", 1.05)]),
    Benchmark("dropouts", [cost("tail", 3, TAIL), cost("tail_against_compiling", None, TAIL),
                           *unjudged("changes", *BLOCK_TIMES)], limit_seconds=240),
    *map(size, ["documents", "pool", "nodes", "objects"]),
    size("filters", 1.5),
    *(Benchmark(f"size/{name}", unjudged("processing", "loading", "resident_kb", "allocated_kb"))
      for name in ("instances", "notes")),
    Benchmark("size/heap", [cost("growth", 1.001, 1.001)]),
    Benchmark("graph", [cost("cached", 1.5, NOISY), cost("uncached", 1.5, NOISY),
                        cost("idle", None, NOISY), *unjudged("edit_ms")]),
]

# Geometric means, with the figures that each is made from.
MEANS = {"fast.first_eight": [f"fast/{name}.speed" for name in FAST_OPCODES[:8]],
         "fast.all_ten": [f"fast/{name}.speed" for name in FAST_OPCODES]}

FIGURES = {name: figure for benchmark in BENCHMARKS
           for name, figure in zip(benchmark.figure_names(), benchmark.figures)}
FIGURES |= {name: speed(name, 2.5) for name in MEANS}


def with_means(values: Values) -> Values:
    """A mean is left out if any of its figures is missing."""
    return values | {name: statistics.geometric_mean(values[part] for part in parts)
                     for name, parts in MEANS.items() if all(part in values for part in parts)}
