// The stand-in for csLADSPA against csLADSPA itself, on that one's own gain example.
#include <fmt/core.h>
#include <ladspa.h>

#include <array>
#include <cstdlib>

#include "files/text.hpp"
#include "platform/system.hpp"
#include "stock.hpp"

namespace orchard::bench {
namespace {

constexpr int rate = 48000;
constexpr int frames_in_trial = 1 << 16;

/// The first plugin of a library, with its gain at a half.
class Running : Pinned {
 public:
  explicit Running(const std::string& library)
      : about_(reinterpret_cast<LADSPA_Descriptor_Function>(
            find_symbol(must(open_library(library)), "ladspa_descriptor"))(0)),
        handle_(about_->instantiate(about_, rate)) {
    input_.fill(0.5);
    about_->connect_port(handle_, 0, input_.data());
    about_->connect_port(handle_, 1, output_.data());
    for (unsigned long port = 2; port < about_->PortCount; ++port) {
      about_->connect_port(handle_, port, &controls_.at(port - 2));
    }
    if (about_->activate != nullptr) about_->activate(handle_);
  }
  ~Running() { about_->cleanup(handle_); }

  Trial in_blocks_of(int frames) {
    return [this, frames] {
      output_.fill(0);
      const double seconds = seconds_of([&] {
        for (int done = 0; done < frames_in_trial; done += frames) about_->run(handle_, frames);
      });
      if (output_[frames - 1] != 0.25) throw std::runtime_error("a plugin did not do the work");
      return seconds;
    };
  }

 private:
  const LADSPA_Descriptor* about_;
  LADSPA_Handle handle_;
  std::array<float, 1024> input_{};
  std::array<float, 1024> output_{};
  std::array<float, 3> controls_{0.5};
};

}  // namespace

void plugin(Report& report) {
  std::string text = must(read_text("/usr/share/doc/csladspa/examples/CSOUNDladspaGain.csd"));
  text.replace(text.find("ksmps = 10"), 10, "ksmps = 32");
  const auto folder = must(PrivateFolder::create());
  must(write_file(folder->path() / "gain.csd", text));
  // NOLINTNEXTLINE(concurrency-mt-unsafe): no other thread is running
  setenv("LADSPA_PATH", folder->path().c_str(), 1);
  Running theirs("/usr/lib/ladspa/csladspa64.so");
  Running ours((binary_folder() / "../lib/orchard/csladspa64.so").string());

  report.table("Speed, against csLADSPA");
  for (const int frames : {64, 256, 1024}) {
    const auto times =
        median_seconds({theirs.in_blocks_of(frames), ours.in_blocks_of(frames)}, 401);
    report.at_least(fmt::format("In blocks of {} (it takes {:.0f} ns a period)", frames,
                                times[0] * 1e9 * 32 / frames_in_trial),
                    times[0] / times[1], 1.25);
    if (frames < 1024) report.headline(fmt::format("Plugin, in blocks of {}", frames), "csLADSPA");
  }
}

}  // namespace orchard::bench
