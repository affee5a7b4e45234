#include "support/device_rig.hpp"

#include <numbers>

#include "core/audio_buffer.hpp"
#include "core/errors.hpp"
#include "core/float_mode.hpp"
#include "core/ports.hpp"
#include "files/private_folder.hpp"
#include "files/sound_writer.hpp"
#include "nodes/devices.hpp"
#include "support/rig.hpp"

namespace orchard::test {
namespace {

class Setup final : public DeviceSetup {
 public:
  explicit Setup(const DeviceOptions& options) : options_(options) { sample_rate = options.rate; }

  Result<int> integer(std::string_view name, int fallback, int min, int max) override {
    const auto found = options_.integers.find(name);
    const int value = found == options_.integers.end() ? fallback : found->second;
    if (value < min || value > max) return fail(std::string(name) + " is out of range");
    return value;
  }

  Result<int> choice(std::string_view name, const std::vector<std::string>& choices) override {
    const auto found = options_.choices.find(name);
    if (found == options_.choices.end()) return 0;
    const auto chosen = std::ranges::find(choices, found->second);
    if (chosen == choices.end()) return fail(std::string(name) + " has no such choice");
    return static_cast<int>(chosen - choices.begin());
  }
  Result<std::vector<std::vector<double>>> rows(std::string_view /*name*/) override {
    return options_.rows;
  }

  Result<std::filesystem::path> file() override {
    if (options_.sound.empty()) return fail("it needs a \"file\"");
    folder_ = must(PrivateFolder::create());
    std::filesystem::path path = folder_->path() / "sound.wav";
    std::vector<const float*> channels;
    for (const Signal& channel : options_.sound) channels.push_back(channel.data());
    const auto writer = must(SoundWriter::create(path, {static_cast<int>(channels.size()), 48000}));
    must(writer->write(channels, 0, static_cast<int>(options_.sound[0].size())));
    must(writer->commit());
    return path;
  }

 private:
  const DeviceOptions& options_;
  std::shared_ptr<PrivateFolder> folder_;
};

}  // namespace

DeviceRig::DeviceRig(const std::string& type, Controls controls, const DeviceOptions& options) {
  Setup setup(options);
  node =
      must(DeviceNode::create(must(builtin_devices().at(type).make(setup)), setup.period_frames));
  for (const auto& [name, value] : controls) set(0, name, value);
}

PortId DeviceRig::port(std::string_view name) const {
  for (PortId id = 0; id < std::ssize(node->ports()); ++id) {
    if (node->ports()[id].name == name) return id;
  }
  throw std::runtime_error("no port " + std::string(name));
}

void DeviceRig::set(Frame frame, std::string_view name, double value) {
  events_.emplace(frame, Event::set(frame, port(name), value));
}

void DeviceRig::trigger(Frame frame, std::string_view name) {
  events_.emplace(frame, Event::trigger(frame, port(name)));
}

void DeviceRig::midi(Frame frame, int status, int first, int second) {
  bytes_.push_back({static_cast<std::uint8_t>(status), static_cast<std::uint8_t>(first),
                    static_cast<std::uint8_t>(second)});
  events_.emplace(frame, Event::midi(frame, port("midi"), bytes_.back()));
}

Audio DeviceRig::run(int frames) {
  const FlushDenormals flush;
  const AudioBuffer in(count_channels(node->ports(), Direction::input), frames);
  const AudioBuffer out(count_channels(node->ports(), Direction::output), frames);
  Audio heard(out.channel_count());
  EventBuffer from_node(256);
  for (const Frame end = now_ + frames; now_ < end;) {
    const int size = std::min(next_block(), static_cast<int>(end - now_));
    std::vector<Event> events;
    for (auto at = events_.lower_bound(now_); at != events_.lower_bound(now_ + size); ++at) {
      events.push_back(at->second);
    }
    bool is_quiet = events.empty();
    for (int channel = 0; channel < in.channel_count() && !input.empty(); ++channel) {
      const Signal& source = input[std::min<std::size_t>(channel, input.size() - 1)];
      for (int i = 0; i < size; ++i) {
        in[channel][i] = now_ + i < std::ssize(source) ? source[now_ + i] : 0;
        is_quiet = is_quiet && in[channel][i] == 0;
      }
    }
    const bool skips = skips_idle && is_quiet && node->is_idle();
    // A frame that the device fails to write stays NaN.
    for (float* channel : out.channels()) std::fill_n(channel, size, skips ? 0 : NAN);
    if (skips) ++skipped_blocks;
    if (!skips) node->process({now_, size, in.view(), out.channels(), events, from_node});
    for (int i = 0; i < out.channel_count(); ++i)
      heard[i].insert(heard[i].end(), out[i], out[i] + size);
    for (const Event& event : from_node.events()) sent.push_back(event.frame);
    from_node.clear();
    now_ += size;
  }
  return heard;
}

Signal sine(int frames, double frequency, double amplitude) {
  Signal signal(frames);
  for (int i = 0; i < frames; ++i) {
    signal[i] = static_cast<float>(amplitude * std::sin(2 * std::numbers::pi * frequency * i));
  }
  return signal;
}

Signal part(const Signal& signal, int from, int to) {
  return {signal.begin() + from, signal.begin() + to};
}

double peak(const Signal& signal) { return difference(signal, Signal(signal.size())); }

double power(const Signal& signal) {
  double sum = 0;
  for (const double sample : signal) sum += sample * sample;
  return sum / static_cast<double>(signal.size());
}

double decibels(double amplitude) { return 20 * std::log10(amplitude); }

double difference(const Signal& a, const Signal& b) {
  if (a.size() != b.size()) return NAN;
  double largest = 0;
  for (std::size_t i = 0; i < a.size(); ++i) {
    const double gap = std::abs(a[i] - b[i]);
    if (std::isnan(gap)) return gap;
    largest = std::max(largest, gap);
  }
  return largest;
}

double largest_step(const Signal& signal) {
  return difference({signal.begin() + 1, signal.end()}, {signal.begin(), signal.end() - 1});
}

std::complex<double> transform(const Signal& signal, double frequency) {
  const std::complex<double> turn = std::polar(1., -2 * std::numbers::pi * frequency);
  std::complex<double> phasor = 1;
  std::complex<double> sum;
  for (const double sample : signal) {
    sum += sample * phasor;
    phasor *= turn;
  }
  return sum;
}

double amplitude(const Signal& signal, double frequency) {
  return 2 * std::abs(transform(signal, frequency)) / static_cast<double>(signal.size());
}

double frequency_of(const Signal& signal) {
  std::vector<double> times;
  for (int i = 1; i < std::ssize(signal); ++i) {
    const double now = signal[i];
    if (signal[i - 1] < 0 && now >= 0) times.push_back(i - now / (now - signal[i - 1]));
  }
  if (times.size() < 2) return 0;
  return static_cast<double>(times.size() - 1) / (times.back() - times.front());
}

double aliasing(const Signal& signal, int cycles, double limit) {
  const auto size = static_cast<double>(signal.size());
  double sum = 0;
  for (int bin = 1; bin < limit * size; ++bin) {
    if (bin % cycles != 0) sum += std::pow(amplitude(signal, bin / size), 2);
  }
  return decibels(std::sqrt(sum) / amplitude(signal, cycles / size));
}

}  // namespace orchard::test
