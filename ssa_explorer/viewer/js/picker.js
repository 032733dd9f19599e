// A table from which one row is chosen. Radio buttons give it one stop for Tab, and the arrow keys.

import { add, rebuild, withAttributes } from "./dom.js";
import { addTable } from "./table.js";

const CHOICE_SETTLES_MS = 200;

export function drawPicker(parent, { table, chosen }, report) {
  const box = parent.querySelector(".ssa-picker") ?? add(parent, "div", "ssa-picker ssa-colours");
  rebuild(box, table, () => {
    clearTimeout(box.settling);
    for (const { row, line } of addTable(box, table, true)) {
      const [name] = row.cells;
      const radio = withAttributes(add(line, "input"), { type: "radio", name: "ssa-picker", "aria-label": name });
      line.firstChild.prepend(Object.assign(radio, { value: name }));
    }
    box.firstChild.removeAttribute("tabindex");
  });
  box.onclick = ({ target }) => {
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
  box.firstChild.scrollTop = radio.closest("tr").offsetTop - box.clientHeight / 2;
}
