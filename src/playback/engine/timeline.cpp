#include "playback/engine/timeline.hpp"

#include <cmath>
#include <utility>

#include "core/errors.hpp"
#include "core/strings.hpp"
#include "engine/internals.hpp"
#include "files/midi_file.hpp"
#include "files/text.hpp"
#include "files/typing.hpp"
#include "language/queries.hpp"

namespace orchard {
namespace {

/// Places `error` at a command's line. If the error lies in a file that the command names, that
/// place is kept in the cause.
tl::unexpected<Error> at_line(const Error& error, const std::string& file, int line) {
  return fail(error.file.empty() ? error.cause : to_string({error.cause, error.file, error.line}),
              file, line, error.hint);
}

bool holds_command(std::string_view row) {
  for (row = trim(row); const auto odd = find_lookalike(row); row = trim(row))
    row.remove_prefix(odd->typed.size());
  const bool is_block_comment = row.starts_with("/*") && row.find("*/", 2) == row.size() - 2;
  return !row.empty() && !starts_with_any(row, {"#", "//"}) && !is_block_comment;
}

}  // namespace

Result<void> Timeline::read_events() {
  auto text = read_text(files_.commands);
  ORCHARD_TRY(text);
  const auto rows = split(*text, '\n');
  if (std::cmp_greater(std::ranges::count_if(rows, holds_command), max_file_events))
    return fail("it has more than " + std::to_string(max_file_events) + " events", files_.commands);
  int line = 0;
  for (const std::string_view row : rows) {
    ++line;
    if (!holds_command(row)) continue;
    auto command = parse_command(row);
    if (!command && (trim(row).starts_with('[') || trim(row) == "{"))
      command.error().hint =
          "put each command whole on a line of its own, with no list around them";
    if (!command) return at_line(command.error(), files_.commands, line);
    capacity_ += static_cast<int>(command->actions.size() + row.size() / 64);
    for (const Action& action : command->actions) {
      const auto* event = std::get_if<action::Send>(&action);
      if (event == nullptr || event->type != PortType::score) continue;
      ends_score_ =
          ends_score_ || csound::has_end_statement(event->data, csound::Dialect::live_score);
    }
    entries_.push_back({command->at_seconds, line, std::move(command->actions)});
  }
  return {};
}

Result<Timeline> Timeline::read(const Files& files) {
  Timeline timeline;
  timeline.files_ = files;
  if (!files.commands.empty()) ORCHARD_TRY(timeline.read_events());
  if (!files.midi.empty()) {
    auto file = read_midi_file(files.midi);
    ORCHARD_TRY(file);
    timeline.midi_seconds_ = file->seconds;
    timeline.capacity_ += static_cast<int>(file->messages.size());
    for (const TimedMidi& message : file->messages) {
      timeline.entries_.push_back(
          {message.seconds, 0, {}, {message.bytes.begin(), message.bytes.end()}});
    }
  }
  std::ranges::stable_sort(timeline.entries_, {}, &Entry::seconds);
  return timeline;
}

void Timeline::start(const Engine& engine) {
  origin_ = engine.now();
  sample_rate_ = engine.info().sample_rate;
}

Frame Timeline::frame_of(const Entry& entry) const {
  return origin_ + std::llround(entry.seconds * sample_rate_);
}

Frame Timeline::last_frame() const {
  return entries_.empty() ? origin_ : frame_of(entries_.back());
}

/// Gives the engine all the commands up to the next MIDI message at once, so that it can lay the
/// graph out once for those that fall due together.
Result<void> Timeline::feed_commands(Engine& engine, Frame frame) {
  const std::size_t first = next_;
  std::vector<Command> commands;
  for (; next_ < entries_.size() && entries_[next_].line > 0 && frame_of(entries_[next_]) < frame;
       ++next_)
    commands.push_back({std::move(entries_[next_].actions), entries_[next_].seconds});
  midi_ports_.reset();
  std::size_t done = 0;
  const auto applied = apply_commands(engine, commands, origin_, done);
  if (applied) return {};
  // Those after the one that was refused wait for the next call.
  for (std::size_t i = done + 1; i < commands.size(); ++i)
    entries_[first + i].actions = std::move(commands[i].actions);
  next_ = first + done + 1;
  return at_line(applied.error(), files_.commands, entries_[first + done].line);
}

Result<void> Timeline::feed(Engine& engine, Frame frame) {
  while (next_ < entries_.size() && frame_of(entries_[next_]) < frame) {
    if (entries_[next_].line > 0) {
      ORCHARD_TRY(feed_commands(engine, frame));
      continue;
    }
    const Entry& entry = entries_[next_++];
    if (!midi_ports_) midi_ports_ = midi_inputs(engine);
    if (midi_ports_->empty())
      return fail("nothing in " + files_.patch + " takes MIDI", files_.midi);
    for (const PortId port : *midi_ports_) {
      const auto sent = engine.send({frame_of(entry), port, PortType::midi, 0, 0, entry.midi});
      if (!sent) return at_line(sent.error(), files_.midi, 0);
    }
  }
  return {};
}

}  // namespace orchard
