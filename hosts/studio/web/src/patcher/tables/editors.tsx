// The drawing surfaces. Each shows its own changes during a drag, and sends them when it ends.
import { type KeyboardEvent, type MouseEvent, useEffect, useState } from "react";
import type { Problem, Waveform } from "../../client";
import { NumberField } from "../controls/Field";
import { Grip } from "../controls/Grip";
import { type Pull, useDrag } from "../controls/useControl";
import { client, problemOf } from "../session";
import { ProblemText } from "../shell/Notices";
import { arrows, clamp, upTo } from "../util";
import { boundsOf, curveAt, fromKnots, type Knot, toKnots } from "./gen";

interface Props {
  values: number[];
  onChange: (values: number[]) => Promise<unknown>;
}

type Bounds = [low: number, high: number];

const shareOf = (value: number, [low, high]: Bounds) => (value - low) / (high - low);
const levelAt = (share: number, [low, high]: Bounds) =>
  Number((low + clamp(share, 0, 1) * (high - low)).toFixed(3));

function useSketch({ values, onChange }: Props) {
  const [sketch, setSketch] = useState<number[] | null>(null);
  const draw = (next: number[], isLast = true) => {
    setSketch(next);
    if (isLast) void onChange(next).then(() => setSketch((now) => (now === next ? null : now)));
  };
  return [sketch ?? values, draw] as const;
}

/** The bounds follow the values until they are typed. */
function useBounds(values: number[]): [Bounds, JSX.Element] {
  const [typed, setTyped] = useState<Bounds>(() => boundsOf(values));
  const low = values.reduce((a, b) => Math.min(a, b), typed[0]);
  const high = values.reduce((a, b) => Math.max(a, b), typed[1]);
  const fields = (
    <label className="small">
      Show from
      <NumberField
        label="Lowest value shown"
        value={low}
        onCommit={(to) => to < high && setTyped([to, high])}
      />
      to
      <NumberField
        label="Highest value shown"
        value={high}
        onCommit={(to) => to > low && setTyped([low, to])}
      />
    </label>
  );
  return [[low, high], fields];
}

export function Trace({ values, bounds }: { values: number[]; bounds: Bounds }) {
  const y = (value: number) => (1 - shareOf(value, bounds)).toFixed(4);
  const line = values.map((value, i) => `L${i / Math.max(1, values.length - 1)} ${y(value)}`);
  return (
    <svg viewBox="0 0 1 1" preserveAspectRatio="none" aria-hidden>
      <path d={`M0 ${y(0)}${line.join("")}V${y(0)}`} />
    </svg>
  );
}

export function CurveEditor(props: Props & { size: number; hasBends: boolean }) {
  const { hasBends } = props;
  const [args, draw] = useSketch(props);
  const knots = toKnots(args, hasBends);
  const size = Math.max(props.size, knots.at(-1)?.at ?? 0, 1);
  const [bounds, boundFields] = useBounds(knots.map(({ value }) => value));
  const send = (next: Knot[], isLast?: boolean) => draw(fromKnots(next, hasBends), isLast);

  const move = (i: number, knot: Knot, x: number, y: number, isLast?: boolean) => {
    const [before, after] = [knots[i - 1], knots[i + 1]];
    const at = before && after ? clamp(Math.round(x * size), before.at + 1, after.at - 1) : knot.at;
    send(knots.with(i, { ...knot, at, value: levelAt(y, bounds) }), isLast);
  };
  const insert = (at: number, value: number) => {
    const i = knots.findIndex((knot) => knot.at >= at);
    if (i > 0 && knots[i]?.at !== at) send(knots.toSpliced(i, 0, { at, value, bend: 0 }));
  };
  const onDoubleClick = (event: MouseEvent) => {
    const { left, bottom, width, height } = event.currentTarget.getBoundingClientRect();
    const at = Math.round(((event.clientX - left) / width) * size);
    insert(at, levelAt((bottom - event.clientY) / height, bounds));
  };
  const split = () => {
    const spans = knots.map((knot, i) => knot.at - (knots[i - 1]?.at ?? 0));
    const widest = Math.max(...spans);
    const at = Math.round((knots[spans.indexOf(widest)]?.at ?? 0) - widest / 2);
    insert(at, curveAt(knots, at, hasBends));
  };

  const bender = (knot: Knot, i: number) => {
    const before = knots[i - 1];
    if (!before || !hasBends || before.value === knot.value) return null;
    const at = (before.at + knot.at) / 2;
    // Up is a negative bend on a rising stretch, and a positive one on a falling stretch.
    const bend = (up: number, isLast?: boolean) => {
      const to = clamp(knot.bend - up * Math.sign(knot.value - before.value), -20, 20);
      send(knots.with(i, { ...knot, bend: Number(to.toFixed(1)) }), isLast);
    };
    return (
      <Grip
        key={i}
        label={`Bend ${i}`}
        text={String(knot.bend)}
        x={at / size}
        y={shareOf(curveAt(knots, at, true), bounds)}
        onPull={() => (pull) => bend(pull.dy / 25, pull.isLast)}
        onNudge={(_, dy) => bend(dy * 25)}
        onRemove={() => send(knots.with(i, { ...knot, bend: 0 }))}
      />
    );
  };
  return (
    <>
      <div className="well grow">
        <div
          className="frame"
          data-frame
          role="group"
          aria-label="Curve"
          onDoubleClick={onDoubleClick}
        >
          <Trace
            values={upTo(513).map((i) => curveAt(knots, (i * size) / 512, hasBends))}
            bounds={bounds}
          />
          <div className="benders">{knots.map(bender)}</div>
          {knots.map((knot, i) => {
            const [x, y] = [knot.at / size, shareOf(knot.value, bounds)];
            return (
              <Grip
                key={i}
                label={`Point ${i + 1}`}
                text={`${knot.value} at ${knot.at}`}
                {...{ x, y }}
                onPull={() => (pull) => move(i, knot, pull.x, pull.y, pull.isLast)}
                onNudge={(dx, dy) => move(i, knot, x + dx, y + dy)}
                onRemove={() => i > 0 && i < knots.length - 1 && send(knots.toSpliced(i, 1))}
              />
            );
          })}
        </div>
      </div>
      <div className="line">
        <button className="framed" onClick={split}>
          Add a point
        </button>
        <span className="hint">
          Double-click adds or removes a point.{hasBends && " Drag a ring to bend."}
        </span>
        {boundFields}
      </div>
    </>
  );
}

/** Beyond this many, values are drawn as a line. */
const mostBars = 128;

/** Values to paint with the pointer. Left and right choose one, and up and down set it. */
export function BarEditor(props: Props & { noun: string; first: number }) {
  const [values, draw] = useSketch(props);
  const [bounds, boundFields] = useBounds(values);
  const [chosen, setChosen] = useState(0);
  const cursor = clamp(chosen, 0, values.length - 1);
  const value = values[cursor] ?? 0;

  const drag = useDrag((start) => {
    const painted = [...values];
    const indexOf = ({ x }: Pull) => clamp(Math.floor(x * values.length), 0, values.length - 1);
    let last = start;
    const paint = (pull: Pull) => {
      const [from, to] = [indexOf(last), indexOf(pull)];
      for (let i = Math.min(from, to); i <= Math.max(from, to); i++) {
        const share = from === to ? 1 : (i - from) / (to - from);
        painted[i] = levelAt(last.y + share * (pull.y - last.y), bounds);
      }
      last = pull;
      setChosen(to);
      draw([...painted], pull.isLast);
    };
    paint(start);
    return paint;
  }, true);
  const onKeyDown = (event: KeyboardEvent) => {
    const [across, down] = arrows[event.key] ?? [];
    if (across) setChosen(cursor + across);
    if (down) draw(values.with(cursor, levelAt(shareOf(value, bounds) - down * 0.05, bounds)));
    if (across || down) event.preventDefault();
  };

  const zero = shareOf(0, bounds);
  const stride = Math.ceil(values.length / 1024);
  const name = `${props.noun} ${cursor + props.first}`;
  return (
    <>
      <div className="well grow">
        <div
          className="frame bars"
          role="slider"
          tabIndex={0}
          aria-label={`${props.noun}s`}
          aria-valuenow={value}
          aria-valuemin={bounds[0]}
          aria-valuemax={bounds[1]}
          aria-valuetext={`${name}: ${value}`}
          onKeyDown={onKeyDown}
          {...drag}
        >
          {values.length > mostBars ? (
            <Trace values={values.filter((_, i) => i % stride === 0)} bounds={bounds} />
          ) : (
            values.map((it, i) => {
              const share = shareOf(it, bounds);
              const bottom = `${100 * Math.min(zero, share)}%`;
              return (
                <span key={i} className={i === cursor ? "is-cursor" : ""}>
                  <i style={{ bottom, height: `${100 * Math.abs(share - zero)}%` }} />
                </span>
              );
            })
          )}
        </div>
      </div>
      <div className="line">
        <label className="small grow">
          {name}
          <NumberField
            label={name}
            value={value}
            onCommit={(to) => draw(values.with(cursor, to))}
          />
        </label>
        {boundFields}
      </div>
    </>
  );
}

export function SampleView({ file }: { file: string }) {
  const [wave, setWave] = useState<Waveform | Problem>();
  useEffect(() => {
    let isWanted = true;
    void client
      .request("waveform", { file, points: 800 })
      .catch(problemOf)
      .then((result) => isWanted && setWave(result));
    return () => void (isWanted = false);
  }, [file]);
  if (!wave) return null;
  if ("cause" in wave) return <ProblemText problem={wave} className="problem" />;
  return (
    <>
      {wave.channels.slice(0, 8).map(({ min, max }, channel) => (
        <div className="well grow" key={channel}>
          <div
            className="frame sample"
            role="img"
            aria-label={`Waveform of ${file}, channel ${channel + 1}`}
          >
            <Trace values={max} bounds={[-1, 1]} />
            <Trace values={min} bounds={[-1, 1]} />
          </div>
        </div>
      ))}
      <p className="hint">
        {wave.seconds.toFixed(2)} s at {wave.rate / 1000} kHz
      </p>
    </>
  );
}
