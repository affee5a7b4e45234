"""Describes the machine that the benchmarks run on."""
import os
import platform
import re
import subprocess
from pathlib import Path

INSTRUCTION_SETS = {"avx512f": "AVX-512", "avx2": "AVX2", "sse4_2": "SSE4", "asimd": "NEON"}


def find(pattern: str, text: str) -> str:
    match = re.search(pattern, text, re.MULTILINE)
    return match[1] if match else "unknown"


def printed_by(*command: str) -> str:
    try:
        return subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True,
                              check=False, timeout=10).stdout
    except (OSError, subprocess.TimeoutExpired):
        return ""


def processor_flags() -> list[str]:
    return find(r"^(?:flags|Features)\s*: (.*)", Path("/proc/cpuinfo").read_text()).split()


def processor() -> str:
    """The model and its widest instruction set, which together choose the recorded ratios."""
    model = find(r"^model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    flags = processor_flags()
    widest = [name for flag, name in INSTRUCTION_SETS.items() if flag in flags][:1]
    return ", ".join([model, *widest])


def describe(build: Path) -> str:
    compiler = find(r"^CMAKE_CXX_COMPILER:\w+=(.*)", (build / "CMakeCache.txt").read_text())
    has_priority = printed_by("chrt", "--fifo", "1", "echo", "yes") == "yes\n"
    memory_gib = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 2**30
    virtual = "virtual " if "hypervisor" in processor_flags() else ""
    return "; ".join([
        f"{processor()}, {len(os.sched_getaffinity(0))} {virtual}cores, {memory_gib:.0f} GiB",
        platform.freedesktop_os_release()["PRETTY_NAME"],
        f"real-time priority {'allowed' if has_priority else 'not allowed'}",
        find(r"\A(.+)", printed_by(compiler, "--version")),
        "Csound " + find(r"Csound version (\S+)", printed_by("csound", "--version")),
        "scsynth " + find(r"scsynth (\S+)", printed_by("scsynth", "-v"))])
