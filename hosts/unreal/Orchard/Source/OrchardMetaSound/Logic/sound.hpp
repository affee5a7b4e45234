#pragma once

#include <atomic>
#include <memory>

#include "Logic/api.hpp"
#include "Logic/pins.hpp"

namespace orchard::unreal {

struct BlockFormat {
  double sample_rate = 48000;
  int frames = 480;
};

/// An engine with one file loaded, and the port behind each of a node's pins.
class Sound {
 public:
  /// Null if it fails, and the log says why. [control]
  static std::unique_ptr<Sound> load(const Host& host, const std::vector<Pin>& pins,
                                     const std::string& file, BlockFormat format, bool fast);

  explicit Sound(const Api& api) : api_(api) {}
  Sound(const Sound&) = delete;
  Sound& operator=(const Sound&) = delete;
  ~Sound() { close(); }

  /// Prepares the next Play, and passes on what the engine has said. [control]
  void pump(const Host& host) const;

  /// Destroys the engine. An audio thread that still has it gets errors and silence. [control]
  void close() const;

  orchard_engine engine = 0;
  std::string file;
  bool is_patch = false;
  int latency_frames = 0;
  std::vector<orchard_port> ports;       ///< by pin; 0 where there is none
  std::atomic<bool> is_retired = false;  ///< the audio thread will not touch the sound again

 private:
  const Api api_;
};

}  // namespace orchard::unreal
