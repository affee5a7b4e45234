import type { KeyboardEvent } from "react";
import { arrows } from "../util";
import { type Pull, useDrag } from "./useControl";

interface Props {
  label: string;
  text: string;
  /** Its place in the frame, from 0 to 1, with y upwards. */
  x: number;
  y: number;
  onPull: (start: Pull) => (pull: Pull) => void;
  /** From the arrow keys, in shares of the frame. */
  onNudge: (dx: number, dy: number) => void;
  onRemove?: () => void;
}

/** A point that moves in two directions, in a parent with `data-frame`. */
export function Grip({ label, text, x, y, onPull, onNudge, onRemove }: Props) {
  const onKeyDown = (event: KeyboardEvent) => {
    const arrow = arrows[event.key];
    const size = event.shiftKey ? 0.002 : 0.02;
    if (arrow) onNudge(arrow[0] * size, -arrow[1] * size);
    else if (event.key === "Delete" || event.key === "Backspace") onRemove?.();
    else return;
    event.preventDefault();
  };
  return (
    <div
      className="grip"
      role="slider"
      tabIndex={0}
      title={`${label}: ${text}`}
      aria-label={label}
      aria-valuenow={Math.round(100 * x)}
      aria-valuetext={text}
      style={{ left: `${100 * x}%`, bottom: `${100 * y}%` }}
      onKeyDown={onKeyDown}
      onDoubleClick={(event) => {
        event.stopPropagation();
        onRemove?.();
      }}
      {...useDrag(onPull)}
    />
  );
}
