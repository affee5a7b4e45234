#include "playback/devices/midi_device.hpp"

#include <RtMidi.h>

#include "core/errors.hpp"
#include "core/strings.hpp"
#include "playback/devices/quiet_stderr.hpp"

namespace orchard {
namespace {

using Clock = std::chrono::steady_clock;

constexpr unsigned sustain_controller = 64;
constexpr unsigned pedal_index = 128;  // in `held_`, after the keys

struct ExternalPort {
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
std::vector<ExternalPort> external_ports(bool asks_jack = true) {
  std::vector<ExternalPort> found;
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
std::vector<std::string> external_port_names() {
  const QuietStderr quiet;
  std::vector<std::string> names;
  for (ExternalPort& port : external_ports<Client>()) names.push_back(std::move(port.name));
  return names;
}

bool matches(const std::string& name, const std::string& wanted) {
  return contains(to_lower(name), to_lower(wanted));
}

/// Makes a client with a virtual port that other programs can connect to, or returns null if there
/// is no such MIDI system.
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
    // The sound can play without a MIDI port.
  }
  return nullptr;
}

/// Opens the port that `end` wants, or else a virtual one. `asks_jack` is false while JACK is known
/// to be gone, since RtMidi leaks a buffer whenever it asks a server that is not there.
template <typename Client>
Result<void> connect(auto& end, bool waits, bool asks_jack) {
  std::vector<std::string> names;
  for (const ExternalPort& port :
       end.wanted.empty() ? std::vector<ExternalPort>() : external_ports<Client>(asks_jack)) {
    names.push_back(port.name);
    if (!matches(port.name, end.wanted)) continue;
    try {
      end.client = std::make_unique<Client>(port.api, "orchard-" + end.own_name);
      end.client->openPort(port.index, end.own_name);
    } catch (const RtMidiError& error) {
      return fail("cannot open the MIDI port '" + end.wanted + "': " + error.getMessage());
    }
    end.is_on_jack = port.api == RtMidi::UNIX_JACK;
    end.is_connected = true;
    return {};
  }
  if (!end.wanted.empty() && !waits)
    return fail("there is no MIDI port '" + end.wanted + "'", {}, 0, suggest(end.wanted, names));
  if (asks_jack) end.client = make_client<Client>(end.own_name, end.is_on_jack);
  return {};
}

/// Reconnects `end` if its port has gone or come back. The ports are listed through `end`'s own
/// client, since a new client would disturb JACK. `close` may return a lock, which is held until
/// the port is open again.
void reconnect_port(auto& end, const auto& close, std::vector<std::string>& changes) {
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
  changes.push_back("the MIDI port '" + end.wanted +
                    (end.is_connected ? "' is back" : "' has gone"));
}

}  // namespace

std::vector<std::string> list_midi_sources() { return external_port_names<RtMidiIn>(); }
std::vector<std::string> list_midi_destinations() { return external_port_names<RtMidiOut>(); }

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
  // Sending has a thread of its own: RtMidi may block or allocate, which rules out the audio
  // thread, and the control thread may be busy compiling.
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
    if (kind == 0xb0 && bytes[1] == sustain_controller) held[pedal_index] = bytes[2] > 0;
  };
  if (input_.client) input_.client->setCallback(on_message, this);
}

/// A keyboard that has gone will not end its own notes. RtMidi's input callback must not run
/// meanwhile.
void MidiDevice::end_notes() {
  for (unsigned channel = 0; channel < held_.size(); ++channel) {
    for (unsigned key = 0; key <= pedal_index; ++key) {
      if (!held_[channel][key]) continue;
      const std::array<std::uint8_t, 3> off{
          static_cast<std::uint8_t>((key == pedal_index ? 0xb0U : 0x80U) | channel),
          static_cast<std::uint8_t>(key == pedal_index ? sustain_controller : key), 0};
      post(incoming_, off, Clock::now());
    }
  }
  held_ = {};
}

void MidiDevice::reconnect(std::vector<std::string>& changes) {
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
  reconnect_port(input_, end_input, changes);
  reconnect_port(output_, end_output, changes);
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
