// Streamlit leaves the focus on a menu's button, and puts the menu at the end of the page.
export default ({ parentElement }) => {
  const menu = parentElement.closest("[role=dialog]");
  if (!menu || menu.contains(document.activeElement)) return;
  (menu.querySelector("button, input") ?? menu).focus({ preventScroll: true });
};
