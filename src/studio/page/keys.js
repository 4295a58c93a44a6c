// The keyboard, and what keeps the mouse from getting in its way.

import { button } from "./dom.js";
import { REST } from "./motion.js";

/** An arrow key moves the view by this share of the frame's height. */
const STEP = 0.1;
/** Holding these down does it once. */
const ONCE = ["k", "c", "delete", " ", "m", "l", "b", "t"];

/** Whether the focused control has its own use for a key. @param {EventTarget | null} target @param {string} key */
function isClaimed(target, key) {
  if (!(target instanceof Element) || ["ctrl+s", "escape"].includes(key)) return false;
  if (target.matches("input[type=range]")) return /^(arrow|home)/.test(key);
  if (target.matches("button, summary, input[type=checkbox], input[type=color]")) return key === " ";
  return target.matches("textarea, input") || (target.matches("select, video") && !key.startsWith("ctrl+"));
}

/**
 * @param {import("./viewer.js").Viewer} viewer @param {import("./timeline.js").Timeline} timeline
 * @param {import("./panels.js").Panels} panels @param {() => unknown} save
 */
export function listenForKeys(viewer, timeline, panels, save) {
  /** A button's id, or what to do. @type {Record<string, string | (() => unknown)>} */
  const actions = {
    "ctrl+z": "undo",
    "ctrl+shift+z": "redo",
    "ctrl+y": "redo",
    "ctrl+s": save,
    "alt+arrowleft": "back",
    "alt+arrowright": "forward",
    arrowleft: () => viewer.move({ ...REST, x: STEP }),
    arrowright: () => viewer.move({ ...REST, x: -STEP }),
    arrowup: () => viewer.move({ ...REST, y: STEP }),
    arrowdown: () => viewer.move({ ...REST, y: -STEP }),
    "+": "zoom-in",
    "=": "zoom-in",
    "-": "zoom-out",
    q: "turn-left",
    e: "turn-right",
    home: "home",
    m: "minibrot",
    b: "add-bookmark",
    k: "add",
    c: "add-cue",
    l: "loop",
    t: () => panels.open === "music" && button("tap").click(),
    delete: "delete",
    " ": "play",
    ",": () => timeline.goToKeyframe(timeline.selected - 1),
    ".": () => timeline.goToKeyframe(timeline.selected + 1),
    "?": () => panels.toggle("help"),
    escape: () => panels.show(),
  };
  let usesPointer = false;
  document.onkeydown = (event) => {
    const control = event.ctrlKey || event.metaKey ? `ctrl+${event.shiftKey ? "shift+" : ""}` : "";
    const key = `${control}${event.altKey ? "alt+" : ""}${event.key.toLowerCase()}`;
    const action = actions[key];
    usesPointer = false;
    if (!action || event.defaultPrevented || isClaimed(event.target, key)) return;
    event.preventDefault();
    if (event.repeat && ONCE.includes(key)) return;
    if (typeof action === "string") button(action).click();
    else action();
  };

  // A control that was used with the mouse gives the keys back to the picture.
  const release = (/** @type {string} */ controls) => {
    const focused = document.activeElement;
    if (usesPointer && focused instanceof HTMLElement && focused.matches(controls)) focused.blur();
  };
  document.addEventListener("pointerdown", () => (usesPointer = true), true);
  document.onclick = () => release("button, summary, [type=range], [type=checkbox]");
  document.onchange = () => release("select, [type=range], [type=color]");

  // A double-click is one press, except on the buttons that take steps.
  const dropRepeat = (/** @type {MouseEvent} */ event) => {
    const pressed = event.target instanceof Element && event.target.closest("button");
    if (event.detail < 2 || !pressed || "steps" in pressed.dataset) return;
    event.stopPropagation();
    release("button");
  };
  document.addEventListener("click", dropRepeat, true);
}
