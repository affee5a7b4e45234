#include "csound/backend/workarounds/file_redirect.hpp"

#include <cstdio>

#include "core/activity.hpp"
#include "csound/backend/workarounds/mp3_descriptor.hpp"

// Csound leaves its callers by longjmp, so no function that it calls here owns a destructor across
// a call back into it.
namespace orchard::csound {

namespace {

void note_read(const char* path) noexcept {
  if (const ActivityObserver* present = activity_observer.load(std::memory_order_relaxed))
    present->read(path);
}

void* open_file(CSOUND* csound, void* handle, int type, const char* name, void* parameter,
                const char* search, int contents, int temporary) {
  ORCHARD_MUST_NOT_BLOCK;
  if (contents == CSFTYPE_OPTIONS) return nullptr;
  const Context& context = Context::of(csound);
  const bool reads = type == CSFILE_FD_R || type == CSFILE_SND_R ||
                     (type == CSFILE_STD && *static_cast<const char*>(parameter) == 'r');
  PathBuffer path;
  void* file = call_csound(context.open_file, csound, handle, type,
                           reads ? resolve_path(context, name, path) : name, parameter, search,
                           contents, temporary);
  if (file != nullptr && reads) note_read(csound->GetFileName(file));
  if (file == nullptr || type != CSFILE_FD_R) return file;
  return detach_descriptor(context, file, *static_cast<int*>(handle));
}

char* find_file(CSOUND* csound, const char* name, const char* search) {
  ORCHARD_MUST_NOT_BLOCK;
  const Context& context = Context::of(csound);
  PathBuffer path;
  return call_csound(context.find_file, csound, resolve_path(context, name, path), search);
}

MEMFIL* load_file(CSOUND* csound, const char* name, int contents, int (*then)(CSOUND*, MEMFIL*)) {
  ORCHARD_MUST_NOT_BLOCK;
  const Context& context = Context::of(csound);
  PathBuffer path;
  const char* resolved = resolve_path(context, name, path);
  if (resolved != nullptr) note_read(resolved);
  return call_csound(context.load_file, csound, resolved, contents, then);
}

}  // namespace

const char* resolve_path(const Context& context, const char* name, PathBuffer& path) noexcept {
  if (name == nullptr || name[0] == '\0' || name[0] == '/') return name;
  for (const std::string& folder : context.document->folders) {
    const int size = std::snprintf(path.data(), path.size(), "%s/%s", folder.c_str(), name);
    if (size < 0 || size >= std::ssize(path)) continue;
    std::replace(path.data() + folder.size(), path.data() + size, '\\', '/');
    if (char* found = call_csound(context.find_file, context.csound, path.data(), nullptr)) {
      call_csound(context.csound->Free, context.csound, found);
      return path.data();
    }
  }
  return name;
}

Result<void> redirect_files(Context& context) {
  if (!context.is_known_version()) return context.unsupported("find a document's files");
  context.open_file = std::exchange(context.csound->FileOpen2, open_file);
  context.find_file = std::exchange(context.csound->FindInputFile, find_file);
  context.load_file = std::exchange(context.csound->ldmemfile2withCB, load_file);
  return {};
}

}  // namespace orchard::csound
