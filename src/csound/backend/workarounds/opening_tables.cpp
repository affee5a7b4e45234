#include "csound/backend/workarounds/opening_tables.hpp"

#include <array>

namespace orchard::csound {
namespace {

int make_table_then_pause(CSOUND* csound, FUNC** table, const EVTBLK* statement, int mode) {
  Context& context = Context::of(csound);
  // A generator may make further tables of its own, and those are not statements.
  csound->hfgens = context.make_table;
  const int result = context.make_table(csound, table, statement, mode);
  if (--context.tables_to_make > 0) {
    csound->hfgens = make_table_then_pause;
    return result;
  }
  // Marks the statement as done, as Csound would next, and leaves before time has moved.
  const_cast<EVTBLK*>(statement)->opcod = '\0';
  csound->LongJmp(csound, 0);
  return result;
}

}  // namespace

FUNC& make_sine_table(Context& context) {
  MYFLT number = -1;
  return *context.csound->FTFindP(context.csound, &number);
}

void make_vco2_tables(Context& context, const std::set<int>& modes) {
  CSOUND* csound = context.csound;
  const OENTRY* entry = find_opcode(csound, "vco2", "a", "kkoOOo");
  if (entry == nullptr) return;
  // Its init function builds the tables if they are missing, and touches no instrument.
  for (const int mode : modes) {
    std::array<MYFLT, 7> values{0, 0, 0, static_cast<MYFLT>(mode), 0.5, 0, 0.5};
    OPTXT text{};
    text.t.inArgCount = values.size() - 1;
    std::vector<std::max_align_t> opcode(entry->dsblksiz / sizeof(std::max_align_t) + 1);
    reinterpret_cast<OPDS*>(opcode.data())->optext = &text;
    for (unsigned i = 0; i < values.size(); ++i) argument(opcode.data(), i) = &values[i];
    entry->iopadr(csound, opcode.data());
  }
}

bool make_opening_tables(Context& context, int count) {
  if (count == 0) return true;
  CSOUND* csound = context.csound;
  context.tables_to_make = count;
  context.make_table = std::exchange(csound->hfgens, make_table_then_pause);
  const int result = csound->PerformKsmps(csound);
  csound->hfgens = context.make_table;
  return result >= 0;
}

}  // namespace orchard::csound
