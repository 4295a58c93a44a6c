// The video: its settings, `check`'s warnings and estimate, the render and the result.

import { address, ask } from "./api.js";
import { deliveryForm, isRunning, presetForm, videoKeys } from "./delivery.js";
import { button, clock, element, make, sentence, typed, write } from "./dom.js";
import { finishTyping } from "./field.js";
import { beginning, except, form, keysIn, only, tableInFile } from "./form.js";

/** @import { RenderStatus } from "./types.js" */

const MAIN_KEYS = "size fps quality";
/** @type {Record<string, Partial<import("./schema.js").Key>>} */
const OFFERS = {
  size: {
    words: [
      ...["320x180", "640x360", "1280x720", "1920x1080", "2560x1440", "3840x2160"],
      ...["180x320", "360x640", "1080x1920", "180x180", "360x360", "1080x1080"],
    ],
    types: [],
  },
  fps: { words: [15, 24, 25, 30, 50, 60], types: [], label: "Frames/s" },
};
const PROVENANCES = {
  current: "",
  earlier: "This video is from an earlier version of the scene.",
  unlike: "This video has another size, rate, quality, format or stretch. A render keeps it under another name.",
  other: "This video is of another scene. A render keeps it under another name.",
  unknown: "This file does not say which scene it is from. A render keeps it under another name.",
};

/** @param {RenderStatus} render */
function describe({ stage, frames, done, reused, secondsLeft, output, notes, isUpload }) {
  const left = secondsLeft === null ? "" : `, ${clock(secondsLeft, 0)} left`;
  const written = isUpload ? "the files for an upload" : output;
  return {
    idle: "",
    surveying: isUpload ? "Choosing the thumbnails…" : "Surveying the path…",
    drawing: `${isUpload ? "The short: frame" : "Frame"} ${done} of ${frames}${left}`,
    joining: "Joining the parts…",
    done: `Wrote ${written}${reused ? `, with ${reused} frames from before` : ""}.`,
    stopped: "Stopped. The finished parts are kept.",
    failed: `The render failed: ${notes.at(-1)}`,
  }[stage];
}

export class Output {
  #store;
  #panels;
  #forms;
  /** Why the last render did not start, and the settings that it was for. */
  #refusal = { settings: "", reason: "" };
  /** What the estimate was made for, and what it found. */
  #trial = { revision: 0, control: new AbortController(), warnings: /** @type {string[]} */ ([]) };

  /**
   * @param {import("./store.js").Store} store @param {import("./timeline.js").Timeline} timeline
   * @param {import("./panels.js").Panels} panels
   */
  constructor(store, timeline, panels) {
    this.#store = store;
    this.#panels = panels;
    const keys = keysIn(store, "Video").map((key) => ({ ...key, ...OFFERS[key.name] }));
    const video = { ...tableInFile(store, () => ["video"]), values: () => videoKeys(store) };
    const more = beginning(except(keys, MAIN_KEYS), "shutter fade_in fade_out");
    this.#forms = [
      presetForm(store),
      form("video-keys", video, only(keys, MAIN_KEYS), more),
      deliveryForm(store, timeline),
    ];
    store.follow("status", () => this.#show());
    panels.addEventListener("change", () => this.#show());
    button("render").onclick = async () => {
      if (!(await finishTyping())) return;
      const replace = store.render.written !== null;
      this.#refusal = { reason: (await store.order({ do: "render", replace })) ?? "", settings: this.#settings };
      this.#show();
    };
    button("stop").onclick = () => store.send({ do: "stop" });
    const player = typed("player", HTMLVideoElement);
    // A browser that knows the sound but not the pictures reports no error.
    player.onerror = player.onloadedmetadata = () => this.#show();
  }

  get #settings() {
    const { revision, render } = this.#store;
    return JSON.stringify([revision, render.delivery]);
  }

  #show() {
    const { render, film, file } = this.#store;
    const [running, isOpen, hasFailed] = [isRunning(render), this.#panels.open === "output", render.stage === "failed"];
    this.#updateEstimate(isOpen && !running);
    this.#forms.forEach((show) => show());
    const { start, end } = render.delivery;
    const length = `${clock(film.duration)} long, ${film.frames} frames`;
    const part = start === null || end === null ? "" : `; only ${clock(start)} to ${clock(end)}`;
    write("facts", film.frames ? `${length}${part}` : "A video needs a second keyframe, or a hold.");
    // A scene that has only just been begun needs no scolding.
    const found = film.frames ? [...film.warnings.map(({ words }) => words), ...this.#trial.warnings] : [];
    // A render warns again of what the estimate has found.
    const notes = render.notes.slice(0, hasFailed ? -1 : undefined);
    const warnings = [...new Set([...found, ...notes])].map(sentence);
    if (element("warnings").textContent !== warnings.join("")) {
      element("warnings").replaceChildren(...warnings.map((warning) => make("li", {}, warning)));
    }
    const share = render.done / (render.frames || 1);
    write("badge", running ? `${Math.floor(100 * share)}%` : hasFailed ? "failed" : String(warnings.length));
    element("badge").hidden = !running && !hasFailed && !warnings.length;
    Object.assign(typed("progress", HTMLProgressElement), { hidden: !running, value: share });
    const refusal = this.#refusal.settings === this.#settings && this.#refusal.reason;
    write("render-status", refusal ? `The render cannot start: ${refusal}` : describe(render));
    element("render-status").classList.toggle("wrong", Boolean(refusal) || hasFailed);

    const resumes = render.hasParts && !render.delivery.keep_parts;
    const verb = `${file.unsaved ? "save and " : ""}${resumes ? "resume" : "render"}`;
    const replaces = render.provenance === "current" || render.provenance === "earlier";
    write("render", sentence(`${verb}${replaces ? ", replacing" : ""} the video`));
    Object.assign(button("render"), { hidden: running, disabled: !film.frames, title: render.output });
    button("stop").hidden = !running;
    this.#showResult(
      isOpen && !running && render.written !== null,
      Boolean(refusal) || (!render.isUpload && ["failed", "stopped"].includes(render.stage)),
    );
  }

  /** @param {boolean} isWanted @param {boolean} isFromBefore The last render has not made it. */
  #showResult(isWanted, isFromBefore) {
    const { written, output, provenance } = this.#store.render;
    const [player, animation] = [typed("player", HTMLVideoElement), typed("animation", HTMLImageElement)];
    const [shown, source] = [/\.(gif|webp)$/.test(output) ? animation : player, address(`video?written=${written}`)];
    if (isWanted && shown.src !== source) shown.src = source;
    // A file that a player holds cannot be replaced everywhere.
    if (!isWanted && player.src) {
      player.removeAttribute("src");
      player.load();
    }
    const isUnplayable = shown === player && (player.error || (player.readyState > 0 && !player.videoWidth));
    for (const part of [player, animation]) part.hidden = !isWanted || part !== shown || Boolean(isUnplayable);
    write(
      "unplayable",
      isUnplayable ? `This browser cannot play ${output}. Open it in a player such as VLC or mpv.` : "",
    );
    element("result").hidden = !isWanted;
    const remark = PROVENANCES[provenance ?? "current"];
    write("origin", isFromBefore ? "This is the video from before, not the result." : remark);
  }

  /** It draws and encodes for some seconds, so it runs only while someone waits for it. @param {boolean} isWanted */
  async #updateEstimate(isWanted) {
    const [{ revision, film }, old] = [this.#store, this.#trial];
    if (old.revision === revision && (isWanted || old.control.signal.aborted)) return;
    old.control.abort();
    const trial = (this.#trial = { revision: isWanted ? revision : 0, control: new AbortController(), warnings: [] });
    write("estimate", isWanted && film.frames ? "Estimating the time and the size…" : "");
    if (!isWanted || !film.frames) return;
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
