// How the editor moves between cues, and learns controllers.
#include <fmt/core.h>

#include "core/errors.hpp"
#include "engine/editor.hpp"
#include "nodes/sequencing/controller_map.hpp"
#include "nodes/sequencing/cue_list.hpp"
#include "patch/performing.hpp"

namespace orchard {
namespace {

using nodes::CueList;

// How long after its trigger a cue makes its edits. It is fixed, so that a render does not depend
// on the block size.
constexpr double cue_edit_seconds = 0.05;

template <typename T>
T* own_node(const Assembly& assembly, const char* name) {
  const auto found = assembly.nodes.find(name);
  return found != assembly.nodes.end() ? found->second.built->ability<T>() : nullptr;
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

/// Adds the trigger that a `cue` command comes to, and asks for a layout if the cues make edits.
Result<void> Editor::gather_cue(const action::GoToCue& move, Transaction& transaction) {
  AssemblyPlan& plan = transaction.plan;
  const Json& options = plan.top.patch.options;
  if (!options.contains("cues")) return fail("the patch has no cues");
  auto cues = parse_cues(options["cues"]);
  ORCHARD_TRY(cues);
  const bool edits = has_edits(*cues);
  Pending trigger{"cues." + move.move, 0.0, PortType::trigger};
  // If the cues make no edits, triggers move the list on the audio thread, so only that thread
  // knows which cue is next.
  if (edits || move.move == "jump") {
    const int count = static_cast<int>(cues->size());
    auto cue = move.move == "jump" ? find_cue(*cues, move.cue)
                                   : std::min(plan.cue, count) + (move.move == "go" ? 1 : -1);
    ORCHARD_TRY(cue);
    if (*cue < 0 || *cue > count) return {};
    plan.cue = *cue;
    trigger.value = CueList::straight_to(*cue);
  }
  transaction.pending.push_back(std::move(trigger));
  transaction.needs_layout = transaction.needs_layout || edits;
  return {};
}

void Editor::announce_learning(const std::string& port, const std::string& source) {
  if (!port.empty()) messages_.push_back({Level::print, {"'" + port + "' has learnt " + source}});
}

/// Makes the edits that the map and the cues have asked for from the audio thread.
void Editor::serve_event_nodes() {
  const auto carry_out = [&](Action action, Frame frame) {
    const Command command{{std::move(action)}};
    const auto done = edit({&command, 1}, frame);
    if (!done)
      messages_.push_back({format_.settings.offline ? Level::error : Level::warning, done.error()});
    return done.has_value();
  };
  // These pointers outlast the edits below, since an edit keeps an event node that plays.
  auto* map = own_node<nodes::ControllerMap>(assembly_, "map");
  for (nodes::ControllerMap::LearntSource learnt;
       map != nullptr && map->take_learnt_source(learnt);) {
    const auto [id, port] = assembly_.learner;
    const Json entry = entry_for(learnt.source);
    if (id != learnt.port || !carry_out(action::Learn{{}, entry}, 0)) continue;
    const auto& [kind, number] = entry.members().front();
    announce_learning(port, fmt::format(R"({{"{}": {}, "channel": {}}})", kind, number.dump(),
                                        learnt.source.channel));
  }
  auto* list = own_node<CueList>(assembly_, "cues");
  for (CueList::Request request; list != nullptr && list->take_request(request);) {
    carry_out(action::GoToCue{list->ports()[request.port].name, 1.0 * request.cue},
              request.frame + std::llround(cue_edit_seconds * format_.settings.sample_rate));
  }
}

}  // namespace orchard
