// The messages of docs/studio-protocol.md.

export type Value = number | string;

export interface Problem {
  cause: string;
  file?: string;
  line?: number;
  hint?: string;
  code?: "exists" | "unsaved";
}

export interface Port {
  name: string;
  type: "audio" | "control" | "trigger" | "midi" | "score" | "text" | "spectrum" | "array";
  direction: "in" | "out" | "both";
  label?: string;
  channels?: number;
  /** A control's value in the patch, or its default if the patch sets none. */
  value?: number;
  min?: number;
  max?: number;
  unit?: string;
  curve?: "linear" | "exponential" | "integer";
  skew?: number;
  step?: number;
  /** A menu's names for the values from the minimum up. */
  choices?: string[];
  hidden?: boolean;
}

export interface NodeSpec {
  type: string;
  file?: string;
  autoplay?: boolean;
  set?: Record<string, Value>;
  [option: string]: unknown;
}

export interface Patch {
  orchard: number;
  channels: { in: number; out: number };
  nodes: Record<string, NodeSpec>;
  connections: [from: string, to: string][];
  expose?: Record<string, string>;
  [option: string]: unknown;
}

/** What the engine has made of a node. */
export interface NodeInfo {
  ports: Port[];
  /** The options that its type reads, and that an editor should offer before they are set. */
  options: string[];
  error?: Problem;
  /** As `read`, `write` and `waveform` take it. */
  file?: string;
  /** Changes when the file does. */
  version?: string;
  readOnly?: boolean;
  /** A sub-patch's contents. */
  patch?: Patch;
}

export interface State {
  patch: Patch;
  /** By path, with edges and inner nodes. An entry is the same object until it changes. */
  nodes: Record<string, NodeInfo>;
  /** Null until it is first saved. */
  file: string | null;
  modified: boolean;
  /** Unsaved work from an earlier run has been brought back. */
  recovered: boolean;
  canUndo: boolean;
  canRedo: boolean;
  recording: string | null;
  /** If `streamed`, there is no device, and the page should play the sound. */
  audio: { device: string; rate: number; channels: number; streamed: boolean };
}

export interface NodeMeters {
  /** The share of one core. */
  load: number;
  peaks: number[];
  /** Only the controls that are not at their port's `value`. */
  values: Record<string, number>;
  scope?: number[][];
}

export interface Meters {
  seconds: number;
  peak: number;
  load: number;
  dropouts: number;
  nodes: Record<string, NodeMeters>;
}

export interface LogLine extends Problem {
  level: "print" | "warning" | "error";
}

export interface NodeType {
  name: string;
  kind: "device" | "library" | "core";
  about: string;
  /** For a type that needs a file: the kinds that suit it, or none if it is of no listed kind. */
  files?: Entry["kind"][];
}

export interface Opcode {
  name: string;
  out: string;
  in: string;
  supported: boolean;
  reason: string;
  description: string;
  arguments: string[];
  results: string[];
}

export interface Entry {
  name: string;
  path: string;
  kind: "folder" | "patch" | "code" | "sound";
}

export interface Waveform {
  seconds: number;
  rate: number;
  channels: { min: number[]; max: number[] }[];
}

/** One of the engine's commands: docs/patches.md lists their keys. */
export interface Command {
  op: string;
  inside?: string;
  live?: boolean;
  gesture?: string;
  [key: string]: unknown;
}

type Nothing = Record<string, never>;
type Destination = { file: string; overwrite?: boolean };

/** The studio's own requests, each as its keys and its result. */
export interface Requests {
  palette: [Nothing, { types: NodeType[] }];
  opcodes: [Nothing, { opcodes: Opcode[] }];
  group: [
    { nodes: string[]; node: string; options?: Record<string, unknown>; inside?: string },
    { file: string },
  ];
  copy: [{ node: string; inside?: string }, { file: string }];
  table: [{ node: string; number: number; points?: number }, { size: number; values: number[] }];
  "write-table": [{ node: string; number: number; values: number[] }, Nothing];
  list: [{ folder?: string }, { entries: Entry[] }];
  read: [{ file: string }, { text: string }];
  write: [Destination & { text: string }, Nothing];
  waveform: [{ file: string; points?: number }, Waveform];
  new: [{ starter?: boolean; discard?: boolean }, Nothing];
  open: [{ file: string; discard?: boolean }, Nothing];
  save: [Partial<Destination>, { file: string }];
  revert: [Nothing, Nothing];
  record: [Destination, Nothing];
  "stop-recording": [Nothing, { file: string; seconds: number }];
  render: [Destination & { seconds: number }, { file: string }];
  export: [{ format: "ladspa" | "lv2" | "vst3" | "clap"; folder?: string }, { file: string }];
}

export type ServerMessage =
  | { type: "hello"; peer: number }
  | ({ type: "state"; nodes: Record<string, NodeInfo | null> } & Omit<State, "nodes">)
  | ({ type: "meters" } & Meters)
  | ({ type: "log" } & LogLine)
  | { type: "presence"; peer: number; data: unknown }
  | { type: "reply"; id?: number; result?: unknown; error?: Problem };

export const maxMessageBytes = 4 << 20;
