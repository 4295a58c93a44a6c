// A film's dives as blocks above the timeline. A click opens one, and a drag gives it another place.

import { drawThumbnail, newestOnly } from "./api.js";
import { clamp, clock, draggable, element, make, sentence, toast, write } from "./dom.js";
import { pick, pickFixed } from "./picked.js";

/** @import { Store } from "./store.js" */

/** The least height of a thumbnail, and the most. It grows with its block. */
const THUMBNAIL_HEIGHTS = [72, 216];
/** Thumbnails wait for a slider to come to rest. */
const REST_MILLISECONDS = 400;

/**
 * Makes an edit of the order, and says so if that has cost a match.
 * @param {Store} store @param {import("./types.js").Edit} edit
 */
export async function rearrange(store, edit) {
  const matches = () => store.film.dives.filter(({ transition }) => transition === "match").length;
  const [before, count] = [matches(), store.film.dives.length];
  if (!(await store.edit(edit))) return;
  const isLoosened = matches() < before - (count - store.film.dives.length);
  const removal = count > store.film.dives.length ? "The dive is gone; Undo brings it back. " : "";
  const loosening = isLoosened ? "A match that no longer fits is now a dissolve." : "";
  if (removal || loosening) toast(removal + loosening);
}

/**
 * @param {Store} store @param {import("./viewer.js").Viewer} viewer @param {import("./timeline.js").Timeline} timeline
 * @param {import("./panels.js").Panels} panels
 */
export function setUpBlocks(store, viewer, timeline, panels) {
  const [strip, restart] = [element("blocks"), newestOnly()];
  /** By their dive's id. @type {Map<number | undefined, ReturnType<typeof block>>} */
  let blocks = new Map();

  /** @param {number | undefined} id */
  async function open(id) {
    if (timeline.isPlaying) timeline.scrub(timeline.time);
    await store.openDive(store.dives.indexOf(id) ?? store.scene.index);
    const { departures } = viewer;
    pick({
      noun: "dive",
      // It stays the selection when it is gone, so that a second press takes nothing of its neighbour.
      isInSight: () => viewer.departures === departures || store.dives.indexOf(id) === undefined,
      canGo: () => store.film.dives.length > 1 && store.dive === id,
      remove: () => rearrange(store, { kind: "removeDive" }),
    });
  }

  /** @param {number | undefined} id */
  function block(id) {
    const [canvas, name] = [make("canvas"), make("span")];
    const body = make("button", { className: "block", onclick: () => open(id) }, canvas, name);
    async function showJoin() {
      await open(id);
      panels.show("film");
      pickFixed("transition", timeline);
    }
    const join = make("button", { className: "join", onclick: showJoin });
    draggable(body, (press) => async (event, isLast) => {
      const bodies = [...blocks.values()].map((other) => other.body);
      const isPassed = (/** @type {HTMLElement} */ other) => {
        const { left, width } = other.getBoundingClientRect();
        return other !== body && left + width / 2 < event.clientX;
      };
      const to = bodies.filter(isPassed).length;
      body.style.translate = isLast ? "" : `${event.clientX - press.clientX}px`;
      if (!isLast || to === store.dives.indexOf(id)) return;
      await open(id);
      rearrange(store, { kind: "moveDive", to });
    });
    return { body, join, canvas, name, digest: "" };
  }

  /** @param {AbortSignal} signal */
  async function drawAll(signal) {
    for (const [dive, own] of [...blocks.values()].entries()) {
      const { digest, typicalTime } = store.film.dives[dive];
      if (own.digest === digest || timeline.isPlaying) continue;
      const height = clamp(9 * Math.round(own.body.clientWidth / 16), THUMBNAIL_HEIGHTS[0], THUMBNAIL_HEIGHTS[1]);
      await drawThumbnail(own.canvas, { width: (16 * height) / 9, height, time: typicalTime, dive }, signal);
      own.digest = digest;
    }
  }

  function draw() {
    const signal = restart();
    // What keeps a thumbnail from being drawn is reported by the picture.
    setTimeout(() => signal.aborted || drawAll(signal).catch(() => {}), REST_MILLISECONDS);
  }

  function lay() {
    const [{ dives, isFilm }, old] = [store.film, blocks];
    strip.hidden = element("film-clock").hidden = !isFilm;
    blocks = new Map();
    for (const [index, { duration, title, transition, zoom }] of isFilm ? dives.entries() : []) {
      const id = store.dives.idAt(index);
      const own = old.get(id) ?? block(id);
      const words = `${title ? `${title}, ` : ""}${clock(duration, 0)}, to ${zoom} ×`;
      Object.assign(own.body, { ariaLabel: `Dive ${index + 1}`, title: words, ariaCurrent: String(id === store.dive) });
      own.body.style.flexGrow = String(duration);
      own.name.textContent = `${index + 1} ${title ?? ""}`;
      const into = `${sentence(transition)} into dive ${index + 1}`;
      Object.assign(own.join, { hidden: index === 0, value: transition, ariaLabel: into, title: into });
      blocks.set(id, own);
    }
    const parts = [...blocks.values()].flatMap(({ join, body }) => [join, body]);
    if (parts.length !== strip.children.length || parts.some((part, at) => part !== strip.children[at])) {
      strip.replaceChildren(...parts);
    }
    draw();
  }
  store.follow("scene", lay);
  store.addEventListener("dive", () => blocks.get(store.dive)?.body.scrollIntoView({ inline: "nearest" }));
  viewer.addEventListener("rest", draw);

  timeline.addEventListener("selection", () => {
    strip.style.setProperty("--played", `${(100 * timeline.time) / store.scene.duration}%`);
    write("film-clock", `In the film ${clock(store.diveStart + timeline.time, 0)} / ${clock(store.film.duration, 0)}`);
  });
}
