import { useEffect, useRef } from "react";
import type { Meters } from "../../client";
import { useStore } from "../../client/react";
import { client } from "../session";
import { clamp, upTo } from "../util";
import { useWatch } from "../watch";

const floorDb = -60;
const fallDb = 2;
const mostBars = 8;

function peaksOf(meters: Meters, path: string): number[] {
  const peaks = meters.nodes[path]?.peaks ?? [];
  return path === "output" && peaks.length === 0 ? [meters.peak] : peaks;
}

/** A node's output level, a bar for each channel. It draws itself, since it changes so often. */
export function Level({ path, label = `${path} level` }: { path: string; label?: string }) {
  useWatch(path);
  const element = useRef<HTMLDivElement>(null);
  const count = useStore(client.meters, (it) => clamp(peaksOf(it, path).length, 1, mostBars));
  useEffect(() => {
    const shown = upTo(count).map(() => floorDb);
    return client.meters.subscribe((meters) => {
      const peaks = peaksOf(meters, path);
      const before = shown.join();
      shown.forEach((db, bar) => {
        const peak = Math.max(0, ...peaks.filter((_, channel) => channel % count === bar));
        shown[bar] = Math.round(Math.max(20 * Math.log10(peak), db - fallDb, floorDb));
      });
      if (!element.current || shown.join() === before) return;
      element.current.setAttribute("aria-valuenow", String(Math.min(0, Math.max(...shown))));
      element.current.querySelectorAll("i").forEach((bar, i) => {
        const db = shown[i] ?? floorDb;
        bar.style.transform = `scaleX(${Math.min(1, 1 - db / floorDb)})`;
        bar.className = db >= 0 ? "is-over" : db > -6 ? "is-hot" : "";
      });
    });
  }, [path, count]);
  return (
    <div
      ref={element}
      className="level"
      role="meter"
      aria-label={label}
      aria-valuemin={floorDb}
      aria-valuemax={0}
      aria-valuenow={floorDb}
    >
      {upTo(count).map((bar) => (
        <i key={bar} />
      ))}
    </div>
  );
}

export const percent = (load: number) => `${(100 * load).toFixed(load < 0.1 ? 1 : 0)}%`;

export function Cost({ path }: { path: string }) {
  useWatch(path);
  const text = useStore(client.meters, (meters) => percent(meters.nodes[path]?.load ?? 0));
  return (
    <span className="cost" title="Its share of one processor core">
      {text}
    </span>
  );
}
