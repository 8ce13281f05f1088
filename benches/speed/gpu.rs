//! The GPU beside all of the CPU's cores, if there is one.

use cardioid_gpu::Gpu;
use cardioid_render::Accelerator;

use crate::shallow::CASES;
use crate::support::reference::Reference;
use crate::support::{Folder, agreement};
use crate::{time, verdict};

/// The other pixels are chaotic: any rounding changes their counts.
const LEAST_EQUAL: f64 = 0.8;

pub fn run() -> bool {
    let gpu = Gpu::default();
    let name = match gpu.name() {
        Ok(name) => name,
        Err(reason) => {
            println!("\nThe GPU is skipped: {reason}.");
            return true;
        }
    };
    let (size, remark) = if gpu.is_emulated() {
        ("480x270", ", which is software and says nothing of a GPU")
    } else {
        ("3840x2160", "")
    };
    println!("\nOn {name}{remark}; {size}, all threads, whole process");
    println!("{:<28}{:>10}{:>10}{:>9}  equal counts", "view", "CPU", "GPU", "ratio");

    let shallow = CASES.iter().map(|case| {
        let (folder, arguments) = case.prepare();
        (case.step.to_owned(), folder, arguments)
    });
    let references = ["shallow-burning-ship", "shallow-exp", "deep-1e14"].into_iter().flat_map(Reference::all);
    let others = references.map(|(name, view)| {
        let folder = Folder::new();
        folder.write("user.lua", view.script());
        (name, folder, format!("user.lua {}", view.flags()))
    });
    let compare = |(name, folder, arguments): (String, Folder, String)| {
        let [(cpu, expected), (gpu, counts)] = ["cpu", "gpu"].map(|device| {
            let arguments =
                format!("{arguments} --size {size} --threads {} --device {device}", rayon::current_num_threads());
            (time(&mut folder.command(&format!("render {arguments} -o timed.png")), 2).0, folder.counts(&arguments))
        });
        let equal = agreement(&counts, &expected);
        let is_right = equal >= LEAST_EQUAL;
        println!("{name:<28}{cpu:>8.2} s{gpu:>8.2} s{:>8.2}×  {:.1}%  {}", cpu / gpu, equal * 100.0, verdict(is_right));
        is_right
    };
    shallow.chain(others).map(compare).filter(|&is_right| !is_right).count() == 0
}
