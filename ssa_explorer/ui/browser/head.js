// One entry in the browser's history for each thing that the visitor does. Streamlit pushes one
// for every change of the address, so Back would stop at addresses that nobody has seen.
{
  let hasActed = false;
  for (const type of ["click", "pointerup", "keydown", "drop"]) {
    addEventListener(type, () => (hasActed = true), true);
  }
  addEventListener("popstate", () => (hasActed = false));
  history.pushState = (...entry) => {
    History.prototype[hasActed ? "pushState" : "replaceState"].apply(history, entry);
    hasActed = false;
  };
}

// One theme for all pages. Streamlit stores the choice under the path that the visit began at.
for (const name of ["getItem", "setItem", "removeItem"]) {
  const original = Storage.prototype[name];
  Storage.prototype[name] = function (key, ...value) {
    return original.call(this, String(key).replace(/^(stActiveTheme-)\/.*(-v\d+)$/, "$1/$2"), ...value);
  };
}
