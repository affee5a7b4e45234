#pragma once

#include <atomic>
#include <deque>
#include <limits>
#include <map>

#include "csound/document/spares.hpp"
#include "csound/document/trial_compile.hpp"

namespace orchard::csound {

/// Adds code to the performance that plays, and reaches those of its channels that have no port.
///
/// Csound's compiler and its performance share little but memory, so the control thread compiles
/// while the audio thread plays, and Csound links the result in at its next period. The exceptions
/// are a user-defined opcode that is replaced, some macros, a performance that compiles code
/// itself, and the table of channels. For those the control thread holds the performance, from the
/// end of a block. The audio thread never waits for it: while it is held, the node is silent.
class LiveCode : Pinned {
 public:
  LiveCode(const Program& program, Spares& spares);

  /// `text` is orchestra code, or a line `@name number`, `%name string`, `:@name` or `:%name`. It
  /// waits for `frame` and for a performance. [control]
  Result<void> request(std::string_view text, Frame frame);

  /// Carries out what is due. [control]
  void service(std::vector<Message>& messages);

  /// Whether the performance may be used until `end_block`. [audio]
  [[nodiscard]] bool begin_block() noexcept;
  void end_block(Frame end) noexcept;

  /// False if notes must wait, because code that came before them is not in yet. [audio]
  [[nodiscard]] bool begin_period(Performance& performance, Frame frame) noexcept {
    return !is_used_.load(std::memory_order_relaxed) || catch_up(performance, frame);
  }
  void end_period() noexcept {
    if (std::exchange(is_linking_, false)) is_queued_.store(false, std::memory_order_release);
  }

 private:
  enum class Holder { none, audio, control };
  struct Job {
    Frame frame = 0;
    TrialCompile::Code code = {};  // null if the job is for a channel
    bool redefines_opcode = false;
    std::string channel = {};
    PortType type = PortType::control;
    std::optional<Value> value = {};  // none if the job asks for the channel's value

    [[nodiscard]] bool is_question() const { return !code && !value; }
  };
  static constexpr Frame never = std::numeric_limits<Frame>::max();

  static Result<Job> read_channel_line(std::string_view text);
  Result<void> try_code(Job& job);
  bool catch_up(Performance& performance, Frame frame) noexcept;
  void follow(Performance* performance);
  [[nodiscard]] bool needs_hold(const Job& job) const;
  [[nodiscard]] bool hold();
  void work();
  void run_due(Performance& performance, Frame frame, bool is_held);
  void use_channel(Performance& performance, const Job& job);
  void warn(std::string cause);

  const Program& program_;
  Spares& spares_;

  std::atomic<Holder> holder_ = Holder::none;
  std::atomic<bool> is_used_ = false;
  std::atomic<bool> is_queued_ = false;  // Csound has code to link in
  std::atomic<Frame> first_change_ = never;
  std::atomic<Frame> clock_ = 0;
  std::atomic<int> silent_blocks_ = 0;

  // The audio thread's own.
  bool has_block_ = false;
  bool is_linking_ = false;

  // The control thread's own.
  TrialCompile trial_compile_;
  std::deque<Job> jobs_;  // in frame order
  const Performance* followed_ = nullptr;
  std::map<std::string, double*> numbers_;  // channels of `followed_`
  bool compiles_code_;
  std::vector<Message> messages_;
};

}  // namespace orchard::csound
