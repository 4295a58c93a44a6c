// The controls above the timeline, which change keyframes; and the bin.

import { button, clock, element, typed, write } from "./dom.js";
import { textField } from "./field.js";
import { pick, picked, picks } from "./picked.js";
import { told } from "./store.js";
import { linesOf } from "./views.js";

/**
 * @param {import("./store.js").Store} store @param {import("./viewer.js").Viewer} viewer
 * @param {import("./timeline.js").Timeline} timeline @param {import("./panels.js").Panels} panels
 */
export function setUpInspector(store, viewer, timeline, panels) {
  button("add").onclick = () => {
    // A playhead at a keyframe gives way to one that an earlier press is still adding.
    const [place, time] = [viewer.placeNow(), timeline.time > timeline.keyframe.time ? timeline.time : undefined];
    timeline.rearrange(async () => {
      const after = timeline.selected;
      return [{ kind: "add", after, place: await place, time }, after + 1];
    });
  };
  button("move-here").onclick = () => {
    const place = viewer.placeNow();
    timeline.rearrange(async () => [{ kind: "move", index: timeline.selected, place: await place }, timeline.selected]);
  };
  for (const [id, step] of /** @type {const} */ ([
    ["earlier", -1],
    ["later", 1],
  ])) {
    const index = () => timeline.selected + Math.min(0, step);
    button(id).onclick = () => timeline.rearrange(() => [{ kind: "swap", index: index() }, timeline.selected + step]);
  }

  /** @type {Record<"keyframe" | "cue", import("./picked.js").Removable>} */
  const onTimeline = {
    keyframe: {
      noun: "keyframe",
      isInSight: () => true,
      canGo: () => store.scene.keyframes.length > 1,
      remove() {
        const { id } = timeline.keyframe;
        timeline.rearrange(() => {
          const index = store.keyframes.require(id);
          return [{ kind: "delete", index }, Math.max(0, index - 1)];
        });
      },
    },
    // It stays the selection when it is gone, so that a second press takes no keyframe.
    cue: {
      noun: "cue",
      isInSight: () => true,
      canGo: () => timeline.cue !== undefined,
      remove() {
        const id = timeline.cueId;
        store.set(() => ["cue", store.cues.require(id)], null).then(told);
      },
    },
  };
  const target = () => picked() ?? onTimeline[timeline.cueId === undefined ? "keyframe" : "cue"];
  button("delete").onclick = () => target().canGo() && target().remove();
  button("delete-cue").onclick = onTimeline.cue.remove;

  function showBin() {
    const { noun, canGo } = target();
    const words = { ariaLabel: `Delete ${noun}`, title: `Delete the selected ${noun} (Delete)` };
    Object.assign(button("delete"), { ...words, disabled: !canGo() });
  }
  picks.addEventListener("change", showBin);
  // The panels have shown the new state only after their own listeners.
  for (const [source, type] of /** @type {const} */ ([
    [panels, "change"],
    [timeline, "selection"],
  ])) {
    source.addEventListener(type, () => queueMicrotask(showBin));
  }

  const [arrives, holds] = /** @type {const} */ ([
    ["arrives", "retime"],
    ["holds", "hold"],
  ]).map(([id, kind]) => {
    const aim = () => {
      // A draft would move on to another keyframe.
      if (timeline.isPlaying) timeline.scrub(timeline.time);
      pick();
      const { id } = timeline.keyframe;
      return (/** @type {string} */ time) => store.attempt(() => ({ kind, index: store.keyframes.require(id), time }));
    };
    return textField(typed(id, HTMLInputElement), aim, (reason) => told(reason) && false);
  });

  function show() {
    const [{ keyframes, duration }, { time, hold, place }, { selected }] = [store.scene, timeline.keyframe, timeline];
    const inBars = (/** @type {string} */ key) => /.*(bar|beat).*/i.exec(store.get(["keyframe", selected, key]))?.[0];
    write("clock", clock(timeline.time));
    write("duration", ` / ${clock(duration)}`);
    write("keyframe-name", `Keyframe ${selected + 1}`);
    arrives(inBars("time") ?? clock(time));
    holds(inBars("hold") ?? `${Number(hold.toFixed(3))} s`);
    typed("arrives", HTMLInputElement).disabled = button("earlier").disabled = selected === 0;
    button("later").disabled = selected + 1 === keyframes.length;
    button("move-here").disabled = linesOf(place) === linesOf(viewer.place);
    button("add-cue").disabled = duration === 0;
    element("hint").hidden ||= keyframes.length > 1 || duration > 0;
  }
  timeline.addEventListener("selection", show);
  viewer.addEventListener("gesture", () => (button("move-here").disabled = false));
  // Whoever has begun needs it no longer.
  const dropHint = () => void (element("hint").hidden = true);
  viewer.addEventListener("gesture", dropHint);
  panels.addEventListener("change", dropHint);
  show();
  showBin();
}
