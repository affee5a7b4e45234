// How text is split into tokens. queries_test.cpp checks the same rules against Csound itself.
#include "language/lexer.hpp"

#include <gtest/gtest.h>

#include <ctime>
#include <string>

namespace orchard::test {
namespace {

using csound::Dialect;
using csound::Lexer;
using csound::Token;
using csound::TokenKind;

/// Each token but the spaces, as a letter for its kind and its text in angle brackets.
std::string spelt(std::string_view text, Dialect dialect) {
  constexpr std::string_view letters = "?_L+CSNUDPMY";  // in the order of TokenKind
  std::string shown;
  for (Lexer lexer(text, dialect); const Token token = lexer.next();) {
    if (token.kind == TokenKind::space) continue;
    shown += letters[static_cast<std::size_t>(token.kind)];
    if (token.kind != TokenKind::newline) shown += "<" + std::string(token.text) + ">";
    if (!token.is_closed) shown += '!';
  }
  return shown;
}

std::string orchestra_tokens(std::string_view text) { return spelt(text, Dialect::orchestra); }
std::string score_tokens(std::string_view text) { return spelt(text, Dialect::score); }

TEST(Lexer, TellsNamesFromNumbers) {
  EXPECT_EQ(orchestra_tokens("0dbfs=1.5e-3+.5*0xFf-a_1"),
            "N<0dbfs>Y<=>U<1.5e-3>Y<+>U<.5>Y<*>U<0xFf>Y<->N<a_1>");
  EXPECT_EQ(orchestra_tokens("0dBFS 2e 3."), "U<0>N<dBFS>U<2>N<e>U<3.>");
  EXPECT_EQ(score_tokens("i1.2 . np4 z"), "N<i>U<1.2>Y<.>N<np>U<4>N<z>");
}

TEST(Lexer, KeepsStringsAndCommentsOutOfEachOther) {
  EXPECT_EQ(orchestra_tokens("; 12\" mix\n\"a;b\" // \"\n/* \" /* */ \"/*\\\"\""),
            "C<; 12\" mix>LS<\"a;b\">C<// \">LC</* \" /* */>S<\"/*\\\"\">");
  EXPECT_EQ(orchestra_tokens("\"open\nx /*/"), "S<\"open>!LN<x>C</*/>!");
}

TEST(Lexer, HasBraceStringsOnlyInAnOrchestra) {
  EXPECT_EQ(orchestra_tokens("{{a\n; \"}}x {{"), "S<{{a\n; \"}}>N<x>S<{{>!");
  EXPECT_EQ(score_tokens("{{"), "Y<{>Y<{>");
}

TEST(Lexer, ContinuesLinesInCodeAndStringsButNotInComments) {
  EXPECT_EQ(orchestra_tokens("a \\ ; \"\r\nb ; \\\n\"x\\ \ny\""),
            "N<a>+<\\ ; \"\r\n>N<b>C<; \\>LS<\"x\\ \ny\">");
  EXPECT_EQ(spelt("\\\n#if $A", Dialect::live_score), "Y<\\>LY<#>N<if>Y<$>N<A>");
}

TEST(Lexer, TakesTheLetterCForACommentInAScoreExceptInNames) {
  EXPECT_EQ(score_tokens("i1 c \"\nC 0"), "N<i>U<1>C<c \">LN<C>U<0>");
  EXPECT_EQ(score_tokens("{ 2 cnt\n$cnt.\nr 2 c1\n#ifdef c"),
            "Y<{>U<2>N<cnt>LM<$cnt.>LN<r>U<2>N<c1>LD<#ifdef>N<c>");
  EXPECT_EQ(score_tokens("$A(c) c"), "M<$A>Y<(>N<c>Y<)>C<c>");
  EXPECT_EQ(spelt("c 0x1", Dialect::live_score), "N<c>U<0x1>");
}

TEST(Lexer, EndsWhateverIsOpenAtTheEndOfAMacrosText) {
  EXPECT_EQ(orchestra_tokens("# define A ; x\n#1 ; y#end"),
            "D<# define>N<A>C<; x>LY<#>U<1>C<; y>Y<#>N<end>");
  EXPECT_EQ(orchestra_tokens("#define Q(a#b) #\"\\##x"),
            "D<#define>N<Q>Y<(>N<a>Y<#>N<b>Y<)>Y<#>S<\"\\#>!Y<#>N<x>");
  EXPECT_EQ(orchestra_tokens("$A((;))b"), "M<$A>Y<(>Y<(>C<;)>Y<)>N<b>");
}

TEST(Lexer, ReadsAnIncludedPathBetweenAnyDelimiters) {
  EXPECT_EQ(orchestra_tokens("#include |a\\\";| /*\nx"), "D<#include>P<|a\\\";|>C</*>LN<x>");
  EXPECT_EQ(orchestra_tokens("#includestr \"$A\""), "D<#includestr>S<\"$A\">");
}

TEST(Lexer, GivesPositionsAfterEveryKindOfLineEnd) {
  Lexer lexer("/*\n*/ a\r\nb\r\u00E9c", Dialect::orchestra);
  std::string places;
  while (const Token token = lexer.next_code()) {
    if (token.kind != TokenKind::name) continue;
    places += std::to_string(token.start.offset) + "@" + std::to_string(token.start.line) + ":" +
              std::to_string(token.start.column) + " ";
  }
  EXPECT_EQ(places, "6@2:4 9@3:1 13@4:3 ");
}

TEST(Lexer, TakesLinearTimeOverWhatNeverCloses) {
  for (const char* piece : {"$a(", "\\;", "#define a(", "#include a", "\\ ", "# "}) {
    for (std::string text : {"", "\""}) {
      for (int copy = 0; copy < 300'000; ++copy) text += piece;
      const std::clock_t start = std::clock();
      std::size_t covered = 0;
      for (Lexer lexer(text, Dialect::orchestra); const Token token = lexer.next();)
        covered += token.text.size();
      EXPECT_EQ(covered, text.size());
      // A search to the end for each piece would take minutes.
      EXPECT_LT(std::clock() - start, 5 * CLOCKS_PER_SEC) << piece;
    }
  }
}

}  // namespace
}  // namespace orchard::test
