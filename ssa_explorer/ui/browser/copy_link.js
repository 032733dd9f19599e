async function copy(text) {
  try {
    await navigator.clipboard.writeText(text);
    return true;
  } catch {
    // The clipboard API needs HTTPS or localhost, and a class is often served over plain HTTP.
    const field = document.body.appendChild(document.createElement("textarea"));
    field.value = text;
    field.style.cssText = "position: fixed; opacity: 0";
    field.select();
    const copied = document.execCommand("copy");
    field.remove();
    return copied;
  }
}

export default function ({ parentElement }) {
  if (parentElement.querySelector(".ssa-copy")) return;
  const button = parentElement.appendChild(document.createElement("button"));
  button.className = "ssa-copy";
  button.textContent = "Copy link";
  button.title = "The address holds every setting, so the link shows exactly this.";
  button.setAttribute("aria-live", "polite");
  button.onclick = async () => {
    const link = location.href.replace(/%2F|%2C|%3A/g, decodeURIComponent);
    if (!(await copy(link))) return prompt("Copy this link:", link);
    button.textContent = "Copied ✓";
    setTimeout(() => (button.textContent = "Copy link"), 2000);
  };
}
