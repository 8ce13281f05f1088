//! Flames look as they do in flam3.

mod support;

use cardioid_flame::{Filter, Variation};
use support::Folder;
use support::flam3::{self, Likeness};

/// `flames` have a name, their XML, and perhaps other XML for flam3.
fn assert_alike(flames: impl IntoIterator<Item = (String, String, Option<String>)>) {
    let folder = Folder::new();
    let fault = |(name, ours, theirs): (String, String, Option<String>)| {
        folder.write("ours.flame", &ours).write("theirs.flame", theirs.unwrap_or(ours));
        let likeness = Likeness::of(&folder.picture("ours.flame"), &folder, "theirs.flame");
        let Likeness { ours, noise, light } = likeness;
        let report = format!("{name}: {ours:.2} from flam3, which is {noise:.2} from itself and {light:.1} from black");
        println!("{report}");
        (ours > likeness.bound() || light < 2.0 * likeness.bound()).then_some(report)
    };
    let faults: Vec<String> = flames.into_iter().filter_map(fault).collect();
    assert!(faults.is_empty(), "{faults:#?}");
}

/// A spiral that repeats what `inner` draws.
fn small(settings: &str, inner: &str) -> String {
    let color = |index: u32| format!("{:02X}{:02X}{:02X}", 255 - index, (index * 3) % 256, 60 + index / 2);
    format!(
        r#"<flame size="96 72" center="0.1 -0.2" scale="18" quality="200" {settings}>
        <xform weight="1" color="0" linear="1" coefs="0.55 0.35 -0.4 0.6 0.3 -0.5"/>{inner}
        <palette count="256" format="RGB">{}</palette></flame>"#,
        (0..256).map(color).collect::<String>()
    )
}

#[test]
fn each_variation() {
    assert_eq!(Variation::of_flam3().count(), 99);
    let flame = |(variation, sign): (&Variation, f64)| {
        let value = |(index, (name, _)): (usize, &(&str, f64))| {
            let value = sign
                * match *name {
                    "power" | "slices" | "petals" | "waves" | "count" | "m" => 3.0,
                    "sides" => 5.0,
                    _ => [0.7, -0.4, 1.3, 0.45, 0.2, -0.3, 0.9, 0.6][index],
                };
            format!(r#"{}_{name}="{value}" "#, variation.name)
        };
        let (name, parameters) =
            (variation.name, variation.parameters.iter().enumerate().map(value).collect::<String>());
        let partner = if name == "pre_blur" { r#"spherical="0.5""# } else { "" };
        // The square gives it a spread of points to work on.
        let inner = format!(
            r#"<xform weight="0.3" color="0.5" square="2.5" opacity="0" coefs="1 0 0 1 0 0"/>
            <xform weight="1.5" color="1" {name}="0.8" {partner} {parameters} coefs="0.9 -0.3 0.4 1.1 0.35 0.45"/>"#
        );
        (format!("{name} {parameters}"), small("", &inner), None)
    };
    let negated =
        Variation::of_flam3().filter(|variation| !variation.parameters.is_empty()).map(|variation| (variation, -1.0));
    assert_alike(Variation::of_flam3().map(|variation| (variation, 1.0)).chain(negated).map(flame));
}

#[test]
fn each_setting() {
    let swirl = r#"<xform weight="1" color="1" swirl="0.7" spherical="0.4" coefs="0.7 -0.3 0.4 0.6 -0.6 0.2"/>"#;
    let settings = [
        r#"rotate="35" zoom="0.5""#,
        r#"brightness="30" gamma="2" highlight_power="1.5""#,
        r#"brightness="30" gamma="2" highlight_power="-0.3""#,
        r#"vibrancy="0.3" gamma_threshold="0.2" background="0.1 0.3 0.5""#,
        r#"supersample="2" estimator_radius="5" estimator_minimum="1" estimator_curve="0.8""#,
        r#"supersample="3" estimator_radius="0" palette_mode="linear""#,
        r#"palette="15" hue="0.3""#,
    ];
    // Where a filter dips below zero, flam3 leaves white specks.
    let smooth = Filter::ALL.into_iter().take_while(|filter| filter.name != "mitchell");
    let filters = smooth.map(|filter| format!(r#"filter="2.4" supersample="2" filter_shape="{}""#, filter.name));
    let by_setting =
        settings.map(String::from).into_iter().chain(filters).map(|setting| (setting.clone(), small(&setting, swirl)));
    let parts = [
        r#"<symmetry kind="-3"/>"#,
        r#"<finalxform color="0.2" color_speed="0.6" opacity="0.5" julia="1.5" coefs="1 0 0 1 0.2 0" post="1 0.2 0 1 0 0"/>"#,
        r#"<xform weight="2" color="0.5" symmetry="0.8" opacity="0.6" chaos="0 3 0.2" disc="1" coefs="1 0 0 1 0 0" post="0 1 -1 0 1 0"/>"#,
        r#"<xform weight="1" color="0.3" exp="1" coefs="9 0 0 9 8 0"/>"#,
    ];
    let by_part = parts.map(|part| (part.into(), small("", &format!("{swirl}{part}"))));
    assert_alike(by_setting.chain(by_part).map(|(name, flame)| (name, flame, None)));
}

#[test]
#[ignore = "needs CARDIOID_SAMPLES"]
fn samples_of_sheep_are_drawn_as_by_flam3() {
    let sheep = flam3::samples(|name| name.ends_with(".flam3"));
    assert!(!sheep.is_empty());
    assert_alike(sheep.into_iter().map(|(name, flame)| (name, flam3::resized(&flame, 100), None)));
}

/// flam3 is given what Cardioid writes for it.
#[test]
#[ignore = "needs CARDIOID_SAMPLES"]
fn samples_of_other_editors_are_drawn_as_by_flam3() {
    let folder = Folder::new();
    let converted = |(name, flame): (String, String)| {
        let flame = flam3::resized(&flame, 50);
        let warnings = folder.write("in.flame", &flame).succeed("convert in.flame -o out.flame").stderr;
        assert!(!warnings.contains("not known"), "{name}: {warnings}");
        warnings.is_empty().then(|| (name, flame, Some(std::fs::read_to_string(folder.path("out.flame")).unwrap())))
    };
    let flames: Vec<_> = flam3::samples(|name| name.ends_with(".flame")).into_iter().filter_map(converted).collect();
    assert!(!flames.is_empty());
    assert_alike(flames);
}

#[test]
fn a_saved_flame_keeps_its_view_and_colours() {
    let folder = Folder::new();
    for source in [
        "flame-nebula",
        "flame-frost --rotate 30 --center 0.3 0.2 --palette neon --coloring offset=0.3 --param gamma=2.5",
    ] {
        let scene = format!("{source} --size 160x120 --quality 200");
        folder.succeed(&format!("convert {scene} -o saved.flame"));
        let (picture, again) = (folder.picture(&scene), folder.picture("saved.flame"));
        let likeness = Likeness::of(&picture, &folder, "saved.flame");
        assert!(likeness.ours < likeness.bound() && likeness.light > 5.0, "{source}: {}", likeness.ours);
        assert!(support::difference(&flam3::shrunk(&picture), &flam3::shrunk(&again)) < likeness.bound());
    }
}
