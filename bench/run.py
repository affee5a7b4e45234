"""Runs the benchmarks, and judges their figures.

A run of them all also rewrites the figures in README.md and docs/performance.md. A missed target
is only printed. The exit status is 1 if a ratio has regressed from bench/recorded.json, if a side
made the wrong sound, or if a benchmark crashed or hung.
"""
import argparse
import json
import sys
import time
from pathlib import Path

import machine
import verdict
from child import run_benchmark
from figures import BENCHMARKS, FIGURES, Benchmark, Values, with_means
from publish import publish

ROOT = Path(__file__).resolve().parent.parent


def choose(names: list[str]) -> list[Benchmark]:
    """A name such as `plugin` chooses every benchmark in that group."""
    def has_name(benchmark: Benchmark, name: str) -> bool:
        return name in (benchmark.name, benchmark.name.partition("/")[0])

    for name in names:
        if not any(has_name(benchmark, name) for benchmark in BENCHMARKS):
            sys.exit(f"There is no benchmark '{name}'. There are: "
                     + " ".join(benchmark.name for benchmark in BENCHMARKS))
    return [benchmark for benchmark in BENCHMARKS
            if not names or any(has_name(benchmark, name) for name in names)]


def measure(program: Path, benchmarks: list[Benchmark]) -> tuple[Values, list[str], list[str]]:
    """Prints each benchmark's results as it ends. Returns the figures, failures and notes."""
    values: Values = {}
    failures, notes = [], []
    for benchmark in benchmarks:
        outcome = run_benchmark(program, benchmark)
        for name, value in outcome.values.items():
            print(f"{name:48} {FIGURES[name].text(value):>8}", flush=True)
        own_failures = [outcome.failure] if outcome.failure else []
        for line in outcome.notes + own_failures:
            print(line, flush=True)
        values |= outcome.values
        failures += own_failures
        notes += outcome.notes
    return with_means(values), failures, notes


def main(arguments: list[str]) -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="benchmarks or groups, such as plugin/64 or fast")
    parser.add_argument("--build", type=Path, default=ROOT / "build")
    parser.add_argument("--records", type=Path, default=ROOT / "bench/recorded.json")
    parser.add_argument("--record", action="store_true",
                        help="measure nothing, and record the latest run's ratios")
    options = parser.parse_args(arguments)
    program = options.build / "bin/orchard_bench"
    latest_run = options.build / "bench-figures.json"
    processor = machine.processor()

    if options.record:
        if options.names or not latest_run.exists():
            sys.exit("Run the benchmarks first, and then give --record with no names.")
        verdict.renew_record(options.records, processor, json.loads(latest_run.read_text()))
        print(f"Recorded the latest run for {processor} in {options.records}")
        return 0

    benchmarks = choose(options.names)
    if not program.exists():
        sys.exit(f"There is no {program}. `make bench` builds it.")
    began = time.monotonic()
    values, failures, notes = measure(program, benchmarks)
    latest_run.write_text(json.dumps(values, indent=2))
    print(f"\nThe benchmarks took {time.monotonic() - began:.0f} s.")
    if not options.names:
        publish(ROOT, values, {"machine": machine.describe(options.build), "processor": processor})
        print("Wrote the figures into README.md and docs/performance.md.")

    recorded = verdict.read_records(options.records).get(processor)
    if recorded is None:
        notes.append(f"No ratios are recorded for {processor}, so no regression can be found. "
                     "`bench/run.py --record` records this run's.")
    failures += verdict.regressions(values, recorded or {})
    for line in [*verdict.misses(values), *notes, *failures, "Failed." if failures else "Passed."]:
        print(line)
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
