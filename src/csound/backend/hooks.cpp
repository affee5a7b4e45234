#include "csound/backend/hooks.hpp"

#include <array>
#include <cstdio>
#include <span>

#include "core/errors.hpp"
#include "csound/backend/workarounds/disarmed_opcodes.hpp"
#include "csound/backend/workarounds/fast_replacement.hpp"
#include "csound/backend/workarounds/file_redirect.hpp"
#include "csound/backend/workarounds/path_arguments.hpp"
#include "csound/backend/workarounds/user_opcode_override.hpp"
#include "language/trust.hpp"

namespace orchard::csound {
namespace {

// NOLINTNEXTLINE(cert-dcl50-cpp): Csound's own signature
void print(CSOUND* csound, int attributes, const char* format, va_list arguments) {
  ORCHARD_MUST_NOT_BLOCK;
  if (Context::of(csound).muted_thread == std::this_thread::get_id()) return;
  std::array<char, 4096> text;
  const int size = std::vsnprintf(text.data(), text.size(), format, arguments);
  if (size <= 0) return;
  const int type = attributes & CSOUNDMSG_TYPE_MASK;
  const Level level = type == CSOUNDMSG_ORCH || type == CSOUNDMSG_STDOUT ? Level::print
                      : type == CSOUNDMSG_WARNING                        ? Level::warning
                                                                         : Level::detail;
  Context::of(csound).console.write(level,
                                    {text.data(), std::min<std::size_t>(size, text.size() - 1)});
}

int open_midi(CSOUND* csound, void** state, const char* /*device*/) {
  *state = &Context::of(csound);
  return 0;
}

int read_midi(CSOUND* /*csound*/, void* state, unsigned char* buffer, int room) {
  ORCHARD_MUST_NOT_BLOCK;
  auto& context = *static_cast<Context*>(state);
  if (context.midi_in.empty()) return 0;
  const auto waiting = std::span(context.midi_in).subspan(context.midi_in_read);
  std::size_t count = std::min<std::size_t>(waiting.size(), room);
  // Csound looks one byte past a status byte, so a message must not be split.
  while (count < waiting.size() && count > 0 && waiting[count] < 0x80) --count;
  std::copy_n(waiting.begin(), count, buffer);
  context.midi_in_read += count;
  if (count == waiting.size()) {
    context.midi_in.clear();
    context.midi_in_read = 0;
  }
  return static_cast<int>(count);
}

int write_midi(CSOUND* /*csound*/, void* state, const unsigned char* bytes, int count) {
  ORCHARD_MUST_NOT_BLOCK;
  auto& context = *static_cast<Context*>(state);
  if (context.midi_out.size() + count > context.midi_out.capacity()) {
    context.midi_out_overflowed = true;
  } else {
    context.midi_out.insert(context.midi_out.end(), bytes, bytes + count);
  }
  return count;
}

void connect_streams(Context& context) {
  CSOUND* csound = context.csound;
  library()->set_message_callback(csound, print);
  library()->set_host_audio(csound, 1, 0);
  library()->set_host_midi(csound, 1);
  csound->SetExternalMidiInOpenCallback(csound, open_midi);
  csound->SetExternalMidiReadCallback(csound, read_midi);
  csound->SetExternalMidiOutOpenCallback(csound, open_midi);
  csound->SetExternalMidiWriteCallback(csound, write_midi);
}

}  // namespace

Result<void> create_instance(Context& context) {
  ORCHARD_TRY(context.create());
  connect_streams(context);
  ORCHARD_TRY(redirect_files(context));
  append_opcodes(context.csound, context.opcodes.native);
  return let_user_opcodes_override(context);
}

Result<void> adapt_opcodes(Context& context, bool fast) {
  std::vector<OENTRY*> reaching_system;
  std::vector<OENTRY*> opening_paths;
  context.for_each_opcode([&](const opcodeListEntry& listed) {
    const bool is_refused = !context.allow_system && reaches_system(listed.opname);
    if (!is_refused && !opens_path_itself(listed)) return;
    if (OENTRY* entry = find_opcode(context.csound, listed.opname, listed.outypes, listed.intypes))
      (is_refused ? reaching_system : opening_paths).push_back(entry);
  });
  ORCHARD_TRY(disarm_opcodes(context, reaching_system));
  ORCHARD_TRY(resolve_path_arguments(context, opening_paths));
  if (!fast) return {};
  for (const OpcodeReplacement& ours : context.opcodes.fast) replace_opcode(context, ours);
  return {};
}

std::vector<std::string> opcode_names(const Context& context) {
  std::vector<std::string> names;
  context.for_each_opcode(
      [&](const opcodeListEntry& listed) { names.emplace_back(listed.opname); });
  return names;
}

}  // namespace orchard::csound
