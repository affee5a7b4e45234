"""A name stays text in what Orchard writes, as the program that reads it there sees it."""
import json

import pytest

from support import STEADY, csd, events, orchard, render, run, succeed

NAMES = ['" ; <urn:x> <urn:y> "z', '"""', "a\\", "b\\u0041", "\n#error x\n", '*/ ??/ )"',
         "\t\x7f\x01", "%s%n{0}", "é音🎵", "> ] ;"]


@pytest.fixture
def patch(tmp_path):
    csd(tmp_path / "a.csd", 'chn_k "x", 1, 2, 0, 0, 1\n' + STEADY, "i1 0 1")
    path = tmp_path / 'a"> <b\n#error\\.orchard'
    path.write_text(json.dumps({
        "orchard": 1, "plugin": {"name": NAMES[0], "maker": NAMES[4], "id": "> <urn:x"},
        "nodes": {f"n{i}": {"type": "csd", "file": "a.csd"} for i in range(len(NAMES))},
        "expose": {name: f"n{i}.x" for i, name in enumerate(NAMES)}}))
    return path


def test_in_turtle(tmp_path, patch):
    succeed(orchard("export", patch, "--format", "lv2", "-o", tmp_path / "out"))
    files = list((tmp_path / "out").glob("*/*.ttl"))
    triples = [line.removesuffix(" .").split(" ", 2) for file in files
               for line in succeed(run("sordi", "-s", file.read_text(), "file:///"))
               .stdout.split("\n") if line]
    texts = {text[1:-1].encode().decode("unicode_escape") for _, verb, text in triples
             if verb.endswith(("#name>", "/name>"))}
    assert texts == {*NAMES, "In 1", "In 2", "Out 1", "Out 2", "Latency"}
    assert len({subject for subject, _, _ in triples if subject.startswith("<")}) == 1


def test_in_cpp(tmp_path, patch):
    succeed(orchard("export", patch, "--format", "unreal", "-o", tmp_path / "out"))
    (tmp_path / "OrchardNode.h").write_text("""#include <cstdio>
#include <initializer_list>
namespace orchard::unreal {
enum class PinType { number };
struct Pin { const char* name; PinType type; bool is_input; double value; };
using NodeSpec = int;
inline int named_node(const char*, const char* file, int, int, std::initializer_list<Pin> pins,
                      bool) {
  for (const Pin& pin : pins) std::printf("%s|", pin.name);
  return std::printf("%s", file) < 0;
}
}
template <int (*describe)()> struct TOrchardNode { static int run() { return describe(); } };
#define METASOUND_REGISTER_NODE(node) extern "C" int run() { return node::run(); }
extern "C" int run();
int main() { return run(); }
""")
    succeed(run("c++", "-std=c++17", "-trigraphs", "-I", tmp_path, *(tmp_path / "out").iterdir(),
                "-o", tmp_path / "show"))
    assert sorted(succeed(run(tmp_path / "show")).stdout.split("|")) == sorted(NAMES + [patch.name])


LENGTH = "instr 1\nSname = p4\nout a(strlen(Sname) / 100)\nendin\ninstr 2\nout a(50)\nendin"


@pytest.mark.parametrize("kind", ["pattern", "tracker"])
@pytest.mark.parametrize("name, stays", [
    ("a ; b", True), ("{ i2 0 1 }", True), ("/* $A [1] // #x", True), ('a"\ni 2 0 1 "', False),
    ("a\\", False), ('a" 9 "', False), ("a\ri 2 0 1", False), ("a\0", False)])
def test_in_score_lines(tmp_path, kind, name, stays):
    csd(tmp_path / "a.csd", LENGTH, "f 0 1")
    node = {"instr": 1, "fields": {"p3": 1, "p4": name}, "step": 1} if kind == "pattern" else {
        "tracks": [{"name": "t", "instr": 1}], "order": ["s"],
        "sequences": {"s": {"rows": 4, "cells": {"t": {"0": [4, name]}}}}}
    source = tmp_path / "a.orchard"
    source.write_text(json.dumps({
        "orchard": 1, "nodes": {"a": {"type": "csd", "file": "a.csd"}, "t": {"type": "transport"},
                                "p": {"type": kind, **node}},
        "connections": [["p.score", "a.score"], ["a.out", "output.in"]]}))
    if stays:
        assert render(tmp_path, source, "--seconds", 0.05)[-1, 0] == pytest.approx(len(name) / 100)
    else:
        done = orchard("render", source, "--seconds", 0.05, "-o", tmp_path / "out.wav")
        assert done.returncode == 1 and "cannot hold a quote" in done.stderr


@pytest.mark.parametrize("text", ["{ instr 3\nendin }", 'i 1 0 1 "a\ni 2 0 1 "', 'i 1 0 1 "a\\"'])
def test_a_score_line_cannot_carry_code_or_an_open_string(tmp_path, text):
    command = {"op": "score", "port": "score", "text": text}
    done = orchard("render", csd(tmp_path / "a.csd", LENGTH, "f 0 1"), "-o", tmp_path / "out.wav",
                   "--events", events(tmp_path / "e", command))
    assert done.returncode == 1 and "score line" in done.stderr
