use std::process::Command;

use cardioid_fractals::{Builder, Complex64, Error, Fractal, Rgb};

fn counts(builder: Builder) -> Vec<u8> {
    let image =
        builder.iterations(100).color(|pixel| Rgb([pixel.count.unwrap_or(0) as u8; 3])).build().unwrap().image();
    image.unwrap().pixels().map(|color| color[0]).collect()
}

#[test]
fn a_sequence_counts_as_a_plain_loop_does() {
    let builder = Fractal::builder().region(-2.0..1.0, -1.0..1.0).width(60).bailout(2.5);
    let ours = counts(
        builder
            .sequence(|c| [c.constant(0.0), c], |[older, z], c| z.if_negative(z, -z.conj()).powi(2) + c - 0.3 * older),
    );
    let plain = (0..2400).map(|index| {
        let c = Complex64::new(-1.975 + 0.05 * f64::from(index % 60), 0.975 - 0.05 * f64::from(index / 60));
        let (mut older, mut z) = (Complex64::ZERO, c);
        let escapes = |_: &u8| {
            (older, z) = (z, Complex64::new(-z.re.abs(), z.im).powi(2) + c - 0.3 * older);
            z.norm() > 2.5
        };
        (1..=100).find(escapes).unwrap_or(0)
    });
    assert!(plain.zip(ours).filter(|(plain, ours)| plain != ours).count() < 24);
}

#[test]
fn a_julia_set_is_the_same_however_it_is_written() {
    let builder = Fractal::builder().region(-2.0..2.0, -1.5..1.5).width(100).bailout(2.5);
    let sequence = counts(builder.clone().sequence(|c| [c], |[z], _| z * z + Complex64::new(-0.8, 0.15)));
    assert_eq!(counts(builder.clone().formula("z^2 + c").julia(-0.8, 0.15)), sequence);
    assert_eq!(counts(builder.formula("z^2 + (-0.8 + 0.15i)")), sequence);
}

#[test]
fn bad_settings_are_named() {
    for (builder, cause) in [
        (Fractal::builder().formula("z^2 +"), "column 6"),
        (Fractal::builder().width(0), "the width"),
        (Fractal::builder().width(100_000), "number of pixels"),
        (Fractal::builder().region(1.0..1.0, 0.0..1.0), "lower bound"),
        (Fractal::builder().region(0.0..f64::NAN, 0.0..1.0), "not a number"),
        (Fractal::builder().iterations(0), "iteration limit"),
    ] {
        assert!(matches!(builder.build(), Err(Error::Invalid(message)) if message.contains(cause)), "{cause}");
    }
}

#[test]
fn using_it_does_not_compile_bevy() {
    let arguments = ["tree", "--offline", "--edges", "normal,build", "--package", env!("CARGO_PKG_NAME")];
    let tree = String::from_utf8(Command::new(env!("CARGO")).args(arguments).output().unwrap().stdout).unwrap();
    assert!(tree.contains("cardioid-render") && !tree.contains("bevy"), "{tree}");
}
