// What lies behind the timeline: the music, the camera's depth and pace, and the ruler.

import { clock } from "./dom.js";

/** @import { MusicAnswer, PlotAnswer } from "./types.js" */
/** @typedef {{ start: number, span: number }} Window The seconds that the track shows. */

/** In CSS pixels: the ruler's height; the least room for a label, a line and a hit; and how far a beat pulls. */
const PIXELS = { ruler: 18, label: 70, line: 7, hit: 1.5, pull: 8 };
const TICKS = [0.1, 0.2, 0.5, 1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 1800, 3600, 7200, 21600];

/**
 * The beats for which there is room: all, or the first of each bar or of every few.
 * @param {MusicAnswer} music @param {number} pixelsASecond
 */
function shownBeats({ beats, firstBeat, count }, pixelsASecond) {
  const beatsPerBar = count?.perBar ?? 1;
  const gap = (beats[1] - beats[0]) * pixelsASecond || Infinity;
  const stride = (/** @type {number} */ room) =>
    beatsPerBar * 2 ** Math.max(0, Math.ceil(Math.log2(room / gap / beatsPerBar)));
  const [lines, labels] = [gap >= 2 * PIXELS.line ? 1 : stride(PIXELS.line), stride(PIXELS.label / 2)];
  return beats
    .map((time, at) => ({ time, number: firstBeat + at }))
    .filter(({ number }) => number % lines === 0)
    .map(({ time, number }) => {
      const [bar, beat] = [Math.floor(number / beatsPerBar) + 1, (number % beatsPerBar) + 1];
      return { time, bar, beat, isLabelled: number % labels === 0 };
    });
}

/**
 * The beat that is shown near a time, or else that time, with the words for it.
 * @param {MusicAnswer | undefined} music @param {number} wanted @param {number} pixelsASecond
 */
export function snapped(music, wanted, pixelsASecond) {
  const away = (/** @type {{ time: number }} */ { time }) => Math.abs(time - wanted) * pixelsASecond;
  const [near] = (music ? shownBeats(music, pixelsASecond) : [])
    .filter((it) => away(it) < PIXELS.pull)
    .sort((a, b) => away(a) - away(b));
  if (near) return { time: near.time, typed: `bar ${near.bar}${near.beat > 1 ? ` beat ${near.beat}` : ""}` };
  const time = Number(wanted.toFixed(pixelsASecond > 300 ? 2 : 1));
  return { time, typed: time };
}

/**
 * @param {HTMLCanvasElement} canvas @param {Window} window @param {PlotAnswer | undefined} plot
 * @param {MusicAnswer} music @param {import("./types.js").SceneOutline} scene
 */
export function drawPlot(canvas, { start, span }, plot, music, scene) {
  const { clientWidth: width, clientHeight } = canvas;
  Object.assign(canvas, { width: width * devicePixelRatio, height: clientHeight * devicePixelRatio });
  const [pen, height, style] = [canvas.getContext("2d"), clientHeight - PIXELS.ruler, getComputedStyle(canvas)];
  if (!pen) return;
  const x = (/** @type {number} */ time) => ((time - start) / span) * width;
  const ink = (/** @type {string} */ name, opacity = 1) => {
    [pen.fillStyle, pen.strokeStyle, pen.globalAlpha] = [
      style.getPropertyValue(name),
      style.getPropertyValue(name),
      opacity,
    ];
  };
  pen.scale(devicePixelRatio, devicePixelRatio);
  Object.assign(pen, { font: `10px ${style.fontFamily}`, lineWidth: 1.5, lineJoin: "round" });

  const step = TICKS.find((seconds) => (seconds / span) * width >= PIXELS.label) ?? span;
  ink("--quiet");
  for (let count = Math.ceil(start / step); count * step <= start + span; count++) {
    pen.fillRect(x(count * step), height, 1, 4);
    pen.fillText(clock(count * step, step < 1 ? 1 : 0), x(count * step) + 3, height + 13);
  }
  if (!plot) return;
  /** @param {number} at @param {unknown[]} values */
  const timeOf = (at, values) => plot.start + ((plot.end - plot.start) * at) / (values.length - 1);

  ink("--ink", 0.16);
  pen.beginPath();
  for (const side of [-1, 1]) {
    const points = plot.loudness.map((level, at, all) => [
      x(timeOf(at, all)),
      (height / 2) * (1 + (side * level) / 100),
    ]);
    for (const [across, down] of side < 0 ? points : points.reverse()) pen.lineTo(across, down);
  }
  pen.fill();
  const isInside = (/** @type {number} */ time) => time >= start && time <= start + span;
  for (const [row, name, hits] of /** @type {const} */ ([
    [1, "--kick", music.kicks.filter(isInside)],
    [2, "--snare", music.snares.filter(isInside)],
  ])) {
    // Where they crowd, they are a band that shows when the drum plays.
    ink(name, Math.min(0.9, width / (PIXELS.hit * hits.length) / 3));
    for (const time of hits) pen.fillRect(x(time), height - 4 * row, PIXELS.hit, 3);
  }
  for (const { time, bar, beat, isLabelled } of shownBeats(music, width / span).filter(({ time }) => isInside(time))) {
    ink("--ink", isLabelled ? 0.22 : beat === 1 ? 0.12 : 0.05);
    pen.fillRect(Math.round(x(time)), 0, 1, height);
    ink("--quiet");
    if (isLabelled) pen.fillText(String(bar), x(time) + 3, 10);
  }

  for (const [name, values, whole] of /** @type {const} */ ([
    ["--depth", plot.depth, scene.depth],
    ["--pace", plot.pace, scene.pace],
  ])) {
    const [low, high] = [Math.min(0, ...whole, ...values), Math.max(1e-9, ...whole, ...values)];
    pen.beginPath();
    values.forEach((value, at) => {
      if (timeOf(at, values) <= scene.duration)
        pen.lineTo(x(timeOf(at, values)), 2 + ((height - 4) * (high - value)) / (high - low));
    });
    ink(name);
    pen.stroke();
  }
}
