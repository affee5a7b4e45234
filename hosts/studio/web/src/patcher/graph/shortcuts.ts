import type { ReactFlowInstance } from "@xyflow/react";
import { useEffect } from "react";
import { action, enter, inside, selection, splitPath } from "../session";
import { hasCommandKey, isTyping } from "../util";
import type { Wire } from "./Canvas";
import { copyText, duplicate, group, paste, remove, shownPatch } from "./edits";
import { namesOf } from "./model";
import type { Card } from "./NodeCard";

/** The canvas's keys and clipboard. They work from anywhere in the view but a field. */
export function useShortcuts(flow: ReactFlowInstance<Card, Wire>): void {
  useEffect(() => {
    const erase = () =>
      remove(
        flow.getEdges().flatMap((wire) => (wire.selected && wire.data ? [wire.data.ends] : [])),
      );
    const leave = () => {
      if (selection.get().length > 0) selection.set([]);
      else enter(splitPath(inside.get())[0]);
    };
    const keys: Record<string, (() => void) | undefined> = {
      Delete: erase,
      Backspace: erase,
      Escape: leave,
      "/": () => document.getElementById("palette-search")?.focus(),
      "^a": () => selection.set(namesOf(shownPatch())),
      "^d": action(duplicate),
      "^g": action(group),
    };
    const onKey = (event: KeyboardEvent) => {
      const act = keys[hasCommandKey(event) ? "^" + event.key.toLowerCase() : event.key];
      if (!act || isTyping(event) || event.defaultPrevented) return;
      event.preventDefault();
      act();
    };
    const onCopy = (event: ClipboardEvent) => {
      const isOurs = !isTyping({ target: document.activeElement }) && !getSelection()?.toString();
      const text = isOurs ? copyText() : "";
      if (!text) return;
      event.preventDefault();
      event.clipboardData?.setData("text/plain", text);
      if (event.type === "cut") remove();
    };
    const onPaste = (event: ClipboardEvent) => {
      if (isTyping({ target: document.activeElement })) return;
      void paste(event.clipboardData?.getData("text/plain") ?? "");
    };
    const stop = new AbortController();
    const options = { signal: stop.signal };
    document.addEventListener("keydown", onKey, options);
    document.addEventListener("copy", onCopy, options);
    document.addEventListener("cut", onCopy, options);
    document.addEventListener("paste", onPaste, options);
    return () => stop.abort();
  }, [flow]);
}
