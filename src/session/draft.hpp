#pragma once

#include <filesystem>
#include <string>

#include "orchard/error.hpp"

namespace orchard::session {

/// A patch that is about to be opened.
struct Draft {
  std::filesystem::path folder;
  std::filesystem::path file;  ///< empty if it has no name yet
  std::string saved;           ///< what `revert` goes back to
  std::string text = saved;
  bool is_recovered = false;

  /// A synth that is ready to play, or else nothing.
  static Draft fresh(const std::filesystem::path& folder, bool is_starter);

  /// A patch, or a new one around a document.
  static Result<Draft> read(const std::filesystem::path& file);

  /// Whatever in `folder` was last left unsaved, or else the starter.
  static Draft latest(const std::filesystem::path& folder);

  /// Takes the text of its autosave, if there is one.
  void recover();

  /// A hidden file beside it, which is there only while it has unsaved changes.
  [[nodiscard]] std::filesystem::path autosave() const;
};

}  // namespace orchard::session
