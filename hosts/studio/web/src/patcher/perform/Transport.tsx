import { useStore } from "../../client/react";
import { liveValue } from "../../client";
import { Control } from "../controls/Control";
import { client, run, splitPath, useStudio, within } from "../session";
import { IconButton } from "../shell/Icon";
import { useWatch } from "../watch";

const usePort = (path: string, name: string) =>
  useStudio((state) => state.nodes[path]?.ports.find((port) => port.name === name));

/** The value now of one of a node's controls. */
export function useLive(path: string, name: string): number {
  const port = usePort(path, name) ?? { name, type: "control", direction: "out" };
  useWatch(path);
  return useStore(client.meters, (meters) => liveValue(meters, path, port));
}

export function trigger(path: string, port: string): void {
  const [parent, name] = splitPath(path);
  void run(within(parent, { op: "trigger", port: `${name}.${port}` }));
}

export function PlayButton({ path }: { path: string }) {
  const verb = useLive(path, "playing") ? "stop" : "play";
  const label = `${verb === "play" ? "Play" : "Stop"} ${path}`;
  return <IconButton name={verb} label={label} onClick={() => trigger(path, verb)} />;
}

export function PortControl({ path, name }: { path: string; name: string }) {
  const port = usePort(path, name);
  return port ? <Control path={path} port={port} look="bar" /> : null;
}

/** For the patch's transport node, if it has one. */
export function Transport() {
  const path = useStudio(({ patch }) =>
    Object.keys(patch.nodes).find((name) => patch.nodes[name]?.type === "transport"),
  );
  if (!path) return null;
  return (
    <>
      <IconButton name="rewind" label="Rewind" onClick={() => trigger(path, "rewind")} />
      <PlayButton path={path} />
      <PortControl path={path} name="tempo" />
    </>
  );
}
