"""Programs that run beside a test, and a real JACK server for them."""
import contextlib
import fcntl
import functools
import os
import re
import signal
import socket
import struct
import subprocess
import sys
import time

import pytest

from support import ORCHARD, read, run, succeed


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


@contextlib.contextmanager
def playing(folder, *arguments):
    with running(folder / "log", ORCHARD, "play", *arguments) as child:
        wait_for(lambda: "playing" in (folder / "log").read_text() or child.poll() is not None)
        assert child.poll() is None, (folder / "log").read_text()
        yield child


def interrupt(child):
    child.send_signal(signal.SIGINT)
    assert child.wait(10) == 0


def in_namespace(flag, prepare):
    """Makes a decorator that runs a test again under `unshare`."""
    def decorate(test):
        @functools.wraps(test)
        def wrapper(**fixtures):
            if os.environ.get("ORCHARD_NAMESPACE"):
                prepare()
                return test(**fixtures)
            if run("unshare", flag, "true").returncode != 0:
                pytest.skip("it needs a namespace, and unshare is not allowed here")
            succeed(run("unshare", flag, sys.executable, "-B", "-m", "pytest", "-q", "--tb=short",
                        "-p", "no:cacheprovider", "--basetemp", fixtures["tmp_path"] / "inside",
                        f"{test.__code__.co_filename}::{test.__name__}",
                        env={**os.environ, "ORCHARD_NAMESPACE": "1"}))
        return wrapper
    return decorate


def raise_loopback():
    with socket.socket() as any_socket:
        fcntl.ioctl(any_socket, 0x8914, struct.pack("16sH22x", b"lo", 1))


# For a peer that listens on every address: there is only loopback.
in_private_network = in_namespace("-rn", raise_loopback)
# For a test that mounts a disk of its own.
in_private_mounts = in_namespace("-rm", lambda: None)


def udp_socket(host="127.0.0.1"):
    made = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    made.bind((host, 0))
    made.settimeout(20)
    return made


def free_port():
    with udp_socket() as probe:
        return probe.getsockname()[1]


class Client:
    """Talks to the server that a log names."""

    def __init__(self, log):
        self.log = lambda: log.read_text(errors="replace")
        host, port = re.search(r"listening for \w+ on (\S+) port (\d+)", self.log()).groups()
        self.server, self.socket = (host, int(port)), udp_socket()
        self.port = self.socket.getsockname()[1]

    def send(self, *packets):
        for packet in packets:
            self.socket.sendto(packet.encode() if isinstance(packet, str) else packet, self.server)

    def dropped(self):
        return int(re.search(r": (\d+) messages dropped", self.log())[1])


@contextlib.contextmanager
def serving(folder, source, flag, *more):
    """Plays with a server on a free port, and records to r.wav."""
    with playing(folder, source, "--audio", "none", flag, 0, "--record", folder / "r.wav",
                 *more) as child:
        client = Client(folder / "log")
        with client.socket:
            client.child = child
            yield client
        if child.poll() is None:
            interrupt(child)
        assert child.returncode == 0, client.log()


@pytest.fixture(autouse=True)
def own_server_only(monkeypatch):
    # JACK has room for eight server names and forgets a killed one only when it is reused.
    monkeypatch.setenv("JACK_DEFAULT_SERVER", os.environ.get("ORCHARD_TEST_JACK", "orchard-test"))
    monkeypatch.setenv("JACK_NO_START_SERVER", "1")
    monkeypatch.setenv("JACK_NO_AUDIO_RESERVATION", "1")


@contextlib.contextmanager
def jack_server(folder, rate=44100, block=512, waits=True):
    # In its synchronous mode the server waits for a slow client, so no block is lost.
    with running(folder / "jackd.log", "jackd", "-n", os.environ["JACK_DEFAULT_SERVER"], "-r",
                 *["-S"] * waits, "-t", 2000, "-d", "dummy", "-r", rate, "-p", block) as server:
        wait_for(lambda: "system:playback_1" in run("jack_lsp").stdout)
        yield server


@pytest.fixture
def jack(tmp_path):
    with jack_server(tmp_path) as server:
        yield server


def connect(source, destination):
    wait_for(lambda: run("jack_connect", source, destination).returncode == 0)


def record_jack(folder, port, seconds):
    succeed(run("jack_rec", "-f", folder / "jack.wav", "-d", seconds, "-b", 32, "-B", 1 << 20,
                port))
    return read(folder / "jack.wav")[0][:, 0]
