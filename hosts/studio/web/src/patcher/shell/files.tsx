// What the File menu does.
import { type Requests, Store } from "../../client";
import { client, current, enter, problemOf, tell, view } from "../session";
import { freeName, stemOf } from "../util";
import { ask, confirm } from "./Dialog";
import { askForFile, chooseFile } from "./FileDialog";

/** Counts the patches that this page has opened, so that the canvas can frame each anew. */
export const openings = new Store(0);

/** Tries it gently, and if that would lose something, asks before insisting. */
async function carefully<T>(file: string, attempt: (insists: boolean) => Promise<T>) {
  try {
    return await attempt(false);
  } catch (error) {
    const { code } = problemOf(error);
    if (!code) throw error;
    const agrees = await (code === "exists"
      ? confirm("Replace the file?", `${file} exists already.`, "Replace")
      : confirm("Discard the changes?", "This patch has changes that are not saved.", "Discard"));
    return agrees ? await attempt(true) : undefined;
  }
}

async function replacePatch(attempt: (discard: boolean) => Promise<unknown>): Promise<void> {
  if (!(await carefully("", (discard) => attempt(discard).then(() => true)))) return;
  enter("");
  view.set("Patch");
  openings.set(openings.get() + 1);
}

export const newPatch = (starter: boolean) =>
  replacePatch((discard) => client.request("new", { starter, discard }));

export async function open(): Promise<void> {
  const file = await chooseFile({ title: "Open", verb: "Open", kinds: ["patch", "code"] });
  if (file) await replacePatch((discard) => client.request("open", { file, discard }));
}

export async function saveAs(): Promise<void> {
  const name = current().file ?? "untitled.orchard";
  const typed = await chooseFile({ title: "Save as", verb: "Save", kinds: ["patch"], name });
  if (!typed) return;
  const file = typed.endsWith(".orchard") ? typed : `${typed}.orchard`;
  await carefully(file, (overwrite) => client.request("save", { file, overwrite }));
}

export async function save(): Promise<void> {
  const { file } = current();
  if (file === null) return saveAs();
  await carefully(file, (overwrite) => client.request("save", { overwrite }));
}

export async function revert(): Promise<void> {
  if (await confirm("Revert?", "The changes since the last save will be lost.", "Revert")) {
    await client.request("revert", {});
  }
}

/** A name that nothing in the project folder has. */
export async function freeFile(stem: string, extension: string): Promise<string> {
  const { entries } = await client.request("list", {});
  const taken = entries.filter((it) => it.name.endsWith(extension)).map((it) => stemOf(it.name));
  return freeName(stem, taken) + extension;
}

export async function toggleRecording(): Promise<void> {
  if (current().recording === null) {
    await client.request("record", { file: await freeFile("take", ".wav") });
  } else {
    const { file, seconds } = await client.request("stop-recording", {});
    tell(`recorded ${seconds.toFixed(1)} s to ${file}`);
  }
}

export async function render(): Promise<void> {
  const answer = await askForFile({
    title: "Render",
    verb: "Render",
    kinds: ["sound"],
    name: `${stemOf(current().file ?? "untitled")}.wav`,
    extra: (
      <label className="pair">
        Seconds, at most
        <input name="seconds" type="number" min="0.01" step="any" defaultValue="10" required />
      </label>
    ),
  });
  if (!answer?.file) return;
  const file = /\.\w+$/.test(answer.file) ? answer.file : `${answer.file}.wav`;
  const done = await carefully(file, (overwrite) => {
    tell(`rendering ${file}…`);
    return client.request("render", { file, seconds: Number(answer.seconds), overwrite });
  });
  tell(done ? `rendered ${done.file}` : "nothing was rendered");
}

export async function exportPlugin(): Promise<void> {
  const answer = await ask({
    title: "Export as a plugin",
    verb: "Save and export",
    body: (
      <>
        <p>The patch's exposed ports become the plugin's parameters.</p>
        <label className="pair">
          Format
          <select name="format">
            {["vst3", "clap", "lv2", "ladspa"].map((format) => (
              <option key={format} value={format}>
                {format.toUpperCase()}
              </option>
            ))}
          </select>
        </label>
      </>
    ),
  });
  if (!answer) return;
  const isSaved = () => current().file !== null && !current().modified;
  if (!isSaved()) await save();
  if (!isSaved()) return;
  tell("exporting…");
  const format = answer.format as Requests["export"][0]["format"];
  tell(`exported ${(await client.request("export", { format })).file}`);
}
