import { useMemo } from "react";
import type { Port } from "../../client";
import { useStore } from "../../client/react";
import { opcodes } from "../catalogue";
import { patchAt, splitPath, useStudio } from "../session";
import { textOf } from "../util";

/** HOST_BPM and its kin, which a plugin's host fills. */
const isForHost = (port: Port) => port.hidden && /^[A-Z_]+$/.test(port.name);

export function useSpec(path: string) {
  const [parent, name] = splitPath(path);
  return useStudio((state) => patchAt(state, parent).nodes[name]);
}

/** A node's ports. An opcode's are labelled from the manual: `kcf` says more than `in1`. */
export function usePorts(path: string): Port[] {
  const ports = useStudio((state) => state.nodes[path]?.ports);
  const isPatch = useStudio((state) => state.nodes[path]?.patch !== undefined);
  const spec = useSpec(path);
  const signatures = useStore(opcodes, (all) =>
    spec?.type === "opcode" ? all.get(textOf(spec.name)) : undefined,
  );
  return useMemo(() => {
    const opcode = signatures?.find((it) => it.arguments.length + it.results.length > 0);
    return (ports ?? [])
      .filter((port) => !isForHost(port))
      .map((port) => {
        // A sub-patch's port goes by the name that it is exposed under.
        if (isPatch) return { ...port, label: undefined };
        const [, side, index] = /^(in|out)(\d+)$/.exec(port.name) ?? [];
        const label = side && opcode?.[side === "in" ? "arguments" : "results"][Number(index)];
        return label && !port.label ? { ...port, label } : port;
      });
  }, [ports, signatures, isPatch]);
}
