import { type KeyboardEvent, useState } from "react";
import { linkTo, Store } from "../../client";
import { useStore } from "../../client/react";
import icon from "../../icon.svg";
import { Level } from "../controls/Level";
import { LearnButton } from "../perform/learn";
import { Transport } from "../perform/Transport";
import { action, client, player, run, useStudio, view, views } from "../session";
import { arrows } from "../util";
import * as files from "./files";
import { Icon, IconButton } from "./Icon";

const fileItems: [name: string, act: () => Promise<void>, key?: string][] = [
  ["New", () => files.newPatch(false)],
  ["New from the starter", () => files.newPatch(true)],
  ["Open…", files.open, "Ctrl+O"],
  ["Save", files.save, "Ctrl+S"],
  ["Save as…", files.saveAs, "Ctrl+Shift+S"],
  ["Revert…", files.revert],
  ["Render…", files.render],
  ["Export as a plugin…", files.exportPlugin],
];

function FileMenu() {
  const [isOpen, setOpen] = useState(false);
  const onKeyDown = (event: KeyboardEvent<HTMLElement>) => {
    const stops = [...event.currentTarget.querySelectorAll("button")];
    const by = arrows[event.key]?.[1] ?? 0;
    if (by) stops[stops.indexOf(event.target as HTMLButtonElement) + by]?.focus();
    if (event.key !== "Escape" || !isOpen) return;
    event.preventDefault();
    stops[0]?.focus();
    setOpen(false);
  };
  return (
    <div
      className="menu"
      onKeyDown={onKeyDown}
      onBlur={(event) => event.currentTarget.contains(event.relatedTarget) || setOpen(false)}
    >
      <button aria-haspopup="menu" aria-expanded={isOpen} onClick={() => setOpen(!isOpen)}>
        File <Icon name="down" />
      </button>
      {isOpen && (
        <div role="menu" aria-label="File" onClick={() => setOpen(false)}>
          {fileItems.map(([name, act, key]) => (
            <button role="menuitem" key={name} onClick={action(act)}>
              {name}
              <kbd aria-hidden>{key}</kbd>
            </button>
          ))}
        </div>
      )}
    </div>
  );
}

const isMuted = new Store(false);

/** A browser plays sound only after a click or a key, so any of them starts it. */
export function wakeSound({ target }: Event): void {
  const isOwnButton = target instanceof Element && target.closest("#sound") !== null;
  if (client.state.get()?.audio.streamed && !isMuted.get() && !isOwnButton) player.start();
}

function SoundButton() {
  const isOn = useStore(player.output) !== null;
  const toggle = () => {
    isMuted.set(isOn);
    if (isOn) player.stop();
    else player.start();
  };
  const name = isOn ? "sound" : "mute";
  const label = "Sound in this page";
  return <IconButton id="sound" name={name} label={label} aria-pressed={isOn} onClick={toggle} />;
}

export function TopBar() {
  const { file, modified, canUndo, canRedo, recording, audio } = useStudio((state) => state);
  const shown = useStore(view);
  return (
    <header className="top">
      <div className="side">
        <h1>
          <img src={icon} alt="" /> Orchard
        </h1>
        <FileMenu />
        <IconButton
          name="undo"
          label="Undo"
          disabled={!canUndo}
          onClick={() => void run({ op: "undo" })}
        />
        <IconButton
          name="redo"
          label="Redo"
          disabled={!canRedo}
          onClick={() => void run({ op: "redo" })}
        />
        <span className="file-name">
          {file ?? "Untitled"} {modified && <i>edited</i>}
        </span>
      </div>
      <nav className="tabs" aria-label="Views">
        {views.map((name, i) => (
          <button
            key={name}
            title={`Alt+${i + 1}`}
            aria-current={name === shown}
            onClick={() => view.set(name)}
          >
            {name}
          </button>
        ))}
      </nav>
      <div className="side is-end">
        <Transport />
        <button
          className="record"
          aria-pressed={recording !== null}
          title={recording ?? "Record the output to a file"}
          onClick={action(files.toggleRecording)}
        >
          <Icon name="record" /> Record
        </button>
        <LearnButton />
        {audio.streamed && <SoundButton />}
        <Level path="output" label="Output level" />
        <a href={linkTo("field.html")} target="_blank" title="Play this patch in 3D, or in VR">
          Room
        </a>
      </div>
    </header>
  );
}
