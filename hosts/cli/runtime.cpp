// The dynamic linker has already found every library, so it is asked where they are.
#include "cli/runtime.hpp"

#include <dlfcn.h>
#include <link.h>

#include <map>

#include "core/errors.hpp"
#include "core/strings.hpp"
#include "export/export.hpp"
#include "files/atomic_file.hpp"
#include "files/text.hpp"
#include "platform/system.hpp"

namespace orchard::cli {
namespace {

namespace fs = std::filesystem;

/// Each library's file, under the name that the dynamic linker looks for.
using Libraries = std::map<fs::path, fs::path>;

const link_map* find_loaded(const std::string& name) {
  link_map* map = nullptr;
  if (void* handle = dlopen(name.c_str(), RTLD_LAZY | RTLD_NOLOAD))
    dlinfo(handle, RTLD_DI_LINKMAP, static_cast<void*>(&map));
  return map;
}

std::vector<std::string> dependencies_of(const link_map& library) {
  const char* strings = nullptr;
  std::vector<std::size_t> offsets;
  for (const auto* entry = library.l_ld; entry->d_tag != DT_NULL; ++entry) {
    // NOLINTNEXTLINE(performance-no-int-to-ptr): the linker has put the address there
    if (entry->d_tag == DT_STRTAB) strings = reinterpret_cast<const char*>(entry->d_un.d_ptr);
    if (entry->d_tag == DT_NEEDED) offsets.push_back(entry->d_un.d_val);
  }
  std::vector<std::string> names;
  for (const std::size_t offset : offsets) {
    if (strings == nullptr) break;
    const std::string_view name = strings + offset;
    if (!starts_with_any(name, {"libc.", "libm.", "libmvec.", "libdl.", "libpthread.", "librt.",
                                "ld-", "libstdc++.", "libgcc_s."})) {
      names.emplace_back(name);
    }
  }
  return names;
}

Result<void> add_with_dependencies(std::vector<std::string> names, Libraries& libraries) {
  while (!names.empty()) {
    const std::string name = names.back();
    names.pop_back();
    const link_map* library = find_loaded(name);
    if (library == nullptr) return fail("cannot find the library " + name);
    if (!libraries.emplace(name, library->l_name).second) continue;
    std::ranges::move(dependencies_of(*library), std::back_inserter(names));
  }
  return {};
}

/// Adds the opcode libraries whose dependencies are all in `libraries` already. The others serve
/// devices and networks, which a plugin does not use.
void add_opcode_libraries(const fs::path& csound, Libraries& libraries) {
  const fs::path folder = environment_variable("OPCODE6DIR64")
                              .value_or((csound.parent_path() / "csound/plugins64-6.0").string());
  const auto is_carried = [&](const std::string& name) { return libraries.contains(name); };
  std::error_code error;
  for (fs::directory_iterator file(folder, error); !error && file != fs::directory_iterator();
       file.increment(error)) {
    const bool loads = file->path().extension() == ".so" && open_library(file->path().string());
    const link_map* library = loads ? find_loaded(file->path().string()) : nullptr;
    if (library != nullptr && std::ranges::all_of(dependencies_of(*library), is_carried)) {
      libraries.emplace("opcodes" / file->path().filename(), file->path());
    }
  }
}

}  // namespace

Result<void> bundle_runtime(const std::string& format, const fs::path& folder) {
  auto generic = plugin::generic_binary(format);
  ORCHARD_TRY(generic);
  ORCHARD_TRY(open_library(generic->string()));
  const std::string csound = "libcsound64.so.6.0";
  std::vector<std::string> names = dependencies_of(*find_loaded(generic->string()));
  names.push_back(csound);
  Libraries libraries;
  ORCHARD_TRY(add_with_dependencies(names, libraries));
  add_opcode_libraries(libraries.at(csound), libraries);

  // The folder is written whole or not at all, since a partial set of libraries would not load.
  const fs::path runtime = folder / "orchard-runtime";
  return write_folder(runtime, [&](const fs::path& draft) -> Result<void> {
    for (const auto& [name, source] : libraries) {
      auto bytes = read_bytes(source);
      ORCHARD_TRY(bytes);
      if (read_bytes(runtime / name).value_or("") == *bytes) continue;
      std::error_code ignored;
      fs::create_directories((draft / name).parent_path(), ignored);
      ORCHARD_TRY(write_file(draft / name, *bytes));
    }
    return {};
  });
}

}  // namespace orchard::cli
