#pragma once

#include <memory>
#include <string>
#include <thread>

#include "core/pinned.hpp"
#include "orchard/error.hpp"

struct ssl_ctx_st;

namespace orchard::studio {

/// Listens for TLS on another address, and passes each connection on to a port of loopback. Its
/// certificate is self-signed, and its key is never written down.
///
/// CivetWeb has TLS of its own, but Debian 12's build of it cannot load OpenSSL 3.
class TlsRelay : Pinned {
 public:
  /// The relay listens on the same port number as `target_port` if that is free, and otherwise on
  /// any free one.
  static Result<std::unique_ptr<TlsRelay>> start(const std::string& address, int target_port);
  ~TlsRelay();

  [[nodiscard]] int port() const { return port_; }

  /// The certificate's SHA-256, as browsers show it.
  [[nodiscard]] const std::string& fingerprint() const { return fingerprint_; }

 private:
  TlsRelay() = default;
  Result<void> make_certificate(const std::string& address);
  void accept_all(const std::stop_token& stop, int target_port) const;

  ssl_ctx_st* context_ = nullptr;
  int listener_ = -1;
  int port_ = 0;
  std::string fingerprint_;
  std::jthread thread_;
};

}  // namespace orchard::studio
