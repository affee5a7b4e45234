#pragma once

#include "Logic/sound.hpp"

namespace orchard::unreal {

/// Loads one node's sounds for the audio thread, one request at a time. It owns them all: the audio
/// thread only borrows a sound, and marks it as retired.
class Loader {
 public:
  explicit Loader(std::size_t max_file_bytes) { file_.reserve(max_file_bytes); }

  /// Does nothing until the last request has been answered and taken. [audio]
  void request(const std::string& file) {
    if (state_.load(std::memory_order_acquire) != State::idle) return;
    file_.assign(file);
    state_.store(State::requested, std::memory_order_release);
  }

  /// Returns true once a request for `file` has been answered, and sets `sound`, to null if the
  /// load failed. An answer for any other file is thrown away. [audio]
  bool take(const std::string& file, Sound*& sound) {
    if (state_.load(std::memory_order_acquire) != State::answered) return false;
    state_.store(State::idle, std::memory_order_relaxed);
    if (file != file_) {
      retire(answer_);
      return false;
    }
    sound = answer_;
    return true;
  }

  /// [audio]
  static void retire(Sound*& sound) {
    if (sound != nullptr) sound->is_retired.store(true, std::memory_order_release);
    sound = nullptr;
  }

  /// Loads the requested file, pumps every sound, and frees the retired ones. [control]
  void service(const Host& host, const std::vector<Pin>& pins, BlockFormat format, bool fast) {
    if (state_.load(std::memory_order_acquire) == State::requested) {
      auto sound = Sound::load(host, pins, file_, format, fast);
      answer_ = sound.get();
      if (sound) sounds_.push_back(std::move(sound));
      state_.store(State::answered, std::memory_order_release);
    }
    std::erase_if(sounds_, [&](const std::unique_ptr<Sound>& sound) {
      const bool is_retired = sound->is_retired.load(std::memory_order_acquire);
      sound->pump(host);
      return is_retired;
    });
  }

  /// [control]
  void close() const {
    for (const auto& sound : sounds_) sound->close();
  }

 private:
  enum class State { idle, requested, answered };

  std::atomic<State> state_ = State::idle;
  std::string file_;
  Sound* answer_ = nullptr;
  std::vector<std::unique_ptr<Sound>> sounds_;
};

}  // namespace orchard::unreal
