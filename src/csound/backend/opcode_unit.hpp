#pragma once

#include <algorithm>
#include <memory>
#include <vector>

#include "core/hot_memory.hpp"
#include "csound/backend/opcode_host.hpp"
#include "csound/backend/opcode_variable.hpp"

namespace orchard::csound {

struct InputMinimum;
struct StandInNote;

/// One opcode that runs alone, with all that an instrument would give it. One thread holds it at a
/// time.
class UnitGenerator : Pinned {
 public:
  /// `seed` is from 1 to `max_seed`. [control]
  UnitGenerator(std::shared_ptr<OpcodeHost> host, const Overload& overload, int seed);
  ~UnitGenerator();

  [[nodiscard]] OpcodeHost& host() const noexcept { return *host_; }

  /// Whether it does anything after it has started. [any]
  [[nodiscard]] bool performs() const noexcept { return performs_; }

  /// Makes the opcode read `source` in the place of its own input. [control]
  void connect(int input, const Variable& source) noexcept;

  /// An array output has this length before each `init`. [control]
  void size_output(int output, int length);

  /// Lists the memory that each period touches. [control]
  void list(HotMemory& hot) const;

  /// The host must be locked. It may allocate and read files, as the start of a note may. [any]
  bool init(double seconds) noexcept;

  /// Only after an `init` that succeeded. [audio]
  bool perform() noexcept;

  /// Whether `perform_while` can stand in for `perform`. [any]
  [[nodiscard]] bool is_plain() const noexcept { return is_plain_; }

  /// Sets up the call into Csound once for many periods, which costs a light opcode far less. It
  /// performs whenever `before` gives true, and then calls `after`. It stops short of `after` if
  /// Csound fails or warns, and is false if it fails. Neither function may own a destructor.
  /// [audio]
  template <typename Before, typename After>
  bool perform_while(Before before, After after) noexcept {
    return client_.run(csound_, [&] {
      while (before()) {
        ++*periods_;
        if (call_perform() != 0) return -1;
        if (client_.has_failed || client_.has_warned) break;
        after();
      }
      return 0;
    });
  }

  /// [audio]
  void release() noexcept;
  [[nodiscard]] int release_periods() const noexcept { return std::max(*release_periods_, 0); }

  /// Csound's errors and warnings from the last `init` or `perform`. [audio]
  [[nodiscard]] std::string_view message() const noexcept { return client_.message(); }

  [[nodiscard]] bool has_warned() const noexcept { return client_.has_warned; }

  std::vector<Variable> inputs;
  std::vector<Variable> outputs;

 private:
  int call_perform() noexcept {
    ORCHARD_MAY_BLOCK;
    return (*function_)(csound_, opcode_);
  }

  void lay_out() noexcept;
  void prepare_outputs() noexcept;
  int start() noexcept;
  [[nodiscard]] bool accepts_arguments() noexcept;
  [[nodiscard]] bool is_within_limits() noexcept;
  void end_note() noexcept;
  void free_memory() noexcept;

  StandInNote* stand_in_ = nullptr;
  void* opcode_ = nullptr;
  CSOUND_* csound_;
  const ServiceClient::Function* function_ = nullptr;  // in the opcode, which may change it
  std::uint64_t* periods_ = nullptr;                   // in the note
  const int* release_periods_ = nullptr;               // likewise
  bool performs_ = false;
  bool is_plain_ = false;
  bool formats_text_ = false;
  bool takes_sliding_;
  bool has_run_ = false;
  ServiceClient client_;

  std::shared_ptr<OpcodeHost> host_;
  std::span<const InputMinimum> minimums_;
  std::vector<const Variable*> sources_;  // for each input: its own, or another opcode's output
  std::vector<std::optional<double>> left_out_;  // the defaults of the last inputs
  std::vector<int> output_lengths_;
  int output_slots_;
  std::size_t opcode_bytes_ = 0;
  std::vector<std::max_align_t> storage_;
  std::vector<std::max_align_t> own_csound_;
};

}  // namespace orchard::csound
