// The picture. A gesture moves the old pictures at once; the server then says where that is, and sends new ones.

import { Refusal, ask, draw } from "./api.js";
import { complain, element, make, paint } from "./dom.js";
import { REST, chain } from "./motion.js";

/** @import { Gesture, PictureRequest, PlaceText } from "./types.js" */
/**
 * @typedef {object} Layer
 * @property {HTMLCanvasElement} canvas
 * @property {number} height Its height before any motion, in heights of the video's frame.
 * @property {Gesture} motion What has happened to it since.
 * @property {boolean} isStale It goes as soon as any other comes.
 */

const MOST_PIXELS = 2.5e6;
/** How long a view that was left may still work on its first picture, so that a long gesture shows some. */
const GRACE_MILLISECONDS = 300;
/** Browsers choke on layers that are magnified much further. */
const MOST_MAGNIFICATION = 1000;

/**
 * Sends `gesture` when the user moves the picture, `departure` when it is to show anything else for whatever reason,
 * `arrival` when `place` and `zoom` are up to date, `rest` when the last picture is there, and `stranded` when the
 * scene no longer allows the place.
 */
export class Viewer extends EventTarget {
  /** The video's frame on screen, in CSS pixels. */
  frame = { width: 1, height: 1 };
  /** Gives the look, and for a frame of the video also the place. */
  time = 0;
  /** Whether this is the video's frame at `time`, rather than a place to explore. */
  showsVideo = false;
  /** For display. */
  zoom = "1";
  /** Whether to be ready for lines and relief. */
  details = false;

  /** Whether to show only the video's frame, since more of the scene would change its perspective. */
  isCropped = false;
  /** Rises at each departure. */
  departures = 0;

  /** The last place that the server has taken. */
  #accepted;
  /** The gestures that the server has been told of, and has not answered. */
  #sent = REST;
  #surface = element("picture");
  #shape = 16 / 9;
  /** That of a draft, while one is shown in place of the server's pictures. @type {number | undefined} */
  #draftShape;
  /** Whether `place` is out of date, since the camera has moved on. The view is then the camera's at `time`. */
  #isAdrift = false;
  /** The Julia constant that the server has not been told of. @type {string[] | undefined} */
  #constant;
  /** The gestures that the server has not been told of. */
  #pending = REST;
  /** @type {Layer[]} */
  #layers = [];
  #isWanted = false;
  /** @type {{ control: AbortController, hasArrived: boolean, mayLeave: boolean } | undefined} */
  #transfer;
  /** @type {Promise<void> | undefined} */
  #busy;

  /** @param {PlaceText} place */
  constructor(place) {
    super();
    this.place = this.#accepted = place;
    new ResizeObserver(() => this.refresh()).observe(this.#surface);
  }

  /** Draws the same view again, for a changed scene or window. @param {number} shape Width over height. */
  refresh(shape = this.#shape) {
    this.#shape = shape;
    this.#fitFrame();
    if (!this.#draftShape) this.#startAfresh();
  }

  #fitFrame() {
    const shape = this.#draftShape ?? this.#shape;
    const height = Math.max(1, Math.min(this.#surface.clientHeight, this.#surface.clientWidth / shape));
    this.frame = { width: height * shape, height };
    Object.assign(element("frame").style, { width: `${height * shape}px`, height: `${height}px` });
    this.#arrange();
  }

  /** @param {Gesture} motion */
  move(motion) {
    this.dispatchEvent(new Event("gesture"));
    this.#depart();
    if (this.showsVideo) this.#transfer?.control.abort();
    this.showsVideo = false;
    this.#pending = chain(this.#pending, motion);
    for (const layer of this.#layers) layer.motion = chain(layer.motion, motion);
    this.#arrange();
    this.#want();
  }

  /** Gives the view another Julia constant. It must be no frame of the video. @param {string[]} julia */
  tune(julia) {
    this.dispatchEvent(new Event("gesture"));
    this.#depart();
    [this.place, this.#constant] = [{ ...this.place, julia }, julia];
    this.#startAfresh();
  }

  /** @param {PlaceText} place */
  goTo(place) {
    this.#transfer?.control.abort();
    [this.place, this.showsVideo, this.#isAdrift] = [place, false, false];
    [this.#pending, this.#sent, this.#constant] = [REST, REST, undefined];
    this.#depart();
    this.#startAfresh();
  }

  /** @param {number} time */
  showVideo(time) {
    if (!this.showsVideo) this.#transfer?.control.abort();
    this.time = time;
    this.#takeToVideo();
    this.#startAfresh();
  }

  /** A frame of a draft, which stays until anything else is to be shown. @param {ImageData} pixels */
  showDraft(pixels) {
    if (!this.#draftShape) {
      this.#isWanted = false;
      this.#transfer?.control.abort();
      this.#takeToVideo();
      this.#surface.classList.add("video");
      this.#replaceLayers([{ canvas: make("canvas"), height: 1, motion: REST, isStale: true }]);
    }
    paint(this.#layers[0].canvas, pixels);
    const shape = pixels.width / pixels.height;
    if (shape === this.#draftShape) return;
    this.#draftShape = shape;
    this.#fitFrame();
  }

  /** The place that is on screen now, whatever comes before the answer does. */
  async placeNow() {
    const [{ time }, place] = [this, this.#isAdrift ? undefined : this.place];
    if (this.showsVideo) return ask({ for: "place", time });
    if (place && this.#sent === REST && this.#pending === REST) return place;
    return ask({ for: "place", time, place, gesture: chain(this.#sent, this.#pending) });
  }

  /** The place on screen, once the server has heard of every gesture. */
  async settledPlace() {
    while (this.#busy && (this.#isWanted || !this.#transfer?.hasArrived)) {
      await Promise.race([this.#busy, new Promise((go) => this.addEventListener("arrival", go, { once: true }))]);
    }
    return this.place;
  }

  #takeToVideo() {
    [this.showsVideo, this.#isAdrift] = [true, true];
    [this.#pending, this.#sent, this.#constant] = [REST, REST, undefined];
    this.#depart();
  }

  #depart() {
    if (this.#draftShape) {
      this.#draftShape = undefined;
      this.#fitFrame();
    }
    this.departures++;
    this.dispatchEvent(new Event("departure"));
  }

  #startAfresh() {
    for (const layer of this.#layers) layer.isStale = true;
    return this.#want();
  }

  #want() {
    this.#isWanted = true;
    this.#surface.classList.toggle("video", this.showsVideo);
    if (this.#transfer?.mayLeave) this.#transfer.control.abort();
    return (this.#busy ??= this.#work());
  }

  async #work() {
    this.#surface.ariaBusy = "true";
    // Several wishes in one event make one request.
    await Promise.resolve();
    while (this.#isWanted) {
      this.#isWanted = false;
      await this.#fetchPictures().catch((error) => this.#fail(error));
    }
    this.#surface.ariaBusy = "false";
    this.#busy = this.#transfer = undefined;
    this.dispatchEvent(new Event("rest"));
  }

  /** A place that is refused is not kept. @param {unknown} error */
  #fail(error) {
    complain(error);
    if (!(error instanceof Refusal) || this.#transfer?.hasArrived || this.showsVideo) return;
    if (this.place !== this.#accepted) this.goTo(this.#accepted);
    // The scene has changed, and now refuses the old place too.
    else this.dispatchEvent(new Event("stranded"));
  }

  /** @returns {PictureRequest} */
  #request() {
    const { clientWidth, clientHeight } = this.#surface;
    const box = this.showsVideo || this.isCropped ? this.frame : { width: clientWidth || 1, height: clientHeight || 1 };
    const density = Math.min(devicePixelRatio, Math.sqrt(MOST_PIXELS / (box.width * box.height)));
    const [width, height] = [box.width, box.height].map((side) => Math.max(1, Math.round(side * density)));
    const { time, details } = this;
    if (this.showsVideo) return { purpose: "view", width, height, time };
    const gesture = this.#pending === REST && !this.#isAdrift ? undefined : this.#pending;
    const [place, widening] = [this.#isAdrift ? undefined : this.place, box.height / this.frame.height];
    return { purpose: "view", width, height, time, place, gesture, widening, details };
  }

  async #fetchPictures() {
    const request = this.#request();
    const transfer = { control: new AbortController(), hasArrived: false, mayLeave: false };
    this.#transfer = transfer;
    const release = () => {
      transfer.mayLeave = true;
      if (this.#isWanted) transfer.control.abort();
    };
    [this.#sent, this.#pending, this.#constant] = [this.#pending, REST, undefined];
    for await (const message of draw(request, transfer.control.signal)) {
      transfer.control.signal.throwIfAborted();
      if ("pixels" in message) {
        this.#add(message.pixels, request);
        release();
      } else {
        this.place = this.#constant ? { ...message.place, julia: this.#constant } : message.place;
        // The playhead may have moved on already.
        this.#isAdrift = this.showsVideo && request.time !== this.time;
        [this.zoom, transfer.hasArrived] = [message.zoom, true];
        [this.#accepted, this.#sent] = [message.place, REST];
        for (const layer of this.#layers) layer.isStale ||= message.limited;
        setTimeout(release, GRACE_MILLISECONDS);
        this.dispatchEvent(new Event("arrival"));
      }
    }
  }

  /**
   * Older pictures stay on top for as long as they are sharper.
   * @param {ImageData} pixels @param {PictureRequest} request
   */
  #add(pixels, request) {
    const canvas = paint(make("canvas"), pixels);
    const fresh = { canvas, height: request.widening ?? 1, motion: this.#pending, isStale: false };
    const grain = (/** @type {Layer} */ layer) => (layer.height * layer.motion.scale) / layer.canvas.height;
    const isCoarse = pixels.height < request.height;
    const stays = (/** @type {Layer} */ old) => isCoarse && !old.isStale && grain(old) < 0.9 * grain(fresh);
    this.#replaceLayers([fresh, ...this.#layers.filter(stays).slice(-2)]);
  }

  /** @param {Layer[]} layers */
  #replaceLayers(layers) {
    // Without this, their memory waits for the garbage collector.
    for (const old of this.#layers) if (!layers.includes(old)) old.canvas.width = 0;
    this.#layers = layers;
    this.#surface.replaceChildren(...layers.map((layer) => layer.canvas));
    this.#arrange();
  }

  #arrange() {
    const unit = this.frame.height;
    for (const { canvas, height, motion } of this.#layers) {
      const [x, y, scale] = [motion.x * unit, motion.y * unit, Math.min(motion.scale, MOST_MAGNIFICATION)];
      canvas.style.height = `${height * unit}px`;
      canvas.style.transform = `translate(${x}px, ${y}px) rotate(${motion.degrees}deg) scale(${scale})`;
    }
  }
}
