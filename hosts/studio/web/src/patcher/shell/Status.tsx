import { useEffect, useRef, useState } from "react";
import { useStore } from "../../client/react";
import { percent } from "../controls/Level";
import { client, useStudio } from "../session";
import { describe } from "./Notices";

/** What documents print, and what goes wrong as they play. */
export function Console() {
  const lines = useStore(client.log);
  const element = useRef<HTMLDivElement>(null);
  useEffect(() => {
    element.current?.scrollTo(0, element.current.scrollHeight);
  }, [lines]);
  return (
    <div ref={element} className="console scroll" role="log" aria-label="Console" tabIndex={0}>
      {lines.map((line, i) => (
        <div key={i} className={`is-${line.level}`}>
          {line.level === "print" ? line.cause : describe(line)}
        </div>
      ))}
      {lines.length === 0 && <div className="hint">What Csound prints is shown here.</div>}
    </div>
  );
}

export function Status() {
  const [isOpen, setOpen] = useState(false);
  const audio = useStudio((state) => state.audio);
  const last = useStore(client.log, (lines) => lines.at(-1));
  const load = useStore(client.meters, (meters) => percent(meters.load));
  const dropouts = useStore(client.meters, (meters) => meters.dropouts);
  return (
    <footer>
      {isOpen && <Console />}
      <div className="status">
        <button aria-expanded={isOpen} onClick={() => setOpen(!isOpen)}>
          Console
        </button>
        <span className={`last is-${last?.level}`}>{last && describe(last)}</span>
        {dropouts > 0 && <span>dropouts {dropouts}</span>}
        <span>load {load}</span>
        <span>
          {audio.streamed ? "streamed to the page" : audio.device}, {audio.rate / 1000} kHz
        </span>
      </div>
    </footer>
  );
}
