// Whole treatments of a song, each as a strip of its frames. A click on one plays it from there.

import { ask, newestOnly } from "./api.js";
import { button, element, make, sentence, write } from "./dom.js";
import { mostSideOf } from "./playback.js";
import { Player } from "./player.js";

/** @import { Order, TreatmentAnswer } from "./types.js" */

const AT_A_TIME = 3;

/**
 * @param {import("./viewer.js").Viewer} viewer @param {import("./timeline.js").Timeline} timeline
 * @param {(seed: number) => Order} orderOf @param {(found: TreatmentAnswer) => void} onFind
 */
export function treatmentList(viewer, timeline, orderOf, onFind) {
  const [list, restart] = [element("treatments"), newestOnly()];
  /** The seed of the one that is chosen, and of the next to be found; and how many are wanted. */
  let [chosen, next, count] = [0, 0, AT_A_TIME];
  /** @type {Map<number, HTMLButtonElement>} */
  const cards = new Map();

  const isPlaying = () => timeline.player?.programme.treatment !== undefined;
  const stop = () => isPlaying() && timeline.scrub(timeline.time);

  function mark() {
    if (!cards.has(chosen)) chosen = [...cards.keys()][0] ?? 0;
    for (const [seed, card] of cards) {
      card.ariaPressed = String(seed === chosen);
      card.classList.toggle("playing", seed === chosen && isPlaying());
    }
    button("compose").disabled = !cards.has(chosen);
  }
  timeline.addEventListener("selection", mark);

  /** @param {number} seed @param {TreatmentAnswer} treatment */
  function card(seed, { id, thumbnails, duration, soundtrack, zoom, cost, mood, shapes }) {
    const pictures = make("span", {}, ...thumbnails.map((src) => make("img", { src, alt: "" })));
    const facts = `${sentence(mood)}, to ${zoom} ×${cost ? `, about ${cost} of CPU time` : ": the first dive"}`;
    const names = { ariaLabel: `Treatment ${seed + 1}`, title: sentence(shapes.join(", ")) };
    const made = make("button", names, pictures, make("small", {}, facts));
    made.onclick = ({ clientX, detail }) => {
      const { left, width } = pictures.getBoundingClientRect();
      const from = detail ? (duration * (clientX - left)) / width : 0;
      const show = (/** @type {ImageData} */ pixels, /** @type {number} */ time) => {
        viewer.showDraft(pixels);
        made.style.setProperty("--played", `${(100 * time) / duration}%`);
      };
      chosen = seed;
      const programme = { end: duration, soundtrack, treatment: id, mostSide: mostSideOf(viewer) };
      timeline.play(new Player(programme, Math.max(0, from), { show, end: stop }));
    };
    return made;
  }

  async function search() {
    const signal = restart();
    button("more-treatments").hidden = true;
    try {
      for (; next < count; next++) {
        write("start-status", `Composing treatment ${next + 1}…`);
        const found = await ask({ for: "treatment", order: orderOf(next) }, signal);
        const [old, made] = [cards.get(next), card(next, found)];
        if (old) old.replaceWith(made);
        else list.append(made);
        if (!cards.size) made.scrollIntoView({ block: "center" });
        cards.set(next, made);
        onFind(found);
        mark();
      }
      write("start-status", "");
    } catch (error) {
      if (signal.aborted || !(error instanceof Error)) return;
      write("start-status", sentence(error.message));
      cards.get(next)?.remove();
      cards.delete(next++);
      mark();
    }
    button("more-treatments").hidden = false;
  }
  button("more-treatments").onclick = () => {
    count = next < count ? count : next + AT_A_TIME;
    search();
  };

  return {
    order: () => orderOf(chosen),
    /** For another order. Those that are there are greyed until their successors come. */
    renew() {
      stop();
      for (const card of cards.values()) card.disabled = true;
      next = 0;
      search();
    },
    /** For other music. */
    clear() {
      cards.clear();
      list.replaceChildren();
      [chosen, count] = [0, AT_A_TIME];
      mark();
    },
    pause() {
      stop();
      restart();
      write("start-status", "");
      button("more-treatments").hidden = false;
    },
    resume: () => next < count && search(),
  };
}
