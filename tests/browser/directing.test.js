import assert from "node:assert/strict";
import { after, test } from "node:test";

import {
  TOUR, answer, becomes, control, difference, drag, drop, enter, launch, open, openPanel, outline, photograph, place,
  playhead, pointIn, press, reaches, serve, shows, song, until,
} from "./studio.js";

const browser = await launch();
after(() => browser.close());

const times = async (studio) => (await outline(studio)).keyframes.map(({ time }) => time);

test("main: keyframes and cues snap to bars, and the draft loops in step with the song", async (t) => {
  const audio = '[audio]\nfile = "a.wav"\nbpm = 120\nfirst_beat = 0\nstart = 2';
  const scene = `${TOUR}hold = 3\n${audio}\n[camera]\nspin = 10\nkeep_width = 3\n`;
  const studio = await serve(t, { "scene.toml": scene, "a.wav": song(12) });
  const page = await open(t, browser, studio);
  const at = (seconds) => pointIn(page.locator("#scrubber"), seconds / 10, 0.3);
  const card = await pointIn(control(page, "Keyframe 2"));
  await page.locator("#plot[aria-busy=false]").waitFor();
  await drag(page, card, [(await at(6.56))[0], card[1]]);
  await becomes(studio, ({ keyframe }) => keyframe[1].time, "bar 5 beat 2");
  await enter(page, "Arrives", "bar 5");
  await shows(page, "#duration", "0:09.0");

  await page.mouse.click(...(await at(3)));
  const before = await photograph(page);
  await page.keyboard.press("k");
  await until(async () => (await times(studio)).length === 3);
  await page.locator("#picture:not(.video)").waitFor();
  assert(difference(before, await photograph(page)) < 2);
  assert.deepEqual([(await place(page)).rotation, (await times(studio)).map(Math.round)], ["0", [0, 3, 6]]);

  await press(page, "Rotation, pace and ease");
  await enter(page, "Rotation", "45");
  await enter(page, "Ease", "1 beat");
  await page.locator("#keyframe-keys").getByLabel("Pace").fill("2");
  await page.keyboard.press("Enter");
  await becomes(
    studio,
    ({ keyframe: [, { rotation, ease, speed }, last] }) => [rotation, ease, speed, last.rotation, last.time],
    [45, "1 beat", 2, 0, "bar 5"],
  );

  await press(page, "Add cue");
  await enter(page, "Caption", "<b>Now</b>");
  await shows(page, "#captions", "<b>Now</b>");
  await drag(page, await pointIn(page.locator(".flag")), await at(4.04));
  await becomes(studio, ({ cue }) => cue, [{ time: "bar 4", caption: "<b>Now</b>" }]);
  await press(page, "Change the look here");
  await press(page, "Ink");
  await becomes(studio, ({ look, cue }) => [look, cue[0].look], [undefined, { style: "ink" }]);
  await page.keyboard.press("Delete");
  await becomes(studio, ({ cue, keyframe }) => [cue, keyframe.length], [undefined, 3]);
  await press(page, "Close");

  await page.keyboard.down("Shift");
  await drag(page, await at(1.03), await at(1.97));
  await page.keyboard.up("Shift");
  await press(page, "Play a draft");
  await until(async () => (await playhead(page)) < 2);
  const seen = await page.evaluate(async () => {
    const [song, scrubber, all] = [document.getElementById("song"), document.getElementById("scrubber"), []];
    while (!all.some(([time], at) => time < all[at - 1]?.[0] - 0.3)) {
      await new Promise((next) => new MutationObserver(next).observe(scrubber, { attributeFilter: ["aria-valuenow"] }));
      all.push([Number(scrubber.ariaValueNow), song.paused ? NaN : song.currentTime]);
    }
    return all;
  });
  assert(
    seen.every(([time]) => time >= 1 && time <= 2),
    String(seen),
  );
  // Firefox plays nothing on a machine without a sound card.
  if (!process.env.ENGINE)
    assert(
      seen.some(([time, heard]) => Math.abs(heard - 2 - time) < 0.3),
      String(seen),
    );
  await press(page, "Pause");
  assert(await page.locator("#song").evaluate((song) => song.paused));
});

test("no keyframe vanishes from a long timeline, which zooms and scrolls", async (t) => {
  const keyframes = [90, 92, 94, 180].map((time, at) => `[[keyframe]]\nzoom = ${at + 2}\ntime = ${time}\n`);
  const page = await open(t, browser, await serve(t, { "scene.toml": `[[keyframe]]\n${keyframes.join("")}` }));
  await press(page, "Keyframe 3");
  await reaches(page, "zoom", "3");
  assert.deepEqual([await page.locator(".card").count(), await page.locator(".pin").count()], [5, 2]);
  await page.mouse.move(...(await pointIn(page.locator("#scrubber"), 0.46)));
  await page.mouse.wheel(0, -1200);
  await until(async () => (await page.locator(".card:not(.pin)").count()) === 3);
  await page.mouse.wheel(9000, 0);
  await page.mouse.click(...(await pointIn(page.locator("#scrubber"), 0.1)));
  await shows(page, "#clock", "3:00.0");
  await page.keyboard.press(",");
  await control(page, "Keyframe 4").waitFor();
});

test("shapes, bookmarks, a still and an endless zoom", async (t) => {
  const studio = await serve(t, { "scene.toml": TOUR });
  const page = await open(t, browser, studio);
  await page.keyboard.press("e");
  await openPanel(page, "place");
  await enter(page, "Bookmark's name", "<i>Here</i>");
  await shows(page, "#bookmarks", "<i>Here</i>");
  assert.match(studio.read("scene.bookmarks.toml"), /^\[\[bookmark\]\]\nname = "<i>Here<\/i>"\nre = "-0.7436"/);

  studio.write("scene-still.png", "mine");
  await control(page, "Still's size").fill("400x225");
  await press(page, "Save a PNG");
  await shows(page, "#toast", "Wrote scene-still-2.png");
  const still = studio.run("cat", "scene-still-2.png");
  assert.deepEqual([still.readUInt32BE(16), studio.read("scene-still.png")], [400, "mine"]);
  assert(difference(still, await photograph(page)) < 3);

  await press(page, "Julia");
  await shows(page, "#found", "An embedded Julia set");
  await until(async () => (await place(page)).zoom > 1000);
  await drop(page, "point.txt", "0, 1, 1000");
  await reaches(page, "zoom", "1000");
  await press(page, "Endless zoom");
  await becomes(studio, ({ keyframe }) => keyframe.map(({ ease }) => ease), [0, 0]);
  await press(page, "<i>Here</i>");
  await reaches(page, "rotation", "15");
  await press(page, "Forget <i>Here</i>");
  await until(() => !studio.read("scene.bookmarks.toml").includes("Here"));
});

test("each preset renders a stretch into the chosen folder", async (t) => {
  const studio = await serve(t, { "scene.toml": TOUR.replace("time = 6", "time = 0.4\nhold = 9") }, [
    "--size",
    "64x64",
    "--fps",
    "5",
    "--quality",
    "draft",
  ]);
  const page = await open(t, browser, studio);
  studio.run("mkdir", "out");
  await page.keyboard.press("l");
  await openPanel(page, "output");
  await enter(page, "Folder", "out");
  await control(page, "Only the loop").check();
  await control(page, "Keep colours").check();
  await becomes(studio, ({ survey }) => Boolean(survey), true);

  const probe =
    "-v error -count_frames -show_entries stream=codec_name,pix_fmt,color_transfer,nb_read_frames -of csv=p=0";
  for (const [preset, file, facts] of [
    ["ProRes, for editors", "scene.stretch.mov", /^prores,.*,2/],
    ["ProRes 4444, with alpha", "scene.stretch.mov", /^prores,yuva.*,2/],
    ["HDR10", "scene.stretch.mp4", /^hevc,.*smpte2084,2/],
    ["HLG", "scene.stretch.mp4", /^hevc,.*arib-std-b67,2/],
    ["360°", "scene.stretch.mp4", /^h264,.*,2/],
    ["Dome", "scene.stretch.mp4", /^h264,.*,2/],
    ["AV1, the smallest file", "scene.stretch.webm", /^av1,.*,2/],
    ["GIF", "scene.stretch.gif", /^gif,.*,2/],
    ["PNG frames", "scene.frames/%05d.png", /^png,.*,2/],
    ["EXR frames, in linear light", "scene.frames/%05d.exr", /^exr,.*,2/],
  ]) {
    const { revision } = await answer(studio, "state");
    await control(page, "Preset").selectOption(preset);
    await until(async () => (await answer(studio, "state")).revision > revision);
    const { written } = (await answer(studio, "state")).render;
    await page.locator(`#render[title="out/${file}"]`).click();
    if (written) await until(async () => (await answer(studio, "state")).render.written > written);
    await shows(page, "#render-status", `Wrote out/${file}`);
    assert.match(String(studio.run("ffprobe", ...probe.split(" "), `out/${file}`)), facts);
  }
});
