// Patches, commands and a plugin's saved state.
#include "core/strings.hpp"
#include "fuzz/targets.hpp"
#include "patch/opcode_spec.hpp"
#include "patch/patch_file.hpp"
#include "patch/performing.hpp"
#include "plugin/runtime/records.hpp"

namespace orchard::fuzz {
namespace {

constexpr const char* small_patch = R"({"orchard": 1, // a comment
  "channels": {"in": 0, "out": 2}, "period": 16, "fast": true, "other": [1.5, null],
  "nodes": {"a": {"type": "csd", "file": "x\\a.csd", "autoplay": false, "set": {"x": 0.2, "s": "é"}},
            "b": {"type": "gain"},},
  "connections": [["a.out:0", "b.in"], ["b.out", "output.in"]], "expose": {"x": "a.x"},
  "map": [{"cc": 7, "channel": 1, "port": "a.x"}],
  "cues": [{"name": "one", "fade": 1, "commands": [{"op": "set", "port": "x", "value": 1}]}]})";

constexpr const char* musical_patch = R"({"orchard": 1, "nodes": {
  "o": {"type": "opcode", "name": "poscil", "out": "a", "in": "kki", "seed": 1, "duration": 2,
        "tables": {"in2": {"gen": 10, "size": 8, "args": [1]}}, "ranges": {"in0": [0, 1]}},
  "p": {"type": "pattern", "instr": "Lead", "rhythm": "x.x|x", "step": 0.25,
        "fields": {"p4": {"markov": [1, 2], "weights": [[1, 1], [0, 1]]}, "p5": ["a", 2]}},
  "t": {"type": "tracker", "tempo": 90, "tracks": [{"name": "lead", "instr": 1}], "order": ["A", "A"],
        "macros": {"R": 36}, "sequences": {"A": {"rows": 4, "tempo": {"2": {"ramp": 140}},
        "cells": {"lead": {"0": [1, "$R"], "2": [null, "x"]}}}}}}})";

void check_round_trip(const Patch& patch) {
  const std::string text = format_patch(patch);
  const auto again = parse_patch(text);
  require(again.has_value(), "what is saved can be opened");
  require(format_patch(*again) == text, "saving again changes nothing");
  require(std::ranges::equal(patch.nodes(), again->nodes(),
                             [](const auto& one, const auto& other) { return *one == *other; }) &&
              patch.connections() == again->connections() && patch.exposed == again->exposed,
          "nodes and wires come back as they were");
}

bool run_patch(std::string_view bytes) {
  const auto patch = parse_patch(bytes);
  if (!patch) {
    require(
        !patch.error().cause.empty() && patch.error().line <= 1 + std::ranges::count(bytes, '\n'),
        "a refusal has a cause, and a line of the file");
    return false;
  }
  check_round_trip(*patch);
  if (patch->options.contains("map")) (void)parse_map(patch->options["map"]);
  if (patch->options.contains("cues")) (void)parse_cues(patch->options["cues"]);
  for (const auto& node : patch->nodes()) {
    if (node->type == "opcode") (void)read_opcode_spec(node->options);
    if (node->type == "pattern") (void)parse_pattern(node->options);
    if (node->type == "tracker") (void)parse_tracker(node->options);
    if (node->type == "notation") (void)parse_notation(node->options);
  }
  return true;
}

bool run_command(std::string_view bytes) {
  static const Patch start = parse_patch(small_patch).value();
  const auto command = parse_command(bytes);
  if (!command) return false;
  require(command->at_seconds >= 0 && command->at_seconds <= 1e9, "its time is in range");
  Patch patch = start;
  for (const Action& action : command->actions) {
    const std::string before = format_patch(patch);
    const Patch copy = patch;
    const bool applied = edit(patch, action).has_value();
    require(format_patch(copy) == before, "an edit leaves a copy, as undo keeps it, alone");
    require(applied || format_patch(patch) == before, "a refused edit changes nothing");
  }
  check_round_trip(patch);
  return true;
}

bool run_state(std::string_view bytes) {
  (void)plugin::parse_plugin_key(parse_json(bytes).value_or(Json()));
  const auto values = plugin::parse_state(bytes);
  if (!values) return false;
  require(plugin::parse_state(plugin::format_state(*values)) == *values,
          "a state comes back as it was");
  return true;
}

}  // namespace

Target patch_target() { return {"patch", run_patch, {small_patch, musical_patch}}; }

Target command_target() {
  return {"command",
          run_command,
          {R"({"at": 0.5, "op": "batch", "commands": [
             {"op": "add", "node": "c", "type": "delay", "channels": 1, "set": {"time": 0.1}},
             {"op": "connect", "from": "a.out", "to": "c.in"}, {"op": "remove", "node": "a"},
             {"op": "disconnect", "from": "b.out", "to": "output.in"}]})",
           R"({"op": "set", "port": "x", "value": 0.8, "ramp": 0.05})",
           R"({"op": "midi", "port": "a.midi", "bytes": [144, 60, 100]})",
           R"({"op": "batch", "commands": [{"op": "score", "port": "a.score", "text": "i 1 0 1"},
             {"op": "trigger", "port": "a.stop"}, {"op": "cue", "do": "jump", "to": 1}]})",
           R"({"op": "batch", "commands": [{"op": "expose", "name": "y", "port": "map.x"},
             {"op": "connect", "from": "a.x", "to": "cues.go"}, {"op": "channels", "in": 1}]})",
           R"({"op": "configure", "node": "b", "merge": true, "options": {"k": {"a": null}}})",
           R"({"op": "configure", "options": {"cues": null, "map": [], "k": 1}})",
           R"({"op": "learn", "port": "b.gain", "cc": 1})",
           R"({"op": "compile", "node": "a", "text": "instr 1\nendin"})"}};
}

Target state_target() {
  return {"state",
          run_state,
          {R"({"orchard-state":1,"values":{"gain":0.25,"mode":3,"far":-1e300,"file":"\u00e9\\a"}})",
           R"({"orchard-state":1,"values":{},"name":"A","id":7,"tail":2,"ranges":{"a":[0,1]}})"}};
}

}  // namespace orchard::fuzz
