#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/pinned.hpp"
#include "orchard/error.hpp"

namespace orchard {

struct Peer {
  std::string host;  ///< a numeric address
  int port = 0;
  auto operator<=>(const Peer&) const = default;
};

/// A non-blocking UDP socket. liblo's own cannot be bound to one address. [control]
class UdpSocket : Pinned {
 public:
  struct Datagram {
    std::string_view bytes;  ///< valid until the next `receive`
    Peer sender;
  };

  /// The host is an IPv4 or IPv6 address, or "localhost". Port 0 picks a free one.
  static Result<std::unique_ptr<UdpSocket>> open(const Peer& own);
  ~UdpSocket();

  [[nodiscard]] const Peer& address() const { return address_; }
  std::optional<Datagram> receive();

  /// Sends a datagram. If the system's buffer is full it is dropped, as it could be on the network.
  void send(const Peer& to, std::string_view bytes) const;

  /// How many datagrams the system dropped because they were not read in time, or 0 if it does not
  /// say.
  [[nodiscard]] std::int64_t overflows() const;

 private:
  UdpSocket() = default;

  int descriptor_ = -1;
  Peer address_;
  std::vector<char> buffer_ = std::vector<char>(65536);
};

}  // namespace orchard
