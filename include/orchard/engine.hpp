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
#include "orchard/export.h"
#include "orchard/node.hpp"
#include "orchard/port.hpp"
#include "orchard/settings.hpp"

namespace orchard {

/// What is loaded, seen from outside.
struct Info {
  double sample_rate = 0;
  int period_frames = 0;
  int latency_frames = 0;
  int input_channels = 0;
  int output_channels = 0;

  /// At most how long it plays on if left alone: infinity if for ever, nothing if that is not
  /// known.
  std::optional<double> seconds;

  /// The exposed ports under their own names, then every node's as `node.port`. A control's default
  /// is the value that the patch sets, if it sets one.
  std::vector<Port> ports;
};

/// What a node has been doing.
struct Reading {
  double load = 0;                        ///< the share of one core that it takes, averaged
  std::vector<float> peaks;               ///< of each output channel, since the reading before
  std::vector<std::vector<float>> scope;  ///< a scope node's latest samples, by channel
  int late_plays = 0;                     ///< Plays that had to wait for a spare instance
  std::optional<Error> fault;             ///< why it is only a placeholder
};

/// Plays a patch or a Csound document for a host, and lets it be edited meanwhile. Two threads
/// share it:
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

  /// Lets patches use `type` for a device of the host's own. [control]
  Result<void> add_device(const std::string& type, DeviceFactory factory);

  /// Loads a .orchard patch, or a .csd or .orc as the node `main`, with `values` set before any of
  /// it runs. Loading again changes only what differs, with a crossfade, and keeps port ids and the
  /// values that were set. On failure the old sound goes on. A node that cannot be made is a silent
  /// placeholder and a warning, except offline, where it fails the load. [control]
  Result<void> load(const std::filesystem::path& path, const Values& values = {});

  /// Writes the patch as it is now, atomically. [control]
  Result<void> save(const std::filesystem::path& path) const;

  /// The text that `save` would write, with its paths as they were loaded. [control]
  [[nodiscard]] std::string patch() const;

  /// Every type that a node could have now, in order. [control]
  [[nodiscard]] std::vector<std::string> types() const;

  /// Carries out one JSON command whole, or refuses it and changes nothing. Its "at" counts from
  /// `origin`. Edits take effect in the order that they are applied. [control]
  Result<void> apply(std::string_view json, Frame origin = 0);

  /// The files that the last `load` read or looked for, whether or not it succeeded. [control]
  [[nodiscard]] std::vector<std::filesystem::path> files() const;

  /// [control]
  [[nodiscard]] Info info() const;

  /// Takes `node.port`, an exposed name, or for a lone document the port's name alone. [control]
  Result<PortId> find_port(std::string_view address) const;

  /// The port under its full address, or nothing if there is none now. [control]
  [[nodiscard]] std::optional<Port> describe(PortId port) const;

  /// Queues a copy of `event` for its frame. Fails, and sends nothing, if it does not suit its
  /// port or if the queue is full. A value sent this way is not saved with the patch. [control]
  Result<void> send(const Event& event);

  /// A control's value after the last block, or nothing if there is no such control. [control]
  [[nodiscard]] std::optional<double> value(PortId port) const;

  /// A node in an inner patch is `outer.inner`. A node's meters start at its first reading.
  /// [control]
  Result<Reading> read_node(std::string_view node);

  /// Copies a function table out, between two periods. A later `pump` calls `reply`. If the
  /// document is not playing, the table is the one that the next Play will start with. [control]
  Result<void> read_table(std::string_view node, int number, TableReply reply);

  /// Replaces the start of a function table, now and for every later Play. [control]
  Result<void> write_table(std::string_view node, int number, std::vector<double> values,
                           DoneReply reply = {});

  /// Prepares spare instances, frees old ones, and returns what there is to report. [control]
  std::vector<Message> pump();

  /// False once every document and player has finished, if there are any. [control]
  [[nodiscard]] bool is_playing() const;

  /// The first frame of the next block. [any]
  [[nodiscard]] Frame now() const noexcept;

  /// Computes a block, with one buffer for each of the host's channels. Mono spreads, and otherwise
  /// channels pair in order. An output may be the same buffer as an input. `events` are in frame
  /// order and inside this block; one that does not suit its port is dropped and reported. [audio]
  void process(std::span<const float* const> inputs, std::span<float* const> outputs, int frames,
               std::span<const Event> events = {}) noexcept;

  /// As `value`, but for the audio thread. [audio]
  [[nodiscard]] std::optional<double> current_value(PortId port) const noexcept;

  /// What the outputs sent in the last block, until the next. [audio]
  [[nodiscard]] std::span<const Event> sent() const noexcept;

 private:
  friend struct EngineInternals;
  struct State;
  explicit Engine(std::unique_ptr<State> state);
  std::unique_ptr<State> state_;
};

}  // namespace orchard
