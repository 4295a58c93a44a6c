// The Fractal panel: the formula, Julia sets, the stretch, the iteration limit, landscapes and the Buddhabrot.

import { Refusal, ask, drawThumbnail, newestOnly, upload } from "./api.js";
import { button, clamp, draggable, element, isShown, typed, write } from "./dom.js";
import { errand } from "./explore.js";
import { beginning, except, form, keysIn, only, tableAt } from "./form.js";
import { extraKey } from "./schema.js";
import { told } from "./store.js";
import { constantChanges } from "./views.js";

/** @import { Subject } from "./form.js" */
/** @import { Store } from "./store.js" */
/** @import { Timeline } from "./timeline.js" */
/** @import { Viewer } from "./viewer.js" */

const KINDS = ["flat", "landscape", "buddhabrot"];
/** The small picture's size, and the view in it. */
const INSET = { width: 288, height: 162, zoom: 1.4 };
/** No part of a Julia constant is larger. */
const LARGEST = 3;
/** The page speaks up when the iteration limit hides this share of the view. */
const NOTICEABLE = 0.05;

/** Whether the formula has folds, without which no place is skewed. @param {Store} store */
const hasFolds = (store) => {
  const { formula } = store.scene.keyframes[0].place;
  return Array.isArray(formula) ? /abs|neg/.test(formula.join()) : formula !== "mandelbrot";
};

/** Gives the view on screen this constant. @param {Viewer} viewer @param {Timeline} timeline @param {string[]} julia */
async function setConstant(viewer, timeline, julia) {
  if (viewer.showsVideo) timeline.visit({ ...(await viewer.placeNow()), julia });
  else viewer.tune(julia);
}

/** The view's own, as its place is. @param {Viewer} viewer @param {Timeline} timeline @returns {Subject} */
const constantSubject = (viewer, timeline) => ({
  values: () => ({ julia: viewer.place.julia }),
  aim: () => async (text) => {
    try {
      const typed = text ? (await upload("locate", { name: "The constant" }, new Blob([String(text)]))).place : null;
      const place = { ...viewer.place, julia: typed ? [typed.re, typed.im] : undefined };
      const { julia } = await ask({ for: "place", time: viewer.time, place });
      if (julia) setConstant(viewer, timeline, julia);
      return undefined;
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      return /place/.test(error.message) ? "Write a constant as 0.285, 0.01 or 0.285 + 0.01i." : error.message;
    }
  },
});

/**
 * @param {Store} store @param {Viewer} viewer @param {Timeline} timeline @param {import("./panels.js").Panels} panels
 */
export function setUpFractal(store, viewer, timeline, panels) {
  const kindNow = () => KINDS.find((kind) => store.get([kind])) ?? "flat";
  const fractal = tableAt(
    store,
    () => ["fractal"],
    (name) => {
      if (name !== "flip" && !store.scene.hasLook) return "A Buddhabrot has a formula and limits of its own.";
      if (name === "power" && Array.isArray(store.get(["fractal", "formula"]))) return "The steps give the power.";
      return name === "stretch" && !hasFolds(store) ? "Only formulas with folds are ever skewed." : undefined;
    },
  );
  /** Another formula has its set elsewhere. @type {Subject["aim"]} */
  const aim = (name) => async (typed, continues) => {
    if (name !== "formula" && name !== "power") return fractal.aim(name)(typed, continues);
    // Every line of steps ends in `add`, so any other text is meant as a name.
    const value = Array.isArray(typed) && typed.length === 1 && !/\badd\b/i.test(typed[0]) ? typed[0] : typed;
    const reason = await store.set(["fractal"], {
      ...fractal.values(),
      ...(Array.isArray(value) && { power: null }),
      [name]: value,
    });
    if (!reason) timeline.visit(store.scene.home);
    return reason;
  };
  /** @type {Subject} */
  const kind = {
    values: () => ({ kind: kindNow() }),
    aim: () => (chosen) => {
      const [old, keyframes] = [kindNow(), store.scene.keyframes];
      const own = { landscape: "landscape", buddhabrot: "slice" }[old];
      const changes = [
        ...KINDS.slice(1).map((kind) => ({ path: [kind], value: kind === chosen ? {} : null })),
        ...(own ? keyframes.map((_, index) => ({ path: ["keyframe", index, own], value: null })) : []),
        ...(old === "landscape" ? store.scene.cues : []).map(({ index }) => ({
          path: ["cue", index, "landscape"],
          value: null,
        })),
      ];
      return store.attempt({ kind: "set", changes });
    },
  };
  /** The view's own, which a keyframe takes when it is added or moved. @type {Subject} */
  const stretch = {
    values: () => ({ stretch: viewer.place.stretch?.[0], stretch_angle: viewer.place.stretch?.[1] }),
    aim: (name) => async (value) => {
      const pair = (viewer.place.stretch ?? [1, 0]).with(
        Number(name !== "stretch"),
        Number(value ?? name === "stretch"),
      );
      if (pair.some(Number.isNaN)) return "This takes a number.";
      timeline.visit({ ...viewer.place, stretch: pair });
      return undefined;
    },
    idle: (name) =>
      !store.scene.hasLook
        ? "A Buddhabrot has no stretch."
        : name !== "stretch" && !viewer.place.stretch
          ? "This needs a stretch."
          : undefined,
  };
  const labels = /** @type {Record<string, string>} */ ({ flip: "Mirror", stretch: "Unskew" });
  const keys = keysIn(store, "Fractal").map((key) => ({ ...key, label: labels[key.name] }));
  const stretchKeys = only(keysIn(store, "Keyframe"), "stretch stretch_angle").map((key, at) => ({
    ...key,
    fallback: ["1", "0"][at],
  }));
  const forms = [
    form("kind-keys", kind, [
      extraKey("kind", "What the frames show.", { label: "Shown as", types: [], words: KINDS, fallback: "flat" }),
    ]),
    form(
      "landscape-keys",
      tableAt(store, () => ["landscape"]),
      beginning(keysIn(store, "Landscape"), "ground tilt height sun"),
    ),
    form(
      "buddhabrot-keys",
      tableAt(store, () => ["buddhabrot"]),
      beginning(keysIn(store, "Buddhabrot"), "formula orbits limits exposure contrast"),
    ),
    form("fractal-keys", { ...fractal, aim }, beginning(except(keys, "julia stretch"), "formula power iterations")),
    form("julia-keys", constantSubject(viewer, timeline), [
      extraKey("julia", "Of this view. A keyframe takes it when it is added or moved here.", { label: "Constant" }),
    ]),
    form("stretch-keys", stretch, stretchKeys),
    form("stretch-keys", fractal, only(keys, "stretch")),
  ];
  errand(button("unskew"), async (signal) =>
    timeline.visit(await ask({ for: "unskewed", place: await viewer.placeNow() }, signal)),
  );
  const showInset = linkJulia(store, viewer, timeline);

  function show() {
    for (const kind of KINDS.slice(1)) element(`${kind}-keys`).hidden = kind !== kindNow();
    element("of-counts").hidden = !store.scene.hasLook;
    button("unskew").disabled = !hasFolds(store);
    showInset();
    forms.forEach((show) => show());
  }
  timeline.addEventListener("selection", show);
  panels.addEventListener("change", show);
  watchLimit(store, viewer, timeline);
}

/**
 * The small picture shows the Julia set of the view's centre; or in a Julia set, where its constant lies.
 * Returns what brings it up to date.
 * @param {Store} store @param {Viewer} viewer @param {Timeline} timeline
 */
function linkJulia(store, viewer, timeline) {
  const [canvas, marker, restart] = [typed("inset-picture", HTMLCanvasElement), element("constant"), newestOnly()];
  const constant = () => viewer.place.julia;
  const [centre, unit] = [-0.5, (INSET.height * INSET.zoom) / 4];
  const up = () => (store.get(["fractal", "flip"]) ? -1 : 1);
  let drawnFor = "";

  button("toggle-julia").onclick = async () => {
    const { re, im, julia } = await viewer.placeNow();
    if (!(await store.edit({ kind: "set", changes: constantChanges(store.scene, julia ? null : [re, im]) }))) return;
    timeline.visit({
      ...store.scene.home,
      ...(julia ? { re: julia[0], im: julia[1] } : {}),
      julia: julia ? null : [re, im],
    });
  };
  button("share-constant").onclick = async () => {
    const { julia } = await viewer.placeNow();
    if (julia) store.edit({ kind: "set", changes: constantChanges(store.scene, julia) });
  };
  draggable(element("inset"), (press) => {
    /** @param {MouseEvent} event */
    const move = ({ clientX, clientY }) => {
      const { left, top, width, height } = canvas.getBoundingClientRect();
      const [x, y] = [((clientX - left) / width - 0.5) * INSET.width, (0.5 - (clientY - top) / height) * INSET.height];
      const parts = [centre + x / unit, (up() * y) / unit];
      setConstant(
        viewer,
        timeline,
        parts.map((part) => String(Number(clamp(part, -LARGEST, LARGEST).toFixed(4)))),
      );
    };
    if (!constant()) return undefined;
    move(press);
    return move;
  });

  return () => {
    const [julia, { re, im }] = [constant(), viewer.place];
    element("crosshair").hidden = !isShown(canvas) || Boolean(julia);
    if (!isShown(canvas)) return;
    marker.hidden = element("julia-keys").hidden = !julia;
    const morph = "Drag the constant, and add a keyframe to morph to it";
    write("inset-name", julia ? morph : "The Julia set of the point in the middle");
    button("share-constant").hidden = store.scene.keyframes.every(({ place }) => `${place.julia}` === `${julia}`);
    write("toggle-julia", julia ? "Leave the Julia set" : "Use this Julia set");
    if (julia) {
      const [across, high] = julia.map(Number);
      const [x, y] = [((across - centre) * unit) / INSET.width, (-up() * high * unit) / INSET.height];
      Object.assign(marker.style, { left: `${50 + 100 * x}%`, top: `${50 + 100 * y}%` });
    }
    const fractal = { ...store.get(["fractal"]), stretch: null, iterations: null, julia: julia ? null : [re, im] };
    const wanted = JSON.stringify([fractal, store.get(["look"])]);
    if (wanted === drawnFor) return;
    drawnFor = wanted;
    const place = { re: julia ? String(centre) : "0", im: "0", zoom: String(INSET.zoom), rotation: 0 };
    const request = { width: INSET.width, height: INSET.height, time: viewer.time, place, fractal };
    // Far from the set there is no Julia set to show.
    drawThumbnail(canvas, request, restart()).catch((error) => error.name === "AbortError" || (canvas.width += 0));
  };
}

/**
 * Says so when a fixed iteration limit turns the view black.
 * @param {Store} store @param {Viewer} viewer @param {Timeline} timeline
 */
function watchLimit(store, viewer, timeline) {
  const [notice, restart] = [element("limit"), newestOnly()];
  const isOverridden = store.constants.overridden.includes("fractal.iterations");
  /** The limit that the user has chosen to keep. @type {unknown} */
  let kept;
  const limit = () => (isOverridden ? "overridden" : (store.get(["fractal", "iterations"]) ?? "auto"));
  viewer.addEventListener("departure", restart);
  viewer.addEventListener("rest", async () => {
    if (limit() === "auto" || limit() === kept || timeline.isPlaying) return void (notice.hidden = true);
    const share = await ask({ for: "limit", place: viewer.place, time: viewer.time }, restart()).catch(() => undefined);
    if (share === undefined) return;
    notice.hidden = share < NOTICEABLE;
    const origin = isOverridden ? "that --iterations has set" : `of ${limit()}`;
    write(
      "limit-text",
      `With the limit ${origin}, ${Math.round(100 * share)}% of this view looks like the set, and is not.`,
    );
  });
  button("keep-limit").onclick = () => ([kept, notice.hidden] = [limit(), true]);
  button("lift-limit").hidden = isOverridden;
  button("lift-limit").onclick = () => store.set(["fractal", "iterations"], "auto").then(told);
}
