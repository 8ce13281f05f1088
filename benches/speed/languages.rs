//! One fractal written in each of the languages.

use crate::shallow::{CASES, Case};
use crate::{time, verdict};

const MOST_SPREAD: f64 = 1.1;
const ROUNDS: usize = 25;

pub fn run() -> bool {
    println!("\nThe shallow views in each language, 1920×1080, two threads, whole process");
    println!("{:<20}{:>10}{:>10}{:>10}  slowest ÷ fastest", "step", "Lua", "formula", "cdScript");
    CASES.each_ref().map(compare).iter().all(|&is_met| is_met)
}

fn compare(case: &Case) -> bool {
    let (folder, in_lua) = case.prepare();
    folder.write("user.cds", format!("iterate {} until z escapes.", case.step));
    let formula = format!("--formula {}", case.step.replace(' ', ""));
    let sources =
        ["user.lua", &formula, "user.cds"].map(|source| in_lua.replace("user.lua", source) + " --size 1920x1080");
    // They take turns, so that a change in the machine's speed falls on all alike.
    let mut runs = [const { Vec::new() }; 3];
    for (index, source) in sources.iter().enumerate().cycle().take(3 * ROUNDS) {
        runs[index].push(time(&mut folder.command(&format!("render {source} -o timed.png")), 1).0);
    }
    // Medians, since one lucky run would decide a comparison of bests.
    let times = runs.map(|mut runs| *runs.select_nth_unstable_by(ROUNDS / 2, f64::total_cmp).1);
    let counts = sources.map(|source| folder.counts(&source));
    let is_same = counts.iter().all(|other| *other == counts[0]);
    let spread = times.into_iter().fold(0.0, f64::max) / times.into_iter().fold(f64::INFINITY, f64::min);
    let (columns, is_met) =
        (times.map(|seconds| format!("{seconds:>8.3} s")).concat(), is_same && spread <= MOST_SPREAD);
    println!(
        "{:<20}{columns}  {spread:.3}  counts {}  {}",
        case.step,
        if is_same { "equal" } else { "DIFFER" },
        verdict(is_met)
    );
    is_met
}
