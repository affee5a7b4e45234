#pragma once

#include <filesystem>
#include <map>
#include <memory>

namespace orchard::csound {

struct Document;

/// Documents that have been read, by path.
using Shelf = std::map<std::filesystem::path, std::shared_ptr<const Document>>;

}  // namespace orchard::csound
