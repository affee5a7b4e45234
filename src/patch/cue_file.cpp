// The JSON of a patch's cues, and what their edits make of the patch.
#include <algorithm>

#include "core/errors.hpp"
#include "core/limits.hpp"
#include "files/json_reader.hpp"
#include "patch/performing.hpp"

namespace orchard {
namespace {

constexpr double max_fade_seconds = 1e6;

bool can_be_cued(const Action& action) {
  using namespace action;
  const auto* configure = std::get_if<Configure>(&action);
  return is_a<Add, Remove, Connect, Disconnect, Set, Send>(action) ||
         (configure != nullptr && !configure->node.empty());
}

void read_cued_command(const JsonReader& given, double fade_seconds, Cue& cue) {
  auto command = to_command(given.json());
  if (!command) return given.refuse("is wrong: " + command.error().cause, command.error().hint);
  if (given.json().contains("at")) given.refuse("cannot have an \"at\"");
  for (Action& action : command->actions) {
    if (!can_be_cued(action)) given.refuse("is not a command that a cue can hold");
    auto* set = std::get_if<action::Set>(&action);
    if (set != nullptr && set->ramp_seconds == 0 && !given.json().contains("ramp"))
      set->ramp_seconds = fade_seconds;
    cue.actions.push_back(std::move(action));
  }
}

}  // namespace

Result<std::vector<Cue>> parse_cues(const Json& list) {
  std::optional<Error> fault;
  std::vector<Cue> cues;
  for (const JsonReader& given : JsonReader(list, "cues", fault).items()) {
    if (std::ssize(cues) == max_cues) return fail("there are more than 1000 cues");
    given.allow({"name", "about", "fade", "commands"});
    Cue cue{given["name"].name(), {}};
    if (std::ranges::count(cues, cue.name, &Cue::name) > 0)
      given.refuse("is the second with the name '" + cue.name + "'");
    const double fade = given["fade"].number(0, 0, max_fade_seconds);
    for (const JsonReader& command : given["commands"].items())
      read_cued_command(command, fade, cue);
    cues.push_back(std::move(cue));
  }
  if (fault) return fail(*fault);
  return cues;
}

bool has_edits(const std::vector<Cue>& cues) {
  return std::ranges::any_of(
      cues, [](const Cue& cue) { return std::ranges::any_of(cue.actions, changes_structure); });
}

Result<Patch> patch_at_cue(Patch patch, int cue) {
  const auto cues = parse_cues(patch.options["cues"]);
  // A cue list that does not parse is reported later, when its node is made.
  if (!cues || !has_edits(*cues)) return patch;
  Patch wanted = patch;
  for (int passed = 0; passed < std::ssize(*cues); ++passed) {
    for (const Action& action : (*cues)[passed].actions) {
      auto done = changes_structure(action) ? edit(patch, action) : Result<void>();
      if (!done) done.error().cause.insert(0, "in the cue '" + (*cues)[passed].name + "', ");
      ORCHARD_TRY(done);
    }
    if (passed < cue) wanted = patch;
  }
  return wanted;
}

std::vector<NodeSpec> nodes_under_cues(Patch patch) {
  const auto cues = parse_cues(patch.options["cues"]);
  std::vector<NodeSpec> nodes;
  if (!cues || !has_edits(*cues)) return nodes;
  // The patch's own nodes count too, since going back makes again what a cue removed or changed.
  for (const auto& node : patch.nodes()) nodes.push_back(*node);
  for (const Cue& cue : *cues) {
    for (const Action& action : cue.actions) {
      if (!changes_structure(action) || !edit(patch, action)) continue;
      if (const auto* add = std::get_if<action::Add>(&action)) nodes.push_back(add->node);
      if (const auto* change = std::get_if<action::Configure>(&action))
        nodes.push_back(*patch.find(change->node));
    }
  }
  return nodes;
}

}  // namespace orchard
