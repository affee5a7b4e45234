"""Runs each test once for each release, in a copy of that release's project."""
import shutil
import sys
from pathlib import Path

import pytest

HERE = Path(__file__).resolve().parent
sys.path.append(str(HERE.parent / "cli"))

from live import own_server_only  # noqa: E402, F401
from studio import studio  # noqa: E402, F401
from support import BUILD  # noqa: E402

sys.path.insert(0, str(BUILD / "python"))


@pytest.fixture(params=sorted(HERE.glob("[0-9]*")), ids=lambda folder: folder.name)
def release(request):
    return request.param


@pytest.fixture
def project(release, tmp_path, monkeypatch):
    """It is the studio's folder too."""
    folder = shutil.copytree(release / "project", tmp_path / "project", dirs_exist_ok=True)
    monkeypatch.chdir(folder)
    return folder


@pytest.fixture(autouse=True)
def own_home(tmp_path, monkeypatch):
    """The user's own library, plugins and sound server must neither be seen nor touched."""
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path / "data"))
    monkeypatch.setenv("PULSE_SERVER", f"unix:{tmp_path / 'no-server'}")
    monkeypatch.delenv("ORCHARD_LIBRARY", raising=False)


def pytest_configure(config):
    config.addinivalue_line("filterwarnings", "error::UserWarning")
