#include "language/document.hpp"

#include "core/errors.hpp"
#include "core/strings.hpp"
#include "files/atomic_file.hpp"
#include "files/paths.hpp"
#include "files/text.hpp"
#include "language/sections.hpp"
#include "language/trust.hpp"
#include "platform/system.hpp"

namespace orchard::csound {
namespace {

namespace fs = std::filesystem;

class DocumentReader {
 public:
  DocumentReader(const fs::path& path, bool allow_system, std::vector<fs::path>& files)
      : path_(path), allow_system_(allow_system), files_(files) {
    std::error_code ignored;
    folder_ = fs::absolute(path, ignored).parent_path();
    document_->name = path.string();
    document_->folders = {folder_.string()};
  }

  Result<std::shared_ptr<const Document>> read() {
    files_.push_back(path_);
    auto text = read_text(path_);
    ORCHARD_TRY(text);
    const bool is_pair = is_one_of(to_lower(path_.extension().string()), {".orc", ".sco"});
    ORCHARD_TRY(is_pair ? read_pair() : read_unified(*text));
    return std::move(document_);
  }

 private:
  fs::path sibling(const char* extension, const char* capitals) {
    const fs::path other = fs::path(path_).replace_extension(capitals);
    files_.push_back(is_there(other) ? other : fs::path(path_).replace_extension(extension));
    return files_.back();
  }

  Result<void> read_pair() {
    const fs::path orchestra = sibling(".orc", ".ORC");
    const fs::path score = sibling(".sco", ".SCO");
    auto orchestra_text = read_text(orchestra);
    auto score_text = is_there(score) ? read_text(score) : std::string();
    ORCHARD_TRY(orchestra_text);
    ORCHARD_TRY(score_text);
    ORCHARD_TRY(expand(document_->orchestra, *orchestra_text, {orchestra.string(), 1}));
    return expand(document_->score, *score_text, {score.string(), 1});
  }

  Result<void> read_unified(std::string_view text) {
    auto sections = split_sections(text);
    if (!sections) sections.error().file = document_->name;
    ORCHARD_TRY(sections);

    // Of several, Csound takes the last orchestra and the first score.
    const Section* orchestra = nullptr;
    const Section* score = nullptr;
    for (const Section& section : *sections) {
      if (section.kind == SectionKind::orchestra) orchestra = &section;
      if (section.kind == SectionKind::score && score == nullptr) score = &section;
      if (section.kind < SectionKind::options) ORCHARD_TRY(add_panel(section));
      if (section.kind == SectionKind::options) ORCHARD_TRY(add_options(section));
      if (section.kind > SectionKind::score) ORCHARD_TRY(unpack(section));
    }
    if (orchestra == nullptr) {
      return fail("there is no <CsInstruments> section", document_->name, 0,
                  "give a Csound .csd file, or an .orc file with its .sco beside it");
    }
    ORCHARD_TRY(link_plugin_folders());
    ORCHARD_TRY(expand(document_->orchestra, orchestra->body, place(*orchestra)));
    add_cabbage_defaults();
    if (score == nullptr) return expand(document_->score, {}, {document_->name, 0});
    auto events = score_text(*score);
    ORCHARD_TRY(events);
    return expand(document_->score, *events, place(*score));
  }

  [[nodiscard]] Place place(const Section& section) const {
    return {document_->name, section.line};
  }

  Result<void> expand(Source& source, std::string_view text, const Place& start) {
    Source::Search search{{path_.parent_path()}, allow_system_, &files_};
    if (document_->unpacked) search.folders.push_back(document_->unpacked->path());
    const auto& more = document_->options.include_folders;
    search.folders.insert(search.folders.end(), more.begin(), more.end());
    const Dialect dialect = &source == &document_->score ? Dialect::score : Dialect::orchestra;
    auto expanded = Source::expand(text, start, dialect, search);
    ORCHARD_TRY(expanded);
    source = std::move(*expanded);
    return {};
  }

  Result<void> add_panel(const Section& section) {
    Panel& panel = document_->panel;
    if (section.kind == SectionKind::widgets)
      return panel.add_widgets(section.body, place(section));
    panel.is_instrument = panel.is_instrument || section.kind == SectionKind::instrument_tags;
    // A file may have both csLADSPA and csVST tags, and only the first section of them is read.
    return panel.has_tags ? Result<void>() : panel.add_tags(section.body, place(section));
  }

  /// Cabbage gives every document a CSD_PATH channel, and a ksmps of 32 if it sets none.
  void add_cabbage_defaults() {
    if (!document_->panel.has_widgets) return;
    document_->panel.texts.emplace("CSD_PATH", folder_.string());
    const Source& code = document_->orchestra;
    auto& flags = document_->options.flags;
    if (!code.setting("ksmps") && !code.setting("kr")) flags.emplace(flags.begin(), "--ksmps=32");
  }

  Result<void> add_options(const Section& section) {
    auto added = parse_options(section.body, place(section), folder_, allow_system_);
    ORCHARD_TRY(added);
    const auto append = [](auto& to, const auto& from) {
      to.insert(to.end(), from.begin(), from.end());
    };
    Options& options = document_->options;
    append(options.flags, added->flags);
    append(options.include_folders, added->include_folders);
    append(options.plugins, added->plugins);
    append(options.warnings, added->warnings);
    options.ends_with_midi = options.ends_with_midi || added->ends_with_midi;
    return {};
  }

  /// Gives a path in the document's private folder, and creates the folders that lead to it.
  Result<fs::path> private_path(const fs::path& name) {
    if (!document_->unpacked) {
      auto made = PrivateFolder::create();
      ORCHARD_TRY(made);
      document_->unpacked = std::move(*made);
      document_->folders.insert(document_->folders.begin(), document_->unpacked->path().string());
    }
    fs::path path = document_->unpacked->path() / name;
    std::error_code ignored;
    fs::create_directories(path.parent_path(), ignored);
    return path;
  }

  Result<void> unpack(const Section& section) {
    std::string given = with_slashes(section.attribute("filename"));
    if (section.kind == SectionKind::coded_sample) given.insert(0, "soundin.");
    if (section.kind == SectionKind::coded_midi) {
      given = "embedded.mid";
      document_->options.flags.push_back("--midifile=" + given);
    }
    const fs::path name = fs::path(given).lexically_normal();
    if (!stays_inside(name)) {
      return fail("an embedded file needs a name inside the document's folder, not '" + given + "'",
                  document_->name, section.line);
    }
    const std::string_view body = section.body.substr(section.body.starts_with('\n') ? 1 : 0);
    auto bytes = section.kind == SectionKind::text_file ? std::string(body) : decode_base64(body);
    if (!bytes) return fail(given + ": " + bytes.error().cause, document_->name, section.line);
    auto path = private_path(name);
    ORCHARD_TRY(path);
    return write_file(*path, *bytes);
  }

  /// Before it has compiled, Csound can load only whole folders of libraries. So a single library
  /// is linked into a folder of its own.
  Result<void> link_plugin_folders() {
    for (const fs::path& plugin : document_->options.plugins) {
      std::error_code error;
      if (!is_there(plugin)) {
        return fail("there is no opcode library at " + plugin.string(), document_->name);
      }
      fs::path folder = plugin;
      if (!fs::is_directory(plugin, error)) {
        const auto own = fs::path(".plugin" + std::to_string(document_->plugin_folders.size()));
        auto link = private_path(own / plugin.filename());
        ORCHARD_TRY(link);
        fs::create_symlink(plugin, *link, error);
        if (error) return fail("cannot link it: " + error.message(), plugin.string());
        folder = link->parent_path();
      }
      document_->plugin_folders.push_back(folder.string());
    }
    return {};
  }

  Result<std::string> score_text(const Section& section) {
    const std::string program = section.attribute("bin");
    if (program.empty()) return std::string(section.body);
    if (!allow_system_) return fail(refusal("<CsScore bin=\"" + program + "\">", place(section)));
    auto input = private_path(".score.ext");
    ORCHARD_TRY(input);
    const fs::path output = fs::path(*input).replace_extension(".sco");
    ORCHARD_TRY(write_file(*input, section.body.substr(section.body.starts_with('\n') ? 1 : 0)));
    if (auto ran = run_filter(program, folder_, *input, output); !ran) {
      return fail(ran.error().cause, document_->name, section.line);
    }
    return read_text(output);
  }

  const fs::path& path_;
  bool allow_system_;
  std::vector<fs::path>& files_;
  fs::path folder_;
  std::shared_ptr<Document> document_ = std::make_shared<Document>();
};

}  // namespace

Result<std::shared_ptr<const Document>> read_document(const fs::path& path, bool allow_system,
                                                      std::vector<fs::path>& files) {
  return DocumentReader(path, allow_system, files).read();
}

}  // namespace orchard::csound
