#include "files/leftovers.hpp"

#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <charconv>
#include <csignal>

#include "core/hash.hpp"

namespace orchard {
namespace {

namespace fs = std::filesystem;

/// The prefix names the host and the PID namespace, since a process id means nothing outside them.
std::string local_prefix(std::string_view kind) {
  std::array<char, 256> host{};
#ifndef _WIN32
  gethostname(host.data(), host.size() - 1);
#endif
  std::error_code ignored;
  const std::string place = host.data() + fs::read_symlink("/proc/self/ns/pid", ignored).string();
  return std::string(kind) + "-" + std::to_string(stable_hash<std::uint32_t>(place)) + "-";
}

bool is_abandoned([[maybe_unused]] const fs::path& path, [[maybe_unused]] int process) {
#ifdef _WIN32
  return false;
#else
  struct stat about {};
  return kill(process, 0) != 0 && errno == ESRCH && lstat(path.c_str(), &about) == 0 &&
         about.st_uid == geteuid();
#endif
}

}  // namespace

std::string own_prefix(std::string_view kind) {
  return local_prefix(kind) + std::to_string(getpid()) + "-";
}

void remove_leftovers(const fs::path& folder, std::string_view kind) {
  const std::string prefix = local_prefix(kind);
  std::error_code error;
  for (fs::directory_iterator entry(folder, error); !error && entry != fs::directory_iterator();
       entry.increment(error)) {
    const std::string name = entry->path().filename().string();
    if (!name.starts_with(prefix)) continue;
    int process = 0;
    std::from_chars(name.data() + prefix.size(), name.data() + name.size(), process);
    std::error_code ignored;
    if (process > 0 && is_abandoned(entry->path(), process)) fs::remove_all(entry->path(), ignored);
  }
}

}  // namespace orchard
