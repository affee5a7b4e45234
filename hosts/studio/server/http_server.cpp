#include "studio/server/http_server.hpp"

#include <civetweb.h>
#include <fmt/core.h>
#include <openssl/crypto.h>
#include <openssl/rand.h>

#include <array>
#include <utility>

#include "core/errors.hpp"
#include "core/strings.hpp"
#include "files/paths.hpp"
#include "platform/system.hpp"

namespace orchard::studio {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t max_pages = 16;
constexpr int going_away = 1001;

constexpr const char* headers =
    "Cache-Control: no-store\r\n"
    "Connection: close\r\n"
    "Content-Security-Policy: default-src 'self'; style-src 'self' 'unsafe-inline'; "
    "img-src 'self' data: blob:; font-src 'self' data:; base-uri 'none'; form-action 'none'; "
    "frame-ancestors 'none'\r\n"
    "Cross-Origin-Resource-Policy: same-origin\r\n"
    "Referrer-Policy: no-referrer\r\n"
    "X-Content-Type-Options: nosniff\r\n";

void send_head(mg_connection* connection, int status, const char* type, std::uintmax_t size) {
  const std::string head =
      fmt::format("HTTP/1.1 {} {}\r\n{}Content-Type: {}\r\nContent-Length: {}\r\n\r\n", status,
                  mg_get_response_code_text(connection, status), headers, type, size);
  mg_write(connection, head.data(), head.size());
}

int respond(mg_connection* connection, int status, std::string_view body) {
  send_head(connection, status, "text/plain", body.size());
  mg_write(connection, body.data(), body.size());
  return status;
}

bool is_plain(std::string_view name) {
  return std::ranges::all_of(name, [](char c) { return is_word(c) || c == '-' || c == '.'; });
}

Result<std::string> make_token() {
  if (auto given = environment_variable("ORCHARD_STUDIO_TOKEN")) {
    if (given->size() >= 16 && is_plain(*given)) return *given;
    return fail("ORCHARD_STUDIO_TOKEN needs 16 or more letters and digits");
  }
  std::array<unsigned char, 16> bytes{};
  if (RAND_bytes(bytes.data(), bytes.size()) != 1) return fail("there are no random numbers");
  std::string token;
  for (const unsigned char byte : bytes) token += fmt::format("{:02x}", byte);
  return token;
}

HttpServer& server_of(const mg_connection* connection) {
  return *static_cast<HttpServer*>(mg_get_user_data(mg_get_context(connection)));
}

PageSocket* page_of(const mg_connection* connection) {
  return static_cast<PageSocket*>(mg_get_user_connection_data(connection));
}

}  // namespace

Result<std::unique_ptr<HttpServer>> HttpServer::start(int port, const std::string& lan) {
  std::unique_ptr<HttpServer> http(new HttpServer);
  auto token = make_token();
  ORCHARD_TRY(token);
  http->token_ = *token;
  http->lan_ = lan;
  http->folder_ = environment_variable("ORCHARD_STUDIO_PAGES")
                      .value_or((binary_folder().parent_path() / "share/orchard/studio").string());
  if (mg_check_feature(MG_FEATURES_WEBSOCKET) == 0)
    return fail("this system's CivetWeb was built without WebSockets");
  mg_init_library(MG_FEATURES_WEBSOCKET);

  mg_callbacks callbacks{};
  callbacks.begin_request = [](mg_connection* connection) {
    return server_of(connection).answer(connection);
  };
  const std::string address = fmt::format("127.0.0.1:{}", port);
  const std::string threads = std::to_string(max_pages + 16);  // each WebSocket holds one
  std::vector<const char*> options;
  for (const auto& [name, value] : {std::pair{"listening_ports", address.c_str()},
                                    {"num_threads", threads.c_str()},
                                    {"tcp_nodelay", "1"},
                                    {"request_timeout_ms", "10000"},
                                    {"websocket_timeout_ms", "5000"},
                                    {"enable_websocket_ping_pong", "yes"}}) {
    options.insert(options.end(), {name, value});
  }
  options.push_back(nullptr);
  http->context_ = mg_start(&callbacks, http.get(), options.data());
  mg_server_port granted{};
  if (http->context_ == nullptr || mg_get_server_ports(http->context_, 1, &granted) != 1)
    return fail("cannot listen on " + address, {}, 0, "leave out --port, and a free one is chosen");
  http->port_ = granted.port;

  mg_set_websocket_handler(
      http->context_, "/ws$", nullptr,
      [](mg_connection* connection, void*) { server_of(connection).add_page(connection); },
      [](mg_connection* connection, int bits, char* data, std::size_t size, void*) {
        return static_cast<int>(page_of(connection)->receive(bits, {data, size}));
      },
      [](const mg_connection* connection, void*) { server_of(connection).remove_page(connection); },
      nullptr);
  return http;
}

HttpServer::~HttpServer() {
  if (context_ == nullptr) return;
  {
    const std::scoped_lock lock(mutex_);
    for (const auto& page : pages_) page->hang_up(going_away);
  }
  mg_stop(context_);
  mg_exit_library();
}

bool HttpServer::has_pages() const { return is_there(folder_ / "index.html"); }

bool HttpServer::has_token(const char* query) const {
  const std::string wanted = "token=" + token_;
  return std::ranges::any_of(split(query != nullptr ? query : "", '&'), [&](std::string_view part) {
    return part.size() == wanted.size() &&
           CRYPTO_memcmp(part.data(), wanted.data(), wanted.size()) == 0;
  });
}

int HttpServer::answer(mg_connection* connection) {
  const mg_request_info& request = *mg_get_request_info(connection);
  const char* named = mg_get_header(connection, "Host");
  const std::string host = named != nullptr ? named : "";
  const std::string name = host.substr(0, host.find(':'));
  // Checking the Host header stops DNS rebinding, in which another site's name points at this
  // computer.
  const bool is_local = is_one_of(name, {"127.0.0.1", "localhost"});
  const bool is_lan = !lan_.empty() && name == lan_;
  if (!is_local && !is_lan) return respond(connection, 403, "That is not this studio's name.\n");
  const char* origin = mg_get_header(connection, "Origin");
  if (origin != nullptr && !(is_local && origin == "http://" + host) &&
      !(is_lan && origin == "https://" + host)) {
    return respond(connection, 403, "Only the studio's own pages may use it.\n");
  }
  if (std::string_view(request.request_method) != "GET")
    return respond(connection, 405, "Only GET is allowed.\n");

  // Scripts and styles are the same for everyone, and a browser asks for them with no token.
  const std::string path = request.local_uri != nullptr ? request.local_uri : "";
  const std::string_view assets = "/assets/";
  const bool is_asset = path.starts_with(assets) && is_plain(path.substr(assets.size()));
  if (!is_asset && !has_token(request.query_string)) {
    return respond(connection, 403,
                   "Open the address that orchard studio printed, with its token.\n");
  }
  if (path == "/ws") {
    std::unique_lock lock(mutex_);
    if (pages_.size() < max_pages) return 0;
    lock.unlock();
    return respond(connection, 503, "Too many pages are open.\n");
  }
  if (!is_asset && !is_one_of(path, {"/", "/index.html", "/field.html"}))
    return respond(connection, 404, "There is no such page.\n");
  const fs::path file = folder_ / (path == "/" ? "index.html" : path.substr(1));
  // The file is sent in pieces. If it were read whole, each thread's allocator would keep that much
  // memory.
  std::error_code error;
  if (const auto size = fs::file_size(file, error); !error) {
    send_head(connection, 200, mg_get_builtin_mime_type(file.c_str()), size);
    mg_send_file_body(connection, file.c_str());
    return 200;
  }
  return respond(connection, 404,
                 has_pages() ? "There is no such file.\n" : "This Orchard has no studio page.\n");
}

void HttpServer::add_page(mg_connection* connection) {
  const std::scoped_lock lock(mutex_);
  pages_.push_back(std::make_shared<PageSocket>(++last_number_, connection));
  arrivals_.push_back(pages_.back());
  mg_set_user_connection_data(connection, pages_.back().get());
}

void HttpServer::remove_page(const mg_connection* connection) {
  PageSocket* page = page_of(connection);
  if (page == nullptr) return;
  mg_set_user_connection_data(connection, nullptr);
  page->close();
  const std::scoped_lock lock(mutex_);
  std::erase_if(pages_, [&](const auto& one) { return one.get() == page; });
}

std::vector<std::shared_ptr<PageSocket>> HttpServer::take_arrivals() {
  const std::scoped_lock lock(mutex_);
  return std::exchange(arrivals_, {});
}

void HttpServer::send_sound(const std::string& bytes) {
  const std::scoped_lock lock(mutex_);
  for (const auto& page : pages_) page->send_sound(bytes);
}

}  // namespace orchard::studio
