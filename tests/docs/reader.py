"""Follows a page as its reader would, in a scratch folder that looks like a built clone.

Comments before a block's fence say more about it. A reader does not see them.

    <!-- not run: REASON -->  it cannot run here
    <!-- save: FILE -->       it is saved first. The page must name the file
    <!-- setup: COMMAND -->   a shell command to run first
    <!-- background -->       sh: an `orchard play` that goes on until the page ends
    <!-- fails -->            sh: it must exit with 1
    <!-- output -->           the last command printed each of these lines, or this JSON
    <!-- patch: FILE -->      json: the patch that it adds to, if not the page's last
    <!-- studio -->           json: requests to the studio, each with its reply
    <!-- signatures -->       csound: opcodes, with their optional arguments in brackets
"""
import contextlib
import json
import os
import re
import shlex
import shutil
import sys
from pathlib import Path

import jsonschema
import numpy as np
import pytest

from live import free_port, interrupt, running, wait_for
from pages import blocks, spans
from studio import Studio
from support import BUILD, ORCHARD, ROOT, csd, noise, read, run, succeed, write

MARKS = {"not run", "save", "setup", "background", "fails", "output", "patch", "studio",
         "signatures"}
SCHEMA = json.loads((ROOT / "docs/patch.schema.json").read_text())
PATCH_KEYS = {*SCHEMA["properties"], "plugin", "places"}
COMPILERS = {"c": ["cc", "-std=c99", "-pedantic"], "cpp": ["c++", "-std=c++20"]}


def json_values(text):
    """Those that stand one after another."""
    while text := text.strip():
        value, end = json.JSONDecoder().raw_decode(text)
        text = text[end:]
        yield value


def script(path, text):
    path.write_text(f"#!/bin/sh\n{text}\n")
    path.chmod(0o755)


class Reader:
    def __init__(self, folder, monkeypatch):
        self.folder, self.monkeypatch = folder, monkeypatch
        self.clone = folder / "clone"
        self.said, self.ports, self.names = "", {}, {}
        self.patch = folder / "clone/empty.orchard"
        self.servers = contextlib.ExitStack()
        self.lay_out()

    def lay_out(self):
        for name in "library", "examples", "include":
            shutil.copytree(ROOT / name, self.clone / name)
        tools = self.clone / "build/bin"
        tools.mkdir(parents=True)
        for name in "lib", "python", "cmake_install.cmake":
            (self.clone / "build" / name).symlink_to(BUILD / name)
        guard = [sys.executable, "-IS", Path(__file__).with_name("guard.py"), ORCHARD]
        script(tools / "orchard", f'exec {shlex.join(map(str, guard))} "$@"')
        script(tools / "python3", f'exec {shlex.quote(sys.executable)} "$@"')
        for name in "sudo", "apt", "apt-get", "dpkg", "pip", "xdg-open":
            script(tools / name, f"echo 'a test may not run {name}' >&2; exit 1")
        self.patch.write_text('{"orchard": 1, "nodes": {}}')
        (self.folder / "home").mkdir()
        for name in list(os.environ):
            if re.match("XDG_|ORCHARD_|LADSPA_|LV2_", name):
                self.monkeypatch.delenv(name)
        # An `orchard play` that a script starts for itself finds no device either.
        for name, value in {
                "HOME": self.folder / "home", "PATH": f"{tools}:{os.environ['PATH']}",
                "PYTHONPATH": BUILD / "python", "PYTHONDONTWRITEBYTECODE": 1,
                "ALSA_CONFIG_PATH": os.devnull, "PULSE_SERVER": f"unix:{self.folder}/none",
                "JACK_DEFAULT_SERVER": "orchard-manual", "JACK_NO_START_SERVER": 1}.items():
            self.monkeypatch.setenv(name, str(value))
        self.monkeypatch.chdir(self.clone)

    def follow(self, page):
        self.mentioned = {span.content for span in spans(page, "code_inline")}
        with self.servers:
            for block in blocks(page):
                try:
                    self.do(block)
                except Exception as error:
                    error.add_note(f"in the block at {page}:{block.line}")
                    raise
        for path in self.clone.rglob("*"):
            if path.suffix in (".wav", ".flac", ".ogg", ".aiff"):
                assert 0.001 < np.abs(read(path)[0]).max(initial=0) < 0.999, \
                    f"{path.name} is silent, or clips"

    def do(self, block):
        marks = block.marks
        assert marks.keys() <= MARKS, f"unknown marks: {marks.keys() - MARKS}"
        if "not run" in marks:
            assert marks["not run"], "it needs a reason"
            return
        if "setup" in marks:
            self.shell(marks["setup"])
        if "save" in marks:
            assert Path(marks["save"]).name in self.mentioned, "the page does not name this file"
            (self.clone / marks["save"]).parent.mkdir(parents=True, exist_ok=True)
            (self.clone / marks["save"]).write_text(block.text)
        runners = {"sh": self.do_sh, "python": self.do_python, "c": self.do_c, "cpp": self.do_c,
                   "json": self.do_json, "csound": self.do_csound, "ts": self.do_ts}
        runner = self.do_output if "output" in marks else runners.get(block.kind)
        assert runner, f"nothing runs a block of the kind '{block.kind}', and it is not marked"
        runner(block)

    # ---- Commands

    def with_free_ports(self, text):
        """So that nothing is sent to another program that has the page's port."""
        for port in re.findall(r"--(?:osc|udp|port)[ =]([1-9]\d*)", text):
            self.ports[port] = str(free_port())
        for host, port in re.findall(r"(?:oscsend |/dev/(?:udp|tcp)/)([^ /]+)[ /](\S+)", text):
            assert host in ("localhost", "127.0.0.1") and port in self.ports, \
                f"the page has started no server on {host} {port}"
        return re.sub(r"\b\d+\b", lambda number: self.ports.get(number[0], number[0]), text)

    def shell(self, text, status=0):
        done = run("bash", "-euo", "pipefail", "-c", self.with_free_ports(text))
        self.said = done.stdout + done.stderr
        assert done.returncode == status, self.said

    def do_sh(self, block):
        if "background" in block.marks:
            self.servers.enter_context(self.serving(self.with_free_ports(block.text)))
        else:
            self.shell(block.text, int("fails" in block.marks))

    @contextlib.contextmanager
    def serving(self, text):
        log = self.folder / "log"
        with running(log, "env", "IN_BACKGROUND=1", "bash", "-c", f"exec {text}") as child:
            wait_for(lambda: "playing" in log.read_text() or child.poll() is not None)
            assert child.poll() is None, log.read_text()
            yield
            # A server reads in order, so once it has refused this it has read the page's messages.
            servers = re.findall(r"listening for (\w+) on \S+ port (\d+)", log.read_text())
            for protocol, port in servers:
                succeed(run("oscsend", "127.0.0.1", port, "/the-end") if protocol == "OSC" else
                        run("bash", "-c", f"printf '@the-end' > /dev/udp/127.0.0.1/{port}"))
            wait_for(lambda: log.read_text().count("the-end") >= len(servers))
            interrupt(child)
        dropped = re.findall(r"(\d+) messages? dropped", log.read_text())
        assert dropped == ["1"] * len(servers) and "error" not in log.read_text(), log.read_text()

    def do_output(self, block):
        if block.kind == "json":
            assert json.loads(block.text) == json.loads(self.said)
        else:
            printed = [line.split() for line in self.said.splitlines()]
            for line in block.text.splitlines():
                assert line.split() in printed, f"{line}\nis not in\n{self.said}"

    # ---- Programs

    def do_python(self, block):
        """A page's blocks share their names, as at one prompt."""
        self.monkeypatch.syspath_prepend(BUILD / "python")
        import orchard
        for play in orchard.play, orchard.Patch.play:
            self.monkeypatch.setitem(play.__kwdefaults__, "device", "none")
        exec(compile("\n" * block.line + block.text, "the page", "exec"), self.names)

    def do_c(self, block):
        """One that is saved is also built and run by the page's own commands."""
        source = self.folder / f"program.{block.kind}"
        source.write_text(block.text)
        strict = [*COMPILERS[block.kind], "-Wall", "-Wextra", "-Werror", "-Iinclude", source]
        if "save" in block.marks:
            succeed(run(*strict, "-fsyntax-only"))
        else:
            succeed(run(*strict, f"-L{BUILD}/lib", "-lorchard", f"-Wl,-rpath,{BUILD}/lib", "-o",
                        self.folder / "program"))
            self.said = succeed(run(self.folder / "program")).stdout

    def do_ts(self, block):
        """It is type-checked in its place among the studio's sources."""
        real, copy = ROOT / "hosts/studio/web", self.clone / "hosts/studio/web"
        if not (real / "node_modules").exists():
            pytest.skip("the studio's page is not built")
        shutil.copytree(real / "src", copy / "src", dirs_exist_ok=True)
        (copy / "node_modules").symlink_to(real / "node_modules")
        options = json.loads((real / "tsconfig.json").read_text())["compilerOptions"]
        (copy / "tsconfig.json").write_text(json.dumps(
            {"compilerOptions": options, "files": [str(self.clone / block.marks["save"])]}))
        succeed(run(copy / "node_modules/.bin/tsc", "-p", copy))

    # ---- Sounds

    def render(self, source, *flags, seconds=0.2):
        """With noise for any input."""
        info = json.loads(succeed(run(ORCHARD, "inspect", source, "--json")).stdout)
        if channels := info["channels"]["in"]:
            flags += "-i", write(self.folder / "in.wav", noise(round(48000 * seconds), channels))
        done = succeed(run(ORCHARD, "render", source, "--seconds", seconds, "--tail", seconds,
                           "-o", self.folder / "out.wav", *flags))
        assert "warning" not in done.stderr, done.stderr
        return read(self.folder / "out.wav")[0]

    def do_csound(self, block):
        if "<CsoundSynthesizer>" in block.text:
            document = self.clone / block.marks.get("save", "document.csd")
            document.write_text(block.text)
            assert self.render(document).any(), "it is silent"
        elif "signatures" in block.marks:
            self.compile_signatures(block.text)
        else:
            code = block.text if "endin" in block.text else f"instr 1\n{block.text}endin"
            self.render(csd(self.folder / "part.csd", code, "i 1 0 1"))

    def compile_signatures(self, text):
        """With no optional argument, and with all."""
        text = re.sub(r"\\\n|;.*", "", text)
        declared = {"a": "{} init 0", "k": "{} init 0", "i": "{} init 0", "S": '{} = ""'}
        lines = [declared[name[0]].format(name) if "[" not in name else f"{name} init 1"
                 for name in set(re.findall(r"\b(?:[aki][A-Z]\w*(?:\[\])?|iseed|Sfile)", text))]
        for rate in "ak":
            calls = re.sub(r"\bx(?=[A-Z])", rate, text).replace("[]", "")
            lines += re.sub(r"\[.*\]", "", calls), re.sub(r"[][]", "", calls)
        self.render(csd(self.folder / "part.csd", "instr 1\n" + "\n".join(lines) + "\nendin"))

    def do_json(self, block):
        if "patch" in block.marks:
            self.patch = self.clone / block.marks["patch"]
        is_part = block.text.startswith('"')
        values = list(json_values("{" + block.text + "}" if is_part else block.text))
        if "studio" in block.marks:
            self.converse(values)
        elif "op" in values[0]:
            events = self.folder / "events.jsonl"
            events.write_text("".join(json.dumps(value) + "\n" for value in values))
            latest = max(value.get("at", 0) for value in values)
            self.render(self.patch, "--events", events, seconds=latest + 0.2)
        else:
            [patch] = [self.with_part(values[0])] if is_part else values
            jsonschema.validate(patch, SCHEMA)
            if "save" in block.marks:
                self.patch = self.clone / block.marks["save"]
            else:
                self.patch = (self.patch.parent if is_part else self.clone) / "latest.orchard"
                self.patch.write_text(json.dumps(patch))
            self.render(self.patch)

    def with_part(self, part):
        """The page's patch, with these keys of its own or these nodes."""
        patch = json.loads(self.patch.read_text())
        for key, value in part.items():
            (patch if key in PATCH_KEYS else patch["nodes"])[key] = value
        return patch

    def converse(self, messages):
        """An ellipsis ends a reply's text early."""
        studio = Studio(self.folder)
        try:
            page = studio.start()
            for request, wanted in zip(messages[::2], messages[1::2], strict=True):
                page.socket.send(json.dumps(request))
                reply = json.dumps(page.next("reply"), sort_keys=True, ensure_ascii=False)
                wanted = json.dumps(wanted, sort_keys=True, ensure_ascii=False)
                assert re.fullmatch(re.escape(wanted).replace("…", ".*"), reply), reply
        finally:
            studio.kill()
