#include "players.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "files/atomic_file.hpp"
#include "files/private_folder.hpp"

namespace orchard::bench {

std::string document(const std::string& orchestra, const std::string& score) {
  return fmt::format(
      "<CsoundSynthesizer>\n<CsInstruments>\nsr = {}\nksmps = {}\nnchnls = 2\n0dbfs = 1\n{}\n"
      "</CsInstruments>\n<CsScore>\n{}\n</CsScore>\n</CsoundSynthesizer>\n",
      sample_rate, period_frames, orchestra, score);
}

StockCsound::StockCsound(const std::string& text, const char* extra_option) {
  csoundInitialize(CSOUNDINIT_NO_SIGNAL_HANDLER | CSOUNDINIT_NO_ATEXIT);
  csound_ = csoundCreate(nullptr);
  csoundSetMessageCallback(csound_, [](CSOUND*, int, const char*, va_list) {});
  csoundSetHostImplementedAudioIO(csound_, 1, 0);
  for (const char* option : {"-n", "-d", "-m0"}) csoundSetOption(csound_, option);
  if (extra_option != nullptr) csoundSetOption(csound_, extra_option);
  if (csoundCompileCsdText(csound_, text.c_str()) != 0 || csoundStart(csound_) != 0)
    throw std::runtime_error("Csound refuses a benchmark's document");
}

StockCsound::~StockCsound() {
  if (!is_kept_) csoundDestroy(csound_);
}

Samples StockCsound::last_period() const {
  const double* first = csoundGetSpout(csound_);
  return {first, first + 2 * csoundGetKsmps(csound_)};
}

std::unique_ptr<Engine> engine_for(const std::string& name, const std::string& text,
                                   const Settings& settings) {
  const auto folder = must(PrivateFolder::create());
  must(write_file(folder->path() / name, text));
  auto engine = must(Engine::create(settings));
  must(engine->load(folder->path() / name));
  engine->pump();
  return engine;
}

AudioBuffer repeating_noise(int channels, int frames) {
  AudioBuffer buffer(channels, frames);
  for (float* channel : buffer.channels()) {
    for (int i = 0; i < frames; ++i)
      channel[i] = static_cast<float>(i % period_frames * 7919 % 101) / 1000;
  }
  return buffer;
}

Samples interleaved(const AudioBuffer& audio, int frames) {
  Samples samples(2 * static_cast<std::size_t>(frames));
  for (int channel = 0; channel < audio.channel_count(); ++channel) {
    for (int i = 0; i < frames; ++i) samples[2 * i + channel] = audio[channel][i];
  }
  return samples;
}

Output output_of(const StockCsound& csound, Input input) {
  return {"Csound", [&csound, input, position = std::make_shared<int>(0)] {
            const auto ksmps = static_cast<int>(csoundGetKsmps(csound.get()));
            double* spin = csoundGetSpin(csound.get());
            const Samples timed_input(spin, spin + 2 * ksmps);
            Samples block;
            for (int done = 0; done < block_frames; done += ksmps, *position += ksmps) {
              for (int i = 0; input == Input::test_signal && i < 2 * ksmps; ++i)
                spin[i] = test_signal(*position + i / 2, i % 2);
              csound.perform(1);
              const Samples period = csound.last_period();
              block.insert(block.end(), period.begin(), period.end());
            }
            std::ranges::copy(timed_input, spin);
            return block;
          }};
}

Output output_of(Engine& engine, Input input, int channels) {
  return {"Orchard", [&engine, input, channels, position = std::make_shared<int>(0)] {
            const AudioBuffer in(input == Input::test_signal ? 2 : 0, block_frames);
            for (int channel = 0; channel < in.channel_count(); ++channel) {
              for (int i = 0; i < block_frames; ++i)
                in[channel][i] = test_signal(*position + i, channel);
            }
            *position += block_frames;
            const AudioBuffer out(channels, block_frames);
            engine.process(in.view(), out.channels(), block_frames);
            return interleaved(out, block_frames);
          }};
}

}  // namespace orchard::bench
