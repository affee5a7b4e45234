#include "studio/server/page_socket.hpp"

#include <civetweb.h>

#include <algorithm>

namespace orchard::studio {
namespace {

constexpr std::size_t max_message_bytes = 4U << 20U;
constexpr std::size_t max_inbox_messages = 1024;
constexpr std::size_t max_outbox_bytes = 32U << 20U;
constexpr std::size_t max_outbox_messages = 20000;
constexpr std::size_t max_bytes_before_sound = 1U << 20U;

constexpr int final_bit = 0x80;
constexpr int opcode_bits = 0x0f;
enum CloseStatus { normal = 1000, not_text = 1003, too_slow = 1008, too_big = 1009 };

}  // namespace

PageSocket::PageSocket(int peer, mg_connection* connection)
    : number(peer), connection_(connection), writer_([this] { write(); }) {}

std::optional<std::string> PageSocket::take() {
  const std::scoped_lock lock(mutex_);
  if (inbox_.empty()) return {};
  std::string text = std::move(inbox_.front());
  inbox_.pop_front();
  inbox_bytes_ -= text.size();
  changed_.notify_all();
  return text;
}

bool PageSocket::is_finished() {
  const std::scoped_lock lock(mutex_);
  return !is_open_ && inbox_.empty();
}

void PageSocket::send(std::string text, std::string topic) {
  post({MG_WEBSOCKET_OPCODE_TEXT, std::move(text), std::move(topic)});
}

void PageSocket::send_sound(const std::string& bytes) {
  if (listens) post({MG_WEBSOCKET_OPCODE_BINARY, bytes});
}

void PageSocket::post(Outgoing outgoing) {
  std::unique_lock lock(mutex_);
  const bool is_sound = outgoing.opcode == MG_WEBSOCKET_OPCODE_BINARY;
  if (!is_open_ || (is_sound && outbox_bytes_ > max_bytes_before_sound)) return;
  if (outbox_bytes_ > max_outbox_bytes || outbox_.size() > max_outbox_messages) {
    lock.unlock();
    return hang_up(too_slow);
  }
  const auto stale = outgoing.topic.empty()
                         ? outbox_.end()
                         : std::ranges::find(outbox_, outgoing.topic, &Outgoing::topic);
  if (stale != outbox_.end()) {
    outbox_bytes_ -= stale->bytes.size();
    outbox_.erase(stale);
  }
  outbox_bytes_ += outgoing.bytes.size();
  outbox_.push_back(std::move(outgoing));
  changed_.notify_all();
}

void PageSocket::hang_up(int status) {
  const std::scoped_lock lock(mutex_);
  if (!is_open_) return;
  is_open_ = false;
  outbox_ = {{MG_WEBSOCKET_OPCODE_CONNECTION_CLOSE,
              {static_cast<char>(status / 256), static_cast<char>(status % 256)}}};
  changed_.notify_all();
}

bool PageSocket::receive(int bits, std::string_view data) {
  const int opcode = bits & opcode_bits;
  if (opcode == MG_WEBSOCKET_OPCODE_CONNECTION_CLOSE) return false;
  if (opcode == MG_WEBSOCKET_OPCODE_PING || opcode == MG_WEBSOCKET_OPCODE_PONG) return true;
  if (opcode == MG_WEBSOCKET_OPCODE_BINARY || partial_.size() + data.size() > max_message_bytes) {
    hang_up(opcode == MG_WEBSOCKET_OPCODE_BINARY ? not_text : too_big);
    return false;
  }
  partial_ += data;
  std::unique_lock lock(mutex_);
  changed_.wait(lock, [this] {
    return !is_open_ || (inbox_bytes_ < max_message_bytes && inbox_.size() < max_inbox_messages);
  });
  if (is_open_ && (bits & final_bit) != 0) {
    inbox_bytes_ += partial_.size();
    inbox_.push_back(std::move(partial_));
    partial_.clear();
  }
  return is_open_;
}

void PageSocket::close() {
  hang_up(normal);
  writer_.join();
}

void PageSocket::write() {
  for (;;) {
    std::unique_lock lock(mutex_);
    changed_.wait(lock, [this] { return !outbox_.empty(); });
    const Outgoing outgoing = std::move(outbox_.front());
    outbox_.pop_front();
    if (is_open_) outbox_bytes_ -= outgoing.bytes.size();
    lock.unlock();
    const int written = mg_websocket_write(connection_, outgoing.opcode, outgoing.bytes.data(),
                                           outgoing.bytes.size());
    if (outgoing.opcode == MG_WEBSOCKET_OPCODE_CONNECTION_CLOSE) return;
    // The page could not parse anything that followed a partly written frame.
    if (written < std::ssize(outgoing.bytes)) return hang_up(too_slow);
  }
}

}  // namespace orchard::studio
