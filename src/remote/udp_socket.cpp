#include "remote/udp_socket.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <netdb.h>
#include <sys/socket.h>
#include <unistd.h>
#ifdef __linux__
#include <linux/sock_diag.h>
#endif

#include <array>
#include <cerrno>

#include "core/errors.hpp"
#include "core/strings.hpp"

namespace orchard {
namespace {

using AddressList = std::unique_ptr<addrinfo, decltype(&freeaddrinfo)>;

/// Converts a numeric address, and never asks a name server.
AddressList to_address(const Peer& peer) {
  addrinfo wanted{};
  wanted.ai_flags = AI_NUMERICHOST | AI_NUMERICSERV;
  wanted.ai_socktype = SOCK_DGRAM;
  addrinfo* found = nullptr;
  const char* host = peer.host == "localhost" ? "127.0.0.1" : peer.host.c_str();
  if (getaddrinfo(host, std::to_string(peer.port).c_str(), &wanted, &found) != 0) found = nullptr;
  return {found, freeaddrinfo};
}

Peer to_peer(const sockaddr_storage& address, socklen_t size) {
  std::array<char, 128> host{};
  std::array<char, 8> port{};
  getnameinfo(reinterpret_cast<const sockaddr*>(&address), size, host.data(), host.size(),
              port.data(), port.size(), NI_NUMERICHOST | NI_NUMERICSERV);
  return {host.data(), static_cast<int>(parse_number(port.data()).value_or(0))};
}

}  // namespace

Result<std::unique_ptr<UdpSocket>> UdpSocket::open(const Peer& own) {
  const AddressList address = to_address(own);
  if (!address) {
    return fail("cannot listen on '" + own.host + "'", {}, 0,
                "give one of this machine's addresses in figures, such as 127.0.0.1");
  }
  std::unique_ptr<UdpSocket> made(new UdpSocket);
  const int descriptor = made->descriptor_ = socket(address->ai_family, SOCK_DGRAM, 0);
  sockaddr_storage bound{};
  socklen_t size = sizeof bound;
  if (descriptor < 0 || fcntl(descriptor, F_SETFL, O_NONBLOCK) != 0 ||
      fcntl(descriptor, F_SETFD, FD_CLOEXEC) != 0 ||
      bind(descriptor, address->ai_addr, address->ai_addrlen) != 0 ||
      getsockname(descriptor, reinterpret_cast<sockaddr*>(&bound), &size) != 0) {
    const int cause = errno;
    return fail(
        fmt::format("cannot listen on {} port {}: {}", own.host, own.port, system_cause(cause)), {},
        0, cause == EADDRINUSE ? "choose another port, or 0 for any free one" : "");
  }
  // A large buffer holds the datagrams that arrive during a compile. The system may grant less.
  const int room = 1 << 20;
  setsockopt(descriptor, SOL_SOCKET, SO_RCVBUF, &room, sizeof room);
  made->address_ = to_peer(bound, size);
  return made;
}

UdpSocket::~UdpSocket() {
  if (descriptor_ >= 0) close(descriptor_);
}

std::optional<UdpSocket::Datagram> UdpSocket::receive() {
  sockaddr_storage sender{};
  socklen_t size = sizeof sender;
  const ssize_t count = recvfrom(descriptor_, buffer_.data(), buffer_.size(), 0,
                                 reinterpret_cast<sockaddr*>(&sender), &size);
  if (count < 0) return {};
  return Datagram{{buffer_.data(), static_cast<std::size_t>(count)}, to_peer(sender, size)};
}

void UdpSocket::send(const Peer& to, std::string_view bytes) const {
  if (const AddressList address = to_address(to))
    sendto(descriptor_, bytes.data(), bytes.size(), 0, address->ai_addr, address->ai_addrlen);
}

std::int64_t UdpSocket::overflows() const {
#ifdef __linux__
  std::array<std::uint32_t, SK_MEMINFO_VARS> counts{};
  socklen_t size = sizeof counts;
  if (getsockopt(descriptor_, SOL_SOCKET, SO_MEMINFO, counts.data(), &size) == 0)
    return counts[SK_MEMINFO_DROPS];
#endif
  return 0;
}

}  // namespace orchard
