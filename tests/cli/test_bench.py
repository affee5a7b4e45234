"""How bench/run.py judges a run. A script that prints made-up figures stands in for the program,
so nothing is timed."""
import json
import os
import re
import select
import sys
from dataclasses import replace

import pytest

from support import BUILD, ROOT, run, succeed

sys.path.insert(0, str(ROOT / "bench"))
import child  # noqa: E402
import figures  # noqa: E402
import publish  # noqa: E402
import run as bench_run  # noqa: E402

PROCESSOR = "Model 1, AVX2"
BY_NAME = {benchmark.name: benchmark for benchmark in figures.BENCHMARKS}


class FakeBench:
    def __init__(self, folder, capsys):
        self.folder, self.capsys = folder, capsys
        self.program = folder / "bin/orchard_bench"
        self.program.parent.mkdir()
        self.records = folder / "recorded.json"
        self.set_records({})

    def set_records(self, values, processor=PROCESSOR):
        self.records.write_text(json.dumps({processor: values}))

    def set_scripts(self, scripts):
        cases = "".join(f"{name}) {script};;\n" for name, script in scripts.items())
        self.program.write_text(f'#!/bin/sh\ncd "{self.folder}"\ncase $1 in\n{cases}esac\n')
        self.program.chmod(0o755)

    def main(self, *arguments):
        status = bench_run.main(["--build", str(self.folder), "--records", str(self.records),
                                 *arguments])
        return status, self.capsys.readouterr().out

    def run(self, scripts):
        self.set_scripts(scripts)
        return self.main(*scripts)


@pytest.fixture
def bench(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(bench_run.machine, "processor", lambda: PROCESSOR)
    return FakeBench(tmp_path, capsys)


def test_a_miss_is_printed_and_does_not_fail(bench):
    bench.set_records({"opcodes/light.time": 1.37})
    status, printed = bench.run({"opcodes/light": "echo figure time 1.4"})
    assert status == 0
    assert "Missed: opcodes/light.time is 1.40, and its target is at most 1.15" in printed


@pytest.mark.parametrize("name, figure, recorded, value, has_regressed", [
    ("fast/lpf18", "speed", 3, 2.51, False), ("fast/lpf18", "speed", 3, 2.49, True),
    ("fast/lpf18", "speed", 3, 30, False),
    ("opcodes/heavy", "time", 0.9, 1.07, False), ("opcodes/heavy", "time", 0.9, 1.09, True),
    ("opcodes/heavy", "time", 0.9, 0.1, False),
    ("size/heap", "growth", 0.99, 1, True)])
def test_a_ratio_past_its_margin_fails_even_if_it_meets_its_target(
        bench, name, figure, recorded, value, has_regressed):
    bench.set_records({f"{name}.{figure}": recorded})
    status, printed = bench.run({name: f"echo figure {figure} {value}"})
    assert status == has_regressed and "Missed" not in printed
    assert (f"Regression: {name}.{figure}" in printed) == has_regressed


def test_another_processors_record_is_not_used(bench):
    bench.set_records({"fast/lpf18.speed": 30}, "Model 1, AVX-512")
    status, printed = bench.run({"fast/lpf18": "echo figure speed 2"})
    assert status == 0 and f"No ratios are recorded for {PROCESSOR}" in printed


def test_only_the_flag_renews_the_record(bench):
    before = {PROCESSOR: {"fast/lpf18.speed": 3, "mesh.steady": 18}, "Other": {"mesh.steady": 9}}
    bench.records.write_text(json.dumps(before))
    slower = {"fast/lpf18": "echo figure speed 2"}
    assert bench.run(slower)[0] == 1
    assert json.loads(bench.records.read_text()) == before
    assert bench.main("--record")[0] == 0
    assert json.loads(bench.records.read_text()) == before | {
        PROCESSOR: {"fast/lpf18.speed": 2, "mesh.steady": 18}}
    assert bench.run(slower)[0] == 0


def test_a_wrong_output_fails_with_no_second_try_and_gives_no_figure(bench):
    status, printed = bench.run({
        "plugin/64": "echo try >>tries; echo figure speed 9; echo they differ >&2; exit 3"})
    assert status == 1 and "plugin/64.speed" not in printed
    assert re.search("Wrong output in plugin/64: .*they differ", printed)
    assert (bench.folder / "tries").read_text() == "try\n"


def test_a_crash_loses_only_its_own_figures(bench):
    status, printed = bench.run({"mesh": "echo figure steady 18.4; kill -TERM $$",
                                 "threads/gains": "echo figure time 1"})
    assert status == 1
    assert "Lost mesh.drifting, mesh.csound_us: it died of signal 15" in printed
    assert re.search(r"mesh\.steady +18\.4\n", printed)
    assert re.search(r"threads/gains\.time +1\.00\n", printed)


@pytest.mark.parametrize("name, expected_status", [("plugin/64", 0), ("fast/lpf18", 1)])
def test_only_a_peer_may_die_after_the_figures(bench, name, expected_status):
    status, printed = bench.run({name: "echo figure speed 2; kill -TERM $$"})
    assert status == expected_status
    assert f"{name} gave all its figures, but then it died" in printed


@pytest.mark.parametrize("name, expected_status", [("plugin/64", 0), ("fast/lpf18", 1)])
def test_only_a_peer_gets_a_second_try(bench, name, expected_status):
    status, printed = bench.run({name: "mkdir tried && kill -TERM $$; echo figure speed 2"})
    assert status == expected_status
    assert ("which runs csLADSPA, was run again" in printed) == (status == 0)


def test_a_hang_is_ended_together_with_its_peer(bench):
    os.mkfifo(bench.folder / "held")
    held = os.open(bench.folder / "held", os.O_RDONLY | os.O_NONBLOCK)
    bench.set_scripts({"plugin/64": "sleep 60 >held & wait"})
    outcome = child.run_benchmark(bench.program, replace(BY_NAME["plugin/64"], limit_seconds=1))
    assert outcome.failure == "Lost plugin/64.speed: it did not end within 1 s"
    # The pipe ends once no `sleep` holds it open.
    assert select.select([held], [], [], 10)[0] and os.read(held, 1) == b""
    os.close(held)


def test_a_machine_may_lack_an_instruction_set(bench):
    names = "best best_detuning csound_us scsynth_us"
    status, printed = bench.run({"synth": f"for name in {names}; do echo figure $name 7; done"})
    assert status == 0 and "Lost" not in printed


def test_a_mean_needs_all_its_figures():
    eight = {f"fast/{name}.speed": speed for name, speed in zip(figures.FAST_OPCODES, [1, 4] * 4)}
    assert figures.with_means(eight) == eight | {"fast.first_eight": pytest.approx(2)}


def test_a_page_gets_new_figures_and_keeps_its_words():
    page = ("On <!--processor-->an old one.\nIt takes <!--opcodes/light.time-->1,001.5 (target 9), "
            "<!--graph.cached-->n/a, and <!--mesh.steady-->18.4 (target 8).\n")
    values = {"opcodes/light.time": 1.1504, "graph.cached": 1.2}
    filled = publish.fill(page, values, {"processor": PROCESSOR}, shows_targets=True)
    assert re.sub("<!--.*?-->", "", filled) == (
        f"On {PROCESSOR}.\n"
        "It takes 1.1504 (target 1.15, **missed**), 1.20 (target 1.5), and n/a.\n")
    assert publish.fill(filled, values, {"processor": PROCESSOR}, shows_targets=True) == filled


def test_each_figure_stands_once_in_the_page_or_its_charts():
    charted = [*(f"fast/{form}.speed" for form in figures.FAST_FORMS),
               *(f"dropouts.{part}" for part in figures.BLOCK_TIMES)]
    marked = publish.FIGURE_MARK.findall((ROOT / "docs/performance.md").read_text())
    assert sorted(marked + charted) == sorted(figures.FIGURES)
    headlines = publish.FIGURE_MARK.findall((ROOT / "README.md").read_text())
    assert headlines and set(headlines) <= set(marked)


@pytest.mark.parametrize("page", ["README.md", "docs/performance.md"])
def test_no_line_starts_with_a_figure(page):
    """Markdown would take the whole line for HTML."""
    assert [line for line in (ROOT / page).read_text().splitlines()
            if publish.FIGURE_MARK.match(line)] == []


def test_the_records_hold_every_ratio_that_is_judged():
    judged = {name for name, figure in figures.FIGURES.items() if figure.margin is not None}
    optional = {name for name in judged if figures.FIGURES[name].is_optional}
    records = json.loads((ROOT / "bench/recorded.json").read_text())
    assert records
    for recorded in records.values():
        assert judged - optional <= set(recorded) <= judged


def test_the_program_has_the_benchmarks_that_are_judged():
    assert succeed(run(BUILD / "bin/orchard_bench")).stdout.split() == sorted(BY_NAME)
