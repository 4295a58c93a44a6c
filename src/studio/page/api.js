// The server's routes, and the types of what they take and give.

/**
 * A view. Its numbers are text, and only the server calculates with them.
 * @typedef {{ re: string, im: string, zoom: string, rotation: number }} Place
 */
/** @typedef {Record<string, string | number | null>} Look By the keys of `[look]`. */
/** @typedef {{ place: Place, zoom: string, time: number, hold: number, look: Look }} Keyframe */
/**
 * @typedef {object} Scene
 * @property {number} width
 * @property {number} height
 * @property {number} fps
 * @property {string} quality
 * @property {number} frames
 * @property {number} duration
 * @property {string[]} warnings
 * @property {boolean} hasLook Not so for a Buddhabrot.
 * @property {number[]} depth At even times, in doublings.
 * @property {number[]} pace At the same times, in doublings a second.
 * @property {Keyframe[]} keyframes
 * @property {{ text: string, start: number, end: number }[]} captions
 */
/**
 * @typedef {object} FileStatus
 * @property {string} name
 * @property {boolean} unsaved
 * @property {boolean} conflict
 * @property {string | null} problem
 * @property {string | null} copy Where the loser of the last conflict went.
 * @property {boolean} canUndo
 * @property {boolean} canRedo
 */
/**
 * @typedef {object} RenderStatus
 * @property {"idle" | "surveying" | "drawing" | "joining" | "done" | "stopped" | "failed"} stage
 * @property {number} frames
 * @property {number} reused
 * @property {number} done
 * @property {number | null} secondsLeft
 * @property {string[]} notes
 * @property {string} output
 * @property {number | null} written When the output was written, if it exists.
 * @property {boolean} hasParts
 */
/** @typedef {{ palettes: { name: string, stops: string[] }[], home: Place }} Constants */
/**
 * @typedef {object} State
 * @property {number} revision
 * @property {FileStatus} file
 * @property {RenderStatus} render
 * @property {Scene | null} scene Left out if the page has this revision.
 * @property {Constants | null} constants Only in the first answer.
 */
/**
 * @typedef {{ kind: "add", after: number, place: Place }
 *   | { kind: "move", index: number, place: Place }
 *   | { kind: "retime" | "hold", index: number, time: string }
 *   | { kind: "swap" | "delete", index: number }
 *   | { kind: "look", at: number, key: string, value: string | number }
 *   | { kind: "video", key: string, value: string | number }} Edit
 */
/**
 * @typedef {{ do: "edit", revision: number, continues: boolean, edit: Edit }
 *   | { do: "undo" | "redo" | "save" | "stop" }
 *   | { do: "resolve", keep: "page" | "file" }
 *   | { do: "render", replace: boolean }} Command
 */
/**
 * @typedef {object} Order
 * @property {"view" | "draft" | "thumbnail"} purpose
 * @property {number} width
 * @property {number} height
 * @property {number} time
 * @property {Place} [place] Without it, the video's own frame.
 * @property {import("./motion.js").Motion} [gesture]
 * @property {number} [widening] The picture's height over that of the video's frame.
 * @property {boolean} [details] Be ready for lines and relief.
 */
/** @typedef {{ place: Place, zoom: string, limited: boolean }} Arrival */

/** The server was reached, and said no. */
export class Refusal extends Error {}

/** Routes lie beside the modules, under the token. @param {string} route */
export const address = (route) => new URL(route, import.meta.url).href;

/** @param {string} route @param {object} [body] @param {AbortSignal} [signal] */
async function call(route, body, signal) {
  const post = body && { method: "POST", body: body instanceof Blob ? body : JSON.stringify(body) };
  const response = await fetch(address(route), { ...post, signal });
  if (!response.ok) throw new Refusal(await response.text());
  return response;
}

/** @param {number} [known] @param {Command} [command] @returns {Promise<State>} */
export const exchange = async (known, command) => (await call(`state?known=${known ?? ""}`, command)).json();

/** @param {File} file @param {string} [entry] @returns {Promise<{ place: Place, warnings: string[] }>} */
export const locate = async (file, entry) =>
  (await call("locate", new Blob([JSON.stringify({ name: file.name, entry }), "\n", file]))).json();

/** @param {Place} place @param {AbortSignal} signal @returns {Promise<{ place: Place, period: number }>} */
export const findMinibrot = async (place, signal) => (await call("ask", { for: "minibrot", place }, signal)).json();

/** @param {AbortSignal} signal @returns {Promise<{ estimate: string | null, warnings: string[] }>} */
export const estimate = async (signal) => (await call("ask", { for: "estimate" }, signal)).json();

/**
 * Yields where the picture is, and then ever sharper pictures. Aborting stops the server's work too.
 * @param {Order} order @param {AbortSignal} signal
 * @returns {AsyncGenerator<Arrival | ImageData>}
 */
export async function* draw(order, signal) {
  const take = taker(await call("draw", order, signal));
  for (let length; (length = await take(4)); ) {
    const text = await take(new DataView(length.buffer).getUint32(0, true));
    const message = JSON.parse(new TextDecoder().decode(text));
    if (message.error) throw new Refusal(message.error);
    const pixels = message.width && (await take(4 * message.width * message.height));
    yield pixels ? new ImageData(pixels, message.width) : message;
  }
}

/** Reads a body in pieces of given lengths; gives nothing at its end. @param {Response} response */
function taker(response) {
  const reader = response.body?.getReader();
  let rest = new Uint8Array();
  return async (/** @type {number} */ length) => {
    const bytes = new Uint8ClampedArray(length);
    for (let filled = 0; filled < length; ) {
      const chunk = rest.length ? rest : (await reader?.read())?.value;
      if (!chunk) return undefined;
      const part = chunk.subarray(0, length - filled);
      bytes.set(part, filled);
      filled += part.length;
      rest = chunk.subarray(part.length);
    }
    return bytes;
  };
}
