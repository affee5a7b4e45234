#include "export/assets.hpp"

#include <set>

#include "core/errors.hpp"
#include "core/strings.hpp"
#include "engine/registry.hpp"
#include "export/describe.hpp"
#include "files/paths.hpp"
#include "files/text.hpp"
#include "language/document.hpp"
#include "language/lexer.hpp"
#include "language/opcode_traits.hpp"
#include "platform/system.hpp"

namespace orchard::plugin {
namespace {

namespace fs = std::filesystem;

fs::path normal_absolute(const fs::path& path) {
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

/// What a text says about the files that it may open.
struct FileMentions {
  std::set<std::string> strings;  ///< as they are written, so that they can be found and replaced
  bool lists_folders = false;

  // NOLINTNEXTLINE(misc-no-recursion): the inside of a {{ }} string is read without such strings
  void add(std::string_view text, csound::Dialect dialect) {
    using csound::TokenKind;
    for (csound::Lexer lexer(text, dialect); const csound::Token token = lexer.next();) {
      if (token.kind == TokenKind::name && dialect != csound::Dialect::score)
        lists_folders |= csound::opcode_traits(token.text).has(csound::OpcodeTrait::lists_folder);
      if (token.kind != TokenKind::string && token.kind != TokenKind::include_path) continue;
      if (token.text.starts_with("{{")) {
        // It may hold code or score lines, with strings of their own.
        add(token.text.substr(2), csound::foreign_dialect);
      } else if (token.text.size() > 2) {
        strings.emplace(token.text.substr(1, token.text.size() - 2));
      }
    }
  }
};

/// The strings in a whole file of any kind: a patch, a .csd with its tags, or an included file.
std::set<std::string> strings_in_file(std::string_view text) {
  FileMentions mentions;
  mentions.add(text, csound::foreign_dialect);
  return std::move(mentions.strings);
}

/// Whether a name could have come from a format such as `take%d.wav`, by what stands around its
/// fields.
bool matches_format(std::string_view name, std::string_view format) {
  const std::size_t first = format.find('%');
  const std::size_t last = format.find_first_of("dsifg", format.rfind('%'));
  if (last == std::string_view::npos) return false;
  const std::string_view ending = format.substr(last + 1);
  return contains(ending, ".") && name.starts_with(format.substr(0, first)) &&
         name.ends_with(ending);
}

class AssetCollector {
 public:
  /// Carries the file `source`. In the plugin, it stands relative to the others as `place` does.
  void add(const fs::path& place, const fs::path& source) {
    placed_.emplace(normal_absolute(place), Asset{source});
  }

  /// Carries a file, or every file under a folder.
  void add_all(const fs::path& path) {
    if (is_file(path)) add(path, path);
    for (const fs::path& file : files_in<fs::recursive_directory_iterator>(path)) add(file, file);
  }

  Result<void> add_document(const fs::path& path, bool allow_system) {
    std::vector<fs::path> files;
    auto read = csound::read_document(path, allow_system, files);
    ORCHARD_TRY(read);
    const csound::Document& document = **read;
    const fs::path home = normal_absolute(path).parent_path();
    std::vector<fs::path> search_folders{home};
    FileMentions mentions;
    mentions.add(document.orchestra.text(), csound::Dialect::orchestra);
    mentions.add(document.score.text(), csound::Dialect::score);
    std::set<std::string>& names = mentions.strings;
    for (const std::string& flag : document.options.flags) {
      const std::string_view value = std::string_view(flag).substr(flag.find('=') + 1);
      if (flag.starts_with("--env:")) {
        for (const std::string_view folder : split(value, ';')) search_folders.emplace_back(folder);
      } else {
        names.emplace(value);
      }
    }
    for (const auto& [channel, text] : document.panel.texts)
      names.insert(std::get<std::string>(text));

    for (const fs::path& library : document.options.plugins) add_all(library);
    for (const std::string& name : names) add_named(name, search_folders, mentions.lists_folders);
    // Given a number N in place of a name, some opcodes open a file such as soundin.N.
    for (const fs::path& file : files_in<fs::directory_iterator>(home)) {
      if (is_one_of(file.stem().string(), {"soundin", "pvoc", "lp", "adsyn", "convolve"}) &&
          parse_number(file.extension().string())) {
        add(file, file);
      }
    }
    for (const fs::path& file : files) make_relative(file, home);
    return {};
  }

  /// Carries any file that a string could name. `search_folders` are searched inside the plugin
  /// too.
  void add_named(std::string name, const std::vector<fs::path>& search_folders,
                 bool lists_folders) {
    name = with_slashes(std::move(name));
    if (name.empty() || name.size() > 1024) return;
    if (fs::path(name).is_absolute() && is_file(name)) return add(name, name);
    // It may be meant to follow a folder, as in "%s/kick.wav" with CSD_PATH.
    if (name.starts_with("%s/")) name.erase(0, 2);
    name.erase(0, name.find_first_not_of('/'));
    const fs::path path = fs::path(name).lexically_normal();
    for (const fs::path& folder : search_folders) {
      if (is_file(folder / path)) return add(folder / path, folder / path);
      const bool is_inside = !path.empty() && *path.begin() != ".." && *path.begin() != ".";
      if (is_inside && (lists_folders || name.ends_with('/'))) add_all(folder / path);
      if (!contains(path.filename().string(), "%")) continue;
      for (const fs::path& file : files_in<fs::directory_iterator>(folder / path.parent_path())) {
        if (matches_format(file.filename().string(), path.filename().string())) add(file, file);
      }
    }
    // The plugin's host will not have these variables, so files found by them go beside the
    // document.
    for (const char* variable : {"PWD", "SSDIR", "SADIR", "SFDIR", "MFDIR"}) {
      const std::string folders = environment_variable(variable).value_or("");
      for (const std::string_view folder : split(folders, ':')) {
        if (!folder.empty() && path.has_extension() && is_file(folder / path))
          return add(search_folders.front() / path, folder / path);
      }
    }
  }

  /// Rewrites the absolute paths in a text file, for those files that are carried.
  void make_relative(const fs::path& file, const fs::path& home) {
    const auto asset = placed_.find(normal_absolute(file));
    if (asset == placed_.end() || asset->second.text) return;
    std::string text = read_text(file).value_or("");
    for (const std::string& name : strings_in_file(text)) {
      if (!fs::path(name).is_absolute() || !placed_.contains(normal_absolute(name))) continue;
      const std::string from = '"' + name + '"';
      const std::string to =
          '"' + normal_absolute(name).lexically_relative(home).generic_string() + '"';
      for (auto at = text.find(from); at != std::string::npos;
           at = text.find(from, at + to.size())) {
        text.replace(at, from.size(), to);
      }
      asset->second.text = text;
    }
  }

  /// Makes every path relative to the deepest folder that holds all the files.
  Assets finish(const fs::path& input, const std::set<fs::path>& libraries,
                Description& description) {
    fs::path root = normal_absolute(input).parent_path();
    for (const auto& [place, asset] : placed_) {
      while (root.has_relative_path() && *place.lexically_relative(root).begin() == "..")
        root = root.parent_path();
    }
    const auto inside = [&](const fs::path& path) {
      return normal_absolute(path).lexically_relative(root).generic_string();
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

Result<Assets> collect_assets(const fs::path& input, const std::vector<fs::path>& read,
                              const std::vector<fs::path>& extra, Description& description) {
  AssetCollector collector;
  std::set<fs::path> files{input};
  std::ranges::copy_if(read, std::inserter(files, files.end()), is_file);
  for (const fs::path& file : files) collector.add(file, file);
  for (const fs::path& path : extra) {
    if (!is_there(path)) return fail("there is no such file or folder", path.string());
    collector.add_all(path);
  }

  const Registry registry({});
  std::set<fs::path> libraries;
  for (const fs::path& file : files) {
    if (file != input && registry.library_file(file.stem().string()) == file)
      libraries.insert(file.parent_path());
    // An include may have any name, and is then no document of its own.
    if (is_document(file) || (file == input && !is_patch(file))) {
      if (auto added = collector.add_document(file, description.allow_system);
          !added && file == input)
        return fail(added.error());
    }
    if (!is_patch(file)) continue;
    const fs::path home = normal_absolute(file).parent_path();
    for (const std::string& name : strings_in_file(read_text(file).value_or(""))) {
      if (contains(name, ".")) collector.add_named(name, {home}, false);
    }
    collector.make_relative(file, home);
  }

  const fs::path home = normal_absolute(input).parent_path();
  for (auto& [address, value] : description.values) {
    auto* name = std::get_if<std::string>(&value);
    if (name == nullptr) continue;
    collector.add_named(*name, {home}, false);
    if (fs::path(*name).is_absolute() && is_file(*name))
      *name = normal_absolute(*name).lexically_relative(home).generic_string();
  }
  return collector.finish(input, libraries, description);
}

}  // namespace orchard::plugin
