"""A real `orchard studio`, and pages for it made with the websocket-client library.

PYTEST_DONT_REWRITE: it is imported before it is named as a plugin.
"""
import http.client
import json
import os
import subprocess
from urllib.parse import urlsplit

import numpy as np
import pytest
import websocket

from support import ORCHARD, csd

NOTE_ON = [144, 69, 100]


class Page:
    def __init__(self, url, **options):
        self.socket = websocket.create_connection(url, timeout=60, http_no_proxy=["*"],
                                                  skip_utf8_validation=True, **options)
        self.state, self.nodes, self.logs, self.peers, self.sound = None, {}, [], {}, []
        self.last_id = 0
        self.peer = self.next("hello")["peer"]
        self.next("state")

    def receive(self):
        opcode, data = self.socket.recv_data()
        if opcode == websocket.ABNF.OPCODE_CLOSE:
            return {"type": "closed", "status": int.from_bytes(data[:2], "big")}
        if opcode == websocket.ABNF.OPCODE_BINARY:
            self.sound.append(np.frombuffer(data, "<f4").reshape(-1, 2))
            return {"type": "sound"}
        message = json.loads(data)
        if message["type"] == "state":
            self.state = message
            self.nodes = {path: node for path, node in (self.nodes | message["nodes"]).items()
                          if node}
        elif message["type"] == "log":
            self.logs.append(message)
        elif message["type"] == "presence":
            self.peers[message["peer"]] = message["data"]
        return message

    def next(self, kind, condition=lambda message: True):
        """Meters keep coming, so they are the clock: 1200 of them take a minute."""
        meters = 0
        while meters < 1200:
            message = self.receive()
            if message["type"] == kind and condition(message):
                return message
            meters += message["type"] == "meters"
        raise AssertionError(f"no such {kind} came")

    def ask(self, op, **keys):
        self.last_id += 1
        self.socket.send(json.dumps({"id": self.last_id, "op": op, **keys}))
        return self.next("reply", lambda reply: reply.get("id") == self.last_id)

    def do(self, op, **keys):
        reply = self.ask(op, **keys)
        assert "error" not in reply, reply
        return reply["result"]

    def refusal(self, op, **keys):
        reply = self.ask(op, **keys)
        assert "error" in reply, reply
        return reply["error"]

    def listen(self, seconds=0.25, after=0.15):
        self.do("listen", on=False)
        self.sound = []
        self.do("listen", on=True)
        self.next("sound", lambda _: sum(map(len, self.sound)) >= (after + seconds) * 48000)
        self.do("listen", on=False)
        return np.concatenate(self.sound)[round(after * 48000):, 0]

    def value(self, node, port):
        return next(one for one in self.nodes[node]["ports"] if one["name"] == port)["value"]

    @property
    def patch(self):
        return self.state["patch"]


class Studio:
    def __init__(self, outside):
        self.outside = outside
        self.folder = outside / "project"
        self.folder.mkdir()
        (outside / "pages" / "assets").mkdir(parents=True)
        (outside / "pages" / "index.html").write_text("patcher")
        (outside / "pages" / "field.html").write_text("room")
        (outside / "pages" / "assets" / "main.js").write_text("script")
        self.program, self.process = ORCHARD, None
        self.environment = os.environ | {
            "ORCHARD_STUDIO_PAGES": str(outside / "pages"), "TMPDIR": str(outside),
            "XDG_DATA_HOME": str(outside / "data"), "JACK_NO_START_SERVER": "1"}

    def start(self, *words, audio="browser", flags=("--no-browser",)):
        with open(self.outside / "log", "w") as log:
            self.process = subprocess.Popen(
                [self.program, "studio", "--audio", audio, *flags, *words], cwd=self.folder,
                env=self.environment, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=log,
                text=True)
        self.url = self.process.stdout.readline().strip()
        assert self.url, self.said
        parts = urlsplit(self.url)
        self.host, self.port, self.query = parts.netloc, parts.port, parts.query
        return self.page()

    def page(self, **options):
        return Page(f"ws://{self.host}/ws?{self.query}", **options)

    def get(self, path, method="GET", **headers):
        connection = http.client.HTTPConnection(self.host, timeout=60)
        connection.request(method, path, headers=headers)
        response = connection.getresponse()
        response.text = response.read().decode(errors="replace")
        return response

    def kill(self):
        self.process.kill()
        self.process.wait()

    def stop(self):
        self.process.terminate()
        assert self.process.wait(60) == 0, self.said

    @property
    def said(self):
        return (self.outside / "log").read_text()


@pytest.fixture
def studio(tmp_path):
    """One that is still running at the end must stop cleanly, which lets sanitizers report."""
    one = Studio(tmp_path)
    yield one
    try:
        if one.process and one.process.returncode is None:
            one.stop()
    finally:
        if one.process:
            one.kill()


def tone(path, hertz, extra=""):
    """`extra` is on line 9."""
    return csd(path, f'giwave ftgen 1, 0, 8, -7, 0, 8, 8\ninstr 1\nout poscil(0.2, {hertz})\n'
                     f'{extra}\nendin', "i 1 0 z")


def play_tone(studio, hertz=440):
    tone(studio.folder / "tone.csd", hertz)
    return studio.start("tone.csd")
