import { client, complain, current, patchAt, splitPath, within } from "../session";

let queue: Promise<unknown> = Promise.resolve();

/**
 * Changes the options of the node at `path`, or with "" of the patch. Each change is worked out
 * from what the one before it left, so that fast typing loses nothing.
 */
export function configure<Options>(
  path: string,
  change: (options: Options) => object,
  merge?: true,
): Promise<unknown> {
  const [parent, node] = splitPath(path);
  const send = () => {
    const patch = patchAt(current(), parent);
    const options = change((node ? patch.nodes[node] : patch) as Options);
    return client.send(
      within(parent, { op: "configure", node: node || undefined, options, merge }),
    );
  };
  queue = queue.then(send).catch(complain);
  return queue;
}
