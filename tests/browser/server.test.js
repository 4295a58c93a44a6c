import assert from "node:assert/strict";
import fs from "node:fs";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";

import { answer, call, edit, render, request, serve, song, tokenOf, until } from "./studio.js";

const CLIP = "[video]\nsize = '64x36'\nfps = 5\nquality = 'draft'\n[[keyframe]]\nhold = 1\n";
const setFormat = (studio, format) => edit(studio, { kind: "setInFile", changes: [], format });
const set = (studio, path, value) => edit(studio, { kind: "set", changes: [{ path, value }] });

test("nothing is served without the token, under another host name, or to another origin", async (t) => {
  const studio = await serve(t);
  assert.match(studio.address, /^http:\/\/127\.0\.0\.1:\d+\/\?token=[0-9a-f]{32}$/);
  const [token, { port, origin }] = [tokenOf(studio), new URL(studio.address)];
  const othersToken = tokenOf(await serve(t));
  const routes = [["main.js"], ["state"], ["video"], ["state", { do: "save" }], ["draw", {}], ["ask", {}]];
  const uploads = ["locate", "look", "theme", "scene", "song", "lyrics", "still", "draft"];
  routes.push(["song"], ["video?short"], ...uploads.map((route) => [route, { name: "a.wav" }]));
  const source = fs.readFileSync(new URL("../../src/studio/routes.rs", import.meta.url), "utf8");
  const served = Array.from(source.matchAll(/"\{base\}(\w+)"/g), ([, route]) => route);
  assert.deepEqual(new Set(routes.slice(1).map(([route]) => route.split("?")[0])), new Set(served));
  const calls = (key) => [[`/?token=${key}`], ...routes.map(([route, body]) => [`/${key}/${route}`, body])];

  const bare = [["/"], ...routes.map(([route, body]) => [`/${route}`, body])];
  for (const [path, body] of [...bare, ...calls(""), ...calls(othersToken), ...calls(token.slice(0, -1))]) {
    assert.equal((await request(studio, path, { body })).status, 403, path);
  }
  const foreign = [{ origin: "http://example.test" }, { origin: "null" }, { origin: "http://127.0.0.1:1" }];
  for (const headers of [...foreign, { host: `example.test:${port}` }]) {
    for (const [path, body] of calls(token)) {
      assert.equal((await request(studio, path, { headers, body })).status, 403, `${path} ${JSON.stringify(headers)}`);
    }
  }
  assert.deepEqual(studio.list(), []);

  assert.equal((await request(studio, `/${token}/state`, { headers: { origin }, body: { do: "save" } })).status, 200);
  assert.deepEqual(studio.list(), ["scene.toml"]);
  for (const path of [`/${token}/scene.toml`, `/${token}/../scene.toml`]) {
    assert.equal((await request(studio, path)).status, 404, path);
  }
});

test("every answer has its type, and the headers that keep other pages out", async (t) => {
  const studio = await serve(t);
  const page = await request(studio, `/?token=${tokenOf(studio)}`);
  const kindOf = ({ status, headers }) => `${status} ${headers["content-type"]}`;
  assert.equal(kindOf(page), "200 text/html; charset=utf-8");
  assert.equal(kindOf(await call(studio, "main.js")), "200 text/javascript");
  assert.equal(kindOf(await call(studio, "layout.css")), "200 text/css");
  for (const line of ["GET draw", "POST main.js", "PUT state", "GET types.d.ts"]) {
    const [method, route] = line.split(" ");
    assert.equal(kindOf(await call(studio, route, { method })), "404 text/plain; charset=utf-8", line);
  }
  for (const { headers } of [page, await call(studio, "other"), await request(studio, "/")]) {
    assert.match(headers["content-security-policy"], /^default-src 'self';.* frame-ancestors 'none'/);
    assert.equal(headers["cross-origin-resource-policy"], "same-origin");
    assert.equal(headers["referrer-policy"], "same-origin");
    assert.equal(headers["x-content-type-options"], "nosniff");
    assert.equal(headers["cache-control"], "no-store");
  }
});

test("the video is served whole, or in the range that is asked for", async (t) => {
  const studio = await serve(t);
  assert.equal((await call(studio, "video")).status, 500);
  studio.write("scene.mp4", "0123456789");
  async function part(range) {
    const { status, text, headers } = await call(studio, "video", { headers: range && { range } });
    if (status !== 416) {
      assert.equal(headers["content-type"], "video/mp4");
      assert.equal(headers["accept-ranges"], "bytes");
      assert.equal(headers["content-length"], String(text.length));
    }
    return [status, text, headers["content-range"]];
  }
  for (const ignored of [undefined, "bytes=0-1,4-5", "lines=1-2", "bytes=x-"]) {
    assert.deepEqual(await part(ignored), [200, "0123456789", undefined], ignored);
  }
  for (const [range, text] of [["2-4", "234"], ["7-", "789"], ["-2", "89"], ["8-99", "89"], ["-99", "0123456789"]]) {
    assert.deepEqual(await part(`bytes=${range}`), [206, text, `bytes ${text[0]}-${text.at(-1)}/10`], range);
  }
  assert.deepEqual(await part("bytes=10-"), [416, "", "bytes */10"]);
});

test("a wrong request is refused with its reason", async (t) => {
  const studio = await serve(t, { "scene.toml": "[[keyframe]]\nhold = 1", "scene.mp4": "0123456789" });
  const order = { purpose: "view", width: 64, height: 36, time: 0 };
  const place = { re: "0", im: "0", zoom: "1", rotation: 0 };
  const editOf = (edit) => ({ do: "edit", revision: 1, continues: false, edit });
  for (const [route, body, words] of [
    ["draw", { ...order, width: 1e6 }, /from 1 to 8192/],
    ["draw", { ...order, place: { ...place, re: "nan" } }, /not a decimal/],
    ["draw", { ...order, place, gesture: { scale: 0, degrees: 0, x: 0, y: 0 } }, /out of range/],
    ["state", { do: "dance" }, /malformed/],
    ["state", { do: "edit", revision: 99, continues: false, edit: { kind: "delete", index: 0 } }, /elsewhere/],
    ["state", { do: "render", replace: false }, /exists already/],
    ["state", editOf({ kind: "setInFile", changes: [], format: { ending: "toml", alpha: false } }), /no video ends in/],
    ["state", editOf({ kind: "count", meter: { bpm: 0 } }), /a tempo is from/],
    ["state", editOf({ kind: "section", index: 9, time: 1 }), /needs a song/],
    ["state", editOf({ kind: "moveDive", to: 7 }), /cannot go there/],
    ["state", editOf({ kind: "removeDive" }), /at least one/],
    ["state", editOf({ kind: "revise", revision: "dive", text: "" }), /no dive was composed/],
    ["ask", { for: "treatment", order: { way: { tracks: [], seed: 0 }, flights: false } }, /no song/],
    ["ask", { for: "revision", revision: "dive", seed: 0 }, /needs a song/],
    ["draft", { from: 0, end: 1, side: 90, mostSide: 90, treatment: 5 }, /too old/],
    ["draw", { ...order, style: "beige" }, /no style/],
    ["draw", { ...order, fractal: { power: 99 } }, /power/],
    ["ask", { for: "way", place, time: 0, shape: "cube", doublings: 0, seed: 0 }, /must be one of/],
    ["still", { size: "0x0", time: 0 }, /each side/],
    ["song", undefined, /no music/],
  ]) {
    const { status, text } = await call(studio, route, { body });
    assert.equal(status, 400, text);
    assert.match(text, words);
  }
  const { status, text } = await call(studio, "locate", { body: Buffer.alloc((256 << 20) + 1) });
  assert.deepEqual([status, text], [413, "The file is larger than the limit of 256 MiB."]);
});

test("work stops when its caller leaves", { skip: process.platform !== "linux" }, async (t) => {
  // So near the cusp, each sample takes about a billion steps.
  const endless = `[fractal]\niterations = 2e9\n[[keyframe]]\nre = "0.25000000000000001"\nzoom = 1e18\nhold = 9\n`;
  const studio = await serve(t, { "scene.toml": endless });
  const picture = { purpose: "view", width: 1920, height: 1080, time: 0 };
  for (const [route, body] of [
    ["draw", picture],
    ["draft", { from: 0, end: 9, side: 360, mostSide: 360 }],
    ["ask", { for: "estimate" }],
  ]) {
    const control = new AbortController();
    const options = { method: "POST", body: JSON.stringify(body), signal: control.signal };
    const address = new URL(`/${tokenOf(studio)}/${route}`, studio.address);
    const outcome = fetch(address, options).then((response) => response.arrayBuffer());
    const start = studio.ticks();
    await until(() => studio.ticks() > start + 30);
    control.abort();
    await assert.rejects(outcome);
    await until(async () => studio.ticks() === (await sleep(300).then(studio.ticks)));
  }
});

test("a signal loses no unsaved change, and takes its usual course", async (t) => {
  for (const [signal, end] of [
    ["SIGINT", [130, null]],
    ["SIGTERM", [null, "SIGTERM"]],
    ["SIGHUP", [null, "SIGHUP"]],
  ]) {
    const studio = await serve(t, { "scene.toml": CLIP });
    await set(studio, ["video", "fps"], 7);
    assert.deepEqual(await studio.signal(signal), end);
    assert.deepEqual(studio.list().map(studio.read), [CLIP.replace("fps = 5", "fps = 7"), CLIP]);
  }
  const detached = await serve(t, { "scene.toml": CLIP }, [], "nohup");
  await set(detached, ["video", "fps"], 7);
  detached.signal("SIGHUP");
  await until(() => detached.list().includes("scene-unsaved.toml"));
  assert.equal((await answer(detached, "state", { do: "save" })).file.unsaved, false);
  detached.run("rm", "scene.toml");
  assert.deepEqual(await detached.signal("SIGTERM"), [null, "SIGTERM"]);
  assert.match(detached.read("scene-unsaved-2.toml"), /fps = 7/);
});

test("a render replaces its own video, and keeps another program's", async (t) => {
  const studio = await serve(t, { "scene.toml": CLIP });
  studio.run("ffmpeg", ..."-f lavfi -i sine=d=1 scene.mp4".split(" "));
  const theirs = studio.read("scene.mp4");
  assert.match((await render(studio, true)).notes.join(), /kept as scene.old.mp4/);
  assert.equal((await render(studio, true)).stage, "done");
  assert.deepEqual(studio.list(), ["scene.mp4", "scene.old.mp4", "scene.toml"]);
  assert.equal(studio.read("scene.old.mp4"), theirs);
});

test("a render never replaces a video of another size, other frames, or the song", async (t) => {
  const studio = await serve(t, { "scene.toml": CLIP });
  await render(studio, true);
  const finished = studio.read("scene.mp4");
  await set(studio, ["video", "quality"], "standard");
  assert.match((await render(studio, true)).notes.join(), /kept as scene.old.mp4/);
  await set(studio, ["video", "size"], "32x18");
  assert.match((await render(studio, true)).notes.join(), /kept as scene.old-2.mp4/);
  assert.equal(studio.read("scene.old.mp4"), finished);

  studio.run("ffmpeg", ..."-y -f lavfi -i sine=d=1 scene.mp4".split(" "));
  const song = studio.read("scene.mp4");
  await set(studio, ["audio", "file"], "scene.mp4");
  assert.equal((await render(studio, true)).output, "scene.out.mp4");
  assert.equal(studio.read("scene.mp4"), song);

  await setFormat(studio, { ending: "png", alpha: false });
  await answer(studio, "state", { do: "deliver", delivery: { folder: "", keep_parts: true } });
  studio.run("mkdir", "scene.frames");
  studio.write("scene.frames/00000.png", "mine");
  assert.match((await render(studio, true)).notes.join(), /kept in scene-old.frames/);
  assert.equal(studio.read("scene-old.frames/00000.png"), "mine");
  const again = await render(studio, true);
  assert.deepEqual([again.stage, again.reused], ["done", again.frames]);
});

test("a song is kept under a safe name, and never over another file", async (t) => {
  const studio = await serve(t, { "scene.toml": CLIP, "tune.wav": "mine" });
  const send = (route, name, bytes) =>
    call(studio, route, { body: Buffer.concat([Buffer.from(`${JSON.stringify({ name })}\n`), Buffer.from(bytes)]) });
  const sound = song(1);
  for (const [given, kept] of [
    ["tune.wav", "tune-2.wav"],
    ["tune.wav", "tune-2.wav"],
    ["../up/.a <b>'c'.WAV", "a-b-c.wav"],
    ["scene.toml", "scene-song.toml"],
    ["..", "song.audio"],
    ["Com1.wav", "Com1-song.wav"],
  ]) {
    assert.equal(JSON.parse((await send("song", given, sound)).text), kept);
  }
  assert.equal((await send("song", "noise.mp3", "no sound")).status, 400);
  assert.equal((await send("lyrics", "noise.lrc", "no words")).status, 400);
  assert.deepEqual(studio.list(), [
    "Com1-song.wav",
    "a-b-c.wav",
    "scene-song.toml",
    "scene.toml",
    "song.audio",
    "tune-2.wav",
    "tune.wav",
  ]);
  assert.equal(studio.read("tune.wav"), "mine");

  await set(studio, ["audio", "file"], "tune-2.wav");
  const { bytes, headers } = await call(studio, "song");
  assert.deepEqual([bytes.equals(sound), headers["content-type"]], [true, "audio/wav"]);
  await set(studio, ["audio", "file"], "tune.wav");
  assert.equal((await call(studio, "song")).status, 400);
  assert.match((await send("look", "a.toml", "[look]\npalette = 'gone.map'")).text, /^a.toml, line 2: cannot read/);
});
