// What stands around the charts: notes, tabs, and the groups that hold charts.

import { add, addButton, rebuild, setText, withAttributes } from "./dom.js";
import { drawLegend } from "./legend.js";

export function addAction(parent, button, host) {
  if (button && host.act) addButton(parent, button.label, () => host.act(button.action), "ssa-button");
}

export function drawNotes(element, notes, { host }) {
  rebuild(element, notes, () => {
    for (const { text, kind, items, button } of notes) {
      const note = add(element, "div", `ssa-note ssa-${kind}`);
      if (text) add(note, "p", "", text);
      const list = items.length && withAttributes(add(note, "ul"), { tabindex: 0 });
      for (const item of items) add(list, "li", "", item);
      addAction(note, button, host);
    }
  });
}

export function drawTabs(element, tabs, open, viewer) {
  const choose = (place) => {
    viewer.look.tab = place ? tabs[place].name : "";
    viewer.lookChanged();
    element.children[place].focus();
  };
  rebuild(element, tabs, () => {
    for (const [place, { title }] of tabs.entries()) {
      const tab = withAttributes(
        addButton(element, title, () => choose(place)),
        { role: "tab" },
      );
      tab.onkeydown = ({ key }) => {
        const move = { ArrowRight: 1, ArrowLeft: tabs.length - 1 }[key];
        if (move) choose((place + move) % tabs.length);
      };
    }
  });
  element.hidden = !tabs.length;
  for (const [place, { name }] of tabs.entries()) {
    withAttributes(element.children[place], { "aria-selected": name === open, tabindex: name === open ? 0 : -1 });
  }
}

// Charts keep their elements from one update to the next.
export function drawGroups(element, groups, viewer) {
  while (element.children.length > groups.length) element.lastChild.remove();
  for (const [place, group] of groups.entries()) {
    const section = element.children[place] ?? addGroup(element);
    const [caption, actions, legend, grid] = section.children;
    setText(caption, group.caption);
    rebuild(actions, group.button, () => addAction(actions, group.button, viewer.host));
    drawLegend(legend, group.legend, viewer);
    grid.style.setProperty("--height", group.height);
    grid.dataset.count = group.charts.length;
    const wanted = group.charts.map((chart) => viewer.chartView(chart).element);
    const isSame = grid.children.length === wanted.length && wanted.every((one, at) => grid.children[at] === one);
    if (!isSame) grid.replaceChildren(...wanted);
  }
}

function addGroup(element) {
  const section = add(element, "div", "ssa-group");
  for (const name of ["caption", "actions", "legend", "charts"]) add(section, "div", `ssa-${name}`);
  return section;
}
