//! The palettes that come with Cardioid: the files in `assets/palettes`, and some from the colorous crate.

use std::sync::LazyLock;

use include_dir::{Dir, include_dir};

use crate::{Blend, Error, Palette, Rgb};

const DEFAULT: &str = "cardioid";

static FILES: Dir = include_dir!("$CARGO_MANIFEST_DIR/../../assets/palettes");

/// Gradients whose lightness rises steadily, so that they read the same with any kind of colour blindness.
const SEQUENTIAL: [(&str, colorous::Gradient); 6] = [
    ("cividis", colorous::CIVIDIS),
    ("cubehelix", colorous::CUBEHELIX),
    ("inferno", colorous::INFERNO),
    ("magma", colorous::MAGMA),
    ("plasma", colorous::PLASMA),
    ("viridis", colorous::VIRIDIS),
];

static BUILT_IN: LazyLock<Vec<Palette>> = LazyLock::new(|| {
    let texts = FILES.files().filter_map(|file| file.contents_utf8());
    let own = texts.map(|text| Palette::from_toml(text).expect("the tests read every built-in palette"));
    let mut all: Vec<Palette> = own.chain(SEQUENTIAL.map(mirrored)).collect();
    all.sort_by(|a, b| a.name.cmp(&b.name));
    all
});

/// A gradient followed by its mirror image, so that the palette has no seam.
fn mirrored((name, gradient): (&str, colorous::Gradient)) -> Palette {
    const STEPS: u8 = 8;
    let steps = (0..STEPS).chain((1..=STEPS).rev());
    let colors: Vec<Rgb> =
        steps.map(|step| Rgb(gradient.eval_continuous(f64::from(step) / f64::from(STEPS)).into_array())).collect();
    Palette::even(name, Blend::Smooth, &colors)
}

impl Default for Palette {
    fn default() -> Self {
        Self::built_in(DEFAULT).expect("the default palette is built in")
    }
}

impl Palette {
    pub fn all_built_in() -> &'static [Self] {
        &BUILT_IN
    }

    pub fn built_in(name: &str) -> Result<Self, Error> {
        let found = BUILT_IN.iter().find(|palette| palette.name.eq_ignore_ascii_case(name)).cloned();
        found.ok_or_else(|| {
            Error::unknown("palette", name, &BUILT_IN.iter().map(|palette| palette.name.as_str()).collect::<Vec<_>>())
        })
    }
}
