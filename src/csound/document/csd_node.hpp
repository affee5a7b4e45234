#pragma once

#include <filesystem>
#include <memory>
#include <optional>

#include "core/abilities.hpp"
#include "core/audio_buffer.hpp"
#include "csound/document/live_code.hpp"
#include "csound/document/outputs.hpp"
#include "csound/document/tables.hpp"
#include "language/score_text.hpp"
#include "platform/locale.hpp"

namespace orchard::csound {

/// Plays one Csound document, in blocks of any size.
///
/// With no audio input, each period is computed when its first frame is needed, and periods count
/// from the Play. With input, periods count from frame 0, each is computed when its last frame has
/// arrived, and every output is late by `latency_frames`.
class CsdNode final : public Node, public HasTables, public TakesLiveCode, public PlaysScore {
 public:
  /// The node is silent until a Play. A `block_multiple` of 0 promises that every block holds whole
  /// control periods, whatever their length.
  /// `values` are set before anything runs; those that fit no input are left out. [control]
  static Result<std::unique_ptr<CsdNode>> load(std::shared_ptr<const Document> document,
                                               const Settings& settings, const Values& values);

  [[nodiscard]] std::span<const Port> ports() const noexcept override { return layout_.ports; }
  [[nodiscard]] int latency_frames() const noexcept override {
    return latency_ + (is_buffered_ ? program_->document().panel.latency_frames : 0);
  }
  void process(const Block& block) noexcept override;
  [[nodiscard]] bool needs_whole_periods() const noexcept override {
    return is_buffered_ && latency_ < period_ - 1;
  }
  [[nodiscard]] int play_grid_frames() const noexcept override {
    return is_buffered_ ? period_ : 1;
  }
  [[nodiscard]] bool is_always_finite() const noexcept override { return true; }
  [[nodiscard]] bool is_idle() const noexcept override;
  [[nodiscard]] std::optional<double> seconds_left() const noexcept override;
  void service(std::vector<Message>& messages) override;

  /// [any]
  [[nodiscard]] const Layout& layout() const noexcept { return layout_; }
  [[nodiscard]] double value(PortId port) const noexcept override { return outputs_.value(port); }

  [[nodiscard]] double score_seconds() const noexcept override { return layout_.score_seconds; }
  [[nodiscard]] int late_plays() const noexcept override { return faults_.late_plays; }
  Values held_values() override;
  Result<void> share_sine(std::vector<double>& shared) override;

  Result<void> request_table(int number, std::optional<std::vector<double>> values,
                             Reply reply) override {
    return tables_.request(number, std::move(values), std::move(reply));
  }
  Result<void> add_live_code(std::string_view text, Frame frame) override {
    return live_code_.request(text, frame);
  }

 private:
  CsdNode(Program::Loaded loaded, const Values& values);

  const Event* take_events(const Event* next, const Event* end, EventBuffer& sent) noexcept;
  void play(Frame frame) noexcept;
  void stop(Frame frame, EventBuffer& sent) noexcept;
  void try_start(Frame frame, EventBuffer& sent) noexcept;
  void latch(Frame frame) noexcept;
  bool perform(Frame frame, EventBuffer& sent) noexcept;
  void retire(Performance::State state, Frame frame, EventBuffer& sent) noexcept;
  void process_direct(const Block& block) noexcept;
  void process_buffered(const Block& block) noexcept;
  void note_non_finite(Frame frame) noexcept;

  std::unique_ptr<Program> program_;
  const Layout& layout_;
  const int period_;
  const bool is_buffered_;
  const int latency_;
  FaultCounts faults_;
  Inputs inputs_;
  Outputs outputs_;
  Spares spares_;
  Tables tables_;
  LiveCode live_code_;
  const double seconds_;
  std::atomic<bool> is_playing_;  // at first, whether it will play by itself

  // The audio thread's own.
  struct Start {
    Frame frame = 0;
    std::optional<std::uint64_t> revision = {};
    std::optional<std::uint64_t> ticket = {};
  };
  std::optional<Start> start_;  // a Play that has no performance yet
  Performance* current_ = nullptr;
  int phase_ = 0;
  std::optional<Frame> stop_frame_;  // buffered: a Stop in the period that is being filled
  int quiet_periods_ = 2;            // buffered: since anything was heard
  bool has_muted_ = false;
  bool is_held_ = false;  // by the control thread, for this block
  std::span<const PortId> wired_controls_;
  EventBuffer staged_;   // MIDI and score for the next period
  EventBuffer delayed_;  // buffered: sent events that wait out the latency
  AudioBuffer last_period_;
  ScoreBuffer score_{};

  // The control thread's own.
  HostLocale host_locale_;
  int reported_late_plays_ = 0;
  bool has_reported_unheard_ = false;
};

}  // namespace orchard::csound
