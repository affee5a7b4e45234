"""What the studio refuses. Every file and socket here is the test's own."""
import contextlib
import hashlib
import json
import os
import socket
import ssl
from urllib.parse import urlsplit

import pytest
import websocket

from studio import NOTE_ON, Page, play_tone, tone
from support import amplitude, csd, orchard, rms, sine, write

pytest_plugins = ["studio"]


def refused_status(url, **options):
    with pytest.raises(websocket.WebSocketBadStatusException) as refusal:
        Page(url, **options)
    return refusal.value.status_code


def test_only_its_own_pages_with_the_token_are_let_in(studio):
    pages = [studio.start()]
    query, host = studio.query, studio.host
    assert studio.get(f"/?{query}").text == "patcher"
    assert studio.get(f"/field.html?{query}", Host=f"localhost:{studio.port}").text == "room"
    script = studio.get("/assets/main.js")
    assert "javascript" in script.headers["Content-Type"]
    assert "default-src 'self'" in script.headers["Content-Security-Policy"]

    for wrong in "", "?token=", f"?{query[:-1]}", f"?{query}0", "?token=" + "0" * 32:
        assert studio.get("/" + wrong).status == studio.get("/field.html" + wrong).status == 403
        assert refused_status(f"ws://{host}/ws{wrong}") == 403
    for origin in ("http://site.example", "null", f"http://127.0.0.1:{studio.port + 1}",
                   f"http://{host}.site.example"):
        assert studio.get(f"/?{query}", Origin=origin).status == 403
        assert refused_status(f"ws://{host}/ws?{query}", origin=origin) == 403
    for name in f"site.example:{studio.port}", "localhost.site.example", "":
        assert studio.get(f"/?{query}", Host=name).status == 403
    assert refused_status(f"ws://{host}/ws?{query}", host="site.example",
                          origin="http://site.example") == 403
    assert studio.get(f"/?{query}", "POST").status == 405
    for path in "/assets/../../log", "/assets/%2e%2e%2f%2e%2e%2flog", "/../log", "/assets/", "/ws":
        assert studio.get(f"{path}?{query}").status == 404
    with pytest.raises(ConnectionRefusedError):
        socket.create_connection(("127.0.0.2", studio.port))

    pages += [studio.page() for _ in range(15)]
    assert refused_status(f"ws://{host}/ws?{query}") == 503
    studio.stop()
    studio.start()
    assert studio.query != query


def test_files_outside_the_project_are_out_of_reach(studio):
    outside, folder = studio.outside, studio.folder
    secret = tone(outside / "secret.csd", 440).read_text()
    write(outside / "secret.wav", sine(440, 0.1))
    (outside / "secret.orchard").write_text('{"orchard": 1, "nodes": {}}')
    (outside / "secret.inc").write_text("the secret words")
    (outside / "project-two").mkdir()
    (folder / "door").symlink_to(outside)
    (folder / ".git").mkdir()
    for ending in "csd", "wav", "orchard":
        (folder / f"link.{ending}").symlink_to(outside / f"secret.{ending}")
        (folder / f"dangling.{ending}").symlink_to(outside / f"made.{ending}")
    os.mkfifo(folder / "pipe.csd")
    page = play_tone(studio)
    page.do("save", file="song.orchard")
    before = {path: path.read_bytes() for path in outside.glob("secret*")}

    def is_outside(op, **keys):
        return "outside" in page.refusal(op, **keys)["cause"]

    for stem in ("../secret", f"{outside}/secret", "door/secret", "link", "dangling",
                 "none/../door/secret", "../project-two/made"):
        code, sound, patch = f"{stem}.csd", f"{stem}.wav", f"{stem}.orchard"
        assert is_outside("read", file=code)
        assert is_outside("write", file=code, text=secret, overwrite=True)
        assert is_outside("waveform", file=sound)
        assert is_outside("record", file=sound, overwrite=True)
        assert is_outside("render", file=sound, seconds=1, overwrite=True)
        assert is_outside("open", file=patch)
        assert is_outside("save", file=patch, overwrite=True)
        assert is_outside("add", node="x", type="csd", file=code.replace("/", "\\"))
        assert is_outside("batch", commands=[{"op": "add", "node": "x", "type": "player",
                                              "file": sound}])
        assert is_outside("add", node="x", type="opcode", name="diskin2", set={"in0": sound})
        assert is_outside("add", node="x", type="opcode", name="poscil",
                          tables={"in2": {"gen": 1, "args": [sound, 0, 0, 0]}})
        assert is_outside("set", port="main.name", value=sound)
        for comment in "", '; the 12" mix\n', '/* 12" */', 'i 1 0 0 "a\\"b"\n':
            assert is_outside("score", port="main.score",
                              text=f'{comment}f 2 0 0 1 "{sound}" 0 0 0')
        assert is_outside("configure", options={"cues": [{"commands": [
            {"op": "add", "node": "x", "type": "player", "file": sound}]}]})
    for name in "..", "door", "/":
        assert is_outside("list", folder=name)
    for name in "..", "door", ".":
        assert is_outside("export", format="lv2", folder=name)
    assert is_outside("read", file=f"library:{outside}/secret.csd")
    page.refusal("read", file="pipe.csd")
    page.refusal("add", node="x", type="csd", file="pipe.csd")
    page.refusal("read", file="tone.csd\0.wav")
    page.refusal("write", file=".git/a.csd", text=secret)
    page.refusal("write", file="Makefile", text=secret)
    assert [entry["name"] for entry in page.do("list")["entries"]] == ["song.orchard", "tone.csd"]

    # Nor may a file of the project lead there.
    text = json.dumps({"orchard": 1, "nodes": {"x": {"type": "csd", "file": "../secret.csd"}}})
    assert is_outside("write", file="leads.orchard", text=text)
    (folder / "leads.orchard").write_text(text)
    assert is_outside("open", file="leads.orchard")
    assert is_outside("add", node="x", type="patch", file="leads.orchard")
    text = csd(folder / "includes.csd", '#include "../secret.inc"').read_text()
    assert is_outside("write", file="new.csd", text=text)
    assert is_outside("add", node="x", type="csd", file="includes.csd")

    assert before == {path: path.read_bytes() for path in outside.glob("secret*")}
    assert list(outside.rglob("made*")) == [] and not page.state["modified"]


def test_code_from_a_page_may_not_run_commands(studio):
    page = studio.start()
    text = csd(studio.outside / "a.csd", f'ires system_i 1, "touch {studio.outside}/ran"')
    assert "system_i" in page.refusal("write", file="a.csd", text=text.read_text())["cause"]
    assert not (studio.outside / "ran").exists()


def test_bad_messages_are_refused_and_the_sound_goes_on(studio):
    page = play_tone(studio)
    long_id = json.dumps({"op": "list", "id": "x" * 200})
    for text in "", "{", "[]", "{}", '{"op": 1}', "[" * 100000, long_id:
        page.socket.send(text)
        assert page.next("reply")["error"]["cause"]
    for op in ("group copy table write-table watch list read write waveform open save record "
               "stop-recording render export midi set").split():
        for wrong in 7, {"a": [None]}:
            page.refusal(op, **dict.fromkeys(["file", "folder", "node", "nodes", "bytes"], wrong))

    def closing_status(send):
        other = studio.page()
        send(other.socket)
        return other.next("closed")["status"]

    def in_pieces(connection, *pieces):
        for i, piece in enumerate(pieces):
            connection.send_frame(websocket.ABNF.create_frame(piece, int(i == 0),
                                                              int(i == len(pieces) - 1)))

    assert closing_status(lambda one: one.send(" " * (4 * 2 ** 20 + 1))) == 1009
    assert closing_status(lambda one: in_pieces(one, *[" " * 3 * 2 ** 20] * 2)) == 1009
    assert closing_status(lambda one: one.send_binary(b"{}")) == 1003
    in_pieces(page.socket, '{"id": "pieces", ', '"op": "list"}')
    assert "result" in page.next("reply")
    assert amplitude(page.listen(), 440) > 0.19


def test_a_headset_is_served_over_tls_with_the_same_checks(studio):
    local = studio.start("--lan", "127.0.0.2")
    link = urlsplit(studio.process.stdout.readline().strip())
    assert (link.scheme, link.hostname, link.query) == ("https", "127.0.0.2", studio.query)
    certificate = ssl.get_server_certificate((link.hostname, link.port))
    digest = hashlib.sha256(ssl.PEM_cert_to_DER_cert(certificate)).digest()
    assert studio.process.stdout.readline().split()[-1] == digest.hex(":").upper()

    trust = {"sslopt": {"context": ssl.create_default_context(cadata=certificate)}}
    url, origin = f"wss://{link.netloc}/ws?{link.query}", f"https://{link.netloc}"
    assert refused_status(f"wss://{link.netloc}/ws", origin=origin, **trust) == 403
    assert refused_status(url, origin="https://site.example", **trust) == 403
    with socket.create_connection((link.hostname, link.port), 60) as plain:
        plain.sendall(f"GET /?{link.query} HTTP/1.1\r\nHost: {link.netloc}\r\n\r\n".encode())
        with contextlib.suppress(ConnectionResetError):
            assert b"HTTP" not in plain.recv(1000)

    headset = Page(url, origin=origin, **trust)
    headset.do("midi", bytes=NOTE_ON)
    assert rms(headset.listen()) > 0.01
    headset.do("configure", options={"about": "long " * 200000})
    assert local.next("state")["patch"] == headset.patch


def test_it_says_why_it_cannot_start(studio):
    studio.start()
    for words, cause in ((["--port", studio.port], "cannot listen"), (["--lan", "all"], "IPv4"),
                         (["none/a.orchard"], "a.orchard"), (["a.txt"], "opens a .orchard")):
        done = orchard("studio", "--no-browser", "--audio", "none", *words, cwd=studio.folder)
        assert (done.returncode, done.stdout) == (1, "") and cause in done.stderr
