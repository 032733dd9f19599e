// The viewer inside Streamlit. ui/browser calls its exports each time that a page is drawn.

import { add } from "./dom.js";
import { Feed } from "./feed.js";
import { closeMenuOnChoice, replaceConnectionDialog } from "./frame.js";
import { Look, queryWith, writeAddress } from "./look.js";
import { drawPicker } from "./picker.js";
import { addCopyLink, addShare } from "./send.js";
import { Viewer } from "./viewer.js";

const LOST = "The connection to the server is lost. What is shown stays, and it carries on when the server is back.";
const base = new URL(".", import.meta.url);
const feed = new Feed(base);
const leftBehind = new Map(); // each page's last link and look, for a return by the menu
let plotlyLoading = null;
let mounted = null;

closeMenuOnChoice();
replaceConnectionDialog(feed, LOST);

function loadPlotly(file) {
  // The server names the script in the HTML itself, unless the visit began on another page.
  plotlyLoading ??= new Promise((resolve, reject) => {
    if (window.Plotly) return resolve(window.Plotly);
    const script = document.querySelector(`script[src$="${file}"]`) ?? add(document.head, "script");
    script.addEventListener("load", () => resolve(window.Plotly));
    script.addEventListener("error", reject);
    if (!script.src) script.src = new URL(file, base);
  });
  return plotlyLoading;
}

class LivePage {
  constructor(parent, data) {
    Object.assign(this, { parent, data, listening: new AbortController() });
    this.actionsAtArrival = window.ssaActions; // ui/browser/head.js counts them
    const [given, earlier] = [new Look(location.search), leftBehind.get(data.page)];
    const look = earlier?.link === data.link && !String(given) ? earlier.look : given;
    this.viewer = new Viewer(parent, feed.parts, look, {
      isLive: true,
      page: data.page,
      plotly: loadPlotly(data.plotly),
      act: (action) => this.act(action),
      onLook: () => this.writeSoon(),
    });
    const on = (type, listener) => addEventListener(type, listener, { capture: true, signal: this.listening.signal });
    on("ssa:address", ({ detail }) => {
      if (this.isOurs(detail)) detail.search = queryWith(detail.search, this.viewer.look);
    });
    on("popstate", () => this.readAddress());
    // Only the page's other controls need the look, so a replay sends nothing.
    for (const type of ["pointerdown", "focusin"]) on(type, ({ target }) => this.leaveViewer(target));
    feed.listener = this;
  }

  // Streamlit changes the path, the query and the page one after another.
  isOurs({ pathname, search }) {
    return (pathname.slice(base.pathname.length) || "explore") === this.data.page && Boolean(search);
  }

  act(action) {
    this.write();
    this.report("action", action);
  }

  leaveViewer(target) {
    if (!(target instanceof Node) || this.viewer.root.contains(target)) return;
    this.write();
    if (!target.contains(this.viewer.root)) feed.tell(String(this.viewer.look));
  }

  // A link's words describe the link's run. Back and Forward bring their own.
  dropGivenWords() {
    const hasActed = window.ssaActions > this.actionsAtArrival;
    if (!hasActed || this.viewer.look.hasTypedWords) return;
    Object.assign(this.viewer.look, { title: "", note: "" });
  }

  readAddress() {
    this.actionsAtArrival = window.ssaActions;
    clearTimeout(this.writing);
    if (this.isOurs(location)) this.lookAnew(location.search);
  }

  lookAnew(query) {
    this.viewer.player.pause();
    Object.assign(this.viewer, { look: new Look(query) }).invalidate();
  }

  // Browsers refuse more than a few changes of the address a second.
  writeSoon() {
    clearTimeout(this.writing);
    this.writing = setTimeout(() => this.write(), 200);
  }

  write() {
    if (this.isOurs(location)) writeAddress(this.viewer.look);
  }

  onChange() {
    this.viewer.setTrouble(feed.failures ? LOST : "");
    this.viewer.invalidate();
    // The rest of the page is drawn again only for news that it shows, such as an error.
    const news = feed.parts.get("status")?.news;
    if (news && news !== this.news) this.report("news", news);
    this.news = news;
  }

  remove() {
    leftBehind.set(this.data.page, { link: this.data.link, look: this.viewer.look });
    clearTimeout(this.writing);
    this.listening.abort();
    this.viewer.remove();
    [feed.listener, mounted] = [null, null];
  }
}

export function connect({ data, setTriggerValue }) {
  feed.follow(data, () => setTriggerValue("lost", performance.now()));
}

export function showViewer({ parentElement, data, setTriggerValue }) {
  if (mounted?.parent !== parentElement) {
    mounted?.remove();
    mounted = new LivePage(parentElement, data);
  }
  if (mounted.data.forgotten !== data.forgotten) mounted.lookAnew("");
  if (mounted.data.link !== data.link) mounted.dropGivenWords();
  const page = Object.assign(mounted, { data, report: setTriggerValue });
  page.write();
  page.onChange();
  return () => page === mounted && page.remove();
}

export function showPicker({ parentElement, data, setTriggerValue }) {
  drawPicker(parentElement, data, (name) => setTriggerValue("choice", name));
}

export function remember({ data }) {
  // biome-ignore lint/suspicious/noDocumentCookie: the Cookie Store needs HTTPS.
  document.cookie = `${data}; path=${base.pathname}; max-age=31536000; SameSite=Lax`;
}

export function showSendButtons({ parentElement, data }) {
  writeAddress(null);
  if (parentElement.querySelector(".ssa-send")) return;
  const page = {
    get viewer() {
      return mounted?.viewer;
    },
    link() {
      mounted?.write();
      const { origin, pathname, search } = location;
      const own = pathname.slice(base.pathname.length) + search;
      return data.public_url ? `${data.public_url.replace(/\/$/, "")}/${own}` : origin + pathname + search;
    },
    savedUrl: () => feed.url(`/page?${mounted.viewer.look}`),
    saveWait: () => (feed.parts.get("status")?.is_busy ? "Waiting for the last numbers…" : "Saving…"),
  };
  (data.can_save ? addShare : addCopyLink)(parentElement, page);
}
