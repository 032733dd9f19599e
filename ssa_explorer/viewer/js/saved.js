// The viewer in a saved page, which holds Plotly and its numbers compressed.

import { add } from "./dom.js";
import { Look } from "./look.js";
import { Parts } from "./parts.js";
import { Viewer } from "./viewer.js";

function inflated(id) {
  const text = atob(document.getElementById(id).textContent);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).text();
}

const plotly = inflated("plotly").then((script) => {
  add(document.head, "script", "", script);
  return window.Plotly;
});
const [home, savedParts] = [document.getElementById("viewer"), new Parts()];
savedParts.receive(await inflated("parts"));
home.replaceChildren();
const savedViewer = new Viewer(home, savedParts, new Look(home.dataset.look), { isLive: false, plotly });
matchMedia("(prefers-color-scheme: dark)").onchange = () => savedViewer.invalidate();
