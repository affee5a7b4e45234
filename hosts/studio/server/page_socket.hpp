#pragma once

#include <atomic>
#include <condition_variable>
#include <deque>
#include <mutex>
#include <optional>
#include <string>
#include <string_view>
#include <thread>

#include "core/pinned.hpp"

struct mg_connection;

namespace orchard::studio {

/// One WebSocket. It has a thread to read and another to write, so nothing else waits for it.
class PageSocket : Pinned {
 public:
  PageSocket(int peer, mg_connection* connection);

  /// The next whole message, if one has come. [control]
  std::optional<std::string> take();

  /// A message with a `topic` replaces any on that topic that is still waiting. [any but audio]
  void send(std::string text, std::string topic = {});

  /// Sends a block of audio, or drops it if the page has fallen behind. [any but audio]
  void send_sound(const std::string& bytes);

  /// Whether the connection has closed, and all the page's messages have been taken. [control]
  bool is_finished();

  /// Receives one WebSocket frame, and waits while the inbox is full. Returns false to end the
  /// connection. [reader]
  bool receive(int bits, std::string_view data);

  /// Hangs up and joins the writer thread. The connection is not used after this. [reader]
  void close();

  /// Drops the unsent messages, sends a close frame with `status`, and accepts no more messages.
  /// [any but audio]
  void hang_up(int status);

  const int number;
  std::atomic<bool> listens = false;

 private:
  struct Outgoing {
    int opcode;
    std::string bytes;
    std::string topic = {};
  };

  void post(Outgoing outgoing);
  void write();

  mg_connection* connection_;
  std::string partial_;
  std::mutex mutex_;
  std::condition_variable changed_;
  std::deque<std::string> inbox_;
  std::deque<Outgoing> outbox_;
  std::size_t inbox_bytes_ = 0;
  std::size_t outbox_bytes_ = 0;
  bool is_open_ = true;
  std::jthread writer_;  // last, since it uses the rest
};

}  // namespace orchard::studio
