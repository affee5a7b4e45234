"""What a user gets from `cmake --install` and from the .deb, away from the build tree."""
import os
import re
import shutil

import numpy as np
import pytest

from support import BUILD, ROOT, centroid, rms, run, succeed


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    folder = tmp_path_factory.mktemp("prefix")
    succeed(run("cmake", "--install", BUILD, "--prefix", folder))
    return folder


def check_example(program, prefix, **options):
    said = succeed(run(program, prefix / "share/orchard/library/wind.csd", **options)).stdout
    peaks = [float(peak) for peak in re.findall(r"peak (\S+)", said)]
    assert len(peaks) == 3 and 0 < peaks[0] < peaks[1] < peaks[2]


@pytest.fixture(scope="module")
def examples(prefix, tmp_path_factory):
    folder = tmp_path_factory.mktemp("examples")
    succeed(run("cmake", "-S", ROOT / "examples", "-B", folder, f"-DCMAKE_PREFIX_PATH={prefix}"))
    succeed(run("cmake", "--build", folder))
    return folder


def test_find_package(prefix, examples):
    check_example(examples / "host_example", prefix)
    assert succeed(run(examples / "device_example")).stdout == "0 0.25 0.25 0.5\n"


def test_the_game_on_scripted_input(prefix, examples, tmp_path):
    steps = [("-", 60), ("Up", 120), ("-", 240), ("A", 1), ("-", 299), ("D", 1), ("-", 299)]
    (tmp_path / "keys").write_text("".join(f"{key}\n" * frames for key, frames in steps))
    done = succeed(run(examples / "game_example", prefix / "share/orchard/library",
                       tmp_path / "keys", tmp_path / "out.raw",
                       env={**os.environ, "SDL_VIDEODRIVER": "dummy"}))
    assert done.stderr == ""
    audio = np.fromfile(tmp_path / "out.raw", np.float32).reshape(-1, 2)
    assert len(audio) == 17 * 48000

    def ear(side, start, end):
        return audio[int(start * 48000):int(end * 48000), side]

    still, running, stopped = ear(0, 0.5, 1), ear(0, 2.5, 3), ear(0, 6.5, 7)
    assert rms(running) > 5 * max(rms(still), rms(stopped)) > 0
    assert centroid(running) > 2 * centroid(still)
    for thrown, near, far in (7, 0, 1), (12, 1, 0):
        fuse = [ear(side, thrown + 0.5, thrown + 1.4) for side in (near, far)]
        blast = [ear(side, thrown + 1.55, thrown + 1.75) for side in (near, far)]
        assert centroid(fuse[0]) > 2000 and rms(fuse[0]) > 2 * rms(fuse[1])
        assert rms(blast[0]) > 4 * rms(fuse[0]) and rms(blast[0]) > rms(blast[1])
        assert rms(ear(near, thrown + 4, thrown + 5)) < 2 * rms(still)


def test_the_library_exports_its_public_headers_and_no_more():
    lines = succeed(run("nm", "-DC", "--defined-only", BUILD / "lib/liborchard.so")).stdout
    names = set(re.findall(r" [A-Za-z] ([\w:~]+)", lines)) - {"ORCHARD_0"}
    declared = re.findall(r"ORCHARD_API .*?(orchard_\w+)\(",
                          (ROOT / "include/orchard/orchard.h").read_text())
    classes = r"orchard::(Engine|Opcode|OpcodeFactory)::~?\w+"
    assert {name for name in names if not re.fullmatch(classes, name)} == {
        "orchard::to_string", *declared}
    assert {"orchard::OpcodeFactory::make", "orchard::Opcode::perform"} <= names


def test_pkg_config(prefix, tmp_path):
    folder = next(prefix.rglob("orchard.pc")).parent
    env = {**os.environ, "PKG_CONFIG_PATH": str(folder), "LD_LIBRARY_PATH": str(folder.parent)}
    flags = succeed(run("pkg-config", "--cflags", "--libs", "orchard", env=env)).stdout.split()
    succeed(run("c++", "-std=c++20", ROOT / "examples/host.cpp", "-o", tmp_path / "host", *flags))
    check_example(tmp_path / "host", prefix, env=env)


@pytest.mark.parametrize("header", sorted((ROOT / "tests/data/c-api").glob("*.h")))
def test_a_c_program_built_with_an_earlier_header_runs(prefix, tmp_path, header):
    (tmp_path / "orchard").mkdir()
    shutil.copy(header, tmp_path / "orchard/orchard.h")
    library = next(prefix.rglob("liborchard.so"))
    succeed(run("cc", "-std=c99", "-I", tmp_path, "-I", prefix / "include", "-o", tmp_path / "host",
                ROOT / "tests/install/host.c", library, f"-Wl,-rpath,{library.parent}"))
    check_example(tmp_path / "host", prefix)


def test_fetchcontent_brings_the_library_and_leaves_the_project_alone(tmp_path):
    """It stops short of compiling the engine again, which scripts/clean-root does."""
    origin, build = tmp_path / "origin", tmp_path / "build"
    files = succeed(run("git", "ls-files", "-co", "--exclude-standard", cwd=ROOT)).stdout
    for file in files.splitlines():
        if (ROOT / file).is_file():
            (origin / file).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / file, origin / file)
    for words in ["init", "-b", "main"], ["add", "."], ["commit", "-m", "Copy"]:
        succeed(run("git", "-c", "user.name=test", "-c", "user.email=", *words, cwd=origin))
    succeed(run("cmake", "-S", ROOT / "tests/install", "-B", build, "-G", "Ninja",
                f"-DORCHARD_URL={origin.as_uri()}"))
    assert "CMAKE_BUILD_TYPE:STRING=\n" in (build / "CMakeCache.txt").read_text()
    commands = succeed(run("ninja", "-C", build, "-t", "commands")).stdout
    assert "-soname,liborchard.so" in commands
    assert not re.search("npm|python|rtaudio|hosts/cli|_test.cpp|-Werror", commands)
    own = [line for line in commands.splitlines() if re.search(r"-c \S+/host\.c(pp)?$", line)]
    assert len(own) == 2
    for command in own:
        assert "-Wall" not in command and "orchard-src/src" not in command
        succeed(run("sh", "-c", command + " -fsyntax-only -MF /dev/null", cwd=build))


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
    for file in "man/man1/orchard.1", "bash-completion/completions/orchard":
        assert "allow" in (usr / "share" / file).read_text()
