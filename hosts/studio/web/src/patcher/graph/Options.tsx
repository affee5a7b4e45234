import { useState } from "react";
import { nodeFile, type NodeInfo, type NodeSpec, type NodeType, type Patch } from "../../client";
import { Field } from "../controls/Field";
import { action, current, inside } from "../session";
import { chooseFile } from "../shell/FileDialog";
import { parseLoosely, textOf } from "../util";
import { remakeCommands } from "./commands";
import { edit } from "./edits";

/** These have editors of their own. */
const elsewhere = ["type", "file", "autoplay", "set", "view", "place", "tables", "sequences"];

interface Props {
  patch: Patch;
  name: string;
  spec: NodeSpec;
  info: NodeInfo | undefined;
  type: NodeType | undefined;
}

export function Options({ patch, name, spec, info, type }: Props) {
  const [added, setAdded] = useState<string[]>([]);
  const keys = new Set([...(info?.options ?? []), ...Object.keys(spec), ...added]);
  const canStart =
    (type?.files !== undefined && info?.patch !== undefined) ||
    info?.ports.some((port) => port.name === "play" && port.type === "trigger");
  const remake = (change: Partial<NodeSpec>) =>
    edit(remakeCommands(patch, name, name, { ...spec, ...change }));
  const configure = (key: string, text: string) => {
    const value = text.trim() === "" ? null : parseLoosely(text);
    void edit([{ op: "configure", node: name, options: { [key]: value } }]);
  };
  const changeFile = async () => {
    const kinds = type?.files ?? [];
    const file = await chooseFile({ title: `Choose a file for ${name}`, verb: "Use", kinds });
    if (file) await remake({ file: nodeFile(current(), file, inside.get()) });
  };
  return (
    <>
      {type?.files && (
        <div className="pair">
          file
          <button className="framed" aria-label="Choose a file" onClick={action(changeFile)}>
            {spec.file ?? "Choose…"}
          </button>
        </div>
      )}
      {canStart && (
        <label className="pair">
          starts by itself
          <input
            type="checkbox"
            checked={spec.autoplay ?? true}
            onChange={(event) => void remake({ autoplay: event.target.checked && undefined })}
          />
        </label>
      )}
      {[...keys]
        .filter((key) => !elsewhere.includes(key))
        .map((key) => (
          <label className="pair" key={key}>
            {key === "name" ? "opcode" : key}
            <Field
              label={`Option ${key}`}
              placeholder="default"
              value={textOf(spec[key])}
              onCommit={(text) => configure(key, text)}
            />
          </label>
        ))}
      <label className="pair">
        another
        <Field
          label="Add an option"
          placeholder="option's name"
          value=""
          onCommit={(key) => setAdded([...added, key.trim()])}
        />
      </label>
    </>
  );
}
