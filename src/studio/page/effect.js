// Which keys of a look have no effect as it stands, and why.

/** @import { Table } from "./schema.js" */

const NEED_LAMPS = "ambient shine environment ridge lit_interior";
const OF_PALETTE = "palette space interpolation repeat";

/** @param {string} names @param {string} name */
const has = (names, name) => names.split(" ").includes(name);

/** @param {Table} look @param {string} name */
export function idleInLook(look, name) {
  if (has(NEED_LAMPS, name) && !look.lamp.length) return "This needs a lamp.";
  if (has("light reach", name) && !look.relief) return "This needs relief.";
  if (name === "shine" && !look.gloss) return "This needs gloss.";
  if (name === "environment" && !look.reflection) return "This needs reflection.";
  if (name === "bloom_size" && !look.bloom) return "This needs bloom.";
  return undefined;
}

/** @param {Table} layer @param {number} index From the bottom. @param {string} name */
export function idleInLayer(layer, index, name) {
  const reads = (/** @type {RegExp} */ sources) =>
    sources.test([layer.source, layer.mask, layer.rgb, layer.hsv].join());
  const isCount = !layer.rgb && !layer.hsv && !layer.picture && !layer.colour && (layer.source ?? "count") === "count";
  const colouring = layer.colouring ?? (isCount ? "smooth" : "");
  const hasOwnColours = layer.rgb || layer.hsv || layer.picture || has("grey monochrome", colouring);
  /** @type {[string, unknown, string][]} */
  const rules = [
    ["blend mixing opacity", index === 0, "The first layer is always opaque."],
    [OF_PALETTE, hasOwnColours, "This source has colours of its own."],
    ["density offset cycling space interpolation repeat", layer.colour, "The layer has one colour."],
    ["transfer", !has("smooth level-set grey edges", colouring), "Only the count goes through this curve."],
    ["arity", colouring !== "decomposition", "This is for the decomposition colouring."],
    ["waves", !reads(/waves/), "This is for the waves source."],
    ["frequency", !reads(/stripes/), "This is for the stripes source."],
    ["window", !reads(/stripes|triangle|curvature|trap/), "This is for averages and traps."],
    ["centre", !reads(/trap/), "This is for traps."],
    ["radius", !reads(/trap.circle/), "This is for the circle trap."],
    ["turn", !reads(/trap.(line|cross)/), "This is for line and cross traps."],
  ];
  return rules.find(([names, holds]) => holds && has(names, name))?.[2];
}
