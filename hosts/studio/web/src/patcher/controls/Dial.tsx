// A number in a range, as a knob, a slider or a cell of a matrix.
import { type CSSProperties, type KeyboardEvent, useRef, useState } from "react";
import { formatValue, fromSlider, type Port, rangeOf, toSlider } from "../../client";
import { client } from "../session";
import { tidy } from "../util";
import { NumberField } from "./Field";
import { withFeel } from "./kinds";
import { type Setting, useDrag } from "./useControl";

const travelPixels = 180;

export const placeOf = ({ port, value }: Setting) => toSlider(withFeel(port), value);

export function valueAt(port: Port, place: number): number {
  const value = fromSlider(withFeel(port), place);
  return port.curve === "integer" || port.step ? value : tidy(value);
}

/** Moves by a share of the travel, and at least to the next value that the port takes. */
export function nudge(setting: Setting, share: number): void {
  const { port, value } = setting;
  const least = port.step || (port.curve === "integer" ? 1 : 0);
  const next = valueAt(port, placeOf(setting) + share);
  const gesture = `${client.peer} keys ${port.name}`;
  setting.commit(next === value ? value + Math.sign(share) * least : next, gesture);
}

const shares: Record<string, number | undefined> = {
  ArrowUp: 0.01,
  ArrowRight: 0.01,
  ArrowDown: -0.01,
  ArrowLeft: -0.01,
  PageUp: 0.1,
  PageDown: -0.1,
  Home: -1,
  End: 1,
};

function KnobFace({ from, to }: { from: number; to: number }) {
  const point = (place: number, radius: number) => {
    const angle = (place - 0.5) * 1.5 * Math.PI;
    return `${22 + radius * Math.sin(angle)} ${22 - radius * Math.cos(angle)}`;
  };
  const arc = (a: number, b: number) =>
    `M${point(a, 19)}A19 19 0 ${b - a > 2 / 3 ? 1 : 0} 1 ${point(b, 19)}`;
  return (
    <svg viewBox="0 0 44 42" aria-hidden>
      <path className="track" d={arc(0, 1)} />
      <path className="fill" d={arc(Math.min(from, to), Math.max(from, to))} />
      <circle cx="22" cy="22" r="13" />
      <path className="needle" d={`M${point(to, 5)}L${point(to, 11)}`} />
    </svg>
  );
}

interface Props {
  setting: Setting;
  look: "knob" | "bar" | "cell";
  label: string;
  caption: string;
}

export function Dial({ setting, look, label, caption }: Props) {
  const { port, value } = setting;
  const [isTyping, setTyping] = useState(false);
  const element = useRef<HTMLDivElement>(null);
  const place = placeOf(setting);
  const [min, max] = rangeOf(port);
  const zero = min < 0 && max > 0 ? toSlider(port, 0) : 0;
  const text = formatValue(port, value);

  const drag = useDrag(() => ({ dx, dy, isLast }) => {
    const moved = look === "bar" ? dx : dx + dy;
    setting[isLast ? "commit" : "preview"](valueAt(port, place + moved / travelPixels));
  });
  const onKeyDown = (event: KeyboardEvent) => {
    const share = shares[event.key];
    if (share !== undefined) nudge(setting, event.shiftKey ? share / 10 : share);
    else if (event.key === "Enter") setTyping(true);
    else if (event.key === " " && look === "cell") setting.commit(value === 0 ? 1 : 0);
    else return;
    event.preventDefault();
    event.stopPropagation();
  };
  const style = { "--from": Math.min(zero, place), "--to": Math.max(zero, place) };

  return (
    <>
      <div
        ref={element}
        className={`dial ${look}`}
        style={style as CSSProperties}
        role="slider"
        tabIndex={0}
        title={look === "cell" ? `${caption}: ${text}` : caption}
        aria-label={label}
        aria-valuemin={min}
        aria-valuemax={max}
        aria-valuenow={value}
        aria-valuetext={text}
        onKeyDown={onKeyDown}
        onDoubleClick={() =>
          look === "cell" ? setting.commit(value === 0 ? 1 : 0) : setTyping(true)
        }
        {...drag}
      >
        {look === "knob" && <KnobFace from={zero} to={place} />}
        {look !== "cell" && <span className="caption">{caption}</span>}
        <span className="value">
          {look === "cell" && value === 0 ? "" : text.replace("semitones", "st")}
        </span>
      </div>
      {isTyping && (
        <NumberField
          className="typed"
          label={`${label} value`}
          autoFocus
          value={value}
          onCommit={setting.commit}
          onDone={(isByKey) => {
            setTyping(false);
            if (isByKey) element.current?.focus();
          }}
        />
      )}
    </>
  );
}
