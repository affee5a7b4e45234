import { memo } from "react";
import { formatValue, liveValue, type Port } from "../../client";
import { useStore } from "../../client/react";
import { useLearning } from "../perform/learn";
import { client, run, splitPath, within } from "../session";
import { useWatch } from "../watch";
import { Dial } from "./Dial";
import { NumberField } from "./Field";
import { kindOf } from "./kinds";
import { useControl } from "./useControl";

interface PortProps {
  path: string;
  port: Port;
}

interface Props extends PortProps {
  look: "knob" | "bar" | "cell";
  caption?: string;
  /** A wire drives it, so what is set here is not heard. */
  isWired?: boolean;
}

/** Sends a command to one of a node's ports. */
export function sendTo(path: string, port: Port, op: string, keys: object = {}): void {
  const [parent, name] = splitPath(path);
  void run(within(parent, { op, port: `${name}.${port.name}`, ...keys }));
}

export const Control = memo(function Control({ path, port, look, isWired, ...rest }: Props) {
  const setting = useControl(path, port);
  const learning = useLearning(`${path}.${port.name}`);
  useWatch(path);
  const caption = rest.caption ?? (port.label || port.name);
  const label = `${splitPath(path)[1]} ${caption}`;
  const kind = kindOf(port);
  const first = port.min ?? 0;
  const shape = kind === "dial" ? look : "bar";
  return (
    <div
      className={`control as-${shape} nodrag nokey ${isWired ? "is-wired" : ""} ${learning.className}`}
      {...learning.handlers}
    >
      {kind === "dial" ? (
        <Dial setting={setting} look={look} label={label} caption={caption} />
      ) : (
        <label className="bar" title={caption}>
          <span className="caption">{caption}</span>
          {kind === "toggle" && (
            <input
              type="checkbox"
              role="switch"
              aria-label={label}
              checked={setting.value > first}
              onChange={(event) => setting.commit(first + Number(event.target.checked))}
            />
          )}
          {kind === "menu" && (
            <select
              aria-label={label}
              value={Math.round(setting.value)}
              onChange={(event) => setting.commit(Number(event.target.value))}
            >
              {port.choices?.map((choice, i) => (
                <option key={i} value={first + i}>
                  {choice}
                </option>
              ))}
            </select>
          )}
          {kind === "number" && (
            <NumberField label={label} value={setting.value} onCommit={setting.commit} />
          )}
        </label>
      )}
    </div>
  );
});

export function TriggerButton({ path, port }: PortProps) {
  const caption = port.label || port.name;
  const learning = useLearning(`${path}.${port.name}`);
  return (
    <button
      className={`trigger nodrag nokey ${learning.className}`}
      {...learning.handlers}
      aria-label={`${splitPath(path)[1]} ${caption}`}
      onClick={() => sendTo(path, port, "trigger")}
    >
      {caption}
    </button>
  );
}

/** A control output's value. */
export function Readout({ path, port }: PortProps) {
  useWatch(path);
  const text = useStore(client.meters, (meters) =>
    formatValue(port, liveValue(meters, path, port)),
  );
  return <span className="readout">{text}</span>;
}
