#pragma once

#include "session/helper.hpp"
#include "session/options.hpp"
#include "session/project.hpp"

namespace orchard::session {

/// The numbers of the cues that add or configure a node, from a patch's "cues".
std::vector<int> cues_that_make_nodes(const Json& cues);

/// Loads a document or a patch in another process, and plays a note on it, so that code which
/// crashes or hangs never reaches the engine that is playing.
class Trial {
 public:
  /// If it is set, `orchard studio` is such a process, and this names the file for its report.
  static constexpr const char* variable = "ORCHARD_STUDIO_TRIAL";

  struct Plan {
    Options options;
    std::filesystem::path file;
    std::optional<std::string> text = {};  ///< to try as it would be in `file`
    /// Otherwise an error passes, since the engine will report that safely.
    bool refuses_errors = false;
    /// Compiled into a document in turn. Each instrument that the last defines then plays a note.
    std::vector<std::string> live_code = {};
  };

  static Result<Trial> start(const Plan& plan);

  /// Nothing while it runs. It also fails if it uses files that `project` does not allow.
  std::optional<Result<void>> poll(const Project* project);

  /// The files that it has read, once it has ended.
  std::vector<std::filesystem::path> files;

  /// The other process's side.
  static Result<void> run(const Options& options, const std::filesystem::path& report);

 private:
  Result<void> judge(const Helper::End& end, const Project* project);
  [[nodiscard]] Error explain(const Helper::End& end) const;

  std::filesystem::path file_;
  bool refuses_errors_ = false;
  std::shared_ptr<Helper> helper_;
};

}  // namespace orchard::session
