// Tables. A column with a `curve` shows that curve's value at the step of the replay.

import { add, addButton, rebuild, setFormula, setText, withAttributes } from "./dom.js";
import { addSwatch } from "./legend.js";

const GROUPED = new Intl.NumberFormat("en-US");
const FORMATS = {
  text: String,
  count: GROUPED.format,
  seconds: (value) => `${value.toFixed(value < 1 ? 3 : 1)} s`,
  power(value) {
    if (!Number.isFinite(value)) return value > 0 ? "∞" : "–";
    if (value === 0 || (value >= 0.1 && value < 99.5)) return String(Number(value.toPrecision(3)));
    const [digits, exponent] = value.toExponential(1).split("e");
    return `${digits} × 10^${Number(exponent)}`.replace("-", "−");
  },
};

export function drawTables(element, tables, { host }) {
  rebuild(element, tables, () => {
    element.ssaRows = tables
      .flatMap((table) => addTable(element, table, host.isLive))
      .filter(({ columns }) => columns.some((column) => column.curve));
  });
}

export function addTable(element, { title, columns: all, rows }, isLive) {
  const columns = all.filter((column) => isLive || column.format !== "link");
  const replays = columns.some((column) => column.curve);
  const box = add(element, "div", `ssa-table ${replays ? "ssa-replays" : ""}`);
  const table = add(withAttributes(box, { role: "region", "aria-label": title, tabindex: 0 }), "table");
  const [head, body] = [add(add(table, "thead"), "tr"), add(table, "tbody")];
  const built = rows.map((row) => ({ row, columns, line: addRow(body, row, columns) }));
  for (const [place, column] of columns.entries()) {
    const cell = withAttributes(add(head, "th"), { scope: "col", title: column.hint });
    const sorts = !replays && column.format !== "link";
    setFormula(sorts ? addButton(cell, "", () => sortBy(cell, place, built)) : cell, column.title);
  }
  return built;
}

function addRow(body, row, columns) {
  const line = add(body, "tr");
  for (const [place, { title, format }] of columns.entries()) {
    const value = row.cells[place] ?? null;
    const cell = place ? add(line, "td") : withAttributes(add(line, "th"), { scope: "row" });
    cell.dataset.title = title.split(",")[0];
    if (!place && row.line) addSwatch(cell, row);
    if (value === null) continue;
    if (format === "link") withAttributes(add(cell, "a", "", "Open"), { href: value, target: "_blank" });
    else if (format === "text") cell.append(value);
    else setFormula(cell, FORMATS[format](value));
  }
  return line;
}

function sortBy(cell, place, built) {
  const sign = cell.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const other of cell.parentElement.children) other.removeAttribute("aria-sort");
  cell.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  const order = ([a, b]) => a - b || String(a).localeCompare(b, "en", { numeric: true });
  built.sort((...pair) => sign * order(pair.map(({ row }) => row.cells[place] ?? Infinity)));
  built[0]?.line.parentElement.append(...built.map(({ line }) => line));
}

export function showTablesAt(element, step, { parts, status, look }) {
  for (const { row, columns, line } of element.ssaRows) {
    const numbers = parts.numbers(row.key);
    const at = Math.min(step, numbers?.steps ?? 0);
    const text = (curve, format) => (at && numbers.curves[curve] ? FORMATS[format](numbers.curves[curve][at - 1]) : "");
    line.classList.toggle("ssa-muted", look.hides(row.group));
    for (const [place, { curve, beside, format }] of columns.entries()) {
      const cell = line.children[place];
      if (format === "state") setText(cell, at < numbers?.steps ? `at step ${at}` : (status.states?.[row.group] ?? ""));
      if (!curve) continue;
      const [value, whole] = [text(curve, format), text(beside, format)];
      setFormula(cell, `${value && numbers.is_estimate ? "≈ " : ""}${value}${whole && ` of ${whole}`}`);
    }
  }
}
