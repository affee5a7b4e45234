// Wiring from lists: for the keyboard, for single channels, and for ports that a card leaves out.
import { useState } from "react";
import type { Patch, Port, State } from "../../client";
import { Control } from "../controls/Control";
import { Choice } from "../controls/Field";
import { pathOf, useStudio } from "../session";
import { IconButton } from "../shell/Icon";
import { freeName, upTo } from "../util";
import { wireCommand } from "./commands";
import { edit } from "./edits";
import { isEdge, namesOf, nodeOf, splitAddress } from "./model";

interface Props {
  parent: string;
  patch: Patch;
}

function addresses(node: string, ports: Port[], side: "in" | "out"): string[] {
  if (node === (side === "in" ? "input" : "output")) return [];
  return ports
    .filter((port) => port.direction === side || port.direction === "both")
    .flatMap(({ name, channels = 0 }) => [
      `${node}.${name}`,
      ...upTo(channels > 1 ? channels : 0).map((channel) => `${node}.${name}:${channel}`),
    ]);
}

const portsOf = (nodes: State["nodes"], parent: string, name: string) =>
  nodes[pathOf(parent, name)]?.ports ?? [];

export function Wires({ parent, patch, name }: Props & { name: string }) {
  const nodes = useStudio((state) => state.nodes);
  const outputs = addresses(name, portsOf(nodes, parent, name), "out");
  const targets = namesOf(patch).filter((it) => it !== "input" && it !== name);
  const [chosen, setChosen] = useState({ from: "", node: "output", to: "" });
  const inputs = addresses(chosen.node, portsOf(nodes, parent, chosen.node), "in");
  const from = outputs.includes(chosen.from) ? chosen.from : (outputs[0] ?? "");
  const to = inputs.includes(chosen.to) ? chosen.to : (inputs[0] ?? "");
  const pick = (key: string) => (value: string) => setChosen({ ...chosen, [key]: value });
  return (
    <section aria-label="Wires">
      <h2>Wires</h2>
      {patch.connections
        .filter((wire) => wire.some((end) => nodeOf(end) === name))
        .map((wire) => (
          <div className="line" key={wire.join()}>
            <span>{wire.join(" → ")}</span>
            <IconButton
              name="close"
              label={`Cut the wire from ${wire[0]} to ${wire[1]}`}
              onClick={() => void edit([wireCommand("disconnect", wire)])}
            />
          </div>
        ))}
      {outputs.length > 0 && (
        <details>
          <summary>Add a wire</summary>
          <div className="stack">
            <Choice label="Wire from" value={from} options={outputs} onChange={pick("from")} />
            <Choice label="To node" value={chosen.node} options={targets} onChange={pick("node")} />
            <Choice label="To port" value={to} options={inputs} onChange={pick("to")} />
            <button
              className="wide"
              onClick={() => void edit([wireCommand("connect", [from, to])])}
            >
              Connect
            </button>
          </div>
        </details>
      )}
    </section>
  );
}

/** The ports that the patch shows to a parent patch, or to a plugin's host. */
export function Exposed({ parent, patch }: Props) {
  const nodes = useStudio((state) => state.nodes);
  const [node, setNode] = useState("");
  const exposed = patch.expose ?? {};
  const expose = (port: string) => {
    const name = freeName(port.replaceAll(".", "-"), ["in", "out", ...Object.keys(exposed)]);
    void edit([{ op: "expose", name, port: `${node}.${port}` }]);
  };
  return (
    <section aria-label="Exposed ports">
      <h2>Exposed ports</h2>
      {Object.entries(exposed).map(([name, address]) => {
        const end = splitAddress(address);
        const port = portsOf(nodes, parent, end.node).find((it) => it.name === end.port);
        return (
          <div className="line" key={name} title={address}>
            {port?.type === "control" && port.direction !== "out" ? (
              <Control path={pathOf(parent, end.node)} port={port} look="bar" caption={name} />
            ) : (
              <span>{`${name} → ${address}`}</span>
            )}
            <IconButton
              name="close"
              label={`Withdraw ${name}`}
              onClick={() => void edit([{ op: "expose", name }])}
            />
          </div>
        );
      })}
      <details>
        <summary>Expose a port</summary>
        <div className="stack">
          <Choice
            label="Node to expose"
            prompt="Node…"
            value={node}
            options={namesOf(patch).filter((it) => !isEdge(it))}
            onChange={setNode}
          />
          <div className="chips">
            {portsOf(nodes, parent, node).map(({ name }) => (
              <button className="framed" key={name} onClick={() => expose(name)}>
                {name}
              </button>
            ))}
          </div>
        </div>
      </details>
    </section>
  );
}
