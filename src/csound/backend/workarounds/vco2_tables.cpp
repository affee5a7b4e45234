#include "csound/backend/workarounds/vco2_tables.hpp"

#include <array>

namespace orchard::csound {

bool make_vco2_tables(Context& context, const std::set<int>& modes) {
  constexpr std::size_t argument_count = 7;
  CSOUND* csound = context.csound;
  const OENTRY* entry = find_opcode(csound, "vco2", "a", "kkoOOo");
  if (!context.is_known_version() || entry == nullptr || entry->iopadr == nullptr ||
      entry->dsblksiz < sizeof(OPDS) + argument_count * sizeof(MYFLT*)) {
    return false;
  }
  for (const int mode : modes) {
    std::array<MYFLT, argument_count> values{0, 0, 0, static_cast<MYFLT>(mode), 0.5, 0, 0.5};
    OPTXT text{};
    text.t.inArgCount = values.size() - 1;
    std::vector<std::max_align_t> opcode(entry->dsblksiz / sizeof(std::max_align_t) + 1);
    reinterpret_cast<OPDS*>(opcode.data())->optext = &text;
    for (unsigned i = 0; i < values.size(); ++i) argument(opcode.data(), i) = &values[i];
    entry->iopadr(csound, opcode.data());
  }
  return true;
}

}  // namespace orchard::csound
