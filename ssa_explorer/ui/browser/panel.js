// Charts that update in place. All text enters the page as text nodes, never as HTML.

const DASHES = { dot: "3 3", dash: "9 5", longdash: "15 6", dashdot: "9 3 3 3", longdashdot: "15 5 3 5" };
const CONFIG = { displayModeBar: false, doubleClick: false, showTips: false };
const panels = new WeakMap();

// The server names the script in the page itself, unless the visitor began on another page.
function loadPlotly(file) {
  if (document.querySelector(`script[defer][src="${file}"]`) && window.Plotly) {
    window.ssaPlotly ??= Promise.resolve(window.Plotly);
  }
  window.ssaPlotly ??= new Promise((resolve, reject) => {
    const script = add(document.head, "script");
    script.onload = () => resolve(window.Plotly);
    script.onerror = () => {
      window.ssaPlotly = null;
      reject(new Error("The charts could not be loaded. Reload the page."));
    };
    script.src = file; // relative, so that it works under any base path
  });
  return window.ssaPlotly;
}

function add(parent, tag, className = "", text = "") {
  const element = parent.appendChild(document.createElement(tag));
  return Object.assign(element, { className, textContent: text });
}

function setFormula(element, text) {
  if (element.dataset.text === text) return;
  element.dataset.text = element.title = text;
  element.replaceChildren();
  text.split(/_([a-z])\b/).forEach((part, i) => add(element, i % 2 ? "sub" : "span", "", part));
}

function swatch({ color, dash, width }, isFaint) {
  const make = (tag, attributes) => {
    const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
    for (const name in attributes) element.setAttribute(name, attributes[name]);
    return element;
  };
  const svg = make("svg", { width: 34, height: 12, opacity: isFaint ? 0.35 : 1 });
  const stroke = { stroke: color, "stroke-width": width + 0.6, "stroke-dasharray": DASHES[dash] ?? "" };
  svg.append(make("line", { x1: 0, x2: 34, y1: 6, y2: 6, ...stroke }));
  return svg;
}

function themed(layout, { text, background, font }) {
  const line = "rgba(138, 143, 152, 0.6)";
  const axis = (own = {}) => ({
    gridcolor: "rgba(138, 143, 152, 0.2)",
    linecolor: line,
    zeroline: false,
    automargin: true,
    ticks: "outside",
    ticklen: 3,
    tickcolor: line,
    ...own,
    title: { standoff: 6, ...own.title },
  });
  return {
    margin: { l: 50, r: 14, t: 8, b: 44 },
    showlegend: false,
    hovermode: "closest",
    // On a touch screen, a drag must scroll the page.
    dragmode: matchMedia("(pointer: coarse)").matches ? false : "zoom",
    ...layout,
    font: { color: text, family: font, size: 13 },
    paper_bgcolor: background,
    plot_bgcolor: background,
    xaxis: axis(layout.xaxis),
    yaxis: axis(layout.yaxis),
  };
}

class ChartView {
  constructor(panel, name) {
    Object.assign(this, { panel, zoom: {}, drawn: null, isHeld: false });
    this.element = add(panel.charts, "figure", "ssa-chart");
    this.element.dataset.chart = name;
    this.title = add(this.element, "div", "ssa-title");
    this.subtitle = add(this.element, "div", "ssa-subtitle");
    const tools = add(this.element, "div", "ssa-tools");
    this.reset = add(tools, "button", "", "Reset zoom");
    this.reset.onclick = () => this.resetZoom();
    for (const format of ["svg", "png"]) {
      const button = add(tools, "button", "", format.toUpperCase());
      button.title = `Download this figure as ${format.toUpperCase()}`;
      button.onclick = () => this.download(format);
    }
    this.plot = add(this.element, "div", "ssa-plot");
    const notice = (entries) => {
      this.isInSight = entries.at(-1).isIntersecting;
      panel.schedule();
    };
    this.sight = new IntersectionObserver(notice);
    this.sight.observe(this.plot);
    // Redrawing would cancel a zoom box that is being dragged.
    this.plot.addEventListener("mousedown", () => {
      this.isHeld = true;
      const release = () => setTimeout(() => ((this.isHeld = false), panel.schedule()), 50);
      addEventListener("mouseup", release, { once: true, capture: true });
    });
  }

  describe(chart) {
    this.chart = chart;
    setFormula(this.title, chart.title);
    setFormula(this.subtitle, chart.subtitle);
    this.plot.style.height = this.panel.content.height;
    this.reset.hidden = !Object.keys(this.zoom).length;
  }

  figure(theme) {
    const { data, layout } = structuredClone(this.chart.figure);
    for (const trace of data) trace.visible = !this.panel.hidden.has(trace.legendgroup);
    for (const axis in this.zoom) layout[axis] = { ...layout[axis], range: [...this.zoom[axis]], autorange: false };
    // Over a few decades Plotly adds ticks at 2 and 5, whose labels crowd the axis.
    const [low, high] = layout.yaxis?.type === "log" ? (layout.yaxis.range ?? []) : [];
    if (high - low > 3 && high - low < 6) layout.yaxis.dtick ??= 1;
    return { data, layout: themed(layout, theme) };
  }

  draw(theme) {
    const { data, layout } = this.figure(theme);
    Object.assign(layout, { width: this.plot.clientWidth, height: this.plot.clientHeight });
    const text = JSON.stringify([data, layout]);
    if (this.isHeld || text === this.drawn || !layout.width) return;
    const isFirst = !this.drawn;
    this.drawn = text;
    this.panel.Plotly.react(this.plot, data, layout, CONFIG);
    if (!isFirst) return;
    // Plotly's own uirevision drops a zoom whenever the figure's axis range changes.
    this.plot.on("plotly_relayout", (change) => {
      for (const axis of ["xaxis", "yaxis"]) {
        const changed = Object.keys(change).some((key) => key.startsWith(`${axis}.range`));
        if (changed) this.zoom[axis] = [...this.plot.layout[axis].range];
      }
      this.describe(this.chart);
      this.panel.schedule();
    });
    this.plot.on("plotly_doubleclick", () => this.resetZoom());
    this.plot.on("plotly_click", ({ points }) => this.panel.click(points[0]?.customdata));
  }

  resetZoom() {
    Object.assign(this, { zoom: {}, drawn: this.drawn && "stale" });
    this.reset.hidden = true;
    this.panel.schedule();
  }

  download(format) {
    const { data, layout } = this.figure({ text: "#222", background: "white", font: "Arial, sans-serif" });
    const markup = (text) => text.replace(/[<&%$]/g, (c) => `&#${c.charCodeAt(0)};`).replace(/_([a-z])\b/g, "<sub>$1</sub>");
    layout.title = { text: markup(this.chart.title), subtitle: { text: markup(this.chart.subtitle) } };
    Object.assign(layout, { showlegend: true, margin: { l: 70, r: 20, t: 80, b: 55 } });
    const size = { width: 820, height: 520, scale: format === "png" ? 3 : 1 };
    this.panel.Plotly.downloadImage({ data, layout }, { format, filename: this.chart.name, ...size });
  }

  remove() {
    this.sight.disconnect();
    this.panel.Plotly?.purge(this.plot);
    this.element.remove();
  }
}

class Panel {
  constructor(parent) {
    Object.assign(this, { hidden: new Set(), views: new Map(), buttons: new Map() });
    this.root = add(parent, "div", "ssa-panel");
    this.status = add(this.root, "div", "ssa-status");
    this.progress = add(this.root, "progress", "ssa-progress");
    this.legend = add(this.root, "div", "ssa-legend");
    this.charts = add(this.root, "div", "ssa-charts");
    this.resizing = new ResizeObserver(() => this.schedule());
    this.resizing.observe(this.charts);
  }

  update(content, report) {
    window.ssaLastUpdate = performance.now(); // read by watchdog.js
    if (content.revision !== this.content?.revision) this.views.forEach((view) => view.resetZoom());
    Object.assign(this, { content, report });
    this.status.textContent = content.status;
    this.status.style.display = this.progress.style.display = content.status === null ? "none" : "";
    this.progress.style.visibility = content.progress === null ? "hidden" : "";
    this.progress.value = content.progress ?? 0;
    this.updateLegend();
    this.updateViews();
    loadPlotly(content.plotly).then(
      (Plotly) => Object.assign(this, { Plotly }).schedule(),
      (error) => (this.charts.textContent = error.message),
    );
  }

  updateLegend() {
    const entries = this.content.legend;
    const identity = JSON.stringify(entries.map((entry) => [entry.group, entry.label]));
    if (identity !== this.legendIdentity) {
      this.legendIdentity = identity;
      this.legend.replaceChildren();
      this.buttons = new Map(entries.map((entry) => [entry.group, this.legendButton(entry)]));
    }
    for (const { group, is_estimate } of entries) {
      this.buttons.get(group).classList.toggle("ssa-estimate", is_estimate);
      this.buttons.get(group).setAttribute("aria-pressed", !this.hidden.has(group));
    }
  }

  legendButton({ group, label, line, hint, is_faint }) {
    const button = add(this.legend, "button");
    button.append(swatch(line, is_faint), label);
    button.title = `${hint} Click to hide or show.`.trim();
    button.onclick = () => {
      if (!this.hidden.delete(group)) this.hidden.add(group);
      this.updateLegend();
      this.schedule();
    };
    return button;
  }

  updateViews() {
    const names = this.content.charts.map((chart) => chart.name);
    for (const [name, view] of this.views) {
      if (!names.includes(name)) view.remove(), this.views.delete(name);
    }
    this.content.charts.forEach((chart, order) => {
      if (!this.views.has(chart.name)) this.views.set(chart.name, new ChartView(this, chart.name));
      this.views.get(chart.name).element.style.order = order;
      this.views.get(chart.name).describe(chart);
    });
  }

  // One chart a frame, and only those in sight: updates that pile up are drawn once.
  schedule() {
    this.isStale = true;
    if (!this.Plotly || this.isDrawing) return;
    this.isDrawing = true;
    this.drawAll().finally(() => (this.isDrawing = false));
  }

  async drawAll() {
    while (this.isStale) {
      this.isStale = false;
      const started = performance.now();
      for (const view of [...this.views.values()].filter((view) => view.isInSight)) {
        await new Promise(requestAnimationFrame);
        if (view.element.isConnected) view.draw(this.theme());
      }
      // Rest as long as that took, because the workers may share this machine's cores.
      const rest = this.content.progress === null ? 0 : performance.now() - started;
      await new Promise((resolve) => setTimeout(resolve, Math.min(rest, 400)));
    }
  }

  theme() {
    const style = getComputedStyle(this.root);
    const token = (name) => style.getPropertyValue(`--st-${name}`);
    return { text: token("text-color"), background: token("background-color"), font: token("font") };
  }

  click(value) {
    if (this.content.clickable && value !== undefined) this.report("clicked", value);
  }

  remove() {
    this.resizing.disconnect();
    this.views.forEach((view) => view.remove());
    this.views.clear();
    this.root.remove();
  }
}

export default function ({ parentElement, data, setTriggerValue }) {
  if (!panels.has(parentElement)) panels.set(parentElement, new Panel(parentElement));
  panels.get(parentElement).update(JSON.parse(data.json), setTriggerValue);
  return () => {
    panels.get(parentElement)?.remove();
    panels.delete(parentElement);
  };
}
