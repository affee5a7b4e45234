// Csound leaves its callers by longjmp, so no function that it calls here owns a destructor across
// a call back into it.
#include "csound/backend/hooks.hpp"

#include <unistd.h>

#include <array>
#include <cstdio>
#include <span>

#include "core/activity.hpp"
#include "core/strings.hpp"
#include "language/trust.hpp"

namespace orchard::csound {
namespace {

using PathBuffer = std::array<char, 4096>;

/// `name` in the first of the document's folders that has it, or else `name` itself. [any]
const char* resolve(const Context& context, const char* name, PathBuffer& path) noexcept {
  if (name == nullptr || name[0] == '\0' || name[0] == '/') return name;
  for (const std::string& folder : context.document->folders) {
    const int size = std::snprintf(path.data(), path.size(), "%s/%s", folder.c_str(), name);
    if (size < 0 || size >= std::ssize(path)) continue;
    std::replace(path.data() + folder.size(), path.data() + size, '\\', '/');
    if (char* found = context.find_file(context.csound, path.data(), nullptr)) {
      context.csound->Free(context.csound, found);
      return path.data();
    }
  }
  return name;
}

void note_read(const char* path) noexcept {
  if (const ActivityObserver* present = activity_observer.load(std::memory_order_relaxed))
    present->read(path);
}

void* open_file(CSOUND* csound, void* handle, int type, const char* name, void* parameter,
                const char* search, int contents, int temporary) {
  if (contents == CSFTYPE_OPTIONS) return nullptr;
  const Context& context = Context::of(csound);
  const bool reads = type == CSFILE_FD_R || type == CSFILE_SND_R ||
                     (type == CSFILE_STD && *static_cast<const char*>(parameter) == 'r');
  PathBuffer path;
  void* file = context.open_file(csound, handle, type, reads ? resolve(context, name, path) : name,
                                 parameter, search, contents, temporary);
  if (file != nullptr && reads) note_read(csound->GetFileName(file));
  if (file == nullptr || type != CSFILE_FD_R) return file;
  // Only the MP3 readers ask for a bare descriptor. They close it, and Csound closes it again much
  // later, when the number belongs to one of the host's files. So they get one of their own; the
  // result they only compare with null.
  int& descriptor = *static_cast<int*>(handle);
  descriptor = dup(descriptor);
  csound->FileClose(csound, file);
  return descriptor < 0 ? nullptr : handle;
}

char* find_file(CSOUND* csound, const char* name, const char* search) {
  const Context& context = Context::of(csound);
  PathBuffer path;
  return context.find_file(csound, resolve(context, name, path), search);
}

MEMFIL* load_file(CSOUND* csound, const char* name, int contents, int (*then)(CSOUND*, MEMFIL*)) {
  const Context& context = Context::of(csound);
  PathBuffer path;
  const char* resolved = resolve(context, name, path);
  if (resolved != nullptr) note_read(resolved);
  return context.load_file(csound, resolved, contents, then);
}

int refuse(CSOUND* csound, const char* feature) {
  return csound->InitError(csound, "%s%s", feature, refusal_cause);
}

int refuse_at_init(CSOUND* csound, void* opcode) {
  return refuse(csound, csound->GetOpcodeName(opcode));
}

int refuse_at_performance(CSOUND* csound, void* opcode) {
  return csound->PerfError(csound, static_cast<OPDS*>(opcode), "%s%s",
                           csound->GetOpcodeName(opcode), refusal_cause);
}

/// For opcodes whose first input is a path.
int init_with_path(CSOUND* csound, void* opcode) {
  const Context& context = Context::of(csound);
  const TEXT& text = static_cast<OPDS*>(opcode)->optext->t;
  MYFLT*& slot = argument(opcode, text.outArgCount);
  const char* name = reinterpret_cast<STRINGDAT*>(slot)->data;
  PathBuffer path;
  const char* resolved = resolve(context, name, path);

  if (!context.allow_system && name != nullptr) {
    if (contains(name, "://")) return refuse(csound, name);
    // A file that is not beside the document could be any on Csound's search path.
    if (std::string_view(text.oentry->opname) == "compilecsd" &&
        (resolved[0] != '/' || !is_plain_csd(resolved))) {
      return refuse(
          csound,
          "compilecsd of a file that is missing, or has a score program or embedded files,");
    }
  }
  if (resolved == name) return context.call_wrapped(opcode);
  STRINGDAT stand_in{};
  stand_in.data = path.data();
  stand_in.size = static_cast<int>(path.size());
  MYFLT* const original = std::exchange(slot, reinterpret_cast<MYFLT*>(&stand_in));
  const int result = context.call_wrapped(opcode);
  slot = original;
  return result;
}

bool opens_path_itself(std::string_view opcode) {
  return is_one_of(opcode, {"filelen", "filesr", "filenchnls", "filebit", "filepeak", "readf",
                            "readfi", "directory", "ftsamplebank", "compileorc", "compilecsd"});
}

// NOLINTNEXTLINE(cert-dcl50-cpp): Csound's own signature
void print(CSOUND* csound, int attributes, const char* format, va_list arguments) {
  if (Context::of(csound).unheard_thread == std::this_thread::get_id()) return;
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
  auto& context = *static_cast<Context*>(state);
  if (context.midi_out.size() + count > context.midi_out.capacity()) {
    context.midi_out_overflowed = true;
  } else {
    context.midi_out.insert(context.midi_out.end(), bytes, bytes + count);
  }
  return count;
}

}  // namespace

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

void redirect_files(Context& context) {
  context.open_file = std::exchange(context.csound->FileOpen2, open_file);
  context.find_file = std::exchange(context.csound->FindInputFile, find_file);
  context.load_file = std::exchange(context.csound->ldmemfile2withCB, load_file);
}

void wrap_opcodes(Context& context) {
  opcodeListEntry* list = nullptr;
  const int count = library()->list_opcodes(context.csound, &list);
  for (const opcodeListEntry& listed : std::span(list, std::max(count, 0))) {
    const bool refused = !context.allow_system && reaches_system(listed.opname);
    if (!refused && !(opens_path_itself(listed.opname) && listed.intypes[0] == 'S')) continue;
    OENTRY* entry = find_opcode(context.csound, listed.opname, listed.outypes, listed.intypes);
    if (entry == nullptr) continue;
    if (refused) {
      entry->iopadr = refuse_at_init;
      entry->kopadr = entry->aopadr = refuse_at_performance;
    } else if (entry->iopadr != nullptr && entry->iopadr != init_with_path) {
      context.wrap(*entry, init_with_path);
    }
  }
  library()->free_opcodes(context.csound, list);
}

std::vector<std::string> opcode_names(const Context& context) {
  opcodeListEntry* list = nullptr;
  const int count = library()->list_opcodes(context.csound, &list);
  std::vector<std::string> names;
  for (const opcodeListEntry& listed : std::span(list, std::max(count, 0)))
    names.emplace_back(listed.opname);
  library()->free_opcodes(context.csound, list);
  return names;
}

}  // namespace orchard::csound
