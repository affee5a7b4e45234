#pragma once

#include <vector>

#include "cli/options.hpp"
#include "cli/terminal.hpp"
#include "orchard/engine.hpp"
#include "patch/command.hpp"

namespace orchard::cli {

/// The commands of `--events` and `--midi`.
class Timeline {
 public:
  static Result<Timeline> read(const Options& options);

  /// The event capacity that an engine needs to hold them all at once.
  [[nodiscard]] int capacity() const;

  /// Queues them all, with time counted from the engine's next block.
  Result<void> send(Engine& engine, Terminal& terminal);

  /// Of the last event, once they have been sent.
  [[nodiscard]] Frame last_frame() const { return last_frame_; }

  /// Whether, once they have been sent, a Stop or an `e` statement comes after the last Play.
  [[nodiscard]] bool ends_performance() const { return ends_performance_; }

  [[nodiscard]] double midi_seconds() const { return midi_seconds_; }

 private:
  struct Entry {
    Command command;
    const std::string* file;
  };

  Result<void> send_one(const Entry& entry, Engine& engine, const Info& info, Terminal& terminal);

  std::vector<Entry> entries_;
  double midi_seconds_ = 0;
  Frame last_frame_ = 0;
  bool ends_performance_ = false;
};

/// Warns of each `--set` value that its port will clamp.
void warn_of_clamping(const Options& options, const Info& info, Terminal& terminal);

}  // namespace orchard::cli
