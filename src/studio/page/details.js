// The panel for the selected keyframe or cue, the camera and the music.

import { button, clock, element, write } from "./dom.js";
import { beginning, except, form, keysIn, only, tableAt } from "./form.js";
import { extraKey } from "./schema.js";
import { told } from "./store.js";

/** @import { Subject } from "./form.js" */
/** @import { Store } from "./store.js" */
/** @import { Timeline } from "./timeline.js" */

/** The keys of a keyframe that have controls elsewhere. */
const ELSEWHERE = "re im zoom stretch stretch_angle from entry time hold";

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
      const pinned = timeline.pin();
      return async (value, continues) => {
        if (["rotation", "speed"].includes(name) && typeof (value ?? 0) !== "number") return "This takes a number.";
        return store.attempt(() => {
          const index = pinned();
          const place = { ...store.scene.keyframes[index].place, rotation: Number(value) };
          if (name === "rotation") return { kind: "move", index, place };
          if (name === "speed") return { kind: "pace", index, speed: Number(value ?? 1) };
          return { kind: "set", changes: [{ path: ["keyframe", index, name], value }] };
        }, continues);
      };
    },
    idle(name) {
      if (name === "speed" && timeline.selected === 0) return "No leg leads to the first keyframe.";
      return name === "julia" && !store.get(["fractal", "julia"]) ? "This is for a Julia set." : undefined;
    },
  };
}

/** @param {Store} store @param {Timeline} timeline @returns {Subject} */
function cueSubject(store, timeline) {
  const values = () => store.get(["cue", timeline.cue ?? -1]) ?? {};
  return {
    values: () => ({ ...values(), caption: values().caption?.text ?? values().caption }),
    aim(name) {
      const path = ["cue", timeline.cue ?? -1];
      return (value, continues) => {
        const cue = store.get(path);
        /** What goes with it, or gives way to it. @type {Record<string, object>} */
        const along = {
          time: { zoom: null },
          zoom: { time: null },
          pace: value === null ? { spread: null } : {},
          caption: value !== null && cue.caption?.text ? { caption: { ...cue.caption, text: value } } : {},
        };
        return store.set(path, { ...cue, [name]: value, ...along[name] }, continues);
      };
    },
    idle(name) {
      const { look, spin, cruise, pace } = values();
      if (name === "fade" && !look && spin === undefined && cruise === undefined) {
        return "This is for a change of look, spin or cruise.";
      }
      return name === "spread" && pace === undefined ? "This is for a change of pace." : undefined;
    },
  };
}

/** @param {Store} store @param {Timeline} timeline @param {import("./panels.js").Panels} panels */
export function setUpDetails(store, timeline, panels) {
  const keyframeKeys = except(keysIn(store, "Keyframe"), ELSEWHERE).map((key) =>
    key.name === "speed"
      ? extraKey("speed", "Doublings of zoom a second on the way here.", { label: "Pace", types: ["number"] })
      : key,
  );
  const audioKeys = except(keysIn(store, "Audio"), "file");
  const hasAudio = () => store.get(["audio"]);
  const ofKeyframe = (/** @type {string} */ table) => tableAt(store, () => ["keyframe", timeline.selected, table]);
  const forms = [
    form("keyframe-keys", keyframeSubject(store, timeline), beginning(keyframeKeys, "rotation speed ease")),
    form(
      "slice-keys",
      ofKeyframe("slice"),
      keysIn(store, "Slice").map((key) => ({ ...key, label: `Slice ${key.name}` })),
    ),
    form(
      "cue-keys",
      cueSubject(store, timeline),
      beginning(keysIn(store, "Cue"), "time zoom caption pace spread spin cruise"),
    ),
    form(
      "camera-keys",
      tableAt(store, () => ["camera"]),
      beginning(keysIn(store, "Camera"), "spin pace punch"),
    ),
    form(
      "audio-keys",
      tableAt(
        store,
        () => ["audio"],
        (name) => (name === "bpm" || hasAudio() ? undefined : "This needs a song or a tempo."),
      ),
      only(audioKeys, "bpm fit"),
      except(audioKeys, "bpm fit"),
    ),
  ];

  button("add-cue").onclick = () => timeline.addCue({}).then(() => panels.show("details"));
  element("cues").addEventListener("click", () => panels.open === "look" || panels.show("details"));
  button("delete-cue").onclick = async () => {
    const index = timeline.cue;
    timeline.scrub(timeline.time);
    if (index !== undefined) told(await store.set(["cue", index], null));
  };
  button("cue-look").onclick = async () => {
    const index = timeline.cue ?? -1;
    if (!told(await store.set(["cue", index, "look"], store.get(["cue", index, "look"]) ?? {}))) return;
    timeline.goToCue(index);
    panels.show("look");
  };

  function show() {
    if (panels.open !== "details") return;
    const [isCue, cue] = [timeline.cue !== undefined, store.scene.cues.find(({ index }) => index === timeline.cue)];
    write(
      "details-name",
      isCue ? `Cue${cue ? ` at ${clock(cue.time)}` : ", never reached"}` : `Keyframe ${timeline.selected + 1}`,
    );
    element("cue-details").hidden = !isCue;
    element("keyframe-keys").hidden = isCue;
    element("slice-keys").hidden = isCue || store.scene.hasLook;
    button("cue-look").hidden = !store.scene.hasLook;
    write("song-name", store.get(["audio", "file"]) ?? "No song; drop one on the page");
    forms.forEach((show) => show());
  }
  timeline.addEventListener("selection", show);
  panels.addEventListener("change", show);
}
