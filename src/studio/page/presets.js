// The usual things to deliver, each as keys of `[video]` and the ending of its file.

/**
 * @typedef {object} Preset
 * @property {string} name
 * @property {string} [ending]
 * @property {boolean} [alpha]
 * @property {number} [side] Of the frame, the shorter. Its shape stays.
 * @property {Record<string, unknown>} video
 */
/** @typedef {{ width: number, height: number }} Size */

/** @param {Size} size */
export const shapeOf = ({ width, height }) => (width > height ? "wide" : width < height ? "upright" : "square");

/** The usual frame of that shape with this shorter side. @param {Size} size @param {number} side */
export function resized(size, side) {
  const long = 2 * Math.round((side * 8) / 9);
  return { wide: `${long}x${side}`, upright: `${side}x${long}`, square: `${side}x${side}` }[shapeOf(size)];
}

/** The keys that make a video one thing or another. A preset removes those that it does not set. */
export const FORMAT_KEYS = ["codec", "bits", "hdr", "projection"];

/** @type {Preset[]} */
export const PRESETS = [
  { name: "Full HD, plays anywhere", video: { size: "1920x1080", fps: 60, quality: "standard" } },
  { name: "Quick trial, very small", side: 180, video: { fps: 15, quality: "draft" } },
  { name: "Quick draft", side: 360, video: { fps: 30, quality: "draft" } },
  { name: "4K, best quality", video: { size: "3840x2160", fps: 60, quality: "best" } },
  { name: "Upright, for phones", video: { size: "1080x1920", fps: 30, quality: "standard" } },
  { name: "AV1, the smallest file", ending: "webm", video: { codec: "av1" } },
  { name: "HDR10", video: { hdr: "pq" } },
  { name: "HLG", video: { hdr: "hlg" } },
  { name: "ProRes, for editors", video: { codec: "prores" } },
  { name: "ProRes 4444, with alpha", alpha: true, video: { codec: "prores" } },
  { name: "GIF", ending: "gif", side: 360, video: { fps: 25 } },
  { name: "Animated WebP", ending: "webp", side: 360, video: { fps: 30 } },
  { name: "PNG frames", ending: "png", video: {} },
  { name: "EXR frames, in linear light", ending: "exr", video: {} },
  { name: "360°", video: { size: "4096x2048", projection: "equirectangular" } },
  { name: "Dome", video: { size: "2048x2048", projection: "dome" } },
];
