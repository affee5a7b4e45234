"""Every signature is excluded with a reason, or works as it does in an instrument."""
import json
import os
import re
import sys
from pathlib import Path

import pytest

from support import ROOT, orchard, run, succeed

HERE = Path(__file__).parent
FAMILIES = {
    "oscillators": "poscil oscili vco2 vco buzz gbuzz foscil hsboscil squinewave gendy",
    "filters": "moogladder tone atone reson butterlp statevar zdf_ladder K35_lpf pareq lpf18",
    "envelopes": "linseg expseg adsr madsr mxadsr linenr transegr envlpx cosseg loopseg",
    "delays": "delay vdelay vdelay3 vdelayx multitap comb alpass flanger",
    "reverbs": "reverb reverbsc freeverb nreverb babo platerev hrtfreverb ftconv",
    "granular": "grain grain2 grain3 granule fof fog partikkel syncgrain sndwarp diskgrain",
    "physical models": "pluck wgbow wgflute wgbrass wgclar marimba barmodel prepiano mandol",
    "spectral": "pvsanal pvsynth pvscale pvshift pvsblur pvsfreeze pvscross partials mincer pvoc",
}
# What makes a comparison fail without a fault, by opcode.
UNLIKE = {
    "Csound seeds it by the clock, or by a count in the process": "fractalnoise pinker pinkish",
    "it reads memory that it has not set": "bob",
    "an instrument cannot start a line on the array that it has yet to make":
        "fillarray genarray slicearray tabslice",
}


def sweep(folder, *flags):
    succeed(run("c++", "-O1", "-shared", "-fPIC", ROOT / "tests/heap/counter.cpp", "-o",
                folder / "count.so"))
    env = {**os.environ, "LD_PRELOAD": str(folder / "count.so"), "OPENBLAS_NUM_THREADS": "1"}
    done = succeed(run(sys.executable, "-B", HERE / "opcode_sweep.py", *flags, cwd=folder, env=env))
    return [json.loads(line) for line in done.stdout.splitlines()]


def key(entry):
    return entry["name"], entry["out"], entry["in"]


@pytest.fixture(scope="module")
def listed():
    return json.loads(succeed(orchard("opcodes", "--json")).stdout)


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    return sweep(tmp_path_factory.mktemp("sweep"))


@pytest.fixture(scope="module")
def identical(results):
    return {result["name"] for result in results if result.get("identical") and result["sounds"]}


def test_the_list_has_all_that_csound_lists(listed):
    rows = re.findall(r"^(\w+) +(\S+) +(\S+) *$", run("csound", "-z1").stderr, re.MULTILINE)
    theirs = {tuple(word.replace("(null)", "") for word in row) for row in rows}
    assert len(theirs) > 1900 and theirs <= set(map(key, listed))


def test_each_signature_works_or_is_excluded_and_none_crashes(listed, results):
    assert [result for result in results if result["status"] or "error" in result] == []
    works = {key(result) for result in results if result["works"]}
    assert works == {key(entry) for entry in listed if not entry["reason"]}
    assert all(entry["supported"] != bool(entry["reason"]) for entry in listed)


def test_none_leaves_memory_or_files_behind(results):
    assert [result for result in results if result["leaked_blocks"] or result["leaked_files"]] == []


def test_they_are_sample_identical_to_an_instrument(results, identical):
    excused = set(" ".join(UNLIKE.values()).split())
    assert {result["name"] for result in results if not result["identical"]} - excused == set()
    assert len(identical) >= 250
    assert set(" ".join(FAMILIES.values()).split()) - identical == set()


def test_the_docs_give_counts_that_hold(results, identical):
    text = " ".join((ROOT / "docs/opcodes.md").read_text().split())
    names, compared = (int(re.search(rf"(\d+) {words}", text)[1])
                       for words in ("names are supported", "of them are sample-identical"))
    assert len({result["name"] for result in results}) >= names >= 600
    assert len(identical) >= compared


def test_none_crashes_or_hangs_when_its_numbers_are_zero(results, tmp_path):
    zeros = sweep(tmp_path, "--zeros")
    assert len(zeros) == len(results)
    assert [result for result in zeros if result["status"]] == []
