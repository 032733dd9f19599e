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

// Streamlit escapes "/", "," and ":" in the address, which is valid but hard to read.
function tidyAddress() {
  const tidy = location.href.replace(/%2F|%2C|%3A/g, decodeURIComponent);
  if (tidy !== location.href) history.replaceState(history.state, "", tidy);
  return tidy;
}

export default function ({ parentElement }) {
  tidyAddress();
  if (parentElement.querySelector(".ssa-copy")) return;
  const button = parentElement.appendChild(document.createElement("button"));
  button.className = "ssa-copy";
  button.textContent = "Copy link";
  button.title = "The address holds every setting, so the link shows exactly this.";
  button.setAttribute("aria-live", "polite");
  button.onclick = async () => {
    const link = tidyAddress();
    if (!(await copy(link))) return prompt("Copy this link:", link);
    button.textContent = "Copied ✓";
    setTimeout(() => (button.textContent = "Copy link"), 2000);
  };
}
