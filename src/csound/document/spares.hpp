#pragma once

#include <atomic>
#include <functional>
#include <map>
#include <memory>
#include <vector>

#include "csound/document/inputs.hpp"
#include "csound/document/program.hpp"

namespace orchard::csound {

/// Keeps performances ready for the audio thread, and frees those that it has finished with.
class Spares : Pinned {
 public:
  /// [control]
  Spares(const Program& program, Inputs& inputs, std::unique_ptr<Performance> first);

  /// A performance whose header has seen `revision` or later, or null if none is ready. Offline,
  /// it makes one on the spot. [audio]
  Performance* take(std::uint64_t revision) noexcept;

  /// Asks the control thread for what `take` lacked. Returns a ticket for `is_refused`. [audio]
  std::uint64_t demand() noexcept { return demands_.fetch_add(1, std::memory_order_release) + 1; }

  /// Whether the document has failed to start since that demand. [audio]
  [[nodiscard]] bool is_refused(std::uint64_t ticket) const noexcept {
    return refused_.load(std::memory_order_acquire) >= ticket;
  }

  /// Passes on printing and errors, frees, and refills. [control]
  void service(std::vector<Message>& messages);

  /// The performance that the audio thread has, or null. It lasts until `service`. [control]
  [[nodiscard]] Performance* playing() const;

  /// Lends `use` a performance that has not played, made if need be. [control]
  Result<void> borrow(const std::function<Result<void>(Performance&)>& use);

  /// Writes a table of every performance that is still to come. [control]
  void keep_table(int number, std::vector<double> values);

 private:
  using Slot = std::atomic<Performance*>;

  Performance* take_ready(std::uint64_t revision) noexcept;
  Result<void> fill(Slot& slot);
  void refill();
  void free_finished();
  void write_kept_tables(Performance& performance) const;

  const Program& program_;
  Inputs& inputs_;
  std::vector<std::unique_ptr<Performance>> owned_;
  std::vector<Slot> ready_;
  std::map<int, std::vector<double>> kept_tables_;
  std::vector<Message> messages_;

  std::atomic<std::uint64_t> demands_ = 0;
  std::atomic<std::uint64_t> refused_ = 0;
  std::uint64_t served_demands_ = 0;
  std::uint64_t last_revision_ = 0;
  bool is_broken_ = false;
};

/// Replaces the start of a table, and keeps its guard point in step. False if it does not fit.
/// [any]
bool overwrite_table(std::span<double> table, std::span<const double> values) noexcept;

}  // namespace orchard::csound
