"""What a user gets from the .deb and from pip, away from the build tree."""
import os
import shutil
import sys

import pytest

from support import BUILD, ROOT, run, succeed

USE = """
import pathlib, orchard
patch = orchard.Patch(orchard.opcodes.poscil(.5, 440))
patch.add("wind", "wind")
patch.play(.01, device="none").wait()
assert abs(patch.render(.1).max() - .5) < 1e-4
folder = pathlib.Path(orchard.__file__).parent
assert (folder / "py.typed").exists() and "def vco2(" in (folder / "opcodes.pyi").read_text()
print(*{line.split()[-1] for line in open("/proc/self/maps") if "liborchard" in line})
"""

# Stands in front of the compiler, and hands over the object that the build under test has made.
REUSE = """#!/bin/sh
while [ $# -gt 0 ]; do
  case $1 in -o) object=$2 ;; -MF) dependencies=$2 ;; esac
  shift
done
echo "$object:" >"$dependencies" && cp "$ORCHARD_BUILD/$object" "$object"
"""


@pytest.fixture(autouse=True)
def away_from_the_build(monkeypatch):
    monkeypatch.delenv("PYTHONPATH")


def check(python, home):
    libraries = succeed(run(python, "-c", USE)).stdout.split()
    assert len(libraries) == 2 and all(path.startswith(str(home)) for path in libraries)


def test_the_deb(tmp_path, monkeypatch):
    succeed(run("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", tmp_path))
    package = next(tmp_path.glob("orchard_*.deb"))
    assert "python3-numpy" in succeed(run("dpkg-deb", "--field", package, "Depends")).stdout
    succeed(run("dpkg-deb", "--extract", package, tmp_path / "root"))
    folder = "/usr/lib/python3/dist-packages"
    assert repr(folder) in succeed(run("/usr/bin/python3", "-m", "site")).stdout
    monkeypatch.setenv("PYTHONPATH", f"{tmp_path}/root{folder}")
    check("/usr/bin/python3", tmp_path / "root")


def test_pip_from_a_git_url(tmp_path):
    source = tmp_path / "source"
    shutil.copytree(ROOT, source, symlinks=True, ignore=shutil.ignore_patterns(
        ".git", "build", "build-*", "node_modules"))
    for words in ["init"], ["add", "."], ["commit", "-m", "Test"]:
        succeed(run("git", "-c", "user.name=Test", "-c", "user.email=test@localhost", *words,
                    cwd=source))
    (tmp_path / "reuse").write_text(REUSE)
    (tmp_path / "reuse").chmod(0o755)
    succeed(run(sys.executable, "-m", "venv", "--system-site-packages", "--without-pip", "venv"))
    python = tmp_path / "venv/bin/python"
    succeed(run(python, "-m", "pip", "install", "--no-index", "--no-build-isolation",
                "--no-cache-dir", "--disable-pip-version-check", f"git+{source.as_uri()}",
                env={**os.environ, "ORCHARD_BUILD": str(BUILD),
                     "CMAKE_ARGS": f"-DCMAKE_CXX_COMPILER_LAUNCHER={tmp_path}/reuse"}))
    shutil.rmtree(source)
    check(python, tmp_path / "venv")
    succeed(run(python, "-c", "import importlib.metadata as m, orchard; "
                "assert m.version('orchard') == orchard.__version__"))
