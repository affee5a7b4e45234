#include "studio/server/hub.hpp"

#include <array>
#ifdef __GLIBC__
#include <malloc.h>
#endif

#include "core/errors.hpp"
#include "patch/patch_file.hpp"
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

Result<void> Hub::run() {
  for (auto next_tick = Clock::now(); !was_interrupted(); std::this_thread::sleep_for(2ms)) {
    for (auto& [peer, guest] : guests_) {
      for (const auto end = Clock::now() + longest_turn;
           !guest.is_held && !handler_.failure && Clock::now() < end;) {
        const auto text = guest.page->take();
        if (!text) break;
        serve(guest, *text);
      }
    }
    poll_jobs();
    if (handler_.failure) return fail(*handler_.failure);
    for (const Message& message : handler_.session().pump()) log(message);
    const bool is_tick = Clock::now() >= next_tick;
    if (is_tick) handler_.session().notice();
    publish();
    for (auto& page : web_.take_arrivals()) admit(std::move(page));
    if (!is_tick) continue;

    next_tick = Clock::now() + tick;
    lines_this_tick_ = 0;
    if (++quiet_ticks_ == ticks_before_trim) return_free_memory();
    send_meters();
    for (auto guest = guests_.begin(); guest != guests_.end();) {
      const bool has_left = !guest->second.is_held && guest->second.page->is_finished();
      if (has_left) dismiss(guest->second);
      guest = has_left ? guests_.erase(guest) : std::next(guest);
    }
    session::Sound& sound = handler_.sound();
    for (std::string& line : sound.devices().poll()) {
      terminal_.print(line);
      tell_pages({Level::warning, {std::move(line)}});
      handler_.session().has_changed = true;
    }
    if (sound.player().unrecorded_blocks.exchange(0) > 0 && !sound.recording.empty())
      log({Level::warning,
           {"the disk fell behind, and some is missing", sound.recording.string()}});
    if (sound.recording_has_failed()) {
      log({Level::error, sound.stop_recording().error()});
      handler_.session().has_changed = true;
    }
  }
  if (!handler_.sound().recording.empty()) ORCHARD_TRY(handler_.sound().stop_recording());
  handler_.session().notice();
  return handler_.session().autosave();
}

void Hub::admit(std::shared_ptr<Page> page) {
  page->send(session::Fields().text("type", "hello").number("peer", page->number).done());
  session::Fields nodes;
  for (const auto& [path, json] : shown_) nodes.json(path, json);
  page->send(state(nodes));
  for (const auto& [peer, other] : guests_) {
    if (!other.presence.empty()) page->send(other.presence);
  }
  const int peer = page->number;
  guests_.emplace(peer, Guest{std::move(page)});
}

void Hub::dismiss(Guest& guest) {
  if (!guest.presence.empty()) announce(guest, "null");
  // The port may have gone, and its notes with it.
  for (const auto& [port, bytes] : guest.note_offs)
    (void)handler_.sound().engine().send({0, port, PortType::midi, 0, 0, bytes});
}

void Hub::serve(Guest& guest, const std::string& text) {
  const auto request = session::Request::parse(text);
  if (!request) return reply(guest, "", fail(request.error()));
  const std::string id = request->json("id");
  if (id.size() > max_id_bytes) return reply(guest, "", fail("the \"id\" is too long"));
  session::Reply outcome = handle(guest, *request);
  if (outcome && outcome->later && jobs_.size() >= max_jobs)
    outcome = session::Reply(fail("the studio is busy", {}, 0, "try again in a moment"));
  if (!outcome || !outcome->later) return reply(guest, id, outcome);
  guest.is_held = outcome->holds_page;
  jobs_.push_back({guest.page->number, id, std::move(*outcome)});
}

session::Reply Hub::handle(Guest& guest, const session::Request& request) {
  auto op = request.text("op");
  ORCHARD_TRY(op);
  if (*op == "listen") {
    guest.page->listens = request.flag("on");
  } else if (*op == "watch") {
    auto nodes = request.texts("nodes");
    auto scopes = request.texts("scopes");
    ORCHARD_TRY(nodes);
    ORCHARD_TRY(scopes);
    guest.watched = {nodes->begin(), nodes->end()};
    guest.scopes = {scopes->begin(), scopes->end()};
    guest.watched.insert(scopes->begin(), scopes->end());
  } else if (*op == "presence") {
    const std::string data = request.json("data");
    if (data.size() > max_presence_bytes) return fail("\"data\" is more than 4 KiB");
    announce(guest, data.empty() ? "null" : data);
  } else {
    return *op == "midi" ? play_midi(guest, request) : handler_.handle(*op, request);
  }
  return {};
}

session::Reply Hub::play_midi(Guest& guest, const session::Request& request) {
  Engine& engine = handler_.sound().engine();
  const bool is_for_all = request.json("port").empty();
  auto command = parse_command(request.command(is_for_all ? "midi" : ""));
  auto inside = request.text("inside", "");
  ORCHARD_TRY(command);
  ORCHARD_TRY(inside);
  const Action& action = command->actions.at(0);
  const auto& bytes = std::get<std::string>(action.value);
  if (is_for_all) {
    if (handler_.session().has_changed) handler_.sound().find_ports();
    for (const PortId port : handler_.sound().midi_ports) {
      ORCHARD_TRY(engine.send({0, port, PortType::midi, 0, 0, bytes}));
      follow_notes(port, bytes, guest.note_offs);
    }
    return {};
  }
  ORCHARD_TRY(handler_.handle("midi", request));
  if (const auto port = handler_.session().find_port(action.port, *inside))
    follow_notes(*port, bytes, guest.note_offs);
  return {};
}

void Hub::announce(Guest& guest, const std::string& data) {
  const int number = guest.page->number;
  guest.presence =
      session::Fields().text("type", "presence").number("peer", number).json("data", data).done();
  for (const auto& [peer, other] : guests_) {
    if (peer != number) other.page->send(guest.presence, std::to_string(number));
  }
}

void Hub::reply(Guest& guest, const std::string& id, const session::Reply& outcome) {
  if (outcome && id.empty()) return;
  session::Fields fields;
  fields.text("type", "reply");
  if (!id.empty()) fields.json("id", id);
  if (outcome) {
    fields.json("result", outcome->result);
  } else {
    session::Fields error = session::report_error(outcome.error().error, handler_.project());
    if (outcome.error().code != nullptr) error.text("code", outcome.error().code);
    fields.json("error", error.done());
  }
  guest.replies.push_back(fields.done());
}

void Hub::poll_jobs() {
  jobs_.remove_if([this](const Job& job) {
    const auto outcome = handler_.failure ? std::nullopt : job.answer.later();
    const auto guest = guests_.find(job.peer);
    if (outcome && guest != guests_.end()) {
      if (job.answer.holds_page) guest->second.is_held = false;
      reply(guest->second, job.id,
            *outcome ? session::Reply(session::Answer{**outcome}) : fail(outcome->error()));
    }
    return outcome.has_value();
  });
}

void Hub::log(const Message& message) {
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

void Hub::tell_pages(const Message& message) {
  const auto& [level, what] = message;
  const std::string line =
      session::report_error(what, handler_.project())
          .text("type", "log")
          .text("level", std::array{"", "print", "warning", "error"}.at(static_cast<int>(level)))
          .done();
  for (const auto& [peer, guest] : guests_) guest.page->send(line);
}

void Hub::publish() {
  session::EditSession& session = handler_.session();
  if (std::exchange(session.has_changed, false)) {
    quiet_ticks_ = 0;
    if (auto saved = session.autosave(); !saved)
      log({Level::warning, {"cannot autosave: " + saved.error().cause}});
    handler_.sound().find_ports();
    std::erase_if(failures_,
                  [](const auto& it) { return it.second.first != session::version_of(it.first); });
    session::Fields changes;
    std::erase_if(shown_, [&](const auto& node) {
      if (!session.nodes().contains(node.first)) changes.json(node.first, "null");
      return !session.nodes().contains(node.first);
    });
    for (const auto& [path, node] : session.nodes()) {
      const auto failure = failures_.find(node.file);
      std::string json = session::report_node(
          node, handler_.project(), failure != failures_.end() ? &failure->second.second : nullptr);
      if (json != shown_[path]) changes.json(path, json);
      shown_[path] = std::move(json);
    }
    const std::string text = state(changes);
    for (const auto& [peer, guest] : guests_) guest.page->send(text);
  }
  for (auto& [peer, guest] : guests_) {
    for (std::string& text : std::exchange(guest.replies, {})) guest.page->send(std::move(text));
  }
}

std::string Hub::state(const session::Fields& nodes) const {
  const session::EditSession& session = handler_.session();
  const session::Sound& sound = handler_.sound();
  const auto name = [&](const std::filesystem::path& file) {
    return file.empty() ? "null" : json_string(handler_.project().name_of(file));
  };
  session::Fields audio;
  audio.text("device", sound.device_name + (sound.devices().is_away() ? " (gone)" : ""));
  audio.number("rate", sound.devices().format().sample_rate);
  audio.number("channels", sound.streamed_channels).flag("streamed", sound.is_for_pages);
  return session::Fields()
      .text("type", "state")
      .json("patch", session.draft().text)
      .json("nodes", nodes.done())
      .json("file", name(session.draft().file))
      .flag("modified", session.is_modified())
      .flag("recovered", session.draft().is_recovered)
      .flag("canUndo", session.can_undo())
      .flag("canRedo", session.can_redo())
      .json("recording", name(sound.recording))
      .json("audio", audio.done())
      .done();
}

void Hub::send_meters() {
  session::Sound& sound = handler_.sound();
  Engine& engine = sound.engine();
  session::Fields whole;
  whole.text("type", "meters")
      .number("seconds", static_cast<double>(engine.now()) / sound.devices().format().sample_rate)
      .number("peak", sound.player().peak.exchange(0))
      .number("load", sound.player().worst_load.exchange(0))
      .number("dropouts", sound.devices().dropouts());
  // A reading takes the peaks away, so there is one for all pages.
  std::map<std::string, Reading> readings;
  for (const auto& [peer, guest] : guests_) {
    session::Fields nodes;
    for (const auto& [path, node] : handler_.session().nodes()) {
      if (!guest.watched.contains(path)) continue;
      if (!readings.contains(path)) readings[path] = engine.read_node(path).value_or(Reading());
      nodes.json(
          path, session::report_reading(engine, node, readings[path], guest.scopes.contains(path)));
    }
    guest.page->send(session::Fields(whole).json("nodes", nodes.done()).done(), "meters");
  }
}

}  // namespace orchard::studio
