#include "report.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <nlohmann/json.hpp>
#include <stdexcept>

namespace orchard::bench {

void Report::table(const std::string& title) {
  fmt::print("{}\n", title);
  tables_.push_back({group_, title});
}

void Report::note(const std::string& what, double ratio) { add({what, ratio}); }

void Report::at_most(const std::string& what, double ratio, double target) {
  add({what, ratio, "", target, true});
}

void Report::at_least(const std::string& what, double ratio, double target) {
  add({what, ratio, "", target, false});
}

void Report::amount(const std::string& what, double figure, const std::string& unit) {
  add({what, figure, unit});
}

void Report::headline(const std::string& work, const std::string& against) {
  Row& row = tables_.back().rows.back();
  row.work = work;
  row.against = against;
}

void Report::add(Row row) {
  if (tables_.empty() || tables_.back().group != group_)
    throw std::logic_error("'" + row.what + "' is in no table");
  if (!std::isfinite(row.figure)) throw std::runtime_error("'" + row.what + "' has no figure");
  const std::string verdict = row.target
                                  ? fmt::format(" at {} {}: {}", row.is_ceiling ? "most" : "least",
                                                *row.target, row.is_met() ? "met" : "MISSED")
                                  : "";
  fmt::print("  {:72} {:9.3f} {}{}\n", row.what, row.figure, row.unit, verdict);
  (void)std::fflush(stdout);
  tables_.back().rows.push_back(std::move(row));
}

bool Report::has_missed() const {
  return std::ranges::any_of(
      tables_, [](const Table& table) { return !std::ranges::all_of(table.rows, &Row::is_met); });
}

std::string Report::json() const {
  auto tables = nlohmann::json::array();
  for (const Table& table : tables_) {
    auto rows = nlohmann::json::array();
    for (const Row& row : table.rows) {
      rows.push_back({{"what", row.what},
                      {"figure", row.figure},
                      {"unit", row.unit},
                      {"target", row.target ? nlohmann::json(*row.target) : nlohmann::json()},
                      {"is_ceiling", row.is_ceiling},
                      {"is_met", row.is_met()},
                      {"work", row.work},
                      {"against", row.against}});
    }
    tables.push_back({{"group", table.group}, {"title", table.title}, {"rows", rows}});
  }
  return tables.dump(1);
}

}  // namespace orchard::bench
