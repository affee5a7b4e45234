// Opening a patch, and the requests that edit it. The requests about files are in
// request_handler_files.cpp.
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

namespace {

namespace fs = std::filesystem;
using namespace std::chrono_literals;
using Clock = std::chrono::steady_clock;
using Names = std::vector<std::string>;
using Slot = std::shared_ptr<std::optional<Result<Json>>>;

/// An answer that waits for the engine to fill `slot`, which it does between two periods.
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

/// Whether the command gives the patch cues that add or configure nodes.
bool changes_cued_nodes(const Command& command) {
  return std::ranges::any_of(command.actions, [](const Action& action) {
    const auto* change = std::get_if<action::Configure>(&action);
    return change != nullptr && change->node.empty() &&
           !cues_that_make_nodes(change->options["cues"]).empty();
  });
}

}  // namespace

RequestHandler::RequestHandler(Options options, const Path& folder, LiveEngine::Stream stream)
    : options_(std::move(options)), project_(folder), stream_(std::move(stream)) {}

Result<std::unique_ptr<RequestHandler>> RequestHandler::start(const Options& options,
                                                              LiveEngine::Stream stream) {
  auto draft = first_draft(options.input);
  ORCHARD_TRY(draft);
  std::unique_ptr<RequestHandler> handler(
      new RequestHandler(options, draft->folder, std::move(stream)));
  handler->options_.values.clear();
  auto output = LiveEngine::Output::find(options);
  ORCHARD_TRY(output);
  handler->output_ = *output;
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
  handler->trials_.trust(handler->live_engine_->engine().files());
  handler->project_.grant(handler->live_engine_->engine().files());
  return handler;
}

Result<void> RequestHandler::try_now(Trial::Plan plan) {
  if (plan.options.sample_rate == 0) plan.options.sample_rate = output_.device.sample_rate;
  for (const TrialRunner::Verdict poll = trials_.try_all({plan}, nullptr);;
       std::this_thread::sleep_for(5ms)) {
    if (auto verdict = poll()) return *verdict;
  }
}

/// Recovers the draft's autosave if that passes a trial, and otherwise sets it aside. Unsaved work
/// that crashed the studio must not do so again at every start.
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
  live_engine_.reset();
  auto live = LiveEngine::open(options_, output_, patch->inputs, patch->outputs);
  ORCHARD_TRY(live);
  live_engine_ = std::move(*live);
  output_.has_played = true;
  session_ = std::make_unique<EditSession>(live_engine_->engine(), project_, draft);
  ORCHARD_TRY(session_->open(values));
  return live_engine_->start(stream_);
}

Result<Json> RequestHandler::replace_patch(const Draft& draft) {
  if (!live_engine_->recording.empty()) return fail("stop the recording first");
  Draft old = session_->draft();
  old.is_recovered = session_->is_modified();
  auto switched = switch_to(draft);
  if (!switched) {
    if (auto restored = switch_to(old); !restored) failure = restored.error();
    return fail(switched.error());
  }
  std::error_code ignored;
  if (old.is_recovered) fs::remove(old.autosave(), ignored);
  return Json::object();
}

Options RequestHandler::trial_options() const {
  Options options = options_;
  options.sample_rate = live_engine_->devices().format().sample_rate;
  return options;
}

std::vector<Trial::Plan> RequestHandler::trials_of(const std::vector<Path>& files) const {
  std::vector<Trial::Plan> plans;
  for (const Path& file : files) {
    // A patch is always tried again, since a file that it names may have left the project's reach.
    if (is_patch(file) || !trials_.has_passed(file)) plans.push_back({trial_options(), file});
  }
  return plans;
}

/// Plans a trial of `patch` if another program has changed one of the engine's files, since an edit
/// may make the engine read any of them again. `goes_back` is for undo, redo and revert, which may
/// also bring in files that are not in use now.
std::vector<Trial::Plan> RequestHandler::trials_of_changes(std::string patch,
                                                           bool goes_back) const {
  if (!trials_.has_changed(live_engine_->engine().files()) &&
      !(goes_back && trials_.has_changed(trials_.known_files()))) {
    return {};
  }
  return {trial_of_draft(std::move(patch))};
}

Trial::Plan RequestHandler::trial_of_draft(std::string patch) const {
  const Draft& draft = session_->draft();
  return {trial_options(), draft.file.empty() ? draft.autosave() : draft.file, std::move(patch)};
}

std::optional<Trial::Plan> RequestHandler::trial_of_opcodes(const Command& command,
                                                            const std::string& inside) const {
  const auto excerpt = opcodes_changed_by(command, session_->patch_at(inside).value_or(Patch()),
                                          project_.registry());
  if (!excerpt) return {};
  Trial::Plan plan = trial_of_draft(format_patch(*excerpt));
  if (!inside.empty()) plan.file = session_->nodes().at(inside).file;
  return plan;
}

/// Calls `then` once every trial has passed. Until then the page's later requests wait.
Reply RequestHandler::after_trials(std::vector<Trial::Plan> plans, const Then& then) {
  const auto finish = [this, then] {
    auto result = then();
    if (result) trials_.trust(live_engine_->engine().files());
    return result;
  };
  if (plans.empty()) {
    auto result = finish();
    ORCHARD_TRY(result);
    return Answer{*result};
  }
  // NOLINTNEXTLINE(clang-analyzer-cplusplus.NewDeleteLeaks): the capture owns the function
  auto poll = [trials = trials_.try_all(std::move(plans), &project_),
               finish]() -> std::optional<Result<Json>> {
    const auto verdict = trials();
    if (!verdict) return {};
    return verdict->and_then(finish);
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
  auto parsed = request.command();
  ORCHARD_TRY(parsed);
  return carry_out(*parsed, request);
}

Reply RequestHandler::carry_out(const Command& command, const Request& request) {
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
  if (request["live"].is_true()) {
    if (!command.has_only<action::Set>()) return fail("only a set can be live");
    ORCHARD_TRY(session_->send(command, *inside));
    return {};
  }
  if (command.lone<action::Compile>() != nullptr && inside->empty()) return compile(command);
  // A value in an inner patch is written to its file, which the engine then reads again.
  const bool reads_no_file = inside->empty()
                                 ? command.has_only<action::Send, action::GoToCue, action::Set>()
                                 : command.has_only<action::Send, action::GoToCue>();
  if (reads_no_file) {
    ORCHARD_TRY(session_->apply(command, *inside, *gesture));
    return {};
  }

  std::vector<Path> files;
  Patch place;
  place.folder = base;
  for (const Action& action : command.actions) {
    const auto* add = std::get_if<action::Add>(&action);
    if (add == nullptr) continue;
    if (const auto sound = project_.registry().sound_of(add->node, place))
      files.push_back(fs::absolute(sound->file));
  }
  const bool configures = is_a<action::Configure>(command.actions.front());
  for (const std::string& name : configures ? request.file_names() : Names()) {
    if (is_one_of(kind_of(name), {"code", "patch"})) files.push_back(base / name);
  }
  session_->sync_with_engine();
  auto plans = trials_of(files);
  if (auto plan = trial_of_opcodes(command, *inside)) plans.push_back(std::move(*plan));
  std::string after = session_->patch_after(command, *inside);
  const bool goes_back = command.has_only<action::Undo, action::Redo>();
  std::ranges::move(changes_cued_nodes(command) ? std::vector{trial_of_draft(std::move(after))}
                                                : trials_of_changes(std::move(after), goes_back),
                    std::back_inserter(plans));
  return after_trials(std::move(plans), [this, command, inside = *inside, gesture = *gesture] {
    return session_->apply(command, inside, gesture).map([] { return Json::object(); });
  });
}

Reply RequestHandler::compile(const Command& command) {
  const std::string& name = command.lone<action::Compile>()->node;
  const std::string& code = command.lone<action::Compile>()->text;
  const auto node = session_->nodes().find(name);
  // These need no trial: the engine refuses live code for anything but a document, and a line that
  // sets or reads a channel is not code.
  if (node == session_->nodes().end() || kind_of(node->second.file) != "code" ||
      trim(code).empty() || starts_with_any(code, {"@", "%", ":"})) {
    ORCHARD_TRY(session_->apply(command, {}, {}));
    return {};
  }
  const Path file = node->second.file;
  Trial::Plan plan{trial_options(), file, {}, false, trials_.live_code(name, file)};
  plan.options.values = node->second.values;
  plan.live_code.push_back(code);
  // NOLINTNEXTLINE(clang-analyzer-cplusplus.NewDeleteLeaks): the capture owns the function
  auto poll = [=, this,
               trials = trials_.try_all({plan}, &project_)]() -> std::optional<Result<Json>> {
    const auto verdict = trials();
    if (!verdict) return {};
    return verdict->and_then([&] { return session_->apply(command, {}, {}); }).map([&] {
      trials_.keep_live_code(name, file, code);
      return Json::object();
    });
  };
  return Answer{.later = std::move(poll), .holds_page = true};
}

// NOLINTNEXTLINE(readability-make-member-function-const): one type for all handlers
Reply RequestHandler::palette(const Request& /*request*/) {
  return Answer{report_palette(project_)};
}

Reply RequestHandler::opcodes(const Request& /*request*/) {
  if (opcodes_.is_null()) {
    auto all = list_all_opcodes();
    ORCHARD_TRY(all);
    opcodes_ = Json::object({{"opcodes", Json::verbatim(to_json(*all))}});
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
  NodeSpec node{*name, "patch"};
  if (!request["options"].is_null()) node.options = request["options"];
  ORCHARD_TRY(check_options(node.name, node.options));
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
  ORCHARD_TRY(live_engine_->engine().read_table(*node, static_cast<int>(*number), fill));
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
    *slot = done.map([] { return Json::object(); });
  };
  ORCHARD_TRY(live_engine_->engine().write_table(*node, static_cast<int>(*number),
                                                 std::move(*values), fill));
  return when_filled(slot);
}

}  // namespace orchard::session
