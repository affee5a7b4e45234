#include "files/private_folder.hpp"

#include <cerrno>
#include <cstdlib>

#include "core/errors.hpp"

namespace orchard {

Result<std::unique_ptr<PrivateFolder>> PrivateFolder::create() {
  std::error_code error;
  const auto parent = std::filesystem::temp_directory_path(error);
  if (error) return fail("there is no temporary folder: " + error.message());
  std::string name = (parent / "orchard-XXXXXX").string();
  if (mkdtemp(name.data()) == nullptr) {
    return fail("cannot make a temporary folder: " + system_cause(errno), parent.string());
  }
  return std::unique_ptr<PrivateFolder>(new PrivateFolder(name));
}

PrivateFolder::~PrivateFolder() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

}  // namespace orchard
