"""What a user gets from `cmake --install` and from the .deb, away from the build tree."""
import os
import re

import pytest

from support import BUILD, ROOT, run, succeed


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    folder = tmp_path_factory.mktemp("prefix")
    succeed(run("cmake", "--install", BUILD, "--prefix", folder))
    return folder


def check_example(program, prefix, **options):
    said = succeed(run(program, prefix / "share/orchard/library/wind.csd", **options)).stdout
    peaks = [float(peak) for peak in re.findall(r"peak (\S+)", said)]
    assert len(peaks) == 3 and 0 < peaks[0] < peaks[1] < peaks[2]


def test_find_package(prefix, tmp_path):
    succeed(run("cmake", "-S", ROOT / "examples", "-B", tmp_path, f"-DCMAKE_PREFIX_PATH={prefix}"))
    succeed(run("cmake", "--build", tmp_path))
    check_example(tmp_path / "host_example", prefix)
    assert succeed(run(tmp_path / "device_example")).stdout == "0 0.25 0.25 0.5\n"


def test_pkg_config(prefix, tmp_path):
    folder = next(prefix.rglob("orchard.pc")).parent
    env = {**os.environ, "PKG_CONFIG_PATH": str(folder), "LD_LIBRARY_PATH": str(folder.parent)}
    flags = succeed(run("pkg-config", "--cflags", "--libs", "orchard", env=env)).stdout.split()
    succeed(run("c++", "-std=c++20", ROOT / "examples/host.cpp", "-o", tmp_path / "host", *flags))
    check_example(tmp_path / "host", prefix, env=env)


def test_the_library_needs_neither_csound_nor_a_sound_server_to_load():
    needed = succeed(run("ldd", BUILD / "lib/liborchard.so")).stdout
    assert "libstdc++" in needed and not re.search("csound|rtaudio|jack", needed)


def test_the_deb_depends_on_csound_and_its_program_runs(tmp_path):
    succeed(run("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", tmp_path))
    package = next(tmp_path.glob("orchard_*.deb"))
    depends = succeed(run("dpkg-deb", "--field", package, "Depends")).stdout
    assert "libcsound64-6.0" in depends and "libsndfile1" in depends
    succeed(run("dpkg-deb", "--extract", package, tmp_path / "root"))
    usr = tmp_path / "root/usr"
    said = succeed(run(usr / "bin/orchard", "inspect", usr / "share/orchard/library/wind.csd"))
    assert "main.speed" in said.stdout
