#include "playback/devices/midi_device.hpp"

#include <RtMidi.h>

#include "core/errors.hpp"
#include "core/strings.hpp"
#include "playback/devices/quiet_stderr.hpp"

namespace orchard {
namespace {

using Clock = std::chrono::steady_clock;

constexpr unsigned sustain = 64;
constexpr unsigned pedal = 128;  // its place after the keys

struct Peer {
  RtMidi::Api api;
  unsigned index;
  std::string name;
};

std::vector<RtMidi::Api> midi_systems() {
  std::vector<RtMidi::Api> apis;
  RtMidi::getCompiledApi(apis);
  return apis;
}

template <typename Client>
std::vector<Peer> peers(bool asks_jack = true) {
  std::vector<Peer> found;
  for (const RtMidi::Api api : midi_systems()) {
    if (api == RtMidi::UNIX_JACK && !asks_jack) continue;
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

bool matches(const std::string& name, const std::string& wanted) {
  return contains(to_lower(name), to_lower(wanted));
}

/// With a port that other programs can connect to, or null if there is no such system.
template <typename Client>
std::unique_ptr<Client> make_client(const std::string& own_name, bool is_on_jack) {
  try {
    for (const RtMidi::Api api : midi_systems()) {
      if ((api == RtMidi::UNIX_JACK) != is_on_jack) continue;
      auto client = std::make_unique<Client>(api, "orchard-" + own_name);
      client->openVirtualPort(own_name);
      return client;
    }
  } catch (const RtMidiError&) {  // NOLINT(bugprone-empty-catch)
    // The sound does not need it.
  }
  return nullptr;
}

/// RtMidi leaks a buffer whenever it asks a JACK server that is not there.
template <typename Client>
Result<void> connect(auto& end, bool waits, bool asks_jack) {
  std::vector<std::string> names;
  for (const Peer& peer : end.wanted.empty() ? std::vector<Peer>() : peers<Client>(asks_jack)) {
    names.push_back(peer.name);
    if (!matches(peer.name, end.wanted)) continue;
    try {
      end.client = std::make_unique<Client>(peer.api, "orchard-" + end.own_name);
      end.client->openPort(peer.index, end.own_name);
    } catch (const RtMidiError& error) {
      return fail("cannot open the MIDI port '" + end.wanted + "': " + error.getMessage());
    }
    end.is_on_jack = peer.api == RtMidi::UNIX_JACK;
    end.is_connected = true;
    return {};
  }
  if (!end.wanted.empty() && !waits)
    return fail("there is no MIDI port '" + end.wanted + "'", {}, 0, suggest(end.wanted, names));
  if (asks_jack) end.client = make_client<Client>(end.own_name, end.is_on_jack);
  return {};
}

/// It asks `end`'s own client, since a new one would disturb JACK. What `close` returns is kept
/// until the port is open again.
void follow_peer(auto& end, const auto& close, std::vector<std::string>& news) {
  if (!end.client || end.wanted.empty()) return;
  try {
    const std::string system = RtMidi::getApiName(end.client->getCurrentApi()) + ":";
    const unsigned count = end.client->getPortCount();
    unsigned index = 0;
    while (index < count && !matches(system + end.client->getPortName(index), end.wanted)) ++index;
    if (end.is_connected == (index < count)) return;

    const QuietStderr quiet;
    [[maybe_unused]] const auto closed = close();
    if (index < count) {
      end.client->openPort(index, end.own_name);
    } else {
      end.client->openVirtualPort(end.own_name);
    }
  } catch (const RtMidiError&) {
    if (!end.is_connected) return;
  }
  end.is_connected = !end.is_connected;
  news.push_back("the MIDI port '" + end.wanted + (end.is_connected ? "' is back" : "' has gone"));
}

}  // namespace

std::vector<std::string> list_midi_sources() { return peer_names<RtMidiIn>(); }
std::vector<std::string> list_midi_destinations() { return peer_names<RtMidiOut>(); }

MidiDevice::MidiDevice() : input_{"midi-in"}, output_{"midi-out"} {}

Result<std::unique_ptr<MidiDevice>> MidiDevice::open(const std::string& source,
                                                     const std::string& destination, Jack jack,
                                                     bool waits) {
  const QuietStderr quiet;
  std::unique_ptr<MidiDevice> device(new MidiDevice);
  device->input_.wanted = source;
  device->output_.wanted = destination;
  device->input_.is_on_jack = device->output_.is_on_jack = jack != Jack::unused;
  ORCHARD_TRY(connect<RtMidiOut>(device->output_, waits, jack != Jack::gone));
  ORCHARD_TRY(connect<RtMidiIn>(device->input_, waits, jack != Jack::gone));
  device->listen();
  // RtMidi may block or allocate as it sends, and the control thread may be compiling.
  device->sends_ = device->output_.client || device->output_.is_on_jack;
  if (device->sends_) {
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

void MidiDevice::listen() {
  const auto on_message = [](double /*delta*/, std::vector<unsigned char>* message, void* state) {
    auto& self = *static_cast<MidiDevice*>(state);
    const auto& bytes = *message;
    self.post(self.incoming_, bytes, Clock::now());
    if (bytes.size() != 3) return;
    const unsigned kind = bytes[0] & 0xf0U;
    auto& held = self.held_[bytes[0] & 0x0fU];
    if (kind == 0x80 || kind == 0x90) held[bytes[1] & 0x7fU] = kind == 0x90 && bytes[2] > 0;
    if (kind == 0xb0 && bytes[1] == sustain) held[pedal] = bytes[2] > 0;
  };
  if (input_.client) input_.client->setCallback(on_message, this);
}

/// A keyboard that has gone will not end its own notes. RtMidi must not be calling meanwhile.
void MidiDevice::end_notes() {
  for (unsigned channel = 0; channel < held_.size(); ++channel) {
    for (unsigned key = 0; key <= pedal; ++key) {
      if (!held_[channel][key]) continue;
      const std::array<std::uint8_t, 3> off{
          static_cast<std::uint8_t>((key == pedal ? 0xb0U : 0x80U) | channel),
          static_cast<std::uint8_t>(key == pedal ? sustain : key), 0};
      post(incoming_, off, Clock::now());
    }
  }
  held_ = {};
}

void MidiDevice::follow(std::vector<std::string>& news) {
  const auto end_input = [this] {
    input_.client->closePort();
    end_notes();
    return 0;
  };
  const auto end_output = [this] {
    std::unique_lock lock(output_mutex_);
    output_.client->closePort();
    return lock;
  };
  follow_peer(input_, end_input, news);
  follow_peer(output_, end_output, news);
}

void MidiDevice::leave_jack() {
  const QuietStderr quiet;
  if (input_.is_on_jack) {
    input_.client.reset();
    input_.is_connected = false;
    end_notes();
  }
  const std::scoped_lock lock(output_mutex_);
  if (output_.is_on_jack) {
    output_.client.reset();
    output_.is_connected = false;
  }
}

void MidiDevice::rejoin_jack() {
  const QuietStderr quiet;
  if (input_.is_on_jack && !input_.client) {
    input_.client = make_client<RtMidiIn>(input_.own_name, true);
    listen();
  }
  const std::scoped_lock lock(output_mutex_);
  if (output_.is_on_jack && !output_.client)
    output_.client = make_client<RtMidiOut>(output_.own_name, true);
}

void MidiDevice::post(Queue<ShortMessage>& queue, std::span<const std::uint8_t> bytes,
                      Clock::time_point time) noexcept {
  ShortMessage message{time, {}, static_cast<std::uint8_t>(bytes.size())};
  if (bytes.empty() || bytes.size() > message.bytes.size()) return;
  std::ranges::copy(bytes, message.bytes.begin());
  if (!queue.push(message)) dropped_.fetch_add(1, std::memory_order_relaxed);
}

void MidiDevice::send(std::span<const std::uint8_t> bytes, Clock::time_point time) noexcept {
  if (sends_) post(outgoing_, bytes, time);
}

void MidiDevice::send_due(bool all) {
  const std::scoped_lock lock(output_mutex_);
  ShortMessage message{};
  while (outgoing_.peek() != nullptr && (all || outgoing_.peek()->time <= Clock::now()) &&
         outgoing_.pop(message)) {
    try {
      if (output_.client) output_.client->sendMessage(message.bytes.data(), message.size);
    } catch (const RtMidiError&) {
      ++dropped_;
    }
  }
}

}  // namespace orchard
