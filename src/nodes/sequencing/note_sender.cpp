#include "nodes/sequencing/note_sender.hpp"

#include <charconv>
#include <limits>
#include <utility>

#include "nodes/sequencing/clock.hpp"

namespace orchard::nodes {
namespace {

constexpr std::size_t max_sounding = 1024;
constexpr Frame held = std::numeric_limits<Frame>::max();
constexpr int drum_channel = 9;
constexpr int wheel_centre = 8192;
constexpr double wheel_a_semitone = 4096;

}  // namespace

NoteSender::NoteSender(EventNode& node) : node_(node) { sounding_.reserve(max_sounding); }

void NoteSender::play(const Note& note, const Track& track, const Destination& to,
                      unsigned busy_channels) noexcept {
  if (!to.port) return;
  if (to.type == PortType::score) return send_line(note, track, *to.port);
  if (to.type == PortType::midi) return press(note, *to.port, busy_channels);
  if (to.type == PortType::trigger) return node_.send(Event::trigger(note.frame, *to.port));
  const Frame ramp = nearest_frame(std::max(note.seconds, 0.0) * node_.timing.sample_rate);
  node_.send(Event::set(note.frame, *to.port, note.key, ramp));
}

void NoteSender::send_line(const Note& note, const Track& track, PortId port) noexcept {
  char* const last = line_.data() + line_.size();
  char* next = line_.data();
  const auto add = [&](std::string_view text) { next += text.copy(next, last - next); };
  add("i ");
  add(track.instr);
  add(" 0 ");
  next = std::to_chars(next, last, note.seconds).ptr;
  add(note.fields);
  node_.send(Event::score(note.frame, port, {line_.data(), next}));
}

void NoteSender::send_midi(Frame frame, PortId port, int status, int first, int second) noexcept {
  const std::array bytes{static_cast<std::uint8_t>(status), static_cast<std::uint8_t>(first),
                         static_cast<std::uint8_t>(second)};
  node_.send(Event::midi(frame, port, bytes));
}

/// Chooses a channel for a bent note: one that already has this bend, or else the one that has been
/// quiet longest. Returns -1 if there is none.
int NoteSender::borrow_channel(int wheel, unsigned busy_channels) noexcept {
  int best = -1;
  for (int channel = 0; channel < std::ssize(bends_); ++channel) {
    if (channel == drum_channel || (busy_channels >> channel & 1U) != 0) continue;
    if (bends_[channel].wheel == wheel) return channel;
    if (best < 0 || bends_[channel].free_from < bends_[best].free_from) best = channel;
  }
  return best;
}

void NoteSender::press(const Note& note, PortId port, unsigned busy_channels) noexcept {
  const auto velocity = static_cast<int>(std::lround(std::clamp(note.velocity, 0.0, 127.0)));
  if (velocity == 0) return;
  const double pitch = std::clamp(note.key, 0.0, 127.0);
  const auto key = static_cast<int>(std::lround(pitch));
  const int wheel = wheel_centre + static_cast<int>(std::lround((pitch - key) * wheel_a_semitone));
  const Frame end =
      note.seconds < 0
          ? held
          : note.frame + std::max<Frame>(nearest_frame(note.seconds * node_.timing.sample_rate), 1);
  const int borrowed = wheel != wheel_centre ? borrow_channel(wheel, busy_channels) : -1;
  const int channel = borrowed >= 0 ? borrowed : note.channel;

  // An earlier note on the same key is ended first, or its note-off would cut this one short.
  bool needs_room = sounding_.size() == max_sounding;
  release(note.frame, [&](const Sounding& old) {
    return std::exchange(needs_room, false) || old.end <= note.frame ||
           (old.port == port && old.channel == channel && old.key == key);
  });
  Bend& bend = bends_[channel];
  // An edit may have given a track a channel that was borrowed before.
  if (borrowed >= 0 || bend.wheel >= 0) {
    const int sent = borrowed >= 0 ? wheel : wheel_centre;
    send_midi(note.frame, port, 0xE0 + channel, sent % 128, sent / 128);
    bend = {sent, std::max(bend.free_from, end)};
  }
  send_midi(note.frame, port, 0x90 + channel, key, velocity);
  sounding_.push_back({end, port, channel, key});
}

template <typename Test>
void NoteSender::release(Frame latest, Test is_over) noexcept {
  std::size_t kept = 0;
  for (const Sounding& note : sounding_) {
    if (is_over(note)) {
      send_midi(std::min(note.end, latest), note.port, 0x80 + note.channel, note.key, 0);
    } else {
      sounding_[kept++] = note;
    }
  }
  sounding_.erase(sounding_.begin() + static_cast<std::ptrdiff_t>(kept), sounding_.end());
}

void NoteSender::release_before(Frame end) noexcept {
  release(end, [&](const Sounding& note) { return note.end < end; });
}

void NoteSender::release_held(Frame frame) noexcept {
  release(frame, [](const Sounding& note) { return note.end == held; });
}

void NoteSender::release_all(Frame frame) noexcept {
  release(frame, [](const Sounding& /*note*/) { return true; });
}

}  // namespace orchard::nodes
