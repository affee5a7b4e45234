import { type ReactNode, useEffect, useState } from "react";
import type { Entry } from "../../client";
import { client, problemOf } from "../session";
import { ask } from "./Dialog";

interface Choice {
  title: string;
  verb: string;
  kinds: Entry["kind"][];
  /** The name to start with, for a file that is to be written. */
  name?: string;
  /** More fields. */
  extra?: ReactNode;
}

const folderOf = (file: string) => file.split("/").slice(0, -1).join("/");

function Browser({ kinds, name: start = "", extra }: Choice) {
  const [folder, setFolder] = useState(folderOf(start));
  const [name, setName] = useState(start.replace(/^.*\//, ""));
  const [listing, setListing] = useState<{ entries: Entry[]; note?: string }>({ entries: [] });
  useEffect(() => {
    let isWanted = true;
    void client
      .request("list", { folder })
      .then(({ entries }) => ({ entries, note: "This folder has no files to list." }))
      .catch((error: unknown) => ({ entries: [], note: problemOf(error).cause }))
      .then((result) => isWanted && setListing(result));
    return () => void (isWanted = false);
  }, [folder]);
  const entries = listing.entries.filter(({ kind }) => kind === "folder" || kinds.includes(kind));
  return (
    <>
      <label className="pair">
        {folder ? `${folder}/` : "File"}
        <input
          aria-label="File name"
          required
          autoComplete="off"
          spellCheck={false}
          value={name}
          onChange={(event) => setName(event.target.value)}
        />
      </label>
      <input type="hidden" name="file" value={(folder && `${folder}/`) + name.trim()} />
      {extra}
      <div className="files scroll" role="group" aria-label="Project folder">
        {folder && (
          <button
            type="button"
            aria-label="Up a folder"
            onClick={() => setFolder(folderOf(folder))}
          >
            ../
          </button>
        )}
        {entries.map((entry) => (
          <button
            type="button"
            key={entry.path}
            aria-pressed={entry.name === name}
            onClick={() => (entry.kind === "folder" ? setFolder(entry.path) : setName(entry.name))}
            onDoubleClick={(event) =>
              entry.kind !== "folder" && event.currentTarget.form?.requestSubmit()
            }
          >
            {entry.kind === "folder" ? `${entry.name}/` : entry.name}
          </button>
        ))}
        {entries.length === 0 && <p className="hint">{listing.note}</p>}
      </div>
    </>
  );
}

/** The dialog's fields, with `file` relative to the project folder. */
export const askForFile = (choice: Choice) => ask({ ...choice, body: <Browser {...choice} /> });

export const chooseFile = async (choice: Choice) => (await askForFile(choice))?.file;
