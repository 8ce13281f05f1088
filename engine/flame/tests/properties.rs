//! Seeded tests of the files and of motion.

use cardioid_flame::{Entries, Flame, Term, TrialRun, Variation};

fn decorated(seed: u64) -> Flame {
    let (mut flame, mut random) = (Flame::random(seed).mutated(seed), fastrand::Rng::with_seed(seed));
    let all: Vec<&Variation> = Variation::all().collect();
    let mut term = Term::new(all[seed as usize * 3 % all.len()].name, 0.01);
    term.parameters.iter_mut().for_each(|(_, value)| *value = 0.1 + random.f64());
    flame.transforms[0].terms.retain(|other| other.name != term.name);
    flame.transforms[0].terms.push(term);
    flame.transforms[1].xaos = vec![0.5, 2.0];
    let (name, lua) = ("<\"a\" & b>".into(), Some("return { a = 1 < 2 } -- & ]]>".into()));
    Flame {
        name,
        lua,
        symmetry: random.i32(1..4) * [1, -1][random.usize(..2)],
        frame: None,
        colors: vec![[1, 128, 255]; 256],
        ..flame
    }
}

#[test]
fn what_is_written_reads_back() {
    for flame in (0..40).map(decorated) {
        assert_eq!(Flame::from_xml(&flame.to_xml()), Ok((flame, Vec::new())));
    }
}

#[test]
fn damaged_files_never_panic() {
    let (mut random, mut read) = (fastrand::Rng::with_seed(1), 0);
    let seeds = [
        decorated(1).to_xml(),
        Flame::random(2).to_xml(),
        "a { .5 0 0 .5 0 0 1 }\nb(3D) { .5 0 0 0 .5 0 0 0 .5 1 1 1 1 }".into(),
    ];
    let scraps = [
        "-",
        "1e99",
        "0",
        "\"",
        "<",
        ">",
        "_",
        "é",
        "{",
        "}",
        " ",
        "nan",
        "&",
        "<symmetry kind=\"-9e9\"/>",
        "<color index=\"3\"/>",
    ];
    for round in 0..3000 {
        let mut text: Vec<char> = seeds[round % 3].chars().collect();
        for _ in 0..random.usize(1..4) {
            let at = random.usize(..text.len().min(1200));
            text.splice(at..(at + random.usize(..3)).min(text.len()), scraps[random.usize(..scraps.len())].chars());
        }
        let text: String = text.into_iter().collect();
        let entries = if round % 3 == 2 { Entries::of_ifs(&text) } else { Entries::of_xml(&text) };
        if let Ok((flame, _)) = entries.and_then(|entries| entries.flame(0)) {
            read += usize::from(round % 10 > 0 || TrialRun::run(&flame).is_ok());
            assert!(Flame::from_xml(&flame.to_xml()).is_ok(), "{text}");
        }
    }
    assert!(read > 300);
}

#[test]
fn a_morph_begins_and_ends_with_its_flames() {
    for seed in 0..20 {
        let ends = [Flame::random(seed), Flame::random(seed + 100)];
        for (end, fraction) in ends.iter().zip([0.0, 1.0]) {
            let (between, total) =
                (ends[0].toward(&ends[1], fraction), end.transforms.iter().map(|own| own.weight).sum::<f64>());
            for (own, blended) in end.transforms.iter().zip(&between.transforms) {
                assert!(own.affine.0.iter().zip(blended.affine.0).all(|(a, b)| (a - b).abs() < 1e-12));
                assert!((own.weight / total - blended.weight).abs() < 1e-12);
            }
            assert!(between.transforms[end.transforms.len()..].iter().all(|spare| spare.weight == 0.0));
        }
    }
}
