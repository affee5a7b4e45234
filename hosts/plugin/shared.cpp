#include "plugin/shared.hpp"

#include <dlfcn.h>

#include "plugin/runtime/bundle.hpp"

namespace orchard::plugin {
namespace {

std::unique_ptr<PluginBundle> open_own() {
  static const char marker = 0;
  Dl_info info{};
  if (dladdr(&marker, &info) == 0 || info.dli_fname == nullptr) return nullptr;
  auto bundle = PluginBundle::open(info.dli_fname);
  if (!bundle) print_error(bundle.error());
  return bundle ? std::move(*bundle) : nullptr;
}

}  // namespace

PluginBundle* own_bundle() noexcept {
  static const std::unique_ptr<PluginBundle> bundle = guarded(open_own);
  return bundle.get();
}

const Description& own_description() noexcept { return own_bundle()->description(); }

}  // namespace orchard::plugin
