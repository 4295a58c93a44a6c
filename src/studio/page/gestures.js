// Mouse, wheel and fingers on the picture, as motions.

import { about } from "./motion.js";

/** @typedef {import("./motion.js").Point} Point */

/** Pixels of scrolling that double the zoom. A touchpad sends its pinch as small steps with Ctrl held. */
const SCROLL = { wheel: 200, pinch: 70 };
/** Two fingers turn the picture only after this many degrees, since no pinch is straight. */
const LEAST_TWIST = 12;
const CENTRE = { x: 0, y: 0 };

/** The turn from the line `pivot`–`from` to the line `pivot`–`to`. @param {Point[]} points */
function degreesBetween(...[pivot, from, to]) {
  const angle = (/** @type {Point} */ point) => (Math.atan2(point.y - pivot.y, point.x - pivot.x) * 180) / Math.PI;
  return ((angle(to) - angle(from) + 540) % 360) - 180;
}

/** @param {Point} a @param {Point} b */
const distance = (a, b) => Math.max(Math.hypot(a.x - b.x, a.y - b.y), 1e-3);

/** @param {HTMLElement} surface @param {import("./viewer.js").Viewer} viewer */
export function listenForGestures(surface, viewer) {
  /** @type {Map<number, Point>} */
  const pointers = new Map();
  let twist = 0;

  /** @param {MouseEvent} event */
  function pointOf(event) {
    const { left, top, width, height } = surface.getBoundingClientRect();
    const unit = viewer.frame.height;
    return { x: (event.clientX - left - width / 2) / unit, y: (event.clientY - top - height / 2) / unit };
  }

  surface.onpointerdown = (event) => {
    if (document.activeElement instanceof HTMLElement) document.activeElement.blur();
    surface.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, pointOf(event));
    twist = 0;
  };
  surface.onpointerup = surface.onpointercancel = (event) => pointers.delete(event.pointerId);

  surface.onpointermove = (event) => {
    const [from, to] = [pointers.get(event.pointerId), pointOf(event)];
    if (!from || (from.x === to.x && from.y === to.y)) return;
    pointers.set(event.pointerId, to);
    const other = [...pointers].find(([id]) => id !== event.pointerId)?.[1];
    if (other) {
      const degrees = degreesBetween(other, from, to);
      if (Math.abs(twist) < LEAST_TWIST) twist += degrees;
      const scale = distance(other, to) / distance(other, from);
      viewer.move(about(other, other, scale, Math.abs(twist) < LEAST_TWIST ? 0 : degrees));
    } else if (event.shiftKey || event.buttons === 2) {
      viewer.move(about(CENTRE, CENTRE, 1, degreesBetween(CENTRE, from, to)));
    } else {
      viewer.move(about(from, to));
    }
  };

  /** @param {WheelEvent} event */
  function onWheel(event) {
    event.preventDefault();
    const pixels = event.deltaY * [1, 40, 400][event.deltaMode];
    const doublings = Math.max(-2, Math.min(2, -pixels / (event.ctrlKey ? SCROLL.pinch : SCROLL.wheel)));
    if (doublings) viewer.move(about(pointOf(event), pointOf(event), 2 ** doublings));
  }
  surface.addEventListener("wheel", onWheel, { passive: false });

  surface.ondblclick = (event) => viewer.move(about(pointOf(event), CENTRE, event.shiftKey ? 1 / 4 : 4));
  surface.oncontextmenu = (event) => event.preventDefault();
}
