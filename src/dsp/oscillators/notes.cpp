#include "dsp/oscillators/notes.hpp"

#include <algorithm>
#include <utility>

namespace orchard::dsp {
namespace {

double loudness(const Note& note) { return note.gain * note.envelope.level(); }

}  // namespace

void Notes::release(Note& note) const noexcept {
  note.state = Note::State::released;
  note.envelope.release(shape_.release);
}

void Notes::fade(Note& note) const noexcept {
  note.state = Note::State::stolen;
  note.envelope.release(shape_.glide);
}

void Notes::make_room() noexcept {
  // The quietest released note goes first, then the oldest on the pedal, then the oldest of all.
  Note* victim = nullptr;
  int playing = 0;
  for (Note& note : all()) {
    if (note.state == Note::State::stolen || note.envelope.is_done()) continue;
    ++playing;
    if (victim == nullptr || note.state > victim->state ||
        (note.state == Note::State::released && loudness(note) < loudness(*victim))) {
      victim = &note;
    }
  }
  if (playing >= polyphony) fade(*victim);
  skip(0);
  if (count_ < capacity) return;

  // Only a flood of notes within one fade gets here.
  const auto rank = [](const Note& note) {
    return std::pair(note.state != Note::State::stolen, loudness(note));
  };
  const auto is_less = [&](const Note& a, const Note& b) { return rank(a) < rank(b); };
  std::min_element(notes_.begin(), notes_.end(), is_less)->envelope = {};
  skip(0);
}

void Notes::press(int channel, int key, double gain) noexcept {
  for (Note& note : all()) {
    if (note.channel == channel && note.key == key && note.state < Note::State::released) {
      release(note);
    }
  }
  make_room();
  Note& note = notes_[count_++] = {channel, key, gain};
  note.envelope.start(shape_);
  // Voices that started in phase would begin every note with the same loud sweep.
  for (std::uint32_t& phase : std::span(note.phases).subspan(1)) phase = random_.bits();
}

void Notes::lift(int channel, int key) noexcept {
  for (Note& note : all()) {
    if (note.channel != channel || note.key != key || note.state != Note::State::held) continue;
    note.state = Note::State::pedalled;
    if (!pedals_[channel]) release(note);
  }
}

void Notes::lift_all(int channel) noexcept {
  for (const Note& note : all()) {
    if (note.channel == channel) lift(channel, note.key);
  }
}

void Notes::silence(int channel) noexcept {
  for (Note& note : all()) {
    if (note.channel == channel) fade(note);
  }
}

void Notes::pedal(int channel, bool is_down) noexcept {
  pedals_[channel] = is_down;
  if (is_down) return;
  for (Note& note : all()) {
    if (note.channel == channel && note.state == Note::State::pedalled) release(note);
  }
}

void Notes::skip(int frames) noexcept {
  for (Note& note : all()) note.envelope.skip(frames, shape_);
  const auto notes = all();
  const auto end = std::remove_if(notes.begin(), notes.end(),
                                  [](const Note& note) { return note.envelope.is_done(); });
  count_ = end - notes.begin();
}

}  // namespace orchard::dsp
