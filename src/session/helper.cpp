#include "session/helper.hpp"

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

Result<std::shared_ptr<Helper>> Helper::start(std::vector<std::string> words, const char* variable,
                                              const std::string& brief) {
  std::shared_ptr<Helper> helper(new Helper);
  auto folder = PrivateFolder::create();
  ORCHARD_TRY(folder);
  helper->folder_ = std::move(*folder);
  std::vector<std::string> variables{"TMPDIR=" + helper->folder_->path().string()};
  if (variable != nullptr) variables.push_back(variable + ("=" + helper->report().string()));
  if (!brief.empty()) ORCHARD_TRY(write_file(helper->report(), brief));
  words.insert(words.begin(), "/proc/self/exe");
  auto child = spawn(std::move(words), helper->folder_->path() / "log", std::move(variables));
  ORCHARD_TRY(child);
  helper->child_.emplace(*child);
  return helper;
}

Helper::~Helper() {
  child_.reset();
  std::error_code ignored;
  fs::remove(scratch, ignored);
}

std::optional<Helper::End> Helper::poll() {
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
