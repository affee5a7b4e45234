#pragma once

#include <functional>
#include <map>

#include "core/pinned.hpp"
#include "session/trial.hpp"

namespace orchard::session {

/// Knows which code has passed its trial, and runs the trials that a request still needs. [control]
class TrialRunner : Pinned {
 public:
  using Path = std::filesystem::path;

  /// A function to poll. It returns nothing while a trial is still running.
  using Verdict = std::function<std::optional<Result<void>>()>;

  /// Runs the trials in turn, as far as the first that fails. With a `project`, they may use only
  /// the files that it allows.
  Verdict try_all(std::vector<Trial::Plan> plans, const Project* project);

  /// Whether this file has passed by itself, and nothing that it read has changed since.
  [[nodiscard]] bool has_passed(const Path& file) const;

  /// Whether any of `files` is new, or has changed since it was tried or `trust`ed.
  [[nodiscard]] bool has_changed(const std::vector<Path>& files) const;
  [[nodiscard]] std::vector<Path> known_files() const;
  void trust(const std::vector<Path>& files);

  /// The live code that a node has taken, as far as later code may rely on it. It starts afresh
  /// when the node's file changes.
  [[nodiscard]] std::vector<std::string> live_code(const std::string& node, const Path& file) const;
  void keep_live_code(const std::string& node, const Path& file, const std::string& code);

 private:
  using Versions = std::map<Path, std::string>;

  Versions known_;
  std::map<Path, Versions> passed_;
  std::map<std::string, std::pair<std::string, std::vector<std::string>>> live_code_;
};

}  // namespace orchard::session
