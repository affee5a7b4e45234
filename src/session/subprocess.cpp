#include "session/subprocess.hpp"

#include <fmt/core.h>

#include <chrono>

#include "core/errors.hpp"
#include "files/atomic_file.hpp"
#include "files/leftovers.hpp"
#include "files/text.hpp"

namespace orchard::session {
namespace {

namespace fs = std::filesystem;

}  // namespace

Result<std::shared_ptr<Subprocess>> Subprocess::start(std::vector<std::string> words,
                                                      const char* variable,
                                                      const std::string& input) {
  std::shared_ptr<Subprocess> subprocess(new Subprocess);
  auto folder = PrivateFolder::create();
  ORCHARD_TRY(folder);
  subprocess->folder_ = std::move(*folder);
  std::vector<std::string> variables{"TMPDIR=" + subprocess->folder_->path().string()};
  if (variable != nullptr) variables.push_back(variable + ("=" + subprocess->report().string()));
  if (!input.empty()) ORCHARD_TRY(write_file(subprocess->report(), input));
  words.insert(words.begin(), "/proc/self/exe");
  auto child = spawn(std::move(words), subprocess->folder_->path() / "log", std::move(variables));
  ORCHARD_TRY(child);
  subprocess->child_.emplace(*child);
  return subprocess;
}

Subprocess::~Subprocess() {
  child_.reset();
  std::error_code ignored;
  fs::remove(scratch, ignored);
}

std::optional<Subprocess::End> Subprocess::poll() {
  const auto exit = child_->poll();
  if (!exit) return {};
  return End{exit->succeeded, exit->signal, read_bytes(folder_->path() / "log").value_or("")};
}

fs::path scratch_beside(const fs::path& file) {
  remove_leftovers(file.parent_path(), scratch_kind);
  return file.parent_path() /
         fmt::format("{}{}{}", own_prefix(scratch_kind),
                     std::chrono::steady_clock::now().time_since_epoch().count(),
                     file.extension().string());
}

}  // namespace orchard::session
