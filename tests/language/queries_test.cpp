// What the queries find in a text, compared with what Csound makes of the same text.
#include "language/queries.hpp"

#include "core/strings.hpp"
#include "language/sections.hpp"
#include "language/source.hpp"
#include "support/rig.hpp"

namespace orchard::test {
namespace {

using csound::Dialect;
using Texts = std::vector<std::string>;

// `Show` prints a string as the numbers of its bytes, and instrument 1 shows its p4.
constexpr const char* showing_code = R"(
opcode Show, 0, S
Stext xin
index = 0
prints "string"
while index < strlen(Stext) do
  prints " %d", strchar(Stext, index)
  index += 1
od
prints "\n"
endop
instr 1
Show strget(p4)
endin
)";

Texts shown_strings(Rig& rig) {
  rig.run(4800);
  EXPECT_EQ(rig.log(Level::error), "");
  Texts strings;
  const std::string log = rig.log(Level::print);
  for (const std::string_view line : split(log, '\n')) {
    if (!contains(line, "string")) continue;
    std::string& text = strings.emplace_back();
    for (const std::string_view byte : words(line.substr(line.find("string") + 6)))
      text += static_cast<char>(parse_number(byte).value_or(0));
  }
  return strings;
}

TEST(Queries, FindTheStringsThatCsoundFindsInAnOrchestra) {
  const std::string code = R"(
Show "a;b//c/*d" ; the 12" mix
Show "tab\t bell\a quote\" slash\\ octal\101\60x other\q\f"
/* Show "hidden"
   /* */ Show "after" // Show "hidden"
Show \ ; "hidden"
  "joined \  ; hidden
line"
; a comment is not continued \
Show {{two "lines" ; \t\q
/* } */}}
#define A #Show "in a macro" ; cut#
$A

Show "last"
)";
  Rig rig(csd(showing_code + code, "f 0 1"));
  const Texts expected = shown_strings(rig);
  EXPECT_EQ(expected.size(), 7U);
  EXPECT_EQ(csound::strings_in(code, Dialect::orchestra), expected);
}

TEST(Queries, FindTheStringsThatCsoundFindsInAScore) {
  const std::string score = R"(; the 12" mix
i 1 0 0.001 "a;c//d"
c i 1 0.01 0.001 "hidden" /*
i 1 0.02 0.001 "tab\t quote\" slash\\ other\q\101" c "hidden"
/* i 1 0.03 0.001 "hidden"
*/ i 1 0.04 \ ; "hidden"
0.001 "continued"
#define c(c) #i 1 0.05 0.001 $c#
$c("argument") // "hidden"
{ 1 cnt
i 1 0.06 0.001 "loop"
}
)";
  Rig rig(csd(showing_code, score));
  const Texts expected = shown_strings(rig);
  EXPECT_EQ(expected.size(), 5U);
  EXPECT_EQ(csound::strings_in(score, Dialect::score), expected);
}

TEST(Queries, FindTheStringsThatCsoundFindsInLiveLines) {
  const std::string lines = R"(; the 12" mix
i 1 0 0.001 "../outside.wav"
i 1 0.01 0.001 /* " */ "kept\t\\ quote\" c;"
)";
  Rig rig(csd(showing_code, "f 0 1"));
  rig.score(0, lines);
  const Texts expected = shown_strings(rig);
  EXPECT_EQ(expected.size(), 2U);
  EXPECT_EQ(csound::strings_in(lines, Dialect::live_score), expected);
}

TEST(Queries, FindTheInstrumentsThatCsoundDefines) {
  const std::string code = R"(
/*
instr 9
*/
instr 1, 2 ; , 9
prints "plays %d\n", p1
endin
gStext = {{
instr 8
}}
/* x */ instr	3, /* 8, */
  4, \
  5
prints "plays %d\n", p1
endin // instr 7
)";
  std::string score;
  for (int number = 1; number <= 9; ++number) score += "i " + std::to_string(number) + " 0 0.01\n";
  Rig rig(csd(code, score));
  rig.run(4800);
  Texts played;
  for (int number = 1; number <= 9; ++number) {
    if (contains(rig.log(Level::print), "plays " + std::to_string(number)))
      played.push_back(std::to_string(number));
  }
  EXPECT_EQ(played.size(), 5U);
  EXPECT_EQ(csound::instruments_in(code), played);
}

TEST(Queries, GiveEachDefinitionItsNamesAndLine) {
  const auto found =
      csound::definitions_in("opcode Up, k, k\nendop\ninstr Bass, +Lead, $N, A$N, 2\nendin\ninstr");
  ASSERT_EQ(found.size(), 3U);
  EXPECT_FALSE(found[0].is_instrument);
  EXPECT_EQ(found[0].names, Texts{"Up"});
  EXPECT_EQ(found[1].names, (Texts{"Bass", "Lead", "2"}));
  EXPECT_EQ(found[1].line, 3);
  EXPECT_EQ(found[2].names, Texts{});
  EXPECT_TRUE(csound::starts_with_instrument("; a bass\n\n  instr 1"));
  EXPECT_FALSE(csound::starts_with_instrument("instrument = 1\ninstr 1"));
}

TEST(Queries, SeeAnEndStatementWhereCsoundDoes) {
  for (const std::string lines :
       {"e", " \te ; x", "/* x */ e", "; e", "/*\ne\n*/", "c e", "f 0 0.001 ; \\\ne"}) {
    Rig rig(csd(showing_code, "f 0 0.001\n" + lines + "\ni 1 0 0.001 \"x\""));
    EXPECT_EQ(csound::has_end_statement(lines, Dialect::score), shown_strings(rig).empty())
        << lines;
  }
}

TEST(Queries, GiveScoreLinesWithoutCommentsAndJoined) {
  EXPECT_EQ(csound::score_lines(" i1 0 \\ ; a\n1 \"b;\" c d\n\n/* e\n*/f 0 1", Dialect::score),
            (Texts{"i1 0 1 \"b;\"", "f 0 1"}));
}

TEST(Source, IsNotMisledByWhatCsoundIgnores) {
  const Folder folder;
  folder.write("part.inc", "included");
  const auto expand = [&](const std::string& text, Dialect dialect) {
    return csound::Source::expand(text, {folder.path("a.csd"), 1}, dialect, {});
  };
  EXPECT_TRUE(has(must(expand("#define A #;# #include \"part.inc\"", Dialect::orchestra)).text(),
                  "included"));
  EXPECT_TRUE(has(must(expand("c /*\n#include \"part.inc\"", Dialect::score)).text(), "included"));
  EXPECT_TRUE(expand("i1 0 1 c was 0,5", Dialect::score));
  EXPECT_TRUE(has(refusal(expand("/* a */ i1 0 0,5", Dialect::score)), "has a comma"));
  EXPECT_EQ(
      must(expand("; nchnls = 1\nnchnls /* a */ = \\\n 4", Dialect::orchestra)).setting("nchnls"),
      4);
}

TEST(Sections, EndAfterAScoreCommentThatLooksLikeABlockComment) {
  const auto sections = must(csound::split_sections(
      "<CsScore>\nc see notes/*.txt\nC 0</CsScore>\n<CsScore>/* */</CsScore>"));
  ASSERT_EQ(sections.size(), 2U);
  EXPECT_EQ(sections[0].body, "\nc see notes/*.txt\nC 0");
}

}  // namespace
}  // namespace orchard::test
