//! Draws flames with flam3 too, and says how alike the pictures are.

use std::fs;
use std::process::Command;

use image::{Rgb, RgbImage};

use super::{Folder, difference, finish, samples_folder};

/// Each flame in the folder `flames` of `CARDIOID_SAMPLES` whose file's name `is_wanted`, with a name for it.
pub fn samples(is_wanted: impl Fn(&str) -> bool) -> Vec<(String, String)> {
    let Some(folder) = samples_folder("flames") else { return Vec::new() };
    let mut names: Vec<String> =
        fs::read_dir(&folder).unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    let flames_of = |name: String| {
        let text = fs::read_to_string(folder.join(&name)).unwrap();
        let flames = text
            .split("<flame ")
            .skip(1)
            .map(|rest| format!("<flame {}</flame>", rest.split("</flame>").next().unwrap()));
        flames.enumerate().map(|(index, flame)| (format!("{name}#{}", index + 1), flame)).collect::<Vec<_>>()
    };
    names.into_iter().filter(|name| is_wanted(name)).flat_map(flames_of).collect()
}

/// The same view at 320×240, with this quality.
pub fn resized(flame: &str, quality: u32) -> String {
    let old = |key: &str| flame.split_once(&format!(" {key}=\"")).unwrap().1.split_once('"').unwrap().0;
    let height: f64 = old("size").split_once(' ').unwrap().1.parse().unwrap();
    let scale = old("scale").parse::<f64>().unwrap() * 240.0 / height;
    let changes = [("size", "320 240".into()), ("scale", scale.to_string()), ("quality", quality.to_string())];
    changes.iter().fold(flame.into(), |text: String, (key, new)| {
        text.replacen(&format!(" {key}=\"{}\"", old(key)), &format!(" {key}=\"{new}\""), 1)
    })
}

/// It writes `flam3.png`.
pub fn command(folder: &Folder, file: &str, seed: u32) -> Command {
    let mut command = Command::new("flam3-render");
    command.current_dir(folder.path("")).envs([
        ("in", file),
        ("out", "flam3.png"),
        ("transparency", "0"),
        ("verbose", "0"),
        ("nthreads", "2"),
    ]);
    command.env("seed", seed.to_string()).env("isaac_seed", seed.to_string());
    command
}

pub fn picture(folder: &Folder, file: &str, seed: u32) -> RgbImage {
    let outcome = finish(&mut command(folder, file, seed));
    assert_eq!(outcome.code, 0, "{}", outcome.stderr);
    image::open(folder.path("flam3.png")).unwrap().into_rgb8()
}

/// Mean differences out of 255, with the pictures shrunk by 4.
pub struct Likeness {
    pub ours: f64,
    /// Between two runs of flam3.
    pub noise: f64,
    /// From black.
    pub light: f64,
}

impl Likeness {
    pub fn of(ours: &RgbImage, folder: &Folder, file: &str) -> Self {
        let [ours, first, second] = [ours, &picture(folder, file, 1), &picture(folder, file, 2)].map(shrunk);
        let black = RgbImage::new(ours.width(), ours.height());
        Self { ours: difference(&ours, &first), noise: difference(&first, &second), light: difference(&first, &black) }
    }

    pub fn bound(&self) -> f64 {
        1.5 * self.noise + 1.0
    }
}

pub fn shrunk(picture: &RgbImage) -> RgbImage {
    RgbImage::from_fn(picture.width() / 4, picture.height() / 4, |x, y| {
        let sum = |part: usize| {
            (0..16).map(|at| u32::from(picture.get_pixel(4 * x + at % 4, 4 * y + at / 4)[part])).sum::<u32>()
        };
        Rgb([0, 1, 2].map(|part| ((sum(part) + 8) / 16) as u8))
    })
}
