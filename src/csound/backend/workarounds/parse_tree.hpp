#pragma once

#include <string>
#include <vector>

#include "csound/backend/context.hpp"
#include "language/orchestra_facts.hpp"

// Live code is tried before it plays, but Csound runs the statements outside instruments as soon as
// it compiles them. This unlinks them from the parser's tree first, and reads the opcodes that the
// code calls from that tree.
//
// It rests on definitions being the only top-level nodes with no token, and on a statement's
// `markup` being its opcode's entry. With another version, live code is refused with an error.
namespace orchard::csound {

/// Whether the two below can be used on this instance's trees. [control]
Result<void> check_parse_tree(const Context& context);

/// The calls to built-in opcodes in a parsed orchestra, each with only its name and line. [control]
std::vector<Statement> built_in_calls(const TREE& root);

/// Compiles a tree's instruments, opcodes and global variables, and runs nothing. False if that
/// fails. [control]
bool compile_definitions(Context& context, TREE& root);

}  // namespace orchard::csound
