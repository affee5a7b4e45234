import { Component, type ReactNode, useEffect, useState } from "react";
import { useStore } from "../../client/react";
import { CodeView } from "../code/CodeView";
import { Keyboard } from "../controls/Keyboard";
import { PatchView } from "../graph/PatchView";
import { CueView } from "../perform/CueView";
import { LearnBanner } from "../perform/learn";
import { TrackerView } from "../perform/TrackerView";
import { action, client, problemOf, run, useStudio, view, views } from "../session";
import { TableView } from "../tables/TableView";
import { hasCommandKey } from "../util";
import { Dialog } from "./Dialog";
import { open, revert, save, saveAs } from "./files";
import { IconButton } from "./Icon";
import { Toast } from "./Notices";
import { Status } from "./Status";
import { TopBar, wakeSound } from "./TopBar";

const pages = {
  Patch: PatchView,
  Code: CodeView,
  Tracker: TrackerView,
  Tables: TableView,
  Cues: CueView,
};

function onKey(event: KeyboardEvent): void {
  if (event.defaultPrevented || document.querySelector("dialog")) return;
  const chosen = event.altKey && views[Number(/^Digit(\d)$/.exec(event.code)?.[1]) - 1];
  const isText = (event.target as Element).closest(
    "input:not([type=checkbox]), textarea, .cm-editor",
  );
  const key = hasCommandKey(event) ? event.key.toLowerCase() : "";
  if (chosen) view.set(chosen);
  else if (key === "s") action(event.shiftKey ? saveAs : save)();
  else if (key === "o") action(open)();
  else if (isText || (key !== "z" && key !== "y")) return;
  else void run({ op: key === "y" || event.shiftKey ? "redo" : "undo" });
  event.preventDefault();
}

/** A patch may hold anything, and one view that cannot draw it must not take away Save. */
class Guard extends Component<{ children: ReactNode }, { cause?: string }> {
  override state: { cause?: string } = {};

  static getDerivedStateFromError(error: unknown) {
    return { cause: problemOf(error).cause };
  }

  override render() {
    if (this.state.cause === undefined) return this.props.children;
    return (
      <div className="empty" role="alert">
        <p>This view cannot show the patch: {this.state.cause}</p>
        <button className="framed" onClick={() => this.setState({ cause: undefined })}>
          Try again
        </button>
      </div>
    );
  }
}

function Banners() {
  const isLost = useStore(client.status) === "lost";
  const isRecovered = useStudio((state) => state.recovered);
  const [isDismissed, setDismissed] = useState(false);
  if (isLost) {
    return (
      <div className="banner is-error" role="alert">
        The studio is not answering. This page will catch up when it is back.
      </div>
    );
  }
  if (!isRecovered || isDismissed) return null;
  return (
    <div className="banner" role="status">
      <span>Work that was not saved has been recovered.</span>
      <button className="framed" onClick={action(save)}>
        Save it
      </button>
      <button className="framed" onClick={action(revert)}>
        Discard it
      </button>
      <IconButton name="close" label="Hide this note" onClick={() => setDismissed(true)} />
    </div>
  );
}

function Studio() {
  const shown = useStore(view);
  const title = useStudio(({ file, modified }) => `${modified ? "• " : ""}${file ?? "Untitled"}`);
  useEffect(() => {
    document.title = `${title} – Orchard`;
  }, [title]);
  useEffect(() => {
    const stop = new AbortController();
    const { signal } = stop;
    addEventListener("keydown", onKey, { signal });
    addEventListener("keydown", wakeSound, { signal, capture: true });
    addEventListener("pointerdown", wakeSound, { signal, capture: true });
    return () => stop.abort();
  }, []);
  const Page = pages[shown];
  return (
    <>
      <TopBar />
      <Banners />
      <LearnBanner />
      <main>
        <Guard key={shown}>
          <Page />
        </Guard>
        <Toast />
      </main>
      <section className="dock" aria-label="Playing">
        <Keyboard />
      </section>
      <Status />
      <Dialog />
    </>
  );
}

export function App() {
  const hasState = useStore(client.state, (state) => state !== null);
  const status = useStore(client.status);
  if (hasState) return <Studio />;
  return (
    <main className="empty">
      {status === "lost" && (
        <p role="alert">
          The studio did not let this page in. Open the whole address that{" "}
          <code>orchard studio</code> printed, with its token.
        </p>
      )}
    </main>
  );
}
