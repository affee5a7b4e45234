#include "export/assets.hpp"

#include <set>

#include "core/errors.hpp"
#include "core/strings.hpp"
#include "engine/registry.hpp"
#include "export/describe.hpp"
#include "files/paths.hpp"
#include "files/text.hpp"
#include "language/document.hpp"
#include "language/syntax.hpp"
#include "platform/system.hpp"

namespace orchard::plugin {
namespace {

namespace fs = std::filesystem;

fs::path whole(const fs::path& path) {
  std::error_code ignored;
  return fs::absolute(path, ignored).lexically_normal();
}

bool is_document(const fs::path& path) {
  return is_one_of(to_lower(path.extension().string()), {".csd", ".orc", ".sco"});
}

template <typename Iterator>
std::vector<fs::path> files_in(const fs::path& folder) {
  std::vector<fs::path> files;
  std::error_code error;
  for (Iterator next(folder, error); !error && next != Iterator(); next.increment(error)) {
    if (is_file(next->path())) files.push_back(next->path());
  }
  return files;
}

/// The strings in Csound code or JSON, outside comments, as they are written.
std::set<std::string> strings_in(std::string_view code) {
  std::set<std::string> strings;
  while (!code.empty()) {
    // A {{ }} string may be score lines, with strings of their own.
    const std::size_t length = csound::quoted_length(code, true);
    if (length > 2 && code[0] == '"') strings.emplace(code.substr(1, length - 2));
    code.remove_prefix(std::max<std::size_t>(length, 1));
  }
  return strings;
}

/// Whether a name could have come from a format such as `take%d.wav`, by what stands around its
/// fields.
bool fits(std::string_view name, std::string_view format) {
  const std::size_t first = format.find('%');
  const std::size_t last = format.find_first_of("dsifg", format.rfind('%'));
  if (last == std::string_view::npos) return false;
  const std::string_view ending = format.substr(last + 1);
  return contains(ending, ".") && name.starts_with(format.substr(0, first)) &&
         name.ends_with(ending);
}

class Gatherer {
 public:
  /// `place` is where the file stands among the others, as an absolute path.
  void add(const fs::path& place, const fs::path& source) {
    placed_.emplace(whole(place), Asset{source});
  }

  /// A file, or all that is in a folder.
  void add_all(const fs::path& path) {
    if (is_file(path)) add(path, path);
    for (const fs::path& file : files_in<fs::recursive_directory_iterator>(path)) add(file, file);
  }

  Result<void> add_document(const fs::path& path, bool allow_system) {
    std::vector<fs::path> files;
    auto read = csound::read_document(path, allow_system, files);
    ORCHARD_TRY(read);
    const csound::Document& document = **read;
    const fs::path home = whole(path).parent_path();
    std::vector<fs::path> own{home};
    std::set<std::string> names = strings_in(document.orchestra.text());
    names.merge(strings_in(document.score.text()));
    for (const std::string& flag : document.options.flags) {
      const std::string_view value = std::string_view(flag).substr(flag.find('=') + 1);
      if (flag.starts_with("--env:")) {
        for (const std::string_view folder : split(value, ';')) own.emplace_back(folder);
      } else {
        names.emplace(value);
      }
    }
    for (const auto& [channel, text] : document.panel.texts)
      names.insert(std::get<std::string>(text));

    for (const fs::path& library : document.options.plugins) add_all(library);
    const std::string& code = document.orchestra.text();
    const bool lists_folders = contains(code, "directory") || contains(code, "ftsamplebank");
    for (const std::string& name : names) add_named(name, own, lists_folders);
    for (const fs::path& file : files_in<fs::directory_iterator>(home)) {
      if (is_one_of(file.stem().string(), {"soundin", "pvoc", "lp", "adsyn", "convolve"}) &&
          parse_number(file.extension().string())) {
        add(file, file);
      }
    }
    for (const fs::path& file : files) make_relative(file, home);
    return {};
  }

  /// `own` are the folders that will be searched inside the plugin too.
  void add_named(std::string name, const std::vector<fs::path>& own, bool lists_folders) {
    name = with_slashes(std::move(name));
    if (name.empty() || name.size() > 1024) return;
    if (fs::path(name).is_absolute() && is_file(name)) return add(name, name);
    // It may be meant to follow a folder, as in "%s/kick.wav" with CSD_PATH.
    if (name.starts_with("%s/")) name.erase(0, 2);
    name.erase(0, name.find_first_not_of('/'));
    const fs::path path = fs::path(name).lexically_normal();
    for (const fs::path& folder : own) {
      if (is_file(folder / path)) return add(folder / path, folder / path);
      const bool is_inside = !path.empty() && *path.begin() != ".." && *path.begin() != ".";
      if (is_inside && (lists_folders || name.ends_with('/'))) add_all(folder / path);
      if (!contains(path.filename().string(), "%")) continue;
      for (const fs::path& file : files_in<fs::directory_iterator>(folder / path.parent_path())) {
        if (fits(file.filename().string(), path.filename().string())) add(file, file);
      }
    }
    // Csound would find these here and now, but not later, so they go beside the document.
    for (const char* variable : {"PWD", "SSDIR", "SADIR", "SFDIR", "MFDIR"}) {
      const std::string folders = environment_variable(variable).value_or("");
      for (const std::string_view folder : split(folders, ':')) {
        if (!folder.empty() && path.has_extension() && is_file(folder / path))
          return add(own.front() / path, folder / path);
      }
    }
  }

  /// Rewrites the absolute paths in a text file, for those files that are carried.
  void make_relative(const fs::path& file, const fs::path& home) {
    const auto asset = placed_.find(whole(file));
    if (asset == placed_.end() || asset->second.text) return;
    std::string text = read_text(file).value_or("");
    for (const std::string& name : strings_in(text)) {
      if (!fs::path(name).is_absolute() || !placed_.contains(whole(name))) continue;
      const std::string from = '"' + name + '"';
      const std::string to = '"' + whole(name).lexically_relative(home).generic_string() + '"';
      for (auto at = text.find(from); at != std::string::npos;
           at = text.find(from, at + to.size())) {
        text.replace(at, from.size(), to);
      }
      asset->second.text = text;
    }
  }

  /// Cuts the paths down to what they do not all share.
  Assets finish(const fs::path& input, const std::set<fs::path>& libraries,
                Description& description) {
    fs::path root = whole(input).parent_path();
    for (const auto& [place, asset] : placed_) {
      while (root.has_relative_path() && *place.lexically_relative(root).begin() == "..")
        root = root.parent_path();
    }
    const auto inside = [&](const fs::path& path) {
      return whole(path).lexically_relative(root).generic_string();
    };
    Assets assets;
    for (auto& [place, asset] : placed_) assets.emplace(inside(place), std::move(asset));
    description.entry = inside(input);
    for (const fs::path& folder : libraries) description.libraries.push_back(inside(folder));
    return assets;
  }

 private:
  std::map<fs::path, Asset> placed_;
};

}  // namespace

Result<Assets> gather_assets(const fs::path& input, const std::vector<fs::path>& read,
                             const std::vector<fs::path>& extra, Description& description) {
  Gatherer gatherer;
  std::set<fs::path> files{input};
  std::ranges::copy_if(read, std::inserter(files, files.end()), is_file);
  for (const fs::path& file : files) gatherer.add(file, file);
  for (const fs::path& path : extra) {
    if (!is_there(path)) return fail("there is no such file or folder", path.string());
    gatherer.add_all(path);
  }

  const Registry registry({});
  std::set<fs::path> libraries;
  for (const fs::path& file : files) {
    if (file != input && registry.library_file(file.stem().string()) == file)
      libraries.insert(file.parent_path());
    // An include may have any name, and is then no document of its own.
    if (is_document(file) || (file == input && !is_patch(file))) {
      if (auto added = gatherer.add_document(file, description.allow_system);
          !added && file == input)
        return fail(added.error());
    }
    if (!is_patch(file)) continue;
    const fs::path home = whole(file).parent_path();
    for (const std::string& name : strings_in(read_text(file).value_or(""))) {
      if (contains(name, ".")) gatherer.add_named(name, {home}, false);
    }
    gatherer.make_relative(file, home);
  }

  const fs::path home = whole(input).parent_path();
  for (auto& [address, value] : description.values) {
    auto* name = std::get_if<std::string>(&value);
    if (name == nullptr) continue;
    gatherer.add_named(*name, {home}, false);
    if (fs::path(*name).is_absolute() && is_file(*name))
      *name = whole(*name).lexically_relative(home).generic_string();
  }
  return gatherer.finish(input, libraries, description);
}

}  // namespace orchard::plugin
