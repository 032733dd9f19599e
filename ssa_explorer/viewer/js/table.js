// Tables. One with a column that has a `curve` follows the step of the replay.

import { add, addButton, rebuild, setFormula, setText, withAttributes } from "./dom.js";
import { addEntry, addSwatch, showEntry } from "./legend.js";
import { countText, numberText } from "./numerals.js";

const FORMATS = { text: String, count: countText, growing: countText, number: numberText };

export function drawTables(element, tables, viewer) {
  rebuild(element, tables, () => {
    element.ssaRows = tables
      .flatMap((table) => addTable(element, table, viewer))
      .filter(({ columns }) => columns.some((column) => column.curve));
  });
  const states = element.ssaRows.map(({ row }) => viewer.status.states?.[row.group]);
  element.classList.toggle("ssa-one-state", new Set(states).size < 2);
  for (const { row, line } of element.ssaRows) {
    showEntry(line.firstChild.firstChild, row, viewer);
    line.classList.toggle("ssa-muted", viewer.look.hides(row.group));
  }
}

// Without a viewer, its rows cannot be entries of a legend.
export function addTable(element, { title, columns: all, rows }, viewer) {
  const columns = all.filter((column) => viewer?.host.isLive || column.format !== "link");
  const replays = columns.some((column) => column.curve);
  const box = add(element, "div", `ssa-table ${replays ? "ssa-replays" : ""}`);
  withAttributes(box, { role: "region", "aria-label": title, ...(replays ? {} : { tabindex: 0 }) });
  const table = add(box, "table");
  const [head, body] = [add(add(table, "thead"), "tr"), add(table, "tbody")];
  const built = rows.map((row) => ({ row, columns, line: addRow(body, row, columns, viewer) }));
  for (const [place, column] of columns.entries()) {
    const cell = withAttributes(add(head, "th", classOf(column)), { scope: "col", title: column.hint });
    const sorts = !replays && column.format !== "link";
    setFormula(sorts ? addButton(cell, "", () => sortBy(cell, place, built)) : cell, column.title);
  }
  return built;
}

function classOf({ format, is_prose }) {
  return `${is_prose ? "ssa-prose" : ""} ${format === "state" ? "ssa-state" : ""}`.trim();
}

function addRow(body, row, columns, viewer) {
  const line = add(body, "tr");
  for (const [place, column] of columns.entries()) {
    const value = row.cells[place] ?? null;
    const cell = place ? add(line, "td", classOf(column)) : withAttributes(add(line, "th"), { scope: "row" });
    cell.dataset.title = column.title;
    if (!place && row.group) {
      addEntry(cell, { ...row, label: value }, viewer);
      continue;
    }
    if (!place && row.line) addSwatch(cell, row);
    if (value === null) continue;
    if (column.format === "link") withAttributes(add(cell, "a", "", "Open"), { href: value, target: "_blank" });
    else cell.append(FORMATS[column.format]?.(value) ?? "");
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

export function showTablesAt(element, step, { parts, status, last }) {
  for (const { row, columns, line } of element.ssaRows) {
    const numbers = parts.numbers(row.key);
    for (const [place, { curve, format }] of columns.entries()) {
      const [cell, event] = [line.children[place], row.cells[place]];
      if (format === "state") setText(cell, status.states?.[row.group] ?? "");
      if (format === "event" && event) setText(cell, step < Math.min(event.step, last) ? event.before : event.text);
      if (!curve) continue;
      const values = numbers?.curves[curve];
      const value = values?.[Math.min(step, numbers.steps) - 1];
      const sign = format === "growing" && value < values?.at(-1) ? "≥ " : "";
      setText(cell, value === undefined ? "" : sign + FORMATS[format](value));
    }
  }
}
