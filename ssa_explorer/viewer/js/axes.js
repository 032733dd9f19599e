// A chart's Plotly layout: its ranges, which hold still during a replay, and its look.

const FAINT = "rgba(138, 143, 152, 0.2)";
const RULE = "rgba(138, 143, 152, 0.6)";
const extents = new WeakMap();

function extentOf(values) {
  if (!extents.has(values)) {
    let [low, high] = [Infinity, -Infinity];
    for (const value of values) {
      if (value < low) low = value;
      if (value > high) high = value;
    }
    extents.set(values, [low, high]);
  }
  return extents.get(values);
}

// An exact zero or infinity is drawn far outside the axis, and not left out.
export function decadesOf(value) {
  return Math.log10(Math.min(Math.max(value, 1e-99), 1e99));
}

// Each end is the first of the rule's choices that holds the data, or without choices the data's own.
function fitted(rule, arrays, isLog) {
  const ends = arrays.filter((values) => values?.length).flatMap(extentOf);
  const known = (isLog ? ends.map(decadesOf) : ends).filter(Number.isFinite);
  const [min, max] = known.length ? [Math.min(...known), Math.max(...known)] : [0, 0];
  const slack = 1e-6; // a residual of 1 plus rounding needs no further decade
  const low = rule.low ? (rule.low.find((end) => end <= min + slack) ?? rule.low.at(-1)) : min;
  const high = rule.high ? (rule.high.find((end) => end >= max - slack) ?? rule.high.at(-1)) : max;
  const margin = 0.025 * (high - low) || 1;
  return [low - margin, high + margin];
}

// Left alone, Plotly labels so many digits of a logarithmic axis that they collide.
function logTicks([low, high], room) {
  if (high - low < 0.7) return { tickformat: ".3~g" };
  if (high - low < 2.6 && room > 4 * (high - low)) {
    return { dtick: "D2", ...(Math.max(-low, high) < 4 ? { tickformat: "~g" } : {}) };
  }
  return { dtick: [1, 2, 3, 4, 6, 8].find((decades) => decades * room >= high - low) ?? 10 };
}

// Guides and zones beyond the axis are left out, and a zone ends with it, so that its label shows.
// A zone that is thinner than its label goes without.
function shapesWithin(shapes, { type, range }, { text, size }, height) {
  const [low, high] = range.map((end) => (type === "log" ? 10 ** end : end));
  const clamp = (value) => Math.min(Math.max(value, low), high);
  const font = { color: text, size: 0.92 * size };
  const place = (value) => (type === "log" ? Math.log10(clamp(value)) : clamp(value)) / (range[1] - range[0]);
  const hasRoom = ({ y0, y1 }) => y0 === y1 || Math.abs(place(y1) - place(y0)) * height >= font.size;
  return shapes
    .filter(({ y0, y1 }) => Math.max(y0, y1) > low && Math.min(y0, y1) < high)
    .map((shape) => ({
      ...shape,
      y0: clamp(shape.y0),
      y1: clamp(shape.y1),
      line: { ...shape.line, width: (shape.line.width * size) / 13 },
      ...(shape.label ? { label: hasRoom(shape) ? { ...shape.label, font } : {} } : {}),
    }));
}

// `held` has the numbers of the traces that we draw ourselves. Then the margins must be known.
export function layoutOf(chart, held, zoom, theme, [width, height]) {
  const layout = structuredClone(chart.figure.layout);
  const { size } = theme;
  const left = layout.yaxis?.title?.text ? 4.7 : 3.9;
  const margin = { l: left * size, r: size, t: 0.6 * size, b: 3.2 * size };
  for (const side of Object.keys(margin)) margin[side] = Math.round(margin[side]);
  for (const name of ["x", "y"]) {
    const axis = layout[`${name}axis`] ?? {};
    const isLog = axis.type === "log";
    const arrays = held.filter((one) => !one.trace.source.is_unfitted).map((one) => one[name]);
    const range = zoom?.[name] ?? (chart.fit[name] ? fitted(chart.fit[name], arrays, isLog) : axis.range);
    const room = (height - margin.t - margin.b) / (2.3 * size);
    layout[`${name}axis`] = {
      type: chart.replays ? "linear" : "-",
      gridcolor: FAINT,
      linecolor: RULE,
      tickcolor: RULE,
      ticks: "outside",
      ticklen: 3,
      zeroline: false,
      exponentformat: "power",
      automargin: !chart.replays,
      ...(chart.replays && name === "x"
        ? { tickangle: 0, nticks: Math.min(Math.floor(width / (4.6 * size)) + 1, 12) }
        : {}),
      ...axis,
      ...(range ? { range: [...range], autorange: false } : {}),
      ...(isLog && name === "y" ? logTicks(range, room) : {}),
      title: { standoff: 4, ...axis.title, font: { size } },
    };
  }
  return {
    ...layout,
    width,
    height,
    margin,
    shapes: layout.shapes ? shapesWithin(layout.shapes, layout.yaxis, theme, height - margin.t - margin.b) : [],
    showlegend: false,
    hovermode: "closest",
    hoverlabel: { font: { size } },
    // On a touch screen, a drag must scroll the page.
    dragmode: matchMedia("(pointer: coarse)").matches ? false : "zoom",
    font: { color: theme.text, family: theme.font, size },
    paper_bgcolor: "rgba(0,0,0,0)",
    plot_bgcolor: "rgba(0,0,0,0)",
  };
}
