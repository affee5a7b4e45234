import { ReactFlowProvider, useReactFlow } from "@xyflow/react";
import { Fragment } from "react";
import { useStore } from "../../client/react";
import { action, enter, inside, patchAt, selection, useStudio } from "../session";
import { openings } from "../shell/files";
import { IconButton } from "../shell/Icon";
import { ReadOnlyNote } from "../shell/Notices";
import { Canvas, fitting } from "./Canvas";
import { arrange, duplicate, group, remove } from "./edits";
import { Inspector } from "./Inspector";
import { isEdge } from "./model";
import { Palette } from "./Palette";

function Tools({ parent }: { parent: string }) {
  const flow = useReactFlow();
  const isIdle = useStore(selection, (names) => names.every(isEdge));
  const steps = parent ? parent.split(".") : [];
  return (
    <div className="toolbar">
      <nav className="crumbs" aria-label="Sub-patches">
        <button onClick={() => enter("")}>Top</button>
        {steps.map((step, i) => (
          <Fragment key={i}>
            <span aria-hidden>›</span>
            <button onClick={() => enter(steps.slice(0, i + 1).join("."))}>{step}</button>
          </Fragment>
        ))}
      </nav>
      <button disabled={isIdle} title="Ctrl+G" onClick={action(group)}>
        Group
      </button>
      <button disabled={isIdle} title="Ctrl+D" onClick={action(duplicate)}>
        Duplicate
      </button>
      <button disabled={isIdle} title="Delete" onClick={() => remove()}>
        Delete
      </button>
      <button title="Lay the nodes out along the signal" onClick={action(arrange)}>
        Arrange
      </button>
      <IconButton name="minus" label="Zoom out" onClick={() => void flow.zoomOut()} />
      <IconButton name="plus" label="Zoom in" onClick={() => void flow.zoomIn()} />
      <IconButton name="fit" label="Show all" onClick={() => void flow.fitView(fitting)} />
    </div>
  );
}

export function PatchView() {
  const parent = useStore(inside);
  const opened = useStore(openings);
  const isEmpty = useStudio((state) => Object.keys(patchAt(state, parent).nodes).length === 0);
  return (
    <>
      <Palette />
      <section className="stage" aria-label="Canvas">
        <ReactFlowProvider key={`${opened} ${parent}`}>
          <Tools parent={parent} />
          <ReadOnlyNote path={parent} />
          <div className="canvas">
            <Canvas parent={parent} />
            {isEmpty && <p className="canvas-hint">Drag a sound in, and wire it to the output.</p>}
          </div>
        </ReactFlowProvider>
      </section>
      <Inspector />
    </>
  );
}
