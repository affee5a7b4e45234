#pragma once

#include <optional>
#include <string>
#include <vector>

namespace orchard::bench {

/// The figures of one run: printed as they come, and kept for docs/performance.md.
class Report {
 public:
  /// Names the place in the page for the tables that follow.
  void group(const std::string& name) { group_ = name; }

  /// Starts a table. `title` says what its figures are, and against what.
  void table(const std::string& title);

  /// Each adds a ratio to the table.
  void note(const std::string& what, double ratio);
  void at_most(const std::string& what, double ratio, double target);
  void at_least(const std::string& what, double ratio, double target);

  /// Adds a figure that is no ratio.
  void amount(const std::string& what, double figure, const std::string& unit);

  /// Puts the last row in the summary too.
  void headline(const std::string& work, const std::string& against);

  [[nodiscard]] bool has_missed() const;
  [[nodiscard]] std::string json() const;

 private:
  struct Row {
    std::string what;
    double figure = 0;
    std::string unit = {};
    std::optional<double> target = {};
    bool is_ceiling = false;
    std::string work = {};
    std::string against = {};

    [[nodiscard]] bool is_met() const {
      return !target || (is_ceiling ? figure <= *target : figure >= *target);
    }
  };
  struct Table {
    std::string group;
    std::string title;
    std::vector<Row> rows = {};
  };

  void add(Row row);

  std::string group_;
  std::vector<Table> tables_;
};

}  // namespace orchard::bench
