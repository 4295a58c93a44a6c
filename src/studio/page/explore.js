// The tool bar, the coordinates, the bookmarks and the still.

import { ask, saveStill } from "./api.js";
import { button, complain, element, iconButton, make, toast, typed } from "./dom.js";
import { REST } from "./motion.js";
import { linesOf } from "./views.js";

/** @import { Store } from "./store.js" */
/** @import { Timeline } from "./timeline.js" */
/** @import { Viewer } from "./viewer.js" */

const TURN_DEGREES = 15;

/**
 * Lets a button start long work, which a second press gives up. Returns what gives it up too.
 * @param {HTMLButtonElement} starter @param {(signal: AbortSignal) => Promise<unknown>} work
 */
export function errand(starter, work) {
  /** @type {AbortController | undefined} */
  let running;
  starter.onclick = async () => {
    if (running) return running.abort();
    [running, starter.ariaBusy] = [new AbortController(), "true"];
    await work(running.signal).catch(complain);
    [running, starter.ariaBusy] = [undefined, "false"];
  };
  return () => running?.abort();
}

/**
 * @param {Store} store @param {Viewer} viewer @param {Timeline} timeline @param {import("./panels.js").Panels} panels
 */
export function setUpExploring(store, viewer, timeline, panels) {
  const text = typed("place-text", HTMLTextAreaElement);
  let shown = "";
  viewer.addEventListener("arrival", () => {
    const [digits, power] = viewer.zoom.split("e");
    button("zoom").replaceChildren(...(power ? [`${digits} × 10`, make("sup", {}, power)] : [`${digits} ×`]));
    // What is being typed stays for as long as the view does.
    if (linesOf(viewer.place) === shown && document.activeElement === text) return;
    const isSelected = document.activeElement === text && text.selectionEnd > text.selectionStart;
    text.value = shown = linesOf(viewer.place);
    if (isSelected) text.select();
  });
  button("home").onclick = () => timeline.visit(store.scene.home);
  button("zoom-in").onclick = () => viewer.move({ ...REST, scale: 2 });
  button("zoom-out").onclick = () => viewer.move({ ...REST, scale: 1 / 2 });
  button("turn-left").onclick = () => viewer.move({ ...REST, degrees: -TURN_DEGREES });
  button("turn-right").onclick = () => viewer.move({ ...REST, degrees: TURN_DEGREES });

  const size = typed("still-size", HTMLInputElement);
  store.follow("scene", () => (size.placeholder = `${store.film.width}x${store.film.height}`));
  errand(button("save-still"), async (signal) => {
    const [time, place] = [viewer.time, viewer.showsVideo ? undefined : await viewer.placeNow()];
    toast(`Wrote ${await saveStill({ size: size.value || size.placeholder, time, place }, signal)}.`);
  });
  offerBookmarks(store, viewer, timeline, panels);
}

/**
 * @param {Store} store @param {Viewer} viewer @param {Timeline} timeline @param {import("./panels.js").Panels} panels
 */
function offerBookmarks(store, viewer, timeline, panels) {
  const input = typed("bookmark-name", HTMLInputElement);
  let shown = "";
  async function list() {
    const all = await ask({ for: "bookmarks" });
    const entries = all.map((bookmark) => {
      const { name, ...place } = bookmark;
      const forget = () => store.send({ do: "forget", bookmark }).then(list).catch(complain);
      const go = make("button", { onclick: () => timeline.visit(place) }, name);
      return make("li", {}, go, iconButton("bin", `Forget ${name}`, forget));
    });
    // New buttons would swallow the click that has brought the focus.
    const listed = JSON.stringify(all);
    if (listed !== shown) element("bookmarks").replaceChildren(...entries);
    shown = listed;
  }
  async function add() {
    const place = await viewer.placeNow();
    const name = input.value.trim() || `Zoom ${place.zoom}`;
    if (!(await store.send({ do: "bookmark", bookmark: { name, ...place } }))) return;
    input.value = "";
    if (panels.open !== "place") toast(`The bookmark “${name}” is under Explore.`);
    await list();
  }
  button("add-bookmark").onclick = () => add().catch(complain);
  input.onkeydown = (event) => void (event.key === "Enter" && button("add-bookmark").click());
  const listIfShown = () => panels.open === "place" && list().catch(complain);
  panels.addEventListener("change", listIfShown);
  // Another tab may have changed them.
  addEventListener("focus", listIfShown);
}
