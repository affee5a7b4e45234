#pragma once

#include <map>
#include <optional>
#include <variant>

#include "orchard/port.hpp"
#include "patch/patch_file.hpp"

// The options of an opcode node. Everything here is [control].
namespace orchard {

/// A function table, as a GEN routine and its arguments.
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

Result<OpcodeSpec> read_opcode_spec(const Json& options);

/// Lets `change` alter each string of an opcode node that may be a file's name.
void visit_opcode_file_names(NodeSpec& node, const Renamer& change);

}  // namespace orchard
