const revealed = new WeakSet();

export default function ({ parentElement }) {
  if (revealed.has(parentElement)) return;
  revealed.add(parentElement);
  // The delay lets what stands above it take its size.
  setTimeout(() => parentElement.scrollIntoView({ block: "nearest", behavior: "smooth" }), 300);
}
