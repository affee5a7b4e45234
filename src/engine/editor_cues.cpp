// The editor's part in cues and in learning.
#include <fmt/core.h>

#include "core/errors.hpp"
#include "engine/editor.hpp"
#include "nodes/sequencing/controller_map.hpp"
#include "nodes/sequencing/cue_list.hpp"
#include "patch/performing.hpp"

namespace orchard {
namespace {

using nodes::CueList;
using Op = Action::Op;

// A fixed wait, so that a render does not depend on the block size.
constexpr double cue_edit_seconds = 0.05;

template <typename T>
T* own_node(const Assembly& assembly, const char* name) {
  const auto found = assembly.members.find(name);
  if (found == assembly.members.end() || found->second.part->vertices.empty()) return nullptr;
  return dynamic_cast<T*>(found->second.part->vertices.front()->node.get());
}

Result<int> find_cue(const std::vector<Cue>& cues, const Value& wanted) {
  if (const auto* number = std::get_if<double>(&wanted)) {
    if (*number >= 0 && *number <= static_cast<double>(cues.size()) &&
        *number == std::trunc(*number))
      return static_cast<int>(*number);
    return fail(fmt::format("there is no cue {}: they go from 0 to {}", *number, cues.size()));
  }
  std::vector<std::string> names;
  for (const Cue& cue : cues) {
    names.push_back(cue.name);
    if (cue.name == std::get<std::string>(wanted)) return static_cast<int>(names.size());
  }
  const auto& name = std::get<std::string>(wanted);
  return fail("there is no cue '" + name + "'", {}, 0, suggest(name, names));
}

}  // namespace

int Editor::present_cue() const {
  const auto* list = own_node<CueList>(assembly_, "cues");
  if (list == nullptr) return 0;
  return assembly_.cues_edit ? assembly_.cue : static_cast<int>(list->value(CueList::current));
}

Result<bool> Editor::aim_at_cue(const Action& action, Plan& plan, std::vector<Action>& to_send) {
  const Extras& extras = plan.top.patch.extras;
  if (!extras.contains("cues")) return fail("the patch has no cues");
  auto cues = parse_cues(extras.at("cues"));
  ORCHARD_TRY(cues);
  const bool edits = has_edits(*cues);
  Action trigger{.port = "cues." + action.port, .value = 0.0};
  if (!edits && action.port != "jump") {
    // Only the list itself knows where triggers will have left it.
    to_send.push_back(trigger);
    return false;
  }
  const int count = static_cast<int>(cues->size());
  auto cue = action.port == "jump" ? find_cue(*cues, action.value)
                                   : std::min(plan.cue, count) + (action.port == "go" ? 1 : -1);
  ORCHARD_TRY(cue);
  if (*cue < 0 || *cue > count) return false;
  plan.cue = *cue;
  trigger.value = CueList::straight_to(*cue);
  to_send.push_back(trigger);
  return edits;
}

void Editor::announce_lesson(const std::string& learner, const Action& action) {
  const auto& source = std::get<std::string>(action.value);
  if (!learner.empty() && source != "{}")
    messages_.push_back({Level::print, {"'" + learner + "' has learnt " + source}});
}

void Editor::answer_performers() {
  const auto carry_out = [&](Action action, Frame frame) {
    const auto done = edit({0, {std::move(action)}}, frame);
    if (!done)
      messages_.push_back({format_.settings.offline ? Level::error : Level::warning, done.error()});
  };
  // Each edit makes a new assembly, but these nodes go on.
  auto* map = own_node<nodes::ControllerMap>(assembly_, "map");
  for (nodes::ControllerMap::Lesson lesson; map != nullptr && map->take_lesson(lesson);) {
    if (assembly_.learner.first == lesson.port)
      carry_out({.op = Op::learn, .value = format_source(lesson.source)}, 0);
  }
  auto* list = own_node<CueList>(assembly_, "cues");
  for (CueList::Request request; list != nullptr && list->take_request(request);) {
    carry_out({.op = Op::cue, .port = list->ports()[request.port].name, .value = 1.0 * request.cue},
              request.frame + std::llround(cue_edit_seconds * format_.settings.sample_rate));
  }
}

}  // namespace orchard
