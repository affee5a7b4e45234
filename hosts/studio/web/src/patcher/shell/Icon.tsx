import type { ButtonHTMLAttributes } from "react";

const paths = {
  play: "M5 3l8 5-8 5z",
  stop: "M4 4h8v8H4z",
  record: "M8 4a4 4 0 100 8 4 4 0 000-8z",
  rewind: "M4 3v10M13 3L6 8l7 5z",
  undo: "M6 3L3 6l3 3M3 6h6.5a3.5 3.5 0 010 7H7",
  redo: "M10 3l3 3-3 3M13 6H6.5a3.5 3.5 0 000 7H9",
  plus: "M8 3v10M3 8h10",
  minus: "M3 8h10",
  close: "M4 4l8 8M12 4l-8 8",
  up: "M4 10l4-4 4 4",
  down: "M4 6l4 4 4-4",
  fit: "M2 6V2h4M10 2h4v4M14 10v4h-4M6 14H2v-4",
  code: "M5 4L1.5 8 5 12M11 4l3.5 4-3.5 4",
  enter: "M9 2h5v12H9M2 8h8M7 5l3 3-3 3",
  sound: "M2 6v4h2l4 3V3L4 6zM11 6a3 3 0 010 4M13 4a6 6 0 010 8",
  mute: "M2 6v4h2l4 3V3L4 6zM11 6l4 4M15 6l-4 4",
};

type Name = keyof typeof paths;

export function Icon({ name }: { name: Name }) {
  const isSolid = ["play", "stop", "record", "rewind"].includes(name);
  return (
    <svg className="glyph" viewBox="0 0 16 16" fill={isSolid ? "currentColor" : "none"} aria-hidden>
      <path d={paths[name]} />
    </svg>
  );
}

type Props = ButtonHTMLAttributes<HTMLButtonElement> & { name: Name; label: string };

export function IconButton({ name, label, ...rest }: Props) {
  return (
    <button className="icon" aria-label={label} title={label} {...rest}>
      <Icon name={name} />
    </button>
  );
}
