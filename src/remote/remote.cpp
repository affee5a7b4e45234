#include "remote/remote.hpp"

#include <fmt/core.h>

#include <cmath>

#include "core/errors.hpp"
#include "core/ports.hpp"
#include "engine/internals.hpp"
#include "files/text.hpp"

namespace orchard {
namespace {

using namespace std::chrono_literals;

constexpr int warnings_a_second = 10;
constexpr std::size_t max_warning_bytes = 500;

/// Shortens the text and blanks its control characters, so that a sender cannot put escape
/// sequences on the terminal.
void make_printable(std::string& text) {
  text.resize(std::min(text.size(), max_warning_bytes));
  std::ranges::replace_if(
      text, [](unsigned char letter) { return letter < ' ' || letter == 127; }, ' ');
  text = decode_text(text).value_or("");
}

}  // namespace

Remote::Remote(std::string name, Engine& engine, std::unique_ptr<UdpSocket> socket,
               int block_frames)
    : engine_(engine),
      socket_(std::move(socket)),
      block_frames_(block_frames),
      sample_rate_(engine.info().sample_rate),
      name_(std::move(name)) {}

std::vector<Error> Remote::poll(std::vector<Message>& messages) {
  const auto now = Clock::now();
  deadline_ = now + 5ms;
  overflows_ = socket_->overflows();
  if (now >= next_report_) {
    next_report_ = now + 1s;
    warnings_left_ = warnings_a_second;
    if (const auto unreported = dropped() - std::exchange(reported_, dropped()))
      warnings_.push_back({fmt::format("{}: {} more messages were dropped", name_, unreported)});
  }
  do_timed_work(messages);
  while (const auto datagram = socket_->receive()) {
    if (auto taken = take(datagram->bytes, datagram->sender); !taken) drop(taken.error());
    if (!has_time()) break;
  }
  return std::exchange(warnings_, {});
}

void Remote::drop(Error reason) {
  ++refused_;
  if (warnings_left_ == 0) return;
  --warnings_left_;
  ++reported_;
  for (std::string* text : {&reason.cause, &reason.file, &reason.hint}) make_printable(*text);
  if (reason.file.empty()) reason.cause.insert(0, name_ + ": ");
  warnings_.push_back(std::move(reason));
}

Result<void> Remote::send(const Event& event) {
  if (event.type == PortType::score) tolerate_note_errors(event.port);
  ORCHARD_TRY(engine_.send(event));
  // The value arrives late if a block is under way, and a document then waits for its own period
  // too.
  const Frame arrival =
      std::max(event.frame, engine_.now()) + event.ramp_frames + 2 * block_frames_ + frames(0.03);
  if (event.type == PortType::text) sent_[event.port] = {std::string(event.data), arrival};
  if (event.type == PortType::control)
    sent_[event.port] = {constrain(*engine_.describe(event.port), event.value), arrival};
  return {};
}

Result<void> Remote::compile(const std::string& node, std::string_view text, Frame frame) {
  auto decoded = decode_text(text);
  ORCHARD_TRY(decoded);
  return apply_command(engine_, {{action::Compile{node, std::move(*decoded)}}}, frame);
}

void Remote::tolerate_note_errors(PortId score_port) {
  const auto port = engine_.describe(score_port);
  // Compiling empty code puts a document in live-coding mode, in which an error ends only its own
  // note. Any other kind of node refuses the code, and has no such errors.
  if (port) (void)compile(port->name.substr(0, port->name.rfind('.')), "", 0);
}

const Value* Remote::value_in_flight(PortId port) const {
  const auto found = sent_.find(port);
  return found != sent_.end() && engine_.now() < found->second.arrival ? &found->second.value
                                                                       : nullptr;
}

double Remote::latest(PortId port) const {
  const auto* number = std::get_if<double>(value_in_flight(port));
  return number != nullptr ? *number : engine_.value(port).value_or(0);
}

Frame Remote::frames(double seconds) const { return std::llround(seconds * sample_rate_); }

}  // namespace orchard
