// Orchard's replacement for csLADSPA against csLADSPA itself, on csLADSPA's own gain example.
#include <fmt/core.h>
#include <ladspa.h>

#include <algorithm>
#include <array>
#include <cstdlib>

#include "files/atomic_file.hpp"
#include "files/private_folder.hpp"
#include "files/text.hpp"
#include "platform/system.hpp"
#include "players.hpp"

namespace orchard::bench {
namespace {

constexpr int plugin_run_frames = 1 << 16;
constexpr float plugin_gain = 0.5;

/// The first plugin of a LADSPA library, run in blocks of `frames`.
class GainPlugin : Pinned {
 public:
  GainPlugin(const std::string& library, int frames)
      : descriptor_(reinterpret_cast<LADSPA_Descriptor_Function>(
            find_symbol(must(open_library(library)), "ladspa_descriptor"))(0)),
        handle_(descriptor_->instantiate(descriptor_, sample_rate)),
        frames_(frames) {
    input_.fill(0.5);
    descriptor_->connect_port(handle_, 0, input_.data());
    descriptor_->connect_port(handle_, 1, output_.data());
    for (unsigned long port = 2; port < descriptor_->PortCount; ++port)
      descriptor_->connect_port(handle_, port, &controls_.at(port - 2));
    if (descriptor_->activate != nullptr) descriptor_->activate(handle_);
  }
  ~GainPlugin() { descriptor_->cleanup(handle_); }

  double timed_run() {
    output_.fill(0);
    const double seconds = seconds_of([&] {
      for (int done = 0; done < plugin_run_frames; done += frames_)
        descriptor_->run(handle_, frames_);
    });
    expect(std::count(output_.begin(), output_.end(), 0.5F * plugin_gain) == frames_,
           "a plugin did not apply its gain");
    return seconds;
  }

  /// What the plugin makes of the test signal, as one long block. The two plugins have different
  /// latencies, so up to a period of silence is cut from the start.
  Samples response() {
    input_.fill(0);
    descriptor_->run(handle_, frames_);
    Samples samples;
    for (int done = 0; done < plugin_run_frames + period_frames; done += frames_) {
      for (int i = 0; i < frames_; ++i) input_[i] = test_signal(done + i, 0);
      descriptor_->run(handle_, frames_);
      samples.insert(samples.end(), output_.begin(), output_.begin() + frames_);
    }
    const auto start = std::find_if(samples.begin(), samples.begin() + period_frames,
                                    [](double sample) { return sample != 0; });
    return {start, start + plugin_run_frames};
  }

 private:
  const LADSPA_Descriptor* descriptor_;
  LADSPA_Handle handle_;
  int frames_;
  std::array<float, 1024> input_{};
  std::array<float, 1024> output_{};
  std::array<float, 3> controls_{plugin_gain};
};

Samples test_signal_with_gain() {
  Samples samples(plugin_run_frames);
  for (int i = 0; i < plugin_run_frames; ++i) samples[i] = plugin_gain * test_signal(i, 0);
  return samples;
}

void measure_plugin(int frames) {
  std::string text = must(read_text("/usr/share/doc/csladspa/examples/CSOUNDladspaGain.csd"));
  text.replace(text.find("ksmps = 10"), 10, "ksmps = 32");
  const auto folder = must(PrivateFolder::create());
  must(write_file(folder->path() / "gain.csd", text));
  // NOLINTNEXTLINE(concurrency-mt-unsafe): no other thread is running
  setenv("LADSPA_PATH", folder->path().c_str(), 1);
  GainPlugin theirs("/usr/lib/ladspa/csladspa64.so", frames);
  GainPlugin ours((binary_folder() / "../lib/orchard/csladspa64.so").string(), frames);

  const auto times =
      median_seconds({[&] { return theirs.timed_run(); }, [&] { return ours.timed_run(); }}, 401);
  expect_same({"the input times the gain", test_signal_with_gain},
              {{"csLADSPA", [&] { return theirs.response(); }},
               {"Orchard", [&] { return ours.response(); }}},
              1, -120);
  report("speed", times[0] / times[1]);
}

}  // namespace

void add_plugin(Benchmarks& all) {
  for (const int frames : {64, 256, 1024})
    all[fmt::format("plugin/{}", frames)] = [frames] { measure_plugin(frames); };
}

}  // namespace orchard::bench
