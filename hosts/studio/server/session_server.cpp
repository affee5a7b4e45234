#include "studio/server/session_server.hpp"

#include <array>
#ifdef __GLIBC__
#include <malloc.h>
#endif

#include "core/errors.hpp"
#include "platform/program/signals.hpp"

namespace orchard::studio {
namespace {

using namespace std::chrono_literals;

constexpr auto tick = 50ms;
constexpr auto longest_turn = 20ms;
constexpr int ticks_before_trim = 20;
constexpr int max_lines_in_tick = 20;
constexpr std::size_t max_jobs = 24;
constexpr std::size_t max_presence_bytes = 4096;
constexpr std::size_t max_id_bytes = 100;

/// Keeps the note-off of each note that `bytes` leave sounding, the sustain pedal among them.
void follow_notes(PortId port, std::string_view bytes,
                  std::set<std::pair<PortId, std::string>>& note_offs) {
  for (std::size_t i = 0; i + 2 < bytes.size(); ++i) {
    const int kind = bytes[i] & 0xf0;
    const bool is_pedal = kind == 0xb0 && bytes[i + 1] == 64;
    if (kind != 0x80 && kind != 0x90 && !is_pedal) continue;
    const auto status = static_cast<char>((is_pedal ? 0xb0 : 0x80) | (bytes[i] & 0x0f));
    const std::pair off(port, std::string{status, bytes[i + 1], '\0'});
    note_offs.erase(off);
    if (kind != 0x80 && bytes[i + 2] != 0) note_offs.insert(off);
  }
}

/// The C library keeps what removed nodes have freed, so the process would only ever grow.
void return_free_memory() {
#ifdef __GLIBC__
  malloc_trim(0);
#endif
}

}  // namespace

Result<void> SessionServer::run() {
  for (auto next_tick = Clock::now(); !was_interrupted(); std::this_thread::sleep_for(2ms)) {
    for (auto& [peer, client] : clients_) {
      for (const auto end = Clock::now() + longest_turn;
           !client.is_held && !handler_.failure && Clock::now() < end;) {
        const auto text = client.page->take();
        if (!text) break;
        serve(client, *text);
      }
    }
    poll_jobs();
    if (handler_.failure) return fail(*handler_.failure);
    for (const Message& message : handler_.session().pump()) log(message);
    const bool is_tick = Clock::now() >= next_tick;
    if (is_tick) handler_.session().sync_with_engine();
    publish();
    for (auto& page : http_.take_arrivals()) admit(std::move(page));
    if (!is_tick) continue;

    next_tick = Clock::now() + tick;
    lines_this_tick_ = 0;
    if (++quiet_ticks_ == ticks_before_trim) return_free_memory();
    send_meters();
    for (auto client = clients_.begin(); client != clients_.end();) {
      const bool has_left = !client->second.is_held && client->second.page->is_finished();
      if (has_left) dismiss(client->second);
      client = has_left ? clients_.erase(client) : std::next(client);
    }
    session::LiveEngine& live = handler_.live_engine();
    for (std::string& line : live.devices().poll()) {
      terminal_.print(line);
      tell_pages({Level::warning, {std::move(line)}});
      handler_.session().has_changed = true;
    }
    if (live.player().unrecorded_blocks.exchange(0) > 0 && !live.recording.empty())
      log({Level::warning, {"the disk fell behind, and some is missing", live.recording.string()}});
    if (live.recording_has_failed()) {
      log({Level::error, live.stop_recording().error()});
      handler_.session().has_changed = true;
    }
  }
  if (!handler_.live_engine().recording.empty())
    ORCHARD_TRY(handler_.live_engine().stop_recording());
  handler_.session().sync_with_engine();
  return handler_.session().autosave();
}

void SessionServer::admit(std::shared_ptr<PageSocket> page) {
  page->send(Json::object({{"type", "hello"}, {"peer", page->number}}).dump());
  page->send(state(Json::sorted_object({published_.begin(), published_.end()})));
  for (const auto& [peer, other] : clients_) {
    if (!other.presence.empty()) page->send(other.presence);
  }
  const int peer = page->number;
  clients_.emplace(peer, Client{std::move(page)});
}

void SessionServer::dismiss(Client& client) {
  if (!client.presence.empty()) announce(client, {});
  // A failure is ignored: the port may have been removed, and its notes with it.
  for (const auto& [port, bytes] : client.note_offs)
    (void)handler_.live_engine().engine().send({0, port, PortType::midi, 0, 0, bytes});
}

void SessionServer::serve(Client& client, const std::string& text) {
  const auto request = session::Request::parse(text);
  if (!request) return reply(client, {}, fail(request.error()));
  const Json& id = (*request)["id"];
  if (id.dump().size() > max_id_bytes) return reply(client, {}, fail("the \"id\" is too long"));
  session::Reply outcome = handle(client, *request);
  if (outcome && outcome->later && jobs_.size() >= max_jobs)
    outcome = session::Reply(fail("the studio is busy", {}, 0, "try again in a moment"));
  if (!outcome || !outcome->later) return reply(client, id, outcome);
  client.is_held = outcome->holds_page;
  jobs_.push_back({client.page->number, id, std::move(*outcome)});
}

session::Reply SessionServer::handle(Client& client, const session::Request& request) {
  auto op = request.text("op");
  ORCHARD_TRY(op);
  if (*op == "listen") {
    client.page->listens = request["on"].is_true();
  } else if (*op == "watch") {
    auto nodes = request.texts("nodes");
    auto scopes = request.texts("scopes");
    ORCHARD_TRY(nodes);
    ORCHARD_TRY(scopes);
    client.watched = {nodes->begin(), nodes->end()};
    client.scopes = {scopes->begin(), scopes->end()};
    client.watched.insert(scopes->begin(), scopes->end());
  } else if (*op == "presence") {
    const Json& data = request["data"];
    if (data.dump().size() > max_presence_bytes) return fail("\"data\" is more than 4 KiB");
    announce(client, data);
  } else {
    return *op == "midi" ? play_midi(client, request) : handler_.handle(*op, request);
  }
  return {};
}

session::Reply SessionServer::play_midi(Client& client, const session::Request& request) {
  Engine& engine = handler_.live_engine().engine();
  const bool is_for_all = request["port"].is_null();
  auto command = request.command(is_for_all ? "midi" : "");
  auto inside = request.text("inside", "");
  ORCHARD_TRY(command);
  ORCHARD_TRY(inside);
  const std::string& bytes = command->lone<action::Send>()->data;
  if (is_for_all) {
    if (handler_.session().has_changed) handler_.live_engine().find_ports();
    for (const PortId port : handler_.live_engine().midi_ports) {
      ORCHARD_TRY(engine.send({0, port, PortType::midi, 0, 0, bytes}));
      follow_notes(port, bytes, client.note_offs);
    }
    return {};
  }
  ORCHARD_TRY(handler_.carry_out(*command, request));
  if (const auto port = handler_.session().find_port(command->lone<action::Send>()->port, *inside))
    follow_notes(*port, bytes, client.note_offs);
  return {};
}

void SessionServer::announce(Client& client, const Json& data) {
  const int number = client.page->number;
  client.presence = Json::object({{"type", "presence"}, {"peer", number}, {"data", data}}).dump();
  for (const auto& [peer, other] : clients_) {
    if (peer != number) other.page->send(client.presence, std::to_string(number));
  }
}

void SessionServer::reply(Client& client, const Json& id, const session::Reply& outcome) {
  if (outcome && id.is_null()) return;
  Json fields = Json::object({{"type", "reply"}});
  if (!id.is_null()) fields.set("id", id);
  if (outcome) {
    fields.set("result", outcome->result);
  } else {
    Json error = session::report_error(outcome.error().error, handler_.project());
    if (outcome.error().code != nullptr) error.set("code", outcome.error().code);
    fields.set("error", error);
  }
  client.replies.push_back(fields.dump());
}

void SessionServer::poll_jobs() {
  jobs_.remove_if([this](const Job& job) {
    const auto outcome = handler_.failure ? std::nullopt : job.answer.later();
    const auto client = clients_.find(job.peer);
    if (outcome && client != clients_.end()) {
      if (job.answer.holds_page) client->second.is_held = false;
      reply(client->second, job.id,
            *outcome ? session::Reply(session::Answer{**outcome}) : fail(outcome->error()));
    }
    return outcome.has_value();
  });
}

void SessionServer::log(const Message& message) {
  const auto& [level, what] = message;
  if (level == Level::error && !what.file.empty()) {
    failures_[what.file] = {session::version_of(what.file), what};
    handler_.session().has_changed = true;
  }
  if (level == Level::detail || (++lines_this_tick_ > max_lines_in_tick && level != Level::error))
    return;
  if (level != Level::print) terminal_.warn(what);
  tell_pages(message);
}

void SessionServer::tell_pages(const Message& message) {
  const auto& [level, what] = message;
  const std::string line =
      session::report_error(what, handler_.project())
          .set("type", "log")
          .set("level", std::array{"", "print", "warning", "error"}.at(static_cast<int>(level)))
          .dump();
  for (const auto& [peer, client] : clients_) client.page->send(line);
}

/// If the session has changed, autosaves it and sends every page the new state. Replies are sent
/// afterwards, so that a page sees the effect of a request before its reply.
void SessionServer::publish() {
  session::EditSession& session = handler_.session();
  if (std::exchange(session.has_changed, false)) {
    quiet_ticks_ = 0;
    if (auto saved = session.autosave(); !saved)
      log({Level::warning, {"cannot autosave: " + saved.error().cause}});
    handler_.live_engine().find_ports();
    std::erase_if(failures_,
                  [](const auto& it) { return it.second.first != session::version_of(it.first); });
    Json changes = Json::sorted_object();
    std::erase_if(published_, [&](const auto& node) {
      if (!session.nodes().contains(node.first)) changes.set(node.first, {});
      return !session.nodes().contains(node.first);
    });
    for (const auto& [path, node] : session.nodes()) {
      const auto failure = failures_.find(node.file);
      const Json report = session::report_node(
          node, handler_.project(), failure != failures_.end() ? &failure->second.second : nullptr);
      // A report that is kept as text takes far less memory, and is quicker to compare.
      Json json = Json::verbatim(report.dump());
      if (json != published_[path]) changes.set(path, json);
      published_[path] = std::move(json);
    }
    const std::string text = state(changes);
    for (const auto& [peer, client] : clients_) client.page->send(text);
  }
  for (auto& [peer, client] : clients_) {
    for (std::string& text : std::exchange(client.replies, {})) client.page->send(std::move(text));
  }
}

std::string SessionServer::state(const Json& nodes) const {
  const session::EditSession& session = handler_.session();
  const session::LiveEngine& live = handler_.live_engine();
  const auto name = [&](const std::filesystem::path& file) {
    return file.empty() ? Json() : Json(handler_.project().name_of(file));
  };
  Json audio = Json::object();
  audio.set("device", live.device_name + (live.devices().is_away() ? " (gone)" : ""));
  audio.set("rate", session::report_number(live.devices().format().sample_rate));
  audio.set("channels", live.streamed_channels).set("streamed", live.is_for_pages);
  return Json::object({{"type", "state"}})
      .set("patch", Json::verbatim(session.draft().text))
      .set("nodes", nodes)
      .set("file", name(session.draft().file))
      .set("modified", session.is_modified())
      .set("recovered", session.draft().is_recovered)
      .set("canUndo", session.can_undo())
      .set("canRedo", session.can_redo())
      .set("recording", name(live.recording))
      .set("audio", audio)
      .dump();
}

void SessionServer::send_meters() {
  session::LiveEngine& live = handler_.live_engine();
  Engine& engine = live.engine();
  const double seconds = static_cast<double>(engine.now()) / live.devices().format().sample_rate;
  Json meters =
      Json::object({{"type", "meters"},
                    {"seconds", session::report_number(seconds)},
                    {"peak", session::report_number(live.player().peak.exchange(0))},
                    {"load", session::report_number(live.player().worst_load.exchange(0))},
                    {"dropouts", live.devices().dropouts()}});
  // Reading a node resets its peaks, so each node is read once for all pages.
  std::map<std::string, Reading> readings;
  for (const auto& [peer, client] : clients_) {
    Json nodes = Json::sorted_object();
    for (const auto& [path, node] : handler_.session().nodes()) {
      if (!client.watched.contains(path)) continue;
      if (!readings.contains(path)) readings[path] = engine.read_node(path).value_or(Reading());
      nodes.set(path, session::report_reading(engine, node, readings[path],
                                              client.scopes.contains(path)));
    }
    client.page->send(meters.set("nodes", nodes).dump(), "meters");
  }
}

}  // namespace orchard::studio
