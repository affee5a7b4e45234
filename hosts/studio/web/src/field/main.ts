import { Client, linkTo } from "../client";
import { Field } from "./field";
import "./field.css";

declare global {
  interface Window {
    /** For the browser's console, and for tests to find things by. */
    field: Field;
  }
}

function element<Type extends HTMLElement>(selector: string): Type {
  const found = document.querySelector<Type>(selector);
  if (!found) throw new Error(`The page has no ${selector}.`);
  return found;
}

const problem = element("#problem");
const enter = element<HTMLButtonElement>("#enter");
element<HTMLAnchorElement>("#patcher").href = linkTo("index.html");

async function offerHeadset(): Promise<void> {
  const isThere = await navigator.xr?.isSessionSupported("immersive-vr").catch(() => false);
  enter.disabled = !isThere;
  enter.textContent = isThere ? "Enter VR" : isSecureContext ? "No headset" : "VR needs HTTPS";
}

if (document.createElement("canvas").getContext("webgl2")) {
  const field = (window.field = new Field(new Client(), element("#status")));
  document.body.prepend(field.stage.renderer.domElement);
  enter.onclick = () => {
    problem.textContent = "";
    field.headset.enter().catch((error: Error) => {
      problem.textContent = `The headset did not start: ${error.message}`;
    });
  };
  navigator.xr?.addEventListener("devicechange", () => void offerHeadset());
  void offerHeadset();
} else {
  problem.textContent = "The room needs WebGL 2, which this browser does not offer.";
}
