#include "studio/server/tls_relay.hpp"

#include <arpa/inet.h>
#include <fcntl.h>
#include <fmt/core.h>
#include <netinet/tcp.h>
#include <openssl/err.h>
#include <openssl/rand.h>
#include <openssl/ssl.h>
#include <openssl/x509v3.h>
#include <poll.h>
#include <unistd.h>

#include <array>
#include <chrono>
#include <future>
#include <list>

#include "core/errors.hpp"

namespace orchard::studio {
namespace {

using namespace std::chrono_literals;
using Clock = std::chrono::steady_clock;

constexpr std::size_t max_connections = 64;
constexpr int nap_ms = 100;
constexpr auto handshake_limit = 10s;
constexpr auto stall_limit = 30s;
constexpr long day_seconds = 86400;

template <auto release, typename T>
auto own(T* pointer) {
  return std::unique_ptr<T, decltype(release)>(pointer, release);
}

struct Socket : Pinned {
  explicit Socket(int number) : descriptor(number) {
    const int yes = 1;
    setsockopt(descriptor, IPPROTO_TCP, TCP_NODELAY, &yes, sizeof yes);
  }
  ~Socket() { close(descriptor); }
  int descriptor;
};

sockaddr_in address_of(in_addr host, int port) {
  return {AF_INET, htons(static_cast<std::uint16_t>(port)), host, {}};
}

sockaddr* generic(sockaddr_in& address) { return reinterpret_cast<sockaddr*>(&address); }

/// Bytes on their way from one side to the other.
struct Pipe {
  std::array<char, 16384> bytes{};
  int size = 0;
  int sent = 0;

  /// Moves some bytes along. `read`, `write` and this function all return a count of bytes, 0 if
  /// they must wait, or -1 at the end of the stream.
  int move(const auto& read, const auto& write) {
    if (sent == size) {
      const int count = read(bytes.data(), static_cast<int>(bytes.size()));
      if (count <= 0) return count;
      size = count;
      sent = 0;
    }
    const int count = write(bytes.data() + sent, size - sent);
    sent += std::max(count, 0);
    return count;
  }
};

void relay(const std::stop_token& stop, SSL_CTX* context, int accepted, int target_port) {
  const Socket outer(accepted);
  const Socket inner(socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0));
  const auto tls = own<SSL_free>(SSL_new(context));
  if (inner.descriptor < 0 || !tls || SSL_set_fd(tls.get(), outer.descriptor) != 1) return;

  // What each side is waiting for.
  std::array<pollfd, 2> waits{};
  const auto wait_for = [&](int side, int descriptor, int events) {
    waits.at(side) = {descriptor, static_cast<short>(waits.at(side).events | events), 0};
    return 0;
  };
  const auto secure = [&](int count) {
    if (count > 0) return count;
    const int error = SSL_get_error(tls.get(), count);
    if (error != SSL_ERROR_WANT_READ && error != SSL_ERROR_WANT_WRITE) return -1;
    return wait_for(0, outer.descriptor, error == SSL_ERROR_WANT_READ ? POLLIN : POLLOUT);
  };
  const auto plain = [&](ssize_t count, int events) {
    if (count > 0) return static_cast<int>(count);
    return count < 0 && (errno == EAGAIN || errno == EINTR) ? wait_for(1, inner.descriptor, events)
                                                            : -1;
  };
  // Calls `step` until it returns -1, or has made no progress for `limit`.
  const auto repeat = [&](Clock::duration limit, const auto& step) {
    for (auto end = Clock::now() + limit; !stop.stop_requested() && Clock::now() < end;) {
      waits.fill({-1, 0, 0});
      ERR_clear_error();
      const int count = step();
      if (count < 0) return;
      if (count > 0) end = Clock::now() + limit;
      if (count == 0) poll(waits.data(), waits.size(), nap_ms);
    }
  };

  repeat(handshake_limit, [&] { return secure(SSL_accept(tls.get())) == 0 ? 0 : -1; });
  sockaddr_in target = address_of({htonl(INADDR_LOOPBACK)}, target_port);
  if (SSL_is_init_finished(tls.get()) != 1 ||
      connect(inner.descriptor, generic(target), sizeof target) != 0) {
    return;
  }
  fcntl(inner.descriptor, F_SETFL, O_NONBLOCK);
  Pipe inward;
  Pipe outward;
  repeat(stall_limit, [&] {
    const int out = outward.move(
        [&](char* data, int size) { return plain(recv(inner.descriptor, data, size, 0), POLLIN); },
        [&](const char* data, int size) { return secure(SSL_write(tls.get(), data, size)); });
    const int in =
        inward.move([&](char* data, int size) { return secure(SSL_read(tls.get(), data, size)); },
                    [&](const char* data, int size) {
                      return plain(send(inner.descriptor, data, size, MSG_NOSIGNAL), POLLOUT);
                    });
    return out < 0 || in < 0 ? -1 : out + in;
  });
  SSL_shutdown(tls.get());
}

}  // namespace

Result<std::unique_ptr<TlsRelay>> TlsRelay::start(const std::string& address, int target_port) {
  in_addr host{};
  if (inet_pton(AF_INET, address.c_str(), &host) != 1 || host.s_addr == INADDR_ANY) {
    return fail("--lan needs one of this computer's IPv4 addresses, not '" + address + "'", {}, 0,
                "hostname -I lists them");
  }
  std::unique_ptr<TlsRelay> self(new TlsRelay);
  ORCHARD_TRY(self->make_certificate(address));
  const int listener = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
  if (listener < 0) return fail("cannot open a socket: " + system_cause(errno));
  self->listener_ = listener;
  const int yes = 1;
  setsockopt(listener, SOL_SOCKET, SO_REUSEADDR, &yes, sizeof yes);
  sockaddr_in same = address_of(host, target_port);
  sockaddr_in granted = address_of(host, 0);
  socklen_t size = sizeof granted;
  if ((bind(listener, generic(same), size) != 0 && bind(listener, generic(granted), size) != 0) ||
      listen(listener, SOMAXCONN) != 0 || getsockname(listener, generic(granted), &size) != 0) {
    return fail("cannot listen on " + address + ": " + system_cause(errno));
  }
  self->port_ = ntohs(granted.sin_port);
  self->thread_ = std::jthread([&started = *self, target_port](const std::stop_token& stop) {
    started.accept_all(stop, target_port);
  });
  return self;
}

TlsRelay::~TlsRelay() {
  thread_ = {};
  if (listener_ >= 0) close(listener_);
  SSL_CTX_free(context_);
}

Result<void> TlsRelay::make_certificate(const std::string& address) {
  const auto key = own<EVP_PKEY_free>(EVP_PKEY_Q_keygen(nullptr, nullptr, "EC", "P-256"));
  const auto owned = own<X509_free>(X509_new());
  const auto names = own<X509_EXTENSION_free>(
      X509V3_EXT_conf_nid(nullptr, nullptr, NID_subject_alt_name, ("IP:" + address).c_str()));
  X509* certificate = owned.get();
  context_ = SSL_CTX_new(TLS_server_method());
  std::uint64_t serial = 0;
  std::array<unsigned char, 32> digest{};
  const bool is_made =
      key && owned && names && context_ != nullptr &&
      RAND_bytes(reinterpret_cast<unsigned char*>(&serial), sizeof serial) == 1 &&
      X509_set_version(certificate, X509_VERSION_3) == 1 &&
      ASN1_INTEGER_set_uint64(X509_get_serialNumber(certificate), serial) == 1 &&
      X509_gmtime_adj(X509_getm_notBefore(certificate), -day_seconds) != nullptr &&
      X509_gmtime_adj(X509_getm_notAfter(certificate), 90 * day_seconds) != nullptr &&
      X509_NAME_add_entry_by_txt(X509_get_subject_name(certificate), "CN", MBSTRING_ASC,
                                 reinterpret_cast<const unsigned char*>("Orchard studio"), -1, -1,
                                 0) == 1 &&
      X509_set_issuer_name(certificate, X509_get_subject_name(certificate)) == 1 &&
      X509_add_ext(certificate, names.get(), -1) == 1 &&
      X509_set_pubkey(certificate, key.get()) == 1 &&
      X509_sign(certificate, key.get(), EVP_sha256()) > 0 &&
      X509_digest(certificate, EVP_sha256(), digest.data(), nullptr) == 1 &&
      SSL_CTX_set_min_proto_version(context_, TLS1_2_VERSION) == 1 &&
      SSL_CTX_use_certificate(context_, certificate) == 1 &&
      SSL_CTX_use_PrivateKey(context_, key.get()) == 1;
  if (!is_made) return fail("OpenSSL cannot make a certificate");
  for (const unsigned char byte : digest)
    fingerprint_ += fmt::format("{}{:02X}", fingerprint_.empty() ? "" : ":", byte);
  return {};
}

void TlsRelay::accept_all(const std::stop_token& stop, int target_port) const {
  std::list<std::future<void>> relays;
  while (!stop.stop_requested()) {
    pollfd wait{listener_, POLLIN, 0};
    poll(&wait, 1, nap_ms);
    relays.remove_if([](auto& one) { return one.wait_for(0s) == std::future_status::ready; });
    const int accepted = accept4(listener_, nullptr, nullptr, SOCK_CLOEXEC | SOCK_NONBLOCK);
    if (accepted < 0) continue;
    if (relays.size() < max_connections) {
      relays.push_back(
          std::async(std::launch::async, relay, stop, context_, accepted, target_port));
    } else {
      close(accepted);
    }
  }
}

}  // namespace orchard::studio
