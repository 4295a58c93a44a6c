// A view is a place and the fractal that it is one of. Its Julia constant is its own; its formula is the scene's.

/** @import { KeyChange, PlaceText, SceneOutline } from "./types.js" */

/** As the keys of a keyframe. @param {PlaceText} place */
export const linesOf = ({ re, im, zoom, rotation, stretch, julia }) =>
  `re = "${re}"\nim = "${im}"\nzoom = "${zoom}"\nrotation = ${rotation}` +
  (stretch ? `\nstretch = ${stretch[0]}\nstretch_angle = ${stretch[1]}` : "") +
  (julia ? `\njulia = ["${julia[0]}", "${julia[1]}"]` : "");

/** @param {PlaceText} place */
const formulaOf = ({ formula, power }) => `${formula} ${power ?? 2}`;

/** @param {PlaceText} one @param {PlaceText} other */
export const isSameView = (one, other) => linesOf(one) === linesOf(other) && formulaOf(one) === formulaOf(other);

/**
 * What gives a whole dive one Julia constant, or none.
 * @param {SceneOutline} scene @param {string[] | null} constant @returns {KeyChange[]}
 */
export const constantChanges = (scene, constant) => [
  { path: ["fractal", "julia"], value: constant },
  ...scene.keyframes.map((_, index) => ({ path: ["keyframe", index, "julia"], value: null })),
];

/**
 * What a dive needs in order to show a view. One that names no formula is a view of any.
 * @param {SceneOutline} scene @param {PlaceText} place @returns {KeyChange[]}
 */
export function fractalChanges(scene, place) {
  const own = scene.keyframes[0].place;
  const formula = [
    { path: ["fractal", "formula"], value: place.formula === "mandelbrot" ? null : place.formula },
    { path: ["fractal", "power"], value: place.power ?? null },
  ];
  const changesKind = place.julia ? !own.julia : place.formula && own.julia;
  return [
    ...(place.formula && formulaOf(place) !== formulaOf(own) ? formula : []),
    ...(changesKind ? constantChanges(scene, place.julia ?? null) : []),
  ];
}
