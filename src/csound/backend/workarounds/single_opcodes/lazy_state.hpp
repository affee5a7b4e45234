#pragma once

#include <vector>

#include "csound/backend/workarounds/shared_sine.hpp"

// Single opcodes perform in one instance on several threads, which is safe only if they do not
// write to it.
//
// This rests on knowing what 6.18 makes at first use: the sine table, the table of powers of two,
// the list of function tables and the FFT's tables. With another version, single opcodes are
// refused with an error.
namespace orchard::csound {

/// Makes all of that in a started instance, whose tables will go up to `last_table`. [control]
inline Result<void> make_lazy_state(Context& context, int last_table) {
  constexpr int largest_fft = 1 << 16;
  if (!context.is_known_version() || make_sine_table(context) == nullptr)
    return context.unsupported("share an instance among single opcodes");
  CSOUND* csound = context.csound;
  csound->Pow2(csound, 0);
  // The list of tables grows to fit the highest number, and must never move after this.
  csound->FTAlloc(csound, last_table, 1);
  csound->FTDelete(csound, last_table);
  std::vector<double> silence(largest_fft);
  for (int size = 2; size <= largest_fft; size *= 2) csound->RealFFT(csound, silence.data(), size);
  return {};
}

}  // namespace orchard::csound
