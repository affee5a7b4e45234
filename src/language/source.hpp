#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "orchard/error.hpp"

namespace orchard::csound {

/// A line of one of the user's files.
struct Place {
  std::string file;
  int line = 0;
};

/// Replaces what word processors and web pages put for plain characters, outside strings and
/// comments, where Csound would refuse them. Lines keep their numbers. [control]
std::string straighten(std::string_view code, bool is_score);

/// An orchestra or a score with its `#include` files written in. Every performance compiles this
/// one snapshot, so a file that is saved broken cannot spoil the next Play. [control]
class Source {
 public:
  struct Search {
    /// Tried after the including file's own folder.
    std::vector<std::filesystem::path> folders;
    bool allow_urls = false;
    /// Gains every file that was read, and every place where a missing one would be.
    std::vector<std::filesystem::path>* files = nullptr;
  };

  Source() = default;
  static Result<Source> expand(std::string_view text, const Place& start, bool is_score,
                               const Search& search);

  [[nodiscard]] const std::string& text() const { return text_; }

  /// Where a line of `text`, counted from 1, came from. Line 0 gives the file alone.
  [[nodiscard]] Place place(int line) const;

  /// The text of the line that came from there, or nothing.
  [[nodiscard]] std::string_view line_at(const Place& place) const;

  /// The first line of `text` that holds `part`, or 0.
  [[nodiscard]] int find_line(std::string_view part) const;

  /// The number that a line such as `nchnls = 2` gives `name`, NaN if it gives it something else,
  /// or nothing if there is no such line. This takes no Csound, and so knows no macros.
  [[nodiscard]] std::optional<double> setting(std::string_view name) const;

 private:
  class Expander;
  struct Run {
    int first_line;
    Place from;
  };

  std::string text_;
  std::vector<Run> runs_;
};

}  // namespace orchard::csound
