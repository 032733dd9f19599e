const revealed = new WeakSet();

export default function ({ parentElement }) {
  if (revealed.has(parentElement)) return;
  revealed.add(parentElement);
  // Any scrolling closes an open list, so it is one jump, and none if the visitor was quicker.
  const jump = () => {
    const isChoosing = document.activeElement?.matches("[role=combobox][aria-expanded=true]");
    if (!isChoosing) parentElement.scrollIntoView({ block: "nearest", behavior: "instant" });
  };
  setTimeout(jump, 300); // what stands above it first takes its size
}
