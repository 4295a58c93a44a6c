// The panel for the selected keyframe or cue, and the camera.

import { button, clock, element, make, sentence, typed, write } from "./dom.js";
import { beginning, except, form, keysIn, tableAt } from "./form.js";
import { extraKey } from "./schema.js";
import { told } from "./store.js";

/** @import { Subject } from "./form.js" */
/** @import { Store } from "./store.js" */
/** @import { Timeline } from "./timeline.js" */

/** The keys of a keyframe that have controls elsewhere. */
const ELSEWHERE = "re im zoom stretch stretch_angle julia from entry time hold";

/**
 * Rotation and pace are edits of their own, which keep the other keyframes as they are.
 * @param {Store} store @param {Timeline} timeline @returns {Subject}
 */
function keyframeSubject(store, timeline) {
  return {
    values() {
      const { place, pace } = timeline.keyframe;
      return {
        ...store.get(["keyframe", timeline.selected]),
        rotation: place.rotation,
        speed: Number(pace.toPrecision(3)) || "",
      };
    },
    aim(name) {
      const { id } = timeline.keyframe;
      return async (value, continues) => {
        if (["rotation", "speed"].includes(name) && typeof (value ?? 0) !== "number") return "This takes a number.";
        return store.attempt(() => {
          const index = store.keyframes.require(id);
          const place = { ...store.scene.keyframes[index].place, rotation: Number(value) };
          if (name === "rotation") return { kind: "move", index, place };
          if (name === "speed") return { kind: "pace", index, speed: Number(value ?? 1) };
          return { kind: "set", changes: [{ path: ["keyframe", index, name], value }] };
        }, continues);
      };
    },
    idle: (name) => (name === "speed" && timeline.selected === 0 ? "No leg leads to the first keyframe." : undefined),
    identity: () => timeline.keyframe.id,
  };
}

/** @param {Store} store @param {Timeline} timeline @returns {Subject} */
function sliceSubject(store, timeline) {
  return {
    values: () => store.get(["keyframe", timeline.selected, "slice"]),
    aim(name) {
      const { id } = timeline.keyframe;
      return (value, continues) =>
        store.set(() => ["keyframe", store.keyframes.require(id), "slice", name], value, continues);
    },
    identity: () => timeline.keyframe.id,
  };
}

/** @param {Store} store @param {Timeline} timeline @returns {Subject} */
function cueSubject(store, timeline) {
  const values = () => store.get(["cue", timeline.cue ?? -1]) ?? {};
  return {
    values: () => ({ ...values(), caption: values().caption?.text ?? values().caption }),
    aim(name) {
      const id = timeline.cueId;
      return (value, continues) =>
        store.attempt(() => {
          const path = ["cue", store.cues.require(id)];
          const cue = store.get(path);
          /** What goes with it, or gives way to it. @type {Record<string, object>} */
          const along = {
            time: { zoom: null },
            zoom: { time: null },
            pace: value === null ? { spread: null } : {},
            caption: value !== null && cue.caption?.text ? { caption: { ...cue.caption, text: value } } : {},
          };
          return { kind: "set", changes: [{ path, value: { ...cue, [name]: value, ...along[name] } }] };
        }, continues);
    },
    idle(name) {
      const { look, landscape, spin, cruise, pace } = values();
      if (name === "fade" && !look && !landscape && spin === undefined && cruise === undefined) {
        return "This is for a change of look, spin or cruise.";
      }
      return name === "spread" && pace === undefined ? "This is for a change of pace." : undefined;
    },
    identity: () => timeline.cueId,
  };
}

/**
 * Each cue of the text, in order of time. Those that never happen come last, and have no time.
 * @param {Store} store @returns {{ index: number, time?: number, changes: string[], title: string }[]}
 */
export function allCues(store) {
  const { cues, typed } = store.scene;
  const happening = new Set(cues.map(({ index }) => index));
  const idle = [...(typed.cue ?? []).keys()].filter((index) => !happening.has(index));
  return [
    ...cues.map((cue) => ({ ...cue, title: `${sentence(cue.changes.join(", ") || "nothing")} at ${clock(cue.time)}` })),
    ...idle.map((index) => ({ index, changes: [], title: "Never reached" })),
  ];
}

/** @param {Store} store @param {Timeline} timeline @param {import("./panels.js").Panels} panels */
export function setUpDetails(store, timeline, panels) {
  const keyframeKeys = except(keysIn(store, "Keyframe"), ELSEWHERE).map((key) =>
    key.name === "speed"
      ? extraKey("speed", "Doublings of zoom a second on the way here.", { label: "Pace", types: ["number"] })
      : key,
  );
  const sliceKeys = keysIn(store, "Slice").map((key) => ({ ...key, label: `Slice ${key.name}` }));
  const cueKeys = beginning(keysIn(store, "Cue"), "caption time zoom pace spread spin cruise");
  const camera = tableAt(store, () => ["camera"]);
  const forms = [
    form("keyframe-keys", keyframeSubject(store, timeline), beginning(keyframeKeys, "rotation speed ease")),
    form("slice-keys", sliceSubject(store, timeline), sliceKeys),
    form("cue-keys", cueSubject(store, timeline), cueKeys),
    form("camera-keys", camera, beginning(keysIn(store, "Camera"), "spin pace punch")),
  ];

  button("add-cue").onclick = () => {
    timeline.addCue({});
    panels.show("details");
    element("cue-keys").querySelector("input")?.focus();
  };
  element("cues").addEventListener("click", () => panels.open === "look" || panels.show("details"));
  const choice = typed("cue-choice", HTMLSelectElement);
  choice.onchange = () => timeline.goToCue(Number(choice.value));
  button("cue-look").onclick = async () => {
    const id = timeline.cueId;
    const look = store.get(["cue", timeline.cue ?? -1, "look"]) ?? {};
    if (!told(await store.set(() => ["cue", store.cues.require(id), "look"], look))) return;
    timeline.goToCue(store.cues.require(id));
    panels.show("look");
  };

  function showCue() {
    const [cues, { cue }] = [allCues(store), timeline];
    const options = cues.map(({ index, title }) => new Option(`Cue ${index + 1}: ${title}`, String(index)));
    if (choice.textContent !== options.map(({ text }) => text).join("")) choice.replaceChildren(...options);
    Object.assign(choice, { value: String(cue), hidden: cues.length < 2 });
    const own = store.film.warnings.filter((it) => it.cue === cue && (it.dive ?? 0) === store.scene.index);
    const causes = own.map(({ words }) => make("li", {}, sentence(words.replace(/^.*?cue \d+: /, ""))));
    // One that has only just been added needs no scolding.
    element("cue-warnings").replaceChildren(
      ...(Object.keys(store.get(["cue", cue ?? -1]) ?? {}).length > 1 ? causes : []),
    );
    const time = cues.find(({ index }) => index === cue)?.time;
    write(
      "details-name",
      timeline.isAddingCue ? "Cue" : `Cue${time === undefined ? ", never reached" : ` at ${clock(time)}`}`,
    );
  }

  function show() {
    if (panels.open !== "details") return;
    const isCue = timeline.cue !== undefined || timeline.isAddingCue;
    if (isCue) showCue();
    else write("details-name", `Keyframe ${timeline.selected + 1}`);
    element("cue-details").hidden = !isCue;
    element("keyframe-keys").hidden = isCue;
    element("slice-keys").hidden = isCue || store.scene.hasLook;
    button("cue-look").hidden = !store.scene.hasLook;
    forms.forEach((show) => show());
  }
  timeline.addEventListener("selection", show);
  panels.addEventListener("change", show);
}
