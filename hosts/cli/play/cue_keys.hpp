#pragma once

#include <termios.h>

#include <optional>
#include <string>

#include "orchard/engine.hpp"
#include "patch/command.hpp"
#include "platform/program/terminal.hpp"

namespace orchard::cli {

/// Plays a patch's cue list from the keyboard, and says which cue is on. It leaves the keyboard
/// alone unless there are cues and the program is in the foreground of a terminal. [control]
class CueKeys : Pinned {
 public:
  CueKeys(Engine& engine, Terminal& terminal) : engine_(engine), terminal_(terminal) {}
  ~CueKeys();

  /// Call it whenever the patch may have changed.
  void read_cues();

  /// Acts on the keys that have been pressed, and prints the cue if it has changed.
  void poll();

  [[nodiscard]] bool has_keyboard() const { return saved_.has_value(); }
  [[nodiscard]] bool has_cues_left() const { return current_ < std::ssize(names_); }

  /// The cue's part of the status line.
  [[nodiscard]] std::string status() const;

 private:
  bool take_keyboard();
  void press(char key);
  void command(const action::GoToCue& move);

  Engine& engine_;
  Terminal& terminal_;
  std::vector<std::string> names_;
  int current_ = 0;
  std::optional<termios> saved_;
  std::string typed_;   // the digits so far of a cue to jump to
  std::string escape_;  // the start of a key that takes several bytes
};

}  // namespace orchard::cli
