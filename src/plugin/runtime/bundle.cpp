#include "plugin/runtime/bundle.hpp"

#include <fmt/core.h>

#include <cerrno>
#include <charconv>

#include "core/errors.hpp"

namespace orchard::plugin {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view mark = "Orchard plugin\n";
constexpr std::size_t size_digits = 16;
constexpr std::size_t trailer_bytes = size_digits + mark.size();

std::string read_at(std::ifstream& file, std::uint64_t place, std::size_t size) {
  std::string bytes(size, '\0');
  file.clear();
  file.seekg(static_cast<std::streamoff>(place));
  file.read(bytes.data(), static_cast<std::streamsize>(size));
  bytes.resize(static_cast<std::size_t>(file.gcount()));
  return bytes;
}

/// Hands `size` bytes from `place` to `take`, a piece at a time, since samples may be large.
template <typename Take>
Result<void> stream(std::ifstream& file, std::uint64_t place, std::uint64_t size, Take take) {
  for (const std::uint64_t end = place + size; place < end;) {
    const std::string piece = read_at(file, place, std::min<std::uint64_t>(end - place, 1U << 20U));
    if (piece.empty()) return fail("cannot read it: it is cut short");
    ORCHARD_TRY(take(piece));
    place += piece.size();
  }
  return {};
}

Result<std::uint64_t> append(AtomicFile& to, const Asset& asset) {
  if (asset.text) return to.write(*asset.text).map([&] { return asset.text->size(); });
  std::ifstream file(asset.source, std::ios::binary | std::ios::ate);
  if (!file) return fail("cannot read it: " + system_cause(errno), asset.source.string());
  const auto size = static_cast<std::uint64_t>(file.tellg());
  auto copied = stream(file, 0, size, [&](std::string_view piece) { return to.write(piece); });
  if (!copied && copied.error().file.empty()) copied.error().file = asset.source.string();
  ORCHARD_TRY(copied);
  return size;
}

}  // namespace

Result<void> PluginBundle::write(AtomicFile& to, const fs::path& generic_binary,
                                 const Description& description, const Assets& assets) {
  ORCHARD_TRY(append(to, {generic_binary}));
  Manifest manifest{description, {}};
  for (const auto& [name, asset] : assets) {
    auto size = append(to, asset);
    ORCHARD_TRY(size);
    manifest.files.emplace_back(name, *size);
  }
  const std::string text = format_manifest(manifest);
  return to.write(fmt::format("{}{:0{}}{}", text, text.size(), size_digits, mark));
}

Result<std::unique_ptr<PluginBundle>> PluginBundle::open(const fs::path& binary) {
  auto bundle = std::make_unique<PluginBundle>(Description());
  std::ifstream& file = bundle->binary_;
  file.open(binary, std::ios::binary | std::ios::ate);
  if (!file) return fail("cannot read it: " + system_cause(errno), binary.string());
  const auto end = static_cast<std::uint64_t>(file.tellg());
  const std::string trailer =
      read_at(file, end - std::min<std::uint64_t>(end, trailer_bytes), trailer_bytes);
  if (trailer.size() != trailer_bytes || !trailer.ends_with(mark)) return nullptr;

  std::uint64_t size = 0;
  std::from_chars(trailer.data(), trailer.data() + size_digits, size);
  size = std::min(size, end - trailer_bytes);
  bundle->files_end_ = end - trailer_bytes - size;
  auto manifest = parse_manifest(read_at(file, bundle->files_end_, size));
  if (!manifest) return fail(manifest.error().cause, binary.string());
  bundle->manifest_ = std::move(*manifest);
  return bundle;
}

Result<fs::path> PluginBundle::folder() {
  const std::scoped_lock lock(mutex_);
  if (unpacked_ || manifest_.files.empty()) return unpacked_ ? unpacked_->path() : fs::path();
  auto folder = PrivateFolder::create();
  ORCHARD_TRY(folder);
  std::uint64_t place = files_end_;
  for (const auto& [name, size] : manifest_.files) place -= size;
  for (const auto& [name, size] : manifest_.files) {
    const fs::path path = (*folder)->path() / name;
    std::error_code ignored;
    fs::create_directories(path.parent_path(), ignored);
    // A scratch copy needs none of AtomicFile's waiting for the disk.
    std::ofstream copy(path, std::ios::binary);
    ORCHARD_TRY(stream(binary_, place, size, [&](std::string_view piece) -> Result<void> {
      copy << piece;
      return {};
    }));
    if (!copy.flush()) return fail("cannot write it: " + system_cause(errno), path.string());
    place += size;
  }
  unpacked_ = std::move(*folder);
  return unpacked_->path();
}

}  // namespace orchard::plugin
