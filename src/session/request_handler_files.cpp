// The requests that read and write files.
#include <fmt/core.h>

#include <future>

#include "core/errors.hpp"
#include "core/strings.hpp"
#include "files/atomic_file.hpp"
#include "files/paths.hpp"
#include "files/text.hpp"
#include "session/reports.hpp"
#include "session/request_handler.hpp"

namespace orchard::session {
namespace {

namespace fs = std::filesystem;
using namespace std::chrono_literals;
using Access = Project::Access;
using Outcome = std::optional<Result<Json>>;

constexpr std::size_t max_text_bytes = 2U << 20U;
constexpr double max_render_seconds = 3 * 3600;

/// The error of a subprocess that failed, taken from the last lines of its output.
Error error_from_output(const Subprocess::End& end) {
  const auto lines = split(trim(end.output), '\n');
  const bool has_hint = lines.size() > 1 && trim(lines.back()).starts_with("hint: ");
  std::string cause(lines.empty() ? "" : lines[lines.size() - (has_hint ? 2 : 1)]);
  if (cause.empty() || end.signal != 0) return {"it was stopped before it had finished"};
  if (contains(cause, "/.studio-") && contains(cause, ": ")) cause.erase(0, cause.find(": ") + 2);
  return {cause, {}, 0, has_hint ? std::string(trim(lines.back()).substr(6)) : ""};
}

}  // namespace

Result<fs::path> RequestHandler::source(const Request& request) const {
  auto name = request.text("file");
  ORCHARD_TRY(name);
  return project_.find(*name, Access::read);
}

/// The file that a request wants written, once it is known to be allowed and of the right `kind`.
/// Its folder is created.
tl::expected<fs::path, Refusal> RequestHandler::destination(const Request& request,
                                                            std::string_view kind) const {
  auto name = request.text("file");
  ORCHARD_TRY(name);
  auto file = project_.find(*name, Access::write);
  ORCHARD_TRY(file);
  if (kind_of(*file) != kind || has_extension(*file, ".orc")) {
    return fail(
        fmt::format("its name must end with {}", kind == "patch"  ? ".orchard"
                                                 : kind == "code" ? ".csd or .orchard"
                                                                  : ".wav, .flac, .aiff or .ogg"),
        *name);
  }
  if (*file == live_engine_->recording) return fail("it is being recorded", *name);
  if (is_there(*file) && !request["overwrite"].is_true() && *file != session_->draft().file)
    return tl::unexpected(Refusal({"there is a file of that name already", *name}, "exists"));
  std::error_code ignored;
  fs::create_directories(file->parent_path(), ignored);
  return *file;
}

tl::expected<void, Refusal> RequestHandler::check_unsaved_changes(const Request& request) const {
  session_->sync_with_engine();
  if (!session_->is_modified() || request["discard"].is_true()) return {};
  return tl::unexpected(Refusal({"the patch has unsaved changes"}, "unsaved"));
}

Json RequestHandler::file_result(const Path& file) const {
  return Json::object({{"file", project_.name_of(file)}});
}

Reply RequestHandler::list(const Request& request) {
  auto folder = request.text("folder", "");
  ORCHARD_TRY(folder);
  auto entries = project_.list(*folder);
  ORCHARD_TRY(entries);
  const auto write_entry = [](const Project::Entry& entry) {
    return Json::object({{"name", entry.name}, {"path", entry.path}, {"kind", entry.kind}});
  };
  return Answer{Json::object({{"entries", Json::list_of(*entries, write_entry)}})};
}

Reply RequestHandler::read(const Request& request) {
  auto file = source(request);
  ORCHARD_TRY(file);
  if (!is_one_of(kind_of(*file), {"code", "patch"}))
    return fail("only documents and patches can be read", file->string());
  auto text = read_text(*file);
  ORCHARD_TRY(text);
  if (text->size() > max_text_bytes) return fail("it is too large to edit here", file->string());
  return Answer{Json::object({{"text", *text}})};
}

Reply RequestHandler::write(const Request& request) {
  auto text = request.text("text");
  ORCHARD_TRY(text);
  auto file = destination(request,
                          kind_of(request.text("file").value_or("")) == "patch" ? "patch" : "code");
  ORCHARD_TRY(file);
  Options options = trial_options();
  for (const auto& [path, node] : session_->nodes()) {
    std::error_code ignored;
    if (fs::equivalent(node.file, *file, ignored)) options.values = node.values;
  }
  const Trial::Plan plan{options, *file, *text, true};
  const auto write = [this, plan] {
    return session_->write(plan.file, *plan.text).map([] { return Json::object(); });
  };
  auto changes = trials_of_changes(session_->draft().text);
  if (changes.empty()) return after_trials({plan}, write);

  // Another program has changed a file, which the reload and its undo would both bring in. So the
  // new text is tried first, and then the patch with the files that are on disk. If that fails in
  // the very file being written, the old contents are set aside, the new text replaces them, and
  // the patch is tried once more.
  const auto set_aside = [plan]() -> Result<void> {
    const Path& path = plan.file;
    const Path aside =
        unused_file(path.parent_path(), path.stem().string() + "-refused", path.extension());
    ORCHARD_TRY(read_bytes(path).and_then([&](const auto& old) { return write_file(aside, old); }));
    return write_file(path, *plan.text);
  };
  enum class WriteTrial { new_text, files_on_disk, file_replaced };
  // NOLINTNEXTLINE(clang-analyzer-cplusplus.NewDeleteLeaks): the capture owns the function
  auto poll = [=, this, stage = WriteTrial::new_text,
               trial = trials_.try_all({plan}, &project_)]() mutable -> Outcome {
    auto verdict = trial();
    if (!verdict) return {};
    if (stage == WriteTrial::files_on_disk && !*verdict && verdict->error().file == plan.file) {
      verdict = set_aside();
      stage = WriteTrial::file_replaced;
    } else if (stage == WriteTrial::new_text) {
      stage = WriteTrial::files_on_disk;
    } else {
      return verdict->and_then(write);
    }
    if (!*verdict) return Result<Json>(fail(verdict->error()));
    trial = trials_.try_all(changes, &project_);
    return {};
  };
  return Answer{.later = std::move(poll), .holds_page = true};
}

Reply RequestHandler::waveform(const Request& request) {
  auto file = source(request);
  auto points = request.number("points", 1, 1 << 14, 1024);
  ORCHARD_TRY(file);
  ORCHARD_TRY(points);
  const auto reading =
      std::async(std::launch::async, report_waveform, *file, static_cast<int>(*points)).share();
  return Answer{.later = [reading]() -> Outcome {
    if (reading.wait_for(0s) != std::future_status::ready) return {};
    return reading.get();
  }};
}

Reply RequestHandler::create(const Request& request) {
  ORCHARD_TRY(check_unsaved_changes(request));
  ORCHARD_TRY(replace_patch(Draft::fresh(project_.folder(), request["starter"].is_true())));
  return {};
}

Reply RequestHandler::open(const Request& request) {
  auto name = request.text("file");
  ORCHARD_TRY(name);
  auto file = project_.find(*name, Access::write);
  ORCHARD_TRY(file);
  auto draft = Draft::read(*file);
  ORCHARD_TRY(draft);
  ORCHARD_TRY(check_unsaved_changes(request));
  if (!draft->file.empty() && draft->file != session_->draft().file) draft->recover();
  return after_trials(trials_of({draft->is_recovered ? draft->autosave() : *file}),
                      [this, request, draft = *draft]() -> Result<Json> {
                        // Another page may have made an edit meanwhile.
                        if (auto left = check_unsaved_changes(request); !left)
                          return fail(left.error().error);
                        return replace_patch(draft);
                      });
}

Reply RequestHandler::save(const Request& request) {
  const Path own = session_->draft().file;
  const bool is_named = !request["file"].is_null();
  if (!is_named && own.empty()) return fail("the patch has no name yet");
  if (!is_named && !project_.holds(own))
    return fail("it now leads outside the project", own.string());
  auto file = is_named ? destination(request, "patch") : own;
  ORCHARD_TRY(file);
  const auto save = [this, file = *file] {
    return session_->save(file).map([&] { return file_result(file); });
  };
  // Only saving to another folder reloads the patch, so only that can need a trial.
  if (file->parent_path() != session_->draft().folder)
    return after_trials(trials_of_changes(session_->draft().text), save);
  auto saved = save();
  ORCHARD_TRY(saved);
  return Answer{*saved};
}

Reply RequestHandler::revert(const Request& /*request*/) {
  return after_trials(trials_of_changes(session_->draft().saved, true),
                      [this] { return session_->revert().map([] { return Json::object(); }); });
}

Reply RequestHandler::record(const Request& request) {
  auto file = destination(request, "sound");
  ORCHARD_TRY(file);
  ORCHARD_TRY(live_engine_->record(*file));
  session_->has_changed = true;
  return {};
}

Reply RequestHandler::stop_recording(const Request& /*request*/) {
  const Path file = live_engine_->recording;
  session_->has_changed = true;
  auto seconds = live_engine_->stop_recording();
  ORCHARD_TRY(seconds);
  return Answer{file_result(file).set("seconds", report_number(*seconds))};
}

Reply RequestHandler::render(const Request& request) {
  auto seconds = request.number("seconds", 0, max_render_seconds);
  ORCHARD_TRY(seconds);
  auto file = destination(request, "sound");
  ORCHARD_TRY(file);
  const Path input = scratch_beside(session_->draft().autosave());
  ORCHARD_TRY(live_engine_->engine().save(input));
  // The render gets one thread, so that the other cores are left for the sound that is playing.
  std::vector<std::string> words{"render",
                                 input.string(),
                                 "-o",
                                 file->string(),
                                 "--threads=1",
                                 fmt::format("--seconds={}", *seconds),
                                 fmt::format("--tail={}", *seconds),
                                 fmt::format("--rate={}", trial_options().sample_rate)};
  if (options_.allow_system) words.emplace_back("--allow-system");
  if (options_.fast) words.emplace_back("--fast");
  auto subprocess = Subprocess::start(std::move(words));
  std::error_code ignored;
  if (!subprocess) fs::remove(input, ignored);
  ORCHARD_TRY(subprocess);
  (*subprocess)->scratch = input;
  return Answer{.later = [subprocess = *subprocess, result = file_result(*file)]() -> Outcome {
    const auto end = subprocess->poll();
    if (!end) return {};
    return end->succeeded ? Result<Json>(result) : fail(error_from_output(*end));
  }};
}

Reply RequestHandler::export_plugin(const Request& request) {
  auto format = request.text("format");
  auto name = request.text("folder", "plugins");
  ORCHARD_TRY(format);
  ORCHARD_TRY(name);
  if (!is_one_of(*format, {"ladspa", "lv2", "vst3", "clap"}))
    return fail("\"format\" must be ladspa, lv2, vst3 or clap");
  auto folder = project_.find(*name, Access::write);
  ORCHARD_TRY(folder);
  std::error_code error;
  for (fs::recursive_directory_iterator entry(*folder, error);
       !error && entry != fs::recursive_directory_iterator(); entry.increment(error)) {
    if (entry->is_symlink(error) && !project_.holds(entry->path()))
      return fail("it holds a link that leads outside the project", *name);
  }
  // A plugin takes its name and its identity from the file.
  session_->sync_with_engine();
  if (session_->is_modified() || !is_there(session_->draft().file))
    return tl::unexpected(Refusal({"save the patch before exporting it"}, "unsaved"));
  std::vector<std::string> words{"export", session_->draft().file.string(), "--format=" + *format,
                                 "-o", folder->string()};
  if (options_.allow_system) words.emplace_back("--allow-system");
  if (options_.fast) words.emplace_back("--fast");
  auto subprocess = Subprocess::start(std::move(words));
  ORCHARD_TRY(subprocess);
  return Answer{.later = [this, subprocess = *subprocess, folder = *folder]() -> Outcome {
    const auto end = subprocess->poll();
    if (!end) return {};
    if (!end->succeeded) return Result<Json>(fail(error_from_output(*end)));
    // `orchard export` prints the plugin's path and then its identifier.
    const auto lines = split(trim(end->output), '\n');
    return file_result(lines.size() > 1 ? Path(lines[lines.size() - 2]) : folder);
  }};
}

}  // namespace orchard::session
