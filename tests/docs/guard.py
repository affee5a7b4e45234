"""Stands for `orchard` in the manual's commands, and keeps it from devices and the network."""
import os
import re
import signal
import subprocess
import sys

program, *words = sys.argv[1:]
command = words[0] if words else ""
flags = {word.partition("=")[0] for word in words}
if refused := flags & {"--lan", "--listen", "--list-devices", "--midi-in", "--midi-out"}:
    sys.exit(f"a test may not use {min(refused)}: mark the block as not run")

if command in ("play", "studio"):
    words = re.sub(r"\0--audio[\0=][^\0]*", "", "\0".join(words)).split("\0") + ["--audio", "none"]
if command == "play" and "--seconds" not in flags and "IN_BACKGROUND" not in os.environ:
    words += ["--seconds", "0.3"]
if command == "studio":
    with subprocess.Popen([program, *words, *{"--no-browser"} - flags], stdout=subprocess.PIPE,
                          text=True) as studio:
        address = studio.stdout.readline()
        studio.send_signal(signal.SIGINT)
    sys.exit(studio.returncode or not address.startswith("http://127.0.0.1:"))
os.execv(program, [program, *words])
