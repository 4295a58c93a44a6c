// The strip at the bottom: a card for each keyframe, a flag for each cue and the sections, above the plot. It zooms
// and scrolls.

import { ask, drawThumbnail, newestOnly } from "./api.js";
import { allCues } from "./details.js";
import { button, clamp, clock, draggable, element, make, sentence, typed, write } from "./dom.js";
import { pickFixed } from "./picked.js";
import { drawPlot, snapped } from "./plot.js";

/** The video takes this share of the track, which leaves room to drag its end, and for the legend. */
const FILLED = 0.9;
/** The seconds across the track: at least for a whole video, and when zoomed in. */
const SPAN = { least: 5, closest: 1 };
/** In CSS pixels. A card nearer than `card` to the last shrinks to a pin, and two pins are at least `pin` apart. */
const GAPS = { card: 48, pin: 3 };
/** Flags that are nearer than so many CSS pixels hide each other. */
const PILE = 8;
/** Pixels of scrolling that double the zoom. */
const SCROLL = 300;
const THUMBNAIL = { width: 160, height: 90 };
/** Thumbnails and curves wait for a slider or the wheel to come to rest. */
const REST_MILLISECONDS = 120;

export class Track {
  #store;
  #timeline;
  #music;
  #scrubber = element("scrubber");
  /** Without one, the whole video is shown. @type {import("./plot.js").Window | undefined} */
  #zoomed;
  /** @type {import("./types.js").PlotAnswer | undefined} */
  #plot;
  /** By their keyframe's index. @type {Map<number, HTMLButtonElement>} */
  #cards = new Map();
  #marked = { selected: -1, time: -1 };
  #restart = newestOnly();

  /**
   * @param {import("./store.js").Store} store @param {import("./timeline.js").Timeline} timeline
   * @param {import("./music.js").Music} music
   */
  constructor(store, timeline, music) {
    this.#store = store;
    this.#music = music;
    this.#timeline = timeline;
    draggable(this.#scrubber, (press) => {
      if (!press.shiftKey) timeline.scrub(this.#timeAt(press));
      return (event) => (press.shiftKey ? this.#stretchBetween(press, event) : timeline.scrub(this.#timeAt(event)));
    });
    this.#scrubber.onkeydown = (event) => {
      const step = event.shiftKey ? 1 / store.film.fps : 1;
      const seconds = { ArrowLeft: -step, ArrowRight: step, Home: -Infinity, End: Infinity }[event.key];
      if (seconds === undefined || event.altKey) return;
      event.preventDefault();
      timeline.scrub(timeline.time + seconds);
    };
    element("track").addEventListener("wheel", (event) => this.#onWheel(event), { passive: false });
    button("widen").onclick = () => this.#zoom(2, timeline.time);
    button("narrow").onclick = () => this.#zoom(1 / 2, timeline.time);
    new ResizeObserver(() => this.#lay()).observe(this.#scrubber);
    store.addEventListener("dive", () => {
      [this.#zoomed, this.#plot, this.#cards] = [undefined, undefined, new Map()];
      element("cards").replaceChildren();
    });
    store.addEventListener("scene", () => this.#lay());
    music.addEventListener("change", () => this.#layMusic());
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
    return snapped(altKey ? undefined : this.#music.heard, time, this.#pixelsASecond);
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
    this.#layMusic();
    const caption = (/** @type {import("./types.js").CaptionOutline} */ { text, start, end }) =>
      this.#put(make("span", {}, text), start, Math.min(end, scene.duration));
    element("captions").replaceChildren(...scene.captions.map(caption));
    element("cues").replaceChildren(...this.#flags());
    this.#layCards();
    this.#marked = { selected: this.#timeline.selected, time: this.#timeline.time };
    this.#mark();
    element("plot").ariaBusy = "true";
    const signal = this.#restart();
    // What keeps a thumbnail from being drawn is reported by the picture.
    setTimeout(() => this.#fetch(signal).catch(() => {}), REST_MILLISECONDS);
  }

  #drawPlot() {
    drawPlot(typed("plot", HTMLCanvasElement), this.#window, this.#plot, this.#music.heard, this.#store.scene);
  }

  #layMusic() {
    const [{ sections }, { duration }] = [this.#music.heard, this.#store.scene];
    const parts = sections.flatMap(({ start, role }, index) => {
      const [from, to] = [index ? Math.max(0, start) : 0, Math.min(duration, sections[index + 1]?.start ?? Infinity)];
      if (from >= to) return [];
      const band = this.#put(make("span", { className: role }, sentence(role)), from, to);
      return from > 0 ? [band, this.#edge(index)] : [band];
    });
    element("sections").replaceChildren(...parts.filter((part) => !part.hidden));
    element("sections").hidden = !this.#store.scene.hasSong;
    this.#drawPlot();
  }

  /** The start of the section with this index. A drag or an arrow key moves it. @param {number} index */
  #edge(index) {
    const { sections, count } = this.#music.heard;
    const { start, role } = sections[index];
    const edge = make("button", { ariaLabel: `Start of the ${role} at ${clock(start)}`, title: "Drag to move it" });
    const moveTo = async (/** @type {number} */ time) => {
      if (!(await this.#store.edit({ kind: "section", index, time }))) this.#layMusic();
    };
    draggable(edge, () => (event, isLast) => {
      const to = this.#snapped(this.#timeAt(event), event);
      this.#put(edge, to.time).hidden = false;
      write("clock", typeof to.typed === "string" ? to.typed : clock(to.time));
      if (isLast) moveTo(to.time);
    });
    for (const type of ["pointerdown", "focus"])
      edge.addEventListener(type, () => pickFixed("section", this.#timeline));
    edge.onkeydown = (event) => {
      const bars = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
      if (!bars) return;
      event.preventDefault();
      moveTo(start + bars * (count ? (60 * count.perBar) / count.bpm : 1));
    };
    return this.#put(edge, start);
  }

  /**
   * The curves, and then the thumbnails. A card keeps its old one until the new one is there.
   * @param {AbortSignal} signal
   */
  async #fetch(signal) {
    const [{ scene, revision }, window] = [this.#store, this.#window];
    this.#plot = await ask({ for: "plot", start: window.start, end: window.start + window.span }, signal);
    element("plot").ariaBusy = "false";
    this.#drawPlot();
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
      const [before, { time }, id] = [keyframes[index - 1], keyframes[index], this.#store.keyframes.idAt(index)];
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
          const retime = () => ({ index: this.#store.keyframes.require(id), time: String(to.typed) });
          if (isLast && !(await this.#store.edit(() => ({ kind: "retime", ...retime() })))) this.#lay();
        })
      );
    });
    return card;
  }

  /** Those that never happen stand past the end. A click on a pile selects the next of its cues. */
  #flags() {
    const [timeline, pixels, beyond] = [
      this.#timeline,
      this.#pixelsASecond,
      (this.#store.scene.duration + this.#whole) / 2,
    ];
    const { start, span } = this.#window;
    const all = allCues(this.#store).map((cue) => ({ ...cue, at: cue.time ?? beyond }));
    const shown = all.filter(({ at }) => at >= start && at <= start + span);
    return shown.map((cue, place) => {
      const isNear = (/** @type {typeof cue | undefined} */ other) =>
        other && Math.abs(other.at - cue.at) * pixels < PILE;
      const flag = this.#put(this.#flag(cue), cue.at);
      flag.classList.toggle("piled", Boolean(isNear(shown[place - 1]) || isNear(shown[place + 1])));
      flag.onclick = () => {
        const pile = shown.filter(isNear);
        const selected = pile.findIndex(({ index }) => index === timeline.cue);
        if (!flag.dataset.wasDragged) timeline.goToCue((selected < 0 ? cue : pile[(selected + 1) % pile.length]).index);
      };
      return flag;
    });
  }

  /** A cue that is dragged happens at a time from then on. @param {ReturnType<typeof allCues>[0]} cue */
  #flag({ index, time, changes, title }) {
    const [store, id] = [this.#store, this.#store.cues.idAt(index)];
    const className = `flag ${time === undefined ? "idle" : (changes[0] ?? "")}`;
    const flag = make("button", { className, value: String(index), title, ariaLabel: `Cue: ${title}` });
    draggable(flag, () => async (event, isLast) => {
      const to = this.#snapped(clamp(this.#timeAt(event), 0, store.scene.duration - 0.05), event);
      this.#put(flag, to.time).hidden = false;
      flag.dataset.wasDragged = "true";
      if (!isLast) return;
      const change = (/** @type {string} */ key, /** @type {unknown} */ value) => ({
        path: ["cue", store.cues.require(id), key],
        value,
      });
      const isDone = await store.edit(() => ({
        kind: "set",
        changes: [change("zoom", null), change("time", to.typed)],
      }));
      if (isDone) this.#timeline.goToCue(store.cues.require(id));
      this.#lay();
    });
    return flag;
  }
}
