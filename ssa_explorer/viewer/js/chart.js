// One chart under its heading. Plotly draws the axes, and any trace that does not replay.

import { layoutOf } from "./axes.js";
import { add, addButton, setFormula, setIcon } from "./dom.js";
import { heldBy, Marks, twinOf } from "./marks.js";
import { frameAt } from "./parts.js";

const PLOTLY_CONFIG = { displayModeBar: false, doubleClick: false, showTips: false, showAxisDragHandles: false };
const SETTLE_MS = 250;

export class ChartView {
  constructor(viewer, name) {
    Object.assign(this, { viewer, name, held: [], isInSight: !viewer.host.isLive });
    this.element = Object.assign(document.createElement("figure"), { className: "ssa-chart" });
    this.element.dataset.chart = name;
    this.title = add(this.element, "div", "ssa-title");
    const tools = add(this.element, "div", "ssa-tools");
    this.reset = addButton(tools, "Reset zoom", () => this.resetZoom());
    this.fill = addButton(tools, "", () => viewer.stage.toggleChart(this));
    this.subtitle = add(this.element, "div", "ssa-subtitle");
    this.frame = add(this.element, "div", "ssa-frame");
    this.plot = add(this.frame, "div", "ssa-plot");
    this.marks = new Marks(this.frame);
    const notice = (entries) => {
      this.isInSight = entries.at(-1).isIntersecting || !viewer.host.isLive;
      viewer.invalidate();
    };
    this.observers = [new IntersectionObserver(notice), new ResizeObserver(() => viewer.invalidate())];
    for (const observer of this.observers) observer.observe(this.frame);
    this.frame.addEventListener("pointermove", () => this.hasOldTwins && this.drawAxes(), true);
    // Redrawing would cancel a zoom box that is being dragged.
    this.frame.addEventListener("mousedown", () => this.hold(), true);
  }

  hold() {
    this.isHeld = true;
    const release = () => {
      this.isHeld = false;
      this.viewer.invalidate();
    };
    addEventListener("mouseup", () => setTimeout(release, 50), { once: true, capture: true });
  }

  describe(chart) {
    const { look, parts, stage } = this.viewer;
    this.chart = chart;
    this.traces = chart.figure.data.filter((trace) => !look.hides(trace.legendgroup));
    // Hidden curves count for the axes too, so that hiding one moves nothing.
    this.all = chart.replays ? chart.figure.data.flatMap((trace) => heldBy(trace, parts) ?? []) : [];
    this.held = this.all.filter(({ trace }) => this.traces.includes(trace));
    setFormula(this.title, chart.title);
    this.frame.setAttribute("role", "img");
    this.frame.setAttribute("aria-label", `Chart: ${this.title.textContent}`);
    this.reset.hidden = !look.zooms.has(this.name);
    const fills = stage.chart === this;
    const label = fills ? "Leave the full screen" : `Fill the screen with ${this.title.textContent}`;
    if (this.fill.title !== label) setIcon(this.fill, fills ? "close" : "fill", label);
  }

  measure(theme) {
    const size = [this.frame.clientWidth, this.frame.clientHeight];
    const zoom = this.viewer.look.zooms.get(this.name);
    this.scale = theme.size / 13;
    this.layout = size[0] && size[1] && this.isInSight && layoutOf(this.chart, this.all, zoom, theme, size);
  }

  // Returns whether the axes must be drawn too.
  drawMarks() {
    const { chart, layout } = this;
    if (!layout) return false;
    if (chart.replays) this.marks.draw(this.held, layout, this.scale, !this.held.some((one) => one.frames));
    this.wanted = JSON.stringify([layout, chart.replays || this.traces]);
    return this.wanted !== this.drawn;
  }

  show(step, isAtEnd) {
    this.step = step;
    const { subtitle, live_subtitle, click_hint } = this.chart;
    const isEmpty = live_subtitle && !this.all.length && this.viewer.status.is_partial;
    const text = isEmpty ? "no steps yet" : (this.held.some((one) => one.isEstimate) && live_subtitle) || subtitle;
    const hint = this.viewer.host.isLive && click_hint ? `; ${click_hint}` : "";
    setFormula(this.subtitle, text.replace("{step}", () => this.shownSteps()) + hint);
    if (!this.layout || !this.chart.replays) return;
    this.marks.show(step, isAtEnd);
    this.hasOldTwins = true;
    clearTimeout(this.settling);
    this.settling = setTimeout(() => this.hasOldTwins && this.drawAxes(), SETTLE_MS);
  }

  // Frames may be thinned or still on their way, and a method may have stopped earlier.
  shownSteps() {
    const framed = this.held.filter((one) => one.frames);
    const going = framed.filter((one) => one.isEstimate || one.end >= this.step);
    const steps = (going.length ? going : framed).map((one) => frameAt(one.frames, this.step).step);
    if (!steps.length) return this.step;
    const [first, last] = [Math.min(...steps), Math.max(...steps)];
    const stopped = going.length && going.length < framed.length ? " or a method's last" : "";
    const isComing = last > this.step && this.viewer.status.is_busy;
    return `${first}${last > first ? ` to ${last}` : ""}${stopped}${isComing ? "; more steps are coming" : ""}`;
  }

  drawAxes() {
    const { Plotly } = this.viewer;
    if (!Plotly || !this.layout || this.isHeld) return;
    const isLog = this.layout.yaxis.type === "log";
    const data = this.chart.replays
      ? this.held.map((held) => twinOf(held, this.step, isLog))
      : this.traces.map((trace) => enlarged(trace, this.scale));
    Plotly.react(this.plot, data, structuredClone(this.layout), PLOTLY_CONFIG);
    if (!this.drawn) this.listen();
    Object.assign(this, { drawn: this.wanted, hasOldTwins: false });
  }

  listen() {
    const { viewer } = this;
    this.plot.on("plotly_relayout", (change) => {
      for (const axis of ["x", "y"]) {
        const hasChanged = Object.keys(change).some((key) => key.startsWith(`${axis}axis.range`));
        if (hasChanged) viewer.look.zoom(this.name, axis, this.plot.layout[`${axis}axis`].range);
      }
      viewer.lookChanged();
    });
    this.plot.on("plotly_doubleclick", () => this.resetZoom());
    this.plot.on("plotly_click", ({ points }) => {
      if (points[0]?.customdata !== undefined) viewer.host.act?.(points[0].customdata);
    });
  }

  resetZoom() {
    this.viewer.look.zooms.delete(this.name);
    this.viewer.lookChanged();
  }

  remove() {
    clearTimeout(this.settling);
    this.layout = null;
    for (const observer of this.observers) observer.disconnect();
    this.viewer.Plotly?.purge(this.plot);
    this.element.remove();
  }
}

function enlarged(trace, scale) {
  const copy = structuredClone(trace);
  if (copy.line) copy.line.width *= scale;
  if (copy.marker) copy.marker.size *= scale;
  return copy;
}
