"""One session of messages in Csound's UDP protocol, for any server that speaks it."""
import time

from live import running, udp_socket, wait_for

PORT = 7000
DOCUMENT = """
chn_k "freq", 3
chn_S "word", 3
instr 1
  if p4 == 1 then
    gistart times
  endif
  prints "note %.3f %.3f %g %g\\n", (p4 < 10 ? times:i() - gistart : 0), p3, p4, p5
endin
instr Named
  prints "note named %s\\n", strget(p4)
endin
"""
# Each step is some messages, and the notes that they should print.
STEPS = [
    (["&i1 0 0.1 10 440"], 1),
    (["&i1 0 0.1 11\ni1 0.02 0.2 12 -3\n\0"], 2),
    (['&i "Named" 0 0.1 "a b.wav"'], 1),
    (["$i1 0 0.1 13 7"], 1),
    (["$#define LAST #400#\ni1 0 0.1 1 100\ni1 + . 2 <\ni1 + . 3\ni1 ^+0.1 [1/20] 4 $LAST."], 4),
    (['${ 3 N\ni1 [$N / 10] 0.1 [$N + 1] 5\n}\ni "Named" 0.3 0.1 "x y"'], 4),
    (['instr 2\nprints "note new %g\\n", p4\nendin', "&i2 0 0.1 1"], 1),
    (["instr 2\nnonsense here\nendin", "&i2 0 0.1 2"], 1),
    (["{ giscale = 3\ninstr 2\n", 'Sword = {{long}}\n', 'prints "note %s %g\\n", Sword, p4 * gisc',
      "ale\nendin\n}", "&i2 0 0.1 2"], 1),
    (['instr 3\na1 oscil 1, 1, 77\nendin', "&i3 0 1", 'schedule 2, 0, 0.1, 5'], 1),
    (["@freq 330.5", "@fresh -2",
      'instr 4\nprints "note %g %g\\n", chnget:i("freq"), chnget:i("fresh")\nendin', "&i4 0 0.1"],
     1),
    (["%word two words", "%other thing", 'chnset "made", "own"\nschedule 2, 0, 0.1, 6'], 1),
]
QUESTIONS = [":@freq", ":@fresh", ":@unknown", ":%word", ":%other", ":%own"]


def session(log, *command):
    """Returns the notes that were printed, and the answers."""
    def notes():
        lines = log.read_text(errors="replace").replace("\x1b[m", "").split("\n")
        return [line for line in lines[:-1] if line.startswith("note ") and "deleted" not in line]

    with running(log, *command) as child, udp_socket() as peer:
        wait_for(lambda: f"port {PORT}" in log.read_text())
        time.sleep(0.3)  # past the end of the score
        total = 0
        for messages, count in STEPS:
            for message in messages:
                peer.sendto(message.encode(), ("127.0.0.1", PORT))
                time.sleep(0.03)  # Csound's server races its own performance
            total += count
            wait_for(lambda: len(notes()) >= total)
        answers = []
        for question in QUESTIONS:
            peer.sendto(f"{question} 127.0.0.1 {peer.getsockname()[1]}".encode(),
                        ("127.0.0.1", PORT))
            answers.append(peer.recv(1000).decode())
        peer.sendto(b"##close##", ("127.0.0.1", PORT))
        child.wait(20)
    return notes(), answers
