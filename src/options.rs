//! The flags that choose and adjust a scene, which several subcommands share.

use std::fmt::Debug;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, anyhow};
use cardioid_formats::{Opened, Pack, open, palettes};
use cardioid_gpu::Gpu;
use cardioid_numbers::{Decimal, Point};
use cardioid_render::{Device, DeviceChoice};
use cardioid_scene::{Arguments, Cancel, Coloring, Limit, Palette, Size, Source, catalogue, limits};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{ArgGroup, Args};

use crate::commands::{report, say};

const MAX_THREADS: u64 = 1024;

#[derive(Args)]
pub struct SceneOptions {
    /// A name from `cardioid list`, a .lua or .cds script, a scene, a PNG that Cardioid saved, a location (.kfr,
    /// .f3.toml, .par, .xpf) or a flame (.flame, .flam3, .ifs). FILE#NAME or FILE#NUMBER picks one entry of many
    pub source: Option<PathBuf>,

    /// The formula for the next z, in place of SOURCE, such as "z^3 + c"
    #[arg(long, value_name = "EXPR", conflicts_with = "source", allow_hyphen_values = true, help_heading = "Fractal")]
    pub formula: Option<String>,
    /// What is done with the formula: escape, fixed-point, or newton to find its roots
    #[arg(long, value_name = "NAME", help_heading = "Fractal")]
    mode: Option<String>,
    /// Where the formula's z starts in the parameter plane, such as "pi/2" or "c" [default: 0]
    #[arg(long, value_name = "EXPR", allow_hyphen_values = true, help_heading = "Fractal")]
    start: Option<String>,
    /// The most steps that an orbit takes, or a flame's samples for each pixel [default: auto, or the source's]
    #[arg(long, visible_alias = "quality", value_name = "N|auto", help_heading = "Fractal", value_parser = limit)]
    iterations: Option<Limit>,
    /// The radius beyond which an orbit has escaped
    #[arg(long, value_name = "R", help_heading = "Fractal", value_parser = |text: &str| real(text, limits::BAILOUT))]
    bailout: Option<f64>,
    /// Draw the Julia set of this constant
    #[arg(long, num_args = 2, value_names = ["RE", "IM"], overrides_with = "julia", help_heading = "Fractal")]
    #[arg(value_parser = coordinate)]
    pub julia: Option<Vec<Decimal>>,
    /// A value for one of a script's parameters; may be repeated
    #[arg(long, value_name = "NAME=VALUE", help_heading = "Fractal", value_parser = argument)]
    param: Vec<(String, String)>,
    /// Starts a script's random numbers
    #[arg(long, value_name = "N", help_heading = "Fractal", value_parser = |text: &str| whole(text, limits::SEED))]
    seed: Option<u64>,

    /// The middle of the picture, to any number of digits
    #[arg(long, num_args = 2, value_names = ["RE", "IM"], overrides_with = "center", help_heading = "View")]
    #[arg(value_parser = coordinate)]
    center: Option<Vec<Decimal>>,
    /// The magnification; at 1 the picture is 4 high
    #[arg(long, value_name = "Z", help_heading = "View", value_parser = zoom)]
    zoom: Option<Decimal>,
    /// Turn the view anticlockwise by this many degrees
    #[arg(long, value_name = "DEG", help_heading = "View", value_parser = |text: &str| real(text, limits::ROTATION))]
    rotate: Option<f64>,

    /// The size in pixels, such as 1920x1080
    #[arg(long, value_name = "WxH", help_heading = "Picture")]
    pub size: Option<Size>,
    /// A name from `cardioid list --colorings`, and any settings: orbit-trap,trap=cross,range=relative
    #[arg(long, value_name = "NAME[,KEY=VALUE…]", help_heading = "Picture", value_parser = coloring)]
    coloring: Option<String>,
    /// A name from `cardioid list --palettes`, or a palette file: .toml, .map, .ggr, .gpl, .kfp or .ugr[#NAME]
    #[arg(long, value_name = "NAME|FILE", help_heading = "Picture")]
    palette: Option<PathBuf>,
    /// Samples for each pixel; more than 1 smooths edges
    #[arg(long, value_name = "N", help_heading = "Picture")]
    #[arg(value_parser = |text: &str| whole(text, limits::SAMPLES))]
    pub samples: Option<u32>,

    /// Leave a flame's background transparent
    #[arg(long, help_heading = "Picture")]
    transparent: bool,

    /// How many threads render [default: one for each core]
    #[arg(long, value_name = "N", help_heading = "Machine", value_parser = |text: &str| whole(text, 1..=MAX_THREADS))]
    threads: Option<u64>,
    /// What draws. With auto, a window takes the faster and a file the CPU [default: auto]
    #[arg(long, value_name = "NAME", help_heading = "Machine")]
    #[arg(value_parser = PossibleValuesParser::new(["auto", "cpu", "gpu"]).map(|name| device(&name)))]
    pub device: Option<DeviceChoice>,
}

impl SceneOptions {
    /// For a subcommand that has no default fractal.
    pub fn fractal_required() -> ArgGroup {
        ArgGroup::new("fractal").required(true).args(["source", "formula"])
    }

    /// The one that a file is drawn on.
    pub fn open_device(&self) -> anyhow::Result<Device> {
        if self.device != Some(DeviceChoice::Gpu) {
            return Ok(Device::Cpu);
        }
        let gpu = Gpu::default();
        let name = gpu.name().map_err(|reason| anyhow!("{reason}; `--device cpu` needs none"))?;
        say(format_args!("note: the GPU is {name}"));
        Ok(Device::Gpu(Arc::new(gpu)))
    }

    /// The files that the scene is read from.
    pub fn input_files(&self) -> impl Iterator<Item = &PathBuf> {
        self.source.iter().chain(&self.palette).filter(|path| path.is_file())
    }

    /// Sets up the threads, opens the source, applies the flags to it, and passes on its warnings.
    pub fn open(&self, cancel: &Cancel) -> anyhow::Result<Opened> {
        let threads = rayon::ThreadPoolBuilder::new().num_threads(self.threads.unwrap_or(0) as usize);
        threads.thread_name(|index| format!("render {index}")).build_global().context("cannot start the threads")?;

        let named =
            [("mode", &self.mode), ("start", &self.start), ("transparent", &self.transparent.then(|| "true".into()))]
                .map(|(name, value)| Some((name.into(), value.clone()?)));
        let parameters: Arguments = self.param.iter().cloned().chain(named.into_iter().flatten()).collect();
        let mut opened = match &self.formula {
            Some(formula) => {
                Opened::home(Source { parameters, ..Source::formula(formula) }, self.seed.unwrap_or(0), cancel)?
            }
            None => {
                open(self.source.as_deref().unwrap_or(Path::new(catalogue::DEFAULT)), self.seed, &parameters, cancel)?
            }
        };
        let scene = &mut opened.scene;
        if let Some(julia) = &self.julia {
            // A home view in the parameter plane means nothing in the other one.
            if scene.iteration.julia.replace(point(julia)).is_none() {
                scene.view = cardioid_scene::View::default();
            }
        }
        scene.iteration.limit = match self.iterations {
            None => scene.iteration.limit,
            Some(Limit::Automatic(_)) => scene.iteration.limit.with_automatic(true),
            Some(fixed) => fixed,
        };
        set(&mut scene.iteration.bailout, self.bailout);
        set(&mut scene.view.center, self.center.as_deref().map(point));
        set(&mut scene.view.zoom, self.zoom.clone());
        set(&mut scene.view.rotation, self.rotate);
        set(&mut scene.size, self.size);
        set(&mut scene.samples, self.samples);
        scene.coloring = self.coloring.as_ref().map_or(Ok(scene.coloring), |changes| scene.coloring.with(changes))?;
        set(&mut scene.palette, self.palette.as_deref().map(palettes::open).transpose()?);
        report(&opened);
        if let Some(Pack { path, kind, names, index, is_chosen: false }) = &opened.pack
            && names.len() > 1
        {
            say(format_args!(
                "note: this is {kind} {} of {}; `{}#2` picks another, and `cardioid list FILE` names them",
                index + 1,
                names.len(),
                path.display()
            ));
        }
        Ok(opened)
    }
}

/// From the two values of a flag.
pub fn point(parts: &[Decimal]) -> Point {
    Point { re: parts[0].clone(), im: parts[1].clone() }
}

fn set<T>(setting: &mut T, flag: Option<T>) {
    if let Some(value) = flag {
        *setting = value;
    }
}

pub fn whole<T: TryFrom<i64> + PartialOrd + Debug>(text: &str, range: RangeInclusive<T>) -> anyhow::Result<T> {
    let value = text.parse::<Decimal>()?.to_i64().and_then(|value| T::try_from(value).ok());
    let wanted = || format!("it must be a whole number from {:?} to {:?}", range.start(), range.end());
    value.filter(|value| range.contains(value)).with_context(wanted)
}

fn device(name: &str) -> DeviceChoice {
    match name {
        "cpu" => DeviceChoice::Cpu,
        "gpu" => DeviceChoice::Gpu,
        _ => DeviceChoice::Auto,
    }
}

fn argument(text: &str) -> anyhow::Result<(String, String)> {
    let (name, value) = text.split_once('=').context("write it like power=3")?;
    Ok((name.trim().into(), value.trim().into()))
}

fn coloring(text: &str) -> anyhow::Result<String> {
    Ok(Coloring::default().with(text).map(|_| text.into())?)
}

fn limit(text: &str) -> anyhow::Result<Limit> {
    Ok(if text.eq_ignore_ascii_case("auto") {
        Limit::default()
    } else {
        Limit::Fixed(whole(text, limits::ITERATIONS)?)
    })
}

pub fn real(text: &str, range: RangeInclusive<f64>) -> anyhow::Result<f64> {
    Ok(limits::check("it", text.parse::<Decimal>()?.to_f64(), range)?)
}

pub fn coordinate(text: &str) -> anyhow::Result<Decimal> {
    let value: Decimal = text.parse()?;
    limits::check("it", value.to_floatexp().to_f64(), limits::COORDINATE)?;
    Ok(value)
}

fn zoom(text: &str) -> anyhow::Result<Decimal> {
    let zoom = text.parse()?;
    limits::check_zoom(&zoom)?;
    Ok(zoom)
}
