//! The Julia inset, from a point to its pixels, compiling included.

use std::path::Path;
use std::time::Instant;

use cardioid_formats::{Opened, open};
use cardioid_numbers::Point;
use cardioid_scene::Cancel;
use num_complex::Complex64;

use crate::verdict;

const INSET_MS: f64 = 16.0;

pub fn run() -> bool {
    println!("\nThe Julia inset: 320×240 at 256 iterations, two threads, for 221 points across the home view");
    println!("{:<16}{:>12}{:>12}", "fractal", "median", "slowest");
    let (pool, cancel) = (rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap(), Cancel::default());
    let measure = |name: &str| {
        let Opened { scene, fractal, .. } = open(Path::new(name), None, &Default::default(), &cancel).unwrap();
        let once = |constant: &Point| {
            let began = Instant::now();
            pool.install(|| cardioid_dynamics::inset(&scene, &fractal, constant.clone(), &cancel)).unwrap();
            began.elapsed().as_secs_f64() * 1e3
        };
        let spots = (-8..=8).flat_map(|x| (-6..=6).map(move |y| Complex64::new(x.into(), y.into()) / 14.0));
        let points = spots.map(|spot| scene.view.point_at(spot));
        let mut times: Vec<f64> =
            points.map(|point| [(); 3].map(|()| once(&point)).into_iter().fold(f64::MAX, f64::min)).collect();
        times.sort_by(f64::total_cmp);
        let (median, slowest) = (times[times.len() / 2], times[times.len() - 1]);
        println!("{name:<16}{median:>9.1} ms{slowest:>9.1} ms  {}", verdict(slowest <= INSET_MS));
        slowest <= INSET_MS
    };
    ["mandelbrot", "burning-ship", "tricorn"].into_iter().filter(|name| !measure(name)).count() == 0
}
