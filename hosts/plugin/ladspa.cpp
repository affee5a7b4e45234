// An exported LADSPA plugin or, if the binary carries no document, a stand-in for csLADSPA.
#include <ladspa.h>

#include <cmath>
#include <deque>
#include <set>

#include "core/strings.hpp"
#include "export/describe.hpp"
#include "files/paths.hpp"
#include "platform/system.hpp"
#include "plugin/port_plugin.hpp"
#include "plugin/runtime/bundle.hpp"
#include "plugin/shared.hpp"

namespace orchard::plugin {
namespace {

namespace fs = std::filesystem;

/// LADSPA can name only nine defaults. This finds the one nearest on the slider.
int nearest_default(const Parameter& parameter, bool is_logarithmic) {
  const double min = parameter.min();
  const double max = parameter.max();
  const auto at = [&](double share) {
    return is_logarithmic ? std::pow(min, 1 - share) * std::pow(max, share)
                          : std::lerp(min, max, share);
  };
  const std::array<std::pair<int, double>, 9> defaults{{{LADSPA_HINT_DEFAULT_MINIMUM, min},
                                                        {LADSPA_HINT_DEFAULT_MAXIMUM, max},
                                                        {LADSPA_HINT_DEFAULT_0, 0},
                                                        {LADSPA_HINT_DEFAULT_1, 1},
                                                        {LADSPA_HINT_DEFAULT_100, 100},
                                                        {LADSPA_HINT_DEFAULT_440, 440},
                                                        {LADSPA_HINT_DEFAULT_MIDDLE, at(0.5)},
                                                        {LADSPA_HINT_DEFAULT_LOW, at(0.25)},
                                                        {LADSPA_HINT_DEFAULT_HIGH, at(0.75)}}};
  const double wanted = parameter.to_normalised(parameter.port.default_value);
  return std::ranges::min(defaults, {},
                          [&](const auto& one) {
                            return std::abs(parameter.to_normalised(one.second) - wanted);
                          })
      .first;
}

LADSPA_PortRangeHint hint_for(const Parameter& parameter) {
  int flags = LADSPA_HINT_BOUNDED_BELOW + LADSPA_HINT_BOUNDED_ABOVE;
  // csLADSPA makes a port with `&log` logarithmic whatever its range, and so does this.
  const bool is_logarithmic =
      parameter.port.curve == Curve::exponential || (parameter.leans_low() && parameter.min() > 0);
  if (is_logarithmic) flags += LADSPA_HINT_LOGARITHMIC;
  if (parameter.is_whole()) flags += LADSPA_HINT_INTEGER;
  // Even an output needs a default, or sox asks for its value.
  flags += nearest_default(parameter, is_logarithmic);
  if (parameter.is_switch()) {
    flags = LADSPA_HINT_TOGGLED +
            (parameter.port.default_value == 0 ? LADSPA_HINT_DEFAULT_0 : LADSPA_HINT_DEFAULT_1);
  }
  return {flags, static_cast<float>(parameter.min()), static_cast<float>(parameter.max())};
}

PortPlugin& plugin_of(LADSPA_Handle handle) noexcept { return *static_cast<PortPlugin*>(handle); }

LADSPA_Handle instantiate(const LADSPA_Descriptor* descriptor, unsigned long rate) {
  return guarded([&]() -> LADSPA_Handle {
    auto plugin = std::make_unique<PortPlugin>(
        *static_cast<PluginBundle*>(descriptor->ImplementationData), static_cast<double>(rate));
    return plugin->core.is_active() ? plugin.release() : nullptr;
  });
}

/// One plugin that the library offers: its descriptor, and all that the descriptor points to.
class LadspaEntry : Pinned {
 public:
  LadspaEntry(PluginBundle& bundle, std::string label, const std::string& audio_prefix)
      : label_(std::move(label)) {
    const Description& description = bundle.description();
    for (int i = 0; i < description.inputs; ++i) {
      add(audio_prefix + "in" + std::to_string(i), LADSPA_PORT_AUDIO + LADSPA_PORT_INPUT, {});
    }
    for (int i = 0; i < description.outputs; ++i) {
      add(audio_prefix + "out" + std::to_string(i), LADSPA_PORT_AUDIO + LADSPA_PORT_OUTPUT, {});
    }
    for (const Parameter& parameter : description.parameters) {
      add(parameter.title(),
          LADSPA_PORT_CONTROL + (parameter.is_meter() ? LADSPA_PORT_OUTPUT : LADSPA_PORT_INPUT),
          hint_for(parameter));
    }
    add("latency", LADSPA_PORT_CONTROL + LADSPA_PORT_OUTPUT, {LADSPA_HINT_DEFAULT_0, 0, 0});
    descriptor = {
        .UniqueID = description.ladspa_id(),
        .Label = label_.c_str(),
        .Properties = LADSPA_PROPERTY_HARD_RT_CAPABLE,
        .Name = description.title.c_str(),
        .Maker = description.maker.c_str(),
        .Copyright = description.copyright.c_str(),
        .PortCount = kinds_.size(),
        .PortDescriptors = kinds_.data(),
        .PortNames = name_pointers_.data(),
        .PortRangeHints = hints_.data(),
        .ImplementationData = &bundle,
        .instantiate = instantiate,
        .connect_port = [](LADSPA_Handle handle, unsigned long port,
                           LADSPA_Data* memory) { plugin_of(handle).connect(port, memory); },
        .activate = [](LADSPA_Handle handle) { plugin_of(handle).activate(); },
        .run = [](LADSPA_Handle handle, unsigned long frames) { plugin_of(handle).run(frames); },
        .run_adding = nullptr,
        .set_run_adding_gain = nullptr,
        .deactivate = nullptr,
        .cleanup = [](LADSPA_Handle handle) { delete static_cast<PortPlugin*>(handle); }};
  }

  LADSPA_Descriptor descriptor{};

 private:
  void add(const std::string& name, int kind, LADSPA_PortRangeHint hint) {
    name_pointers_.push_back(names_.emplace_back(name).c_str());
    kinds_.push_back(kind);
    hints_.push_back(hint);
  }

  std::string label_;
  std::deque<std::string> names_;
  std::vector<const char*> name_pointers_;
  std::vector<LADSPA_PortDescriptor> kinds_;
  std::vector<LADSPA_PortRangeHint> hints_;
};

/// Lists each .csd file in the LADSPA folders once, spelled as csLADSPA spells it in a plugin's
/// label.
std::vector<std::string> find_documents() {
  const std::string folders = environment_variable("LADSPA_PATH")
                                  .value_or(environment_variable("HOME").value_or("") +
                                            "/.ladspa:/usr/local/lib/ladspa:/usr/lib/ladspa");
  std::vector<std::string> paths;
  std::set<fs::path> seen;
  for (const std::string_view folder : split(folders, ':')) {
    const auto first = std::ssize(paths);
    std::error_code error;
    for (fs::directory_iterator file(folder, error); !error && file != fs::directory_iterator();
         file.increment(error)) {
      std::error_code ignored;
      if (has_extension(file->path(), ".csd") && file->is_regular_file(ignored) &&
          seen.insert(fs::canonical(file->path(), ignored)).second) {
        paths.push_back(std::string(folder) + '/' + file->path().filename().string());
      }
    }
    std::sort(paths.begin() + first, paths.end());
  }
  return paths;
}

/// All that the library offers: its own bundle if it has one, or else each csLADSPA document found.
struct LadspaLibrary {
  LadspaLibrary() {
    if (PluginBundle* own = own_bundle()) {
      entries.emplace_back(*own, own->description().name, "");
      return;
    }
    for (const std::string& path : find_documents()) {
      auto description = describe_tagged(path);
      if (!description) print_error(description.error());
      if (!description || !*description) continue;
      entries.emplace_back(bundles.emplace_back(std::move(**description)), path, "csladspa-audio-");
    }
  }

  std::deque<PluginBundle> bundles;
  std::deque<LadspaEntry> entries;
};

}  // namespace
}  // namespace orchard::plugin

[[gnu::visibility("default")]] const LADSPA_Descriptor* ladspa_descriptor(unsigned long Index) {
  using namespace orchard::plugin;
  return guarded([&]() -> const LADSPA_Descriptor* {
    static const LadspaLibrary library;
    return Index < library.entries.size() ? &library.entries[Index].descriptor : nullptr;
  });
}
