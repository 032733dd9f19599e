// A table from which one row is chosen. Radio buttons give it one stop for Tab, and the arrow keys.

import { add, rebuild, withAttributes } from "./dom.js";
import { addTable } from "./table.js";

const CHOICE_SETTLES_MS = 200;
const ROWS_AT_A_TIME = 100; // laying out the whole catalogue would hold up each letter of a search

export function drawPicker(parent, { table, chosen }, report) {
  const box = parent.querySelector(".ssa-picker") ?? add(parent, "div", "ssa-picker ssa-colours");
  rebuild(box, table, () => {
    clearTimeout(box.settling);
    for (const { row, line } of addTable(box, table)) {
      const [name] = row.cells;
      const radio = withAttributes(add(line, "input"), { type: "radio", name: "ssa-picker", "aria-label": name });
      line.firstChild.prepend(Object.assign(radio, { value: name }));
    }
    const list = box.firstChild;
    list.removeAttribute("tabindex");
    list.onscroll = () => {
      const isNearEnd = list.scrollTop + 2 * list.clientHeight > list.scrollHeight;
      if (isNearEnd) showRows(box, box.shown + ROWS_AT_A_TIME);
    };
    showRows(box, ROWS_AT_A_TIME);
  });
  box.onclick = ({ target }) => {
    if (target.closest("thead")) return showRows(box, box.shown); // sorted anew
    const radio = target.closest("tr")?.querySelector("input");
    radio?.focus();
    if (radio && target !== radio) radio.click();
  };
  box.onchange = ({ target }) => {
    clearTimeout(box.settling);
    box.settling = setTimeout(() => report(target.value), CHOICE_SETTLES_MS);
  };
  // While the visitor is choosing, the server's answer may be to an earlier choice.
  const radio = [...box.querySelectorAll("input")].find(({ value }) => value === chosen);
  if (radio.checked || box.contains(document.activeElement)) return;
  radio.checked = true;
  const line = radio.closest("tr");
  showRows(box, Math.max(box.shown, line.sectionRowIndex + ROWS_AT_A_TIME));
  box.firstChild.scrollTop = line.offsetTop - box.clientHeight / 2;
}

// The chosen row always shows, or Tab could not enter the list.
function showRows(box, count) {
  box.shown = count;
  for (const [place, line] of box.querySelectorAll("tbody tr").entries()) {
    line.hidden = place >= count && !line.querySelector(":checked");
  }
}
