#pragma once

#include <optional>
#include <string>
#include <vector>

#include "files/private_folder.hpp"
#include "platform/program/child_process.hpp"

namespace orchard::session {

/// Another run of this program, for work that may be long or may crash. It is killed with this.
class Helper : Pinned {
 public:
  struct End {
    bool is_good;
    int signal;  ///< that ended it, or 0
    std::string said;
  };

  /// `variable`, if given, is set to `report()`, which at first holds `brief`.
  static Result<std::shared_ptr<Helper>> start(std::vector<std::string> words,
                                               const char* variable = nullptr,
                                               const std::string& brief = {});
  ~Helper();

  /// Nothing while it runs. It is not to be asked again after that.
  std::optional<End> poll();

  /// A file that it may write, which goes when this does.
  [[nodiscard]] std::filesystem::path report() const { return folder_->path() / "report"; }

  /// Its input, which also goes when this does.
  std::filesystem::path scratch;

 private:
  Helper() = default;

  std::unique_ptr<PrivateFolder> folder_;
  std::optional<ChildProcess> child_;
};

constexpr std::string_view scratch_kind = ".studio";

/// A hidden name in `file`'s folder, with its extension, that no other studio or call gives.
std::filesystem::path scratch_beside(const std::filesystem::path& file);

}  // namespace orchard::session
