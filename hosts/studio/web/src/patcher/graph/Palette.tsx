import { type KeyboardEvent, useMemo, useState } from "react";
import { nodeFile, type NodeType, type Opcode, Store } from "../../client";
import { useStore } from "../../client/react";
import { opcodes, types } from "../catalogue";
import { newDocument } from "../code/template";
import { addTracker } from "../perform/TrackerView";
import { action, current, inside } from "../session";
import { chooseFile } from "../shell/FileDialog";
import { stemOf } from "../util";
import { addNode } from "./edits";
import type { Point } from "./model";
import { type Findable, search } from "./search";

interface Item extends Findable {
  add: (at?: Point) => Promise<void>;
}

/** Adds the item that is being dragged to the canvas. */
export const dragged = new Store<((at: Point) => void) | null>(null);

const mostOpcodes = 60;

function typeItem({ name: type, about, files: kinds }: NodeType): Item {
  const add = async (at?: Point) => {
    if (type === "tracker") return addTracker(at);
    if (!kinds) return addNode(type, { type }, at);
    const file = await chooseFile({ title: `Choose a file for the ${type}`, verb: "Add", kinds });
    if (!file) return;
    await addNode(stemOf(file), { type, file: nodeFile(current(), file, inside.get()) }, at);
  };
  return { name: type, about, add };
}

const opcodeItem = ({ name, description }: Opcode): Item => ({
  name,
  about: description,
  add: (at) => addNode(name, { type: "opcode", name }, at),
});

const codeItem: Item = {
  name: "new code",
  about: "A new Csound document (csd), ready to play and edit.",
  add: async (at) => {
    const file = await newDocument();
    await addNode(stemOf(file), { type: "csd", file: nodeFile(current(), file, inside.get()) }, at);
  },
};

/** Up and down move through the search box and the list, which is one stop for Tab. */
function step(event: KeyboardEvent<HTMLElement>): void {
  if (event.key !== "ArrowDown" && event.key !== "ArrowUp") return;
  event.preventDefault();
  const stops = [...event.currentTarget.querySelectorAll<HTMLElement>("input, button")];
  stops[stops.indexOf(event.target as HTMLElement) + (event.key === "ArrowUp" ? -1 : 1)]?.focus();
}

export function Palette() {
  const [query, setQuery] = useState("");
  const allTypes = useStore(types);
  const allOpcodes = useStore(opcodes);
  const shelves = useMemo(() => {
    const ofKind = (kind: string) =>
      allTypes.filter((it) => it.kind === kind && it.name !== "opcode").map(typeItem);
    const usable = [...allOpcodes.values()].flatMap((it) => it.find((one) => one.supported) ?? []);
    return Object.entries({
      "Your own": [codeItem],
      Devices: ofKind("device"),
      Library: ofKind("library"),
      "Building blocks": ofKind("core"),
      Opcodes: usable.map(opcodeItem),
    });
  }, [allTypes, allOpcodes]);

  const found = shelves
    .map(([title, items]) => ({ title, items: search(items, query) }))
    .filter(({ items }) => items.length > 0);
  const best = search(
    found.flatMap(({ items }) => items.slice(0, 1)),
    query,
  )[0];
  const onKeyDown = (event: KeyboardEvent<HTMLInputElement>) => {
    if (event.key !== "Escape" && !(event.key === "Enter" && query && best)) return;
    if (event.key === "Enter" && best) action(best.add)();
    setQuery("");
    event.currentTarget.blur();
  };

  return (
    <aside className="palette" aria-label="Palette" onKeyDown={step}>
      <input
        id="palette-search"
        type="search"
        aria-label="Search the palette"
        placeholder="Add a node  ( / )"
        autoComplete="off"
        value={query}
        onChange={(event) => setQuery(event.target.value)}
        onKeyDown={onKeyDown}
      />
      <div className="scroll">
        {found.map(({ title, items }) => (
          <section key={title} aria-label={title}>
            <h2>{title}</h2>
            {items.slice(0, title === "Opcodes" ? mostOpcodes : undefined).map((item) => (
              <button
                key={item.name}
                className={query && item === best ? "item is-best" : "item"}
                aria-label={`Add ${item.name}`}
                title={item.about}
                tabIndex={item === best ? 0 : -1}
                draggable
                onDragStart={(event) => {
                  event.dataTransfer.setData("application/x-orchard-type", item.name);
                  dragged.set(action(item.add));
                }}
                onDragEnd={() => dragged.set(null)}
                onClick={() => action(item.add)()}
              >
                <b>{item.name}</b>
                <small>{item.about}</small>
              </button>
            ))}
            {title === "Opcodes" && items.length > mostOpcodes && (
              <p className="hint">Search for {items.length - mostOpcodes} more.</p>
            )}
          </section>
        ))}
        {found.length === 0 && <p className="hint">Nothing matches.</p>}
      </div>
    </aside>
  );
}
