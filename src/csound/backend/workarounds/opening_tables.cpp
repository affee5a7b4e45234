#include "csound/backend/workarounds/opening_tables.hpp"

namespace orchard::csound {

namespace {

int make_table_then_pause(CSOUND* csound, FUNC** table, const EVTBLK* statement, int mode) {
  Context& context = Context::of(csound);
  // A generator may make further tables of its own, and those must not be counted as statements.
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

bool make_opening_tables(Context& context, int count) {
  if (count == 0 || !context.is_known_version()) return true;
  CSOUND* csound = context.csound;
  context.tables_to_make = count;
  context.make_table = std::exchange(csound->hfgens, make_table_then_pause);
  const int result = csound->PerformKsmps(csound);
  csound->hfgens = context.make_table;
  return result >= 0;
}

}  // namespace orchard::csound
