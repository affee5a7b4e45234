#pragma once

#include <chrono>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "orchard/engine.hpp"
#include "remote/udp_socket.hpp"

namespace orchard {

/// A server that plays an engine from datagrams. It has no thread of its own, and passes nothing to
/// the engine but commands and events, so the engine's trust setting covers it. [control]
class Remote : Pinned {
 public:
  virtual ~Remote() = default;

  /// Handles what has come, for a few milliseconds at most, and returns the warnings. It takes its
  /// own answers out of `messages`, which are the engine's. Call it after each `Engine::pump`.
  std::vector<Error> poll(std::vector<Message>& messages);

  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] const Peer& address() const { return socket_->address(); }

  /// How many messages were malformed or refused, or came too fast to be read.
  [[nodiscard]] std::int64_t dropped() const { return refused_ + overflows_; }

  /// Whether a sender has asked for the performance to end by now.
  [[nodiscard]] virtual bool is_closed() const { return false; }

 protected:
  using Clock = std::chrono::steady_clock;

  Remote(std::string name, Engine& engine, std::unique_ptr<UdpSocket> socket, int block_frames);

  /// Counts a message as dropped.
  void drop(Error reason);

  /// Whether this `poll` may go on.
  [[nodiscard]] bool has_time() const { return Clock::now() < deadline_; }

  /// Sends to the engine. After a score line, an error in that document ends only its note.
  Result<void> send(const Event& event);
  Result<void> compile(const std::string& node, std::string_view text, Frame frame);

  /// Makes an error in the document with this score port end only its own note. `send` does this
  /// itself, so it is needed only for notes that are sent as commands.
  void tolerate_note_errors(PortId score_port);

  /// The last value that was sent to a port, or null once the engine must have applied it.
  [[nodiscard]] const Value* value_in_flight(PortId port) const;

  /// A control's value, or the one that is on its way.
  [[nodiscard]] double latest(PortId port) const;

  [[nodiscard]] Frame frames(double seconds) const;

  Engine& engine_;
  const std::unique_ptr<UdpSocket> socket_;
  const int block_frames_;
  const double sample_rate_;

 private:
  struct Sent {
    Value value;
    Frame arrival;
  };

  virtual Result<void> take(std::string_view bytes, const Peer& sender) = 0;

  /// Does the server's timed work. `poll` calls it before it reads any datagram.
  virtual void do_timed_work(std::vector<Message>& messages) = 0;

  std::string name_;
  std::map<PortId, Sent> sent_;
  std::int64_t refused_ = 0;
  std::int64_t overflows_ = 0;
  std::int64_t reported_ = 0;
  std::vector<Error> warnings_;
  int warnings_left_ = 0;
  Clock::time_point next_report_;
  Clock::time_point deadline_;
};

}  // namespace orchard
