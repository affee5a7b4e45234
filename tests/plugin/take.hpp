#pragma once

#include <functional>

#include "core/real_time.hpp"
#include "plugin/guest.hpp"
#include "support/rig.hpp"

namespace orchard::test {

/// What a guest is to play, and in what blocks. `sent` gets the MIDI that comes back.
struct Take {
  Audio input = {};
  int frames = 2000;
  std::vector<Change> changes = {};
  std::vector<Midi> midi = {};
  std::optional<Song> song = {};
  std::function<int()> next_block = [] { return 500; };
  bool in_place = false;

  std::vector<Midi> sent = {};
};

/// One block, which RealtimeSanitizer watches.
void process(Guest& guest, const Block& block) noexcept ORCHARD_NONBLOCKING;

Audio play(Guest& guest, Take& take);
Audio play(Guest& guest, Take&& take);

/// For `next_block`: a third of them have at most two frames.
std::function<int()> random_blocks(unsigned seed);

}  // namespace orchard::test
