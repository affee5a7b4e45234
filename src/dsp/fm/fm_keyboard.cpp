#include "dsp/fm/fm_keyboard.hpp"

#include <algorithm>
#include <tuple>

namespace orchard::dsp {

void FmKeyboard::Slot::release() noexcept {
  state = std::max(state, State::released);
  note.release();
}

void FmKeyboard::Slot::steal() noexcept {
  state = State::stolen;
  note.fade();
}

void FmKeyboard::press(int channel, int key, const FmNote& note, bool is_mono) noexcept {
  if (is_mono) silence(channel);
  // A finished note is given up first, then a stolen, a released and a pedalled one. Among equals,
  // the oldest goes first.
  const auto is_less_needed = [](const Slot& a, const Slot& b) {
    if (a.note.is_done() || b.note.is_done()) return !b.note.is_done();
    return std::tie(b.state, a.turn) < std::tie(a.state, b.turn);
  };
  Slot* victim = nullptr;
  int playing = 0;
  for (Slot& slot : slots_) {
    if (slot.note.is_done() || slot.state == State::stolen) continue;
    if (slot.channel == channel && slot.key == key) slot.release();
    if (victim == nullptr || is_less_needed(slot, *victim)) victim = &slot;
    ++playing;
  }
  if (playing >= polyphony) victim->steal();
  *std::min_element(slots_.begin(), slots_.end(), is_less_needed) = {note, channel, key,
                                                                     State::held, ++turn_};
}

void FmKeyboard::lift(int channel, int key) noexcept {
  for (Slot& slot : slots_) {
    if (slot.channel != channel || slot.state != State::held || (key >= 0 && slot.key != key)) {
      continue;
    }
    slot.state = State::pedalled;
    if (!pedals_[channel]) slot.release();
  }
}

void FmKeyboard::pedal(int channel, bool is_down) noexcept {
  pedals_[channel] = is_down;
  for (Slot& slot : slots_) {
    if (!is_down && slot.channel == channel && slot.state == State::pedalled) slot.release();
  }
}

void FmKeyboard::silence(int channel) noexcept {
  for (Slot& slot : slots_) {
    if (slot.channel == channel) slot.steal();
  }
}

void FmKeyboard::edit(int index, double shown) noexcept {
  for (Slot& slot : slots_) slot.note.voice().set_shown(index, shown);
}

void FmKeyboard::process(std::span<float> out) noexcept {
  std::fill(out.begin(), out.end(), 0.F);
  for (Slot& slot : slots_) {
    if (!slot.note.is_done()) slot.note.add(gestures[slot.channel], out);
  }
}

bool FmKeyboard::is_idle() const noexcept {
  return std::all_of(slots_.begin(), slots_.end(),
                     [](const Slot& slot) { return slot.note.is_done(); });
}

}  // namespace orchard::dsp
