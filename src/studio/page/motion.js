// What a gesture does to the picture on screen. The server turns it into a place.

/**
 * Scales and turns clockwise about the centre, then shifts right and down, in heights of the video's frame.
 * @typedef {{ scale: number, degrees: number, x: number, y: number }} Motion
 */
/** @typedef {{ x: number, y: number }} Point */

/** @type {Motion} */
export const REST = { scale: 1, degrees: 0, x: 0, y: 0 };

/** @param {Motion} motion @param {Point} point @returns {Point} */
function carry({ scale, degrees, x, y }, point) {
  const radians = (degrees * Math.PI) / 180;
  const [cos, sin] = [scale * Math.cos(radians), scale * Math.sin(radians)];
  return { x: x + cos * point.x - sin * point.y, y: y + sin * point.x + cos * point.y };
}

/** @param {Motion} first @param {Motion} second @returns {Motion} */
export function chain(first, second) {
  return { scale: first.scale * second.scale, degrees: first.degrees + second.degrees, ...carry(second, first) };
}

/**
 * Scales and turns about `from`, and takes that point to `to`.
 * @param {Point} from @param {Point} to @param {number} scale @param {number} degrees @returns {Motion}
 */
export function about(from, to, scale = 1, degrees = 0) {
  const carried = carry({ ...REST, scale, degrees }, from);
  return { scale, degrees, x: to.x - carried.x, y: to.y - carried.y };
}
