import { applyEdgeChanges, applyNodeChanges, Background, MiniMap, ReactFlow } from "@xyflow/react";
import { type Connection, type Edge, type NodeChange, SelectionMode } from "@xyflow/react";
import { type FinalConnectionState, useReactFlow, useStoreApi } from "@xyflow/react";
import { type DragEvent, useCallback, useEffect, useRef, useState } from "react";
import { share, type State } from "../../client";
import { client, complain, current, patchAt, pathOf, selection } from "../session";
import { wireCommand } from "./commands";
import { edit, reveal, spot } from "./edits";
import { cardWidth, layOut, namesOf, splitAddress, viewOf, wiredPorts } from "./model";
import { type Card, NodeCard } from "./NodeCard";
import { dragged } from "./Palette";
import { useShortcuts } from "./shortcuts";

export type Wire = Edge<{ ends: [string, string] }>;

const nodeTypes = { card: NodeCard };
export const fitting = { padding: 0.08, maxZoom: 1 };
const grid: [number, number] = [10, 10];
const panButtons = [1, 2];
const addKeys = ["Shift", "Control", "Meta"];
/** Above this, cards out of sight are not drawn. */
const manyNodes = 40;

/** Cards that have not changed stay the same objects. Those being moved here stay where they are. */
function cardsOf(state: State, parent: string, old: Card[], held: ReadonlySet<string>): Card[] {
  const patch = patchAt(state, parent);
  const boxes = layOut(patch, (name) => state.nodes[pathOf(parent, name)]);
  const wired = wiredPorts(patch);
  const before = new Map(old.map((card) => [card.id, card]));
  const selected = new Set(selection.get());
  return namesOf(patch).map((name) => {
    const card = before.get(name);
    const { x, y, height } = boxes.get(name) ?? { x: 0, y: 0, height: 0 };
    return share<Card>(card, {
      ...card,
      id: name,
      type: "card",
      ariaLabel: `Node ${name}`,
      initialWidth: cardWidth,
      initialHeight: height,
      position: card && held.has(name) ? card.position : { x, y },
      selected: selected.has(name),
      data: {
        path: pathOf(parent, name),
        spec: patch.nodes[name],
        wired: wired.get(name) ?? [],
        isOpen: viewOf(patch, name).open === true,
      },
    });
  });
}

function wiresOf(state: State, parent: string, old: Wire[]): Wire[] {
  const before = new Map(old.map((wire) => [wire.id, wire]));
  return patchAt(state, parent).connections.map((ends) => {
    const [from, to] = [splitAddress(ends[0]), splitAddress(ends[1])];
    const ports = state.nodes[pathOf(parent, from.node)]?.ports;
    const id = JSON.stringify(ends);
    return share<Wire>(before.get(id), {
      ...before.get(id),
      id,
      source: from.node,
      sourceHandle: from.port,
      target: to.node,
      targetHandle: to.port,
      ariaLabel: `Wire from ${ends[0]} to ${ends[1]}`,
      label: (from.channel ?? to.channel) && `${from.channel ?? "all"} → ${to.channel ?? "all"}`,
      className: `is-${ports?.find((port) => port.name === from.port)?.type ?? "trigger"}`,
      data: { ends },
    });
  });
}

function connect({ source, sourceHandle, target, targetHandle }: Connection): void {
  void edit([wireCommand("connect", [`${source}.${sourceHandle}`, `${target}.${targetHandle}`])]);
}

/** React Flow itself drops a wire between two sockets of one side, and does not say why. */
function explainDrop(_: unknown, { isValid, fromHandle, toHandle }: FinalConnectionState): void {
  if (isValid || !fromHandle || fromHandle.type !== toHandle?.type) return;
  if (fromHandle.nodeId === toHandle.nodeId && fromHandle.id === toHandle.id) return;
  const both = fromHandle.type === "source" ? "outputs" : "inputs";
  complain(`a wire goes from an output to an input, and these are both ${both}`);
}

export function Canvas({ parent }: { parent: string }) {
  const flow = useReactFlow<Card, Wire>();
  const flowStore = useStoreApi();
  const held = useRef(new Set<string>());
  const [cards, setCards] = useState(() => cardsOf(current(), parent, [], new Set()));
  const [wires, setWires] = useState(() => wiresOf(current(), parent, []));
  useShortcuts(flow);

  const refresh = useCallback(() => {
    const [state, moving] = [current(), new Set(held.current)];
    setCards((old) => cardsOf(state, parent, old, moving));
    setWires((old) => wiresOf(state, parent, old));
  }, [parent]);
  useEffect(() => client.state.subscribe(refresh), [refresh]);
  useEffect(() => selection.subscribe(refresh), [refresh]);

  useEffect(() => {
    const sight = () => {
      const { width, height, transform } = flowStore.getState();
      const [x, y, zoom] = transform;
      return { x: -x / zoom, y: -y / zoom, width: width / zoom, height: height / zoom };
    };
    spot.set(() => {
      const { x, y, width, height } = sight();
      return { x: x + (width - cardWidth) / 2, y: y + height / 4 };
    });
    return reveal.subscribe((names) => {
      const state = current();
      const boxes = layOut(patchAt(state, parent), (name) => state.nodes[pathOf(parent, name)]);
      const box = boxes.get(names[0] ?? "");
      if (!box) return void flow.fitView(fitting);
      const { x, y, width, height } = sight();
      const isAcross = box.x >= x && box.x + cardWidth <= x + width;
      const zoom = Math.max(flow.getZoom(), 0.7);
      if (isAcross && box.y >= y && box.y + box.height <= y + height && zoom === flow.getZoom()) {
        return;
      }
      void flow.setCenter(box.x + cardWidth / 2, box.y + box.height / 2, { zoom });
    });
  }, [flow, flowStore, parent]);

  const onNodesChange = useCallback(
    (changes: NodeChange<Card>[]) => {
      setCards((old) => applyNodeChanges(changes, old));
      const selected = new Set(selection.get());
      const places = new Map<string, object>();
      for (const change of changes) {
        if (change.type === "select") selected[change.selected ? "add" : "delete"](change.id);
        if (change.type !== "position" || !change.position) continue;
        held.current.add(change.id);
        const { x, y } = change.position;
        if (!change.dragging) places.set(change.id, { x: Math.round(x), y: Math.round(y) });
      }
      if (changes.some(({ type }) => type === "select")) selection.set([...selected]);
      if (places.size === 0) return;
      void edit([], places).then(() => {
        for (const name of places.keys()) held.current.delete(name);
        refresh();
      });
    },
    [refresh],
  );

  const drop = (event: DragEvent) => {
    event.preventDefault();
    const { x, y } = flow.screenToFlowPosition({ x: event.clientX, y: event.clientY });
    dragged.get()?.({ x: x - cardWidth / 2, y: y - 20 });
  };

  return (
    <ReactFlow<Card, Wire>
      aria-label="Patch"
      nodes={cards}
      edges={wires}
      nodeTypes={nodeTypes}
      onNodesChange={onNodesChange}
      onEdgesChange={(changes) => setWires((old) => applyEdgeChanges(changes, old))}
      onConnect={connect}
      onConnectEnd={explainDrop}
      onDragOver={(event) => event.preventDefault()}
      onDrop={drop}
      connectionRadius={14}
      deleteKeyCode={null}
      selectionKeyCode={null}
      multiSelectionKeyCode={addKeys}
      selectionMode={SelectionMode.Partial}
      selectionOnDrag
      panOnDrag={panButtons}
      panOnScroll
      zoomOnDoubleClick={false}
      minZoom={0.05}
      maxZoom={2}
      snapToGrid
      snapGrid={grid}
      fitView
      fitViewOptions={fitting}
      onlyRenderVisibleElements={cards.length > manyNodes}
      colorMode="dark"
    >
      <div aria-hidden>
        <Background gap={20} size={1.2} />
      </div>
      {cards.length > 12 && <MiniMap pannable zoomable ariaLabel="Overview" />}
    </ReactFlow>
  );
}
