import { useEffect } from "react";
import type { Problem } from "../../client";
import { useStore } from "../../client/react";
import { action, client, current, notice, splitPath, useStudio } from "../session";
import { baseName } from "../util";
import { IconButton } from "./Icon";

export function describe({ file, line, cause, hint }: Problem): string {
  const place = file && line ? `${baseName(file)}:${line}: ` : file ? `${baseName(file)}: ` : "";
  return place + cause + (hint ? ` (${hint})` : "");
}

export function ProblemText({ problem, className }: { problem: Problem; className: string }) {
  return (
    <p className={className} title={describe(problem)}>
      {describe(problem)}
    </p>
  );
}

const newsMs = 5000;

/** The latest refusal, which stays until the next edit works, or the latest news, which fades. */
export function Toast() {
  const shown = useStore(notice);
  useEffect(() => {
    if (!shown) return;
    const clear = () => notice.get() === shown && notice.set(null);
    const { patch } = current();
    if (shown.isError) return client.state.subscribe((state) => state?.patch !== patch && clear());
    const timer = setTimeout(clear, newsMs);
    return () => clearTimeout(timer);
  }, [shown]);
  if (!shown) return null;
  return (
    <div className={shown.isError ? "toast is-error" : "toast"}>
      <span role={shown.isError ? "alert" : "status"}>{describe(shown)}</span>
      <IconButton name="close" label="Dismiss" onClick={() => notice.set(null)} />
    </div>
  );
}

/** Copies the library sounds from the top down to `path`, since each is held by the one above. */
async function copyFromLibrary(path: string): Promise<void> {
  if (!current().nodes[path]?.readOnly) return;
  const [parent, node] = splitPath(path);
  await copyFromLibrary(parent);
  if (!current().nodes[path]?.readOnly) return;
  await client.request("copy", { node, inside: parent || undefined });
}

export function ReadOnlyNote({ path }: { path: string }) {
  if (!useStudio((state) => state.nodes[path]?.readOnly)) return null;
  return (
    <div className="banner">
      <span>This comes from the library, which stays as it is.</span>
      <button className="framed" onClick={action(() => copyFromLibrary(path))}>
        Edit a copy
      </button>
    </div>
  );
}
