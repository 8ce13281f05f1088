//! Which channels a colouring needs a render to compute.

use cardioid_compiler::PixelValue;
use cardioid_scene::{Coloring, Fractal, Interior, Method, Rule, Trap};

use super::channel::{Channel, SLOPE_STEP};

/// What a render must compute besides counts. Colourings with equal sets can share their fields.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ChannelSet {
    pub(crate) channels: Vec<Channel>,
    /// The colouring's trap, stripes and memory. Each is set only if a channel depends on it.
    pub(crate) trap: Option<Trap>,
    pub(crate) stripes: Option<f64>,
    pub(crate) memory: Option<f64>,
    /// Whether an orbit that never ends is followed to the limit exactly, for its last `z`.
    pub(crate) runs_to_limit: bool,
    pub(crate) script_colors: bool,
    /// The layers of a Buddhabrot, one for each of its iteration limits. It is 0 for any other colouring.
    pub(crate) buddhabrot_layers: usize,
    depends_on_picture: bool,
}

impl ChannelSet {
    pub fn of(fractal: &Fractal, coloring: &Coloring) -> Self {
        let color = fractal.color.as_ref().filter(|_| coloring.method == Method::Script);
        let buddhabrot_layers = match coloring.method {
            Method::Buddhabrot => 1,
            Method::Nebulabrot => 3,
            _ => 0,
        };
        if !fractal.has_orbits() || buddhabrot_layers > 0 {
            let buddhabrot_layers = if fractal.has_orbits() { buddhabrot_layers } else { 0 };
            return Self {
                buddhabrot_layers,
                script_colors: color.is_some(),
                depends_on_picture: true,
                ..Self::default()
            };
        }
        let of_interior = match coloring.interior {
            Interior::Solid => None,
            Interior::Nearest => Some(Channel::Nearest),
            Interior::Period => Some(Channel::Period),
        };
        let read = PixelValue::ALL.into_iter().filter(|&value| color.is_some_and(|color| color.reads(value)));
        let of_relief = if coloring.relief { channels_of_method(Method::Distance) } else { &[] };
        let mut channels: Vec<Channel> = read
            .flat_map(channels_of_pixel_value)
            .chain(channels_of_method(coloring.method))
            .chain(of_relief)
            .copied()
            .chain(of_interior.filter(|_| !coloring.method.covers_interior()))
            .collect();
        channels.sort_by_key(|&channel| channel as u8);
        channels.dedup();
        let has_any = |wanted: &[Channel]| channels.iter().any(|channel| wanted.contains(channel));
        Self {
            trap: has_any(&[Channel::Trap]).then_some(coloring.trap),
            stripes: has_any(&[Channel::Stripes]).then_some(coloring.stripes),
            memory: has_any(&[Channel::Trap, Channel::Gaussian, Channel::Stripes, Channel::Triangle])
                .then_some(coloring.memory),
            runs_to_limit: coloring.method == Method::FinalZ,
            script_colors: color.is_some(),
            buddhabrot_layers,
            // A script is given the distance in picture heights.
            depends_on_picture: color.is_some_and(|color| color.reads(PixelValue::Distance)),
            channels,
        }
    }

    /// Whether a pixel depends on its point alone, and not on the picture around it.
    pub fn is_pointwise(&self) -> bool {
        !self.depends_on_picture
    }

    /// Whether more samples to a pixel make a picture of `fractal` any smoother.
    pub fn gains_by_samples(&self, fractal: &Fractal) -> bool {
        use cardioid_compiler::Figure::{Attractor, Bifurcation};
        self.buddhabrot_layers == 0 && !matches!(fractal.rule, Rule::Figure(Attractor(_) | Bifurcation { .. }))
    }

    pub fn channels(&self) -> &[Channel] {
        &self.channels
    }

    /// The part of a pixel that must be told apart.
    pub(crate) fn resolution(&self) -> f64 {
        if self.has(Channel::SlopeRight) { SLOPE_STEP } else { 1.0 }
    }

    pub(crate) fn has(&self, channel: Channel) -> bool {
        self.channels.contains(&channel)
    }

    /// Whether a channel has a value for an orbit that never ends. Most would depend on when it was given up.
    pub(crate) fn is_known_inside(&self, channel: Channel) -> bool {
        channel == Channel::Nearest || self.runs_to_limit
    }

    /// Whether anything is wanted of the orbits that never end.
    pub(crate) fn looks_inside(&self) -> bool {
        self.runs_to_limit || self.has(Channel::Period) || self.has(Channel::Nearest)
    }
}

/// The channels that a colouring reads.
fn channels_of_method(method: Method) -> &'static [Channel] {
    match method {
        Method::Smooth | Method::EscapeTime | Method::Script | Method::Buddhabrot | Method::Nebulabrot => &[],
        Method::Stripes => &[Channel::Stripes],
        Method::TriangleInequality => &[Channel::Triangle],
        Method::OrbitTrap => &[Channel::Trap],
        Method::GaussianInteger => &[Channel::Gaussian],
        Method::Distance => &[Channel::SlopeRight, Channel::SlopeUp],
        Method::EscapeAngle | Method::FinalZ => &[Channel::LastRe, Channel::LastIm],
        Method::Basins => &[Channel::LastRe, Channel::LastIm, Channel::Period, Channel::Settling],
    }
}

/// The channels behind a value that a script's `color` reads.
pub(crate) fn channels_of_pixel_value(value: PixelValue) -> &'static [Channel] {
    match value {
        PixelValue::Inside | PixelValue::Count | PixelValue::Smooth | PixelValue::Point => &[],
        PixelValue::Z => &[Channel::LastRe, Channel::LastIm],
        PixelValue::Distance => &[Channel::SlopeRight, Channel::SlopeUp],
        PixelValue::Trap => &[Channel::Trap],
        PixelValue::Gaussian => &[Channel::Gaussian],
        PixelValue::Stripes => &[Channel::Stripes],
        PixelValue::Triangle => &[Channel::Triangle],
        PixelValue::Nearest => &[Channel::Nearest],
        PixelValue::Period => &[Channel::Period],
    }
}
