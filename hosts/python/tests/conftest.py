"""Tests the built package, with the command-line tests' helpers and their JACK server."""
import os
import sys
from pathlib import Path

import pytest

sys.path.insert(0, str(Path(__file__).resolve().parents[3] / "tests/cli"))

from live import jack, own_server_only  # noqa: E402, F401
from support import BUILD  # noqa: E402

os.environ["PYTHONPATH"] = str(BUILD / "python")
os.environ["PYTHONDONTWRITEBYTECODE"] = "1"
sys.path.insert(0, str(BUILD / "python"))


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def pytest_configure(config):
    config.addinivalue_line("filterwarnings", "error::UserWarning")
