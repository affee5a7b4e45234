import { Handle, type Node, type NodeProps, Position } from "@xyflow/react";
import { useStore as useFlowStore, useUpdateNodeInternals } from "@xyflow/react";
import { memo, useEffect, useRef } from "react";
import type { NodeSpec, Port } from "../../client";
import { Control, Readout, TriggerButton } from "../controls/Control";
import { Cost, Level } from "../controls/Level";
import { Scope } from "../controls/Scope";
import { usePorts } from "../controls/ports";
import { useStudio } from "../session";
import { Icon } from "../shell/Icon";
import { ProblemText } from "../shell/Notices";
import { baseName, textOf, upTo } from "../util";
import { edit, isDocument, openNode } from "./edits";
import { faceOf, isEdge } from "./model";

export type CardData = {
  path: string;
  spec?: NodeSpec;
  wired: string[];
  isOpen: boolean;
};
export type Card = Node<CardData, "card">;

/** Further out than this nothing on a card can be read, so it shows only its name. */
const nearZoom = 0.4;

export function kindOf(name: string, spec?: NodeSpec): string {
  if (!spec) return name === "input" ? "sound in" : "sound out";
  if (spec.type === "opcode") return textOf(spec.name);
  return spec.file ? baseName(spec.file) : spec.type;
}

/** The colour of a node's mark, from what it does. */
function roleOf(name: string, ports: Port[]): string {
  const has = (type: string, direction: string) =>
    ports.some((it) => it.type === type && it.direction === direction && it.channels !== 0);
  if (isEdge(name)) return "edge";
  if (has("midi", "in") || has("midi", "out")) return "midi";
  return has("control", "out") ? "control" : "audio";
}

function Socket({ port, side }: { port: Port; side: "in" | "out" }) {
  const channels = port.type === "audio" ? `, ${port.channels} ch` : "";
  return (
    <Handle
      id={port.name}
      type={side === "in" ? "target" : "source"}
      position={side === "in" ? Position.Left : Position.Right}
      className={`socket is-${port.type}`}
      title={`${port.name}: ${port.type}${channels}`}
    />
  );
}

export const NodeCard = memo(
  function NodeCard({ id: name, data: { path, spec, wired, isOpen } }: NodeProps<Card>) {
    const info = useStudio((state) => state.nodes[path]);
    const ports = usePorts(path);
    const isNear = useFlowStore((flow) => flow.transform[2] >= nearZoom);
    const { inputs, outputs, controls, spare } = faceOf(name, ports, wired, isOpen);

    // React Flow measures sockets when a card's size changes, but not when only they do.
    const measure = useUpdateNodeInternals();
    const sockets = JSON.stringify([inputs, outputs, controls].map((it) => it.map((p) => p.name)));
    const measured = useRef(sockets);
    useEffect(() => {
      if (measured.current !== sockets) measure(name);
      measured.current = sockets;
    }, [measure, name, sockets]);

    const kind = kindOf(name, spec);
    const hasCode = isDocument(info?.file);
    const opens = hasCode ? "Edit the code of" : info?.patch || kind === "tracker" ? "Enter" : "";
    const role = roleOf(name, ports);
    // A modulator's signal is in its target's unit, and would always read as too loud.
    const isSound = (port: Port) =>
      port.type === "audio" && !ports.some((it) => it.name === "value");
    const hasSound = name === "output" || outputs.some(isSound);
    return (
      <div className={`card is-${role} ${info?.error ? "has-error" : ""}`}>
        {!isNear && <span className="card-far">{name}</span>}
        <header onDoubleClick={() => openNode(path)}>
          {isNear && (
            <>
              <b title={name}>{name}</b>
              <span className="card-kind">{kind !== name && kind}</span>
              {spec && <Cost path={path} />}
              {opens && (
                <button
                  className="icon nodrag"
                  aria-label={`${opens} ${name}`}
                  title={`${opens} ${name}`}
                  onClick={() => openNode(path)}
                >
                  <Icon name={hasCode ? "code" : "enter"} />
                </button>
              )}
            </>
          )}
        </header>
        {upTo(Math.max(inputs.length, outputs.length)).map((i) => {
          const [input, output] = [inputs[i], outputs[i]];
          const isButton = input?.type === "trigger" && !input.hidden;
          return (
            <div className="card-row" key={i}>
              {input && <Socket port={input} side="in" />}
              {isNear && isButton && <TriggerButton path={path} port={input} />}
              {isNear && !isButton && <span>{input?.label || input?.name}</span>}
              {isNear && output && (
                <span className="card-output">
                  {output.type === "control" && <Readout path={path} port={output} />}
                  {output.label || output.name}
                </span>
              )}
              {output && <Socket port={output} side="out" />}
            </div>
          );
        })}
        {controls.map((port) => (
          <div className="card-row" key={port.name}>
            <Socket port={port} side="in" />
            {isNear && (
              <Control
                path={path}
                port={port}
                look="bar"
                isWired={wired.includes(">" + port.name)}
              />
            )}
          </div>
        ))}
        {spare > 0 && (
          <div className="card-row">
            {isNear && (
              <button
                className="card-more nodrag"
                aria-expanded={isOpen}
                onClick={() => void edit([], new Map([[name, { open: !isOpen || undefined }]]))}
              >
                {isOpen ? "fewer" : `${spare} more`}
              </button>
            )}
          </div>
        )}
        {spec?.type === "scope" && (
          <div className="card-scope">{isNear && <Scope path={path} />}</div>
        )}
        {info?.error && <ProblemText problem={info.error} className="card-error" />}
        <footer>{isNear && hasSound && <Level path={path} />}</footer>
      </div>
    );
  },
  // Its place changes on every frame of a drag, and is not its own business.
  (before, after) => before.data === after.data,
);
