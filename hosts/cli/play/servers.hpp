#pragma once

#include <memory>
#include <vector>

#include "cli/options.hpp"
#include "platform/program/terminal.hpp"
#include "remote/remote.hpp"

namespace orchard::cli {

/// The servers of `--osc` and `--udp`, and what they have to say. [control]
class Servers {
 public:
  explicit Servers(Terminal& terminal) : terminal_(terminal) {}

  /// The engine must outlive them.
  Result<void> open(const Options& options, Engine& engine, int block_frames);

  /// As `Remote::poll`.
  void poll(std::vector<Message>& messages);

  [[nodiscard]] bool is_closed() const;

  /// For the status line.
  [[nodiscard]] std::string status() const;
  void print_totals() const;

 private:
  Terminal& terminal_;
  std::vector<std::unique_ptr<Remote>> servers_;
};

}  // namespace orchard::cli
