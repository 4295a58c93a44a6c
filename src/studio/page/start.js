// From a song to a scene: dives and styles to choose among.

import { ask, newestOnly } from "./api.js";
import { button, clock, element, make, sentence, toast, typed, write } from "./dom.js";
import { errand } from "./explore.js";
import { told } from "./store.js";
import { styleGallery } from "./styles.js";

/** @import { DiveAnswer, DiveOrder } from "./types.js" */

const DIVES_AT_A_TIME = 3;

/**
 * Returns what takes a song that has been saved beside the scene.
 * @param {import("./store.js").Store} store @param {import("./timeline.js").Timeline} timeline
 * @param {import("./panels.js").Panels} panels
 */
export function setUpStart(store, timeline, panels) {
  const [tempo, restart] = [typed("tempo", HTMLInputElement), newestOnly()];
  let [song, seed] = ["", 0];
  /** @type {{ order?: DiveOrder, dive?: DiveAnswer, style?: string }} */
  let chosen = {};
  const styles = styleGallery("start-styles", store.constants.styles, (style) => choose({ style }));
  button("mixed-styles").onclick = () => choose({ style: undefined });

  /** @param {typeof chosen} choice */
  function choose(choice) {
    const { order, dive, style } = (chosen = { ...chosen, ...choice });
    for (const entry of element("dives").querySelectorAll("button"))
      entry.ariaPressed = String(entry.value === String(order?.seed));
    button("compose").disabled = element("start-style").hidden = !order;
    button("mixed-styles").ariaPressed = String(!style);
    styles.mark(style);
    const fractal = { ...store.get(["fractal"]), julia: null, iterations: null };
    if (dive && panels.open === "start") styles.draw({ time: 0, place: dive.place, fractal }, undefined);
    else styles.pause();
  }

  async function search() {
    const signal = restart();
    button("more-dives").hidden = true;
    try {
      for (const last = seed + DIVES_AT_A_TIME; seed < last; seed++) {
        write("start-status", `Looking for dive ${seed + 1}…`);
        const order = { song, seed, bpm: tempo.valueAsNumber || undefined };
        const dive = await ask({ for: "dive", order }, signal);
        const pictures = make("span", {}, ...dive.thumbnails.map((src) => make("img", { src, alt: "" })));
        const facts = make("small", {}, `To ${dive.zoom} ×, for about ${dive.cost} of CPU time`);
        const names = { value: String(seed), ariaLabel: `Dive ${seed + 1}`, title: sentence(dive.shapes.join(", ")) };
        element("dives").append(make("button", { ...names, onclick: () => choose({ order, dive }) }, pictures, facts));
        tempo.placeholder = dive.bpm?.toFixed(1) ?? "no clear beat";
        if (!chosen.order) choose({ order, dive });
      }
      write("start-status", "");
    } catch (error) {
      if (signal.aborted || !(error instanceof Error)) return;
      write("start-status", sentence(error.message));
      seed++;
    }
    button("more-dives").hidden = false;
  }

  function startAfresh() {
    seed = 0;
    element("dives").replaceChildren();
    choose({ order: undefined, dive: undefined });
    search();
  }
  tempo.onchange = startAfresh;
  button("more-dives").onclick = search;
  panels.addEventListener("change", () => {
    choose({});
    if (panels.open === "start") return;
    restart();
    write("start-status", "");
    button("more-dives").hidden = false;
  });

  errand(button("compose"), async (signal) => {
    const { order, style } = chosen;
    const text = order && (await ask({ for: "composition", order, style }, signal));
    const hadPath = store.scene.duration > 0;
    if (!text || !(await store.edit({ kind: "replace", text }))) return;
    panels.show();
    timeline.goToKeyframe(Math.min(1, store.scene.keyframes.length - 1));
    toast(`Space plays a draft, and Render makes the video.${hadPath ? " Undo brings the old scene back." : ""}`);
  });
  button("only-song").onclick = async () => {
    // A tempo that was set for another song would be wrong.
    const audio = {
      ...store.get(["audio"]),
      file: song,
      bpm: tempo.valueAsNumber || null,
      first_beat: null,
      analysis: null,
    };
    if (told(await store.set(["audio"], audio))) panels.show();
  };

  return (/** @type {import("./types.js").SongAnswer} */ { name, seconds }) => {
    [song, tempo.value, tempo.placeholder] = [name, "", ""];
    write("start-song", `${name}, ${clock(seconds, 0)}`);
    write("choose-song", "Another song…");
    element("start-steps").hidden = element("start-actions").hidden = false;
    button("only-song").hidden = store.scene.duration === 0;
    panels.show("start");
    startAfresh();
  };
}
