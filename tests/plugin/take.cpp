#include "plugin/take.hpp"

#include <random>

namespace orchard::test {
namespace {

template <typename Timed>
std::vector<Timed> within(const std::vector<Timed>& all, int start, int frames) {
  std::vector<Timed> some;
  for (Timed one : all) {
    one.frame -= start;
    if (one.frame >= 0 && one.frame < frames) some.push_back(one);
  }
  return some;
}

}  // namespace

void process(Guest& guest, const Block& block) noexcept ORCHARD_NONBLOCKING {
  guest.process(block);
}

Audio play(Guest& guest, Take& take) {
  take.input.resize(guest.inputs);
  for (Signal& channel : take.input) channel.resize(take.frames);
  Audio output = take.in_place ? take.input : Audio(guest.outputs, Signal(take.frames, 9));
  for (int start = 0, frames = 0; start < take.frames; start += frames) {
    frames = std::min(take.next_block(), take.frames - start);
    std::vector<float*> from;
    std::vector<float*> to;
    for (Signal& channel : take.in_place ? output : take.input) from.push_back(&channel[start]);
    for (Signal& channel : output) to.push_back(&channel[start]);
    const auto changes = within(take.changes, start, frames);
    const auto midi = within(take.midi, start, frames);
    process(guest, {from, to, frames, changes, midi, start == 0 ? take.song : std::nullopt});
    for (const Midi& sent : guest.sent) take.sent.push_back({start + sent.frame, sent.bytes});
  }
  return output;
}

Audio play(Guest& guest, Take&& take) { return play(guest, take); }

std::function<int()> random_blocks(unsigned seed) {
  return [random = std::mt19937(seed)]() mutable {
    return static_cast<int>(random() % 3 == 0 ? random() % 3 : random() % 700);
  };
}

}  // namespace orchard::test
