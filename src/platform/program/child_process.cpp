#include "platform/program/child_process.hpp"

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>

#include "core/errors.hpp"

namespace orchard {
namespace {

std::vector<char*> to_c_strings(std::vector<std::string>& strings) {
  std::vector<char*> all;
  all.reserve(strings.size() + 1);
  for (std::string& string : strings) all.push_back(string.data());
  all.push_back(nullptr);
  return all;
}

}  // namespace

// This avoids fork, after which the audio thread would take a page fault on each page that it
// writes.
Result<pid_t> spawn(std::vector<std::string> arguments, const std::filesystem::path& log,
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
  // The child gets a process group of its own, so that Ctrl-C reaches only the parent.
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP);
  pid_t child = 0;
  const int error = posix_spawnp(&child, arguments[0].c_str(), &files, &attributes,
                                 to_c_strings(arguments).data(), to_c_strings(variables).data());
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&files);
  if (error != 0) return fail("cannot start " + arguments[0] + ": " + system_cause(error));
  return child;
}

ChildProcess::~ChildProcess() {
  if (id_ == 0) return;
  kill(-id_, SIGKILL);
  waitpid(id_, nullptr, 0);
}

std::optional<ChildProcess::Exit> ChildProcess::poll() {
  int status = 0;
  if (waitpid(id_, &status, WNOHANG) == 0) return {};
  id_ = 0;
  return Exit{status == 0, WIFSIGNALED(status) ? WTERMSIG(status) : 0};
}

}  // namespace orchard
