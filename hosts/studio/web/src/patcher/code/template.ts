import { client } from "../session";
import { freeFile } from "../shell/files";

const text = `<CsoundSynthesizer>
<CsInstruments>
ksmps = 32
nchnls = 2
0dbfs = 1

; A channel becomes a control: an input, exponential, at 2400, from 100 to 12000.
chn_k "cutoff", 1, 3, 2400, 100, 12000

; MIDI notes play instrument 1.
instr 1
  aenv madsr 0.005, 0.3, 0.5, 0.3
  asaw vco2 ampmidi(0.25), cpsmidi()
  aout moogvcf2 asaw, chnget:k("cutoff"), 0.3
  out aout * aenv, aout * aenv
endin

; A tracker or a score line plays this one. p4 is the key, and p5 the velocity.
instr 2
  aenv expon 1, p3, 0.001
  aout poscil aenv * p5 / 500, cpsmidinn(p4)
  out aout, aout
endin
</CsInstruments>
<CsScore>
f 0 z
</CsScore>
</CsoundSynthesizer>
`;

/** Writes a document to start from, and gives its file. */
export async function newDocument(): Promise<string> {
  const file = await freeFile("sound", ".csd");
  await client.request("write", { file, text });
  return file;
}
