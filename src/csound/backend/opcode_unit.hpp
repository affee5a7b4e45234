#pragma once

#include <algorithm>
#include <memory>
#include <vector>

#include "core/hot_memory.hpp"
#include "csound/backend/opcode_host.hpp"
#include "csound/backend/opcode_variable.hpp"

namespace orchard::csound {

struct Guard;

/// One opcode, with all that an instrument would give it. One thread holds it at a time.
class Unit : Pinned {
 public:
  /// `seed` is from 1 to `max_seed`. [control]
  Unit(std::shared_ptr<OpcodeHost> host, const Overload& overload, int seed);
  ~Unit();

  [[nodiscard]] OpcodeHost& host() const noexcept { return *host_; }

  /// Whether it does anything after it has started. [any]
  [[nodiscard]] bool performs() const noexcept { return performs_; }

  /// Makes the opcode read `source` in the place of its own input. [control]
  void connect(int input, const Variable& source) noexcept;

  /// An array output has this length before each `init`. [control]
  void size_output(int output, int length);

  /// [control]
  void list(HotMemory& hot) const;

  /// The host must be locked. It may allocate and read files, as the start of a note may. [any]
  bool init(double seconds) noexcept;

  /// Only after an `init` that succeeded. [audio]
  bool perform() noexcept;

  /// Whether `perform_while` can stand in for `perform`. [any]
  [[nodiscard]] bool is_plain() const noexcept { return is_plain_; }

  /// Goes into Csound once for many periods, which costs a light opcode far less. It performs
  /// whenever `before` gives true, and then calls `after`. It stops short of `after` if Csound
  /// fails or warns, and is false if it fails. Neither may own a destructor. [audio]
  template <typename Before, typename After>
  bool perform_while(Before before, After after) noexcept {
    return caller_.run(csound_, [&] {
      while (before()) {
        ++*periods_;
        if ((*function_)(csound_, opcode_) != 0) return -1;
        if (caller_.has_failed || caller_.has_warned) break;
        after();
      }
      return 0;
    });
  }

  /// [audio]
  void release() noexcept;
  [[nodiscard]] int release_periods() const noexcept { return std::max(*release_periods_, 0); }

  /// What Csound said in the last `init` or `perform`. [audio]
  [[nodiscard]] std::string_view said() const noexcept { return caller_.said(); }
  [[nodiscard]] bool has_warned() const noexcept { return caller_.has_warned; }

  std::vector<Variable> inputs;
  std::vector<Variable> outputs;

 private:
  struct Head;

  void lay_out() noexcept;
  int start(double seconds) noexcept;
  [[nodiscard]] bool accepts_arguments() noexcept;
  [[nodiscard]] bool is_within_limits() noexcept;
  void end_note() noexcept;
  void free_memory() noexcept;

  Head* head_ = nullptr;
  void* opcode_ = nullptr;
  CSOUND_* csound_;
  const Caller::Function* function_ = nullptr;  // in the opcode, which may change it
  std::uint64_t* periods_ = nullptr;            // in the note
  const int* release_periods_ = nullptr;        // likewise
  bool performs_ = false;
  bool is_plain_ = false;
  bool formats_text_ = false;
  bool takes_sliding_;
  bool has_run_ = false;
  Caller caller_;

  std::shared_ptr<OpcodeHost> host_;
  std::span<const Guard> guards_;
  std::vector<const Variable*> sources_;  // for each input: its own, or another opcode's output
  std::vector<std::optional<double>> left_out_;  // the defaults of the last inputs
  std::vector<int> output_lengths_;
  int output_slots_;
  std::size_t opcode_bytes_ = 0;
  std::vector<std::max_align_t> storage_;
  std::vector<std::max_align_t> own_csound_;
};

}  // namespace orchard::csound
