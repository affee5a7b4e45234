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

  /// Those that were malformed or refused, and those that came too fast to be read.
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

  /// Does the same for a document that gets notes by another way.
  void forgive_errors(PortId score_port);

  /// The last value sent to a port, until the engine must have it.
  [[nodiscard]] const Value* on_its_way(PortId port) const;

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

  /// Does what is due. It comes before each run of `take`.
  virtual void attend(std::vector<Message>& messages) = 0;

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
