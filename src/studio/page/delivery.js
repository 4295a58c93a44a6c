// What a render makes, and where: the presets, the kind of file, the folder and the stretch.

import { ask } from "./api.js";
import { form } from "./form.js";
import { FORMAT_KEYS, PRESETS, resized } from "./presets.js";
import { extraKey } from "./schema.js";

/** @import { Delivery, FileFormat, RenderStatus } from "./types.js" */
/** @import { Preset } from "./presets.js" */
/** @import { Store } from "./store.js" */
/** @import { Timeline } from "./timeline.js" */

const TICK = { types: ["boolean"] };

/** @param {RenderStatus} render */
export const isRunning = ({ stage }) => ["surveying", "drawing", "joining"].includes(stage);

/**
 * The keys of `[video]`, with those that the command line has set.
 * @param {Store} store @returns {import("./schema.js").Table}
 */
export function videoKeys(store) {
  const { width, height, fps, quality } = store.film;
  return { ...store.getInFile(["video"]), size: `${width}x${height}`, fps: Number(fps.toFixed(3)), quality };
}

/** Returns what brings it up to date. @param {Store} store */
export function presetForm(store) {
  /** @param {Preset} preset */
  const settingsOf = ({ video, side }) =>
    Object.entries({
      ...Object.fromEntries(FORMAT_KEYS.map((name) => [name, null])),
      ...(side && { size: resized(store.film, side) }),
      ...video,
    });
  /** @param {Preset} preset @returns {FileFormat} */
  const formatOf = ({ ending, alpha }) => ({ ending: ending ?? null, alpha: alpha ?? false });
  /** @param {Preset} preset */
  const holds = (preset) =>
    formatOf(preset).ending === store.render.format.ending &&
    formatOf(preset).alpha === (store.render.format.alpha && videoKeys(store).codec === "prores") &&
    settingsOf(preset).every(([name, value]) => (videoKeys(store)[name] ?? null) === value);
  const aim = () => async (/** @type {unknown} */ name) => {
    const preset = PRESETS.find((preset) => preset.name === name);
    if (!preset) return undefined;
    const free = settingsOf(preset).filter(([name]) => !store.constants.overridden.includes(`video.${name}`));
    const changes = free.map(([name, value]) => ({ path: ["video", name], value }));
    return store.attempt({ kind: "setInFile", changes, format: formatOf(preset) });
  };
  const words = PRESETS.map(({ name }) => name);
  const key = extraKey("preset", "Sets the format, and what goes with it.", { types: [], words, fallback: words[0] });
  return form("preset-keys", { values: () => ({ preset: PRESETS.find(holds)?.name ?? "Your own" }), aim }, [key]);
}

/**
 * Keeps the stretch that is rendered the same as the loop. One that is set elsewhere, by another tab or an earlier run,
 * becomes the loop. Returns what changes the delivery.
 * @param {Store} store @param {Timeline} timeline
 */
function followLoop(store, timeline) {
  /** The stretch that the server is known to have, and how many changes to it are under way. */
  let [agreed, busy] = ["null", 0];
  const loop = () => {
    const [start, end] = timeline.stretch?.map((time) => Number((store.diveStart + time).toFixed(6))) ?? [null, null];
    return { start, end };
  };
  const keyOf = (/** @type {Pick<Delivery, "start" | "end">} */ { start, end }) =>
    start === null ? "null" : `${start} ${end}`;

  /** @param {Partial<Delivery>} change */
  async function deliver(change) {
    busy++;
    const reason = await store.order({ do: "deliver", delivery: { ...store.render.delivery, ...change } });
    [agreed, busy] = [keyOf(store.render.delivery), busy - 1];
    return reason;
  }

  async function follow() {
    const { start, end } = store.render.delivery;
    if (busy) return;
    if (keyOf({ start, end }) !== agreed) {
      agreed = keyOf({ start, end });
      if (start === null || end === null) return;
      busy++;
      await store.openDive(store.diveAt(start));
      timeline.setStretch(start < store.film.duration ? [start - store.diveStart, end - store.diveStart] : undefined);
      busy--;
    } else if (start !== null && keyOf(loop()) !== agreed && !isRunning(store.render)) {
      deliver(loop());
    }
  }
  store.follow("status", follow);
  timeline.addEventListener("selection", follow);
  return { deliver, loop };
}

/** Returns what brings it up to date. @param {Store} store @param {Timeline} timeline */
export function deliveryForm(store, timeline) {
  const { deliver, loop } = followLoop(store, timeline);
  const file = { label: "File", types: [], words: store.constants.endings, unset: "What suits the codec" };
  const keys = [
    extraKey("ending", "The ending of its name. PNG, JPG and EXR are numbered frames.", file),
    extraKey("folder", "Where the file goes."),
    extraKey("stretch", "Renders only the stretch that is looped, into a file of its own.", {
      ...TICK,
      label: "Only the loop",
    }),
    extraKey("alpha", "Makes it ProRes 4444, in which the inside of the set is clear.", TICK),
    extraKey("keep_parts", "Keeps the finished parts, so that after an edit only what has changed is rendered.", TICK),
    extraKey(
      "keep_colours",
      "Writes the automatic colours into the scene, so that no edit of the path changes them.",
      TICK,
    ),
  ];
  /** @param {Partial<FileFormat>} change */
  const setFormat = (change) =>
    store.attempt(() => ({ kind: "setInFile", changes: [], format: { ...store.render.format, ...change } }));
  /** @type {Record<string, import("./field.js").Writer<unknown>>} */
  const writers = {
    ending: (ending) => setFormat({ ending: ending ? String(ending) : null }),
    alpha: (isWanted) => setFormat({ alpha: Boolean(isWanted) }),
    folder: (folder) => deliver({ folder: String(folder ?? "") }),
    stretch: (isWanted) => deliver(isWanted ? loop() : { start: null, end: null }),
    keep_parts: (isWanted) => deliver({ keep_parts: Boolean(isWanted) }),
    keep_colours: (isWanted) =>
      store.attempt(async () => ({
        kind: "set",
        changes: [{ path: ["survey"], value: isWanted ? await ask({ for: "colours" }) : null }],
      })),
  };
  const values = () => {
    const { folder, delivery, format } = store.render;
    const [stretch, keep_colours] = [delivery.start !== null, Boolean(store.get(["survey"]))];
    return { ...format, folder, stretch, keep_parts: delivery.keep_parts, keep_colours };
  };
  /** @param {string} name */
  function idle(name) {
    if (isRunning(store.render)) return "A render is running.";
    if (name === "alpha" && videoKeys(store).codec !== "prores") return "This is for ProRes.";
    if (name === "keep_colours" && store.film.isFilm) return "An edit of one dive changes no other's colours.";
    if (name === "keep_colours" && !store.scene.hasLook) return "A Buddhabrot has no automatic colours.";
    return name === "stretch" && !timeline.stretch ? "First mark a loop: drag on the timeline with Shift." : undefined;
  }
  return form("delivery-keys", { values, aim: (name) => writers[name], idle }, keys);
}
