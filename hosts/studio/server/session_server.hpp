#pragma once

#include <chrono>
#include <list>
#include <set>

#include "platform/program/terminal.hpp"
#include "session/reports.hpp"
#include "session/request_handler.hpp"
#include "studio/server/http_server.hpp"

namespace orchard::studio {

/// The control thread: it takes each page's requests to the handler, and keeps every page up to
/// date.
class SessionServer : Pinned {
 public:
  SessionServer(HttpServer& http, session::RequestHandler& handler)
      : http_(http), handler_(handler), terminal_(false) {}

  /// Serves the pages until Ctrl-C.
  Result<void> run();

 private:
  using Clock = std::chrono::steady_clock;

  struct Client {
    std::shared_ptr<PageSocket> page;
    bool is_held = false;
    std::set<std::string> watched = {};
    std::set<std::string> scopes = {};
    std::string presence = {};
    std::set<std::pair<PortId, std::string>> note_offs = {};  ///< for the notes that it holds
    std::vector<std::string> replies = {};
  };

  struct Job {
    int peer;
    Json id;
    session::Answer answer;
  };

  void admit(std::shared_ptr<PageSocket> page);
  void dismiss(Client& client);
  void serve(Client& client, const std::string& text);
  session::Reply handle(Client& client, const session::Request& request);
  session::Reply play_midi(Client& client, const session::Request& request);
  void announce(Client& client, const Json& data);
  void reply(Client& client, const Json& id, const session::Reply& outcome);
  void poll_jobs();
  void log(const Message& message);
  void tell_pages(const Message& message);
  void publish();
  [[nodiscard]] std::string state(const Json& nodes) const;
  void send_meters();

  HttpServer& http_;
  session::RequestHandler& handler_;
  Terminal terminal_;
  std::map<int, Client> clients_;
  std::list<Job> jobs_;
  std::map<std::string, Json> published_;  // each node as the pages have it
  std::map<std::filesystem::path, std::pair<std::string, Error>>
      failures_;  // by file, with its version
  int lines_this_tick_ = 0;
  std::int64_t quiet_ticks_ = 0;  // since the last change
};

}  // namespace orchard::studio
