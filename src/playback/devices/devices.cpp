#include "playback/devices/devices.hpp"

#include <algorithm>
#include <cmath>
#include <csignal>

#include "core/errors.hpp"
#include "playback/devices/quiet_stderr.hpp"

namespace orchard {

using namespace std::chrono_literals;

Result<std::unique_ptr<Devices>> Devices::open(Setup setup) {
  // JACK's library keeps writing to a server that has gone, which would raise SIGPIPE.
  static_cast<void>(std::signal(SIGPIPE, SIG_IGN));
  std::unique_ptr<Devices> self(new Devices(std::move(setup)));
  Setup& own = self->setup_;
  const auto found = own.waits ? find_again(own.device) : own.device;
  auto device = found ? AudioDevice::open(*found, own.format) : fail("it has gone");
  if (!own.waits) ORCHARD_TRY(device);
  self->is_away_ = !device;
  self->device_ = device ? std::move(*device) : AudioDevice::open_clock(own.format);
  own.format = self->device_->format();

  using Jack = MidiDevice::Jack;
  const Jack jack = own.device.system != "jack" ? Jack::unused
                    : self->is_away_            ? Jack::gone
                                                : Jack::in_use;
  auto midi = MidiDevice::open(own.midi_source, own.midi_destination, jack, own.waits);
  ORCHARD_TRY(midi);
  self->midi_ = std::move(*midi);
  return self;
}

int Devices::dropouts() const { return earlier_dropouts_ + (device_ ? device_->dropouts() : 0); }

Result<void> Devices::start(AudioDevice::Process process) {
  process_ = std::move(process);
  return device_->start(process_);
}

void Devices::stop() {
  earlier_dropouts_ = dropouts();
  device_.reset();
}

void Devices::switch_to_clock() {
  {
    const QuietStderr quiet;
    stop();
  }
  device_ = AudioDevice::open_clock(format());
  (void)device_->start(process_);
  is_away_ = true;
}

Result<void> Devices::switch_to_device(const AudioDeviceInfo& found) {
  if (found.system == "jack" && found.sample_rate != format().sample_rate) {
    return fail("it runs at " + std::to_string(std::lround(found.sample_rate)) +
                " Hz, and the sound needs " + std::to_string(std::lround(format().sample_rate)));
  }
  auto device = AudioDevice::open(found, format());
  ORCHARD_TRY(device);
  stop();
  device_ = std::move(*device);
  inputs_.emplace(format().inputs, format().block_frames);
  outputs_.emplace(format().outputs, format().block_frames);
  phase_ = 0;
  const AudioDevice::Process adapted = [this](auto inputs, auto outputs, int frames) {
    adapt_block_size(inputs, outputs, frames);
  };
  const bool fits = device_->format().block_frames == format().block_frames;
  auto started = device_->start(fits ? process_ : adapted);
  is_away_ = false;
  if (!started) switch_to_clock();
  return started;
}

// Calls `process_` with blocks of the first size, at the cost of one block of latency.
void Devices::adapt_block_size(std::span<const float* const> inputs,
                               std::span<float* const> outputs, int frames) noexcept {
  const int block = format().block_frames;
  for (int done = 0, count = 0; done < frames; done += count) {
    count = std::min(frames - done, block - phase_);
    for (int channel = 0; channel < std::ssize(inputs); ++channel)
      std::copy_n(inputs[channel] + done, count, (*inputs_)[channel] + phase_);
    for (int channel = 0; channel < std::ssize(outputs); ++channel)
      std::copy_n((*outputs_)[channel] + phase_, count, outputs[channel] + done);
    phase_ = (phase_ + count) % block;
    if (phase_ == 0) process_(inputs_->view(), outputs_->channels(), block);
  }
}

std::vector<std::string> Devices::poll() {
  if (Clock::now() < next_poll_) return {};
  next_poll_ = Clock::now() + 100ms;
  const std::string name = "the audio device " + setup_.device.full_name();
  const bool is_jack = setup_.device.system == "jack";
  std::vector<std::string> changes;
  if (!device_->is_alive()) {
    switch_to_clock();
    if (is_jack) midi_->leave_jack();
    last_refusal_.clear();
    changes.push_back(name + " has gone; playing on unheard until it is back");
  } else if (Clock::now() >= next_search_) {
    const auto found = is_away_ ? find_again(setup_.device) : std::nullopt;
    const auto taken = found ? switch_to_device(*found) : Result<void>();
    if (found && taken) {
      if (is_jack) midi_->rejoin_jack();
      changes.push_back(name + " is back");
    } else if (!taken && std::exchange(last_refusal_, taken.error().cause) != taken.error().cause) {
      changes.push_back(name + " cannot be used yet: " + last_refusal_);
    }
    midi_->reconnect(changes);
  } else {
    return changes;
  }
  next_search_ = Clock::now() + 500ms;
  return changes;
}

}  // namespace orchard
