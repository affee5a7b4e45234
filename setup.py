"""For pip. CMake builds the package and the engine, and setuptools makes a wheel of them."""
import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

ROOT = Path(__file__).resolve().parent
BUILD = "build-pip"


def cmake(*arguments: object) -> None:
    try:
        subprocess.run(["cmake", *map(str, arguments)], cwd=ROOT, check=True)
    except (OSError, subprocess.CalledProcessError) as error:
        sys.exit(f"{error}\nOrchard needs CMake, a C++ compiler and the libraries in the `build` "
                 "group of scripts/packages. On Debian, `scripts/packages build` installs them.")


class BuildWithCMake(build_ext):
    def run(self) -> None:
        if self.inplace:
            sys.exit("To work on the package, run `make build` and use PYTHONPATH=build/python.")
        cmake("--preset", "default", "-B", BUILD, f"-DORCHARD_PYTHON={sys.executable}",
              "-DORCHARD_PYTHON_DIR=.", "-DCMAKE_INSTALL_LIBDIR:STRING=orchard/lib",
              "-DORCHARD_STUDIO=OFF", *shlex.split(os.environ.get("CMAKE_ARGS", "")))
        cmake("--build", BUILD, "--target", "orchard_python")
        for component in ("python", "wheel"):
            cmake("--install", BUILD, "--component", component, "--prefix",
                  Path(self.build_lib).resolve())


setup(version=re.findall(r"Orchard VERSION (\S+)", (ROOT / "CMakeLists.txt").read_text())[0],
      packages=[], ext_modules=[Extension("orchard", [])], cmdclass={"build_ext": BuildWithCMake},
      options={"build": {"build_base": BUILD + "/setuptools"}})
