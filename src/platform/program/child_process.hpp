#pragma once

#include <sys/types.h>

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "core/pinned.hpp"
#include "orchard/error.hpp"

namespace orchard {

/// Starts the program `arguments[0]` in a process group of its own, with no input and with all its
/// output going to `log`. Each of `variables` is "NAME=value", and overrides what the program would
/// inherit. [control]
Result<pid_t> spawn(std::vector<std::string> arguments, const std::filesystem::path& log,
                    std::vector<std::string> variables = {});

/// Owns a process that `spawn` has started. If the process is still running when this is destroyed,
/// its whole group is killed. [control]
class ChildProcess : Pinned {
 public:
  struct Exit {
    bool succeeded;
    int signal;  ///< the signal that ended the process, or 0
  };

  explicit ChildProcess(pid_t id) : id_(id) {}
  ~ChildProcess();

  /// Returns nothing while the process runs. Do not call it again once it has returned an exit.
  std::optional<Exit> poll();

 private:
  pid_t id_;  // 0 once the process has been waited for
};

}  // namespace orchard
