"""Programs that run beside a test, and a real JACK server for them."""
import contextlib
import os
import subprocess
import time

import pytest

from support import read, run, succeed


def wait_for(condition):
    deadline = time.monotonic() + 30
    while not condition():
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.05)


@contextlib.contextmanager
def running(log, *command):
    with open(log, "w") as output:
        child = subprocess.Popen([str(word) for word in command], stdin=subprocess.DEVNULL,
                                 stdout=output, stderr=output)
    try:
        yield child
    finally:
        child.terminate()
        try:
            child.wait(10)
        except subprocess.TimeoutExpired:
            child.kill()
            child.wait()


@pytest.fixture(autouse=True)
def own_server_only(monkeypatch):
    # JACK has room for eight server names and forgets a killed one only when it is reused.
    monkeypatch.setenv("JACK_DEFAULT_SERVER", "orchard-test")
    monkeypatch.setenv("JACK_NO_START_SERVER", "1")
    monkeypatch.setenv("JACK_NO_AUDIO_RESERVATION", "1")


@pytest.fixture
def jack(tmp_path):
    # In its synchronous mode the server waits for a slow client, so no block is lost.
    with running(tmp_path / "jackd.log", "jackd", "-n", os.environ["JACK_DEFAULT_SERVER"], "-r",
                 "-S", "-t", 2000, "-d", "dummy", "-r", 44100, "-p", 512) as server:
        wait_for(lambda: "system:playback_1" in run("jack_lsp").stdout)
        yield server


def connect(source, destination):
    wait_for(lambda: run("jack_connect", source, destination).returncode == 0)


def record_jack(folder, port, seconds):
    succeed(run("jack_rec", "-f", folder / "jack.wav", "-d", seconds, "-b", 32, "-B", 1 << 20,
                port))
    return read(folder / "jack.wav")[0][:, 0]
