// All text enters the page as text nodes, never as HTML.

const ICONS = {
  play: "M8 5v14l11-7z",
  pause: "M7 5h3v14H7zM14 5h3v14h-3z",
  back: "M15 6l-6 6 6 6",
  forward: "M9 6l6 6-6 6",
  fill: "M4 9V4h5M20 9V4h-5M4 15v5h5M20 15v5h-5",
  close: "M6 6l12 12M18 6L6 18",
  present: "M3 4h18v12H3zM12 16v4M8 20h8",
};

export function add(parent, tag, className = "", text = "") {
  const element = parent.appendChild(document.createElement(tag));
  if (className) element.className = className;
  element.textContent = text;
  return element;
}

export function addSvg(parent, tag, attributes = {}) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  return parent.appendChild(withAttributes(element, attributes));
}

export function withAttributes(element, attributes) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  return element;
}

export function addButton(parent, text, onclick, className = "") {
  return Object.assign(add(parent, "button", className, text), { type: "button", onclick });
}

export function setIcon(button, icon, label, isLabelShown = false) {
  button.replaceChildren();
  const svg = addSvg(button, "svg", { viewBox: "0 0 24 24", class: "ssa-icon", "aria-hidden": true });
  addSvg(svg, "path", { d: ICONS[icon] });
  if (isLabelShown) button.append(label);
  return withAttributes(button, { "aria-label": label, title: label });
}

export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

// "V_m" gets a subscript.
export function setFormula(element, text) {
  if (element.dataset.text === text) return;
  element.dataset.text = text;
  element.replaceChildren();
  for (const [place, piece] of text.split(/_([a-z])\b/).entries()) {
    if (place % 2) add(element, "sub", "", piece);
    else element.append(piece);
  }
}

// Rebuilds an element only when what it shows has changed, so that focus and scrolling stay.
export function rebuild(element, content, build) {
  const text = JSON.stringify(content);
  if (element.ssaBuiltFrom === text) return;
  element.ssaBuiltFrom = text;
  element.replaceChildren();
  build();
}
