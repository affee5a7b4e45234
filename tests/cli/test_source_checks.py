"""The checks on the C API and on the folders' order pass, and can fail."""
import re
import shutil

import pytest

from support import ROOT, run, succeed

HEADER = ROOT / "include/orchard/orchard.h"


def compare_with(folder, old, new):
    text = HEADER.read_text()
    changed, count = re.subn(old, new, text, count=1)
    assert count == 1 and changed != text
    (folder / "new.h").write_text(changed)
    return run(ROOT / "scripts/check-c-api", HEADER, folder / "new.h")


def test_the_c_api_keeps_all_that_it_had():
    succeed(run(ROOT / "scripts/check-c-api"))


@pytest.mark.parametrize("old, new, said", [
    (r"ORCHARD_API .* orchard_pump\(.*", "", "orchard_pump has gone"),
    (r"orchard_port port, double value\)", "orchard_port port, float value)", "orchard_set is now"),
    (r"(orchard_pump\(orchard_engine engine)", r"\1, int again", "orchard_pump is now"),
    (r"const char\* orchard_version", "char* orchard_version", "orchard_version is now"),
    (r"uint32_t orchard_port;", "uint64_t orchard_port;", "orchard_port is now"),
    (r"int32_t latency_frames;", "", "orchard_info.latency_frames has gone"),
    (r"int32_t latency_frames;", "int64_t latency_frames;", "orchard_info.latency_frames is now"),
    (r"uint32_t flags;", "uint32_t early; uint32_t flags;", "orchard_config.flags is now"),
    (r"float x, y, z;", "float y, x, z;", "orchard_vector.x is now"),
    (r"float x, y, z;", "float x, y, z, w;", "the length of orchard_vector"),
    (r"ORCHARD_FULL = 4", "ORCHARD_FULL = 9", "ORCHARD_FULL is now '9'"),
    (r"ORCHARD_OFFLINE = 16,", "", "ORCHARD_OFFLINE has gone"),
    (r"QUEUED_BYTES 400", "QUEUED_BYTES 200", "ORCHARD_MAX_QUEUED_BYTES is now"),
])
def test_a_loss_or_change_in_the_c_api_fails(tmp_path, old, new, said):
    done = compare_with(tmp_path, old, new)
    assert done.returncode == 1 and said in done.stdout


@pytest.mark.parametrize("old, new", [
    (r"(ORCHARD_API .* orchard_pump\()", r"ORCHARD_API void orchard_more(void);\n\1"),
    (r"} orchard_config;", "int32_t more; } orchard_config;"),
    (r"ORCHARD_EMPTY = 5", "ORCHARD_EMPTY = 5, ORCHARD_MORE"),
    (r"orchard_pump\(orchard_engine engine", "orchard_pump(orchard_engine renamed"),
])
def test_an_addition_to_the_c_api_passes(tmp_path, old, new):
    succeed(compare_with(tmp_path, old, new))


def test_the_folders_are_in_order():
    succeed(run(ROOT / "scripts/check-layers"))


def test_the_order_is_the_one_in_the_manual():
    order = re.search(r"ORDER = \[(.*?)\]", (ROOT / "scripts/check-layers").read_text(), re.S)[1]
    manual = (ROOT / "docs/architecture.md").read_text()
    listed = re.findall(r"^\| `((?:src|include)/[\w/]+)` \|", manual, re.M)
    assert re.findall(r'"(.*?)"', order) == listed


def test_each_include_that_is_out_of_order_is_named(tmp_path):
    for top in "include", "src", "hosts":
        shutil.copytree(ROOT / top, tmp_path / top, ignore=shutil.ignore_patterns("node_modules"))
    planted = {
        "include/orchard/a.hpp": ('#include "core/errors.hpp"', "may not include"),
        "src/core/a.cpp": ('#include "files/text.hpp"', "may not include src/files/text.hpp"),
        "src/files/a.cpp": ('#  include "../patch/patch.hpp"', "may not include"),
        "src/dsp/a.cpp": ('#include "core/node.hpp"', "may not know nodes"),
        "src/graph/a.cpp": ("#include <nodes/devices.hpp>", "may not include"),
        "src/remote/a.cpp": ('#include "cli/options.hpp"', "may not include hosts/cli"),
        "src/patch/a.cpp": ('#include "nodes/devices.hpp"', "may not include src/nodes"),
        "src/language/a.cpp": ('#include "csound/document/layout.hpp"', "may not include"),
        "src/csound/backend/a.cpp": ('#include "csound/document/layout.hpp"', "may not include"),
        "src/csound/opcodes/a.cpp": ("#include <csound/csdl.h>", "Csound's headers"),
        "src/engine/a.cpp": ("#include <csound/csound.h>", "Csound's headers"),
        "hosts/cli/a.cpp": ('#include "csound/backend/library.hpp"', "Csound's headers"),
        "hosts/cli/b.cpp": ('#include "studio/server/tls_relay.hpp"', "may not include hosts/"),
        "hosts/python/b.cpp": ('#include "playback/engine/timeline.hpp"', "through orchard.h"),
        "hosts/python/a.cpp": ('#include "plugin/shared.hpp"', "may not include hosts/plugin"),
        "hosts/studio/a.ts": ('import { a } from "../cli/a";', "may not include hosts/cli"),
        "src/new/a.cpp": ("", "no place in the order"),
    }
    (tmp_path / "src/new").mkdir()
    for file, (line, _) in planted.items():
        (tmp_path / file).write_text(line + "\n")
    (tmp_path / "src/dsp/crowd").mkdir()
    for number in range(41):
        (tmp_path / f"src/dsp/crowd/{number}.hpp").touch()
    done = run(ROOT / "scripts/check-layers", tmp_path)
    said = dict(line.split(":", 1) for line in done.stdout.splitlines())
    assert "41 files" in said.pop("src/dsp/crowd")
    # A folder that is nearly full may be pushed over the limit by what is planted in it.
    said = {name: cause for name, cause in said.items() if "files, and may have" not in cause}
    assert done.returncode == 1 and said.keys() == planted.keys()
    for file, (_, cause) in planted.items():
        assert cause in said[file]
