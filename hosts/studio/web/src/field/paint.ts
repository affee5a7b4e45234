import type { Pen } from "./widget";

export const colours = {
  sky: 0x121a24,
  floor: 0x18222d,
  panel: 0x222e3b,
  well: 0x131b24,
  raised: 0x37495c,
  idle: 0x8494a6,
  text: 0xf3f6f9,
  faint: 0xb4c1cf,
  accent: 0x7fdc9b,
  lit: 0x3fa9ff,
  refused: 0xff4545,
  trigger: 0xff7ac0,
  grip: 0xa678ff,
};

/** For wires and people. There is no red, which means a refusal. */
export const hues = [
  0xffd23f, 0x35e0d0, 0xff8fd0, 0x9be34a, 0xff9a3c, 0xb79bff, 0x5cb8ff, 0xf5e6c0, 0x2fbf71,
  0xe05cff,
];

export const css = (colour: number): string => `#${colour.toString(16).padStart(6, "0")}`;

export const clamp = (value: number, min: number, max: number): number =>
  Math.min(max, Math.max(min, value));

interface Style {
  size?: number;
  colour?: number;
  align?: CanvasTextAlign;
}

const font = (size: number) => `500 ${size}px system-ui, sans-serif`;

/** One line, centred on `y`. What is wider than `width` is squeezed a little, and then cut. */
export function write(
  pen: Pen,
  text: string,
  x: number,
  y: number,
  width: number,
  { size = 16, colour = colours.text, align = "center" }: Style = {},
): void {
  pen.font = font(size);
  pen.fillStyle = css(colour);
  pen.textAlign = align;
  pen.textBaseline = "middle";
  let shown = text.slice(0, 200);
  while (shown.length > 2 && pen.measureText(shown).width > 1.3 * width) {
    shown = `${shown.slice(0, -2)}…`;
  }
  pen.fillText(shown, x, y, width);
}

/** As many lines as fit, centred in a rectangle at the origin. */
export function paragraph(
  pen: Pen,
  text: string,
  [width, height]: [number, number],
  { size = 16, colour = colours.text }: Style = {},
): void {
  pen.font = font(size);
  const pitch = 1.3 * size;
  const lines: string[] = [];
  for (const word of text.split(/\s+/)) {
    const longer = `${lines.at(-1)} ${word}`;
    const isLast = (lines.length + 1) * pitch > height;
    if (lines.length > 0 && (isLast || pen.measureText(longer).width <= width - size)) {
      lines[lines.length - 1] = longer;
    } else {
      lines.push(word);
    }
  }
  lines.forEach((line, i) => {
    const y = height / 2 + (i - (lines.length - 1) / 2) * pitch;
    write(pen, line, width / 2, y, width - size, { size, colour });
  });
}

/** A rounded rectangle that nearly fills a widget. */
export function plate(pen: Pen, width: number, height: number, colour: number): void {
  pen.fillStyle = css(colour);
  pen.beginPath();
  pen.roundRect(3, 3, width - 6, height - 6, 7);
  pen.fill();
}

export function line(pen: Pen, points: [number, number][], colour: number, width = 2.5): void {
  pen.strokeStyle = css(colour);
  pen.lineWidth = width;
  pen.lineJoin = "round";
  pen.beginPath();
  for (const [x, y] of points) pen.lineTo(x, y);
  pen.stroke();
}
