//! How soon the studio answers a zoom step and a change of palette, against a cold `preview` of the same place, and
//! how well its draft plays a composed video.
//! It plays the page's part over HTTP, and a picture has arrived with its last byte. Run `cargo bench --bench studio`.

mod places;

use std::{
    error::Error,
    fs,
    io::{BufRead, BufReader, Read, Write},
    net::TcpStream,
    path::Path,
    process::{Child, Command, Stdio},
    time::Instant,
};

use serde_json::{Value, json};

type Outcome<T> = Result<T, Box<dyn Error>>;

const PROGRAM: &str = env!("CARGO_BIN_EXE_mandelreel");
const WIDTH: usize = 1280;
const HEIGHT: usize = 720;
const RUNS: usize = 15;
/// The draft is played for so many seconds, from each of these times of a video of three minutes.
const PLAYED: f64 = 15.0;
const STARTS: [f64; 3] = [0.0, 75.0, 150.0];
/// No style has more layers than these. Both have lamps; one has bloom too, and the other lines and an orbit's average.
const LAYERED: [&str; 2] = ["ember", "verdigris"];

struct Studio {
    server: Child,
    host: String,
    token: String,
    /// Used again for every picture, so that the figures are not this program's page faults.
    pixels: Vec<u8>,
}

impl Studio {
    fn start(folder: &Path) -> Outcome<Self> {
        let mut command = Command::new(PROGRAM);
        command
            .args(["studio", "--no-open"])
            .current_dir(folder)
            .stdout(Stdio::piped())
            .stderr(Stdio::null());
        let mut server = command.spawn()?;
        let mut address = String::new();
        BufReader::new(server.stdout.take().ok_or("no output")?).read_line(&mut address)?;
        let (host, token) =
            address.trim().trim_start_matches("http://").split_once("/?token=").ok_or("no address")?;
        Ok(Self { server, host: host.into(), token: token.into(), pixels: vec![1; 4 * WIDTH * HEIGHT] })
    }

    /// In HTTP/1.0, where the answer comes plain and ends with the connection.
    fn post(&self, route: &str, body: &Value) -> Outcome<impl BufRead + use<>> {
        let Self { host, token, .. } = self;
        let body = body.to_string();
        let mut stream = TcpStream::connect(host)?;
        let length = body.len();
        let request = format!(
            "POST /{token}/{route} HTTP/1.0\r\nHost: {host}\r\nContent-Length: {length}\r\n\r\n{body}"
        );
        stream.write_all(request.as_bytes())?;
        let mut answer = BufReader::new(stream);
        let mut head = String::new();
        while answer.read_line(&mut head)? > "\r\n".len() {}
        if head.split(' ').nth(1) == Some("200") { Ok(answer) } else { Err(head.into()) }
    }

    fn command(&self, command: &Value) -> Outcome<Value> {
        Ok(serde_json::from_reader(self.post("state?known=0", command)?)?)
    }

    /// Also reads the pixels that follow it.
    fn next_message(&mut self, answer: &mut impl Read) -> Outcome<Option<Value>> {
        let mut length = [0; 4];
        if answer.read_exact(&mut length).is_err() {
            return Ok(None);
        }
        let message: Value = serde_json::from_reader(answer.take(u32::from_le_bytes(length).into()))?;
        if let Some((width, height)) = message["width"].as_u64().zip(message["height"].as_u64()) {
            answer.read_exact(&mut self.pixels[..(4 * width * height) as usize])?;
        }
        Ok(Some(message))
    }

    /// Moves `place`, and returns the seconds from `start` to each picture.
    fn draw(&mut self, place: &mut Value, gesture: Value, start: Instant) -> Outcome<Vec<f64>> {
        let order = json!({ "purpose": "view", "width": WIDTH, "height": HEIGHT, "time": 1e9, "place": place, "gesture": gesture });
        let mut answer = self.post("draw", &order)?;
        let mut times = Vec::new();
        while let Some(message) = self.next_message(&mut answer)? {
            if message["width"].is_u64() {
                times.push(start.elapsed().as_secs_f64());
            } else {
                *place = message.get("place").ok_or(message.to_string())?.clone();
            }
        }
        Ok(times)
    }
}

impl Drop for Studio {
    fn drop(&mut self) {
        let _ = self.server.kill().and_then(|()| self.server.wait());
    }
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

fn cold_preview(folder: &Path) -> Outcome<f64> {
    let start = Instant::now();
    let done = Command::new(PROGRAM).args(["preview", "scene.toml"]).current_dir(folder).output()?;
    if done.status.success() {
        Ok(start.elapsed().as_secs_f64())
    } else {
        Err(String::from_utf8(done.stderr)?.into())
    }
}

fn measure(name: &str, scene: &str) -> Outcome<()> {
    let folder = tempfile::tempdir()?;
    fs::write(folder.path().join("scene.toml"), format!("[video]\nsize = '{WIDTH}x{HEIGHT}'\n{scene}"))?;
    let mut studio = Studio::start(folder.path())?;
    let mut state = studio.command(&json!({ "do": "stop" }))?;
    let home =
        state["scene"]["keyframes"].as_array().and_then(|all| all.last()).ok_or("no keyframe")?["place"]
            .clone();

    let mut previews = Vec::new();
    let mut steps = Vec::new();
    let mut recolourings = Vec::new();
    for run in 0..RUNS {
        previews.push(cold_preview(folder.path())?);
        // One doubling, each time about another point a quarter of the frame from its centre.
        let mut place = home.clone();
        let (y, x) = (run as f64).sin_cos();
        studio.draw(&mut place, Value::Null, Instant::now())?;
        let gesture = json!({ "scale": 2, "degrees": 0, "x": x / 4.0, "y": y / 4.0 });
        steps.push(studio.draw(&mut place, gesture, Instant::now())?);

        let start = Instant::now();
        let palette = ["ember", "glacier"][run % 2];
        let edit = json!({ "kind": "set", "changes": [{ "path": ["look", "palette"], "value": palette }] });
        state = studio.command(
            &json!({ "do": "edit", "revision": state["revision"], "continues": false, "edit": edit }),
        )?;
        recolourings.push(studio.draw(&mut place, Value::Null, start)?);
    }
    let preview = median(previews);
    println!("| {name} | cold `preview` | {:.1} | 1 |", 1e3 * preview);
    for (what, runs, picture) in [
        ("zoom step: first picture", &steps, 0),
        ("zoom step: 1 sample a pixel", &steps, 1),
        ("zoom step: 4 samples a pixel", &steps, 2),
        ("recolouring: 1 sample a pixel", &recolourings, 0),
        ("recolouring: 4 samples a pixel", &recolourings, 1),
    ] {
        let seconds = median(runs.iter().map(|times| times[picture]).collect());
        println!("| | {what} | {:.1} | 1/{:.1} |", 1e3 * seconds, preview / seconds);
    }
    Ok(())
}

/// A frame counts if it is there when it is due, by a clock that starts as the page's does.
fn play(from: f64) -> Outcome<()> {
    let folder = tempfile::tempdir()?;
    fs::write(folder.path().join("scene.toml"), include_str!("video/composed.toml"))?;
    let mut studio = Studio::start(folder.path())?;
    let start = Instant::now();
    let order = json!({ "from": from, "end": from + PLAYED, "side": 360, "mostSide": HEIGHT });
    let mut answer = studio.post("draft", &order)?;
    let mut wait = None;
    let mut sizes = Vec::new();
    while let Some(message) = studio.next_message(&mut answer)? {
        let now = start.elapsed().as_secs_f64();
        let due = message["frame"]["due"].as_f64().ok_or(message.to_string())?;
        wait = wait.or((message["frame"]["isReady"] == true).then_some(now));
        if wait.is_none_or(|wait| now <= wait + due) {
            sizes.extend(message["width"].as_u64().zip(message["height"].as_u64()));
        }
    }
    sizes.sort();
    let wait = wait.ok_or("it never started")?;
    let [least, median] = [0, sizes.len() / 2].map(|at| format!("{}x{}", sizes[at].0, sizes[at].1));
    println!("| {from} s | {wait:.1} | {median} | {least} | {:.1} |", sizes.len() as f64 / PLAYED);
    Ok(())
}

fn main() -> Outcome<()> {
    let places::Place { zoom, limit, re, im } = places::PLACES[2];
    let place = format!("[[keyframe]]\nre = '{re}'\nim = '{im}'\nzoom = {zoom:e}");
    let threads = rayon::current_num_threads();
    println!("Medians of {RUNS} runs at {WIDTH}x{HEIGHT} near {zoom:e}, on {threads} threads\n");
    println!("| scene | what | ms | of the preview |\n|---|---|---|---|");
    measure("the place alone", &format!("[fractal]\niterations = {limit}\n{place}"))?;
    measure("a dive to it", &format!("[[keyframe]]\n{place}"))?;
    LAYERED.iter().try_for_each(|style| {
        measure(
            &format!("the dive in `{style}`"),
            &format!("[look]\nstyle = '{style}'\n[[keyframe]]\n{place}"),
        )
    })?;
    println!("\nThe draft of a composed video, for {PLAYED} s\n");
    println!("| from | seconds until it plays | median size | least size | frames in time, a second |");
    println!("|---|---|---|---|---|");
    STARTS.into_iter().try_for_each(play)
}
