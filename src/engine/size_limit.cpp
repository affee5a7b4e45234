#include "engine/size_limit.hpp"

#include <fmt/core.h>

#include "core/errors.hpp"
#include "core/limits.hpp"

namespace orchard {
namespace {

namespace fs = std::filesystem;

struct Tally {
  std::size_t nodes = 0;
  std::size_t wires = 0;
  std::size_t documents = 0;
  std::size_t bytes = 0;

  void add(const Tally& other, std::size_t times) {
    nodes += other.nodes * times;
    wires += other.wires * times;
    documents += other.documents * times;
    bytes += other.bytes * times;
  }

  /// Names the first limit that the tally exceeds. Empty if it exceeds none.
  [[nodiscard]] std::string excess() const {
    if (nodes > max_nodes) return fmt::format("{} nodes", max_nodes);
    if (wires > max_wires) return fmt::format("{} wires", max_wires);
    if (documents > max_documents) return fmt::format("{} Csound documents", max_documents);
    if (bytes > max_inner_patch_bytes) return in_mebibytes(max_inner_patch_bytes) + " of patches";
    return {};
  }
};

class SizeCounter {
 public:
  SizeCounter(const Assembly* known, const Registry& registry, FileCache& file_cache)
      : registry_(registry), file_cache_(file_cache) {
    if (known == nullptr) return;
    for (const auto& [path, entry] : known->nodes) {
      if (const auto& inner = entry.built->inner) known_.emplace(inner->name, &*inner);
    }
  }

  /// Counting stops once a limit is exceeded, so the counts cannot overflow.
  // NOLINTNEXTLINE(misc-no-recursion): to a depth of max_patch_depth
  Tally count(const Patch& patch, std::size_t depth) {
    Tally tally{patch.nodes().size(), patch.connections().size()};
    for (const auto& node : patch.nodes()) {
      if (!tally.excess().empty()) break;
      const auto count_copies = registry_.type(node->type).count_copies;
      tally.add(count(*node, patch, depth), count_copies != nullptr ? count_copies(*node) : 1);
    }
    return tally;
  }

  /// What one copy of the node's sound comes to.
  // NOLINTNEXTLINE(misc-no-recursion)
  Tally count(const NodeSpec& node, const Patch& patch, std::size_t depth) {
    const auto sound = registry_.sound_of(node, patch);
    if (!sound) return {};
    sounds.push_back(*sound);
    return sound->is_patch ? count_inner(sound->file, depth) : Tally{.documents = 1};
  }

  std::vector<Registry::Sound> sounds;

 private:
  // NOLINTNEXTLINE(misc-no-recursion)
  Tally count_inner(const fs::path& path, std::size_t depth) {
    if (depth >= max_patch_depth) return {};
    // Tallies go by canonical folder, since many paths lead to one file. A patch that includes
    // itself finds the empty tally put here, which ends the recursion.
    std::error_code ignored;
    const auto folder = fs::weakly_canonical(path.parent_path() / ".", ignored);
    const auto [entry, is_new] = tallies_.try_emplace(folder / path.filename());
    if (!is_new) return entry->second;

    const auto found = known_.find(path.string());
    if (found == known_.end() && !file_cache_.patch(path).content) return {};
    const PatchFile& file =
        found == known_.end() ? *file_cache_.patch(path).content : *found->second;
    entry->second = count(file.patch, depth + 1);
    entry->second.add({.nodes = 2, .bytes = file.text.size()}, 1);  // its edges are nodes too
    return entry->second;
  }

  const Registry& registry_;
  FileCache& file_cache_;
  std::map<std::string, const PatchFile*> known_;
  std::map<fs::path, Tally> tallies_;
};

}  // namespace

Result<void> check_size(const PatchFile& top, const Assembly* known, const Registry& registry,
                        FileCache& file_cache) {
  const std::string excess = SizeCounter(known, registry, file_cache).count(top.patch, 0).excess();
  if (excess.empty()) return {};
  return fail("it comes to more than " + excess, top.name, 0,
              "each copy of an inner patch and each voice of a pool counts");
}

std::vector<Registry::Sound> sounds_in(const std::vector<NodeSpec>& nodes, const Patch& patch,
                                       const Registry& registry, FileCache& file_cache) {
  SizeCounter counter(nullptr, registry, file_cache);
  for (const NodeSpec& node : nodes) counter.count(node, patch, 0);
  return std::move(counter.sounds);
}

}  // namespace orchard
