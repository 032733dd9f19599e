import { add, addButton, addSvg, rebuild } from "./dom.js";
import { covers } from "./look.js";
import { strokeOf } from "./marks.js";

export function drawLegend(element, entries, viewer) {
  rebuild(element, entries, () => {
    for (const entry of entries) addEntry(element, entry, viewer);
  });
  for (const [place, entry] of entries.entries()) showEntry(element.children[place], entry, viewer);
}

export function showEntry(item, { group, key }, { look, parts }) {
  if (group) item.setAttribute("aria-pressed", !look.hides(group));
  const isEstimate = key.split(" ").some((one) => parts.numbers(one)?.is_estimate);
  item.classList.toggle("ssa-estimate", isEstimate);
}

export function addSwatch(parent, { line, marker }) {
  const svg = addSvg(parent, "svg", { class: "ssa-swatch", viewBox: "-17 -7 34 14", "aria-hidden": true });
  addSvg(svg, "path", { d: "M-17 0H17", ...strokeOf({ ...line, width: line.width + 0.5 }) });
  if (marker) addSvg(svg, "path", { d: marker, stroke: line.color, "stroke-width": 1.6, class: "ssa-symbol" });
}

// A click hides a curve in every chart, and pointing at it dims the others.
export function addEntry(element, entry, viewer) {
  const item = entry.group ? addToggle(element, entry, viewer) : add(element, "span");
  item.className = /^(\w+:|pin$)/.test(entry.group) ? "ssa-entry ssa-value" : "ssa-entry";
  addSwatch(item, entry);
  item.append(entry.label);
}

function addToggle(element, entry, viewer) {
  const highlight = (isOn) => {
    for (const mark of viewer.root.querySelectorAll(".ssa-marks g")) {
      mark.classList.toggle("ssa-dimmed", isOn && !covers(entry.group, mark.dataset.group ?? ""));
    }
  };
  const button = addButton(element, "", () => {
    viewer.look.toggle(entry.group);
    viewer.lookChanged();
  });
  button.title = `${entry.hint} Click to hide or show.`.trim();
  button.onmouseenter = () => highlight(!viewer.look.hides(entry.group));
  button.onmouseleave = () => highlight(false);
  return button;
}
