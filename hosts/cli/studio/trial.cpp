#include "cli/studio/trial.hpp"

#include <fmt/core.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <unistd.h>

#include <array>
#include <cmath>
#include <csignal>

#include "cli/studio/request.hpp"
#include "cli/timeline.hpp"
#include "core/audio_buffer.hpp"
#include "core/errors.hpp"
#include "core/strings.hpp"
#include "files/atomic_file.hpp"
#include "files/paths.hpp"
#include "files/text.hpp"

namespace orchard::cli {
namespace {

namespace fs = std::filesystem;

// Processor time, so that a busy computer refuses nothing.
constexpr rlim_t document_limit_seconds = 4;
constexpr rlim_t patch_limit_seconds = 30;
constexpr unsigned waiting_limit_seconds = 90;
constexpr double played_seconds = 0.25;
constexpr int block_frames = 256;

// A report is these and then the files that were read, each ended by a null.
enum Field { cause, file, line, hint, first_file };

Result<void> load_and_play(Engine& engine, const Options& options) {
  // New code may have dropped a channel that the node sets.
  if (options.values.empty() || !engine.load(options.input, options.values))
    ORCHARD_TRY(engine.load(options.input));
  const std::array<std::uint8_t, 3> note{0x90, 60, 100};
  for (const PortId port : midi_inputs(engine))
    ORCHARD_TRY(engine.send(Event::midi(0, port, note)));
  const AudioBuffer output(2, block_frames);
  const Frame end = std::llround(played_seconds * engine.info().sample_rate);
  while (engine.now() < end) {
    engine.process({}, output.channels(), block_frames);
    for (Message& message : engine.pump()) {
      if (message.level == Level::error) return fail(std::move(message.what));
    }
  }
  return {};
}

}  // namespace

Result<void> Trial::run(const Options& options, const fs::path& report) {
  const rlim_t seconds = is_patch(options.input) ? patch_limit_seconds : document_limit_seconds;
  const rlimit time{seconds, seconds + 1};
  const rlimit no_core{0, 0};
  setrlimit(RLIMIT_CPU, &time);
  setrlimit(RLIMIT_CORE, &no_core);
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  alarm(waiting_limit_seconds);

  // Offline, a placeholder would fail a patch that the studio can open.
  auto engine = Engine::create({.sample_rate = options.sample_rate,
                                .offline = !is_patch(options.input),
                                .allow_system = options.allow_system,
                                .fast = options.fast});
  ORCHARD_TRY(engine);
  const auto played = load_and_play(**engine, options);
  const Error error = played ? Error() : played.error();
  std::string text;
  for (const auto& field : {error.cause, error.file, std::to_string(error.line), error.hint})
    text += field + '\0';
  for (const fs::path& read : (*engine)->files()) text += read.string() + '\0';
  engine->reset();
  return write_file(report, text);
}

Result<Trial> Trial::start(const Options& options, const fs::path& file,
                           const std::optional<std::string>& text) {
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
  auto helper = Helper::start(std::move(words), variable);
  std::error_code ignored;
  if (!helper && text) fs::remove(input, ignored);
  ORCHARD_TRY(helper);
  if (text) (*helper)->scratch = input;
  Trial trial;
  trial.file_ = file;
  trial.helper_ = std::move(*helper);
  return trial;
}

std::optional<Result<void>> Trial::poll(const Project* project) {
  const auto end = helper_->poll();
  if (!end) return {};
  auto verdict = judge(*end, project);
  helper_.reset();
  return verdict;
}

Result<void> Trial::judge(const Helper::End& end, const Project* project) const {
  const std::string report = read_bytes(helper_->report()).value_or("");
  const auto fields = split(report, '\0');
  if (end.signal == SIGXCPU || end.signal == SIGALRM) {
    return fail("it was tried apart from the sound, and did not finish in time", file_.string(), 0,
                "look for a loop that never ends");
  }
  if (fields.size() <= first_file)
    return fail("it was tried apart from the sound, and crashed", file_.string());

  // Before any error, which could quote a file that is out of reach.
  for (std::size_t i = first_file; project != nullptr && i + 1 < fields.size(); ++i) {
    const fs::path read = fields[i];
    ORCHARD_TRY(project->check(read));
    if (kind_of(read) != "patch") continue;
    if (const auto patch = read_text(read).and_then(Request::parse))
      ORCHARD_TRY(project->check(patch->file_names(), read.parent_path()));
  }
  if (fields[cause].empty() || helper_->scratch.empty()) return {};
  const fs::path at = fields[file];
  return fail(std::string(fields[cause]),
              (at.filename() == helper_->scratch.filename() ? file_ : at).string(),
              static_cast<int>(parse_number(fields[line]).value_or(0)), std::string(fields[hint]));
}

}  // namespace orchard::cli
