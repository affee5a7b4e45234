import { type InputHTMLAttributes, type KeyboardEvent, useRef, useState } from "react";
import { complain } from "../session";
import { parseNumber } from "../util";

interface FieldProps extends InputHTMLAttributes<HTMLInputElement> {
  label: string;
  value: string;
  onCommit: (text: string) => void;
  /** After Enter, Escape or a loss of focus. */
  onDone?: (isByKey: boolean) => void;
}

/** Text that is sent when it is finished, and otherwise follows the engine. */
export function Field({ label, value, onCommit, onDone, onKeyDown, ...rest }: FieldProps) {
  const [draft, setDraft] = useState<string | null>(null);
  // Ending by a key may move the focus, which would end it again before the draft is cleared.
  const isEnded = useRef(false);
  const end = (keeps: boolean, isByKey: boolean) => {
    if (isEnded.current) return;
    isEnded.current = true;
    if (keeps && draft !== null && draft !== value) onCommit(draft);
    setDraft(null);
    onDone?.(isByKey);
    isEnded.current = false;
  };
  return (
    <input
      aria-label={label}
      spellCheck={false}
      autoComplete="off"
      {...rest}
      value={draft ?? value}
      onChange={(event) => setDraft(event.target.value)}
      onBlur={() => end(true, false)}
      onKeyDown={(event) => {
        if (event.key === "Enter" || event.key === "Escape") {
          event.preventDefault();
          event.stopPropagation();
          end(event.key === "Enter", true);
        } else if (draft === null) onKeyDown?.(event);
      }}
    />
  );
}

interface NumberProps extends Omit<FieldProps, "value" | "onCommit" | "step"> {
  value: number;
  /** For the up and down keys. Left out, it suits the value. */
  step?: number;
  onCommit: (value: number) => void;
}

export function NumberField({ value, step, onCommit, ...rest }: NumberProps) {
  const short = (number: number) => Number(number.toPrecision(7));
  const nudge = (event: KeyboardEvent) => {
    if (event.key !== "ArrowUp" && event.key !== "ArrowDown") return;
    event.preventDefault();
    const size = step ?? 10 ** (Math.floor(Math.log10(Math.abs(value) || 1)) - 1);
    onCommit(short(value + (event.key === "ArrowUp" ? size : -size)));
  };
  return (
    <Field
      inputMode="decimal"
      onFocus={(event) => event.target.select()}
      {...rest}
      value={String(short(value))}
      onKeyDown={nudge}
      onCommit={(text) => {
        const number = parseNumber(text);
        if (number === undefined) complain(`'${text}' is not a number`);
        else onCommit(number);
      }}
    />
  );
}

interface ChoiceProps {
  label: string;
  value: string;
  options: readonly string[];
  /** The name of the empty choice, if there is one. */
  prompt?: string;
  onChange: (value: string) => void;
}

export function Choice({ label, value, options, prompt, onChange }: ChoiceProps) {
  const all = value === "" || options.includes(value) ? options : [value, ...options];
  return (
    <select
      aria-label={label}
      title={label}
      value={value}
      onChange={(event) => onChange(event.target.value)}
    >
      {prompt !== undefined && <option value="">{prompt}</option>}
      {all.map((option) => (
        <option key={option} value={option}>
          {option}
        </option>
      ))}
    </select>
  );
}
