//! The sample sheep, beside flam3.

use crate::support::Folder;
use crate::support::flam3::{self, Likeness};
use crate::{time, verdict};

const NEEDED: f64 = 3.0;

pub fn run() -> bool {
    let sheep = flam3::samples(|name| name.ends_with(".flam3") && !name.starts_with("flam3"));
    if sheep.is_empty() {
        println!("\nFlames: skipped, since CARDIOID_SAMPLES names no folder with sheep in its `flames`");
        return true;
    }
    println!("\nFlames at 320×240 and quality 600, two threads");
    println!("{:<30}{:>9}{:>11}{:>8}{:>22}", "sheep", "flam3", "Cardioid", "ratio", "difference (bound)");
    let (folder, mut logs, mut are_alike) = (Folder::new(), 0.0, true);
    for (name, flame) in &sheep {
        folder.write("sheep.flame", flam3::resized(flame, 600));
        let (theirs, _) = time(&mut flam3::command(&folder, "sheep.flame", 1), 2);
        let (ours, _) = time(&mut folder.command("render sheep.flame --threads 2 -o timed.png"), 4);
        let likeness = Likeness::of(&folder.picture("sheep.flame"), &folder, "sheep.flame");
        let (ratio, is_alike) = (theirs / ours, likeness.ours <= likeness.bound());
        println!(
            "{name:<30}{theirs:>7.2} s{ours:>9.2} s{ratio:>7.1}×{:>15.2} ({:.2})  {}",
            likeness.ours,
            likeness.bound(),
            verdict(is_alike)
        );
        (logs, are_alike) = (logs + ratio.ln(), are_alike && is_alike);
    }
    let mean = (logs / sheep.len() as f64).exp();
    println!("geometric mean {mean:.1}×  {}", verdict(mean >= NEEDED));
    are_alike && mean >= NEEDED
}
