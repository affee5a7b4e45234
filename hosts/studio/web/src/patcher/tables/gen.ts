// Function tables as shapes to draw on, and back to the arguments of their GEN routines.
import { tidy, upTo } from "../util";

export interface Table {
  gen: number | string;
  size?: number;
  args?: unknown[];
}

/** `at` is an index into the table. `bend` shapes the stretch that ends here, in GEN 16. */
export interface Knot {
  at: number;
  value: number;
  bend: number;
}

/** A negative GEN keeps its scale, so that what is drawn is what is read. */
export const fresh = {
  Curve: { gen: -16, size: 1024, args: [0, 128, 0, 1, 896, -4, 0] },
  Spline: { gen: -8, size: 1024, args: [0, 256, 1, 512, -1, 256, 0] },
  Harmonics: { gen: 10, size: 4096, args: [1] },
  Values: { gen: -2, size: 16, args: upTo(16).map((i) => i / 16) },
  Sample: { gen: 1, size: 0, args: ["", 0, 0, 1] },
} satisfies Record<string, Table>;

export type Kind = keyof typeof fresh;
export const kinds = Object.keys(fresh) as Kind[];

export const kindOf = (table: Table) =>
  kinds.find((kind) => Math.abs(fresh[kind].gen) === Math.abs(Number(table.gen)));

/** Undefined if any argument is a macro, a name or a table, which cannot be drawn. */
export function numbersOf({ args = [] }: Table): number[] | undefined {
  return args.every((it) => typeof it === "number") ? args : undefined;
}

export function toKnots(args: number[], hasBends: boolean): Knot[] {
  const stride = hasBends ? 3 : 2;
  const knots = [{ at: 0, value: args[0] ?? 0, bend: 0 }];
  for (let i = 1, at = 0; i + stride <= args.length; i += stride) {
    at += args[i]!;
    knots.push({ at, value: args[i + stride - 1]!, bend: hasBends ? args[i + 1]! : 0 });
  }
  return knots;
}

export function fromKnots(knots: Knot[], hasBends: boolean): number[] {
  return knots.flatMap(({ at, value, bend }, i) => {
    const before = knots[i - 1];
    return before ? [at - before.at, ...(hasBends ? [bend] : []), tidy(value)] : [tidy(value)];
  });
}

/** GEN 8's: level at the ends, and elsewhere that of the parabola through three knots. */
function slopeAt(knots: Knot[], i: number): number {
  const [a, b, c] = [knots[i - 1], knots[i], knots[i + 1]];
  if (!a || !b || !c) return 0;
  const [left, right] = [b.at - a.at, c.at - b.at];
  return (
    (((b.value - a.value) / left) * right + ((c.value - b.value) / right) * left) / (left + right)
  );
}

export function curveAt(knots: Knot[], at: number, hasBends: boolean): number {
  const i = knots.findIndex((knot, index) => index > 0 && knot.at >= at);
  const [a, b] = [knots[i - 1], knots[i]];
  if (!a || !b) return 0;
  const span = b.at - a.at || 1;
  const t = (at - a.at) / span;
  const rise = b.value - a.value;
  if (hasBends) return a.value + rise * (b.bend ? Math.expm1(t * b.bend) / Math.expm1(b.bend) : t);
  const turn = span * t * (1 - t) * (slopeAt(knots, i - 1) * (1 - t) - slopeAt(knots, i) * t);
  return a.value + rise * t * t * (3 - 2 * t) + turn;
}

/** One cycle of GEN 10, scaled to a peak of 1. */
export function harmonicWave(levels: number[], points: number): number[] {
  const wave = upTo(points).map((i) =>
    levels.reduce(
      (sum, level, k) => sum + level * Math.sin((2 * Math.PI * (k + 1) * i) / points),
      0,
    ),
  );
  const peak = Math.max(...wave.map(Math.abs)) || 1;
  return wave.map((value) => value / peak);
}

/** The bounds of a drawing that holds these values, and at least 0 to 1. */
export function boundsOf(values: number[]): [low: number, high: number] {
  const reach = values.reduce((most, value) => Math.max(most, Math.abs(value)), 1);
  return [values.some((value) => value < 0) ? -reach : 0, reach];
}
