import { formatValue, type Port } from "../../client";
import { nudge, placeOf, valueAt } from "./Dial";
import { Grip } from "./Grip";
import { newGesture, type Setting, useControl } from "./useControl";

type Stages = Record<"attack" | "decay" | "sustain" | "release", Port>;

export function stagesOf(ports: Port[]): Stages | undefined {
  const [attack, decay, sustain, release] = ["attack", "decay", "sustain", "release"].map((name) =>
    ports.find((port) => port.name === name),
  );
  return attack && decay && sustain && release && { attack, decay, sustain, release };
}

/** The share of the width that a stage has at its longest. */
const stageWidth = 0.28;

export function Envelope({ path, stages }: { path: string; stages: Stages }) {
  const attack = useControl(path, stages.attack);
  const decay = useControl(path, stages.decay);
  const sustain = useControl(path, stages.sustain);
  const release = useControl(path, stages.release);
  const peak = stageWidth * placeOf(attack);
  const settled = peak + stageWidth * placeOf(decay);
  const lifted = 1 - stageWidth;
  const end = lifted + stageWidth * placeOf(release);
  const level = placeOf(sustain);

  const grip = (time: Setting, from: number, x: number, y: number, height?: Setting) => (
    <Grip
      label={`${path} envelope ${time.port.name}`}
      text={[time, height].flatMap((it) => (it ? formatValue(it.port, it.value) : [])).join(", ")}
      x={x}
      y={y}
      onPull={() => {
        const gesture = newGesture();
        return (pull) => {
          const verb = pull.isLast ? "commit" : "preview";
          time[verb](valueAt(time.port, (pull.x - from) / stageWidth), gesture);
          height?.[verb](valueAt(height.port, pull.y), gesture);
        };
      }}
      onNudge={(dx, dy) => nudge(dy && height ? height : time, dx || dy)}
    />
  );
  return (
    <div className="well">
      <div className="frame envelope" data-frame>
        <svg viewBox="0 0 1 1" preserveAspectRatio="none" aria-hidden>
          <path d={`M0 1L${peak} 0L${settled} ${1 - level}H${lifted}L${end} 1`} />
        </svg>
        {grip(attack, 0, peak, 1)}
        {grip(decay, peak, settled, level, sustain)}
        {grip(release, lifted, end, 0)}
      </div>
    </div>
  );
}
