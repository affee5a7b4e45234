#pragma once

#include <csound/csound.h>

#include <memory>
#include <string>

#include "compare.hpp"
#include "core/audio_buffer.hpp"
#include "core/pinned.hpp"
#include "measure.hpp"
#include "orchard/engine.hpp"

// The two ways in which the benchmarks play a document: in stock Csound, and in Orchard.
namespace orchard::bench {

/// The text of a stereo .csd file.
std::string document(const std::string& orchestra, const std::string& score);

/// A document started through Csound's own API, with nothing of Orchard's.
class StockCsound : Pinned {
 public:
  explicit StockCsound(const std::string& text, const char* extra_option = nullptr);
  ~StockCsound();

  [[nodiscard]] CSOUND* get() const { return csound_; }

  void perform(int periods) const {
    for (int i = 0; i < periods; ++i) csoundPerformKsmps(csound_);
  }

  /// The output of the latest control period.
  [[nodiscard]] Samples last_period() const;

  /// Leaves the instance for the end of the process to free. An instance that has threads of its
  /// own can die in their barrier when it is destroyed.
  void never_destroy() { is_kept_ = true; }

 private:
  CSOUND* csound_;
  bool is_kept_ = false;
};

/// A real-time engine that has loaded `text` as a file called `name`.
std::unique_ptr<Engine> engine_for(const std::string& name, const std::string& text,
                                   const Settings& settings);

/// The input while a side is timed. It is the same in every control period, so stock Csound's
/// input buffer need be filled only once.
AudioBuffer repeating_noise(int channels, int frames);

/// A buffer of one or two channels as stereo. A missing right channel is silent.
Samples interleaved(const AudioBuffer& audio, int frames);

/// What a player is given while its output is recorded.
enum class Input { none, test_signal };

/// The player must outlive its `Output`.
Output output_of(const StockCsound& csound, Input input = Input::none);
Output output_of(Engine& engine, Input input = Input::none, int channels = 2);

}  // namespace orchard::bench
