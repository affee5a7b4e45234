#include "graph/vertex.hpp"

namespace orchard::graph {
namespace {

// In a full inbox a control's new value overwrites its last, so controls need less room than
// triggers.
constexpr std::size_t few_values = 16;
constexpr std::size_t few_triggers = 256;
// Extra events for a port of spectra or arrays, which buy 64 bytes of data each. That is enough for
// one run of a sliding FFT of 1024 points.
constexpr std::size_t room_for_bulk_data = 36000;

/// Makes a vertex's inbox or outbox. Only a node with ports that carry data, such as notes or text,
/// gets room for as many events as the host may send.
EventBuffer make_box(std::span<const Port> ports, bool is_inbox, const Format& format) {
  bool holds_data = false;
  std::size_t capacity = 0;
  std::size_t bulk_events = 0;
  for (const Port& port : ports) {
    if (port.type == PortType::audio || !(is_inbox ? port.is_input() : port.is_output())) continue;
    holds_data = holds_data || port.type > PortType::trigger;
    capacity = std::max(capacity, port.type == PortType::control ? few_values : few_triggers);
    if (port.type > PortType::text && port.unit != "clock") bulk_events += room_for_bulk_data;
    // A clock event comes once a period, and its data takes the room of two events.
    if (port.unit == "clock") capacity += 2 * format.run_frames() / format.period_frames;
    // An output may send a value every frame, and a wire gives an input one value every period.
    if (port.type == PortType::control) {
      capacity += format.run_frames() / (is_inbox ? format.period_frames : 1) + 1;
    }
  }
  return EventBuffer(capacity + bulk_events + (holds_data ? format.settings.event_capacity : 0),
                     holds_data);
}

class HostPortNode final : public Node {
 public:
  explicit HostPortNode(Port port) : port_(std::move(port)) {}
  [[nodiscard]] std::span<const Port> ports() const noexcept override { return {&port_, 1}; }
  [[nodiscard]] bool is_always_finite() const noexcept override { return true; }
  void process(const Block& /*block*/) noexcept override {}

 private:
  Port port_;
};

}  // namespace

Vertex::Vertex(std::string vertex_name, std::unique_ptr<Node> its_node,
               std::vector<PortId> port_ids, const Format& format, Role vertex_role)
    : node(std::move(its_node)),
      inbox(make_box(node->ports(), true, format)),
      outbox(make_box(node->ports(), false, format)),
      controls(node->ports().size()),
      role(vertex_role),
      plays_through(node->seconds_left().has_value()),
      peaks(count_channels(node->ports(),
                           vertex_role == Role::sink ? Direction::input : Direction::output)),
      ports(node->ports()),
      ids(std::move(port_ids)),
      name(std::move(vertex_name)),
      input_channels(count_channels(ports, Direction::input)),
      output_channels(count_channels(ports, Direction::output)),
      sends_events(std::ranges::any_of(
          ports,
          [](const Port& port) { return port.is_output() && port.type >= PortType::trigger; })),
      needs_whole_periods(node->needs_whole_periods()),
      is_always_finite(node->is_always_finite()),
      latency_frames(node->latency_frames()) {
  int inputs = 0;
  int outputs = 0;
  for (const Port& port : ports) {
    int& next = port.is_input() ? inputs : outputs;
    first_channel.push_back(next);
    if (port.type == PortType::audio) next += port.channels;
  }
  hot.add_between(this, &peaks);
  hot.add_bytes(node.get(), 1);
  if (const auto* light = dynamic_cast<const ListsHotMemory*>(node.get())) light->list(hot);
}

PortId Vertex::find(std::string_view port_name, PortType type) const noexcept {
  const auto found = std::ranges::find(ports, port_name, &Port::name);
  return found != ports.end() && found->type == type ? static_cast<PortId>(found - ports.begin())
                                                     : -1;
}

std::vector<float> Vertex::take_peaks() {
  is_metered = true;
  std::vector<float> taken;
  taken.reserve(peaks.size());
  for (std::atomic<float>& peak : peaks) taken.push_back(peak.exchange(0));
  return taken;
}

std::unique_ptr<Node> make_host_port_node(Direction direction, int channels) {
  return std::make_unique<HostPortNode>(
      Port{direction == Direction::input ? "in" : "out", PortType::audio, direction, channels});
}

}  // namespace orchard::graph
