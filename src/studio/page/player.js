// Plays a draft by the song's clock. The server makes its frames ahead of their time, at a size that it can keep up.

import { address, draft, newestOnly } from "./api.js";
import { complain, toast, typed } from "./dom.js";

/**
 * What is played. Its times are the film's.
 * @typedef {object} Programme
 * @property {number} end
 * @property {number} [loopStart] With one, it goes on from there after the end.
 * @property {import("./types.js").TrackOutline[]} soundtrack
 * @property {number} [treatment] Its id, if it is not the scene.
 * @property {number} mostSide The shorter side of the frame on screen, in pixels.
 */
/** @typedef {{ due: number, time: number, pixels: ImageData }} Frame */

/** After an edit, the first new frame is asked for so many seconds ahead. */
const RENEWAL_LEAD = 0.3;
/** With frames so many seconds late or early, the browser is out of step with the server, and asks anew. */
const OUT_OF_STEP = { late: 2.5, early: 6 };
/** A song that is further off than these seconds is set right, and does not set the clock. */
const MOST_SLIP = 1;
/** One that is within these starts where it is, since seeking takes longer. */
const NEAR_ENOUGH = 0.05;

const song = typed("song", HTMLAudioElement);
song.onerror = () => toast("This browser cannot play the song, so the draft is silent. The video will have it.");

/** The shorter side that the last draft came to, which the next one starts with. */
let side = 360;

const seconds = () => performance.now() / 1000;

export class Player {
  programme;
  /** The time of the film at which the clock was 0. */
  #from;
  /** When that was; nothing until enough frames have come. @type {number | undefined} */
  #origin;
  #elapsed = 0;
  /** @type {Frame[]} */
  #frames = [];
  /** Whether the server has sent any since it was asked, and whether to ask again once it has. */
  #request = { hasFrames: false, isStale: false };
  /** The song's address and the round of the loop that it was started for, and its time when last asked. */
  #heard = { run: "", time: NaN };
  #restart = newestOnly();
  #isStopped = false;
  #listener;

  /**
   * @param {Programme} programme @param {number} from
   * @param {{ show: (pixels: ImageData, time: number) => void, end: (time: number) => void }} listener
   */
  constructor(programme, from, listener) {
    this.programme = programme;
    this.#from = from;
    this.#listener = listener;
    this.#fetch();
    this.#run();
  }

  /** Whether the clock has started. */
  get isRunning() {
    return this.#origin !== undefined;
  }

  /** In the film, at this very moment. */
  get time() {
    return this.#timeAt(this.#clock()).time;
  }

  stop() {
    this.#isStopped = true;
    this.#restart();
    song.pause();
  }

  /** Plays on with new frames. A request that has given none yet is left to give one. @param {Programme} programme */
  renew(programme) {
    const [elapsed, { time }] = [this.#clock(), this];
    const isOutside = programme.loopStart !== undefined && (time < programme.loopStart || time >= programme.end);
    this.programme = programme;
    this.#request.isStale = true;
    if (!this.#request.hasFrames) return;
    this.#from = isOutside ? (programme.loopStart ?? 0) : time;
    this.#frames = this.#frames.map((frame) => ({ ...frame, due: frame.due - elapsed }));
    [this.#elapsed, this.#origin] = [0, this.#origin && seconds()];
    this.#heard.run = isOutside ? "" : this.#heard.run.replace(/^\d+/, "0");
    this.#fetch();
  }

  /** It never runs backward, though the song may be late. */
  #clock() {
    return (this.#elapsed = Math.max(this.#elapsed, this.#origin === undefined ? 0 : seconds() - this.#origin));
  }

  /** @param {number} elapsed */
  #timeAt(elapsed) {
    const [{ end, loopStart }, time] = [this.programme, this.#from + elapsed];
    if (time < end || loopStart === undefined) return { time, round: 0 };
    const length = end - loopStart;
    return { time: loopStart + ((time - end) % length), round: 1 + Math.floor((time - end) / length) };
  }

  async #fetch() {
    const [{ end, loopStart, treatment, mostSide }, request] = [this.programme, { hasFrames: false, isStale: false }];
    const [lead, signal] = [this.isRunning ? RENEWAL_LEAD : undefined, this.#restart()];
    const from = this.#timeAt(lead ?? 0).time;
    this.#request = request;
    try {
      for await (const message of draft({ from, end, loopStart, side, mostSide, lead, treatment }, signal)) {
        if (!("pixels" in message) || !message.frame || signal.aborted) continue;
        const [{ pixels }, { time, isReady }, due] = [message, message.frame, message.frame.due + (lead ?? 0)];
        if (!request.hasFrames) this.#frames = this.#frames.filter((frame) => frame.due < due);
        this.#frames.push({ due, time, pixels });
        [request.hasFrames, side] = [true, Math.min(pixels.width, pixels.height)];
        if (isReady) this.#origin ??= seconds();
        const ahead = due - this.#clock();
        if (ahead < -OUT_OF_STEP.late) side = Math.floor(side / 2);
        if (request.isStale || ahead < -OUT_OF_STEP.late || ahead > OUT_OF_STEP.early) this.renew(this.programme);
      }
      request.hasFrames = true;
      this.#origin ??= seconds();
    } catch (error) {
      if (signal.aborted) return;
      complain(error);
      this.#listener.end(this.time);
    }
  }

  async #run() {
    while ((await new Promise(requestAnimationFrame), !this.#isStopped)) {
      const elapsed = this.#clock();
      const { time, round } = this.#timeAt(elapsed);
      if (this.isRunning && time >= this.programme.end) return this.#listener.end(this.programme.end);
      this.#followSong(time, round);
      const due = this.#frames.splice(0, this.#frames.findLastIndex((frame) => frame.due <= elapsed) + 1).at(-1);
      if (due) this.#listener.show(due.pixels, due.time);
    }
  }

  /** @param {number} time @param {number} round */
  #followSong(time, round) {
    const { soundtrack, treatment } = this.programme;
    const index = soundtrack.findIndex(({ start, end }) => start <= time && time < end);
    if (index < 0) return song.pause();
    const { start, offset, key } = soundtrack[index];
    const source = address(`song?track=${index}&treatment=${treatment ?? ""}&key=${key}`);
    const [run, wanted] = [`${round} ${source}`, offset + time - start];
    // It is loaded while the first frames are made.
    if (song.src !== source) song.src = source;
    if (!this.isRunning && this.#heard.time !== wanted) song.currentTime = this.#heard.time = wanted;
    if (!this.isRunning) return;
    const isLoaded = !song.seeking && song.readyState >= song.HAVE_FUTURE_DATA;
    const isNews = isLoaded && !song.paused && song.currentTime !== this.#heard.time;
    if (run !== this.#heard.run || (isNews && Math.abs(song.currentTime - wanted) > MOST_SLIP)) {
      if (Math.abs(song.currentTime - wanted) > NEAR_ENOUGH) song.currentTime = wanted;
      this.#heard = { run, time: song.currentTime };
      // The draft goes on without it.
      if (!(wanted >= song.duration)) song.play().catch(() => {});
    } else if (isNews) {
      this.#heard.time = song.currentTime;
      this.#origin = seconds() - (this.#elapsed + song.currentTime - wanted);
    }
  }
}
