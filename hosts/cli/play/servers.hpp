#pragma once

#include <memory>
#include <vector>

#include "cli/options.hpp"
#include "platform/program/terminal.hpp"
#include "remote/remote.hpp"

namespace orchard::cli {

/// The servers of `--osc` and `--udp`, and their messages on the terminal. [control]
class Servers {
 public:
  explicit Servers(Terminal& terminal) : terminal_(terminal) {}

  /// The engine must outlive the servers.
  Result<void> open(const Options& options, Engine& engine, int block_frames);

  /// As `Remote::poll`.
  void poll(std::vector<Message>& messages);

  /// Whether a client has asked any server to end the performance.
  [[nodiscard]] bool is_closed() const;

  /// The servers' part of the status line.
  [[nodiscard]] std::string status() const;
  void print_totals() const;

 private:
  Terminal& terminal_;
  std::vector<std::unique_ptr<Remote>> servers_;
};

}  // namespace orchard::cli
