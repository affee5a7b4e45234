#include "language/opcode_traits.hpp"

#include <set>

#include "core/strings.hpp"
#include "orchard/opcode.hpp"
#include "support/rig.hpp"

namespace orchard::test {
namespace {

using csound::opcode_traits;
using csound::OpcodeTrait;

// These belong to plugins that Debian's Csound comes without.
constexpr std::string_view plugin_entries =
    "jacktransport p5gconnect strfromurl wiiconnect faust* lua_* vst* clang_* cxx_* pyinit* pyrun* "
    "pyexec* pyeval* pycall* pyassign* pylrun* pylexec* pyleval* pylcall* pylassign* websocket* "
    "link_* ableton_link_* Jacko*";

// Orchard adds these itself, to documents that use them.
constexpr std::string_view cabbage_entries = "cabbageGetValue cabbageChanged cabbageSetValue";

TEST(OpcodeTraits, NameOnlyOpcodesThatCsoundHas) {
  std::set<std::string, std::less<>> known;
  for (const OpcodeSignature& signature : must(OpcodeFactory::create()).signatures()) {
    known.insert(signature.name);
    known.insert(signature.name + ":" + signature.out + ":" + signature.in);
  }
  for (const std::string_view list : {plugin_entries, cabbage_entries}) {
    for (const std::string_view entry : words(list)) known.emplace(entry);
  }
  std::string unknown;
  for (const std::string_view entry : csound::opcode_trait_entries()) {
    const std::string_view prefix = entry.substr(0, entry.size() - 1);
    const auto next = known.lower_bound(prefix);
    const bool is_prefix = entry.ends_with('*') && next != known.end() && next->starts_with(prefix);
    if (!is_prefix && !known.contains(entry)) unknown += std::string(entry) + " ";
  }
  EXPECT_EQ(unknown, "");
}

TEST(OpcodeTraits, CombineEveryRowThatNamesAnOpcode) {
  const csound::OpcodeTraits traits = opcode_traits("compilecsd");
  EXPECT_TRUE(traits.has(OpcodeTrait::compiles_code));
  EXPECT_TRUE(traits.has(OpcodeTrait::opens_path_itself));
  EXPECT_FALSE(traits.has(OpcodeTrait::reaches_system));
  EXPECT_TRUE(has(std::string(traits.exclusion), "instruments"));
  EXPECT_EQ(opcode_traits("oscili").flags, 0U);
  EXPECT_EQ(opcode_traits("").flags, 0U);
}

TEST(OpcodeTraits, MatchPrefixesAndSignatures) {
  EXPECT_TRUE(opcode_traits("OSCsend").has(OpcodeTrait::reaches_system));
  EXPECT_TRUE(opcode_traits("midic7").has(OpcodeTrait::reads_midi));
  EXPECT_FALSE(opcode_traits("midion2").has(OpcodeTrait::reads_midi));
  EXPECT_EQ(opcode_traits("logbtwo").exclusion, "");
  EXPECT_NE(opcode_traits("logbtwo:a:a").exclusion, "");
  EXPECT_EQ(opcode_traits("babo").minimums.size(), 3U);
}

}  // namespace
}  // namespace orchard::test
