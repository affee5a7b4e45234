#include "session/draft.hpp"

#include "core/errors.hpp"
#include "files/text.hpp"
#include "patch/patch_file.hpp"
#include "session/project.hpp"

namespace orchard::session {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view autosave_ending = ".autosave.orchard";

constexpr const char* starter = R"({
  "orchard": 1,
  "channels": { "in": 0, "out": 2 },
  "view": {"output":{"x":810,"y":0}},
  "nodes": {
    "echo": { "type": "delay", "view": {"x":540,"y":0}, "set": { "cross": 1, "feedback": 0.35, "mix": 0.2, "time": 0.3 } },
    "filter": { "type": "filter", "view": {"x":270,"y":0}, "set": { "cutoff": 2400, "q": 1.2 } },
    "scope": { "type": "scope", "view": {"x":810,"y":130} },
    "synth": { "type": "synth", "view": {"x":0,"y":0}, "set": { "detune": 8, "gain": 0.2, "release": 0.3, "unison": 3, "wave": 1 } }
  },
  "connections": [
    ["echo.out", "output.in"],
    ["echo.out", "scope.in"],
    ["filter.out", "echo.in"],
    ["synth.out", "filter.in"]
  ]
}
)";

}  // namespace

Draft Draft::fresh(const fs::path& folder, bool is_starter) {
  return {folder, {}, is_starter ? starter : format_patch({})};
}

Result<Draft> Draft::read(const fs::path& file) {
  if (kind_of(file) != "patch" && kind_of(file) != "code")
    return fail("the studio opens a .orchard, a .csd or an .orc", file.string());
  auto text = read_text(file);
  ORCHARD_TRY(text);
  if (kind_of(file) == "patch") {
    auto patch = parse_patch(*text);
    if (!patch) patch.error().file = file.string();
    ORCHARD_TRY(patch);
    return Draft{file.parent_path(), file, *text};
  }
  Patch patch;
  ORCHARD_TRY(patch.add({"main", "csd", file.filename().string()}));
  ORCHARD_TRY(patch.connect({"main.out", "output.in"}));
  return Draft{file.parent_path(), {}, format_patch(patch)};
}

Draft Draft::latest(const fs::path& folder) {
  Draft draft = fresh(folder, true);
  auto newest = fs::file_time_type::min();
  std::error_code error;
  for (fs::directory_iterator entry(folder, error); !error && entry != fs::directory_iterator();
       entry.increment(error)) {
    std::string name = entry->path().filename().string();
    std::error_code ignored;
    const auto time = entry->last_write_time(ignored);
    if (!name.starts_with('.') || !name.ends_with(autosave_ending) || time < newest) continue;
    name.resize(name.size() - autosave_ending.size());
    const fs::path file = folder / (name.erase(0, 1) + ".orchard");
    if (fs::is_symlink(file, ignored)) continue;
    newest = time;
    draft = fresh(folder, true);
    if (!name.empty()) draft.file = file;
    if (!name.empty()) draft = read(file).value_or(draft);
  }
  return draft;
}

void Draft::recover() {
  std::error_code ignored;
  if (!fs::is_regular_file(fs::symlink_status(autosave(), ignored))) return;
  if (auto found = read_text(autosave())) {
    text = std::move(*found);
    is_recovered = true;
  }
}

fs::path Draft::autosave() const {
  return folder / ((file.empty() ? "" : "." + file.stem().string()) + std::string(autosave_ending));
}

}  // namespace orchard::session
