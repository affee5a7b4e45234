#include "export/export.hpp"

#include <fmt/core.h>

#include "core/audio_buffer.hpp"
#include "core/errors.hpp"
#include "export/assets.hpp"
#include "export/describe.hpp"
#include "export/turtle.hpp"
#include "files/paths.hpp"
#include "platform/system.hpp"

namespace orchard::plugin {
namespace {

namespace fs = std::filesystem;

constexpr int max_vst3_channels = 64;
#if defined(__aarch64__)
constexpr const char* vst3_platform = "aarch64-linux";
#else
constexpr const char* vst3_platform = "x86_64-linux";
#endif

/// Plays the first periods, where a missing sample or table shows. Cabbage carries on when a note
/// fails, and its documents may count on that.
Result<void> play_first_periods(Engine& engine, bool notes_may_fail, std::vector<Error>& warnings) {
  for (Message& message : engine.pump()) {
    if (message.level == Level::warning) warnings.push_back(std::move(message.what));
  }
  const Info info = engine.info();
  const AudioBuffer output(info.output_channels, 4 * info.period_frames);
  engine.process({}, output.channels(), 4 * info.period_frames);
  for (Message& message : engine.pump()) {
    if (message.level != Level::error) continue;
    if (!notes_may_fail) return fail(std::move(message.what));
    warnings.push_back(std::move(message.what));
  }
  return {};
}

void set_paths_and_identifier(const ExportRequest& request, const Description& description,
                              Exported& exported) {
  const std::string& name = description.name;
  exported.path =
      request.folder / (name + (request.format == "ladspa" ? ".so" : "." + request.format));
  exported.binary = exported.path;
  if (request.format == "ladspa") exported.identifier = std::to_string(description.ladspa_id());
  if (request.format == "clap") exported.identifier = description.clap_id();
  if (request.format == "lv2") {
    exported.binary /= lv2_binary_name;
    exported.identifier = description.lv2_uri();
  }
  if (request.format == "vst3") {
    exported.binary /= fs::path("Contents") / vst3_platform / (name + ".so");
    for (const std::uint8_t byte : description.vst3_id())
      exported.identifier += fmt::format("{:02X}", byte);
  }
}

/// An export may replace only an earlier export, or empty folders.
Result<void> check_replaceable(const Exported& exported) {
  if (!is_there(exported.path)) return {};
  std::error_code ignored;
  fs::recursive_directory_iterator inside(exported.path, ignored);
  const auto is_folder = [](const fs::directory_entry& entry) { return entry.is_directory(); };
  if (!ignored && std::all_of(fs::begin(inside), fs::end(inside), is_folder)) return {};
  if (const auto old = PluginBundle::open(exported.binary); old && *old) return {};
  return fail("something that Orchard did not export has this name", exported.path.string(), 0,
              "move it away, or rename the input");
}

Result<void> write_plugin(const ExportRequest& request, const Description& description,
                          const Assets& assets, const Exported& exported) {
  auto generic = generic_binary(request.format);
  ORCHARD_TRY(generic);
  ORCHARD_TRY(check_replaceable(exported));
  std::error_code error;
  fs::create_directories(request.folder, error);
  if (error) return fail("cannot make the folder: " + error.message(), request.folder.string());

  const auto write_binary = [&](const fs::path& path) -> Result<void> {
    auto file = AtomicFile::create(path);
    ORCHARD_TRY(file);
    ORCHARD_TRY(PluginBundle::write(**file, *generic, description, assets));
    return (*file)->commit();
  };
  if (exported.binary == exported.path) return write_binary(exported.path);
  return write_folder(exported.path, [&](const fs::path& bundle) -> Result<void> {
    const fs::path binary = bundle / exported.binary.lexically_relative(exported.path);
    fs::create_directories(binary.parent_path(), error);
    if (error) return fail("cannot write it: " + error.message(), bundle.string());
    ORCHARD_TRY(write_binary(binary));
    if (request.format != "lv2") return {};
    ORCHARD_TRY(write_file(bundle / lv2_data_name, lv2_data(description)));
    return write_file(bundle / "manifest.ttl", lv2_manifest(description));
  });
}

}  // namespace

Result<fs::path> generic_binary(const std::string& format) {
  fs::path path = binary_folder().parent_path() / "lib/orchard" /
                  (format == "ladspa" ? "csladspa64.so" : format + ".so");
  if (is_there(path)) return path;
  return fail("this part of Orchard is missing", path.string(), 0, "build or install it again");
}

Result<Exported> export_plugin(const ExportRequest& request) {
  Exported exported;
  auto engine =
      Engine::create({.offline = true, .allow_system = request.allow_system, .fast = request.fast});
  ORCHARD_TRY(engine);
  ORCHARD_TRY((*engine)->load(request.input, request.values));
  auto panel = read_panel(request.input, request.allow_system);
  ORCHARD_TRY(panel);
  auto description = describe(**engine, request.input, *panel, request.values, exported.warnings);
  ORCHARD_TRY(description);
  ORCHARD_TRY(play_first_periods(**engine, panel->has_widgets, exported.warnings));
  description->allow_system = request.allow_system;
  description->fast = request.fast;

  const std::string input = request.input.string();
  if (description->outputs == 0) return fail("it has no output channels", input);
  if (request.format == "vst3" &&
      std::max(description->inputs, description->outputs) > max_vst3_channels) {
    return fail("a VST3 bus has at most 64 channels", input);
  }
  if (request.format == "ladspa" &&
      description->midi_inputs.size() + description->midi_outputs.size() > 0) {
    exported.warnings.push_back({"it uses MIDI, which LADSPA does not have", input});
  }
  auto assets =
      collect_assets(request.input, (*engine)->files(), request.extra_files, *description);
  ORCHARD_TRY(assets);
  for (const auto& [name, asset] : *assets) exported.carried.push_back(asset.source);
  set_paths_and_identifier(request, *description, exported);
  ORCHARD_TRY(write_plugin(request, *description, *assets, exported));
  return exported;
}

}  // namespace orchard::plugin
