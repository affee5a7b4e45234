#pragma once

#include "session/options.hpp"
#include "session/project.hpp"
#include "session/subprocess.hpp"

namespace orchard::session {

/// The numbers of the cues that add or configure a node, from a patch's "cues".
std::vector<int> cues_that_make_nodes(const Json& cues);

/// Loads a document or a patch in another process, and plays a note on it, so that code which
/// crashes or hangs never reaches the engine that is playing.
class Trial {
 public:
  /// When this environment variable is set, `orchard studio` runs one trial, and writes its report
  /// to the file that the variable names.
  static constexpr const char* variable = "ORCHARD_STUDIO_TRIAL";

  struct Plan {
    Options options;
    std::filesystem::path file;
    std::optional<std::string> text = {};  ///< to try as it would be in `file`
    /// Whether an ordinary error fails the trial. If not, it passes, since the engine can report
    /// such an error safely.
    bool refuses_errors = false;
    /// Pieces of code to compile into the document in turn. Each instrument that the last piece
    /// defines then plays a note.
    std::vector<std::string> live_code = {};
  };

  static Result<Trial> start(const Plan& plan);

  /// Returns nothing while the trial runs. The trial also fails if it has used files that `project`
  /// does not allow.
  std::optional<Result<void>> poll(const Project* project);

  /// The files that the trial has read, once it has ended.
  std::vector<std::filesystem::path> files;

  /// Runs the trial itself. The subprocess calls this.
  static Result<void> run(const Options& options, const std::filesystem::path& report);

 private:
  Result<void> judge(const Subprocess::End& end, const Project* project);
  [[nodiscard]] Error explain(const Subprocess::End& end) const;

  std::filesystem::path file_;
  bool refuses_errors_ = false;
  std::shared_ptr<Subprocess> subprocess_;
};

}  // namespace orchard::session
