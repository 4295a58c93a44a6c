// From music to a scene, and putting its beat and its sections right.

import assert from "node:assert/strict";
import { after, test } from "node:test";

import {
  answer, becomes, comesTo, control, cover, drag, drop, dropForReal, enter, film, launch, open, openPanel, outline,
  pointIn, press, save, serve, shows, song, until,
} from "./studio.js";

const browser = await launch();
after(() => browser.close());

const SMALL = '[video]\nsize = "320x180"\nfps = 10\nquality = "draft"\n[[keyframe]]\n';
const heard = (studio) => answer(studio, "ask", { for: "music", end: 99 });

test("main: from a dropped song to the scene that `compose` writes", async (t) => {
  const studio = await serve(t, { "scene.toml": "[[keyframe]]\n" });
  const page = await open(t, browser, studio);
  await drop(page, "<b>My song.wav", song(8));
  await shows(page, "#start-song", "b-My-song.wav, 0:08");
  await page.locator("#more-brief-keys summary").click();
  await control(page, "Style").selectOption("neon");
  await press(page, "Treatment 2");
  await page.locator("#treatments .playing[style*=played]").waitFor();
  await press(page, "Compose the scene");
  await shows(page, "#duration", "0:08.0");
  await save(page);
  studio.mandelreel("compose", "b-My-song.wav", "--seed", "1", "--style", "neon");
  assert.equal(studio.read("scene.toml"), studio.read("b-My-song.toml"));
});

test("Start takes a cover, a mood and a shape, and keeps the settings; a revision keeps the rest", async (t) => {
  const studio = await serve(t, { "My song.wav": song(16, { drop: 8 }), "My song.toml": SMALL }, ["My song.wav"]);
  const page = await open(t, browser, studio);
  await shows(page, "#start-song", "My song.wav, 0:16");
  await control(page, "Shape").selectOption("upright");
  await control(page, "Mood").selectOption("driving");
  await drop(page, "cover.png", cover("green"));
  await control(page, "Colour 1 of the theme").waitFor();
  await press(page, "Treatment 1");
  await until(() => page.locator("#frame").evaluate((frame) => frame.clientHeight > frame.clientWidth));
  await press(page, "Compose the scene");
  await shows(page, "#duration", "0:16.0");
  await press(page, "Add cue");
  await page.keyboard.type("Mine");
  await save(page);
  assert.match(studio.read("My song.toml"), /driving mood/);

  const sides = async () => {
    const { video, audio, look, keyframe, cue } = (await outline(studio)).typed;
    const looks = [look, ...cue.filter((it) => it.look)];
    const rest = { video, audio, theme: look.theme, captions: cue.filter((it) => it.caption) };
    return { rest, looks, way: [keyframe, cue.filter((it) => it.cruise)] };
  };
  const first = await sides();
  const { size, fps, quality } = first.rest.video;
  assert.deepEqual([size, fps, quality, first.rest.captions[0].caption], ["180x320", 10, "draft", "Mine"]);
  assert.match(first.rest.theme[0], /^#0.[78].0.$/);

  const revise = async (name, before, side) => {
    await press(page, name);
    await until(async () => JSON.stringify((await sides())[side]) !== JSON.stringify(before[side]));
    const after = await sides();
    assert.deepEqual({ ...after, [side]: before[side] }, before);
    return after;
  };
  await openPanel(page, "start");
  await revise("Other looks", await revise("Another dive", first, "way"), "looks");
  assert.equal((await film(studio)).duration, 16);

  await openPanel(page, "film");
  const flights = ({ landscape, cue }) => [Boolean(landscape), cue.filter((it) => it.landscape).length];
  await control(page, "Flights").click();
  await becomes(studio, flights, [true, 2]);
  await until(() => control(page, "Flights").isChecked());
  await control(page, "Flights").click();
  await becomes(studio, flights, [false, 0]);
});

test("a real drop of an album's folder gives a film with its lyrics and its cover", async (t) => {
  const studio = await serve(t, {
    "scene.toml": SMALL,
    "in/Tides/10 last.wav": song(21, { title: "<i>Last</i>" }),
    "in/Tides/9 first.wav": song(20),
    "in/Tides/9 first.lrc": "[00:01.00]<img src=x onerror=fail()> & more\n[00:19.00]\n",
    "in/Tides/broken.mp3": "no music",
    "in/Tides/cover.png": cover("blue"),
    "in/Tides/._9 first.wav": "left by macOS",
  });
  const page = await open(t, browser, studio);
  await dropForReal(page, studio, "in/Tides");
  await shows(page, "#start-song", "2 songs, 0:41");
  await shows(page, "#toast", /Left out.*broken.mp3/);
  await shows(page, "#treatments", "the first dive");
  await press(page, "Compose the scene");
  await shows(page, "#blocks", "2 <i>Last</i>");
  const { typed, dives, fps } = await film(studio);
  assert.deepEqual(
    typed.track.map(({ file, lyrics }) => [file, lyrics]),
    [["9-first.wav", "9-first.lrc"], ["10-last.wav", undefined]],
  );
  assert.deepEqual([dives.map(({ transition }) => transition), fps], [["cut", "match"], 10]);
  assert.match(typed.look.theme[0], /^#[0-3].[0-3].[ef].$/);
  await shows(page, "#captions", "& more");
  assert.equal(await page.locator("#captions img, #blocks i").count(), 0);

  // The dive before a match must still end on a minibrot.
  const { key } = dives[0];
  await openPanel(page, "film");
  await press(page, "Another dive");
  await until(async () => (await film(studio)).dives[0].key !== key);
  const revised = await film(studio);
  assert.deepEqual([revised.dives[1], revised.duration], [dives[1], 41]);

  // Starting over keeps a beat that was put right.
  await press(page, "Music");
  await press(page, "Half");
  const tempos = async () => (await film(studio)).typed.track.map(({ bpm }) => Math.round(bpm));
  await comesTo(tempos, [60, 120]);
  const tracks = typed.track.map(({ file }) => ({ file }));
  const order = { way: { tracks, seed: 0 }, flights: false };
  assert.match(await answer(studio, "ask", { for: "composition", order }), /bpm = 60\b[^]*bpm = 120\b/);
});

const BARS = `[video]\nsize = "160x90"\nfps = 10\n[audio]\nfile = "a.wav"\nfit = true\nbpm = 120\nfirst_beat = 0
[[keyframe]]\n[[keyframe]]\nzoom = 9\ntime = "bar 5"\n[[keyframe]]\nzoom = 99\n[[cue]]\ntime = "bar 5"\nspin = 5\n`;

test("main: the beat is halved, doubled, nudged and counted anew, and a section's edge is dragged", async (t) => {
  const studio = await serve(t, { "scene.toml": BARS, "a.wav": song(24, { drop: 8 }) });
  const page = await open(t, browser, studio);
  const at = (seconds) => pointIn(page.locator("#scrubber"), (0.9 * seconds) / 24, 0.3);
  const count = ({ audio, keyframe }) => [audio.bpm, audio.first_beat, audio.beats_per_bar, keyframe[1].time];

  await shows(page, "#sections", "Drop");
  assert((await heard(studio)).kicks.length > 20);
  const edge = await pointIn(control(page, "Start of the drop at 0:08.0"));
  await page.mouse.click(...edge);
  await page.locator("#delete:disabled").waitFor();
  await drag(page, edge, [(await at(12.05))[0], edge[1]]);
  await becomes(studio, ({ keyframe, cue }) => [keyframe[1].time, cue[0].time], ["bar 7", "bar 7"]);
  await control(page, "Start of the drop at 0:12.0").waitFor();
  await press(page, "Undo");
  await control(page, "Start of the drop at 0:08.0").waitFor();

  await press(page, "Music");
  await press(page, "Half");
  await becomes(studio, count, [60, 0, 4, "bar 3"]);
  await press(page, "Double");
  await press(page, "Later");
  await press(page, "Later");
  await becomes(studio, count, [120, 0.02, 4, "bar 5"]);
  await page.mouse.click(...(await at(2.55)));
  await press(page, "Bar 1 is here");
  await becomes(studio, count, [120, 2.52, 4, "bar 4"]);
  await enter(page, "Metre", "3");
  await becomes(studio, count, [120, 2.52, 3, "bar 5"]);
  await enter(page, "Tempo", "5000");
  await shows(page, ".mistake", "from 10 to 1000");
  await enter(page, "Bar 1 at", "8:20");
  await shows(page, ".mistake", "within the song");
  await press(page, "Listen again");
  await becomes(studio, ({ audio }) => audio, { file: "a.wav", fit: true });
});

test("the click falls on the beats, and taps put a wrong tempo right", async (t) => {
  const studio = await serve(t, { "scene.toml": BARS.replace("bpm = 120", "bpm = 90"), "a.wav": song(24) });
  const page = await open(t, browser, studio);
  await page.evaluate(() => {
    const { start } = OscillatorNode.prototype;
    window.clicks = [];
    OscillatorNode.prototype.start = function (time) {
      const { currentTime, outputLatency } = this.context;
      const inSong = document.getElementById("song").currentTime + time - currentTime + outputLatency;
      window.clicks.push([inSong, this.frequency.value]);
      start.call(this, time);
    };
  });
  await press(page, "Music");
  await press(page, "Click");
  await until(() => page.evaluate(() => window.clicks.length > 6));
  const clicks = (await page.evaluate(() => window.clicks)).map(([time, hertz]) => [time * 1.5, hertz > 1500]);
  const isRight = ([beat, isHigh]) => Math.abs(beat - Math.round(beat)) < 0.2 && isHigh === !(Math.round(beat) % 4);
  const onBeat = clicks.filter(isRight);
  assert(onBeat.length >= 4 && onBeat.some(([, isHigh]) => isHigh), JSON.stringify(clicks));

  // By the song's own clock, as someone would who hears it.
  await page.evaluate(async () => {
    const song = document.getElementById("song");
    for (let [beat, taps] = [Math.ceil(2 * song.currentTime), 0]; taps < 8; beat++, taps++) {
      while (song.currentTime < beat / 2) await new Promise((go) => setTimeout(go, 5));
      document.body.dispatchEvent(new KeyboardEvent("keydown", { key: "t", bubbles: true }));
    }
  });
  await comesTo(async () => (await heard(studio)).count.bpm, 120);
  const { beats } = await heard(studio);
  assert(Math.abs(beats[9] - Math.round(2 * beats[9]) / 2) < 0.03, String(beats[9]));
});

test("a song that is only added has none of the old one's keys or words", async (t) => {
  const scene = `${BARS.replace("fit", "start = 2\nfit").replaceAll('"bar 5"', "4")}[lyrics]\nfile = "a.lrc"\n`;
  const studio = await serve(t, { "scene.toml": scene, "a.wav": song(24), "a.lrc": "[00:03.00]Old\n" });
  const page = await open(t, browser, studio);
  await drop(page, "b.wav", song(9));
  await press(page, "Only add the song");
  await becomes(studio, ({ audio, lyrics }) => [audio, lyrics], [{ file: "b.wav", fit: true }, undefined]);
});

test("a scene whose song has moved says so, and takes it back", async (t) => {
  const studio = await serve(t, { "scene.toml": BARS.replace("a.wav", "old/<b>a.wav") });
  const page = await browser.newPage();
  studio.pages.push(page);
  await page.goto(studio.address);
  await shows(page, "#problem", /has moved\s*old\/<b>a.wav/);
  assert(await page.locator("#picture").isHidden());
  await drop(page, "renamed.wav", song(24));
  await shows(page, "#duration", "0:24.0");
  await save(page);
  assert.equal(studio.read("scene.toml"), BARS.replace("a.wav", "renamed.wav"));
  assert(await page.locator("#undo").isDisabled());
});
