#pragma once

#include <atomic>
#include <deque>
#include <functional>
#include <vector>

#include "csound/document/spares.hpp"

namespace orchard::csound {

/// Reads and writes function tables for the control thread. The audio thread does the copying
/// between two periods, so neither waits and no table is seen half written.
class Tables : Pinned {
 public:
  /// Gets a table's values, or for a write an empty list.
  using Reply = std::function<void(Result<std::vector<double>>)>;

  explicit Tables(Spares& spares) : spares_(spares) {}
  ~Tables();

  /// Writes `values` to a table, or with none reads it. Fails if too many requests are waiting.
  /// [control]
  Result<void> request(int number, std::optional<std::vector<double>> values, Reply reply);

  /// [audio]
  [[nodiscard]] bool is_waiting() const noexcept {
    return current_.load(std::memory_order_acquire) != nullptr;
  }

  /// Answers a waiting request. `performance` is null if nothing is playing. [audio]
  void serve(const Performance* performance) noexcept {
    if (is_waiting()) answer(performance);
  }

  /// Calls the replies that are due, in order. [control]
  void service();

 private:
  struct Request {
    int number;
    bool writes;
    std::vector<double> values;
    Reply reply;
    bool was_playing = false;
    std::size_t table_size = 0;  // with the guard point
  };

  static void copy(Request& request, const Performance& performance) noexcept;
  void answer(const Performance* performance) noexcept;
  Result<std::vector<double>> finish(Request& request);

  Spares& spares_;
  std::deque<Request> waiting_;
  /// The first of `waiting_`, while the audio thread has to answer it.
  std::atomic<Request*> current_ = nullptr;
};

}  // namespace orchard::csound
