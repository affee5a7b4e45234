#include "platform/system.hpp"

#ifndef _WIN32
#include <dlfcn.h>
#include <pthread.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>
#endif

#include <array>
#include <cerrno>
#include <cstdlib>

#include "core/errors.hpp"

namespace orchard {

std::optional<std::string> environment_variable(const char* name) {
  const char* value = std::getenv(name);  // NOLINT(concurrency-mt-unsafe): we never set any
  if (value == nullptr || *value == '\0') return {};
  return value;
}

#ifndef _WIN32  // system_windows.cpp has these for Windows
std::filesystem::path binary_folder() {
  static const char marker = 0;
  Dl_info info{};
  std::error_code ignored;
  std::filesystem::path binary;
  if (dladdr(&marker, &info) != 0 && info.dli_fname != nullptr) binary = info.dli_fname;
  // For a program, dladdr gives only what was typed to start it.
  if (binary.is_relative()) {
    void* library = binary.empty() ? nullptr : dlopen(binary.c_str(), RTLD_LAZY | RTLD_NOLOAD);
    if (library != nullptr) dlclose(library);
    if (library == nullptr) binary = "/proc/self/exe";
  }
  return std::filesystem::canonical(binary, ignored).parent_path();
}

Result<void*> open_library(const std::string& name) {
  if (void* library = dlopen(name.c_str(), RTLD_NOW | RTLD_LOCAL)) return library;
  return fail(dlerror());  // NOLINT(concurrency-mt-unsafe): it is per thread
}

void* find_symbol(void* library, const char* name) { return dlsym(library, name); }

void ask_for_real_time_priority() {
  // This is the lowest real-time priority, so that any host's audio thread comes first.
  const sched_param priority{sched_get_priority_min(SCHED_FIFO)};
  pthread_setschedparam(pthread_self(), SCHED_FIFO, &priority);
}

Result<void> run_filter(const std::string& command, const std::filesystem::path& folder,
                        const std::filesystem::path& input, const std::filesystem::path& output) {
  // The paths go in as parameters, so they need no quoting.
  const std::string script = R"(cd "$0" && )" + command + R"( "$1" "$2")";
  const std::array<const char*, 7> arguments{
      "sh", "-c", script.c_str(), folder.c_str(), input.c_str(), output.c_str(), nullptr};
  pid_t child = 0;
  if (const int error = posix_spawn(&child, "/bin/sh", nullptr, nullptr,
                                    const_cast<char* const*>(arguments.data()), environ)) {
    return fail("cannot run '" + command + "': " + system_cause(error));
  }
  int status = 0;
  while (waitpid(child, &status, 0) < 0 && errno == EINTR) {
  }
  if (status != 0) return fail("'" + command + "' failed");
  return {};
}
#endif

}  // namespace orchard
