//! Each transform is a triangle: where it takes 1, i and 0. Each corner is a marker.

use bevy::prelude::*;
use cardioid_flame::Affine;
use cardioid_numbers::{Decimal, Point};
use num_complex::Complex64;

use super::genome::{FlameEditor, Genome};
use crate::input::Pointer;
use crate::marker::{Draggable, Marker};
use crate::view::Active;

/// The index of the corner that is the image of 0.
const ORIGIN: usize = 2;

#[derive(Component, Clone, Copy, PartialEq)]
pub(crate) struct Corner {
    pub(crate) transform: usize,
    /// The corner's index in [`Affine::corners`].
    pub(crate) index: usize,
}

pub(super) fn follow(
    active: Single<(Entity, &mut Genome), With<Active>>,
    mut corners: Query<(Entity, &Corner, &mut Marker, &ChildOf)>,
    (mut editor, pointer): (ResMut<FlameEditor>, Res<Pointer>),
    mut commands: Commands,
) {
    let (view, mut genome) = active.into_inner();
    let held = pointer.events.moved_marker.map(|(marker, _)| marker).or(pointer.dragged_marker());
    if let Some((_, &Corner { transform, index }, marker, _)) = held.and_then(|held| corners.get(held).ok()) {
        editor.selected = transform;
        if let Some(transform) = genome
            .flame
            .as_mut()
            .and_then(|flame| flame.all_transforms_mut().nth(transform))
            .filter(|_| pointer.events.moved_marker.is_some())
        {
            let affine = editor.affine_of(transform);
            *affine = dragged(affine, index, marker.to_complex(), editor.keeps_shape);
        }
    }

    let transforms = genome.flame.iter().filter(|_| editor.is_open).flat_map(|flame| flame.all_transforms());
    let triangles: Vec<[Complex64; 3]> = transforms
        .map(|transform| if editor.shows_post { transform.post } else { transform.affine }.corners())
        .collect();
    let marker = |Corner { transform, index }| {
        let corner = triangles[transform][index];
        let decimal = |part| Decimal::from_f64(part).unwrap_or_default();
        Marker(Point { re: decimal(corner.re), im: decimal(corner.im) })
    };
    if corners.iter().len() == 3 * triangles.len() && corners.iter().all(|(.., parent)| parent.parent() == view) {
        for (entity, &corner, mut placed, _) in &mut corners {
            placed.set_if_neq(marker(corner));
            // Where corners lie on one another, that of the chosen transform is the one that is taken.
            commands.entity(entity).insert(Draggable { is_on_top: corner.transform == editor.selected });
        }
        return;
    }
    for (entity, ..) in &corners {
        commands.entity(entity).despawn();
    }
    for corner in (0..triangles.len()).flat_map(|transform| (0..3).map(move |index| Corner { transform, index })) {
        commands.spawn((corner, marker(corner), Draggable::default(), ChildOf(view)));
    }
}

/// `affine` with one corner moved to `to`, and its coefficients rounded to nine places.
fn dragged(affine: &Affine, corner: usize, to: Complex64, keeps_shape: bool) -> Affine {
    let mut corners = affine.corners();
    let (from, origin) = (corners[corner], corners[ORIGIN]);
    match corner {
        ORIGIN => corners = corners.map(|point| point + to - from),
        _ if keeps_shape && from != origin && to != origin => {
            corners = corners.map(|point| origin + (point - origin) * (to - origin) / (from - origin))
        }
        _ => corners[corner] = to,
    }
    Affine(Affine::from_corners(corners).0.map(|part| (part * 1e9).round() / 1e9))
}
