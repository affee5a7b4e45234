"""`play --udp`, and the real `csound --port` beside it."""
import json
import random
import signal
import time

import numpy as np
import pytest

from live import in_private_network, serving, udp_socket, wait_for
from support import ORCHARD, STEADY, csd, orchard, read, succeed
from udp_session import DOCUMENT, PORT, session


def ask(client, question):
    client.send(f"{question} 127.0.0.1 {client.port}")
    return client.socket.recv(65536).decode().rstrip("\0").partition("::")[2]


def steady(folder):
    return csd(folder / "a.csd", STEADY, "i1 0 z 0.25")


@in_private_network
def test_it_does_what_csound_does_with_the_same_messages(tmp_path):
    piece = csd(tmp_path / "a.csd", DOCUMENT, "f0 0.1")
    their_notes, their_answers = session(tmp_path / "theirs", "csound", "-odac", "-+rtaudio=null",
                                         "-m0", "-d", "-b256", f"--port={PORT}", piece)
    notes, answers = session(tmp_path / "ours", ORCHARD, "play", piece, "--audio", "none",
                             "--udp", PORT)
    assert notes == their_notes and len(notes) == 19
    # Csound keeps the space after a channel's name as part of the string.
    assert answers == [answer.replace(":: ", "::") for answer in their_answers]
    assert answers[0] == "freq::330.500000\0"


def test_new_code_and_its_errors_leave_no_gap_and_notes_wait_for_their_code(tmp_path):
    with serving(tmp_path, steady(tmp_path), "--udp") as client:
        for number in range(20):
            client.send(f"opcode Half{number}, i, i\nxout broken\nendop",
                        f'gi{number} = {number}\ninstr 2\nprints "got %d\\n", gi{number}\nendin',
                        "&i2 0 0.01", "instr 3\na1 oscil 1, 1, 77\nendin", "&i3 0 1", "&i99 0 1")
            wait_for(lambda: f"got {number}\n" in client.log())
    assert client.log().count("got ") == client.dropped() == 20
    assert "(live code):2: warning: " in client.log() and "INIT ERROR" in client.log()
    assert set(read(tmp_path / "r.wav")[0][:-256, 0]) == {0.25}


def test_a_replaced_opcode_reaches_older_instruments(tmp_path):
    define = "opcode Level, i, 0\nxout {}\nendop\n".format
    with serving(tmp_path, steady(tmp_path), "--udp") as client:
        client.send(define(1) + 'instr 2\nprints "level %d\\n", Level()\nendin', define("oops"),
                    "&i2 0 0.01")
        wait_for(lambda: "level 1" in client.log())
        client.send(define(2), "&i2 0 0.01")
        wait_for(lambda: "level 2" in client.log())


def test_instruments_are_replaced_over_and_over_while_their_notes_begin(tmp_path):
    # Both threads then allocate from one instance, which by itself corrupts the heap.
    code = ('instr Grain\nSname sprintf "%300d", p4\nSname strcat Sname, Sname\nendin\n'
            + "".join(f"instr {n}\nout poscil(0, {n})\nendin\n" for n in range(10, 30)))
    busy = ("instr 40\nk1 = 0\nwhile k1 < 50 do\nkcells[] genarray 0, k1 + 1\nk1 += 1\nod\n"
            'event "i", "Grain", 0, 0.01, 1\nendin\n')
    with serving(tmp_path, steady(tmp_path), "--udp") as client:
        client.send(code + busy + "schedule 40, 0, -1")
        for number in range(60):
            client.send(code + f'chnset {number}, "round"', "&i10 0 0.1")
            assert float(ask(client, ":@round")) == number
    assert client.dropped() == 0


def test_a_long_score_keeps_its_times_and_e_ends_it(tmp_path):
    with serving(tmp_path, csd(tmp_path / "a.csd", STEADY), "--udp") as client:
        client.send("${ 2000 N\ni1 [$N / 1500] [1 / 1500] [($N + 1) / 2048]\n}", "&e 0 1.6")
        assert client.child.wait(20) == 0
    heard = read(tmp_path / "r.wav")[0][:, 0]
    expected = np.repeat(np.arange(1, 2001) / 2048, 32)
    np.testing.assert_allclose(np.trim_zeros(heard), expected, atol=1e-6)


def test_it_reaches_a_document_in_a_patch_and_the_other_ports(tmp_path):
    steady(tmp_path)
    (tmp_path / "a.orchard").write_text(json.dumps({
        "orchard": 1, "channels": {"in": 0, "out": 1}, "expose": {"volume": "g.gain"},
        "nodes": {"g": {"type": "gain"}, "voice": {"type": "csd", "file": "a.csd"}},
        "connections": [["voice.out", "g.in"], ["g.out", "output.in"]]}))
    with serving(tmp_path, tmp_path / "a.orchard", "--udp") as client:
        client.send("@x 0.25", "@volume 0.25", "schedule 1, 0, 99, 0.5")
        assert [ask(client, ":@g.gain"), ask(client, ":@x")] == ["0.250000"] * 2
        wait_for(lambda: 0.3125 in read(tmp_path / "r.wav")[0])


def test_answers_go_only_to_the_host_that_asked(tmp_path):
    with serving(tmp_path, steady(tmp_path), "--udp") as client, udp_socket("127.0.0.2") as other:
        client.send(f":@x 127.0.0.2 {other.getsockname()[1]}", f":@x 127.0.0.2 {client.port}")
        assert client.socket.recv(100) == b"x::0.000000\0"
        other.setblocking(False)
        pytest.raises(BlockingIOError, other.recv, 100)


@pytest.mark.parametrize("flag", ["--udp", "--osc"])
@pytest.mark.parametrize("flags, host, other", [([], "127.0.0.1", "127.0.0.2"),
                                                (["--listen", "127.0.0.2"], "127.0.0.2",
                                                 "127.0.0.1")])
def test_it_listens_on_one_address_only(tmp_path, flag, flags, host, other):
    def second(address):
        return orchard("play", tmp_path / "a.csd", "--audio", "none", "--seconds", 0.01, flag,
                       client.server[1], "--listen", address)

    with serving(tmp_path, steady(tmp_path), flag, *flags) as client:
        assert client.server[0] == host
        assert "already in use" in second(host).stderr
        succeed(second(other))


@pytest.mark.parametrize("allows", [False, True])
def test_code_is_trusted_only_with_allow_system(tmp_path, allows):
    with serving(tmp_path, steady(tmp_path), "--udp", *["--allow-system"][:allows]) as client:
        client.send(f'i1 system_i 1, "touch {tmp_path}/mark"', 'prints "done\\n"')
        wait_for(lambda: "done\n" in client.log())
    assert (tmp_path / "mark").exists() == allows == ("is refused" not in client.log())


def test_malformed_messages_are_counted(tmp_path):
    bad = [b"", b"\0", "&i", '&i 1 0 1 "open', "&{ i1 = 1 }", "$i1 0 [1 +", "@", "@x", "@x nan",
           "%", ":", ":@", ":@x", ":?x a 1", ":@x a 70000", "}", "\x1b[2J", b"\xfd\xfe\xff",
           '#include "missing"', "@" + "x" * 60000, "%x " + "y" * 60000]
    with serving(tmp_path, steady(tmp_path), "--udp") as client:
        client.send(*bad, "{ never closed", "{")
        for _ in range(20):
            client.send("; " + "z" * 60000)
            ask(client, ":@x")
        client.send("}", "@x 0.5")
        assert ask(client, ":@x") == "0.500000"
    assert client.dropped() == len(bad) + 2 and "\x1b" not in client.log()


def test_a_flood_is_counted_and_the_sound_goes_on(tmp_path):
    dice = random.Random(1)
    with serving(tmp_path, steady(tmp_path), "--udp") as client:
        client.child.send_signal(signal.SIGSTOP)  # so that the system's buffer must overflow
        client.send(*(b"&x" + dice.randbytes(200) for _ in range(20000)))
        client.child.send_signal(signal.SIGCONT)
        time.sleep(0.5)
        assert ask(client, ":@x") == "0.000000"
    assert client.dropped() == 20000 and client.log().count("\n") < 100
    assert set(read(tmp_path / "r.wav")[0][:-256, 0]) == {0.25}
