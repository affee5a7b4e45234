#include "live/midi_device.hpp"

#include <RtMidi.h>

#include "core/errors.hpp"
#include "core/strings.hpp"
#include "live/quiet.hpp"

namespace orchard {
namespace {

using Clock = std::chrono::steady_clock;

struct Peer {
  RtMidi::Api api;
  unsigned index;
  std::string name;
};

std::vector<RtMidi::Api> systems() {
  std::vector<RtMidi::Api> apis;
  RtMidi::getCompiledApi(apis);
  return apis;
}

template <typename Client>
std::vector<Peer> peers() {
  std::vector<Peer> found;
  for (const RtMidi::Api api : systems()) {
    try {
      Client client(api, "orchard-probe");
      for (unsigned index = 0; index < client.getPortCount(); ++index) {
        found.push_back({api, index, RtMidi::getApiName(api) + ":" + client.getPortName(index)});
      }
    } catch (const RtMidiError&) {  // NOLINT(bugprone-empty-catch)
      // A system that cannot be asked has no ports to offer.
    }
  }
  return found;
}

template <typename Client>
std::vector<std::string> peer_names() {
  const QuietStderr quiet;
  std::vector<std::string> names;
  for (Peer& peer : peers<Client>()) names.push_back(std::move(peer.name));
  return names;
}

template <typename Client>
Result<std::unique_ptr<Client>> connect(const std::string& wanted, const std::string& own_name,
                                        bool prefer_jack) {
  try {
    if (wanted.empty()) {
      for (const RtMidi::Api api : systems()) {
        if ((api == RtMidi::UNIX_JACK) != prefer_jack) continue;
        auto client = std::make_unique<Client>(api, "orchard-" + own_name);
        client->openVirtualPort(own_name);
        return client;
      }
      return nullptr;
    }
    std::vector<std::string> names;
    for (const Peer& peer : peers<Client>()) {
      names.push_back(peer.name);
      if (!contains(to_lower(peer.name), to_lower(wanted))) continue;
      auto client = std::make_unique<Client>(peer.api, "orchard-" + own_name);
      client->openPort(peer.index, own_name);
      return client;
    }
    return fail("there is no MIDI port '" + wanted + "'", {}, 0, suggest(wanted, names));
  } catch (const RtMidiError& error) {
    if (wanted.empty()) return nullptr;
    return fail("cannot open the MIDI port '" + wanted + "': " + error.getMessage());
  }
}

}  // namespace

std::vector<std::string> list_midi_sources() { return peer_names<RtMidiIn>(); }
std::vector<std::string> list_midi_destinations() { return peer_names<RtMidiOut>(); }

MidiDevice::MidiDevice() = default;

Result<std::unique_ptr<MidiDevice>> MidiDevice::open(const std::string& source,
                                                     const std::string& destination,
                                                     bool prefer_jack) {
  const QuietStderr quiet;
  std::unique_ptr<MidiDevice> device(new MidiDevice);
  auto output = connect<RtMidiOut>(destination, "midi-out", prefer_jack);
  ORCHARD_TRY(output);
  auto input = connect<RtMidiIn>(source, "midi-in", prefer_jack);
  ORCHARD_TRY(input);
  device->input_ = std::move(*input);
  device->output_ = std::move(*output);

  if (device->input_) {
    const auto on_message = [](double /*delta*/, std::vector<unsigned char>* bytes, void* state) {
      auto& self = *static_cast<MidiDevice*>(state);
      self.post(self.incoming_, *bytes, Clock::now());
    };
    device->input_->setCallback(on_message, device.get());
  }
  // RtMidi may block or allocate as it sends, and the control thread may be compiling.
  if (device->output_) {
    device->sender_ = std::jthread([self = device.get()](const std::stop_token& stop) {
      while (!stop.stop_requested()) {
        self->send_due(false);
        std::this_thread::sleep_for(std::chrono::microseconds(500));
      }
      self->send_due(true);
    });
  }
  return device;
}

MidiDevice::~MidiDevice() = default;

void MidiDevice::post(Queue<ShortMessage>& queue, std::span<const std::uint8_t> bytes,
                      Clock::time_point time) noexcept {
  ShortMessage message{time, {}, static_cast<std::uint8_t>(bytes.size())};
  if (bytes.empty() || bytes.size() > message.bytes.size()) return;
  std::ranges::copy(bytes, message.bytes.begin());
  if (!queue.push(message)) dropped_.fetch_add(1, std::memory_order_relaxed);
}

void MidiDevice::send(std::span<const std::uint8_t> bytes, Clock::time_point time) noexcept {
  if (output_) post(outgoing_, bytes, time);
}

void MidiDevice::send_due(bool all) {
  ShortMessage message{};
  while (outgoing_.peek() != nullptr && (all || outgoing_.peek()->time <= Clock::now()) &&
         outgoing_.pop(message)) {
    try {
      output_->sendMessage(message.bytes.data(), message.size);
    } catch (const RtMidiError&) {
      ++dropped_;
    }
  }
}

}  // namespace orchard
