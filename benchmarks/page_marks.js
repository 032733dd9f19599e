// Watches every frame, and notes in `marks` when things happen after Enter is pressed.
const lines = (chart) => [...document.querySelectorAll(`[data-chart="${chart}"] .ssa-ink`)];
const isDrawn = (chart) => lines(chart).length && document.querySelector(`[data-chart="${chart}"] .ytick`);
// The line of each method but `full` tells one run from the next.
const shapes = () =>
  lines("cond")
    .filter((line) => line.parentElement.dataset.group !== "full")
    .map((line) => line.getAttribute("d"));

let oldShapes = [];
let oldAddress = location.search;
window.marks = {};

addEventListener("load", () => {
  marks.load = performance.now();
});
addEventListener(
  "keydown",
  (event) => {
    if (event.key !== "Enter") return;
    [oldShapes, oldAddress, window.marks] = [shapes(), location.search, { start: performance.now() }];
  },
  true,
);

(function look() {
  const now = performance.now();
  const isNew = (shape) => shape && !oldShapes.includes(shape);
  const isDone = document.querySelector(".ssa-status")?.textContent.startsWith("Done");
  if (document.querySelector(".ssa-estimate") || shapes().some(isNew)) marks.first ??= now;
  if (isDone && ["cond", "spectrum", "residual"].every(isDrawn) && shapes().every(isNew)) marks.all ??= now;
  // The server writes the new address, so this is a whole round trip.
  if (location.search !== oldAddress) marks.answer ??= now;
  requestAnimationFrame(look);
})();

// Drags the slider by a step in every frame, and gives the frames a second.
window.replayRate = async () => {
  const slider = document.querySelector(".ssa-player input");
  const started = performance.now();
  for (let step = 1; step <= slider.max; step++) {
    slider.value = step;
    slider.dispatchEvent(new Event("input"));
    await new Promise(requestAnimationFrame);
  }
  return (1000 * slider.max) / (performance.now() - started);
};
