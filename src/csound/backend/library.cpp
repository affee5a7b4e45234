#include "csound/backend/library.hpp"

#include <fmt/core.h>

#include "core/errors.hpp"
#include "files/paths.hpp"
#include "platform/system.hpp"

namespace orchard::csound {
namespace {

#if defined(_WIN32)
constexpr const char* library_name = "csound64.dll";
#elif defined(__APPLE__)
constexpr const char* library_name = "CsoundLib64.framework/CsoundLib64";
#else
constexpr const char* library_name = "libcsound64.so.6.0";
#endif

tl::unexpected<Error> unusable(const std::string& cause) {
  return fail("cannot load the Csound library: " + cause, {}, 0,
              "install Csound 6.18 (on Debian and Ubuntu: sudo apt install libcsound64-6.0), or "
              "set ORCHARD_CSOUND_LIBRARY to the library's path");
}

/// Where `orchard export --bundle-csound` puts it.
std::filesystem::path bundled_folder() { return binary_folder() / "orchard-runtime"; }

Result<void*> open_csound() {
  if (const auto named = environment_variable("ORCHARD_CSOUND_LIBRARY")) {
    return open_library(*named);
  }
  for (const auto& folder : {binary_folder(), bundled_folder()}) {
    if (is_there(folder / library_name)) return open_library((folder / library_name).string());
  }
  return open_library(library_name);
}

Result<Library> load() {
  const auto handle = open_csound();
  if (!handle) return unusable(handle.error().cause);

  std::string missing;
  const auto bind = [&]<typename Function>(Function& function, const char* name) {
    function = reinterpret_cast<Function>(find_symbol(*handle, name));
    if (function == nullptr && missing.empty()) missing = name;
  };
  Library api{};
  decltype(&csoundGetVersion) get_version = nullptr;
  decltype(&csoundGetSizeOfMYFLT) get_sample_size = nullptr;
  decltype(&csoundInitialize) initialize = nullptr;
  decltype(&csoundSetOpcodedir) set_opcode_folder = nullptr;
  bind(set_opcode_folder, "csoundSetOpcodedir");
  bind(get_version, "csoundGetVersion");
  bind(get_sample_size, "csoundGetSizeOfMYFLT");
  bind(initialize, "csoundInitialize");
  bind(api.create, "csoundCreate");
  bind(api.destroy, "csoundDestroy");
  bind(api.get_host_data, "csoundGetHostData");
  bind(api.set_option, "csoundSetOption");
  bind(api.load_plugins, "csoundLoadPlugins");
  bind(api.set_message_callback, "csoundSetMessageCallback");
  bind(api.set_host_audio, "csoundSetHostImplementedAudioIO");
  bind(api.set_host_midi, "csoundSetHostImplementedMIDIIO");
  bind(api.compile_orchestra, "csoundCompileOrc");
  bind(api.parse_orchestra, "csoundParseOrc");
  bind(api.compile_tree, "csoundCompileTree");
  bind(api.queue_tree, "csoundCompileTreeAsync");
  bind(api.free_tree, "csoundDeleteTree");
  bind(api.read_score, "csoundReadScore");
  bind(api.start, "csoundStart");
  bind(api.get_input, "csoundGetSpin");
  bind(api.get_output, "csoundGetSpout");
  bind(api.list_channels, "csoundListChannels");
  bind(api.free_channels, "csoundDeleteChannelList");
  bind(api.list_opcodes, "csoundNewOpcodeList");
  bind(api.free_opcodes, "csoundDisposeOpcodeList");
  const std::array type_names{"CS_VAR_TYPE_I", "CS_VAR_TYPE_K", "CS_VAR_TYPE_A",
                              "CS_VAR_TYPE_S", "CS_VAR_TYPE_F", "CS_VAR_TYPE_ARRAY"};
  for (std::size_t i = 0; i < type_names.size(); ++i) bind(api.types[i], type_names[i]);

  // The plugin table's layout changes from one version to the next.
  api.version = get_version != nullptr ? get_version() : 0;
  if (get_version != nullptr && api.version / 10 != 618) {
    return unusable(fmt::format("it is version {}.{:02}, not 6.18", api.version / 1000,
                                api.version / 10 % 100));
  }
  if (!missing.empty()) return unusable("it has no function " + missing);
  if (get_sample_size() != sizeof(double)) return unusable("it is not the double-precision build");
  const int status = initialize(CSOUNDINIT_NO_SIGNAL_HANDLER | CSOUNDINIT_NO_ATEXIT);
  if (status < 0) return unusable("it failed to initialise");
  // This folder is a setting of the whole process, so only the first user of Csound sets it.
  if (const auto opcodes = bundled_folder() / "opcodes"; status == 0 && is_there(opcodes)) {
    set_opcode_folder(opcodes.string().c_str());
  }
  return api;
}

}  // namespace

const Result<Library>& library() {
  static const Result<Library> loaded = load();
  return loaded;
}

}  // namespace orchard::csound
