#include "session/trial.hpp"

#include <fmt/core.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <unistd.h>

#include <array>
#include <cmath>
#include <csignal>

#include "core/audio_buffer.hpp"
#include "core/errors.hpp"
#include "core/strings.hpp"
#include "engine/internals.hpp"
#include "files/atomic_file.hpp"
#include "files/paths.hpp"
#include "files/text.hpp"
#include "language/queries.hpp"
#include "patch/patch_file.hpp"
#include "patch/performing.hpp"
#include "platform/program/signals.hpp"
#include "playback/engine/timeline.hpp"
#include "session/request.hpp"

namespace orchard::session {
namespace {

namespace fs = std::filesystem;

// The first three limits count processor time, so that a busy computer does not fail a good trial.
constexpr double step_limit_seconds = 4;
constexpr rlim_t document_limit_seconds = 8;
constexpr rlim_t patch_limit_seconds = 30;
constexpr unsigned waiting_limit_seconds = 90;
constexpr double played_seconds = 0.25;
constexpr double cue_seconds = 0.1;
constexpr int block_frames = 256;

// A report holds these fields and then the files that were read, each ended by a null byte.
enum Field { cause, file, line, hint, first_file };

/// A short note for each instrument that `code` defines. A p-field of 0 could itself be an endless
/// loop, so they are all 1.
std::string notes_for(std::string_view code) {
  std::string notes;
  for (const std::string& name : csound::instruments_in(code)) {
    notes +=
        fmt::format("i {} 0 0.1 1 1 1 1 1 1 1 1\n", is_digit(name[0]) ? name : '"' + name + '"');
  }
  return notes;
}

/// Compiles each piece in turn, and plays the instruments of the last. Refusals are ignored, since
/// the engine that plays will refuse the same code.
void add_live_code(Engine& engine, const std::vector<std::string_view>& pieces) {
  const AudioBuffer output(2, block_frames);
  for (const std::string_view code : pieces) {
    (void)apply_command(engine, {{action::Compile{"main", std::string(code)}}});
    engine.process({}, output.channels(), block_frames);
    engine.pump();
  }
  const auto port = engine.find_port("main.score");
  if (port) (void)engine.send({0, *port, PortType::score, 0, 0, notes_for(pieces.back())});
}

/// Plays middle C and returns the first error. Playing goes on after an error, since another node
/// may yet crash.
Result<void> play_note(Engine& engine, double seconds) {
  const std::array<std::uint8_t, 3> note{0x90, 60, 100};
  for (const PortId port : midi_inputs(engine))
    ORCHARD_TRY(engine.send(Event::midi(0, port, note)));
  const AudioBuffer output(2, block_frames);
  const Frame end = engine.now() + std::llround(seconds * engine.info().sample_rate);
  Result<void> outcome;
  while (engine.now() < end) {
    engine.process({}, output.channels(), block_frames);
    for (Message& message : engine.pump()) {
      if (message.level == Level::error && outcome) outcome = fail(std::move(message.what));
    }
  }
  return outcome;
}

/// Jumps to each cue that makes nodes. Only a crash or a hang fails the trial, since a cue's errors
/// are reported when it is really played.
void play_cues(Engine& engine) {
  for (const int cue : cues_that_make_nodes(current_patch(engine).options["cues"])) {
    if (apply_command(engine, {{action::GoToCue{"jump", 1.0 * cue}}}))
      (void)play_note(engine, cue_seconds);
  }
}

Result<void> load_and_play(Engine& engine, const Options& options, const std::string& live_code) {
  // New code may have dropped a channel that the node sets.
  if (options.values.empty() || !engine.load(options.input, options.values))
    ORCHARD_TRY(engine.load(options.input));
  if (!live_code.empty()) add_live_code(engine, split(live_code, '\0'));
  auto outcome = play_note(engine, played_seconds);
  play_cues(engine);
  return outcome;
}

}  // namespace

std::vector<int> cues_that_make_nodes(const Json& cues) {
  std::vector<int> numbers;
  int number = 0;
  for (const Cue& cue : parse_cues(cues).value_or(std::vector<Cue>())) {
    ++number;
    if (std::ranges::any_of(cue.actions, is_a<action::Add, action::Configure>))
      numbers.push_back(number);
  }
  return numbers;
}

Result<void> Trial::run(const Options& options, const fs::path& report) {
  const rlim_t seconds = is_patch(options.input) ? patch_limit_seconds : document_limit_seconds;
  const rlimit time{seconds, seconds + 1};
  const rlimit no_core{0, 0};
  setrlimit(RLIMIT_CPU, &time);
  setrlimit(RLIMIT_CORE, &no_core);
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  alarm(waiting_limit_seconds);
  set_step_time_limit(step_limit_seconds);
  const std::string live_code = read_bytes(report).value_or("");

  // A patch is not tried offline, where a placeholder node would fail one that the studio can open.
  auto engine = Engine::create({.sample_rate = options.sample_rate,
                                .offline = !is_patch(options.input),
                                .allow_system = options.allow_system,
                                .outlasts_scores = !live_code.empty(),
                                .fast = options.fast});
  ORCHARD_TRY(engine);
  const auto played = load_and_play(**engine, options, live_code);
  const Error error = played ? Error() : played.error();
  std::string text;
  for (const auto& field : {error.cause, error.file, std::to_string(error.line), error.hint})
    text += field + '\0';
  for (const fs::path& read : (*engine)->files()) text += read.string() + '\0';
  engine->reset();
  return write_file(report, text);
}

Result<Trial> Trial::start(const Plan& plan) {
  const Options& options = plan.options;
  const fs::path& file = plan.file;
  const auto& text = plan.text;
  const fs::path input = text ? scratch_beside(file) : file;
  std::vector<std::string> words{"studio", input.string(),
                                 fmt::format("--rate={}", options.sample_rate)};
  if (options.allow_system) words.emplace_back("--allow-system");
  if (options.fast) words.emplace_back("--fast");
  for (const auto& [port, value] : options.values) {
    std::visit([&, &name = port](
                   const auto& it) { words.push_back(fmt::format("--set={}={}", name, it)); },
               value);
  }
  if (text) {
    if (auto written = write_file(input, *text); !written)
      return fail(written.error().cause, file.string());
  }
  std::string live_code;
  for (const std::string& code : plan.live_code) live_code += code + '\0';
  if (!live_code.empty()) live_code.pop_back();
  auto subprocess = Subprocess::start(std::move(words), variable, live_code);
  std::error_code ignored;
  if (!subprocess && text) fs::remove(input, ignored);
  ORCHARD_TRY(subprocess);
  if (text) (*subprocess)->scratch = input;
  Trial trial;
  trial.file_ = file;
  trial.refuses_errors_ = plan.refuses_errors;
  trial.subprocess_ = std::move(*subprocess);
  return trial;
}

std::optional<Result<void>> Trial::poll(const Project* project) {
  const auto end = subprocess_->poll();
  if (!end) return {};
  auto verdict = judge(*end, project);
  subprocess_.reset();
  return verdict;
}

/// Works out from the subprocess's output why it ended with no report.
Error Trial::explain(const Subprocess::End& end) const {
  // The subprocess prints the name of the document or the opcode that was running, just before
  // `words`.
  const auto blame = [&](const std::string& what, std::string_view words, const char* hint) {
    Error error{"it was tried apart from the sound, and " + what, file_.string(), 0, hint};
    const std::size_t at = end.output.rfind(words);
    if (at == std::string::npos) return error;
    const std::size_t start = end.output.rfind('\n', at) + 1;
    const fs::path name = end.output.substr(start, at - start);
    if (contains(name.native(), " in the node '")) {
      error.cause.insert(0, name.string() + ": ");
      error.hint = "look for an argument that is far out of range";
    } else if (name.filename() != subprocess_->scratch.filename() && is_there(name)) {
      error.file = name.string();
    }
    return error;
  };
  constexpr std::string_view overran = ": it ran past the time limit";
  if (end.signal == SIGXCPU || end.signal == SIGALRM || contains(end.output, overran)) {
    return blame("did not finish in time", overran, "look for a loop that never ends");
  }
  if (auto room = write_file(subprocess_->report(), "?"); !room)
    return {"it cannot be tried, for want of a temporary file: " + room.error().cause,
            file_.string()};
  return blame("crashed", ": crashed while", "");
}

Result<void> Trial::judge(const Subprocess::End& end, const Project* project) {
  const std::string report = read_bytes(subprocess_->report()).value_or("");
  const auto fields = split(report, '\0');
  if (!end.succeeded || fields.size() <= first_file) return fail(explain(end));
  files.assign(fields.begin() + first_file, fields.end() - 1);
  std::erase(files, subprocess_->scratch);

  // The files are checked before any error is passed on, since an error could quote a file that is
  // out of reach.
  for (std::size_t i = first_file; project != nullptr && i + 1 < fields.size(); ++i) {
    const fs::path read = fields[i];
    ORCHARD_TRY(project->check(read));
    if (kind_of(read) != "patch") continue;
    if (const auto patch = read_text(read).and_then(Request::parse))
      ORCHARD_TRY(project->check(patch->file_names(), read.parent_path()));
  }
  if (fields[cause].empty() || !refuses_errors_) return {};
  const fs::path at = fields[file];
  return fail(std::string(fields[cause]),
              (at.filename() == subprocess_->scratch.filename() ? file_ : at).string(),
              static_cast<int>(parse_number(fields[line]).value_or(0)), std::string(fields[hint]));
}

}  // namespace orchard::session
