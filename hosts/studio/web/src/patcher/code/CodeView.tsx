import { useEffect, useRef } from "react";
import { nodeFile } from "../../client";
import { useStore } from "../../client/react";
import { Choice } from "../controls/Field";
import { Panel } from "../controls/Panel";
import { addCommand, wireCommand } from "../graph/commands";
import { boxes, edit, isDocument, newName } from "../graph/edits";
import { clearPlace } from "../graph/model";
import { action, client, codeNode, complain, current, inside, pathOf } from "../session";
import { selection, useStudio } from "../session";
import { describe, ReadOnlyNote } from "../shell/Notices";
import { Console } from "../shell/Status";
import { baseName, stemOf } from "../util";
import { Draft } from "./draft";
import { newDocument } from "./template";

/** A new document, wired to the output and selected, so that the keys play it. */
async function startDocument(): Promise<void> {
  const file = await newDocument();
  const name = newName(stemOf(file));
  const view = clearPlace({ x: 0, y: 0, height: 200 }, [...boxes().values()]);
  const spec = { type: "csd", file: nodeFile(current(), file, inside.get()), view };
  const wire = wireCommand("connect", [`${name}.out`, "output.in"]);
  if (!(await edit([addCommand(name, spec), wire]))) return;
  selection.set([name]);
  codeNode.set(pathOf(inside.get(), name));
}

function Editor({ path, file, paths }: { path: string; file: string; paths: string[] }) {
  const info = useStudio((state) => state.nodes[path]);
  const draft = Draft.of(file, info?.readOnly ?? false);
  const isEdited = useStore(draft.isEdited);
  const problem = useStore(draft.problem);
  const theirs = useStore(draft.theirs);
  const host = useRef<HTMLDivElement>(null);

  useEffect(() => {
    host.current?.append(draft.view.dom);
    draft.view.requestMeasure();
    return () => draft.view.dom.remove();
  }, [draft]);
  useEffect(() => {
    draft.refresh().then(() => info?.error && draft.show(info.error), complain);
  }, [draft, info?.version, info?.error]);
  useEffect(
    () =>
      client.log.subscribe((lines) => {
        const last = lines.at(-1);
        const isOurs = last?.level === "error" && baseName(last.file ?? "") === baseName(file);
        if (isOurs) draft.show(last);
      }),
    [draft, file],
  );

  return (
    <section className="stage" aria-label="Code">
      <div className="toolbar">
        <Choice label="Document" value={path} options={paths} onChange={(to) => codeNode.set(to)} />
        <span className="file-name grow">
          {file} {isEdited && <i>not applied</i>}
        </span>
        <button onClick={action(startDocument)}>New document</button>
        <button className="primary" disabled={info?.readOnly} onClick={() => void draft.apply()}>
          Apply <kbd aria-hidden>Ctrl+Enter</kbd>
        </button>
      </div>
      <ReadOnlyNote path={path} />
      {theirs !== null && (
        <div className="banner" role="status">
          <span>This file was changed elsewhere while you edited it.</span>
          <button className="framed" onClick={() => draft.take(theirs)}>
            Load that version
          </button>
        </div>
      )}
      <div className="editor" ref={host} />
      {problem && (
        <div className="banner is-error" role="alert">
          {describe(problem)}
        </div>
      )}
      <Console />
    </section>
  );
}

export function CodeView() {
  const nodes = useStudio((state) => state.nodes);
  const chosen = useStore(codeNode);
  const paths = Object.keys(nodes).filter((path) => isDocument(nodes[path]?.file));
  const path = paths.includes(chosen) ? chosen : paths[0];
  const file = nodes[path ?? ""]?.file;
  if (!path || !file) {
    return (
      <div className="empty">
        <h2>Write a sound in Csound</h2>
        <p>A document is a node like any other, and its channels become its controls.</p>
        <button className="primary" onClick={action(startDocument)}>
          New document
        </button>
      </div>
    );
  }
  return (
    <>
      <Editor path={path} file={file} paths={paths} />
      <aside className="inspector" aria-label="Inspector">
        <h2 className="title">{path}</h2>
        <div className="scroll">
          <Panel key={path} path={path} />
        </div>
      </aside>
    </>
  );
}
