#include "session/trial_runner.hpp"

#include <algorithm>

#include "core/errors.hpp"
#include "language/queries.hpp"
#include "session/subprocess.hpp"

namespace orchard::session {
namespace {

// Every kept instrument is compiled again in each later trial, so their number is limited.
constexpr std::ptrdiff_t most_kept_instruments = 32;

bool is_scratch(const std::filesystem::path& file) {
  return file.filename().native().starts_with(scratch_kind);
}

}  // namespace

TrialRunner::Verdict TrialRunner::try_all(std::vector<Trial::Plan> plans, const Project* project) {
  std::ranges::reverse(plans);
  return [this, plans = std::move(plans), project,
          trial = std::optional<Trial>()]() mutable -> std::optional<Result<void>> {
    for (; !plans.empty(); plans.pop_back(), trial.reset()) {
      const Trial::Plan& plan = plans.back();
      if (!trial) {
        auto started = Trial::start(plan);
        if (!started) return Result<void>(fail(started.error()));
        trial = std::move(*started);
      }
      auto verdict = trial->poll(project);
      if (!verdict || !*verdict) return verdict;
      // This trial is of text that has not been written yet. The files that it read are not
      // trusted, since the old text may use them differently.
      if (plan.refuses_errors) continue;
      trust(trial->files);
      if (plan.text) continue;
      Versions& read = passed_[plan.file] = {};
      for (const Path& file : trial->files) read[file] = version_of(file);
    }
    return Result<void>();
  };
}

bool TrialRunner::has_passed(const Path& file) const {
  const auto found = passed_.find(file);
  return found != passed_.end() && std::ranges::all_of(found->second, [](const auto& read) {
           return version_of(read.first) == read.second;
         });
}

bool TrialRunner::has_changed(const std::vector<Path>& files) const {
  return std::ranges::any_of(files, [this](const Path& file) {
    const auto found = known_.find(file.lexically_normal());
    return !is_scratch(file) && (found == known_.end() || found->second != version_of(file));
  });
}

std::vector<TrialRunner::Path> TrialRunner::known_files() const {
  std::vector<Path> files;
  files.reserve(known_.size());
  for (const auto& [file, version] : known_) files.push_back(file);
  return files;
}

void TrialRunner::trust(const std::vector<Path>& files) {
  for (const Path& file : files) {
    if (!is_scratch(file)) known_[file.lexically_normal()] = version_of(file);
  }
}

std::vector<std::string> TrialRunner::live_code(const std::string& node, const Path& file) const {
  const auto found = live_code_.find(node);
  if (found == live_code_.end() || found->second.first != version_of(file)) return {};
  return found->second.second;
}

void TrialRunner::keep_live_code(const std::string& node, const Path& file,
                                 const std::string& code) {
  std::vector<std::string> kept = live_code(node, file);
  // Repeated code keeps its first place, since an opcode must be defined before the code that calls
  // it.
  if (std::ranges::count(kept, code) == 0) kept.push_back(code);
  if (std::ranges::count_if(kept, csound::starts_with_instrument) > most_kept_instruments)
    kept.erase(std::ranges::find_if(kept, csound::starts_with_instrument));
  live_code_[node] = {version_of(file), std::move(kept)};
}

}  // namespace orchard::session
