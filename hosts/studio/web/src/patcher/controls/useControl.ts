import { type PointerEvent, useRef, useState } from "react";
import { constrain, liveValue, type Port } from "../../client";
import { useStore } from "../../client/react";
import { client, run, splitPath, within } from "../session";

export interface Setting {
  port: Port;
  value: number;
  /** Heard at once, but not kept. */
  preview: (value: number) => void;
  /** Keeps it in the patch. Values with the same `gesture` are undone together. */
  commit: (value: number, gesture?: string) => void;
}

/** Long enough for the meters to catch up with a value that has been kept. */
const settleMs = 200;

export function useControl(path: string, port: Port): Setting {
  const live = useStore(client.meters, (meters) => liveValue(meters, path, port));
  const [draft, setDraft] = useState<{ value: number } | null>(null);
  const [parent, name] = splitPath(path);
  const begin = (wanted: number) => {
    const mine = { value: constrain(port, wanted) };
    setDraft(mine);
    const command = within(parent, { op: "set", port: `${name}.${port.name}`, ...mine });
    return { mine, command };
  };
  return {
    port,
    value: draft?.value ?? live,
    preview: (value) => client.post({ ...begin(value).command, live: true }),
    commit: (value, gesture) => {
      const { mine, command } = begin(value);
      const settle = () => setDraft((now) => (now === mine ? null : now));
      void run({ ...command, gesture }).then(() => setTimeout(settle, settleMs));
    },
  };
}

export interface Pull {
  /** The pointer's place in the frame, from 0 to 1, with y upwards. */
  x: number;
  y: number;
  /** Pixels moved right and up since the press. With Shift they count for a tenth. */
  dx: number;
  dy: number;
  isLast: boolean;
}

/**
 * Pointer handlers for a drag. `begin` returns what to do on each move, and once more at the end
 * if there was any, or it `takesClicks`. The frame is the nearest element with `data-frame`, or the
 * element itself.
 */
export function useDrag(begin: (start: Pull) => (pull: Pull) => void, takesClicks = false) {
  const drag = useRef<{ act: (pull: Pull) => void; last?: Pull; at: [number, number] }>();
  const pullOf = (event: PointerEvent, dx: number, dy: number): Pull => {
    const frame = event.currentTarget.closest("[data-frame]") ?? event.currentTarget;
    const { left, bottom, width, height } = frame.getBoundingClientRect();
    const [x, y] = [(event.clientX - left) / width, (bottom - event.clientY) / height];
    return { x, y, dx, dy, isLast: false };
  };
  return {
    onPointerDown: (event: PointerEvent) => {
      if (event.button !== 0) return;
      event.stopPropagation();
      event.currentTarget.setPointerCapture(event.pointerId);
      const start = pullOf(event, 0, 0);
      const last = takesClicks ? start : undefined;
      drag.current = { act: begin(start), last, at: [event.clientX, event.clientY] };
    },
    onPointerMove: (event: PointerEvent) => {
      const now = drag.current;
      if (!now || (now.at[0] === event.clientX && now.at[1] === event.clientY)) return;
      const scale = event.shiftKey ? 0.1 : 1;
      const dx = (now.last?.dx ?? 0) + (event.clientX - now.at[0]) * scale;
      const dy = (now.last?.dy ?? 0) + (now.at[1] - event.clientY) * scale;
      now.at = [event.clientX, event.clientY];
      now.last = pullOf(event, dx, dy);
      now.act(now.last);
    },
    onLostPointerCapture: () => {
      const { act, last } = drag.current ?? {};
      drag.current = undefined;
      if (last) act?.({ ...last, isLast: true });
    },
  };
}

let gestures = 0;
/** A key under which the edits of one gesture are undone together. */
export const newGesture = () => `${client.peer} gesture ${++gestures}`;
