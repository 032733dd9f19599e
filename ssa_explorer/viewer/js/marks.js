// The curves that replay, drawn over Plotly's axes. Plotly takes tens of milliseconds to redraw a
// chart; here a step only shortens some paths.

import { decadesOf } from "./axes.js";
import { addSvg, withAttributes } from "./dom.js";
import { numberText } from "./numerals.js";
import { frameAt } from "./parts.js";

const DASHES = { dot: [1, 1], dash: [3, 1.7], longdash: [5, 2], dashdot: [3, 1, 1, 1], longdashdot: [5, 1.7, 1, 1.7] };

export function strokeOf({ color, dash, width }, scale = 1) {
  const unit = 3 * scale * Math.max(width / 3, 1);
  const dashes = (DASHES[dash] ?? []).map((length) => length * unit);
  return { stroke: color, "stroke-width": width * scale, "stroke-dasharray": dashes.join(" ") || "none" };
}

// The numbers that a trace's `source` names, or nothing while they have not arrived.
// Those past the last step do not count for the axes.
export function heldBy(trace, parts, last) {
  const { key, curve, x: across, only, runs, frames } = trace.source;
  const first = (values, count) => (values?.length > count ? values.subarray(0, count) : values);
  const numbers = parts.numbers(key);
  const held = { trace, isEstimate: numbers?.is_estimate };
  if (frames) {
    const all = parts.frames(trace.source);
    const count = all?.ends[all.steps.findLastIndex((step) => step <= last)];
    return all && { ...held, frames: all, x: first(all.x, count), y: first(all.y, count), end: numbers?.steps };
  }
  if (runs) return numbers?.[runs] && { ...held, runs: numbers[runs] };
  const [x, y] = [across, curve].map((name) => first(numbers?.curves[name], last));
  if (!y || (across && !x)) return undefined;
  if (!only) return { ...held, x, y };
  const steps = [...numbers[only]].filter((step) => step <= y.length);
  const at = (values) => steps.map((step) => values[step - 1]);
  return steps.length ? { ...held, steps, x: x ? at(x) : steps, y: at(y) } : undefined;
}

function toPixels({ type, range: [low, high] }, from, to) {
  const place = type === "log" ? decadesOf : Number;
  return (value) => {
    const pixels = from + ((place(value) - low) / (high - low)) * (to - from);
    return Math.round(10 * Math.min(Math.max(pixels, -1e5), 1e5)) / 10;
  };
}

export class Marks {
  constructor(parent) {
    this.svg = addSvg(parent, "svg", { class: "ssa-marks", "aria-hidden": true });
    this.marks = [];
  }

  draw(held, { width, height, margin, xaxis, yaxis }, scale, hasCursor) {
    const [across, down] = [width - margin.l - margin.r, height - margin.t - margin.b];
    Object.assign(this, { scale, x: toPixels(xaxis, 0, across), y: toPixels(yaxis, down, 0) });
    withAttributes(this.svg, { width: across, height: down }).replaceChildren();
    Object.assign(this.svg.style, { left: `${margin.l}px`, top: `${margin.t}px` });
    this.cursor = hasCursor && addSvg(this.svg, "line", { class: "ssa-cursor", y2: down });
    this.marks = held.map((one) => this.mark(one));
  }

  mark(held) {
    const { line, legendgroup, opacity = 1, fill, mode } = held.trace;
    const paint = held.runs || fill ? { fill: line.color } : { fill: "none", ...strokeOf(line, this.scale) };
    const shown = { opacity: opacity * (held.isEstimate ? 0.7 : 1), "data-group": legendgroup };
    const group = addSvg(this.svg, "g", { ...paint, ...shown });
    const whole = held.frames ? null : held.runs ? this.blocks(held.runs) : this.path(held);
    const ghost = whole && !fill && addSvg(group, "path", { class: "ssa-ghost", d: whole.d });
    const ink = addSvg(group, "path", { class: "ssa-ink" });
    const hasHead = mode === "lines" && !fill && !held.runs;
    const radius = (line.width / 2 + 2.2) * this.scale;
    const head = hasHead && addSvg(group, "circle", { r: radius, fill: line.color, stroke: "none" });
    return { held, whole, ghost, ink, head };
  }

  // `ends[j]` is the length of the part of `d` that belongs to the steps up to j.
  path({ steps, x, y, trace }) {
    const radius = ((trace.marker?.size ?? 0) / 2) * this.scale;
    const circle = `m${-radius} 0${[2, -2].map((side) => `a${radius} ${radius} 0 1 0 ${side * radius} 0`).join("")}`;
    const ends = [0];
    let [d, isJoined] = ["", false];
    for (let i = 0; i < y.length; i++) {
      const [at, isGap] = [x ? x[i] : i + 1, Number.isNaN(y[i])];
      if (!isGap) d += `${isJoined ? "L" : "M"}${this.x(at)} ${this.y(y[i])}${radius ? circle : ""}`;
      isJoined = isGap ? isJoined && trace.connectgaps : !radius;
      ends[steps ? steps[i] : i + 1] = d.length;
    }
    return { d, ends };
  }

  // Runs are triples of a column, its first row and its last, in the order of the columns.
  blocks(runs) {
    const ends = [0];
    const side = Math.max(Math.abs(this.x(101) - this.x(1)) / 100, 1.7 * this.scale);
    let d = "";
    for (let i = 0; i < runs.length; i += 3) {
      const [top, bottom] = [this.y(runs[i + 1] - 0.5), this.y(runs[i + 2] + 0.5)];
      const tall = Math.max(bottom - top, 1.7 * this.scale);
      d += `M${this.x(runs[i]) - side / 2} ${(top + bottom - tall) / 2}h${side}v${tall}h${-side}z`;
      ends[runs[i]] = d.length;
    }
    return { d, ends };
  }

  show(step, isAtEnd) {
    if (this.cursor) {
      const x = this.x(step);
      withAttributes(this.cursor, { x1: x, x2: x, visibility: isAtEnd ? "hidden" : "inherit" });
    }
    for (const { held, whole, ghost, ink, head } of this.marks) {
      const points = held.frames ? { ...frameAt(held.frames, step), trace: held.trace } : held;
      let count = held.frames ? points.y.length : Math.min(step, held.y?.length ?? 0);
      while (held.trace.connectgaps && count && Number.isNaN(points.y[count - 1])) count--;
      let d = whole ? whole.d.slice(0, lengthAt(whole.ends, step)) : this.path(points).d;
      if (held.trace.fill && d) d += `V${this.y(0)}H${this.x(1)}z`;
      if (ink.getAttribute("d") !== d) ink.setAttribute("d", d);
      if (ghost) ghost.setAttribute("visibility", isAtEnd ? "hidden" : "inherit");
      if (!head) continue;
      const isShown = (!isAtEnd || held.isEstimate || count === 1) && count && !Number.isNaN(points.y[count - 1]);
      head.setAttribute("visibility", isShown ? "inherit" : "hidden");
      if (isShown)
        withAttributes(head, { cx: this.x(points.x?.[count - 1] ?? count), cy: this.y(points.y[count - 1]) });
    }
  }
}

function lengthAt(ends, step) {
  let at = Math.min(step, ends.length - 1);
  while (ends[at] === undefined) at--;
  return ends[at];
}

// An invisible copy for Plotly, which answers the pointer.
export function twinOf(held, step, isLog) {
  let { x, y } = held.frames ? frameAt(held.frames, step) : held;
  if (held.runs) {
    [x, y] = [[], []];
    for (let i = 0; i < held.runs.length; i += 3) {
      x.push(held.runs[i], held.runs[i]);
      y.push(held.runs[i + 1], held.runs[i + 2]);
    }
  }
  const { source, fill, ...trace } = held.trace;
  const numerals = (name, values) => (trace.hovertemplate.includes(`%{${name}}`) ? Array.from(values, numberText) : "");
  return {
    ...trace,
    text: numerals("text", y),
    hovertext: numerals("hovertext", x),
    name: trace.name && held.isEstimate ? `${trace.name} (estimate)` : trace.name,
    ...(x ? { x: Array.from(x) } : { x0: 1, dx: 1 }),
    y: Array.from(y, (value) => (isLog ? Math.min(Math.max(value, 1e-99), 1e99) : value)),
    mode: "lines",
    line: { color: trace.line.color, width: 0 },
    opacity: 0,
  };
}
