// All of a node's controls, made from its ports.
import type { Port } from "../../client";
import { wiredPorts } from "../graph/model";
import { patchAt, splitPath, useStudio } from "../session";
import { textOf } from "../util";
import { Control, Readout, sendTo, TriggerButton } from "./Control";
import { Envelope, stagesOf } from "./Envelope";
import { Field } from "./Field";
import { isRouting, kindOf } from "./kinds";
import { Pad } from "./Pad";
import { usePorts, useSpec } from "./ports";
import { Scope } from "./Scope";

function Matrix({ path, ports }: { path: string; ports: Port[] }) {
  const byName = new Map(ports.map((port) => [port.name, port]));
  const ends = (side: number) => [...new Set(ports.map((port) => port.name.split("-")[side]))];
  return (
    <div className="matrix">
      <table aria-label={`${path} routing`}>
        <tbody>
          <tr>
            <th scope="col">out</th>
            {ends(1).map((to) => (
              <th key={to} scope="col">
                {to}
              </th>
            ))}
          </tr>
          {ends(0).map((from) => (
            <tr key={from}>
              <th scope="row">in{from}</th>
              {ends(1).map((to) => {
                const port = byName.get(`${from}-${to}`);
                const caption = `in${from} to out${to}`;
                return (
                  <td key={to}>
                    {port && <Control path={path} port={port} look="cell" caption={caption} />}
                  </td>
                );
              })}
            </tr>
          ))}
        </tbody>
      </table>
      <p className="hint">Double-click or Space switches a routing. Drag to set its gain.</p>
    </div>
  );
}

export function Panel({ path }: { path: string }) {
  const [parent, name] = splitPath(path);
  const ports = usePorts(path);
  const spec = useSpec(path);
  const wired = wiredPorts(useStudio((state) => patchAt(state, parent))).get(name) ?? [];
  const inputs = (type: string) => ports.filter((it) => it.type === type && it.direction !== "out");
  const routings = inputs("control").filter(isRouting);
  const controls = inputs("control").filter((port) => !isRouting(port));
  const dials = controls.filter((port) => kindOf(port) === "dial");
  const stages = stagesOf(dials);
  const sounds = ports.find((port) => port.name === "out0")?.type === "audio";
  const control = (port: Port) => (
    <Control
      key={port.name}
      path={path}
      port={port}
      look="knob"
      isWired={wired.includes(">" + port.name)}
    />
  );
  return (
    <section className="stack" aria-label={`Controls of ${name}`}>
      {(spec?.type === "scope" || (spec?.type === "opcode" && sounds)) && <Scope path={path} />}
      <div className="chips">
        {inputs("trigger").map((port) => (
          <TriggerButton key={port.name} path={path} port={port} />
        ))}
      </div>
      {routings.length > 0 && <Matrix path={path} ports={routings} />}
      {controls.filter((port) => !dials.includes(port)).map(control)}
      <div className="knobs">{dials.map(control)}</div>
      {stages && <Envelope path={path} stages={stages} />}
      {dials.length > 1 && <Pad path={path} ports={dials} />}
      {inputs("text").map((port) => (
        <label className="pair" key={port.name}>
          {port.label || port.name}
          <Field
            label={`${name} ${port.label || port.name}`}
            value={textOf(spec?.set?.[port.name])}
            onCommit={(value) => sendTo(path, port, "set", { value })}
          />
        </label>
      ))}
      {inputs("score").map((port) => (
        <label className="pair" key={port.name}>
          {port.name}
          <input
            aria-label={`${name} ${port.name}`}
            placeholder="i 1 0 1, then Enter"
            spellCheck={false}
            onKeyDown={({ key, currentTarget }) => {
              if (key === "Enter") sendTo(path, port, "score", { text: currentTarget.value });
            }}
          />
        </label>
      ))}
      {ports
        .filter((port) => port.type === "control" && port.direction === "out")
        .map((port) => (
          <div className="pair" key={port.name}>
            {port.label || port.name}
            <Readout path={path} port={port} />
          </div>
        ))}
    </section>
  );
}
