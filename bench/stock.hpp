#pragma once

#include <csound/csound.h>

#include <stdexcept>
#include <string>

#include "core/audio_buffer.hpp"
#include "core/pinned.hpp"
#include "files/atomic_file.hpp"
#include "files/private_folder.hpp"
#include "measure.hpp"
#include "orchard/engine.hpp"

namespace orchard::bench {

inline std::string document(const std::string& orchestra, const std::string& score) {
  return "<CsoundSynthesizer>\n<CsInstruments>\nsr = 48000\nksmps = 32\nnchnls = 2\n0dbfs = 1\n" +
         orchestra + "\n</CsInstruments>\n<CsScore>\n" + score +
         "\n</CsScore>\n</CsoundSynthesizer>\n";
}

/// A document started on Csound's own API, with nothing of Orchard's.
class StockCsound : Pinned {
 public:
  explicit StockCsound(const std::string& text, const char* more_option = nullptr) {
    csoundInitialize(CSOUNDINIT_NO_SIGNAL_HANDLER | CSOUNDINIT_NO_ATEXIT);
    csound_ = csoundCreate(nullptr);
    csoundSetMessageCallback(csound_, [](CSOUND*, int, const char*, va_list) {});
    csoundSetHostImplementedAudioIO(csound_, 1, 0);
    for (const char* option : {"-n", "-d", "-m0"}) csoundSetOption(csound_, option);
    if (more_option != nullptr) csoundSetOption(csound_, more_option);
    if (csoundCompileCsdText(csound_, text.c_str()) != 0 || csoundStart(csound_) != 0) {
      throw std::runtime_error("Csound refuses a benchmark's document");
    }
  }
  ~StockCsound() { csoundDestroy(csound_); }

  [[nodiscard]] CSOUND* get() const { return csound_; }

  void perform(int periods) const {
    for (int i = 0; i < periods; ++i) csoundPerformKsmps(csound_);
  }

 private:
  CSOUND* csound_;
};

/// Quiet, and the same in every control period.
inline AudioBuffer noise(int channels, int frames) {
  AudioBuffer buffer(channels, frames);
  for (float* channel : buffer.channels()) {
    for (int i = 0; i < frames; ++i) channel[i] = static_cast<float>(i % 32 * 7919 % 101) / 1000;
  }
  return buffer;
}

/// A real-time engine that has loaded `text` as a file called `name`.
inline std::unique_ptr<Engine> engine_for(const std::string& name, const std::string& text,
                                          const Settings& settings) {
  const auto folder = must(PrivateFolder::create());
  must(write_file(folder->path() / name, text));
  auto engine = must(Engine::create(settings));
  must(engine->load(folder->path() / name));
  engine->pump();
  return engine;
}

}  // namespace orchard::bench
