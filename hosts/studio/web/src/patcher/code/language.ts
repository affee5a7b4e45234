// Csound for CodeMirror: highlighting, and help from the engine's own list of opcodes.
import type { Completion, CompletionContext } from "@codemirror/autocomplete";
import { HighlightStyle, StreamLanguage, type StringStream } from "@codemirror/language";
import { syntaxHighlighting, syntaxTree } from "@codemirror/language";
import { hoverTooltip } from "@codemirror/view";
import { tags } from "@lezer/highlight";
import { opcodes, synopsis } from "../catalogue";

const keywords = (
  "instr endin opcode endop if then ithen kthen else elseif endif fi while until do od " +
  "goto igoto kgoto tigoto reinit rireturn"
).split(" ");
const header = ["sr", "kr", "ksmps", "nchnls", "nchnls_i", "A4"];

interface Scan {
  /** What ends the comment or long string that is open. */
  closer: "*/" | "}}" | null;
}

function token(stream: StringStream, scan: Scan): string | null {
  if (!scan.closer && stream.match("/*")) scan.closer = "*/";
  if (!scan.closer && stream.match("{{")) scan.closer = "}}";
  if (scan.closer) {
    const style = scan.closer === "*/" ? "comment" : "string";
    if (stream.skipTo(scan.closer) && stream.match(scan.closer)) scan.closer = null;
    else stream.skipToEnd();
    return style;
  }
  if (stream.eatSpace()) return null;
  if (stream.match(/^(;|\/\/).*/)) return "comment";
  if (stream.match(/^"(\\.|[^"\\])*"?/)) return "string";
  if (stream.match(/^<\/?(Cs|cs|Cabbage)\w*[^>]*>/)) return "meta";
  if (stream.match(/^(#\s*[a-z]+|\$\w+\.?|0dbfs)/)) return "atom";
  if (stream.match(/^(\d+\.?\d*|\.\d+)(e[-+]?\d+)?/i)) return "number";
  if (!stream.match(/^[A-Za-z_]\w*/)) return stream.next() ? "operator" : null;
  const word = stream.current();
  if (keywords.includes(word)) return "keyword";
  if (header.includes(word) || /^p\d+$/.test(word)) return "atom";
  if (opcodes.get().has(word)) return "variableName.standard";
  // Variables take the colours of the wires that would carry them.
  return /^g?a/.test(word) ? "typeName" : /^g?k/.test(word) ? "propertyName" : "variableName";
}

const aboutOpcode = (name: string) => {
  const opcode = opcodes.get().get(name)?.[0];
  return opcode && `${synopsis(opcode)}\n${opcode.description}`.trim();
};

function complete(context: CompletionContext) {
  const word = context.matchBefore(/[A-Za-z_]\w*/);
  const place = syntaxTree(context.state).resolveInner(context.pos, -1).name;
  if (/comment|string/.test(place)) return null;
  if (!context.explicit && (word?.text.length ?? 0) < 2) return null;
  const own = new Set(context.state.doc.toString().match(/\bg?[akiSf]\w+/g));
  const options: Completion[] = [
    ...[...opcodes.get()].map(([label, [opcode]]) => ({
      label,
      detail: opcode?.arguments.join(", "),
      info: aboutOpcode(label),
    })),
    ...[...keywords, ...header, ...own]
      .filter((label) => label !== word?.text && !opcodes.get().has(label))
      .map((label) => ({ label })),
  ];
  return { from: word?.from ?? context.pos, options, validFor: /^\w*$/ };
}

const help = hoverTooltip((view, at) => {
  const word = view.state.wordAt(at);
  const text = word && aboutOpcode(view.state.sliceDoc(word.from, word.to));
  if (!word || !text) return null;
  const dom = Object.assign(document.createElement("div"), {
    className: "help",
    textContent: text,
  });
  return { pos: word.from, end: word.to, above: true, create: () => ({ dom }) };
});

const style = HighlightStyle.define([
  { tag: tags.comment, class: "cs-comment" },
  { tag: tags.string, class: "cs-string" },
  { tag: tags.meta, class: "cs-comment" },
  { tag: tags.keyword, class: "cs-keyword" },
  { tag: [tags.atom, tags.number], class: "cs-number" },
  { tag: tags.standard(tags.variableName), class: "cs-opcode" },
  { tag: tags.typeName, class: "cs-audio" },
  { tag: tags.propertyName, class: "cs-control" },
]);

export const csound = () => [
  StreamLanguage.define<Scan>({
    name: "csound",
    startState: () => ({ closer: null }),
    token,
    languageData: { commentTokens: { line: ";" }, autocomplete: complete },
  }),
  syntaxHighlighting(style),
  help,
];
