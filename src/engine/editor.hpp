#pragma once

#include <atomic>
#include <memory>

#include "engine/assembler.hpp"
#include "patch/command.hpp"
#include "patch/history.hpp"

namespace orchard {

/// Keeps a patch and a playing graph in step. Whatever fails leaves both as they were. [control]
class Editor : Pinned {
 public:
  explicit Editor(const Settings& settings);

  /// `now` is the host's next frame.
  Result<void> load(const std::filesystem::path& path, const Values& values, Frame now);

  /// The command's time counts from `origin`.
  Result<void> apply(const Command& command, Frame origin, Frame now);

  Result<void> send(const Event& event, Frame now);

  /// Takes `node.port`, an exposed name, or for a lone document a port's name alone.
  [[nodiscard]] Result<graph::Endpoint> find(std::string_view address) const;

  std::vector<Message> pump();

  [[nodiscard]] const Patch& patch() const { return history_.current(); }
  [[nodiscard]] const Assembly& assembly() const { return assembly_; }
  [[nodiscard]] const graph::Format& format() const { return format_; }
  [[nodiscard]] const std::vector<std::filesystem::path>& files() const { return files_; }
  [[nodiscard]] Registry& registry() { return factory_.registry; }

  /// Null until something has been loaded or added. [any]
  [[nodiscard]] graph::Graph* graph() const noexcept {
    return running_.load(std::memory_order_acquire);
  }

 private:
  struct Sending {
    graph::Endpoint end;
    Value value;
    PortType type;
    bool is_kept = false;  // the patch now holds this value
    double ramp_seconds = 0;
  };

  static std::vector<Sending> changes_of(const Assembled& assembled);
  Result<void> edit(const Command& command, Frame frame);
  Result<void> travel(int direction, Frame frame);
  Result<Assembled> prepare(Plan& plan, graph::Format& format, bool takes_problems);
  Result<void> commit(std::optional<Assembled> assembled, const graph::Format& format,
                      const std::vector<Sending>& sendings, Frame frame);
  void warn_if_clamped(const Sending& sending);

  [[nodiscard]] int present_cue() const;
  /// Adds the trigger that a `cue` command comes to. True if the graph must be assembled anew.
  static Result<bool> aim_at_cue(const Action& action, Plan& plan, std::vector<Action>& to_send);
  void announce_lesson(const std::string& learner, const Action& action);
  /// Makes the edits that the map and the cues have asked for.
  void answer_performers();

  NodeFactory factory_;
  graph::Format format_;  // has no period until the graph is made
  History history_;
  PatchFile loaded_;
  Assembly assembly_;
  std::vector<std::filesystem::path> files_;
  std::vector<Message> messages_;
  std::unique_ptr<graph::Graph> graph_;
  std::atomic<graph::Graph*> running_ = nullptr;
};

}  // namespace orchard
