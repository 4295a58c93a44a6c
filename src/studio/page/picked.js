// What the Delete key and the bin act on: the thing that was picked last, for as long as it is in sight.

/**
 * @typedef {object} Removable
 * @property {string} noun
 * @property {() => boolean} isInSight
 * @property {() => boolean} canGo
 * @property {() => unknown} remove
 */

/** @type {Removable | undefined} */
let last;

/** Sends `change` at each pick. */
export const picks = new EventTarget();

/** Without a thing, it is what is selected on the timeline. @param {Removable} [thing] */
export function pick(thing) {
  last = thing;
  picks.dispatchEvent(new Event("change"));
}

export const picked = () => (last?.isInSight() ? last : undefined);

/**
 * For a thing that cannot be removed, so that Delete takes no other until the playhead moves.
 * @param {string} noun @param {{ time: number }} timeline
 */
export function pickFixed(noun, timeline) {
  const { time } = timeline;
  pick({ noun, isInSight: () => timeline.time === time, canGo: () => false, remove() {} });
}
