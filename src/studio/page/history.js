// Back and Forward among the explored places. They outlast a reload, as does the place on screen.

import { button } from "./dom.js";
import { isSameView } from "./views.js";

/** @import { PlaceText } from "./types.js" */
/** @typedef {{ places: PlaceText[], at: number, place: PlaceText, selected: number, dive: number }} Stored */

/** A view enters the history once it has stood this long. */
const DWELL_MILLISECONDS = 400;

/** The address has the token, so another run of the studio starts afresh. @returns {Stored | null} */
function load() {
  try {
    return JSON.parse(sessionStorage.getItem(location.href) ?? "null");
  } catch {
    // The browser allows no storage.
    return null;
  }
}

/**
 * Each dive has a history of its own, which ends when another is opened.
 * @param {import("./store.js").Store} store @param {import("./viewer.js").Viewer} viewer
 * @param {import("./timeline.js").Timeline} timeline
 */
export async function keepHistory(store, viewer, timeline) {
  /** The scene may have got another fractal since, and keeps that. @param {PlaceText} place */
  function inThisFractal(place) {
    const { formula, power, julia } = viewer.place;
    return { ...place, formula, power, julia: julia && (place.julia ?? julia) };
  }
  const stored = load();
  if (stored?.dive) await store.openDive(stored.dive);
  if (stored) {
    timeline.goToKeyframe(stored.selected);
    const place = inThisFractal(stored.place);
    if (!isSameView(place, viewer.place)) timeline.visit(place);
  }
  const places = stored?.places ?? [viewer.place];
  let [at, timer] = [stored?.at ?? 0, 0];
  addEventListener("pagehide", () => {
    const now = { places, at, place: viewer.place, selected: timeline.selected, dive: store.scene.index };
    sessionStorage.setItem(location.href, JSON.stringify(now));
  });

  store.addEventListener("dive", () => places.splice((at = 0), Infinity, store.scene.keyframes[0].place));

  const isNew = () => !isSameView(viewer.place, places[at]);
  const record = () => isNew() && places.splice(++at, Infinity, viewer.place);
  viewer.addEventListener("arrival", () => {
    clearTimeout(timer);
    timer = setTimeout(() => viewer.showsVideo || record(), DWELL_MILLISECONDS);
    button("back").disabled = at === 0 && !isNew();
    button("forward").disabled = at + 1 === places.length || isNew();
  });
  /** @param {number} steps */
  async function go(steps) {
    await viewer.settledPlace();
    record();
    if (!places[at + steps]) return;
    at += steps;
    timeline.visit((places[at] = inThisFractal(places[at])));
  }
  button("back").onclick = () => go(-1);
  button("forward").onclick = () => go(1);
}
