// Opening a patch, and the requests that edit it. Those about files are in desk_files.cpp.
#include "session/request_handler.hpp"

#include <iostream>

#include "core/errors.hpp"
#include "core/strings.hpp"
#include "engine/opcode_list.hpp"
#include "files/atomic_file.hpp"
#include "files/paths.hpp"
#include "patch/patch_file.hpp"
#include "session/opcode_excerpt.hpp"
#include "session/reports.hpp"

namespace orchard::session {

using Op = Action::Op;
namespace {

namespace fs = std::filesystem;
using namespace std::chrono_literals;
using Clock = std::chrono::steady_clock;
using Names = std::vector<std::string>;
using Slot = std::shared_ptr<std::optional<Result<std::string>>>;

/// For what the engine answers between two periods.
Answer when_filled(const Slot& slot) {
  return {.later = [slot, end = Clock::now() + 10s] {
    if (!*slot && Clock::now() > end) *slot = fail("the document did not answer");
    return *slot;
  }};
}

Result<Draft> first_draft(const std::string& input) {
  std::error_code error;
  const fs::path path =
      fs::weakly_canonical(fs::absolute(input.empty() ? "." : input, error), error);
  if (error) return fail(error.message(), input);
  if (fs::is_directory(path, error)) return Draft::latest(fs::canonical(path, error));
  if (kind_of(path) != "patch" || is_there(path) || !is_there(path.parent_path()))
    return Draft::read(path);
  Draft draft = Draft::fresh(path.parent_path(), true);
  draft.file = path;
  return draft;
}

/// Whether it gives the patch cues that make nodes.
bool changes_cued_nodes(const Command& command) {
  return std::ranges::any_of(command.actions, [](const Action& action) {
    const auto cues = action.node.extras.find("cues");
    return action.op == Action::Op::configure && action.node.name.empty() &&
           cues != action.node.extras.end() && !cues_that_make_nodes(cues->second).empty();
  });
}

}  // namespace

RequestHandler::RequestHandler(Options options, const Path& folder, Sound::Stream stream)
    : options_(std::move(options)), project_(folder), stream_(std::move(stream)) {}

Result<std::unique_ptr<RequestHandler>> RequestHandler::start(const Options& options,
                                                              Sound::Stream stream) {
  auto draft = first_draft(options.input);
  ORCHARD_TRY(draft);
  std::unique_ptr<RequestHandler> handler(
      new RequestHandler(options, draft->folder, std::move(stream)));
  handler->options_.values.clear();
  auto outlet = Sound::Outlet::find(options);
  ORCHARD_TRY(outlet);
  handler->outlet_ = *outlet;
  ORCHARD_TRY(handler->check_autosave(*draft));
  Values values;
  for (const auto& [port, value] : options.values) {
    const bool is_short = kind_of(options.input) == "code" && !contains(port, ".");
    values[is_short ? "main." + port : port] = value;
  }
  const Path named = kind_of(options.input) == "code" ? Path(options.input) : draft->file;
  if (!draft->is_recovered && is_there(named))
    ORCHARD_TRY(handler->try_now({options, fs::absolute(named)}));
  ORCHARD_TRY(handler->switch_to(*draft, values));
  handler->gate_.trust(handler->sound_->engine().files());
  handler->project_.grant(handler->sound_->engine().files());
  return handler;
}

Result<void> RequestHandler::try_now(Trial::Order order) {
  if (order.options.sample_rate == 0) order.options.sample_rate = outlet_.device.sample_rate;
  for (const Gate::Verdict poll = gate_.try_all({order}, nullptr);;
       std::this_thread::sleep_for(5ms)) {
    if (auto verdict = poll()) return *verdict;
  }
}

/// Unsaved work that brought the studio down must not do so at every start.
Result<void> RequestHandler::check_autosave(Draft& draft) {
  const Draft as_saved = draft;
  draft.recover();
  if (!draft.is_recovered) return {};
  const auto patch = parse_patch(draft.text);
  if (patch && try_now({options_, draft.autosave()})) {
    // An untitled patch's work may have nothing to do with the document that was asked for.
    const auto plays_it = [&](const auto& node) {
      return node->file == fs::path(options_.input).filename();
    };
    if (kind_of(options_.input) == "code" && !std::ranges::any_of(patch->nodes(), plays_it))
      draft = as_saved;
    return {};
  }
  const Path aside = unused_file(draft.folder, "unsaved", ".orchard");
  ORCHARD_TRY(write_file(aside, draft.text));
  std::error_code ignored;
  fs::remove(draft.autosave(), ignored);
  std::cerr << "Unsaved work was not opened, and is now in " << aside.string() << '\n';
  draft = as_saved;
  return {};
}

Result<void> RequestHandler::switch_to(const Draft& draft, const Values& values) {
  auto patch = parse_patch(draft.text);
  ORCHARD_TRY(patch);
  session_.reset();
  sound_.reset();
  auto sound = Sound::open(options_, outlet_, patch->inputs, patch->outputs);
  ORCHARD_TRY(sound);
  sound_ = std::move(*sound);
  outlet_.has_played = true;
  session_ = std::make_unique<EditSession>(sound_->engine(), project_, draft);
  ORCHARD_TRY(session_->open(values));
  return sound_->start(stream_);
}

Result<std::string> RequestHandler::replace_patch(const Draft& draft) {
  if (!sound_->recording.empty()) return fail("stop the recording first");
  Draft old = session_->draft();
  old.is_recovered = session_->is_modified();
  auto switched = switch_to(draft);
  if (!switched) {
    if (auto restored = switch_to(old); !restored) failure = restored.error();
    return fail(switched.error());
  }
  std::error_code ignored;
  if (old.is_recovered) fs::remove(old.autosave(), ignored);
  return "{}";
}

Options RequestHandler::trial_options() const {
  Options options = options_;
  options.sample_rate = sound_->devices().format().sample_rate;
  return options;
}

std::vector<Trial::Order> RequestHandler::trials_of(const std::vector<Path>& files) const {
  std::vector<Trial::Order> orders;
  for (const Path& file : files) {
    // What a patch names may since have left the project's reach.
    if (is_patch(file) || !gate_.has_passed(file)) orders.push_back({trial_options(), file});
  }
  return orders;
}

/// An edit may make the engine read any of its files again, and another program may have changed
/// one. Going back may bring in files that are not in use now.
std::vector<Trial::Order> RequestHandler::trials_of_changes(std::string patch,
                                                            bool goes_back) const {
  if (!gate_.has_changed(sound_->engine().files()) &&
      !(goes_back && gate_.has_changed(gate_.known_files()))) {
    return {};
  }
  return {trial_of_draft(std::move(patch))};
}

Trial::Order RequestHandler::trial_of_draft(std::string patch) const {
  const Draft& draft = session_->draft();
  return {trial_options(), draft.file.empty() ? draft.autosave() : draft.file, std::move(patch)};
}

std::optional<Trial::Order> RequestHandler::trial_of_opcodes(const Command& command,
                                                             const std::string& inside) const {
  const auto excerpt = opcodes_changed_by(command, session_->patch_at(inside).value_or(Patch()));
  if (!excerpt) return {};
  Trial::Order order = trial_of_draft(format_patch(*excerpt));
  if (!inside.empty()) order.file = session_->nodes().at(inside).file;
  return order;
}

Reply RequestHandler::after_trials(std::vector<Trial::Order> orders, const Then& then) {
  const auto carry_out = [this, then] {
    auto result = then();
    if (result) gate_.trust(sound_->engine().files());
    return result;
  };
  if (orders.empty()) {
    auto result = carry_out();
    ORCHARD_TRY(result);
    return Answer{*result};
  }
  auto poll = [trials = gate_.try_all(std::move(orders), &project_),
               carry_out]() -> std::optional<Result<std::string>> {
    const auto verdict = trials();
    if (!verdict) return {};
    return verdict->and_then(carry_out);
  };
  return Answer{.later = std::move(poll), .holds_page = true};
}

Reply RequestHandler::handle(const std::string& op, const Request& request) {
  static const std::map<std::string_view, Reply (RequestHandler::*)(const Request&)> handlers{
      {"palette", &RequestHandler::palette}, {"opcodes", &RequestHandler::opcodes},
      {"group", &RequestHandler::group},     {"copy", &RequestHandler::copy},
      {"table", &RequestHandler::table},     {"write-table", &RequestHandler::write_table},
      {"list", &RequestHandler::list},       {"read", &RequestHandler::read},
      {"write", &RequestHandler::write},     {"waveform", &RequestHandler::waveform},
      {"new", &RequestHandler::create},      {"open", &RequestHandler::open},
      {"save", &RequestHandler::save},       {"revert", &RequestHandler::revert},
      {"record", &RequestHandler::record},   {"stop-recording", &RequestHandler::stop_recording},
      {"render", &RequestHandler::render},   {"export", &RequestHandler::export_plugin}};
  return (this->*(handlers.contains(op) ? handlers.at(op) : &RequestHandler::command))(request);
}

Reply RequestHandler::command(const Request& request) {
  auto inside = request.text("inside", "");
  auto gesture = request.text("gesture", "");
  ORCHARD_TRY(inside);
  ORCHARD_TRY(gesture);
  Path base = session_->draft().folder;
  if (!inside->empty()) {
    const auto node = session_->nodes().find(*inside);
    if (node == session_->nodes().end()) return fail("there is no sub-patch '" + *inside + "'");
    base = node->second.file.parent_path();
  }
  ORCHARD_TRY(project_.check(request.file_names(), base));
  const std::string json = request.command();
  auto parsed = parse_command(json);
  ORCHARD_TRY(parsed);
  if (request.flag("live")) {
    if (std::ranges::count(parsed->actions, Action::Op::set, &Action::op) <
        std::ssize(parsed->actions))
      return fail("only a set can be live");
    ORCHARD_TRY(session_->send(*parsed, *inside));
    return {};
  }

  const Op first = parsed->actions.empty() ? Op::send : parsed->actions[0].op;
  if (first == Op::compile && inside->empty()) return compile(parsed->actions[0], json);
  const auto reads_nothing = [&](const Action& action) {
    return action.op == Op::send || action.op == Op::cue ||
           (action.op == Op::set && inside->empty());
  };
  if (std::ranges::all_of(parsed->actions, reads_nothing)) {
    ORCHARD_TRY(session_->apply(json, *inside, *gesture));
    return {};
  }

  std::vector<Path> files;
  Patch place;
  place.folder = base;
  for (const Action& action : parsed->actions) {
    if (action.op != Op::add) continue;
    if (const auto sound = project_.registry().sound_of(action.node, place))
      files.push_back(fs::absolute(sound->file));
  }
  for (const std::string& name : first == Op::configure ? request.file_names() : Names()) {
    if (is_one_of(kind_of(name), {"code", "patch"})) files.push_back(base / name);
  }
  session_->notice();
  auto orders = trials_of(files);
  if (auto order = trial_of_opcodes(*parsed, *inside)) orders.push_back(std::move(*order));
  std::string after = session_->patch_after(*parsed, *inside);
  std::ranges::move(changes_cued_nodes(*parsed)
                        ? std::vector{trial_of_draft(std::move(after))}
                        : trials_of_changes(std::move(after), first >= Op::undo),
                    std::back_inserter(orders));
  return after_trials(std::move(orders), [this, json, inside = *inside, gesture = *gesture] {
    return session_->apply(json, inside, gesture).map([] { return std::string("{}"); });
  });
}

Reply RequestHandler::compile(const Action& action, const std::string& json) {
  const std::string& name = action.node.name;
  const auto& code = std::get<std::string>(action.value);
  const auto node = session_->nodes().find(name);
  // The engine refuses all but a document, and a line for a channel is not code.
  if (node == session_->nodes().end() || kind_of(node->second.file) != "code" ||
      trim(code).empty() || starts_with_any(code, {"@", "%", ":"})) {
    ORCHARD_TRY(session_->apply(json, {}, {}));
    return {};
  }
  const Path file = node->second.file;
  Trial::Order order{trial_options(), file, {}, false, gate_.live_code(name, file)};
  order.options.values = node->second.values;
  order.live_code.push_back(code);
  auto poll = [=, this,
               trials = gate_.try_all({order}, &project_)]() -> std::optional<Result<std::string>> {
    const auto verdict = trials();
    if (!verdict) return {};
    return verdict->and_then([&] { return session_->apply(json, {}, {}); }).map([&] {
      gate_.keep_live_code(name, file, code);
      return std::string("{}");
    });
  };
  return Answer{.later = std::move(poll), .holds_page = true};
}

// NOLINTNEXTLINE(readability-make-member-function-const): one type for all handlers
Reply RequestHandler::palette(const Request& /*request*/) {
  return Answer{report_palette(project_)};
}

Reply RequestHandler::opcodes(const Request& /*request*/) {
  if (opcodes_.empty()) {
    auto all = list_all_opcodes();
    ORCHARD_TRY(all);
    opcodes_ = Fields().json("opcodes", to_json(*all)).done();
  }
  return Answer{opcodes_};
}

Reply RequestHandler::group(const Request& request) {
  auto names = request.texts("nodes");
  auto name = request.text("node");
  auto inside = request.text("inside", "");
  ORCHARD_TRY(names);
  ORCHARD_TRY(name);
  ORCHARD_TRY(inside);
  const std::string options = request.json("options");
  auto configure = parse_command(Fields()
                                     .text("op", "configure")
                                     .text("node", *name)
                                     .json("options", options.empty() ? "{}" : options)
                                     .done());
  ORCHARD_TRY(configure);
  NodeSpec node = configure->actions.at(0).node;
  node.type = "patch";
  return after_trials(trials_of_changes(session_->draft().text), [=, this] {
    return session_->group(*names, node, *inside).map([&](const Path& file) {
      return file_result(file);
    });
  });
}

Reply RequestHandler::copy(const Request& request) {
  auto name = request.text("node");
  auto inside = request.text("inside", "");
  ORCHARD_TRY(name);
  ORCHARD_TRY(inside);
  return after_trials(trials_of_changes(session_->draft().text), [=, this] {
    return session_->copy_from_library(*name, *inside).map([&](const Path& file) {
      return file_result(file);
    });
  });
}

Reply RequestHandler::table(const Request& request) {
  auto node = request.text("node");
  auto number = request.number("number", 1, 1e9);
  auto points = request.number("points", 1, 1 << 17, 1 << 17);
  ORCHARD_TRY(node);
  ORCHARD_TRY(number);
  ORCHARD_TRY(points);
  const Slot slot = std::make_shared<Slot::element_type>();
  const auto fill = [slot, count = static_cast<std::size_t>(*points)](const auto& table) {
    *slot = table.map([&](const auto& values) { return report_table(values, count); });
  };
  ORCHARD_TRY(sound_->engine().read_table(*node, static_cast<int>(*number), fill));
  return when_filled(slot);
}

Reply RequestHandler::write_table(const Request& request) {
  auto node = request.text("node");
  auto number = request.number("number", 1, 1e9);
  auto values = request.numbers("values");
  ORCHARD_TRY(node);
  ORCHARD_TRY(number);
  ORCHARD_TRY(values);
  if (values->empty()) return fail("there are no \"values\" to write");
  const Slot slot = std::make_shared<Slot::element_type>();
  const auto fill = [slot](const Result<void>& done) {
    *slot = done.map([] { return std::string("{}"); });
  };
  ORCHARD_TRY(
      sound_->engine().write_table(*node, static_cast<int>(*number), std::move(*values), fill));
  return when_filled(slot);
}

}  // namespace orchard::session
