#pragma once

#include <chrono>
#include <condition_variable>
#include <mutex>

#include "Logic/player.hpp"

namespace orchard::unreal {

/// Does the control thread's work for every node. It keeps a reference to each player and releases
/// it last, so a node that dies on the audio thread frees nothing of Orchard's there.
class Service {
 public:
  explicit Service(Host host) : host_(std::move(host)) {}
  Service(const Service&) = delete;
  Service& operator=(const Service&) = delete;

  /// Players that outlive the service fall silent.
  ~Service() {
    for (const auto& player : players_) player->close();
  }

  /// Allocates, but never waits for a load. On any thread.
  std::shared_ptr<Player> add(const NodeSpec& spec, BlockFormat format) {
    auto player = std::make_shared<Player>(host_.api, spec.pins, format, spec.fast);
    const std::scoped_lock lock(mutex_);
    added_.push_back(player);
    wake_.notify_one();
    return player;
  }

  /// [control]
  void step() {
    {
      const std::scoped_lock lock(mutex_);
      players_.insert(players_.end(), added_.begin(), added_.end());
      added_.clear();
    }
    std::erase_if(players_, [&](const std::shared_ptr<Player>& player) {
      const bool is_abandoned = player.use_count() == 1;
      player->service(host_);
      return is_abandoned;
    });
  }

  /// Steps until `quit`. It polls, because the audio thread may not wake anyone. [control]
  void run() {
    const auto has_news = [&] { return is_quitting_ || !added_.empty(); };
    for (;;) {
      step();
      std::unique_lock lock(mutex_);
      if (players_.empty()) wake_.wait(lock, has_news);
      wake_.wait_for(lock, std::chrono::milliseconds(2), has_news);
      if (is_quitting_) return;
    }
  }

  /// On any thread.
  void quit() {
    const std::scoped_lock lock(mutex_);
    is_quitting_ = true;
    wake_.notify_one();
  }

 private:
  const Host host_;
  std::vector<std::shared_ptr<Player>> players_;

  std::mutex mutex_;
  std::condition_variable wake_;
  std::vector<std::shared_ptr<Player>> added_;
  bool is_quitting_ = false;
};

}  // namespace orchard::unreal
