#pragma once

#include <atomic>
#include <memory>

#include "engine/assembler.hpp"
#include "patch/command.hpp"
#include "patch/history.hpp"

namespace orchard {

/// Keeps a patch and a playing graph in step. Whatever fails leaves both as they were. [control]
///
/// Every change takes the same three steps: it edits a copy of the patch, `prepare` assembles that
/// copy without touching what plays, and `commit` hands the result to the audio thread.
class Editor : Pinned {
 public:
  explicit Editor(const Settings& settings);

  /// `now` is the host's next frame.
  Result<void> load(const std::filesystem::path& path, const Values& values, Frame now);

  /// Carries out commands in order, as far as the first that is refused. `done` gains 1 for each
  /// one before that. Their times count from `origin`.
  Result<void> apply(std::span<const Command> commands, Frame origin, Frame now, std::size_t& done);

  Result<void> send(const Event& event, Frame now);

  /// Takes `node.port`, an exposed name, or for a lone document a port's name alone.
  [[nodiscard]] Result<graph::Endpoint> find(std::string_view address) const;

  std::vector<Message> pump();

  [[nodiscard]] const Patch& patch() const { return history_.current(); }
  [[nodiscard]] const Assembly& assembly() const { return assembly_; }
  [[nodiscard]] const graph::Format& format() const { return format_; }
  [[nodiscard]] const std::vector<std::filesystem::path>& files() const { return files_; }
  [[nodiscard]] Registry& registry() { return factory_.registry; }

  /// How many times the graph has been laid out for an edit.
  [[nodiscard]] std::size_t layouts() const { return layouts_; }

  /// Null until something has been loaded or added. [any]
  [[nodiscard]] graph::Graph* graph() const noexcept {
    return running_.load(std::memory_order_acquire);
  }

 private:
  /// A value or an event whose port has been found, to be queued with the edit.
  struct Delivery {
    graph::Endpoint end;
    Value value;
    PortType type;
    bool is_kept = false;  // the patch now holds this value
    double ramp_seconds = 0;
    bool waits_for_layout = true;  // which may come later than the frame that was asked for
  };

  /// A `Set` or a `Send` whose port is found only after the nodes of its edit have been made.
  struct Pending {
    std::string port;
    Value value;
    std::optional<PortType> event_type = {};  // nothing for a `Set`
    double ramp_seconds = 0;
    std::size_t command = 0;  // its place among the commands of the edit
    bool waits_for_layout = true;
  };

  /// An edit while its commands are being gathered.
  struct Transaction {
    AssemblyPlan plan;
    std::vector<Pending> pending = {};
    bool needs_layout = false;

    // These three describe the command that is being gathered.
    std::size_t command = 0;
    bool command_needs_layout = false;
    std::set<std::string, std::less<>> command_adds = {};

    bool is_merged = false;  // it has several commands
    std::map<std::string, std::size_t, std::less<>> removed_by =
        {};  // if so, a command for each node
  };

  // editor.cpp
  static std::vector<Delivery> changes_of(const Assembled& assembled);
  Result<void> undo_or_redo(int direction, Frame frame);
  Result<Assembled> prepare(AssemblyPlan& plan, graph::Format& format, bool tolerates_problems);
  Result<void> commit(std::optional<Assembled> assembled, const graph::Format& format,
                      const std::vector<Delivery>& deliveries, Frame frame);
  void warn_if_clamped(const Delivery& delivery);

  // editor_commands.cpp
  Result<void> apply_merged(std::span<const Command> commands, Frame frame, std::size_t& done);
  [[nodiscard]] bool names_other_nodes(const Action& action) const;
  Result<void> compile(const action::Compile& code, Frame frame) const;
  Result<void> edit(std::span<const Command> commands, Frame frame);
  Result<void> gather(const Action& action, Transaction& transaction) const;
  static Result<std::vector<Delivery>> find_ports(Transaction& transaction,
                                                  const Assembly& assembly);
  void remember(std::span<const Command> commands, Transaction& transaction);

  // editor_cues.cpp
  [[nodiscard]] int present_cue() const;
  static Result<void> gather_cue(const action::GoToCue& move, Transaction& transaction);
  void announce_learning(const std::string& port, const std::string& source);
  void serve_event_nodes();

  NodeFactory factory_;
  graph::Format format_;  // has no period until the graph is made
  History history_;
  PatchFile loaded_;
  Assembly assembly_;
  std::vector<std::filesystem::path> files_;
  std::vector<Message> messages_;
  std::size_t layouts_ = 0;
  std::unique_ptr<graph::Graph> graph_;
  std::atomic<graph::Graph*> running_ = nullptr;
};

}  // namespace orchard
