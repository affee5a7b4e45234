// The node type of a pool of voices.
#include "core/errors.hpp"
#include "core/limits.hpp"
#include "engine/node_factory.hpp"
#include "engine/voices/voice_pool.hpp"

namespace orchard {
namespace {

Result<void> build_pool(NodeBuilder& builder) {
  Registry registry = builder.registry();
  if (!registry.has_voices) return fail("a voice cannot hold voices of its own");
  auto file = builder.file();
  auto limit = builder.integer("limit", default_voices, 1, max_voices);
  auto ready = builder.integer("ready", limit.value_or(1), 1, max_voices);
  ORCHARD_TRY(file);
  ORCHARD_TRY(limit);
  ORCHARD_TRY(ready);
  Settings settings = builder.format.settings;
  settings.fast = builder.request.key.fast;
  registry.file_cache = std::make_shared<FileCache>(builder.request.file_cache);
  std::vector<std::filesystem::path> files;
  auto spares = SpareVoices::create(*file, settings, registry, *ready, files);
  builder.built.files.clear();
  for (const auto& path : files) builder.built.files.push_back(registry.file_cache->stamp(path));
  ORCHARD_TRY(spares);
  builder.add(std::make_unique<VoicePool>(std::move(*spares), *limit, builder.format));
  return {};
}

/// An option that `build_pool` will refuse counts as 1 here.
std::size_t count_voices(const NodeSpec& pool) {
  const auto count = [&](const char* name, std::size_t fallback) -> std::size_t {
    if (!pool.options.contains(name)) return fallback;
    const Json& given = pool.options[name];
    return given.is_within(1, max_voices) ? static_cast<std::size_t>(given.number()) : 1;
  };
  return std::max(count("limit", default_voices), count("ready", 1));
}

}  // namespace

const NodeType& types::voices() {
  static const NodeType type{.description = {"voices",
                                             "Plays many copies of one sound at once.",
                                             FileKind::document_or_patch,
                                             {"ready"}},
                             .build = build_pool,
                             .runs_csound = true,
                             .count_copies = count_voices};
  return type;
}

}  // namespace orchard
