// A document's text while it is edited. It outlives the view, so that nothing typed is lost.
import { acceptCompletion, autocompletion, closeBrackets } from "@codemirror/autocomplete";
import { defaultKeymap, history, historyKeymap, indentWithTab } from "@codemirror/commands";
import { bracketMatching } from "@codemirror/language";
import { lintGutter, setDiagnostics } from "@codemirror/lint";
import { highlightSelectionMatches, searchKeymap } from "@codemirror/search";
import { EditorState, StateEffect, Transaction } from "@codemirror/state";
import { drawSelection, EditorView, highlightActiveLine } from "@codemirror/view";
import { keymap, lineNumbers } from "@codemirror/view";
import { type Problem, Store } from "../../client";
import { client, problemOf } from "../session";
import { confirm } from "../shell/Dialog";
import { baseName, clamp } from "../util";
import { csound } from "./language";

const drafts = new Map<string, Draft>();

addEventListener("beforeunload", (event) => {
  if ([...drafts.values()].some((draft) => draft.isEdited.get())) event.preventDefault();
});

export class Draft {
  readonly view = new EditorView();
  readonly isEdited = new Store(false);
  readonly problem = new Store<Problem | null>(null);
  /** The file's text, if it was changed elsewhere while there were edits here. */
  readonly theirs = new Store<string | null>(null);
  /** The text that the edits started from, once it has been read. */
  private base: string | null = null;
  private newline = "\n";

  static of(file: string, isReadOnly: boolean): Draft {
    const draft = drafts.get(file) ?? new Draft(file, isReadOnly);
    drafts.set(file, draft);
    return draft;
  }

  private constructor(
    private readonly file: string,
    isReadOnly: boolean,
  ) {
    const run = () => {
      void this.apply();
      return true;
    };
    const extensions = [
      keymap.of([
        { key: "Mod-Enter", run },
        { key: "Mod-s", run },
        { key: "Tab", run: acceptCompletion },
        indentWithTab,
        ...defaultKeymap,
        ...historyKeymap,
        ...searchKeymap,
      ]),
      [lineNumbers(), lintGutter(), history(), drawSelection(), highlightActiveLine()],
      [bracketMatching(), closeBrackets(), highlightSelectionMatches(), csound()],
      autocompletion({ icons: false, interactionDelay: 0 }),
      EditorState.readOnly.of(isReadOnly),
      EditorView.theme({}, { dark: true }),
      EditorView.contentAttributes.of({ "aria-label": `Code of ${baseName(file)}` }),
      EditorView.updateListener.of(({ docChanged }) => docChanged && this.compare()),
    ];
    this.view.dispatch({ effects: StateEffect.reconfigure.of(extensions) });
  }

  private get text(): string {
    return this.view.state.doc.toString();
  }

  private compare(): void {
    this.isEdited.set(this.base !== null && this.text !== this.base);
  }

  /** Reads the file, and shows it unless that would lose edits. */
  async refresh(): Promise<void> {
    const read = (await client.request("read", { file: this.file })).text;
    this.newline = read.includes("\r\n") ? "\r\n" : "\n";
    const text = read.replace(/\r\n?/g, "\n");
    if (text === this.base) return this.theirs.set(null);
    if (this.isEdited.get() && text !== this.text) this.theirs.set(text);
    else this.take(text);
  }

  take(text: string): void {
    const annotations = Transaction.addToHistory.of(this.base !== null);
    this.base = text;
    if (text !== this.text) {
      const changes = { from: 0, to: this.view.state.doc.length, insert: text };
      this.view.dispatch({ changes, annotations });
      this.show(null);
    }
    this.theirs.set(null);
    this.compare();
  }

  /** Writes and reloads it. If Csound refuses it, the file and the sound stay as they were. */
  async apply(): Promise<void> {
    if (this.base === null || this.view.state.readOnly) return;
    const warning = `${baseName(this.file)} was changed elsewhere while you edited it.`;
    if (this.theirs.get() !== null && !(await confirm("Replace it?", warning, "Replace"))) return;
    const text = this.text;
    try {
      const keys = { file: this.file, text: text.replaceAll("\n", this.newline), overwrite: true };
      await client.request("write", keys);
      this.base = text;
      this.theirs.set(null);
      this.compare();
      this.show(null);
    } catch (error) {
      this.show(problemOf(error));
    }
  }

  /** Marks the problem's line, if it is in this file. */
  show(problem: Problem | null): void {
    this.problem.set(problem);
    const { state } = this.view;
    const isHere = problem?.line && baseName(problem.file ?? this.file) === baseName(this.file);
    if (!isHere) return this.view.dispatch(setDiagnostics(state, []));
    const { from, to } = state.doc.line(clamp(problem.line ?? 1, 1, state.doc.lines));
    this.view.dispatch(
      setDiagnostics(state, [{ from, to, severity: "error", message: problem.cause }]),
      { effects: EditorView.scrollIntoView(from, { yMargin: 60 }) },
    );
  }
}
