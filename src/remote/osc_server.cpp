#include "remote/osc_server.hpp"

#include <cmath>

#include "core/errors.hpp"
#include "core/strings.hpp"
#include "engine/internals.hpp"
#include "remote/osc_addresses.hpp"
#include "remote/wall_clock.hpp"

namespace orchard {
namespace {

using namespace std::chrono_literals;
using Target = OscAddresses::Target;

// A timed message is given to the engine only this long before it is due, because an edit that
// waits in the engine holds up every later one.
constexpr double lead_seconds = 0.25;
constexpr double max_ahead_seconds = 3600;
constexpr std::size_t max_waiting_bytes = 16 << 20;
constexpr std::size_t max_subscribers = 16;

Result<osc::Bytes> midi_bytes(const osc::Message& message) {
  osc::Bytes bytes;
  for (const osc::Argument& argument : message.arguments) {
    const auto* number = std::get_if<double>(&argument);
    if (const auto* more = std::get_if<osc::Bytes>(&argument)) {
      bytes.insert(bytes.end(), more->begin(), more->end());
    } else if (number != nullptr && *number >= 0 && *number <= 255) {
      bytes.push_back(static_cast<std::uint8_t>(*number));
    } else {
      return fail("it takes MIDI: a message, a blob, or numbers from 0 to 255");
    }
  }
  return bytes;
}

std::size_t size_of(const osc::Message& message) {
  std::size_t size = 256 + message.address.size();
  for (std::size_t i = 0; i < message.arguments.size(); ++i) {
    size += sizeof(osc::Argument);
    if (const auto* text = message.get<std::string>(i)) size += text->size();
    if (const auto* bytes = message.get<osc::Bytes>(i)) size += bytes->size();
  }
  return size;
}

class OscServer final : public Remote {
 public:
  OscServer(Engine& engine, std::unique_ptr<UdpSocket> socket, int block_frames)
      : Remote("OSC", engine, std::move(socket), block_frames),
        clock_(sample_rate_, block_frames) {}

 private:
  struct Received {
    osc::Message message;
    Peer sender;
  };

  /// The numbers that a subscriber was last sent, by address.
  using Shown = std::map<std::string, double>;

  Result<void> take(std::string_view bytes, const Peer& sender) override {
    auto messages = osc::decode(bytes);
    ORCHARD_TRY(messages);
    // A bundle's messages must take effect together, but a block may begin while they are being
    // sent, so they are timed one block ahead.
    const Frame soonest = messages->size() > 1 ? engine_.now() + block_frames_ : 0;
    for (osc::Message& message : *messages) {
      const Frame frame =
          std::max<Frame>(soonest, message.time ? clock_.frame_at(*message.time) : 0);
      const bool is_in_turn = !message.time || waiting_.empty() || frame < waiting_.begin()->first;
      if (is_in_turn && is_near(frame) && has_time()) {
        deliver({std::move(message), sender}, frame);
      } else if (frame > engine_.now() + frames(max_ahead_seconds)) {
        drop({"a bundle is more than an hour ahead", {}, 0, "check the sender's clock"});
      } else if (waiting_bytes_ > max_waiting_bytes) {
        drop({"too many bundles are waiting"});
      } else {
        waiting_bytes_ += size_of(message);
        waiting_.emplace(frame, Received{std::move(message), sender});
      }
    }
    return {};
  }

  [[nodiscard]] bool is_near(Frame frame) const {
    return frame <= engine_.now() + block_frames_ + frames(lead_seconds);
  }

  void do_timed_work(std::vector<Message>& /*messages*/) override {
    clock_.observe(osc::now(), engine_.now());
    has_refreshed_ = false;
    while (!waiting_.empty() && is_near(waiting_.begin()->first) && has_time()) {
      const auto entry = waiting_.extract(waiting_.begin());
      waiting_bytes_ -= size_of(entry.mapped().message);
      deliver(entry.mapped(), entry.key());
    }
    if (subscribers_.empty() || Clock::now() < next_feedback_) return;
    next_feedback_ = Clock::now() + 33ms;
    give_feedback();
  }

  /// The table of addresses is refreshed now and then, because a reload, a cue or another sender
  /// may change the patch without telling this server.
  const OscAddresses& addresses(bool must_be_fresh = false) {
    if (Clock::now() >= next_refresh_ || (must_be_fresh && !has_refreshed_)) {
      addresses_.refresh(engine_);
      next_refresh_ = Clock::now() + 200ms;
      has_refreshed_ = true;
    }
    return addresses_;
  }

  void deliver(const Received& received, Frame frame) {
    auto done = dispatch(received.message, received.sender, frame);
    if (done) return;
    Error& error = done.error();
    if (error.file.empty()) error.cause.insert(0, received.message.address.substr(0, 100) + ": ");
    for (const auto& [peer, shown] : subscribers_) {
      if (peer.host == received.sender.host)
        socket_->send(peer, osc::encode("/error", to_string(error)));
    }
    drop(std::move(error));
  }

  Result<void> dispatch(const osc::Message& message, const Peer& sender, Frame frame) {
    const std::string& address = message.address;
    if (address == "/command") return command(message, frame);
    if (is_one_of(address, {"/subscribe", "/unsubscribe"})) return subscribe(message, sender);
    // Two servers that answered each other's errors would never stop.
    if (address == "/error") return {};

    for (const bool must_be_fresh : {false, true}) {
      auto count = route(addresses(must_be_fresh), message, sender, frame);
      ORCHARD_TRY(count);
      if (*count > 0) return {};
    }
    if (addresses_.is_learning && !osc::is_pattern(address))
      return apply({{action::Learn{{}, Json::sorted_object({{"osc", address}})}}}, 0);
    std::vector<std::string> known;
    known.reserve(addresses_.ports.size());
    for (const auto& [name, target] : addresses_.ports) known.push_back(name);
    return fail("there is no such address", {}, 0,
                address.size() < 100 ? suggest(address, known) : "");
  }

  /// Sends the message to the ports that its address matches, and returns how many there were.
  Result<int> route(const OscAddresses& known, const osc::Message& message, const Peer& sender,
                    Frame frame) {
    int count = 0;
    for (const auto& binding : known.bindings) {
      if (binding.entry.osc != message.address) continue;
      ORCHARD_TRY(play_binding(binding, message, frame));
      ++count;
    }
    if (count > 0) return count;

    auto found = known.ports.find(message.address);
    if (found == known.ports.end()) found = known.ports.find("/main" + message.address);
    if (found != known.ports.end()) {
      ORCHARD_TRY(play_port(found->second, message, message.address, sender, frame));
      return 1;
    }
    if (!osc::is_pattern(message.address)) return 0;
    for (const auto& [address, target] : known.ports) {
      // A pattern passes over the ports that the message does not suit.
      if (osc::matches(message.address, address))
        count += play_port(target, message, address, sender, frame) ? 1 : 0;
    }
    return count;
  }

  Result<void> play_port(const Target& target, const osc::Message& message,
                         const std::string& address, const Peer& sender, Frame frame) {
    const auto* number = message.get<double>(0);
    const auto* text = message.get<std::string>(0);
    const PortType type = target.port.type;
    if (type == PortType::control && message.arguments.empty()) {
      socket_->send(sender, osc::encode(address, latest(target.id)));
      return {};
    }
    if (type == PortType::trigger) {
      // A button sends 0 as it is let go.
      if (number != nullptr && *number == 0) return {};
      return send(Event::trigger(frame, target.id));
    }
    if (type == PortType::midi) {
      auto bytes = midi_bytes(message);
      ORCHARD_TRY(bytes);
      return send(Event::midi(frame, target.id, *bytes));
    }
    if (text != nullptr && type == PortType::score)
      return send(Event::score(frame, target.id, *text));
    if (text != nullptr) return send(Event::text(frame, target.id, *text));
    if (number == nullptr) return fail("it has no number or string");
    const double ramp = message.get<double>(1) != nullptr ? *message.get<double>(1) : 0;
    if (!(ramp >= 0 && ramp <= 1e9)) return fail("a ramp is a number of seconds, 0 or more");
    return send(Event::set(frame, target.id, *number, frames(ramp)));
  }

  Result<void> play_binding(const OscAddresses::Binding& binding, const osc::Message& message,
                            Frame frame) {
    const auto first = std::ranges::find_if(message.arguments, [](const osc::Argument& argument) {
      return std::holds_alternative<double>(argument);
    });
    const bool has_number = first != message.arguments.end();
    if (has_number && !std::isfinite(std::get<double>(*first)))
      return fail("the value is not a finite number");
    const double position = has_number ? binding.position(std::get<double>(*first)) : 1;
    const PortId port = binding.target.id;
    const bool fires = binding.target.port.type == PortType::trigger;
    if ((fires || binding.entry.toggles) && position < 0.5) return {};
    if (fires) return send(Event::trigger(frame, port));

    double value = binding.scaling.at(position);
    if (binding.entry.toggles) {
      const double now = latest(port);
      const nodes::Scaling& ends = binding.scaling;
      value = std::abs(now - ends.min) > std::abs(now - ends.max) ? ends.min : ends.max;
    }
    return send(Event::set(frame, port, value, frames(binding.entry.ramp_seconds)));
  }

  Result<void> command(const osc::Message& message, Frame frame) {
    const auto* text = message.get<std::string>(0);
    if (text == nullptr) return fail("it takes a command, as a string of JSON");
    auto parsed = parse_command(*text);
    if (!parsed) return fail(parsed.error().cause, {}, 0, parsed.error().hint);
    ORCHARD_TRY(apply(*parsed, std::max(frame, engine_.now())));
    for (const Action& action : parsed->actions) {
      const auto* event = std::get_if<action::Send>(&action);
      if (event == nullptr || event->type != PortType::score) continue;
      if (const auto port = engine_.find_port(event->port)) tolerate_note_errors(*port);
    }
    return {};
  }

  Result<void> apply(const Command& edit, Frame origin) {
    next_refresh_ = {};
    return apply_command(engine_, edit, origin);
  }

  Result<void> subscribe(const osc::Message& message, Peer peer) {
    if (!message.arguments.empty()) {
      const auto* port = message.get<double>(0);
      if (port == nullptr || !(*port >= 1 && *port <= 65535))
        return fail("it takes a port on the sender's own host, or nothing");
      peer.port = static_cast<int>(*port);
    }
    subscribers_.erase(peer);
    if (message.address == "/unsubscribe") return {};
    if (subscribers_.size() >= max_subscribers) return fail("there are 16 subscribers already");
    subscribers_[peer] = {};
    return {};
  }

  void give_feedback() {
    Shown numbers;
    const OscAddresses& known = addresses();
    for (const auto& binding : known.bindings) {
      if (const auto value = engine_.value(binding.target.id))
        numbers.emplace(binding.entry.osc, binding.number_for(*value));
    }
    for (const auto& [address, target] : known.ports) {
      if (const auto value = engine_.value(target.id)) numbers.emplace(address, *value);
    }
    for (auto& [peer, shown] : subscribers_) {
      // A new subscriber is sent a large patch's values over several rounds, so as not to overflow
      // the controller.
      int room = 128;
      for (const auto& [address, number] : numbers) {
        const auto old = shown.find(address);
        if (old != shown.end() && old->second == number) continue;
        if (old == shown.end() && --room < 0) continue;
        shown[address] = number;
        socket_->send(peer, osc::encode(address, number));
      }
    }
  }

  WallClock clock_;
  OscAddresses addresses_;
  Clock::time_point next_refresh_;
  bool has_refreshed_ = false;  // whether this poll has refreshed the addresses
  std::multimap<Frame, Received> waiting_;
  std::size_t waiting_bytes_ = 0;
  std::map<Peer, Shown> subscribers_;
  Clock::time_point next_feedback_;
};

}  // namespace

Result<std::unique_ptr<Remote>> open_osc_server(Engine& engine, const Peer& address,
                                                int block_frames) {
  auto socket = UdpSocket::open(address);
  ORCHARD_TRY(socket);
  return std::make_unique<OscServer>(engine, std::move(*socket), block_frames);
}

}  // namespace orchard
