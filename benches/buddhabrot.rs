//! The Buddhabrot's speed against scalar code with shared atomic counters, and its steadiness against scaling each
//! frame by its largest count. Run it with `cargo bench --bench buddhabrot`.

use std::{error::Error, hint::black_box, sync::atomic::AtomicBool, time::Instant};

use draw::frame::{Options, Renderer};

type Outcome<T> = Result<T, Box<dyn Error>>;

static GO_ON: AtomicBool = AtomicBool::new(false);

fn load(size: &str, table: &str, keyframes: &str) -> Outcome<Renderer> {
    let text =
        format!("[video]\nsize = '{size}'\n[buddhabrot]\n{table}\n[[keyframe]]\nre = -0.45\n{keyframes}");
    Ok(Renderer::new(&script::read(&text)?.scene, &Options::default())?)
}

fn best_of_three<T>(work: impl Fn() -> T) -> f64 {
    let timed = |_| {
        let start = Instant::now();
        black_box(work());
        start.elapsed().as_secs_f64()
    };
    (0..3).map(timed).fold(f64::INFINITY, f64::min)
}

fn speed() -> Outcome<()> {
    println!("Seconds for the counters of a 1280x720 frame, on {} threads\n", rayon::current_num_threads());
    println!(
        "| formula | orbits | samples | view | scalar, atomic | mandelreel | ratio |\n|---|---|---|---|---|---|---|"
    );
    let cases = [
        ("q^2 + c", "escaping", 16),
        ("q^2 + c", "all", 4),
        ("q^3 + c", "escaping", 16),
        ("exp(q) + c", "escaping", 1),
        ("cos(q + c)", "all", 1),
    ];
    for (formula, orbits, samples) in cases {
        for (view, rotation) in [("upright", 90), ("turned", 70)] {
            let table = format!("formula = '{formula}'\norbits = '{orbits}'\nsamples = {samples}");
            let buddhabrot = load("720p", &table, &format!("rotation = {rotation}\nslice.j = 0.2"))?;
            let trace = buddhabrot.orbits(0.0).ok_or("no Buddhabrot")?;
            let plain = best_of_three(|| trace.count_plainly());
            let fast = best_of_three(|| trace.count(&GO_ON));
            println!(
                "| `{formula}` | {orbits} | {samples} | {view} | {plain:.2} | {fast:.3} | {:.1} |",
                plain / fast
            );
        }
    }
    Ok(())
}

fn steadiness() -> Outcome<()> {
    println!(
        "\nThe largest change of mean brightness between frames: 10 s at 30 fps, 320x180, j from 0 to 0.8\n"
    );
    println!("| orbits | scaled by the largest count | mandelreel |\n|---|---|---|");
    for orbits in ["escaping", "all"] {
        let keyframes = "rotation = 90\nzoom = 1.2\n[[keyframe]]\ntime = 10\nslice.j = 0.8";
        let buddhabrot = load("320x180", &format!("orbits = '{orbits}'\nsamples = 32"), keyframes)?;
        let (mut by_largest, mut metered) = (Vec::new(), Vec::new());
        for time in (0..300).map(|frame| f64::from(frame) / 30.0) {
            let counts: Vec<[u32; 3]> =
                buddhabrot.orbits(time).ok_or("no Buddhabrot")?.count(&GO_ON)?.pixels().collect();
            let scaled = |channel: usize| {
                let counts = counts.iter().map(|pixel| f64::from(pixel[channel]));
                counts.clone().sum::<f64>() / counts.fold(1.0, f64::max)
            };
            by_largest.push((0..3).map(scaled).sum());
            metered.push(buddhabrot.still(time)?.planes.into_iter().flatten().map(f64::from).sum());
        }
        let worst = |sums: &[f64]| {
            sums.windows(2).map(|pair| (pair[1] / pair[0] - 1.0).abs() * 100.0).fold(0.0, f64::max)
        };
        println!("| {orbits} | {:.1}% | {:.2}% |", worst(&by_largest), worst(&metered));
    }
    Ok(())
}

fn main() -> Outcome<()> {
    speed()?;
    steadiness()
}
