#pragma once

#include <filesystem>
#include <memory>
#include <vector>

#include "orchard/error.hpp"
#include "studio/server/page_socket.hpp"

struct mg_context;

namespace orchard::studio {

/// The HTTP server, on loopback. It decides who is let in, serves the page's files, and keeps the
/// WebSockets.
class HttpServer : Pinned {
 public:
  /// A `port` of 0 takes any that is free. `lan` is another name that it may be reached by, through
  /// a TlsRelay.
  static Result<std::unique_ptr<HttpServer>> start(int port, const std::string& lan);
  ~HttpServer();

  [[nodiscard]] int port() const { return port_; }
  [[nodiscard]] const std::string& token() const { return token_; }
  [[nodiscard]] bool has_pages() const;

  /// The pages that have connected since the last call.
  std::vector<std::shared_ptr<PageSocket>> take_arrivals();

  /// Sends audio to every page that listens. [any but audio]
  void send_sound(const std::string& bytes);

 private:
  HttpServer() = default;

  /// Answers one HTTP request. Returns its status, or 0 to let a WebSocket open.
  int answer(mg_connection* connection);
  [[nodiscard]] bool has_token(const char* query) const;
  void add_page(mg_connection* connection);
  void remove_page(const mg_connection* connection);

  std::string token_;
  std::string lan_;
  std::filesystem::path folder_;
  int port_ = 0;
  std::mutex mutex_;
  int last_number_ = 0;
  std::vector<std::shared_ptr<PageSocket>> pages_;
  std::vector<std::shared_ptr<PageSocket>> arrivals_;
  mg_context* context_ = nullptr;
};

}  // namespace orchard::studio
