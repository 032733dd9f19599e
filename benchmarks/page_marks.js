// Watches every frame, and notes in `marks` when things happen after Enter is pressed.
const plots = () => [...document.querySelectorAll(".st-key-race .ssa-plot")];
const traces = () => plots()[0]?.data ?? [];
const isEstimate = (trace) => trace.name.includes("estimate");
const isExact = (plot) => plot.data?.length && plot.data.every((trace) => trace.y.length && !isEstimate(trace));
// The last cond of each method but `full` tells one run from the next.
const ends = () => traces().filter((t) => !t.name.startsWith("full")).map((t) => t.y.at(-1));

let oldEnds = [];
let oldAddress = location.search;
window.marks = {};

addEventListener("load", () => (marks.load = performance.now()));
addEventListener(
  "keydown",
  (event) => {
    if (event.key !== "Enter") return;
    [oldEnds, oldAddress, window.marks] = [ends(), location.search, { start: performance.now() }];
  },
  true,
);

(function look() {
  const now = performance.now();
  const isNew = (end) => end !== undefined && !oldEnds.includes(end);
  if (traces().some(isEstimate) || ends().some(isNew)) marks.first ??= now;
  if (plots().length && plots().every(isExact) && ends().every(isNew)) marks.all ??= now;
  // The server writes the new address, so this is a whole round trip.
  if (location.search !== oldAddress) marks.answer ??= now;
  requestAnimationFrame(look);
})();
