// The tab's connection to ui/feed.py. It outlives changes of page, because it also tells the
// server that the visitor is still here.

import { Parts } from "./parts.js";

const UNKNOWN_FEED = 4404;
const LONGEST_RETRY_MS = 4000;
// A server at work speaks every few seconds. A dead network can leave a socket open for minutes.
const SILENCE_MS = 20000;

export class Feed {
  constructor(base) {
    Object.assign(this, { base, parts: new Parts(), failures: 0, listener: null });
    addEventListener("offline", () => this.socket && !isLocal(location.hostname) && this.drop());
  }

  follow(token, onForgotten) {
    this.onForgotten = onForgotten;
    if (token === this.token) return;
    this.token = token;
    this.connect();
  }

  url(path) {
    return new URL(`feed/${this.token}${path}`, this.base);
  }

  connect() {
    this.close();
    this.socket = new WebSocket(this.url("").href.replace(/^http/, "ws"));
    this.socket.onclose = ({ code }) => this.drop(code === UNKNOWN_FEED);
    this.socket.onmessage = ({ data }) => {
      this.parts.receive(data);
      this.failures = 0;
      this.expect(this.parts.get("status")?.is_busy);
      this.changed();
    };
    this.expect(true);
  }

  changed() {
    this.listener?.onChange();
    this.onChange?.();
  }

  expect(isExpected) {
    clearTimeout(this.timer);
    if (isExpected) this.timer = setTimeout(() => this.drop(), SILENCE_MS);
  }

  // A server that has restarted knows nothing of us until the page's script has run again.
  drop(isForgotten = false) {
    this.close();
    const wait = Math.min(250 * 2 ** this.failures++, LONGEST_RETRY_MS);
    this.timer = setTimeout(() => this.connect(), wait * (1 + Math.random() / 2));
    this.changed();
    if (isForgotten) this.onForgotten();
  }

  close() {
    clearTimeout(this.timer);
    if (this.socket) Object.assign(this.socket, { onclose: null, onmessage: null }).close();
    this.told = undefined;
  }

  tell(text) {
    if (text === this.told || this.socket?.readyState !== WebSocket.OPEN) return;
    this.told = text;
    this.socket.send(text);
  }
}

export function isLocal(hostname) {
  return /^(127(\.\d+){3}|0\.0\.0\.0|\[::1?\]|(.+\.)?localhost\.?)$/.test(hostname);
}
