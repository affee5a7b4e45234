#pragma once

#include <array>
#include <atomic>
#include <memory>
#include <mutex>
#include <string>
#include <thread>

#include "core/audio_buffer.hpp"
#include "core/event_buffer.hpp"
#include "core/queue.hpp"
#include "engine/voices/voice_command.hpp"
#include "files/private_folder.hpp"
#include "orchard/engine.hpp"
#include "orchard/orchard.h"

namespace orchard {

/// An engine behind the C API. It adds the [game] thread role, whose queues to and from the audio
/// thread bypass the control thread, which may be busy compiling. orchard.h describes each
/// function.
class CHost : Pinned {
 public:
  /// `tag` becomes part of every handle that the engine gives out, so that it can reject another
  /// engine's handles.
  static Result<std::unique_ptr<CHost>> create(const orchard_config& config, std::uint32_t tag);

  /// The caller holds this mutex during every [control] function.
  std::mutex control_mutex;

  // [control]
  Result<void> add_file(std::string_view name, std::string_view bytes);
  Result<void> load(const std::string& path);
  Result<void> command(std::string_view json, std::optional<Frame> origin = {});
  Result<void> save(const std::string& path) const;
  [[nodiscard]] orchard_progress progress() const;
  Result<std::vector<float>> probe(const std::string& address);
  void pump();
  [[nodiscard]] const Info& info() const { return info_; }
  Result<orchard_port> find_port(const std::string& address);
  Result<orchard_pool> add_pool(const orchard_pool_config& config);

  // [game]
  orchard_status send(const orchard_event& event) noexcept;
  [[nodiscard]] bool takes(orchard_port port, PortType type) const noexcept;
  orchard_status poll(orchard_notice& notice) noexcept;
  orchard_status spawn(orchard_pool pool, const orchard_spawn_config& config,
                       orchard_voice& voice) noexcept;
  orchard_status set_voice(orchard_voice voice, orchard_port port, double value) noexcept;
  orchard_status tell_voice(orchard_voice voice, VoiceCommand voice_command) noexcept;
  orchard_status set_listener(const dsp::Pose& pose) noexcept;

  // [any]
  orchard_status get(orchard_port port, double& value) const noexcept;

  // [audio]
  orchard_status add_event(const orchard_event& event) noexcept;
  void process(std::span<const float* const> inputs, std::span<float* const> outputs,
               int frames) noexcept;
  void process_interleaved(const float* input, int inputs, float* output, int outputs,
                           int frames) noexcept;
  orchard_status get_sent(int index, orchard_event& event) const noexcept;

  static constexpr int max_interleaved_channels = 64;

 private:
  /// The port behind a handle. The control thread fills an entry in before it raises `port_count_`,
  /// and changes only the atomics after that.
  struct PortEntry {
    std::string address;
    std::atomic<PortId> id = -1;  // -1 while the patch has no such port
    std::atomic<PortType> type = PortType::control;
    std::atomic<bool> is_input = false;
    std::atomic<int> pool = -1;  // the index of the port's voice pool, or -1
    /// The port's index among that pool's ports.
    std::atomic<PortId> pool_port = -1;
    std::atomic<double> value = 0;
  };
  struct PoolEntry {
    std::string name;
    std::atomic<PortId> orders = -1;
    std::atomic<PortId> ended = -1;
  };
  /// An event or a notice in a queue between threads, with its own copy of its data.
  template <std::size_t Bytes>
  struct QueueItem {
    Event event;
    orchard_notice notice;
    std::size_t size;
    std::array<char, Bytes + 1> data;
  };
  using Small = QueueItem<ORCHARD_MAX_QUEUED_BYTES>;
  using Large = QueueItem<1000>;

  CHost(std::unique_ptr<Engine> engine, const Settings& settings, std::uint32_t tag);
  [[nodiscard]] std::filesystem::path locate(const std::string& path) const;
  void refresh();
  void refresh(PortEntry& entry) const;
  [[nodiscard]] std::uint32_t handle(std::size_t index) const noexcept;
  [[nodiscard]] const PortEntry* port_entry(orchard_port port) const noexcept;
  [[nodiscard]] bool is_live(orchard_voice voice) const noexcept;
  orchard_status to_event(const orchard_event& given, Event& event) const noexcept;
  orchard_status post(const Event& event) noexcept;
  orchard_status add_setting(VoiceCommand& voice_command, std::size_t pool, orchard_port port,
                             double value) const noexcept;
  void begin_block() noexcept;
  void compute(std::span<const float* const> inputs, std::span<float* const> outputs,
               int frames) noexcept;
  void report(const Event& event) noexcept;
  void tell_game(int kind, orchard_port port, orchard_voice voice, std::string_view data) noexcept;

  std::unique_ptr<PrivateFolder> files_;
  std::unique_ptr<Engine> engine_;
  const std::uint32_t tag_;
  std::string layout_;
  Info info_;

  std::array<PortEntry, 4096> ports_;
  std::atomic<std::size_t> port_count_ = 0;
  std::array<PoolEntry, 256> pools_;
  std::atomic<std::size_t> pool_count_ = 0;
  std::array<std::atomic<orchard_voice>, 8192> voices_{};  // a voice's handle, until it ends

  Queue<Small> to_audio_{2048};
  Queue<Small> from_audio_{2048};
  Queue<Large> problems_{64};  // a separate queue, so that printing cannot crowd problems out
  Queue<Large> printing_{256};
  std::atomic<int> unpolled_ = 0;
  std::atomic<Frame> finished_frame_ = 0;

  // Only the game thread uses these.
  std::uint64_t spawned_ = 0;
  std::size_t next_voice_ = 0;
  Small polled_event_{};
  Large polled_line_{};

  // Only the audio thread uses these.
  EventBuffer pending_{4096};
  EventBuffer sent_{4096};
  Frame block_start_ = 0;
  VoiceCommand listener_{VoiceCommand::Kind::listen};
  std::size_t pools_told_ = 0;
  int chunk_frames_;
  AudioBuffer chunk_;

  std::jthread own_thread_;  // last, so that it stops first
};

}  // namespace orchard
