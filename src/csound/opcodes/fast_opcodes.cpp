#include "csound/opcodes/fast_opcodes.hpp"

#include <limits>

#include "csound/opcodes/fast_call.hpp"

namespace orchard::csound {

void swap_in_fast_opcodes(Context& context) {
  for (const auto family : {fast_filters(), fast_reverbs(), fast_spectral(), fast_delays()}) {
    for (const FastEntry& ours : family) {
      OENTRY* entry = find_opcode(context.csound, ours.name, ours.outputs, ours.inputs);
      if (entry == nullptr || entry->iopadr == nullptr) continue;
      constexpr std::size_t alignment = alignof(double);
      const std::size_t bytes =
          (entry->dsblksiz + alignment - 1) / alignment * alignment + ours.bytes;
      if (bytes > std::numeric_limits<decltype(entry->dsblksiz)>::max()) continue;
      entry->dsblksiz = static_cast<decltype(entry->dsblksiz)>(bytes);
      context.wrap(*entry, ours.init);
    }
  }
}

}  // namespace orchard::csound
