// All that is done with a document's text before Csound sees it.
#include <cmath>
#include <utility>

#include "core/strings.hpp"
#include "files/text.hpp"
#include "fuzz/targets.hpp"
#include "language/options.hpp"
#include "language/panel.hpp"
#include "language/queries.hpp"
#include "language/sections.hpp"

namespace orchard::fuzz {
namespace {

using namespace csound;

int line_ends(std::string_view text) { return static_cast<int>(std::ranges::count(text, '\n')); }

void check_tokens(std::string_view text, Dialect dialect) {
  std::size_t offset = 0;
  std::size_t line_offset = 0;
  int line = 1;
  for (Lexer lexer(text, dialect); const Token token = lexer.next();) {
    require(!token.text.empty() && token.text.data() == text.data() + offset,
            "each token starts where the last one ended");
    require(token.start.offset == offset && token.start.line == line &&
                std::cmp_equal(token.start.column, offset - line_offset + 1),
            "a token knows its position");
    for (const std::size_t end = offset + token.text.size(); offset < end; ++offset) {
      if (text[offset] != '\n' && (text[offset] != '\r' || text.substr(offset, 2) == "\r\n"))
        continue;
      ++line;
      line_offset = offset + 1;
    }
    if (token.kind == TokenKind::string)
      require(string_value(token, dialect).size() < token.text.size(),
              "a string's value is shorter than its token");
  }
  require(offset == text.size(), "the tokens cover the text");
}

void check_options(const Section& section) {
  const auto options = parse_options(section.body, {"a.csd", section.line}, "/a", false);
  if (!options) return;
  require(options->plugins.empty(), "untrusted options load no library");
  for (const std::string& flag : options->flags) {
    require(starts_with_any(flag, {"--", "-+"}) &&
                !starts_with_any(flag, {"--opcode-", "--port", "--utility", "--input", "--output",
                                        "--score-in", "-+rt"}),
            "no option that reaches the system is passed on");
  }
}

void check_code(const Section& section) {
  const Dialect dialect = section.kind == SectionKind::score ? Dialect::score : Dialect::orchestra;
  const std::string plain = replace_lookalikes(section.body, dialect);
  require(line_ends(plain) == line_ends(section.body), "replacing lookalikes keeps the lines");
  require(line_ends(without_comments(plain, dialect)) == line_ends(plain),
          "removing comments keeps the lines");
  for (const Definition& definition : definitions_in(plain))
    require(definition.line <= line_ends(plain) + 1, "a definition is on a line of the code");
  // It must read no file of this machine's.
  if (contains(plain, "#include")) return;
  const auto source = Source::expand(section.body, {"a.csd", section.line}, dialect, {});
  if (!source) return;
  const int lines = line_ends(source->text());
  require(source->place(lines).line == section.line + line_ends(section.body),
          "the last line is traced to its place");
  require(source->line_at({"a.csd", section.line}) == split(source->text(), '\n').front(),
          "the first line is found by its place");
  (void)source->setting("ksmps");
}

void check_panel(const Section& section) {
  Panel panel;
  const Place place{"a.csd", section.line};
  if (!(section.kind == SectionKind::widgets ? panel.add_widgets(section.body, place)
                                             : panel.add_tags(section.body, place))) {
    return;
  }
  for (const Panel::Control& control : panel.controls) {
    const Port& port = control.port;
    require(std::isfinite(port.default_value), "a default is a number");
    require(!port.range ||
                (port.range->min < port.range->max && port.default_value >= port.range->min &&
                 port.default_value <= port.range->max),
            "a default is inside its range");
  }
}

bool run(std::string_view bytes) {
  for (const Dialect dialect : {Dialect::orchestra, Dialect::score, Dialect::live_score})
    check_tokens(bytes, dialect);
  const auto text = decode_text(bytes);
  if (!text) return false;
  require(text->find_first_of(std::string_view("\r\0", 2)) == std::string::npos,
          "text has no zero and no carriage return");
  // After a letter, nothing can pass for a byte-order mark.
  const std::string marked = "text" + *text + '.';
  require(decode_text(marked) == marked, "decoded text is valid UTF-8");

  const auto sections = split_sections(*text);
  if (!sections) {
    require(sections.error().line >= 1 && sections.error().line <= line_ends(*text) + 1,
            "an error has a line of the file");
    return false;
  }
  std::size_t last_end = 0;
  for (const Section& section : *sections) {
    const auto start = static_cast<std::size_t>(section.body.data() - text->data());
    require(start > last_end && text->substr(start + section.body.size(), 2) == "</",
            "sections are apart, in order, and end at a closing tag");
    require(section.line == 1 + line_ends(std::string_view(*text).substr(0, start)),
            "a section knows its line");
    last_end = start + section.body.size();
    if (section.kind < SectionKind::options) {
      check_panel(section);
    } else if (section.kind == SectionKind::options) {
      check_options(section);
    } else if (section.kind <= SectionKind::score) {
      check_code(section);
    } else {
      require(section.attribute("filename").size() <= section.attributes.size(),
              "an attribute comes from its tag");
      require(decode_base64(section.body).value_or("").size() <= section.body.size(),
              "base64 does not grow");
    }
  }
  return !sections->empty();
}

}  // namespace

Target document_target() {
  return {
      "document",
      run,
      {"Notes\r\n<CsoundSynthesizer>\r\n<CsOptions>\n-odac -r 44100 --omacro:A=\"1 2\" ; x\n"
       "/* y */ --env:SSDIR+=a\\b -Fa.mid \u2014ksmps=8</CsOptions>\n<CsInstruments>\n"
       "ksmps\u00A0= 32 ; </CsInstruments>\nS1 = {{\n}}\na1 diskin \u201Ca\\b.wav\u201D\n"
       "</CsInstruments><CsScore>i1 0 1 \"a\"\ne\n</CsScore>\n"
       "<CsFileB filename=\"a.txt\">\nMC4y\n</CsFileB>\n</CsoundSynthesizer>\n<bsbPanel>",
       // NOLINTNEXTLINE(bugprone-suspicious-missing-comma): it is one long seed
       "<CsInstruments>\n#define A(x#y) #\"$x\\#\" ; z#\ninstr 1, \\ ; a\n+B /* \" */\n$A.(1'(2))\n"
       "S1 = \"a\\\n\\101\"\nendin\n</CsInstruments><CsScore>{ 2 cnt\ni1 $cnt .5e1 c "
       "\"\n}\n</CsScore>",
       "<CsOptions>--opcode-lib=a.so -o\"|a\" --port=1 -L a -U b -+rtmidi=c</CsOptions>",
       "<csLADSPA>\nName=A\nUniqueID=7\nControlPort=Gain|gain\nRange=1|3 &log\nDefault=2\n"
       "Step=1\nItems=a|b|c\nUnit=Hz\nTail=2\nLatency=1\n</csLADSPA>\n<CsLicence>\xE9</CsLicence>",
       "<Cabbage>\n#define R range(0, 9, 1:2, 0.5, 1)\nform caption(\"A\") size(1, 2)\n"
       "hrange channel(\"a\", \"b\") $R \\\n text(\"c\")\nrslider widgetArray(\"w\", 3) $R\n"
       "combobox channel(\"m\") items(\"x\", \"y\") value(2) channelType(\"string\")\n"
       "xypad channel(\"x\", \"y\") rangeX(1, 1, 1)\nbutton channel(\"o\") radioGroup(1)\n"
       "vmeter channel(\"v\")\nencoder channel(\"e\") min(2) max(1)\n</Cabbage>"}};
}

}  // namespace orchard::fuzz
