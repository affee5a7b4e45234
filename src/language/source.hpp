#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "language/lexer.hpp"
#include "orchard/error.hpp"

namespace orchard::csound {

/// A line of one of the user's files.
struct Place {
  std::string file;
  int line = 0;
};

/// Replaces the curly quotes, long dashes and odd spaces of word processors and web pages, which
/// Csound would refuse, outside strings and comments. Lines keep their numbers. [control]
std::string replace_lookalikes(std::string_view code, Dialect dialect);

/// An orchestra or a score with its `#include` files written in. Every performance compiles this
/// one snapshot, so a file that is saved broken cannot spoil the next Play. [control]
class Source {
 public:
  /// Where included files are looked for.
  struct Search {
    /// Tried after the including file's own folder.
    std::vector<std::filesystem::path> folders;
    bool allow_urls = false;
    /// Gains every file that was read, and every place where a missing one would be.
    std::vector<std::filesystem::path>* files = nullptr;
  };

  Source() = default;
  static Result<Source> expand(std::string_view text, const Place& start, Dialect dialect,
                               const Search& search);

  [[nodiscard]] const std::string& text() const { return text_; }

  /// Where a line of `text`, counted from 1, came from. Line 0 gives the file alone.
  [[nodiscard]] Place place(int line) const;

  /// The text of the line that came from `place`, or nothing.
  [[nodiscard]] std::string_view line_at(const Place& place) const;

  /// The first line of `text` that holds `part`, even in a comment or a string, or 0.
  [[nodiscard]] int find_line(std::string_view part) const;

  /// The number that a line such as `nchnls = 2` gives `name`, NaN if it gives it something else,
  /// or nothing if there is no such line. Macros are not expanded.
  [[nodiscard]] std::optional<double> setting(std::string_view name) const;

 private:
  class Expander;
  /// Lines of `text_` that came one after another from one file.
  struct Run {
    int first_line;
    Place from;
  };

  std::string text_;
  std::vector<Run> runs_;
};

}  // namespace orchard::csound
