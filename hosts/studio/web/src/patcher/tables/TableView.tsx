import { useEffect, useState } from "react";
import { nodeFile, type NodeSpec, type Problem } from "../../client";
import { useStore } from "../../client/react";
import { Choice, Field, NumberField } from "../controls/Field";
import { usePorts, useSpec } from "../controls/ports";
import { isDocument } from "../graph/edits";
import { configure } from "../perform/configure";
import { addTracker } from "../perform/TrackerView";
import { action, client, complain, current, inside, patchAt, pathOf, problemOf } from "../session";
import { splitPath, useStudio } from "../session";
import { chooseFile } from "../shell/FileDialog";
import { ProblemText } from "../shell/Notices";
import { isObject, listOf, parseLoosely, textOf, upTo, without } from "../util";
import { BarEditor, CurveEditor, SampleView, Trace } from "./editors";
import { fresh, harmonicWave, type Kind, kindOf, kinds, numbersOf, type Table } from "./gen";
import { sampleFile, sampleOwner } from "./samples";

const tablesOf = (spec?: NodeSpec) =>
  (isObject(spec?.tables) ? spec.tables : {}) as Record<string, Table>;

function setTable(path: string, key: string, table?: Table) {
  return configure<NodeSpec>(path, (spec) => ({
    tables: table ? { ...tablesOf(spec), [key]: table } : without(tablesOf(spec), key),
  }));
}

const leastHarmonics = 32;

function Drawing({
  path,
  table,
  onArgs,
}: {
  path: string;
  table: Table;
  onArgs: (args: number[]) => Promise<unknown>;
}) {
  const kind = kindOf(table);
  const values = numbersOf(table);
  const size = Math.abs(table.size ?? 0);
  const sample = useStudio((state) => sampleFile(state, path, textOf(table.args?.[0])));
  if (kind === "Sample") return <SampleView file={sample} />;
  if (!values || !kind) return <p className="hint grow">This table can be edited only as text.</p>;
  if (kind === "Curve" || kind === "Spline") {
    return (
      <CurveEditor values={values} size={size} hasBends={kind === "Curve"} onChange={onArgs} />
    );
  }
  const padded = (count: number) => upTo(Math.max(count, values.length)).map((i) => values[i] ?? 0);
  const trimmed = (all: number[]) => all.slice(0, Math.max(1, all.findLastIndex(Boolean) + 1));
  if (kind === "Values") {
    return (
      <BarEditor noun="Value" first={0} values={padded(Math.min(size, 1024))} onChange={onArgs} />
    );
  }
  return (
    <>
      <div className="well grow">
        <div className="frame" role="img" aria-label="One cycle">
          <Trace values={harmonicWave(values, 512)} bounds={[-1, 1]} />
        </div>
      </div>
      <BarEditor
        noun="Harmonic"
        first={1}
        values={padded(leastHarmonics)}
        onChange={(all) => onArgs(trimmed(all))}
      />
    </>
  );
}

/** A table that the patch keeps, in a tracker's or an opcode's options. */
function KeptTable({ path, name, table }: { path: string; name: string; table: Table }) {
  const change = (keys: Partial<Table>) => setTable(path, name, { ...table, ...keys });
  const convert = async (kind: Kind) => {
    if (kind !== "Sample") return change(fresh[kind]);
    const file = await chooseFile({ title: "Choose a sample", verb: "Use", kinds: ["sound"] });
    const relative = file && nodeFile(current(), file, sampleOwner(current(), path));
    if (relative) await change({ ...fresh.Sample, args: fresh.Sample.args.with(0, relative) });
  };
  const retype = (text: string) => {
    const args = parseLoosely(`[${text}]`);
    if (Array.isArray(args)) void change({ args });
    else complain("arguments are numbers and quoted strings, with commas between them");
  };
  return (
    <>
      <div className="toolbar">
        <div className="tabs" role="group" aria-label="Kind of table">
          {kinds.map((kind) => (
            <button
              key={kind}
              aria-current={kind === kindOf(table)}
              onClick={() => (kind === "Sample" || kind !== kindOf(table)) && action(convert)(kind)}
            >
              {kind}
            </button>
          ))}
        </div>
        <label className="small grow">
          Size
          <NumberField
            label="Size"
            step={1}
            value={table.size ?? 0}
            onCommit={(size) => void change({ size })}
          />
        </label>
        <button onClick={() => void setTable(path, name)}>Remove table</button>
      </div>
      <div className="stack sheet">
        <Drawing key={table.gen} path={path} table={table} onArgs={(args) => change({ args })} />
        <label className="line">
          GEN {table.gen}
          <Field
            label="Arguments"
            value={listOf(table.args)
              .map((it) => JSON.stringify(it))
              .join(", ")}
            onCommit={retype}
          />
        </label>
      </div>
    </>
  );
}

/** More than this comes in outline, and cannot be written back. */
const mostPoints = 16385;

/** A table as it is in a running document. */
function LiveTable({ path }: { path: string }) {
  const [number, setNumber] = useState(1);
  const [reads, setReads] = useState(0);
  const [table, setLive] = useState<{ size: number; values: number[] } | Problem>();
  const version = useStudio((state) => state.nodes[path]?.version);
  useEffect(() => {
    let isWanted = true;
    void client
      .request("table", { node: path, number, points: mostPoints })
      .catch(problemOf)
      .then((result) => isWanted && setLive(result));
    return () => void (isWanted = false);
  }, [path, number, reads, version]);
  const write = (values: number[]) =>
    client
      .request("write-table", { node: path, number, values })
      .then(() => setLive({ size: values.length, values }), complain);
  return (
    <>
      <div className="toolbar">
        <label className="small">
          Table
          <NumberField label="Table number" step={1} value={number} onCommit={setNumber} />
        </label>
        <button onClick={() => setReads(reads + 1)}>Read again</button>
        <span className="hint">What you draw here lasts until the document is reloaded.</span>
      </div>
      <div className="stack sheet">
        {!table ? null : "cause" in table ? (
          <ProblemText problem={table} className="problem" />
        ) : table.size > mostPoints ? (
          <div className="well grow">
            <div className="frame sample" role="img" aria-label={`Table ${number}`}>
              <Trace values={table.values} bounds={[-1, 1]} />
            </div>
          </div>
        ) : (
          <BarEditor key={number} noun="Value" first={0} values={table.values} onChange={write} />
        )}
      </div>
    </>
  );
}

type Place = { path: string; name: string };

function NodeTables({
  path,
  shown,
  onShow,
}: {
  path: string;
  shown?: Place;
  onShow: (pick: Place) => void;
}) {
  const spec = useSpec(path);
  const ports = usePorts(path);
  const tables = tablesOf(spec);
  const add = (name: string) =>
    void setTable(path, name, fresh.Harmonics).then(() => onShow({ path, name }));
  const item = (name: string, title: string, about: string) => (
    <button
      key={name}
      className="item"
      aria-pressed={shown?.path === path && shown.name === name}
      onClick={() => onShow({ path, name })}
    >
      <b>{title}</b> <small>{about}</small>
    </button>
  );
  const free = ports.filter(
    (it) => it.type === "control" && it.direction === "in" && !(it.name in tables),
  );
  const titleOf = (port: (typeof ports)[0]) => `${port.name} ${port.label ?? ""}`.trim();
  return (
    <section aria-label={`Tables of ${path}`}>
      <h2>{splitPath(path)[1]}</h2>
      {Object.entries(tables).map(([name, table]) =>
        item(name, `Table ${name}`, kindOf(table) ?? `GEN ${table.gen}`),
      )}
      {spec?.type === "tracker" ? (
        <button
          className="wide"
          onClick={() => add(String(1 + Math.max(0, ...Object.keys(tables).map(Number))))}
        >
          Add a table
        </button>
      ) : spec?.type === "opcode" ? (
        <Choice
          label={`Add a table to ${path}`}
          prompt="Add a table for…"
          value=""
          options={free.map(titleOf)}
          onChange={(title) => add(title.split(" ")[0] ?? "")}
        />
      ) : (
        item("", "Its own tables", "As they are while it plays")
      )}
    </section>
  );
}

export function TableView() {
  const parent = useStore(inside);
  const state = useStudio((it) => it);
  const [chosen, setChosen] = useState<Place>();
  const owners = Object.entries(patchAt(state, parent).nodes)
    .map(([name, spec]) => ({
      spec,
      path: pathOf(parent, name),
      isLive: isDocument(state.nodes[pathOf(parent, name)]?.file),
    }))
    .filter(({ spec, isLive }) => isLive || spec.type === "tracker" || spec.type === "opcode");
  const picks = [
    ...owners.flatMap(({ path, spec }) =>
      Object.entries(tablesOf(spec)).map(([name, table]) => ({ path, name, table })),
    ),
    ...owners.flatMap(({ path, isLive }) => (isLive ? [{ path, name: "", table: undefined }] : [])),
  ];
  const shown = picks.find((it) => it.path === chosen?.path && it.name === chosen.name) ?? picks[0];
  if (owners.length === 0) {
    return (
      <div className="empty">
        <h2>Draw a table</h2>
        <p>Function tables belong to trackers, opcodes and documents. This patch has none yet.</p>
        <button className="primary" onClick={action(() => addTracker())}>
          Add a tracker
        </button>
      </div>
    );
  }
  return (
    <>
      <aside className="palette" aria-label="Tables">
        <h2 className="title">Tables</h2>
        <div className="scroll padded">
          {owners.map(({ path }) => (
            <NodeTables key={path} path={path} shown={shown} onShow={setChosen} />
          ))}
        </div>
      </aside>
      <section className="stage" aria-label="Table" key={`${shown?.path} ${shown?.name}`}>
        {!shown && (
          <p className="empty">Add a table to draw a curve, mix harmonics or load a sample.</p>
        )}
        {shown &&
          (shown.table ? (
            <KeptTable {...shown} table={shown.table} />
          ) : (
            <LiveTable path={shown.path} />
          ))}
      </section>
    </>
  );
}
