#include "engine/census.hpp"

#include <fmt/core.h>

#include "core/errors.hpp"
#include "core/limits.hpp"
#include "core/strings.hpp"
#include "engine/performer_parts.hpp"
#include "files/paths.hpp"
#include "patch/patch_file.hpp"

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

  /// Empty within the limits.
  [[nodiscard]] std::string excess() const {
    if (nodes > max_nodes) return fmt::format("{} nodes", max_nodes);
    if (wires > max_wires) return fmt::format("{} wires", max_wires);
    if (documents > max_documents) return fmt::format("{} Csound documents", max_documents);
    if (bytes > max_inner_patch_bytes) return in_mebibytes(max_inner_patch_bytes) + " of patches";
    return {};
  }
};

/// A count that the pool will refuse by itself counts as 1.
std::size_t voices_in(const NodeSpec& pool) {
  const auto option = [&](const char* name, double fallback) {
    const auto found = pool.extras.find(name);
    const double count =
        found != pool.extras.end() ? parse_number(found->second).value_or(1) : fallback;
    return count >= 1 && count <= 1024 ? static_cast<std::size_t>(count) : 1;
  };
  return std::max(option("limit", 16), option("ready", 1));
}

class Census {
 public:
  Census(const Assembly* known, const Registry& registry) : registry_(registry) {
    if (known == nullptr) return;
    for (const auto& [path, member] : known->members) {
      if (const auto& inner = member.part->inner) known_.emplace(inner->name, &*inner);
    }
  }

  /// It stops once past a limit, so the counts cannot overflow.
  // NOLINTNEXTLINE(misc-no-recursion): to a depth of max_patch_depth
  Tally count(const Patch& patch, std::size_t depth) {
    Tally tally{patch.nodes().size(), patch.connections().size()};
    for (const auto& node : patch.nodes()) {
      if (!tally.excess().empty()) break;
      const std::string type(trim(node->type));
      if (type == "csd") {
        ++tally.documents;
      } else if (type == "patch" || type == "voices") {
        const fs::path path = file_of(*node, patch);
        tally.add(type == "patch" ? count_inner(path, depth) : count_sound(path, depth),
                  type == "patch" ? 1 : voices_in(*node));
      } else if (!is_one_of(type, {"opcode", "feedback"}) && !is_performer(type) &&
                 registry_.device(type) == nullptr) {
        if (const auto path = registry_.library_file(type)) tally.add(count_sound(*path, depth), 1);
      }
    }
    return tally;
  }

 private:
  // NOLINTNEXTLINE(misc-no-recursion)
  Tally count_sound(const fs::path& path, std::size_t depth) {
    return is_patch(path) ? count_inner(path, depth) : Tally{.documents = 1};
  }

  // NOLINTNEXTLINE(misc-no-recursion)
  Tally count_inner(const fs::path& path, std::size_t depth) {
    if (depth >= max_patch_depth) return {};
    // One file can be spelt in endless ways. One that holds itself finds the zeros put here.
    std::error_code ignored;
    const auto folder = fs::weakly_canonical(path.parent_path() / ".", ignored);
    const auto [entry, is_new] = tallies_.try_emplace(folder / path.filename());
    if (!is_new) return entry->second;

    const auto found = known_.find(path.string());
    const auto read = found == known_.end() ? read_patch_file(path) : PatchFile();
    if (!read) return {};
    const PatchFile& file = found == known_.end() ? *read : *found->second;
    entry->second = count(file.patch, depth + 1);
    entry->second.add({.nodes = 2, .bytes = file.text.size()}, 1);  // its edges are nodes too
    return entry->second;
  }

  const Registry& registry_;
  std::map<std::string, const PatchFile*> known_;
  std::map<fs::path, Tally> tallies_;
};

}  // namespace

Result<void> check_size(const PatchFile& top, const Assembly* known, const Registry& registry) {
  const std::string excess = Census(known, registry).count(top.patch, 0).excess();
  if (excess.empty()) return {};
  return fail("it comes to more than " + excess, top.name, 0,
              "each copy of an inner patch and each voice of a pool counts");
}

}  // namespace orchard
