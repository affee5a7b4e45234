import { useState } from "react";
import { nodeFile, type NodeSpec, type Patch } from "../../client";
import { Field } from "../controls/Field";
import { action, current, inside } from "../session";
import { chooseFile } from "../shell/FileDialog";
import { parseLoosely, textOf } from "../util";
import { remakeCommands } from "./commands";
import { edit } from "./edits";
import { fileKinds } from "./Palette";

/** The options to offer before they are set. Any other can be added by name. */
const usual = new Map([
  ["opcode", ["out", "in", "ranges", "duration"]],
  ["delay", ["max-seconds"]],
  ["mixer", ["inputs", "channels"]],
  ["matrix", ["inputs", "outputs", "channels"]],
  ["noise", ["channels", "seed"]],
  ["scope", ["channels", "frames"]],
  ["encoder", ["order", "format"]],
  ["decoder", ["layout", "order", "format"]],
  ["voices", ["limit"]],
  ["pattern", ["to", "instr", "rhythm", "step", "fields"]],
  ["notation", ["tracks"]],
  ["tube", ["bore"]],
  ...["filter", "gain", "saturator", "chorus", "player", "feedback"].map(
    (type): [string, string[]] => [type, ["channels"]],
  ),
]);

/** These have editors of their own. */
const elsewhere = ["type", "file", "autoplay", "set", "view", "place", "tables", "sequences"];

export function Options({ patch, name, spec }: { patch: Patch; name: string; spec: NodeSpec }) {
  const [added, setAdded] = useState<string[]>([]);
  const keys = new Set([...(usual.get(spec.type) ?? []), ...Object.keys(spec), ...added]);
  const remake = (change: Partial<NodeSpec>) =>
    edit(remakeCommands(patch, name, name, { ...spec, ...change }));
  const configure = (key: string, text: string) => {
    const value = text.trim() === "" ? null : parseLoosely(text);
    void edit([{ op: "configure", node: name, options: { [key]: value } }]);
  };
  const changeFile = async () => {
    const kinds = fileKinds.get(spec.type) ?? [];
    const file = await chooseFile({ title: `Choose a file for ${name}`, verb: "Use", kinds });
    if (file) await remake({ file: nodeFile(current(), file, inside.get()) });
  };
  return (
    <>
      {fileKinds.has(spec.type) && (
        <div className="pair">
          file
          <button className="framed" aria-label="Choose a file" onClick={action(changeFile)}>
            {spec.file ?? "Choose…"}
          </button>
        </div>
      )}
      {["csd", "opcode", "patch", "player", "tracker", "transport", "pattern", "notation"].includes(
        spec.type,
      ) && (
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
