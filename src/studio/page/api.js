// The server's routes.

import { paint } from "./dom.js";

/** @import * as Api from "./types.js" */

/** The server was reached, and said no. */
export class Refusal extends Error {}

/** Routes lie beside the modules, under the token. @param {string} route */
export const address = (route) => new URL(route, import.meta.url).href;

/** The index of the dive that this page has open. Every request says it. */
export const focus = { dive: 0 };

/** @param {string} route @param {object} [body] @param {AbortSignal} [signal] */
async function call(route, body, signal) {
  const post = body && { method: "POST", body: body instanceof Blob ? body : JSON.stringify(body) };
  const url = new URL(address(route));
  if (focus.dive) url.searchParams.set("dive", String(focus.dive));
  const response = await fetch(url.href, { ...post, signal });
  if (!response.ok) throw new Refusal(await response.text());
  return response;
}

/** @param {number} [known] @param {Api.StudioCommand} [command] @returns {Promise<Api.StudioState>} */
export const exchange = async (known, command) => (await call(`state?known=${known ?? ""}`, command)).json();

/**
 * @typedef {{
 *   locate: Api.LocateAnswer, look: Api.LookAnswer, theme: string[], scene: string, song: string, lyrics: string,
 * }} Uploads
 */

/**
 * @template {keyof Uploads} Route
 * @param {Route} route @param {Api.UploadHeader} header @param {Blob} file @returns {Promise<Uploads[Route]>}
 */
export const upload = async (route, header, file) =>
  (await call(route, new Blob([JSON.stringify(header), "\n", file]))).json();

/**
 * @typedef {{
 *   place: Api.PlaceText, minibrot: Api.MinibrotAnswer, way: Api.WayAnswer, endless: string, unskewed: Api.PlaceText,
 *   limit: number, album: Api.SongAnswer[], treatment: Api.TreatmentAnswer, composition: string, revision: string,
 *   music: Api.MusicAnswer, taps: Api.MeterKeys, plot: Api.PlotAnswer, bookmarks: Api.Bookmark[], colours: object,
 *   estimate: Api.EstimateAnswer, upload: Api.UploadAnswer,
 * }} Answers
 */

/**
 * @template {Api.Question} Asked
 * @param {Asked} question @param {AbortSignal} [signal] @returns {Promise<Answers[Asked["for"]]>}
 */
export const ask = async (question, signal) => (await call("ask", question, signal)).json();

/** Gives the file's name. @param {Api.StillRequest} request @param {AbortSignal} signal @returns {Promise<string>} */
export const saveStill = async (request, signal) => (await call("still", request, signal)).json();

/** Gives a signal for new work at each call, and gives the work before up. */
export function newestOnly() {
  let control = new AbortController();
  return () => {
    control.abort();
    return (control = new AbortController()).signal;
  };
}

/** @typedef {{ pixels: ImageData, frame: Api.DraftFrame | null }} Picture */

/**
 * Yields where the picture is, and then ever sharper pictures. Aborting stops the server's work too.
 * @param {Api.PictureRequest} request @param {AbortSignal} signal
 */
export const draw = (request, signal) => messages("draw", request, signal);

/** Yields a video's frames ahead of their time. @param {Api.DraftRequest} request @param {AbortSignal} signal */
export const draft = (request, signal) => messages("draft", request, signal);

/**
 * @param {string} route @param {object} request @param {AbortSignal} signal
 * @returns {AsyncGenerator<Extract<Api.DrawMessage, { place: unknown }> | Picture>}
 */
async function* messages(route, request, signal) {
  const take = byteReader(await call(route, request, signal));
  for (let length; (length = await take(4));) {
    const text = await take(new DataView(length.buffer).getUint32(0, true));
    /** @type {Api.DrawMessage} */
    const message = JSON.parse(new TextDecoder().decode(text));
    if ("error" in message) throw new Refusal(message.error);
    if ("place" in message) {
      yield message;
    } else {
      const pixels = await take(4 * message.width * message.height);
      if (pixels) yield { pixels: new ImageData(pixels, message.width), frame: message.frame };
    }
  }
}

/**
 * @param {HTMLCanvasElement} canvas @param {Omit<Api.PictureRequest, "purpose">} request @param {AbortSignal} signal
 */
export async function drawThumbnail(canvas, request, signal) {
  for await (const message of draw({ ...request, purpose: "thumbnail" }, signal)) {
    if ("pixels" in message) paint(canvas, message.pixels);
  }
}

/** Reads a body in pieces of given lengths; gives nothing at its end. @param {Response} response */
function byteReader(response) {
  const reader = response.body?.getReader();
  let rest = new Uint8Array();
  return async (/** @type {number} */ length) => {
    const bytes = new Uint8ClampedArray(length);
    for (let filled = 0; filled < length;) {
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
