#include "session/edit_session.hpp"

#include <cmath>

#include "core/errors.hpp"
#include "core/ports.hpp"
#include "core/strings.hpp"
#include "files/atomic_file.hpp"
#include "files/leftovers.hpp"
#include "files/paths.hpp"
#include "files/text.hpp"
#include "patch/history.hpp"
#include "patch/patch_file.hpp"
#include "session/group.hpp"
#include "session/subprocess.hpp"

namespace orchard::session {

namespace {

namespace fs = std::filesystem;

void erase_file(const fs::path& file) {
  std::error_code ignored;
  fs::remove(file, ignored);
}

/// A folder that is read-only or full must not keep a saved patch from playing.
bool can_write_beside(const fs::path& file) {
  const auto probe = AtomicFile::create(scratch_beside(file));
  return probe && (*probe)->write(read_bytes(file).value_or(""));
}

}  // namespace

EditSession::EditSession(Engine& engine, const Project& project, Draft draft)
    : engine_(engine), project_(project), draft_(std::move(draft)) {}

Result<void> EditSession::open(const Values& values) {
  remove_leftovers(draft_.folder, scratch_kind);
  const bool is_as_saved = !draft_.is_recovered && is_there(draft_.file);
  if (is_as_saved && !can_write_beside(draft_.file)) {
    ORCHARD_TRY(engine_.load(draft_.file, values));
  } else {
    auto problems = load(draft_.text, values, is_as_saved ? draft_.file : Path());
    ORCHARD_TRY(problems);
    for (Error& problem : *problems) messages_.push_back({Level::warning, std::move(problem)});
  }
  draft_.saved = parse_patch(draft_.saved).map(format_patch).value_or("");
  autosaved_ = draft_.is_recovered ? draft_.text : "";
  refresh();
  return {};
}

/// Loads `text` into the engine through a scratch file, and returns the problems that still leave
/// the patch able to play. Errors name `source`, if given, as the file that holds `text`.
Result<std::vector<Error>> EditSession::load(const std::string& text, const Values& values,
                                             const Path& source) {
  // The scratch file always has the same name, or the engine would take it for another patch and go
  // back to cue 0.
  const Path scratch = draft_.folder / (own_prefix(scratch_kind) + "open.orchard");
  if (auto written = write_file(scratch, text); !written)
    return fail("cannot write in the patch's folder: " + written.error().cause);
  auto loaded = engine_.load(scratch, values);
  erase_file(scratch);
  const auto unplace = [&](Error& error) {
    if (error.file != scratch) return;
    error.file = source.string();
    if (source.empty()) error.line = 0;
  };
  if (!loaded) unplace(loaded.error());
  ORCHARD_TRY(loaded);
  std::vector<Error> problems;
  for (Message& message : engine_.pump()) {
    const bool is_problem =
        message.level == Level::warning && kind_of(message.what.file) == "patch";
    unplace(message.what);
    if (is_problem) problems.push_back(message.what);
    if (!is_problem) messages_.push_back(std::move(message));
  }
  return problems;
}

/// Writes the files of `next` and loads its patch, or on failure restores both. A problem that the
/// present patch does not have is a failure, unless `tolerates_problems`.
Result<void> EditSession::load_version(const Version& next, bool tolerates_problems) {
  // A reload keeps the values that were set since the previous load. Loading the present text first
  // leaves none to keep, so `next` is loaded exactly as it is written.
  const auto known = load(draft_.text).value_or(std::vector<Error>());
  std::map<Path, Result<std::string>> old;
  const auto attempt = [&]() -> Result<void> {
    for (const auto& [file, text] : next.files) {
      auto bytes = read_bytes(file);
      if (is_there(file)) ORCHARD_TRY(bytes);
      ORCHARD_TRY(write_file(file, text));
      old.emplace(file, std::move(bytes));
    }
    auto problems = load(next.patch);
    ORCHARD_TRY(problems);
    for (const Error& problem : *problems) {
      if (!tolerates_problems && std::ranges::count(known, problem.cause, &Error::cause) == 0)
        return fail(problem.cause, {}, 0, problem.hint);
    }
    return {};
  };
  auto outcome = attempt();
  if (!outcome) {
    for (const auto& [file, bytes] : old) {
      if (bytes) ORCHARD_TRY(write_file(file, *bytes));
      if (!bytes) erase_file(file);
    }
    (void)load(draft_.text);
  }
  refresh();
  return outcome;
}

/// Loads `next`, and records the difference as a step of undo.
Result<void> EditSession::change(const Version& next, bool tolerates_problems,
                                 const std::string& gesture) {
  // A file that the change creates is left out of the step, so undo does not delete it.
  Step step{{draft_.text}, {}, gesture};
  for (const auto& [file, text] : next.files) {
    const auto bytes = read_bytes(file);
    if (!bytes || *bytes == text) continue;
    step.before.files[file] = *bytes;
    step.after.files[file] = text;
  }
  ORCHARD_TRY(load_version(next, tolerates_problems));
  step.after.patch = draft_.text;
  if (step.before.patch != step.after.patch || !step.after.files.empty()) remember(std::move(step));
  return {};
}

/// Adds a step of undo. Consecutive steps of one gesture, such as a drag, are merged.
void EditSession::remember(Step step) {
  const bool merges =
      !step.gesture.empty() && can_undo() && !can_redo() && steps_.back().gesture == step.gesture;
  if (merges) {
    step.before.patch = steps_.back().before.patch;
    for (const auto& [file, text] : steps_.back().before.files) step.before.files[file] = text;
    step.after.files.merge(steps_.back().after.files);
  }
  steps_.resize(done_ - (merges ? 1 : 0));
  steps_.push_back(std::move(step));
  if (steps_.size() > History::max_undo_steps) steps_.pop_front();
  done_ = steps_.size();
}

Result<void> EditSession::undo_or_redo(bool is_undo) {
  if (!(is_undo ? can_undo() : can_redo()))
    return fail(is_undo ? "there is nothing to undo" : "there is nothing to redo");
  const Step& step = steps_[is_undo ? done_ - 1 : done_];
  for (const auto& [file, text] : (is_undo ? step.after : step.before).files) {
    if (read_bytes(file) != text || !project_.holds(file))
      return fail("another program has changed it since, and that would be lost", file.string());
  }
  ORCHARD_TRY(load_version(is_undo ? step.before : step.after, true));
  done_ = is_undo ? done_ - 1 : done_ + 1;
  return {};
}

void EditSession::refresh() {
  draft_.text = engine_.patch();
  nodes_.reset();
  has_changed = true;
}

void EditSession::sync_with_engine(const std::string& gesture) {
  std::string text = engine_.patch();
  // A cue can add or remove a node and leave the patch as it is.
  const auto port = contains(text, "\"cues\"") ? engine_.find_port("cues.current") : -1;
  const double cue = engine_.value(port.value_or(-1)).value_or(0);
  if (std::exchange(cue_, cue) != cue) {
    nodes_.reset();
    has_changed = true;
  }
  if (text == draft_.text) return;
  remember({{draft_.text}, {std::move(text)}, gesture});
  refresh();
}

std::vector<Message> EditSession::pump() {
  std::ranges::move(engine_.pump(), std::back_inserter(messages_));
  return std::exchange(messages_, {});
}

const NodeList& EditSession::nodes() {
  if (!nodes_) nodes_ = list_nodes(engine_);
  return *nodes_;
}

std::string EditSession::patch_after(const Command& command, const std::string& inside) const {
  Patch patch = current_patch(engine_);
  for (const Action& action : command.actions) {
    if (is_a<action::Undo>(action) && can_undo()) return steps_[done_ - 1].before.patch;
    if (is_a<action::Redo>(action) && can_redo()) return steps_[done_].after.patch;
    if (inside.empty() && !edit(patch, action)) return draft_.text;
  }
  return format_patch(patch);
}

Result<Patch> EditSession::patch_at(const std::string& inside) {
  if (inside.empty()) return current_patch(engine_);
  const auto node = nodes().find(inside);
  if (node == nodes().end() || !node->second.inner)
    return fail("there is no sub-patch '" + inside + "'");
  if (!project_.holds(node->second.file)) {
    return fail("'" + inside + "' is not in the project, so it cannot be changed", {}, 0,
                "copy it into the project");
  }
  return read_patch_file(node->second.file).map([](const PatchFile& file) { return file.patch; });
}

Result<void> EditSession::replace(const std::string& inside, const Patch& patch, Files files,
                                  const std::string& gesture) {
  if (inside.empty()) return change({format_patch(patch), std::move(files)}, false, gesture);
  files[nodes().at(inside).file] = format_patch(patch);
  return change({draft_.text, std::move(files)}, false, gesture);
}

Result<void> EditSession::apply(const Command& command, const std::string& inside,
                                const std::string& gesture) {
  if (command.has_only<action::Send>())
    return inside.empty() ? apply_command(engine_, command) : send(command, inside);
  sync_with_engine();
  if (command.has_only<action::Undo, action::Redo>())
    return undo_or_redo(command.has_only<action::Undo>());
  if (!inside.empty()) return apply_inside(command, inside, gesture);
  ORCHARD_TRY(apply_command(engine_, command));
  sync_with_engine(gesture);
  return {};
}

// NOLINTNEXTLINE(misc-no-recursion): outward, a patch at a time
Result<void> EditSession::apply_inside(const Command& command, const std::string& inside,
                                       const std::string& gesture) {
  // If the outer patch sets this port too, its value would hide one set here, so the command is
  // applied to the outer patch.
  const auto node = nodes().find(inside);
  const auto* set = command.lone<action::Set>();
  if (node != nodes().end() && node->second.inner && set != nullptr) {
    for (const auto& [name, address] : node->second.inner->exposed) {
      if (address != set->port || !node->second.values.contains(name)) continue;
      const std::size_t dot = inside.rfind('.');
      const Command outer{
          {action::Set{inside.substr(dot + 1) + "." + name, set->value, set->ramp_seconds}},
          command.at_seconds};
      return apply_inside(outer, dot == std::string::npos ? "" : inside.substr(0, dot), gesture);
    }
  }
  auto patch = patch_at(inside);
  ORCHARD_TRY(patch);
  for (const Action& action : command.actions) {
    if (is_a<action::GoToCue, action::Compile>(action))
      return fail("that command works only in the top patch");
    ORCHARD_TRY(edit(*patch, action));
  }
  ORCHARD_TRY(replace(inside, *patch, {}, gesture));
  return send(command, inside);
}

Result<PortId> EditSession::find_port(const std::string& address, const std::string& inside) {
  if (inside.empty()) return engine_.find_port(address);
  const Address parts(address);
  const auto node = nodes().find(path_in(inside, parts.node));
  const auto* listed_port = node != nodes().end() ? node->second.find(parts.port) : nullptr;
  if (listed_port == nullptr) return fail("there is no port '" + path_in(inside, address) + "'");
  return listed_port->id;
}

Result<void> EditSession::send(const Command& command, const std::string& inside) {
  for (const Action& action : command.actions) {
    const std::string* port = destination_of(action);
    if (port == nullptr) continue;
    auto id = find_port(*port, inside);
    ORCHARD_TRY(id);
    if (const auto* sent = std::get_if<action::Send>(&action)) {
      ORCHARD_TRY(engine_.send({0, *id, sent->type, 0, 0, sent->data}));
      continue;
    }
    const auto& set = std::get<action::Set>(action);
    auto event = event_for(engine_.describe(*id).value_or(Port()), *id, set.value);
    ORCHARD_TRY(event);
    if (set.ramp_seconds > 0)
      event->ramp_frames = std::llround(set.ramp_seconds * engine_.info().sample_rate);
    ORCHARD_TRY(engine_.send(*event));
  }
  return {};
}

Result<fs::path> EditSession::group(const std::vector<std::string>& names, NodeSpec node,
                                    const std::string& inside) {
  sync_with_engine();
  auto outer = patch_at(inside);
  ORCHARD_TRY(outer);
  Path file = unused_file(outer->folder, node.name, ".orchard");
  node.file = file.filename().string();
  auto inner = session::group(*outer, names, node, nodes(), inside);
  ORCHARD_TRY(inner);
  ORCHARD_TRY(replace(inside, *outer, {{file, format_patch(*inner)}}));
  return file;
}

Result<fs::path> EditSession::copy_from_library(const std::string& name,
                                                const std::string& inside) {
  sync_with_engine();
  auto patch = patch_at(inside);
  ORCHARD_TRY(patch);
  ORCHARD_TRY(patch->check_node(name));
  const auto found = nodes().find(path_in(inside, name));
  const Path source = found != nodes().end() ? found->second.file : Path();
  if ((!is_patch(source) && !has_extension(source, ".csd")) || project_.holds(source) ||
      project_.name_of(source).empty()) {
    return fail("'" + name + "' is not a .csd or a patch from the library");
  }
  Path file = unused_file(patch->folder, source.stem().string(), source.extension());
  const auto copy_patch = [&](const PatchFile& read) {
    return project_.registry().save(read.patch, file);
  };
  const auto copy_bytes = [&](const std::string& bytes) { return write_file(file, bytes); };
  ORCHARD_TRY(is_patch(source) ? read_patch_file(source).and_then(copy_patch)
                               : read_bytes(source).and_then(copy_bytes));
  NodeSpec node = *patch->find(name);
  if (node.file.empty()) node.type = is_patch(source) ? "patch" : "csd";
  node.file = file.filename().string();
  patch->replace(std::move(node));
  auto replaced = replace(inside, *patch, {});
  if (!replaced) erase_file(file);
  ORCHARD_TRY(replaced);
  return file;
}

Result<void> EditSession::write(const Path& file, const std::string& text) {
  if (file == draft_.file) return fail("it is the patch that is open", file.string());
  sync_with_engine();
  return change({draft_.text, {{file, text}}}, true);
}

Result<void> EditSession::revert() {
  sync_with_engine();
  ORCHARD_TRY(change({draft_.saved}, true));
  draft_.is_recovered = false;
  return {};
}

Result<void> EditSession::save(const Path& file) {
  sync_with_engine();
  ORCHARD_TRY(engine_.save(file));
  if (file.parent_path() != draft_.folder) {
    // The patch's relative paths now start from another folder. Those in the undo steps do not, so
    // the steps are dropped.
    ORCHARD_TRY(engine_.load(file));
    steps_.clear();
    done_ = 0;
  }
  discard_autosave();
  refresh();
  draft_ = {file.parent_path(), file, draft_.text};
  erase_file(draft_.autosave());
  return {};
}

Result<void> EditSession::autosave() {
  const std::string wanted = is_modified() ? draft_.text : "";
  if (wanted == autosaved_) return {};
  std::error_code ignored;
  if (fs::is_symlink(draft_.autosave(), ignored)) erase_file(draft_.autosave());
  if (autosaved_.empty() && is_there(draft_.autosave())) {
    const Path aside = unused_file(draft_.folder, "unsaved", ".orchard");
    fs::rename(draft_.autosave(), aside, ignored);
    messages_.push_back({Level::warning, {"earlier unsaved work is now here", aside.string()}});
  }
  if (wanted.empty()) discard_autosave();
  if (!wanted.empty()) ORCHARD_TRY(write_file(draft_.autosave(), wanted));
  autosaved_ = wanted;
  return {};
}

void EditSession::discard_autosave() {
  if (!autosaved_.empty()) erase_file(draft_.autosave());
  autosaved_.clear();
}

}  // namespace orchard::session
