#pragma once

#include <chrono>
#include <list>
#include <set>

#include "platform/program/terminal.hpp"
#include "session/reports.hpp"
#include "session/request_handler.hpp"
#include "studio/server/web.hpp"

namespace orchard::studio {

/// The control thread: it takes each page's requests to the handler, and keeps every page up to
/// date.
class Hub : Pinned {
 public:
  Hub(Web& web, session::RequestHandler& handler)
      : web_(web), handler_(handler), terminal_(false) {}

  /// Until Ctrl-C.
  Result<void> run();

 private:
  using Clock = std::chrono::steady_clock;

  struct Guest {
    std::shared_ptr<Page> page;
    bool is_held = false;
    std::set<std::string> watched = {};
    std::set<std::string> scopes = {};
    std::string presence = {};
    std::set<std::pair<PortId, std::string>> note_offs = {};  ///< for the notes that it holds
    std::vector<std::string> replies = {};
  };

  struct Job {
    int peer;
    std::string id;
    session::Answer answer;
  };

  void admit(std::shared_ptr<Page> page);
  void dismiss(Guest& guest);
  void serve(Guest& guest, const std::string& text);
  session::Reply handle(Guest& guest, const session::Request& request);
  session::Reply play_midi(Guest& guest, const session::Request& request);
  void announce(Guest& guest, const std::string& data);
  void reply(Guest& guest, const std::string& id, const session::Reply& outcome);
  void poll_jobs();
  void log(const Message& message);
  void tell_pages(const Message& message);
  void publish();
  [[nodiscard]] std::string state(const session::Fields& nodes) const;
  void send_meters();

  Web& web_;
  session::RequestHandler& handler_;
  Terminal terminal_;
  std::map<int, Guest> guests_;
  std::list<Job> jobs_;
  std::map<std::string, std::string> shown_;  // each node as the pages have it
  std::map<std::filesystem::path, std::pair<std::string, Error>> failures_;  // with a version
  int lines_this_tick_ = 0;
  std::int64_t quiet_ticks_ = 0;  // since the last change
};

}  // namespace orchard::studio
