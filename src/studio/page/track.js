// The strip at the bottom: a card for each keyframe and a flag for each cue, above the plot. It zooms and scrolls.

import { ask, drawThumbnail, newestOnly } from "./api.js";
import { button, clamp, clock, draggable, element, make, sentence, typed, write } from "./dom.js";
import { drawPlot, snapped } from "./plot.js";
import { told } from "./store.js";

/** The video takes this share of the track, which leaves room to drag its end, and for the legend. */
const FILLED = 0.9;
/** The seconds across the track: at least for a whole video, and when zoomed in. */
const SPAN = { least: 5, closest: 1 };
/** In CSS pixels. A card nearer than `card` to the last shrinks to a pin, and two pins are at least `pin` apart. */
const GAPS = { card: 48, pin: 3 };
/** Pixels of scrolling that double the zoom. */
const SCROLL = 300;
const THUMBNAIL = { width: 160, height: 90 };
/** Thumbnails and curves wait for a slider or the wheel to come to rest. */
const REST_MILLISECONDS = 120;

export class Track {
  #store;
  #timeline;
  #scrubber = element("scrubber");
  /** Without one, the whole video is shown. @type {import("./plot.js").Window | undefined} */
  #zoomed;
  /** @type {import("./types.js").PlotAnswer | undefined} */
  #plot;
  /** By their keyframe's index. @type {Map<number, HTMLButtonElement>} */
  #cards = new Map();
  #marked = { selected: -1, time: -1 };
  #restart = newestOnly();

  /** @param {import("./store.js").Store} store @param {import("./timeline.js").Timeline} timeline */
  constructor(store, timeline) {
    this.#store = store;
    this.#timeline = timeline;
    draggable(this.#scrubber, (press) => {
      if (!press.shiftKey) timeline.scrub(this.#timeAt(press));
      return (event) => (press.shiftKey ? this.#stretchBetween(press, event) : timeline.scrub(this.#timeAt(event)));
    });
    this.#scrubber.onkeydown = (event) => {
      const step = event.shiftKey ? 1 / store.scene.fps : 1;
      const seconds = { ArrowLeft: -step, ArrowRight: step, Home: -Infinity, End: Infinity }[event.key];
      if (seconds === undefined || event.altKey) return;
      event.preventDefault();
      timeline.scrub(timeline.time + seconds);
    };
    element("track").addEventListener("wheel", (event) => this.#onWheel(event), { passive: false });
    button("widen").onclick = () => this.#zoom(2, timeline.time);
    button("narrow").onclick = () => this.#zoom(1 / 2, timeline.time);
    new ResizeObserver(() => this.#lay()).observe(this.#scrubber);
    store.addEventListener("scene", () => this.#lay());
    timeline.addEventListener("selection", () => this.#mark());
  }

  get #whole() {
    return Math.max(this.#store.scene.duration / FILLED, SPAN.least);
  }

  get #window() {
    const span = Math.min(this.#zoomed?.span ?? Infinity, this.#whole);
    return { start: clamp(this.#zoomed?.start ?? 0, 0, this.#whole - span), span };
  }

  get #pixelsASecond() {
    return this.#scrubber.clientWidth / this.#window.span;
  }

  /** @param {MouseEvent} event */
  #timeAt({ clientX }) {
    const { left, width } = this.#scrubber.getBoundingClientRect();
    return this.#window.start + clamp(clientX - left, 0, width - 1) / this.#pixelsASecond;
  }

  /** Alt keeps it off the beats. @param {number} time @param {MouseEvent} event */
  #snapped(time, { altKey }) {
    return snapped(altKey ? undefined : this.#plot, time, this.#pixelsASecond);
  }

  /** @param {HTMLElement} part @param {number} time @param {number} [end] */
  #put(part, time, end) {
    const { start, span } = this.#window;
    const [from, to] = end === undefined ? [time, time] : [time, end].map((edge) => clamp(edge, start, start + span));
    Object.assign(part.style, {
      left: `${(100 * (from - start)) / span}%`,
      width: end ? `${(100 * (to - from)) / span}%` : "",
    });
    part.hidden = end === undefined ? time < start || time > start + span : from === to;
    return part;
  }

  /** @param {MouseEvent[]} ends */
  #stretchBetween(...ends) {
    const times = ends.map((end) => clamp(this.#snapped(this.#timeAt(end), end).time, 0, this.#store.scene.duration));
    this.#timeline.setStretch(times[0] === times[1] ? undefined : [Math.min(...times), Math.max(...times)]);
  }

  /** @param {WheelEvent} event */
  #onWheel(event) {
    event.preventDefault();
    const [across, down] = [event.deltaX, event.deltaY].map((delta) => delta * [1, 40, 400][event.deltaMode]);
    if (!event.shiftKey && Math.abs(down) > Math.abs(across))
      return this.#zoom(2 ** (down / SCROLL), this.#timeAt(event));
    this.#scrollTo(this.#window.start + (across || down) / this.#pixelsASecond);
  }

  /** @param {number} factor On the seconds shown. @param {number} pivot The time that stays where it is. */
  #zoom(factor, pivot) {
    const old = this.#window;
    const span = Math.max(old.span * factor, SPAN.closest);
    this.#zoomed = span < this.#whole ? { start: pivot - ((pivot - old.start) * span) / old.span, span } : undefined;
    this.#lay();
  }

  /** @param {number} start */
  #scrollTo(start) {
    this.#zoomed &&= { ...this.#window, start };
    this.#lay();
  }

  #lay() {
    const [{ scene }, window] = [this.#store, this.#window];
    this.#scrubber.ariaValueMax = String(scene.duration);
    button("widen").disabled = window.span === this.#whole;
    if (!this.#scrubber.clientWidth) return;
    drawPlot(typed("plot", HTMLCanvasElement), window, this.#plot, scene);
    const caption = (/** @type {import("./types.js").CaptionOutline} */ { text, start, end }) =>
      this.#put(make("span", {}, text), start, Math.min(end, scene.duration));
    element("captions").replaceChildren(...scene.captions.map(caption));
    element("cues").replaceChildren(...scene.cues.map((cue) => this.#flag(cue)).filter((flag) => !flag.hidden));
    this.#layCards();
    this.#marked = { selected: this.#timeline.selected, time: this.#timeline.time };
    this.#mark();
    element("plot").ariaBusy = "true";
    const signal = this.#restart();
    // What keeps a thumbnail from being drawn is reported by the picture.
    setTimeout(() => this.#fetch(signal).catch(() => {}), REST_MILLISECONDS);
  }

  /**
   * The curves, and then the thumbnails. A card keeps its old one until the new one is there.
   * @param {AbortSignal} signal
   */
  async #fetch(signal) {
    const [{ scene, revision }, window] = [this.#store, this.#window];
    this.#plot = await ask({ for: "plot", start: window.start, end: window.start + window.span }, signal);
    element("plot").ariaBusy = "false";
    drawPlot(typed("plot", HTMLCanvasElement), window, this.#plot, scene);
    for (const [index, card] of this.#cards) {
      const [{ time, place }, canvas] = [scene.keyframes[index], card.querySelector("canvas")];
      if (!canvas || card.classList.contains("pin") || card.dataset.revision === String(revision)) continue;
      await drawThumbnail(canvas, { ...THUMBNAIL, time, place }, signal);
      card.dataset.revision = String(revision);
    }
  }

  #mark() {
    const [{ selected, time, cue, stretch }, { start, span }] = [this.#timeline, this.#window];
    if (!this.#scrubber.clientWidth) return;
    if (time !== this.#marked.time && (time < start || time > start + span)) return this.#scrollTo(time - span / 10);
    const card = this.#cards.get(selected);
    if (selected !== this.#marked.selected && (!card || card.classList.contains("pin"))) return this.#lay();
    this.#marked = { selected, time };
    for (const [index, card] of this.#cards) card.ariaCurrent = String(index === selected);
    for (const flag of element("cues").querySelectorAll("button"))
      flag.ariaCurrent = String(flag.value === String(cue));
    this.#put(element("playhead"), time);
    this.#put(element("stretch"), stretch?.[0] ?? 0, stretch?.[1] ?? 0);
    Object.assign(this.#scrubber, { ariaValueNow: String(time), ariaValueText: clock(time) });
    const { depth, pace, duration } = this.#store.scene;
    const at = duration && Math.round(Math.min(1, time / duration) * (depth.length - 1));
    write("depth-legend", `Depth ${depth[at].toFixed(1)}`);
    write("pace-legend", `Pace ${pace[at].toFixed(1)}/s`);
  }

  #layCards() {
    const [old, { start, span }, pixels] = [this.#cards, this.#window, this.#pixelsASecond];
    const [{ selected, keyframe }, last] = [this.#timeline, { card: -Infinity, pin: -Infinity }];
    this.#cards = new Map();
    for (const [index, { time, zoom }] of this.#store.scene.keyframes.entries()) {
      const [x, isSelected] = [time * pixels, index === selected];
      if (time < start || time > start + span || (x < last.pin + GAPS.pin && !isSelected)) continue;
      const isPin = !isSelected && (x < last.card + GAPS.card || Math.abs(x - keyframe.time * pixels) < GAPS.card);
      Object.assign(last, { pin: x, card: isPin ? last.card : x });
      const card = old.get(index) ?? this.#card(index);
      card.classList.toggle("pin", isPin);
      card.title = `Keyframe ${index + 1}: zoom ${zoom} at ${clock(time)}`;
      this.#put(card, time);
      this.#cards.set(index, card);
    }
    for (const [index, card] of old) if (!this.#cards.has(index)) card.remove();
    for (const [at, card] of [...this.#cards.values()].entries()) {
      if (!card.isConnected) element("cards").insertBefore(card, element("cards").children[at] ?? null);
    }
  }

  /** A click selects it, and a drag retimes it. @param {number} index */
  #card(index) {
    const names = { className: "card", ariaLabel: `Keyframe ${index + 1}` };
    const card = make("button", names, make("canvas"), make("span", {}, String(index + 1)));
    card.onclick = () => this.#timeline.goToKeyframe(index);
    draggable(card, (press) => {
      const { keyframes, followsMusic } = this.#store.scene;
      const [before, { time }] = [keyframes[index - 1], keyframes[index]];
      return (
        before &&
        (async (event, isLast) => {
          const wanted = time + (event.clientX - press.clientX) / this.#pixelsASecond;
          const to = this.#snapped(Math.max(before.time + before.hold + 0.1, wanted), event);
          for (const [other, moved] of this.#cards) {
            if (other === index || (other > index && !followsMusic))
              this.#put(moved, keyframes[other].time + to.time - time).hidden = false;
          }
          write("clock", typeof to.typed === "string" ? to.typed : clock(to.time));
          if (isLast && !(await this.#store.edit({ kind: "retime", index, time: String(to.typed) }))) this.#lay();
        })
      );
    });
    return card;
  }

  /** A cue that is dragged happens at a time from then on. @param {import("./types.js").CueOutline} cue */
  #flag({ index, time, changes }) {
    const title = `${sentence(changes.join(", ") || "nothing")} at ${clock(time)}`;
    const flag = make("button", {
      className: `flag ${changes[0] ?? ""}`,
      value: String(index),
      title,
      ariaLabel: `Cue: ${title}`,
    });
    flag.onclick = () => this.#timeline.goToCue(index);
    draggable(flag, () => async (event, isLast) => {
      const to = this.#snapped(clamp(this.#timeAt(event), 0, this.#store.scene.duration - 0.05), event);
      this.#put(flag, to.time).hidden = false;
      if (!isLast) return;
      const moved = { ...this.#store.get(["cue", index]), zoom: null, time: to.typed };
      if (told(await this.#store.set(["cue", index], moved))) this.#timeline.goToCue(index);
      this.#lay();
    });
    this.#put(flag, time);
    return flag;
  }
}
