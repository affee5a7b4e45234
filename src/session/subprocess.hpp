#pragma once

#include <optional>
#include <string>
#include <vector>

#include "files/private_folder.hpp"
#include "platform/program/child_process.hpp"

namespace orchard::session {

/// Another run of this program, for work that may be long or may crash. Destroying this object
/// kills the process.
class Subprocess : Pinned {
 public:
  struct End {
    bool succeeded;
    int signal;  ///< the signal that ended the process, or 0
    std::string output;
  };

  /// Runs the program with the arguments `words`. The environment variable `variable`, if given,
  /// names the `report()` file, which starts out holding `input`.
  static Result<std::shared_ptr<Subprocess>> start(std::vector<std::string> words,
                                                   const char* variable = nullptr,
                                                   const std::string& input = {});
  ~Subprocess();

  /// Returns nothing while the process runs. Do not call it again once it has returned an `End`.
  std::optional<End> poll();

  /// A file that the process may write. It is deleted with this object.
  [[nodiscard]] std::filesystem::path report() const { return folder_->path() / "report"; }

  /// A temporary file that the process reads. It is deleted with this object too.
  std::filesystem::path scratch;

 private:
  Subprocess() = default;

  std::unique_ptr<PrivateFolder> folder_;
  std::optional<ChildProcess> child_;
};

constexpr std::string_view scratch_kind = ".studio";

/// A hidden path in `file`'s folder, with the same extension, that is unique to this process and
/// this call.
std::filesystem::path scratch_beside(const std::filesystem::path& file);

}  // namespace orchard::session
