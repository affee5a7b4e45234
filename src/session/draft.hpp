#pragma once

#include <filesystem>
#include <string>

#include "orchard/error.hpp"

namespace orchard::session {

/// A patch's text and its place on disk, as the studio opens, edits and autosaves it.
struct Draft {
  std::filesystem::path folder;
  std::filesystem::path file;  ///< empty if it has no name yet
  std::string saved;           ///< what `revert` goes back to
  std::string text = saved;
  bool is_recovered = false;

  /// A new, unnamed patch: a synth that is ready to play if `is_starter`, and otherwise empty.
  static Draft fresh(const std::filesystem::path& folder, bool is_starter);

  /// Reads a patch, or wraps a Csound document in a new, unnamed patch.
  static Result<Draft> read(const std::filesystem::path& file);

  /// The draft in `folder` that has the newest autosave, or the starter patch if none has one.
  static Draft latest(const std::filesystem::path& folder);

  /// Replaces `text` with the contents of the autosave, if there is one.
  void recover();

  /// The path of the autosave: a hidden file beside the patch, which exists only while there are
  /// unsaved changes.
  [[nodiscard]] std::filesystem::path autosave() const;
};

}  // namespace orchard::session
