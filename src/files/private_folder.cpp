#include "files/private_folder.hpp"

#include <cerrno>
#include <cstdlib>
#include <random>

#include "core/errors.hpp"
#include "files/leftovers.hpp"

namespace orchard {

Result<std::unique_ptr<PrivateFolder>> PrivateFolder::create() {
  std::error_code error;
  const auto parent = std::filesystem::temp_directory_path(error);
  if (error) return fail("there is no temporary folder: " + error.message());
  remove_leftovers(parent, "orchard");
#ifdef _WIN32
  // On Windows, the temporary folder is already private to the user.
  const auto name = parent / (own_prefix("orchard") + std::to_string(std::random_device()()));
  const bool is_made = std::filesystem::create_directory(name, error);
#else
  std::string name = (parent / (own_prefix("orchard") + "XXXXXX")).string();
  const bool is_made = mkdtemp(name.data()) != nullptr;
#endif
  if (!is_made)
    return fail("cannot make a temporary folder: " + system_cause(errno), parent.string());
  return std::unique_ptr<PrivateFolder>(new PrivateFolder(name));
}

PrivateFolder::~PrivateFolder() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

}  // namespace orchard
