// The video: its settings, `check`'s warnings and estimate, the render and the result.

import { address, ask } from "./api.js";
import { button, clock, element, make, sentence, typed, write } from "./dom.js";
import { finishTyping } from "./field.js";
import { beginning, except, form, keysIn, only, tableAt } from "./form.js";
import { FORMAT_KEYS, PRESETS } from "./presets.js";
import { extraKey } from "./schema.js";

/** @import { RenderStatus } from "./types.js" */

const MAIN_KEYS = "size fps quality";
/** @type {Record<string, Partial<import("./schema.js").Key>>} */
const OFFERS = {
  size: { words: ["640x360", "1280x720", "1920x1080", "2560x1440", "3840x2160", "1080x1920", "1080x1080"], types: [] },
  fps: { words: [24, 25, 30, 50, 60], types: [], label: "Frames/s" },
};
const PROVENANCES = {
  current: "",
  earlier: "This video is from an earlier version of the scene.",
  unlike: "This video has another size, rate, quality, format or stretch. A render keeps it under another name.",
  other: "This video is of another scene. A render keeps it under another name.",
  unknown: "This file does not say which scene it is from. A render keeps it under another name.",
};

/** @param {RenderStatus} render */
const isRunning = ({ stage }) => ["surveying", "drawing", "joining"].includes(stage);

/** @param {RenderStatus} render */
function describe({ stage, frames, done, reused, secondsLeft, output, notes }) {
  const left = secondsLeft === null ? "" : `, ${clock(secondsLeft, 0)} left`;
  return {
    idle: "",
    surveying: "Surveying the path…",
    drawing: `Frame ${done} of ${frames}${left}`,
    joining: "Joining the parts…",
    done: `Wrote ${output}${reused ? `, with ${reused} frames from before` : ""}.`,
    stopped: "Stopped. The finished parts are kept.",
    failed: `The render failed: ${notes.at(-1)}`,
  }[stage];
}

export class Output {
  #store;
  #timeline;
  #panels;
  #forms;
  /** Why the last render did not start, and the revision that it was for. */
  #refusal = { revision: 0, reason: "" };
  /** What the estimate was made for, and what it found. */
  #trial = { revision: 0, control: new AbortController(), warnings: /** @type {string[]} */ ([]) };

  /**
   * @param {import("./store.js").Store} store @param {import("./timeline.js").Timeline} timeline
   * @param {import("./panels.js").Panels} panels
   */
  constructor(store, timeline, panels) {
    this.#store = store;
    this.#timeline = timeline;
    this.#panels = panels;
    const keys = keysIn(store, "Video").map((key) => ({ ...key, ...OFFERS[key.name] }));
    const video = { ...tableAt(store, () => ["video"]), values: () => this.#video };
    const more = beginning(except(keys, MAIN_KEYS), "shutter fade_in fade_out");
    this.#forms = [this.#presetForm(), form("video-keys", video, only(keys, MAIN_KEYS), more), this.#deliveryForm()];
    store.follow("status", () => this.#show());
    panels.addEventListener("change", () => this.#show());
    button("render").onclick = async () => {
      if (!(await finishTyping())) return;
      const replace = store.render.written !== null;
      this.#refusal = { reason: (await store.order({ do: "render", replace })) ?? "", revision: store.revision };
      this.#show();
    };
    button("stop").onclick = () => store.send({ do: "stop" });
  }

  /** The keys of `[video]`, with those that the command line has set. @returns {import("./schema.js").Table} */
  get #video() {
    const { width, height, fps, quality } = this.#store.scene;
    return { ...this.#store.get(["video"]), size: `${width}x${height}`, fps: Number(fps.toFixed(3)), quality };
  }

  /** @param {Partial<import("./types.js").Delivery>} change */
  #deliver(change) {
    this.#refusal.reason = "";
    return this.#store.order({ do: "deliver", delivery: { ...this.#store.render.delivery, ...change } });
  }

  #presetForm() {
    const store = this.#store;
    /** @param {import("./presets.js").Preset} preset */
    const settingsOf = ({ video }) =>
      Object.entries({ ...Object.fromEntries(FORMAT_KEYS.map((name) => [name, null])), ...video });
    /** @param {import("./presets.js").Preset} preset */
    const holds = (preset) =>
      (preset.ending ?? null) === store.render.delivery.ending &&
      (preset.profile ?? null) === store.render.delivery.preset &&
      settingsOf(preset).every(([name, value]) => (this.#video[name] ?? null) === value);
    const aim = () => async (/** @type {unknown} */ name) => {
      const preset = PRESETS.find((preset) => preset.name === name);
      if (!preset) return undefined;
      const free = settingsOf(preset).filter(([name]) => !store.constants.overridden.includes(`video.${name}`));
      const changes = free.map(([name, value]) => ({ path: ["video", name], value }));
      return (
        (await this.#deliver({ ending: preset.ending ?? null, preset: preset.profile ?? null })) ??
        store.attempt({ kind: "set", changes })
      );
    };
    const words = PRESETS.map(({ name }) => name);
    const key = extraKey("preset", "Sets the format, and what goes with it.", { types: [], words, fallback: words[0] });
    return form("preset-keys", { values: () => ({ preset: PRESETS.find(holds)?.name ?? "Your own" }), aim }, [key]);
  }

  #deliveryForm() {
    const [store, timeline] = [this.#store, this.#timeline];
    const tick = { types: ["boolean"] };
    const keys = [
      extraKey("folder", "Where the file goes."),
      extraKey("stretch", "Renders only the stretch that is looped, into a file of its own.", {
        ...tick,
        label: "Only the loop",
      }),
      extraKey(
        "keep_parts",
        "Keeps the finished parts, so that after an edit only what has changed is rendered.",
        tick,
      ),
      extraKey(
        "keep_colours",
        "Writes the automatic colours into the scene, so that no edit of the path changes them.",
        tick,
      ),
    ];
    /** @param {unknown} isWanted */
    const stretch = (isWanted) => {
      const [start, end] = (isWanted ? timeline.stretch : undefined) ?? [null, null];
      return { start, end };
    };
    /** @type {Record<string, import("./field.js").Writer<unknown>>} */
    const writers = {
      folder: (folder) => this.#deliver({ folder: String(folder ?? "") }),
      stretch: (isWanted) => this.#deliver(stretch(isWanted)),
      keep_parts: (isWanted) => this.#deliver({ keepParts: Boolean(isWanted) }),
      keep_colours: (isWanted) =>
        store.attempt(async () => ({
          kind: "set",
          changes: [{ path: ["survey"], value: isWanted ? await ask({ for: "colours" }) : null }],
        })),
    };
    // What is rendered follows the loop.
    let followed = timeline.stretch;
    timeline.addEventListener("selection", () => {
      if (followed !== timeline.stretch && store.render.delivery.start !== null) this.#deliver(stretch(true));
      followed = timeline.stretch;
    });
    const values = () => {
      const { folder, delivery } = store.render;
      return {
        folder,
        stretch: delivery.start !== null,
        keep_parts: delivery.keepParts,
        keep_colours: Boolean(store.get(["survey"])),
      };
    };
    const idle = (/** @type {string} */ name) => {
      if (isRunning(store.render)) return "A render is running.";
      if (name === "keep_colours" && !store.scene.hasLook) return "A Buddhabrot has no automatic colours.";
      return name === "stretch" && !timeline.stretch && !values().stretch
        ? "First mark a loop: drag on the timeline with Shift."
        : undefined;
    };
    return form("delivery-keys", { values, aim: (name) => writers[name], idle }, keys);
  }

  #show() {
    const { render, scene, file, revision } = this.#store;
    const [running, isOpen, hasFailed] = [isRunning(render), this.#panels.open === "output", render.stage === "failed"];
    this.#updateEstimate(isOpen && !running);
    this.#forms.forEach((show) => show());
    const { start, end } = render.delivery;
    const length = `${clock(scene.duration)} long, ${scene.frames} frames`;
    const part = start === null || end === null ? "" : `; only ${clock(start)} to ${clock(end)}`;
    write("facts", scene.frames ? `${length}${part}` : "A video needs a second keyframe, or a hold.");
    // A scene that has only just been begun needs no scolding.
    const found = scene.frames ? [...scene.warnings, ...this.#trial.warnings] : [];
    // A render warns again of what the estimate has found.
    const notes = render.notes.slice(0, hasFailed ? -1 : undefined).map((note) => note.replace(/^warning: /, ""));
    const warnings = [...new Set([...found, ...notes])].map(sentence);
    if (element("warnings").textContent !== warnings.join("")) {
      element("warnings").replaceChildren(...warnings.map((warning) => make("li", {}, warning)));
    }
    const share = render.done / (render.frames || 1);
    write("badge", running ? `${Math.floor(100 * share)}%` : hasFailed ? "failed" : String(warnings.length));
    element("badge").hidden = !running && !hasFailed && !warnings.length;
    Object.assign(typed("progress", HTMLProgressElement), { hidden: !running, value: share });
    const refusal = this.#refusal.revision === revision && this.#refusal.reason;
    write("render-status", refusal ? `The render cannot start: ${refusal}` : describe(render));
    element("render-status").classList.toggle("wrong", Boolean(refusal) || hasFailed);

    const resumes = render.hasParts && !render.delivery.keepParts;
    const verb = `${file.unsaved ? "save and " : ""}${resumes ? "resume" : "render"}`;
    const replaces = render.provenance === "current" || render.provenance === "earlier";
    write("render", sentence(`${verb}${replaces ? ", replacing" : ""} the video`));
    Object.assign(button("render"), { hidden: running, disabled: !scene.frames, title: render.output });
    button("stop").hidden = !running;
    this.#showResult(
      isOpen && !running && render.written !== null,
      Boolean(refusal) || ["failed", "stopped"].includes(render.stage),
    );
  }

  /** @param {boolean} isWanted @param {boolean} isFromBefore The last render has not made it. */
  #showResult(isWanted, isFromBefore) {
    const { written, output, provenance } = this.#store.render;
    const [player, animation] = [typed("player", HTMLVideoElement), typed("animation", HTMLImageElement)];
    const [shown, source] = [/\.(gif|webp)$/.test(output) ? animation : player, address(`video?written=${written}`)];
    for (const part of [player, animation]) part.hidden = !isWanted || part !== shown;
    if (player.hidden) player.pause();
    if (isWanted && shown.src !== source) shown.src = source;
    element("result").hidden = !isWanted;
    const remark = PROVENANCES[provenance ?? "current"];
    write("origin", isFromBefore ? "This is the video from before, not the result." : remark);
  }

  /** It draws and encodes for some seconds, so it runs only while someone waits for it. @param {boolean} isWanted */
  async #updateEstimate(isWanted) {
    const [{ revision, scene }, old] = [this.#store, this.#trial];
    if (old.revision === revision && (isWanted || old.control.signal.aborted)) return;
    old.control.abort();
    const trial = (this.#trial = { revision: isWanted ? revision : 0, control: new AbortController(), warnings: [] });
    write("estimate", isWanted && scene.frames ? "Estimating the time and the size…" : "");
    if (!isWanted || !scene.frames) return;
    try {
      const found = await ask({ for: "estimate" }, trial.control.signal);
      Object.assign(trial, { warnings: found.warnings });
      write("estimate", found.estimate ? `${sentence(found.estimate)}.` : "");
    } catch (error) {
      if (!trial.control.signal.aborted && error instanceof Error) write("estimate", sentence(error.message));
    }
    // Nothing is left to give up, and the result holds until the scene changes.
    trial.control.abort();
  }
}
