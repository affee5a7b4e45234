#include "session/helper.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <chrono>
#include <csignal>

#include "core/errors.hpp"
#include "files/atomic_file.hpp"
#include "files/leftovers.hpp"
#include "files/text.hpp"

namespace orchard::cli {
namespace {

namespace fs = std::filesystem;

std::vector<char*> pointers(std::vector<std::string>& strings) {
  std::vector<char*> all;
  all.reserve(strings.size() + 1);
  for (std::string& string : strings) all.push_back(string.data());
  all.push_back(nullptr);
  return all;
}

}  // namespace

// A fork would make the audio thread fault on each page that it next writes.
Result<pid_t> spawn(std::vector<std::string> words, const fs::path& log,
                    std::vector<std::string> variables) {
  const std::size_t own = variables.size();
  for (char** variable = environ; *variable != nullptr; ++variable) {
    const std::string_view text = *variable;
    bool is_replaced = false;
    for (std::size_t i = 0; i < own; ++i)
      is_replaced = is_replaced || variables[i].starts_with(text.substr(0, text.find('=') + 1));
    if (!is_replaced) variables.emplace_back(text);
  }
  posix_spawn_file_actions_t files;
  posix_spawn_file_actions_init(&files);
  posix_spawn_file_actions_addopen(&files, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
  posix_spawn_file_actions_addopen(&files, STDOUT_FILENO, log.c_str(), O_WRONLY | O_CREAT, 0600);
  posix_spawn_file_actions_adddup2(&files, STDOUT_FILENO, STDERR_FILENO);
  posix_spawn_file_actions_addclosefrom_np(&files, STDERR_FILENO + 1);
  // A group of its own, so that Ctrl-C reaches only the studio.
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP);
  pid_t child = 0;
  const int error = posix_spawnp(&child, words[0].c_str(), &files, &attributes,
                                 pointers(words).data(), pointers(variables).data());
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&files);
  if (error != 0) return fail("cannot start " + words[0] + ": " + system_cause(error));
  return child;
}

Result<std::shared_ptr<Helper>> Helper::start(std::vector<std::string> words, const char* variable,
                                              const std::string& brief) {
  std::shared_ptr<Helper> helper(new Helper);
  auto folder = PrivateFolder::create();
  ORCHARD_TRY(folder);
  helper->folder_ = std::move(*folder);
  std::vector<std::string> variables{"TMPDIR=" + helper->folder_->path().string()};
  if (variable != nullptr) variables.push_back(variable + ("=" + helper->report().string()));
  if (!brief.empty()) ORCHARD_TRY(write_file(helper->report(), brief));
  words.insert(words.begin(), "/proc/self/exe");
  auto child = spawn(std::move(words), helper->folder_->path() / "log", std::move(variables));
  ORCHARD_TRY(child);
  helper->child_ = *child;
  return helper;
}

Helper::~Helper() {
  if (child_ > 0) {
    kill(-child_, SIGKILL);
    waitpid(child_, nullptr, 0);
  }
  std::error_code ignored;
  fs::remove(scratch, ignored);
}

std::optional<Helper::End> Helper::poll() {
  int status = 0;
  if (waitpid(child_, &status, WNOHANG) == 0) return {};
  child_ = 0;
  return End{status == 0, WIFSIGNALED(status) ? WTERMSIG(status) : 0,
             read_bytes(folder_->path() / "log").value_or("")};
}

fs::path scratch_beside(const fs::path& file) {
  remove_leftovers(file.parent_path(), scratch_kind);
  return file.parent_path() /
         fmt::format("{}{}{}", own_prefix(scratch_kind),
                     std::chrono::steady_clock::now().time_since_epoch().count(),
                     file.extension().string());
}

}  // namespace orchard::cli
