// Copy link, and Save as a page. `page` has the link, and with a viewer its look and its file.

import { add, addButton, setText, withAttributes } from "./dom.js";
import { isLocal } from "./feed.js";
import { LONGEST } from "./look.js";

const LOCAL_ONLY = "This link works only on this computer.";

export function addSendButtons(parent, page, canSave) {
  const box = add(parent, "div", "ssa-send ssa-colours");
  if (canSave) addButton(box, "Save as a page", () => openDialog(box, page), "ssa-button");
  const button = addCopyButton(box, page, "ssa-primary", () => {
    if (!isLocal(new URL(page.link()).hostname)) return;
    const { bottom, right } = button.getBoundingClientRect();
    warning.style.top = `${bottom + 8}px`;
    warning.style.left = `${Math.max(right - 300, 8)}px`;
    warning.showPopover();
  });
  const warning = withAttributes(add(box, "div", "ssa-local"), { popover: "auto", role: "status" });
  add(warning, "p", "", canSave ? `${LOCAL_ONLY} For someone else, save one file that opens anywhere.` : LOCAL_ONLY);
  if (canSave) addButton(warning, "Save a page instead", () => openDialog(box, page), "ssa-button");
}

function addCopyButton(parent, page, kind, onCopied) {
  const onclick = async () => {
    const link = page.link();
    if (!(await copyText(link, parent))) return prompt("Copy this link:", link);
    button.textContent = "Copied ✓";
    setTimeout(() => setText(button, "Copy link"), 2000);
    onCopied();
  };
  const button = addButton(parent, "Copy link", onclick, `ssa-button ssa-copy ${kind}`);
  return withAttributes(button, { "aria-live": "polite", title: "The link shows exactly what you see." });
}

async function copyText(text, parent) {
  try {
    await navigator.clipboard.writeText(text);
    return true;
  } catch {
    // The clipboard API needs HTTPS or localhost, and a class is often served over plain HTTP.
    const field = add(parent, "textarea");
    field.value = text;
    field.style.cssText = "position: fixed; opacity: 0";
    field.select();
    const copied = document.execCommand("copy");
    field.remove();
    return copied;
  }
}

export function editWords(parent, viewer) {
  const about = "They stand above the charts, in a link and in a saved page. Presenting shows the title.";
  const dialog = addWordsDialog(parent, viewer, "Title and note", about);
  addButton(add(dialog, "div", "ssa-actions"), "Done", () => dialog.close(), "ssa-button ssa-primary");
  dialog.showModal();
}

function addWordsDialog(parent, viewer, heading, about) {
  viewer.player.pause();
  const dialog = withAttributes(add(parent, "dialog", "ssa-dialog ssa-colours"), { "aria-label": heading });
  dialog.addEventListener("close", () => dialog.remove());
  add(dialog, "h2", "", heading);
  add(dialog, "p", "", about);
  for (const [name, label, tag] of [
    ["title", "Title", "input"],
    ["note", "Note", "textarea"],
  ]) {
    const field = add(add(dialog, "label", "", label), tag);
    Object.assign(field, { value: viewer.look[name], maxLength: LONGEST[name] });
    field.oninput = () => {
      Object.assign(viewer.look, { [name]: field.value, hasTypedWords: true });
      viewer.lookChanged();
    };
  }
  return dialog;
}

function openDialog(parent, page) {
  if (!page.viewer) return;
  const about = "One file with these charts, as you see them. It needs no server and holds no matrix.";
  const dialog = addWordsDialog(parent, page.viewer, "Save as a page", about);
  const message = withAttributes(add(dialog, "p", "", "A link keeps the title and the note too."), { role: "status" });
  const buttons = add(dialog, "div", "ssa-actions");
  addButton(buttons, "Close", () => dialog.close(), "ssa-button");
  addCopyButton(buttons, page, "", () => isLocal(new URL(page.link()).hostname) && setText(message, LOCAL_ONLY));
  const saving = new AbortController();
  const save = async () => {
    button.disabled = true;
    setText(message, page.saveWait());
    try {
      await download(page.savedUrl(), saving.signal);
      dialog.close();
    } catch (error) {
      setText(message, error instanceof TypeError ? "The server cannot be reached. Try again." : error.message);
      button.disabled = false;
    }
  };
  const button = addButton(buttons, "Save", save, "ssa-button ssa-primary");
  dialog.onclose = () => saving.abort();
  dialog.showModal();
}

async function download(url, signal) {
  const response = await fetch(url, { signal });
  const isOurs = response.headers.get("content-type")?.startsWith("text/plain");
  if (!response.ok) throw new Error(isOurs ? await response.text() : "The server did not answer. Try again.");
  const href = URL.createObjectURL(await response.blob());
  const [, name] = response.headers.get("content-disposition").match(/filename="(.+)"/);
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}
