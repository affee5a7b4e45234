import type { Patch } from "../../client";
import { useStore } from "../../client/react";
import { opcodes, synopsis, types } from "../catalogue";
import { Field, NumberField } from "../controls/Field";
import { Panel } from "../controls/Panel";
import { MidiMap } from "../perform/learn";
import { inside, patchAt, pathOf, run, selection, useStudio, within } from "../session";
import { ProblemText } from "../shell/Notices";
import { textOf } from "../util";
import { remakeCommands } from "./commands";
import { edit, isDocument, openNode, reveal } from "./edits";
import { isEdge, namesOf } from "./model";
import { kindOf } from "./NodeCard";
import { Options } from "./Options";
import { Exposed, Wires } from "./Wires";

interface Props {
  parent: string;
  patch: Patch;
}

function NodeDetails({ parent, patch, name }: Props & { name: string }) {
  const path = pathOf(parent, name);
  const spec = patch.nodes[name];
  const info = useStudio((state) => state.nodes[path]);
  const type = useStore(types, (all) => all.find((it) => it.name === spec?.type));
  const opcode = useStore(opcodes, (all) => all.get(textOf(spec?.name))?.[0]);
  const kind = spec?.type === "opcode" && opcode ? synopsis(opcode) : kindOf(name, spec);
  const rename = async (to: string) => {
    if (!spec) return;
    if (await edit(remakeCommands(patch, name, to, spec))) selection.set([to]);
  };
  return (
    <>
      <p className="about">
        {kind !== name && <b>{kind}</b>}
        {spec?.type === "opcode" ? opcode?.description : type?.about}
      </p>
      {info?.error && <ProblemText problem={info.error} className="problem" />}
      {(info?.patch ?? isDocument(info?.file)) && (
        <button className="wide" onClick={() => openNode(path)}>
          {info?.patch ? "Enter the sub-patch" : "Edit the code"}
        </button>
      )}
      {spec && <Panel path={path} />}
      <Wires parent={parent} patch={patch} name={name} />
      {spec && (
        <section aria-label="Options">
          <h2>Options</h2>
          <label className="pair">
            name
            <Field label="Node name" value={name} onCommit={(to) => void rename(to.trim())} />
          </label>
          <Options patch={patch} name={name} spec={spec} info={info} type={type} />
        </section>
      )}
    </>
  );
}

function PatchDetails({ parent, patch }: Props) {
  const configure = (about: string) => ({ op: "configure", options: { about: about || null } });
  return (
    <>
      <section aria-label="This patch">
        <h2>This patch</h2>
        <label className="pair">
          about
          <Field
            label="About the patch"
            value={textOf(patch.about)}
            onCommit={(text) => void run(within(parent, configure(text)))}
          />
        </label>
        {(["in", "out"] as const).map((side) => (
          <label className="pair" key={side}>
            channels {side}
            <NumberField
              label={`Channels ${side}`}
              value={patch.channels[side]}
              step={1}
              onCommit={(count) => void edit([{ op: "channels", [side]: count }])}
            />
          </label>
        ))}
      </section>
      <Exposed parent={parent} patch={patch} />
      {!parent && <MidiMap />}
      <section aria-label="Keys">
        <h2>Keys</h2>
        <dl className="keys">
          {Object.entries({
            "A to L": "play notes",
            "Z, X": "change octave",
            "/": "add a node",
            Drag: "select, or wire two sockets",
            Scroll: "pan, or with Ctrl zoom",
            "Ctrl+G": "group into a sub-patch",
            "Double-click": "enter a node, or type a value",
          }).map(([key, does]) => (
            <div key={key}>
              <dt>{key}</dt>
              <dd>{does}</dd>
            </div>
          ))}
        </dl>
      </section>
    </>
  );
}

export function Inspector() {
  const parent = useStore(inside);
  const names = useStore(selection);
  const patch = useStudio((state) => patchAt(state, parent));
  const name = names.length === 1 ? names[0] : undefined;
  const choose = (chosen: string) => {
    selection.set(chosen ? [chosen] : []);
    if (chosen) reveal.set([chosen]);
  };
  return (
    <aside className="inspector" aria-label="Inspector">
      <select
        className="title"
        aria-label="Selected node"
        value={name ?? ""}
        onChange={(event) => choose(event.target.value)}
      >
        <option value="">{names.length > 1 ? `${names.length} nodes` : "Patch"}</option>
        {namesOf(patch).map((it) => (
          <option key={it}>{it}</option>
        ))}
      </select>
      <div className="scroll">
        {name && <NodeDetails key={name} parent={parent} patch={patch} name={name} />}
        {(!name || isEdge(name)) && <PatchDetails parent={parent} patch={patch} />}
      </div>
    </aside>
  );
}
