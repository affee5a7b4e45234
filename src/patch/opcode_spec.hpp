#pragma once

#include <array>
#include <functional>

#include "orchard/port.hpp"
#include "patch/patch.hpp"

// The keys of an opcode node. All is [control].
namespace orchard {

inline constexpr std::array opcode_keys{"name",  "out",      "in",   "tables", "arrays",
                                        "start", "duration", "note", "seed",   "ranges"};

struct TableSpec {
  std::string text;  ///< the same for equal tables
  Value gen;
  int size = 0;
  std::vector<std::variant<double, std::string, std::shared_ptr<const TableSpec>>> arguments = {};
};

struct OpcodeSpec {
  std::string name;
  std::optional<std::string> out;
  std::optional<std::string> in;
  std::map<std::string, std::shared_ptr<const TableSpec>> tables;
  std::map<std::string, std::variant<std::vector<double>, std::vector<std::string>>> arrays;
  std::map<std::string, Range> ranges;
  std::optional<double> start_seconds;
  std::optional<double> seconds;
  std::optional<std::string> note;
  std::optional<int> seed;
};

Result<OpcodeSpec> read_opcode_spec(const Extras& extras);

/// Lets `change` alter each string of an opcode node that may be a file's name.
void visit_file_names(NodeSpec& node, const std::function<void(std::string&)>& change);

}  // namespace orchard
