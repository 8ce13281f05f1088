//! The lines, dots and captions of orbits.

use std::collections::HashSet;

use bevy::prelude::*;
use bevy_egui::egui::{Align2, Color32, CursorIcon, FontId, Pos2, Stroke, vec2};
use cardioid_dynamics::Fate;
use cardioid_numbers::Point;
use cardioid_scene::Rgb;
use num_complex::Complex64;

use super::painter::{ClippedPainter, SHADOW};
use crate::input::Pointer;
use crate::marker::{Draggable, Marker};
use crate::orbit::{Orbit, Orbits, Trace, Tracing};
use crate::panels::root::Root;
use crate::panels::theme;
use crate::view::{Shown, Viewport};

const BOUNDED: Color32 = Color32::from_rgb(80, 255, 110);
const ESCAPING: Color32 = Color32::from_rgb(255, 64, 64);
/// More lines would only fill the picture.
const MAX_LINES: usize = 2000;

type OrbitData = (Entity, &'static Orbit, &'static Tracing, &'static Marker, &'static ChildOf, Has<Draggable>);

pub(in crate::panels) fn color_of(orbit: &Orbit, tracing: &Tracing) -> Color32 {
    match (orbit.color, &tracing.trace) {
        (Some(Rgb([red, green, blue])), _) => Color32::from_rgb(red, green, blue),
        (_, Some(Ok(trace))) if trace.orbit.fate == Fate::Escaped => ESCAPING,
        (_, Some(Ok(_))) => BOUNDED,
        _ => theme::MUTED,
    }
}

pub(in crate::panels) fn draw(
    root: Res<Root>,
    all: Query<OrbitData>,
    views: Query<(&Shown, &Viewport)>,
    (orbits, pointer): (Res<Orbits>, Res<Pointer>),
) {
    let held = pointer.dragged_marker();
    let in_reach = held.or(pointer.marker_in_reach().filter(|_| pointer.is_on_picture && pointer.gesture.is_none()));
    if in_reach.is_some() {
        root.ctx().set_cursor_icon(if held.is_some() { CursorIcon::Grabbing } else { CursorIcon::Grab });
    }
    if orbits.hides_fractal_in_drag
        && let Some(held) = held
        && let Ok((.., parent, _)) = all.get(held)
        && let Ok(view) = views.get(parent.parent())
    {
        draw_bare_plane(&ClippedPainter::new(&root, view));
    }
    for (entity, orbit, tracing, marker, parent, is_pinned) in &all {
        let is_shown = is_pinned || (pointer.is_on_picture && in_reach.is_none());
        let Some(clipped) =
            views.get(parent.parent()).ok().filter(|_| is_shown).map(|view| ClippedPainter::new(&root, view))
        else {
            continue;
        };
        let color = color_of(orbit, tracing);
        if let Some(Ok(trace)) = &tracing.trace {
            draw_path(&clipped, trace, color);
        }
        if is_pinned {
            clipped.ring(marker, color, in_reach == Some(entity));
        }
        if !is_pinned || in_reach == Some(entity) {
            draw_caption(&clipped, marker, tracing);
        }
    }
}

fn draw_path(clipped: &ClippedPainter, trace: &Trace, color: Color32) {
    let spots: Vec<Complex64> = trace.spots(clipped.view).collect();
    // An orbit that has settled goes over the same pixels again and again.
    let (mut seen_lines, mut seen_dots) = (HashSet::new(), HashSet::new());
    let pixel = |place: Pos2| [place.x, place.y].map(|part| part.round() as i32);
    let lines = spots.windows(2).filter_map(|ends| clipped.segment([ends[0], ends[1]]));
    let lines: Vec<_> = lines.filter(|ends| seen_lines.insert(ends.map(pixel))).take(MAX_LINES).collect();
    let dots =
        spots.iter().map(|&spot| clipped.place(spot)).filter(|&place| clipped.painter.clip_rect().contains(place));
    let dots: Vec<_> = dots.filter(|&place| seen_dots.insert(pixel(place))).take(MAX_LINES).collect();

    // The more lines there are, the fainter they get, so that the points still show.
    let strength = (40.0 / lines.len() as f32).sqrt().clamp(0.2, 1.0);
    for stroke in
        [Stroke::new(3.0, SHADOW.gamma_multiply(strength * strength)), Stroke::new(1.3, color.gamma_multiply(strength))]
    {
        for &ends in &lines {
            clipped.painter.line_segment(ends, stroke);
        }
    }
    for (radius, fill) in [(2.2 + 1.4 * strength, SHADOW), (1.2 + 1.4 * strength, color)] {
        for &dot in &dots {
            clipped.painter.circle_filled(dot, radius, fill);
        }
    }
}

fn draw_caption(clipped: &ClippedPainter, point: &Point, tracing: &Tracing) {
    let text = match (&tracing.trace, &tracing.cycle) {
        (_, Some(Ok(Some(cycle)))) => format!("period {}", cycle.period),
        (Some(Ok(trace)), _) if trace.orbit.fate != Fate::Bounded => trace.orbit.to_string(),
        _ => return,
    };
    let galley = clipped.painter.layout_no_wrap(text, FontId::proportional(12.0), theme::TEXT);
    let rect =
        Align2::LEFT_BOTTOM.anchor_size(clipped.place(clipped.view.spot_of(point)) + vec2(14.0, -10.0), galley.size());
    clipped.painter.rect_filled(rect.expand(3.0), 3.0, SHADOW);
    clipped.painter.galley(rect.min, galley, theme::TEXT);
}

/// The axes and the unit circle, in place of the fractal.
fn draw_bare_plane(clipped: &ClippedPainter) {
    clipped.painter.rect_filled(clipped.painter.clip_rect(), 0.0, theme::WELL);
    let origin = &Point::default() - &clipped.view.center;
    let spot_of = clipped.view.spot_of_offset();
    let spot =
        |z: Complex64| spot_of(cardioid_numbers::Offset { re: origin.re + z.re.into(), im: origin.im + z.im.into() });
    let axes = (0..4).map(|quarter| [Complex64::ZERO, Complex64::I.powi(quarter) * 1e3]);
    let circle = (0..180).map(|step| [step, step + 1].map(|step| Complex64::cis(f64::from(2 * step).to_radians())));
    for ends in axes.chain(circle).filter_map(|ends| clipped.segment(ends.map(spot))) {
        clipped.painter.line_segment(ends, Stroke::new(1.0, theme::CONTROL));
    }
}
