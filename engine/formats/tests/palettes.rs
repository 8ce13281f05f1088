use std::fs;
use std::path::PathBuf;

use cardioid_formats::palettes;
use cardioid_scene::{Bell, Blend, Error, Palette, Rgb, Stop};
use tempfile::TempDir;

fn read(name: &str, text: &str) -> Result<Vec<Palette>, Error> {
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join(name), text).unwrap();
    palettes::read_all(&folder.path().join(name))
}

fn color_at(palette: &Palette, position: f32) -> [u8; 3] {
    Rgb::from_levels(palette.sampler()(position)).0
}

fn largest_gap(a: &[[f32; 3]], b: &[[f32; 3]]) -> f32 {
    a.as_flattened().iter().zip(b.as_flattened()).map(|(a, b)| (a - b).abs() * 255.0).fold(0.0, f32::max)
}

const SAMPLES: [(&str, &str); 5] = [
    ("a.MAP", "  0   0   0  a comment, with 9 9 9\r\n\r\n255\t0 0;red\r\n0 255 0\r\n0 0 255\r\n\x1a"),
    ("a.gpl", "GIMP Palette\nName: Four\nColumns: 2\n# note\n0 0 0\tBlack\n255 0 0 Red\n0 255 0\n0 0 255 Deep blue"),
    ("a.kfp", "IterDiv: 1\nColors: 0,0,0,0,0,255,0,255,0,255,0,0,\nInteriorColor: 1,2,3,"),
    (
        "a.ggr",
        "GIMP Gradient\n3\n0 0.125 0.25 0 0 0 1 1 0 0 1 0 0\n0.25 0.375 0.5 1 0 0 1 0 1 0 1 0 0\n0.5 0.6 1 0 1 0 1 0 0 1 1 5 0 0 0",
    ),
    (
        "a.ugr",
        "; note\ncomment {\nnone }\nfirst one{\ngradient:\n title=\"A {b}: c\" smooth=no rotation=7 index=0 color=0 index=100\n \
         color=255 index=200 color=65\\\n 280 index=-100 color=16711680\nopacity:\n smooth=no index=0 opacity=255\n}\n\
         second {\ngradient: index=5 color=1 }",
    ),
];

#[test]
fn every_format_gives_its_colours() {
    for (name, text) in SAMPLES {
        let palette = &read(name, text).unwrap()[0];
        assert_eq!(
            [0.0, 0.25, 0.5, 0.75].map(|at| color_at(palette, at)),
            [[0; 3], [255, 0, 0], [0, 255, 0], [0, 0, 255]],
            "{name}"
        );
    }
    let names = |index: usize| {
        read(SAMPLES[index].0, SAMPLES[index].1).unwrap().into_iter().map(|palette| palette.name).collect::<Vec<_>>()
    };
    assert_eq!([names(1), names(3), names(4)].concat(), ["Four", "a", "A {b}: c", "second"]);
    for lines in [16, 256, 400] {
        let text: String = (0..lines).map(|line| format!("{} 0 0\n", line % 256)).collect();
        assert_eq!(read("a.map", &text).unwrap()[0].stops.len(), lines);
    }
}

#[test]
fn gimps_blends_follow_their_formulas() {
    // From red to blue, half way at 0.25, seen at 0.625: three quarters of the way, were it linear.
    for (blend, expected) in [
        ("0 0", [64, 0, 191]),
        ("1 0", [53, 0, 202]),
        ("2 0", [37, 0, 218]),
        ("3 0", [8, 0, 247]),
        ("4 0", [169, 0, 86]),
        ("5 0", [0, 0, 255]),
        ("0 1", [0, 255, 255]),
        ("0 2", [128, 0, 255]),
    ] {
        let palette =
            &read("a.ggr", &format!("GIMP Gradient\nName: x\n1\n0 0.25 1 1 0 0 1 0 0 1 1 {blend}")).unwrap()[0];
        assert!(
            color_at(palette, 0.625).into_iter().zip(expected).all(|(ours, level)| ours.abs_diff(level) <= 1),
            "{blend}: {:?}",
            color_at(palette, 0.625)
        );
    }
}

#[test]
fn saved_palettes_read_back_alike() {
    let folder = TempDir::new().unwrap();
    let cut = Palette { colors: Some(4), ..Palette::default() };
    for palette in Palette::all_built_in().iter().chain([&cut]) {
        for (name, count, tolerance) in [("a.toml", 997, 0.0), ("a.ggr", 997, 4.0), ("a.map", 256, 0.51)] {
            palettes::save(palette, &folder.path().join(name)).unwrap();
            let gap = largest_gap(
                &palettes::open(&folder.path().join(name)).unwrap().gradient(count),
                &palette.gradient(count),
            );
            assert!(gap <= tolerance, "{} as {name}: {gap}", palette.name);
        }
    }
}

#[test]
fn damaged_files_are_read_or_refused_by_name() {
    let (mut random, mut refused) = (fastrand::Rng::with_seed(1), 0);
    for _ in 0..3000 {
        let (name, text) = SAMPLES[random.usize(..SAMPLES.len())];
        let mut text = text.to_owned();
        let at = random.usize(..text.len() - 8);
        text.replace_range(
            at..at + random.usize(..8),
            random.choice(["", "-", "é", "1e999", "nan", "{", "}", "\"", "\n", "99999999999999999999"]).unwrap(),
        );
        match read(name, &text) {
            Ok(palettes) => assert!(
                palettes[0].gradient(50).as_flattened().iter().all(|level| (-0.01..=1.01).contains(level)),
                "{text}"
            ),
            Err(error) => refused += u32::from(error.to_string().contains(name)),
        }
    }
    assert!((500..2500).contains(&refused), "{refused}");
}

#[test]
#[ignore = "needs CARDIOID_SAMPLES"]
fn samples_of_palettes_open() {
    let samples = PathBuf::from(std::env::var_os("CARDIOID_SAMPLES").unwrap());
    for entry in fs::read_dir(samples.join("palettes")).unwrap() {
        let path = entry.unwrap().path();
        let palettes = palettes::read_all(&path).unwrap();
        assert_eq!(palettes.len(), fs::read_to_string(&path).unwrap().matches("gradient:").count().max(1), "{path:?}");
        assert!(
            palettes.iter().all(|palette| palette.stops.iter().any(|stop| stop.color != palette.stops[0].color)),
            "{path:?}"
        );
    }
}

#[test]
fn smooth_palettes_pass_through_their_stops_and_join_up() {
    assert!(Palette::all_built_in().len() >= 24);
    for palette in Palette::all_built_in()
        .iter()
        .cloned()
        .chain((0..50).map(Palette::random))
        .filter(|palette| palette.blend == Blend::Smooth)
    {
        assert!(
            palette.stops.iter().all(|stop| color_at(&palette, stop.at as f32) == stop.color.0),
            "{}",
            palette.name
        );
        let mut gradient = palette.gradient(8000);
        gradient.push(gradient[0]);
        assert!(largest_gap(&gradient, &gradient[1..]) < 4.0, "{}", palette.name);
    }
}

#[test]
fn one_stop_or_stops_in_the_same_place_give_real_colours() {
    for (places, &blend) in [&[0.3][..], &[0.0, 1.0], &[0.5, 0.5, 0.5], &[1.0]]
        .into_iter()
        .flat_map(|places| Blend::ALL.iter().map(move |blend| (places, blend)))
    {
        let stops = places.iter().map(|&at| Stop { at, color: Rgb([200, (at * 255.0) as u8, 0]) }).collect();
        assert!(Palette::new("", blend, stops).gradient(64).iter().all(|color| color[0] > 0.7), "{places:?}");
    }
}

#[test]
fn palettes_reverse_are_cut_down_and_follow_their_bells() {
    for palette in Palette::all_built_in() {
        let mut reversed = palette.clone();
        reversed.reverse();
        let places = (0..100).map(|step| (step as f32 + 0.5) / 100.0);
        let (ours, theirs): (Vec<_>, Vec<_>) =
            places.map(|at| (reversed.sampler()(at), palette.sampler()(1.0 - at))).unzip();
        assert!(largest_gap(&ours, &theirs) < 0.5, "{}", palette.name);
    }
    let mut colors = Palette { colors: Some(5), ..Palette::default() }.gradient(1000);
    colors.dedup();
    assert_eq!(colors.len(), 5);
    let bells = [0.1, 0.2, 0.9].map(|position| Bell { intensity: 0.8, position, width: 0.1 });
    // 0.8 × 255 at the peak, e^−½ of that a width away, and e^−2 two widths away round the end.
    assert_eq!(color_at(&Palette { bells: Some(bells), ..Palette::default() }, 0.1), [204, 124, 28]);
}
