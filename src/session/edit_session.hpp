#pragma once

#include <deque>

#include "core/pinned.hpp"
#include "engine/internals.hpp"
#include "patch/command.hpp"
#include "session/draft.hpp"
#include "session/project.hpp"

namespace orchard::session {

/// The open patch: its edits, its file and its autosave. The engine reads code and inner patches
/// from their files, so a change to those is a write and a reload, and undo is kept here to cover
/// both. Whatever fails leaves the files and the patch as they were.
class EditSession : Pinned {
 public:
  using Path = std::filesystem::path;

  EditSession(Engine& engine, const Project& project, Draft draft);
  Result<void> open(const Values& values);

  /// Applies a command to the inner patch at `inside`, or to the top patch if that is empty.
  /// Consecutive commands with the same non-empty `gesture` make one step of undo.
  Result<void> apply(const Command& command, const std::string& inside, const std::string& gesture);

  /// Sends a command's values and events to the engine, without storing them in the patch.
  Result<void> send(const Command& command, const std::string& inside);

  /// `group` moves nodes into a new inner patch, and `copy_from_library` gives a node its own copy
  /// of a library sound. Both return the new file.
  Result<Path> group(const std::vector<std::string>& names, NodeSpec node,
                     const std::string& inside);
  Result<Path> copy_from_library(const std::string& name, const std::string& inside);

  Result<void> write(const Path& file, const std::string& text);
  Result<void> save(const Path& file);
  Result<void> revert();

  /// Writes or removes the autosave, if it is out of date.
  Result<void> autosave();

  /// Records as a step of undo any change that the engine has made to the patch, as when it learns
  /// a controller.
  void sync_with_engine(const std::string& gesture = {});

  std::vector<Message> pump();

  Result<PortId> find_port(const std::string& address, const std::string& inside);
  const NodeList& nodes();
  [[nodiscard]] const Draft& draft() const { return draft_; }
  [[nodiscard]] bool is_modified() const { return draft_.text != draft_.saved; }

  /// The patch at `inside`. Fails if there is none, or if its file is outside the project.
  Result<Patch> patch_at(const std::string& inside);

  /// The top patch as a command would leave it, as far as that is known ahead.
  [[nodiscard]] std::string patch_after(const Command& command, const std::string& inside) const;

  [[nodiscard]] bool can_undo() const { return done_ > 0; }
  [[nodiscard]] bool can_redo() const { return done_ < steps_.size(); }

  /// Every change sets this. The server clears it when it sends the pages the new state.
  bool has_changed = true;

 private:
  using Files = std::map<Path, std::string>;
  struct Version {
    std::string patch;
    Files files = {};
  };
  struct Step {
    Version before;
    Version after;
    std::string gesture;
  };

  Result<void> apply_inside(const Command& command, const std::string& inside,
                            const std::string& gesture);
  Result<void> replace(const std::string& inside, const Patch& patch, Files files,
                       const std::string& gesture = {});
  Result<void> change(const Version& next, bool tolerates_problems,
                      const std::string& gesture = {});
  Result<void> load_version(const Version& next, bool tolerates_problems);
  Result<void> undo_or_redo(bool is_undo);
  Result<std::vector<Error>> load(const std::string& text, const Values& values = {},
                                  const Path& source = {});
  void remember(Step step);
  void refresh();
  void discard_autosave();

  Engine& engine_;
  const Project& project_;
  Draft draft_;  // its text follows the engine's
  std::string autosaved_;
  std::deque<Step> steps_;
  std::size_t done_ = 0;
  std::optional<NodeList> nodes_;
  double cue_ = 0;
  std::vector<Message> messages_;
};

}  // namespace orchard::session
