#pragma once

#include <atomic>
#include <memory>
#include <vector>

#include "core/queue.hpp"
#include "dsp/spatial/placement.hpp"
#include "engine/editor.hpp"

namespace orchard {

inline constexpr int bus_order = 3;

/// One playing of a sound: a whole graph of its own, used once.
struct Voice : Pinned {
  explicit Voice(const Settings& settings)
      : editor(settings), placement(settings.sample_rate, bus_order) {}

  Editor editor;
  dsp::Placement placement;

  /// The control thread owns the voice throughout. The audio thread uses it from `take` until the
  /// state is `done`.
  enum class State { ready, playing, done };
  std::atomic<State> state = State::ready;
};

/// Keeps voices of one sound ready for the audio thread, and frees those that have played.
class SpareVoices : Pinned {
 public:
  /// Makes `count` voices at once, or just one offline. `files` gains the paths that the sound
  /// depends on. [control]
  static Result<std::unique_ptr<SpareVoices>> create(const std::filesystem::path& path,
                                                     const Settings& settings,
                                                     const Registry& registry, int count,
                                                     std::vector<std::filesystem::path>& files);

  /// One voice's editor, from which to read the ports: all voices have the same ports and ids. Call
  /// it only before any voice is taken. [control]
  [[nodiscard]] const Editor& sample() const { return owned_.front()->editor; }

  /// Whether a voice is ready. Offline, this makes one on the spot if need be. [audio]
  bool has_one() noexcept;

  /// Hands out a ready voice. Call it only after `has_one` has returned true. [audio]
  Voice* take() noexcept;

  /// [control]
  void service(std::vector<Message>& messages);

 private:
  SpareVoices(std::filesystem::path path, const Settings& settings, Registry registry, int count);
  Result<void> add(std::vector<std::filesystem::path>* files = nullptr);

  std::filesystem::path path_;
  Settings settings_;
  Registry registry_;
  int count_;
  // Csound's built-in sine table. The voices share one, since a copy each would overflow the cache.
  std::vector<double> sine_;
  std::vector<std::unique_ptr<Voice>> owned_;
  Queue<Voice*> ready_;
  std::size_t port_count_ = 0;
  std::optional<Error> fault_;
  bool has_reported_fault_ = false;
};

}  // namespace orchard
