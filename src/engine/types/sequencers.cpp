// The node types that keep time: the transport, patterns, trackers and notation.
#include "engine/event_node_binder.hpp"
#include "files/midi_file.hpp"
#include "nodes/sequencing/timed_nodes.hpp"
#include "patch/performing.hpp"

namespace orchard {
namespace {

/// Finds where a track's notes go.
template <typename Music>
void add_outlet(EventNodeBinder& binder, const nodes::Track& track,
                nodes::BoundMusic<Music>& bound) {
  auto& [destination, offset, gain] = bound.outlets.emplace_back();
  const bool is_score = !track.instr.empty();
  if (track.to.empty()) {
    destination.type = is_score ? PortType::score : PortType::midi;
    destination.port = binder.vertex.find(is_score ? "score" : "midi-out", destination.type);
    return;
  }
  const graph::Endpoint end = binder.find(track.to);
  if (end.vertex == nullptr) return;
  const PortType type = end.about().type;
  const bool takes_keys =
      type == PortType::control || type == PortType::trigger || type == PortType::midi;
  if (is_score ? type != PortType::score : !takes_keys) {
    const char* why = is_score                  ? "does not take the score lines of an \"instr\""
                      : type == PortType::score ? "takes score lines, which need an \"instr\""
                                                : "cannot take notes";
    return binder.refuse(track.to, {"'" + track.to + "' " + why});
  }
  destination = binder.link(end);
  if (is_score && std::ranges::count(bound.score_ports, *destination.port) == 0) {
    bound.score_ports.push_back(*destination.port);
    bound.listeners.push_back(end.vertex);
  }
  const Range range = end.about().range.value_or(Range{0, 1});
  const double min = track.min.value_or(range.min);
  gain = (track.max.value_or(range.max) - min) / (track.keys[1] - track.keys[0]);
  offset = min - gain * track.keys[0];
}

template <typename Music>
std::shared_ptr<nodes::BoundMusic<Music>> bind_tracks(EventNodeBinder& binder) {
  auto bound = std::make_shared<nodes::BoundMusic<Music>>();
  bound->music = binder.content<Music>();
  bound->is_clocked = !binder.wired_to("clock").empty();
  bound->listeners = binder.wired_to("score");
  bound->score_ports = {binder.vertex.find("score", PortType::score)};
  for (const nodes::Track& track : bound->music->tracks) {
    add_outlet(binder, track, *bound);
    if (track.channel >= 0) bound->channels |= 1U << track.channel;
  }
  return bound;
}

std::shared_ptr<const void> bind_pattern(EventNodeBinder& binder) {
  if (binder.wired_to("clock").empty()) binder.follow_nearest_clock();
  return bind_tracks<nodes::Pattern>(binder);
}

std::shared_ptr<const void> bind_song(EventNodeBinder& binder) {
  auto bound = bind_tracks<nodes::Song>(binder);
  for (const nodes::Song::Note& note : bound->music->notes) bound->channels |= 1U << note.channel;
  return bound;
}

Result<void> build_transport(NodeBuilder& builder) {
  return build_event_node(builder, Result<std::monostate>(), nodes::make_transport);
}

Result<void> build_pattern(NodeBuilder& builder) {
  const Json& options =
      builder.options({"to", "instr", "rhythm", "step", "fields", "channel", "seed", "quantize"});
  return build_event_node(builder, parse_pattern(options), [&](const nodes::Timing& timing) {
    return nodes::make_pattern(timing, builder.request.path);
  });
}

Result<void> build_tracker(NodeBuilder& builder) {
  // The tracker has an editor of its own, so all its options are advanced ones.
  for (const std::string& name : types::tracker().description.advanced_options)
    builder.option(name);
  return build_event_node(
      builder, parse_tracker(builder.request.options),
      [](const nodes::Timing& timing) { return nodes::make_sequencer(timing, true); });
}

Result<void> build_notation(NodeBuilder& builder) {
  auto tracks = parse_notation(builder.options({"tracks"}));
  auto path = builder.file();
  ORCHARD_TRY(path);
  ORCHARD_TRY(tracks);
  auto file = read_midi_file(*path);
  ORCHARD_TRY(file);
  auto song = nodes::read_notation(*file, std::move(*tracks));
  if (!song) song.error().file = path->string();
  return build_event_node(builder, std::move(song), [](const nodes::Timing& timing) {
    return nodes::make_sequencer(timing, false);
  });
}

}  // namespace

const NodeType& types::transport() {
  static const NodeType type{
      .description = {"transport", "The tempo and position that patterns follow."},
      .build = build_transport,
      .leads_clock = true};
  return type;
}

const NodeType& types::pattern() {
  static const NodeType type{.description = {"pattern",
                                             "Plays a rhythm, with lists of notes.",
                                             FileKind::none,
                                             {"channel", "seed", "quantize"}},
                             .build = build_pattern,
                             .bind = bind_pattern};
  return type;
}

const NodeType& types::tracker() {
  static const NodeType type{.description = {"tracker",
                                             "Plays sequences that are written in rows.",
                                             FileKind::none,
                                             {"tempo", "rows-per-beat", "beats-per-bar", "tracks",
                                              "order", "sequences", "macros", "tables"}},
                             .build = build_tracker,
                             .bind = bind_song};
  return type;
}

const NodeType& types::notation() {
  static const NodeType type{
      .description = {"notation", "Plays the notes of a MIDI file.", FileKind::midi},
      .build = build_notation,
      .bind = bind_song};
  return type;
}

}  // namespace orchard
