#pragma once

#include "csound/backend/call.hpp"
#include "csound/backend/library.hpp"

// The fast `pvsanal` and `pvsynth` use the windows, constants and FFT plan of the originals, so
// that a faint bin has exactly the phase that it has in Csound.
//
// This rests on the internal fields of `PVSANAL` and `PVSYNTH`. If an opcode's state has another
// size, the original stays in use.
namespace orchard::csound {

/// Whether the opcode of this entry has the state that Csound's header declares for it. [control]
inline bool has_vocoder_state(const OENTRY& entry, VocoderHalf half) noexcept {
  return entry.dsblksiz == (half == VocoderHalf::analysis ? sizeof(PVSANAL) : sizeof(PVSYNTH));
}

/// Reads the state of such an opcode after its own init. [audio]
inline VocoderSetup read_vocoder_state(const void* opcode, VocoderHalf half) noexcept {
  const auto read = [](const auto& state, const AUXCH& window) {
    return VocoderSetup{static_cast<const double*>(window.auxp), state.buflen, state.Fexact,
                        state.RoverTwoPi, state.setup};
  };
  if (half == VocoderHalf::analysis) {
    const auto& state = *static_cast<const PVSANAL*>(opcode);
    return read(state, state.analwinbuf);
  }
  const auto& state = *static_cast<const PVSYNTH*>(opcode);
  return read(state, state.synwinbuf);
}

}  // namespace orchard::csound
