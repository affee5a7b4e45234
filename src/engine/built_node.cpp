#include "engine/built_node.hpp"

#include <algorithm>

namespace orchard {

bool BuiltNode::is_current(const NodeKey& wanted, const Json& wanted_options,
                           bool checks_files) const {
  const auto is_same = [&](const Option& option) {
    return wanted_options.contains(option.name) == option.is_given &&
           wanted_options[option.name] == option.value;
  };
  const auto is_unchanged = [](const FileStamp& stamp) { return FileStamp(stamp.path) == stamp; };
  return key == wanted && std::ranges::all_of(options, is_same) &&
         (!checks_files || (!fault && std::ranges::all_of(files, is_unchanged)));
}

}  // namespace orchard
