//! Every reader, on files as people have them and on damaged ones.

use std::fs;
use std::path::Path;

use cardioid_formats::{Location, open, save};
use cardioid_scene::{Cancel, Error, Scene};

const PAR: &str = "Étoile { ; café\n reset type=julzpower corners=-1/1/-0.7/0.8/-0.9/-0.75 params=0.3/0.6/3/0 maxiter=90\n \
    inside=3 logmap=yes colors=000z0\\\n 0<30>0z0#102030 }\nnext { type=newton center-mag=0/0/2/1/10/0 }";
const XPF: &str = "; café\n(formula 'phoenix)\n(palette 3 77 2)\n(juliaseed 0.5 -0.4)\n(angle 20)\n(view 0 0.1 2 2)";

/// The text of a file of each kind.
fn texts(folder: &Path) -> Vec<(&'static str, String)> {
    let written = |source: &str, ending: &'static str| {
        let (opened, path) = (
            open(Path::new(source), None, &Default::default(), &Cancel::default()).unwrap(),
            folder.join(format!("a.{ending}")),
        );
        save(&path, &opened.scene, &opened.fractal).unwrap();
        (ending, fs::read_to_string(path).unwrap().replace('\r', ""))
    };
    let typed = [
        ("par", PAR),
        ("xpf", XPF),
        ("lua", "-- café\nreturn { zoom = 2,\nstep = function(z, c) return z^3 + c end }"),
        ("cds", "iterate z^3 + c\nuntil z escapes."),
        ("formula", "z² + c"),
        ("ifs", "; café\nleaf { .5 0 0 .5 0 0 .5\n .5 .2 -.2 .5 1 1 .5 }"),
        ("gpl", "GIMP Palette\nName: café\n1 2 3\n200 100 0 ochre"),
        ("ugr", "café {\ngradient:\nindex=0 color=255\nindex=200 color=65280\n}"),
        ("kfp", "Colors: 1,2,3,200,100,0,\nInteriorColor: 4,5,6,"),
    ];
    let saved = ["toml", "kfr", "f3.toml", "map", "ggr"].map(|ending| written("burning-ship", ending));
    typed
        .map(|(ending, text)| (ending, text.to_owned()))
        .into_iter()
        .chain(saved)
        .chain([written("flame-silk", "flame")])
        .collect()
}

fn read(path: &Path, bytes: &[u8]) -> Result<Scene, Error> {
    fs::write(path, bytes).unwrap();
    open(path, None, &Default::default(), &Cancel::default()).map(|opened| opened.scene)
}

#[test]
fn text_reads_the_same_however_it_was_saved() {
    let folder = tempfile::tempdir().unwrap();
    for (ending, text) in texts(folder.path()) {
        let path = folder.path().join(format!("мой 分形 #1.{}", ending.to_uppercase()));
        let wide =
            |bytes: fn(u16) -> [u8; 2], mark: &str| (mark.to_owned() + &text).encode_utf16().flat_map(bytes).collect();
        let variants: [(&str, Vec<u8>); 7] = [
            ("a mark", format!("\u{feff}{text}").into()),
            ("UTF-16", wide(u16::to_le_bytes, "\u{feff}")),
            ("UTF-16, big-endian", wide(u16::to_be_bytes, "\u{feff}")),
            ("UTF-16 with no mark", wide(u16::to_le_bytes, "")),
            ("Windows-1252", encoding_rs::WINDOWS_1252.encode(&text).0.into()),
            ("CRLF", text.replace('\n', "\r\n").into()),
            ("blank lines", format!("\n \n{}\n\n", text.replace('\n', "\n\n")).into()),
        ];
        let without_gaps = |mut scene: Scene| {
            scene.fractal.text.retain(|next| !next.is_whitespace());
            scene
        };
        let expected = without_gaps(read(&path, text.as_bytes()).unwrap());
        for (variant, bytes) in variants {
            assert_eq!(
                read(&path, &bytes).map(without_gaps).map_err(|error| error.to_string()),
                Ok(expected.clone()),
                "{ending}, {variant}"
            );
        }
    }
}

/// Cuts, repeats and overwrites a few places.
fn damaged(text: &str, random: &mut fastrand::Rng) -> String {
    const SCRAPS: [&str; 24] = [
        "0",
        "-1",
        "1e308",
        "1e-400",
        "1e999999",
        "99999999999999999999",
        "nan",
        "inf",
        "/",
        "//",
        "<",
        "<255>",
        "#",
        "é",
        "{",
        "}",
        "(",
        ")",
        "\"",
        "\\\n",
        "\n",
        ",",
        " ",
        "=",
    ];
    let mut characters: Vec<char> = text.chars().collect();
    for _ in 0..random.usize(1..4) {
        let start = random.usize(..=characters.len());
        let number = characters[start..].iter().take_while(|next| next.is_ascii_digit() || **next == '.').count();
        let end = (start + if number > 0 { number } else { random.usize(..9) }).min(characters.len());
        let scrap: Vec<char> = match random.usize(..5) {
            0 => characters[start..end].repeat(random.usize(..50)),
            _ => SCRAPS[random.usize(..SCRAPS.len())].chars().collect(),
        };
        characters.splice(start..end, scrap);
    }
    characters.into_iter().collect()
}

/// `CARDIOID_FUZZ` gives more rounds.
fn rounds() -> usize {
    std::env::var("CARDIOID_FUZZ").map_or(400, |rounds| rounds.parse().unwrap())
}

#[test]
fn a_damaged_file_is_refused_or_gives_a_sound_scene() {
    let (folder, mut random) = (tempfile::tempdir().unwrap(), fastrand::Rng::with_seed(9));
    for (ending, text) in texts(folder.path()) {
        let (path, mut refused) = (folder.path().join(format!("a.{ending}")), 0);
        for text in (0..rounds()).map(|_| damaged(&text, &mut random)) {
            let outcome =
                std::panic::catch_unwind(|| read(&path, text.as_bytes())).unwrap_or_else(|_| panic!("{text}"));
            match outcome {
                Ok(mut scene) => {
                    let reopened = Scene::from_toml(&scene.to_toml().unwrap());
                    // A file holds the limit's number alone.
                    scene.iteration.limit = scene.iteration.limit.fixed();
                    assert_eq!(reopened, Ok(scene), "{text}");
                }
                Err(_) => refused += 1,
            }
        }
        assert!(0 < refused && refused < rounds(), "{ending}: {refused}");
    }
}

#[test]
fn a_location_is_read_in_the_forms_that_people_post() {
    let plain = Location::parse("Re: -0.75\nIm: -0.1\nZoom: 2e3").unwrap();
    for text in [
        "-0.75 -0.1 2000",
        "(−0.75, −0.1) @ 2E3",
        "-0,75; -0,1; 2e3",
        "-0.75,-0.1 zoom=2e3",
        "c = -0.75-0.1i, magnification 2e3",
        " −0.750 − 0.100 i 2e3",
        "cardioid mandelbrot --center -0.75 -0.1 --size 640x480 --zoom 2e3",
        "Zoom: 2E3\r\nIm: -0.1\r\nRe: -0.75\r\nColors: 1,2,3,\r\n",
    ] {
        assert_eq!(Location::parse(text).unwrap(), plain, "{text}");
    }
    for (text, message) in
        [("hello", "names no point"), ("1,500 2", "decimals or thousands"), ("0 0 0", "the zoom must")]
    {
        assert!(Location::parse(text).unwrap_err().to_string().contains(message), "{text}");
    }
}

#[test]
fn whatever_is_read_as_a_location_is_written_as_the_same() {
    let text = "Fractal: multibrot\nParameter: p = 3\nJulia: 0.1 -2e-9\nRe: -1.5\nIm: 1e-40\nZoom: 3e38\nRotation: 12.5\nMirrored: 1\nIterations: 900\n";
    assert_eq!(Location::parse(text).unwrap().to_string().lines().count(), 9);
    assert!(Location::parse("Re: 0\nIm: 1\nRotation: 1e999").is_err());
    let mut random = fastrand::Rng::with_seed(3);
    let read: Vec<Location> = (0..rounds()).filter_map(|_| Location::parse(&damaged(text, &mut random)).ok()).collect();
    assert!(read.len() > rounds() / 10);
    for location in read {
        assert_eq!(Location::parse(&location.to_string()).unwrap(), location);
    }
}
