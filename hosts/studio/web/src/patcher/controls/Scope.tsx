import { useEffect, useRef } from "react";
import { client, current } from "../session";
import { useWatch } from "../watch";
import { spectrumOf, triggerOf } from "./spectrum";

const [width, height] = [400, 120];
const lowestHertz = 30;
const floorDb = -84;

function drawWave(pen: CanvasRenderingContext2D, channels: number[][]): void {
  const first = channels[0] ?? [];
  const start = triggerOf(first);
  const span = Math.max(1, first.length >> 1);
  const peak = first.reduce((most, x) => Math.max(most, Math.abs(x)), 0.05);
  channels.slice(0, 2).forEach((samples, channel) => {
    pen.strokeStyle = channel === 0 ? "#7fd1a4" : "#7fd1a455";
    pen.beginPath();
    for (let x = 0; x <= width; x++) {
      const sample = samples[start + Math.floor((x / width) * (span - 1))] ?? 0;
      pen.lineTo(x, (height / 2) * (1 - (0.85 * sample) / peak));
    }
    pen.stroke();
  });
}

function drawSpectrum(pen: CanvasRenderingContext2D, channels: number[][]): void {
  const bins = spectrumOf(channels[0] ?? []);
  const top = current().audio.rate / 2;
  const binAt = (x: number) => bins.length * (lowestHertz / top) ** (1 - x / width);
  pen.beginPath();
  pen.moveTo(0, height);
  for (let x = 0; x <= width; x += 2) {
    const [from, to] = [binAt(x), binAt(x + 2)];
    const [low = 0, high = 0] = bins.subarray(Math.floor(from));
    const between = low + (high - low) * (from % 1);
    const level = Math.max(between, ...bins.subarray(Math.ceil(from), Math.ceil(to)), 1e-9);
    pen.lineTo(x, (height * 20 * Math.log10(level)) / floorDb);
  }
  pen.lineTo(width, height + 4);
  pen.fillStyle = "#f0b35e33";
  pen.strokeStyle = "#f0b35e";
  pen.fill();
  pen.stroke();
}

function Plot({ path, name, draw }: { path: string; name: string; draw: typeof drawWave }) {
  const canvas = useRef<HTMLCanvasElement>(null);
  useEffect(() => {
    let drawn: number[][] | undefined;
    return client.meters.subscribe((meters) => {
      const scope = meters.nodes[path]?.scope;
      const pen = canvas.current?.getContext("2d");
      if (!pen || !scope || scope === drawn) return;
      drawn = scope;
      pen.clearRect(0, 0, width, height);
      pen.lineWidth = 2.5;
      pen.lineJoin = "round";
      draw(pen, scope);
    });
  }, [path, draw]);
  const label = `${path} ${name}`;
  return (
    <canvas ref={canvas} className="plot" role="img" aria-label={label} {...{ width, height }} />
  );
}

/** The waveform and the spectrum, from 30 Hz up, of a scope node or an opcode. */
export function Scope({ path }: { path: string }) {
  useWatch(path, true);
  return (
    <>
      <Plot path={path} name="waveform" draw={drawWave} />
      <Plot path={path} name="spectrum" draw={drawSpectrum} />
    </>
  );
}
