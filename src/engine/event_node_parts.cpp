#include "engine/event_node_parts.hpp"

#include "core/errors.hpp"
#include "core/strings.hpp"
#include "files/midi_file.hpp"
#include "nodes/sequencing/controller_map.hpp"
#include "nodes/sequencing/cue_list.hpp"
#include "nodes/sequencing/timed_nodes.hpp"
#include "patch/performing.hpp"

namespace orchard {
namespace {

template <typename T>
Result<void> keep(Result<T> read, Part& part) {
  ORCHARD_TRY(read);
  part.content = std::make_shared<const T>(std::move(*read));
  return {};
}

Result<nodes::Song> open_notation(const Extras& options, Part& part) {
  if (part.recipe.file.empty()) return fail("it needs a \"file\"");
  part.files.emplace_back(part.recipe.file);
  auto tracks = parse_notation(options);
  auto file = read_midi_file(part.recipe.file);
  ORCHARD_TRY(tracks);
  ORCHARD_TRY(file);
  auto song = nodes::read_notation(*file, std::move(*tracks));
  if (!song) song.error().file = part.recipe.file.string();
  return song;
}

Result<void> read_content(const Extras& extras, Part& part) {
  const auto ask = [&](const auto& keys) {
    for (const char* key : keys) {
      const auto found = extras.find(key);
      part.options[key] = found != extras.end() ? found->second : "";
    }
  };
  const std::string& type = part.recipe.type;
  if (type == "pattern") {
    ask(pattern_keys);
    return keep(parse_pattern(extras), part);
  }
  if (type == "tracker") {
    ask(tracker_keys);
    return keep(parse_tracker(extras), part);
  }
  if (type == "notation") {
    ask(notation_keys);
    return keep(open_notation(extras, part), part);
  }
  if (type == "transport") return {};
  const std::string key(trim(type));
  ask(std::array{key.c_str()});
  return type == map_type ? keep(parse_map(part.options[key]), part)
                          : keep(parse_cues(part.options[key]), part);
}

}  // namespace

bool is_performer(std::string_view type) {
  return is_one_of(type, {"transport", "pattern", "tracker", "notation", map_type, cues_type});
}

Result<std::unique_ptr<Node>> make_performer(const NodeFactory::Order& order,
                                             const graph::Format& format, Part& part) {
  ORCHARD_TRY(read_content(order.extras, part));
  if (order.before != nullptr && !order.before->vertices.empty()) return nullptr;
  const std::string& type = order.recipe.type;
  const nodes::Timing timing{format.settings.sample_rate, format.period_frames};
  if (type == "transport") return nodes::make_transport(timing);
  if (type == "pattern") return nodes::make_pattern(timing, order.path);
  if (type == map_type) return std::make_unique<nodes::ControllerMap>(timing);
  if (type == cues_type) return std::make_unique<nodes::CueList>(timing);
  return nodes::make_sequencer(timing, type == "tracker");
}

Result<Patch> patch_at_cue(Patch patch, int cue) {
  const auto cues = parse_cues(patch.extras.at("cues"));
  // The list's own member reports what is wrong with it.
  if (!cues || !has_edits(*cues)) return patch;
  Patch wanted = patch;
  for (int passed = 0; passed < std::ssize(*cues); ++passed) {
    for (const Action& action : (*cues)[passed].actions) {
      auto done = action.op != Action::Op::set ? edit(patch, action) : Result<void>();
      if (!done) done.error().cause.insert(0, "in the cue '" + (*cues)[passed].name + "', ");
      ORCHARD_TRY(done);
    }
    if (passed < cue) wanted = patch;
  }
  return wanted;
}

std::vector<NodeSpec> nodes_under_cues(Patch patch) {
  const auto cues = parse_cues(patch.extras.at("cues"));
  std::vector<NodeSpec> nodes;
  if (!cues || !has_edits(*cues)) return nodes;
  // Going back makes again what a cue has removed or changed.
  for (const auto& node : patch.nodes()) nodes.push_back(*node);
  for (const Cue& cue : *cues) {
    for (const Action& action : cue.actions) {
      if (action.op == Action::Op::set || !edit(patch, action)) continue;
      if (const NodeSpec* node = patch.find(action.node.name)) nodes.push_back(*node);
    }
  }
  return nodes;
}

}  // namespace orchard
