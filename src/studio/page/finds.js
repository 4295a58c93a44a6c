// The searches that start from the view: minibrots, shapes and endless zooms.

import { ask } from "./api.js";
import { button, element, make, sentence, toast } from "./dom.js";
import { errand } from "./explore.js";
import { linesOf } from "./views.js";

/** The doublings that "Deeper" goes down. */
const DEEPER = 40;

/**
 * @param {import("./store.js").Store} store @param {import("./viewer.js").Viewer} viewer
 * @param {import("./timeline.js").Timeline} timeline
 */
export function setUpFinds(store, viewer, timeline) {
  /**
   * Leaving the view gives the search up.
   * @param {HTMLButtonElement} starter
   * @param {(place: import("./types.js").PlaceText, signal: AbortSignal) => Promise<unknown>} search
   */
  function offer(starter, search) {
    viewer.addEventListener(
      "departure",
      errand(starter, async (signal) => search(await viewer.placeNow(), signal)),
    );
    return starter;
  }

  offer(button("minibrot"), async (from, signal) => {
    const { place, period, remark } = await ask({ for: "minibrot", place: from, time: viewer.time }, signal);
    const isKnown = period === 1 || linesOf(place) === linesOf(from);
    if (isKnown) return toast("To find a smaller copy, first zoom in near the edge of this one.");
    timeline.visit(place);
    toast(remark ?? `A minibrot of period ${period}.`);
  });

  /** Each search takes another way. */
  let seed = 0;
  const finder = (/** @type {string | undefined} */ shape) =>
    offer(make("button", { className: "filled" }, sentence(shape ?? "deeper")), async (place, signal) => {
      const [time, doublings] = [viewer.time, shape ? 0 : DEEPER];
      const { stops } = await ask({ for: "way", place, time, shape, doublings, seed: seed++ }, signal);
      const entry = (/** @type {typeof stops[0]} */ { words, place }) =>
        make(
          "li",
          {},
          make(
            "button",
            { onclick: () => timeline.visit(place) },
            sentence(words),
            make("small", {}, `${place.zoom} ×`),
          ),
        );
      element("found").replaceChildren(...stops.map(entry));
      timeline.visit((stops.findLast((stop) => stop.shape === shape) ?? stops[stops.length - 1]).place);
    });
  element("shapes").prepend(...[...store.constants.shapes, undefined].map(finder));

  offer(button("endless"), async (place, signal) => {
    const text = await ask({ for: "endless", place }, signal);
    if (!(await store.edit({ kind: "replace", text }))) return;
    timeline.goToKeyframe(0);
    timeline.setStretch([0, store.scene.duration]);
    toast("The scene is now an endless zoom. Undo brings the old one back.");
  });
}
