import { useState } from "react";
import { formatValue, type Port } from "../../client";
import { nudge, placeOf, valueAt } from "./Dial";
import { Choice } from "./Field";
import { Grip } from "./Grip";
import { padPair } from "./kinds";
import { newGesture, type Pull, useControl, useDrag } from "./useControl";

function Surface({ path, across, up }: { path: string; across: Port; up: Port }) {
  const [x, y] = [useControl(path, across), useControl(path, up)];
  const move = (pull: Pull, gesture: string) => {
    x[pull.isLast ? "commit" : "preview"](valueAt(across, pull.x), gesture);
    y[pull.isLast ? "commit" : "preview"](valueAt(up, pull.y), gesture);
  };
  const onPull = (start: Pull) => {
    const gesture = newGesture();
    move(start, gesture);
    return (pull: Pull) => move(pull, gesture);
  };
  return (
    <div className="frame pad" data-frame {...useDrag(onPull, true)}>
      <Grip
        label={`${path} pad`}
        text={[x, y].map((it) => `${it.port.name} ${formatValue(it.port, it.value)}`).join(", ")}
        x={placeOf(x)}
        y={placeOf(y)}
        onPull={() => {
          const gesture = newGesture();
          return (pull) => move(pull, gesture);
        }}
        onNudge={(dx, dy) => nudge(dx ? x : y, dx || dy)}
      />
    </div>
  );
}

/** An x-y pad for any two of `ports`. It starts open where two belong together. */
export function Pad({ path, ports }: { path: string; ports: Port[] }) {
  const names = ports.map((port) => port.name);
  const [[first = "", second = ""], setPair] = useState(padPair(ports) ?? names);
  const across = ports.find((port) => port.name === first);
  const up = ports.find((port) => port.name === second);
  return (
    <details open={padPair(ports) !== undefined}>
      <summary>X-Y pad</summary>
      {across && up && <Surface path={path} across={across} up={up} />}
      <div className="line">
        <Choice
          label="Across"
          value={first}
          options={names}
          onChange={(x) => setPair([x, second])}
        />
        <Choice label="Up" value={second} options={names} onChange={(y) => setPair([first, y])} />
      </div>
    </details>
  );
}
