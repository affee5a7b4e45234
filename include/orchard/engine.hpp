#pragma once

#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "orchard/error.hpp"
#include "orchard/event.hpp"
#include "orchard/export.hpp"
#include "orchard/port.hpp"
#include "orchard/settings.hpp"

namespace orchard {

/// What is loaded, seen from outside.
struct Info {
  double sample_rate = 0;
  int period_frames = 0;
  int latency_frames = 0;
  int input_channels = 0;  ///< 0 if no input is read
  int output_channels = 0;

  /// How long it plays if left alone: infinity if for ever, nothing if that is not known ahead.
  std::optional<double> seconds;

  /// Each is named by its address, `node.port`.
  std::vector<Port> ports;
};

/// Plays a Csound document for a host. Two threads share it:
///
/// - [control] functions may read files, compile, allocate and free. Call them from one thread at
///   a time, and call `pump` every few milliseconds.
/// - [audio] functions only compute. Call them from one thread at a time.
///
/// With `Settings::offline`, one thread must be both.
class ORCHARD_API Engine {
 public:
  using TableReply = std::function<void(Result<std::vector<double>>)>;
  using DoneReply = std::function<void(Result<void>)>;

  /// Fails if a setting is out of its range. [control]
  static Result<std::unique_ptr<Engine>> create(const Settings& settings = {});

  /// The audio thread must have stopped. [control]
  ~Engine();
  Engine(const Engine&) = delete;
  Engine(Engine&&) = delete;
  Engine& operator=(const Engine&) = delete;
  Engine& operator=(Engine&&) = delete;

  /// Loads a .csd, or an .orc with its .sco, as the node `main`, with `values` set before any of it
  /// runs. Loading again crossfades to the new sound, and keeps port ids and the values that were
  /// set. On failure the old sound goes on. [control]
  Result<void> load(const std::filesystem::path& path, const Values& values = {});

  /// The files that the last `load` read or looked for, whether or not it succeeded. [control]
  [[nodiscard]] std::vector<std::filesystem::path> files() const;

  /// [control]
  [[nodiscard]] Info info() const;

  /// Takes `node.port`; for a lone document, the port's name alone will do. [control]
  Result<PortId> find_port(std::string_view address);

  /// Queues a copy of `event` for its frame. Fails, and sends nothing, if it does not suit its
  /// port or if the queue is full. [control]
  Result<void> send(const Event& event);

  /// A control's value after the last block. [control]
  [[nodiscard]] Result<double> value(PortId port) const;

  /// Copies a function table out, between two periods. A later `pump` calls `reply`. If the
  /// document is not playing, the table is the one that the next Play will start with. [control]
  Result<void> read_table(std::string_view node, int number, TableReply reply);

  /// Replaces the start of a function table, now and for every later Play. [control]
  Result<void> write_table(std::string_view node, int number, std::vector<double> values,
                           DoneReply reply = {});

  /// Prepares spare instances, frees old ones, and returns what there is to report. [control]
  std::vector<Message> pump();

  /// True from a Play until its `finished`. [control]
  [[nodiscard]] bool is_playing() const;

  /// Plays since the last `load` that had to wait for an instance. [control]
  [[nodiscard]] int late_plays() const;

  /// The first frame of the next block. [any]
  [[nodiscard]] Frame now() const noexcept;

  /// Computes a block, with one buffer for each of the host's channels. Mono spreads, and otherwise
  /// channels pair in order. An output may be the same buffer as an input. `events` are in frame
  /// order and inside this block; one that does not suit its port is dropped and reported. [audio]
  void process(std::span<const float* const> inputs, std::span<float* const> outputs, int frames,
               std::span<const Event> events = {}) noexcept;

  /// What the outputs sent in the last block, until the next. [audio]
  [[nodiscard]] std::span<const Event> sent() const noexcept;

 private:
  struct State;
  explicit Engine(std::unique_ptr<State> state);
  std::unique_ptr<State> state_;
};

}  // namespace orchard
