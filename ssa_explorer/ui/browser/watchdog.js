const SILENCE_MS = 6000;
const timers = new WeakMap();

export default function ({ parentElement, data, setTriggerValue }) {
  clearTimeout(timers.get(parentElement));
  const check = () => {
    const isSilent = performance.now() - (window.ssaLastUpdate ?? 0) > SILENCE_MS;
    if (isSilent && !document.hidden) setTriggerValue("silence", performance.now());
    wait();
  };
  const wait = () => timers.set(parentElement, setTimeout(check, SILENCE_MS));
  if (data.expectsUpdates) wait();
  return () => clearTimeout(timers.get(parentElement));
}
