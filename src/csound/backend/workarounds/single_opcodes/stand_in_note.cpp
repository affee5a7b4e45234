#include "csound/backend/workarounds/single_opcodes/stand_in_note.hpp"

#include <array>

namespace orchard::csound {

namespace {

INSDS& header_note(CSOUND* csound) noexcept {
  return *csound->GetInstrumentList(csound)[0]->instance;
}

/// Some opcodes read an argument's type from the first letter of its name.
ARGLST* make_name_list(std::byte* storage, const Types& types) {
  static constexpr std::array names{"i", "k", "a", "S", "f"};
  auto* list = reinterpret_cast<ARGLST*>(storage);
  auto* name = reinterpret_cast<const char**>(storage + offsetof(ARGLST, arg));
  list->count = static_cast<int>(types.size());
  for (const Type type : types) *name++ = names[std::string_view("ikaSf").find(type.letter)];
  return list;
}

}  // namespace

Result<void> StandInNote::check(const Context& context) {
  CSOUND* csound = context.csound;
  INSTRTXT** list = context.is_known_version() ? csound->GetInstrumentList(csound) : nullptr;
  const INSDS* model = list != nullptr && list[0] != nullptr ? list[0]->instance : nullptr;
  // These fields are spread through the struct, so they would not all match in another layout.
  if (model == nullptr || model->instr != list[0] || model->csound != csound ||
      model->ksmps != csound->GetKsmps(csound) || model->ekr != csound->GetKr(csound)) {
    return context.unsupported("run an opcode outside an instrument");
  }
  return {};
}

std::size_t StandInNote::name_list_bytes(std::size_t count) {
  return sizeof(ARGLST) + count * sizeof(char*);
}

void StandInNote::describe(OENTRY& entry, const Overload& overload, std::byte* input_list,
                           std::byte* output_list) {
  TEXT& text = line.t;
  text.oentry = &entry;
  text.opcod = entry.opname;
  text.inlist = make_name_list(input_list, overload.inputs);
  text.outlist = make_name_list(output_list, overload.outputs);
  text.outArgCount = overload.outputs.size();
  text.intype = overload.inputs.empty() ? '\0' : overload.inputs[0].letter;
  text.pftype = overload.outputs.empty() ? text.intype : overload.outputs[0].letter;
}

void StandInNote::attach(CSOUND* csound, OPDS& header, bool performs,
                         std::size_t input_count) noexcept {
  AUXCH* const memory = note.auxchp;
  note = header_note(csound);
  note.nxti = note.nxtp = nullptr;
  note.auxchp = memory;
  note.csound = csound;
  line.t.inArgCount = input_count;

  const OENTRY& entry = *line.t.oentry;
  // Some opcodes learn their rate from which of the two functions they have.
  header = {nullptr,
            nullptr,
            (entry.thread & 1U) != 0 ? entry.iopadr : nullptr,
            performs ? entry.kopadr : nullptr,
            &line,
            &note};
}

void StandInNote::begin_init(CSOUND* csound, double seconds) noexcept {
  INSDS& running = header_note(csound);
  running.p3.value = note.p3.value = note.offtim = seconds;
  running.auxchp = note.auxchp;
}

void StandInNote::end_init(CSOUND* csound) noexcept {
  INSDS& running = header_note(csound);
  note.auxchp = std::exchange(running.auxchp, nullptr);
  note.fdchp = std::exchange(running.fdchp, nullptr);
  note.init_done = 1;
}

void StandInNote::close_files(CSOUND* csound) noexcept {
  for (FDCH* file = std::exchange(note.fdchp, nullptr); file != nullptr;
       file = std::exchange(file->nxtchp, nullptr)) {
    if (file->fd != nullptr)
      call_csound(csound->FileClose, csound, std::exchange(file->fd, nullptr));
  }
}

void StandInNote::free_memory(CSOUND* csound) noexcept {
  for (AUXCH* memory = std::exchange(note.auxchp, nullptr); memory != nullptr;) {
    const AUXCH was = std::exchange(*memory, {});
    call_csound(csound->Free, csound, was.auxp);
    memory = was.nxtchp;
  }
}

}  // namespace orchard::csound
