#include "plugin/shared.hpp"

#include <dlfcn.h>

#include "plugin/runtime/bundle.hpp"

namespace orchard::plugin {
namespace {

std::unique_ptr<Product> open_own() {
  static const char marker = 0;
  Dl_info info{};
  if (dladdr(&marker, &info) == 0 || info.dli_fname == nullptr) return nullptr;
  auto product = Product::open(info.dli_fname);
  if (!product) complain(product.error());
  return product ? std::move(*product) : nullptr;
}

}  // namespace

Product* own_product() noexcept {
  static const std::unique_ptr<Product> product = guarded(open_own);
  return product.get();
}

const Description& own_description() noexcept { return own_product()->description(); }

}  // namespace orchard::plugin
