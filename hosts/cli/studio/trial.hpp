#pragma once

#include "cli/options.hpp"
#include "cli/studio/helper.hpp"
#include "cli/studio/project.hpp"

namespace orchard::cli {

/// Loads a document or a patch in another process, and plays a note on it, so that code which
/// crashes or hangs never reaches the engine that is playing.
class Trial {
 public:
  /// If it is set, `orchard studio` is such a process, and this names the file for its report.
  static constexpr const char* variable = "ORCHARD_STUDIO_TRIAL";

  /// Tries `text` as it would be in `file`, or with none the file itself. Then an error in it
  /// passes, since the engine will report that safely.
  static Result<Trial> start(const Options& options, const std::filesystem::path& file,
                             const std::optional<std::string>& text = {});

  /// Nothing while it runs. It also fails if it uses files that `project` does not allow.
  std::optional<Result<void>> poll(const Project* project);

  /// The other process's side.
  static Result<void> run(const Options& options, const std::filesystem::path& report);

 private:
  Result<void> judge(const Helper::End& end, const Project* project) const;

  std::filesystem::path file_;
  std::shared_ptr<Helper> helper_;
};

}  // namespace orchard::cli
