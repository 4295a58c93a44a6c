// A click on each beat while the draft plays, and a higher one on the first of each bar.

/** In seconds: how far ahead clicks are set, since a busy page may miss its turn; and how long one rings. */
const AHEAD = 0.25;
const RING = 0.04;
const HERTZ = { bar: 1760, beat: 1175 };
const MILLISECONDS = 40;

/**
 * Returns what turns it on and off.
 * @param {import("./store.js").Store} store @param {import("./timeline.js").Timeline} timeline
 * @param {import("./music.js").Music} music
 */
export function metronome(store, timeline, music) {
  /** @type {AudioContext | undefined} */
  let speaker;
  /** The time of the dive up to which clicks have been set. */
  let [timer, until] = [0, NaN];

  /** @param {AudioContext} speaker @param {number} delay @param {number} frequency */
  function click(speaker, delay, frequency) {
    const time = speaker.currentTime + Math.max(0, delay - (speaker.outputLatency ?? 0));
    const [tone, volume] = [new OscillatorNode(speaker, { frequency }), new GainNode(speaker)];
    volume.gain.setValueAtTime(0.7, time).exponentialRampToValueAtTime(0.01, time + RING);
    tone.connect(volume).connect(speaker.destination);
    tone.start(time);
    tone.stop(time + RING);
  }

  function setClicks() {
    const [{ player, stretch }, { beats, firstBeat, count }] = [timeline, music.heard];
    if (!speaker || !count || !player?.isRunning || player.programme.treatment !== undefined) return void (until = NaN);
    const now = player.time - store.diveStart;
    // After a jump, a beat that has only just passed still counts.
    const from = until >= now && until <= now + AHEAD ? until : now - (2 * MILLISECONDS) / 1000;
    until = Math.min(now + AHEAD, stretch?.[1] ?? Infinity);
    for (const [at, time] of beats.entries()) {
      const isFirst = (firstBeat + at) % count.perBar === 0;
      if (time >= from && time < until) click(speaker, time - now, isFirst ? HERTZ.bar : HERTZ.beat);
    }
  }

  return (/** @type {boolean} */ isOn) => {
    clearInterval(timer);
    if (!isOn) return;
    speaker ??= new AudioContext();
    timer = setInterval(setClicks, MILLISECONDS);
  };
}
