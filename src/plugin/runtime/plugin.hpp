#pragma once

#include <atomic>
#include <memory>
#include <span>
#include <string>
#include <thread>
#include <vector>

#include "core/event_buffer.hpp"
#include "core/pinned.hpp"
#include "orchard/error.hpp"
#include "plugin/runtime/description.hpp"

namespace orchard {
class Engine;
}

namespace orchard::plugin {

class PluginBundle;

/// The position, tempo and metre of the host's song.
struct Transport {
  double tempo = 120;  ///< quarter notes a minute
  double beats = 0;    ///< in quarter notes
  double seconds = 0;
  bool is_playing = false;
  bool is_recording = false;
  int metre_count = 4;
  int metre_unit = 4;
};

/// Writes an error to standard error, the only log that every plugin format has. [control]
void print_error(const Error& error);

/// One instance of a plugin, in any format. For each block, give it the events in any order and
/// then call `process`. A parameter is its index in the description, and offsets count frames from
/// the start of the block. [audio] calls are harmless while the plugin is not active.
class Plugin : Pinned {
 public:
  /// `bundle` must outlive the plugin. Csound is not started until `activate`. [control]
  explicit Plugin(PluginBundle& bundle);
  ~Plugin();

  [[nodiscard]] const Description& description() const noexcept { return description_; }

  /// Starts a new engine with the present parameter values. On failure it prints the error and
  /// returns false. [control]
  bool activate(double sample_rate) noexcept;
  void deactivate() noexcept;

  /// [any]
  [[nodiscard]] bool is_active() const noexcept { return engine_ != nullptr; }
  [[nodiscard]] int latency_frames() const noexcept { return latency_frames_; }
  [[nodiscard]] std::uint32_t tail_frames(std::uint32_t endless) const noexcept;

  /// The index of the parameter with this id, or -1. [any]
  [[nodiscard]] int find(std::uint32_t id) const noexcept;

  /// [any]
  [[nodiscard]] double value(int parameter) const noexcept { return slots_[parameter].value; }

  /// Changes only what `value` returns, for a value that the host will also send in a block. [any]
  void show(int parameter, double value) noexcept;

  /// Sets a value that the host will not send in a block. It takes effect at the start of the next
  /// block. [any]
  void store(int parameter, double value) noexcept;

  /// [control]
  [[nodiscard]] std::string save() const;

  /// Parameters that the state lacks go to their defaults. Changes nothing if it fails. [control]
  bool load(std::string_view state) noexcept;

  /// [audio]
  void set(int parameter, double value, int offset) noexcept;
  void midi(std::span<const std::uint8_t> bytes, int offset) noexcept;
  void follow(const Transport& transport, int offset) noexcept;
  void reset() noexcept;
  void process(std::span<const float* const> inputs, std::span<float* const> outputs,
               int frames) noexcept;

  /// The last block's MIDI messages, with offsets as their frames. [audio]
  [[nodiscard]] std::span<const Event> sent_midi() const noexcept { return sent_.events(); }

  /// The meters and parameters that the sound itself changed in the last block. [audio]
  [[nodiscard]] std::span<const int> changed() const noexcept { return changed_; }

 private:
  /// The state of one parameter.
  struct Slot {
    std::uint32_t id = 0;
    std::atomic<double> value;
    std::atomic<bool> is_stored = false;

    // Only the audio thread uses these while the plugin is active.
    PortId port = -1;
    double applied = 0;
    bool is_unreported = false;  // the host has yet to hear of a change that it did not make
    Frame stale_until = 0;       // before this frame, the engine may still show an older value
  };

  Result<void> start(double sample_rate);
  void serve(const std::stop_token& stop);
  void take_stored() noexcept;
  void send(int parameter, double value, int offset) noexcept;
  void turn_off_others(int parameter, int offset) noexcept;
  void run(std::span<const float* const> inputs, std::span<float* const> outputs, int frames,
           std::span<const Event> events) noexcept;
  void run_in_pieces(std::span<const float* const> inputs, std::span<float* const> outputs,
                     int frames) noexcept;
  void read_outputs() noexcept;

  PluginBundle& bundle_;
  const Description& description_;
  std::vector<Slot> slots_;
  std::atomic<bool> has_stored_ = false;
  double sample_rate_ = 48000;
  int latency_frames_;
  int period_frames_ = 0;

  std::vector<PortId> midi_inputs_;
  std::vector<PortId> midi_outputs_;
  std::vector<PortId> restarts_;
  std::vector<std::pair<PortId, int>> transport_;
  std::vector<int> watched_;

  Frame now_ = 0;
  EventBuffer events_;
  EventBuffer sent_;
  std::vector<int> changed_;
  std::vector<const float*> piece_inputs_;
  std::vector<float*> piece_outputs_;
  std::atomic<int> lost_events_ = 0;

  std::unique_ptr<Engine> engine_;
  std::jthread control_;  // the engine's control thread, since not every format lends one
};

}  // namespace orchard::plugin
