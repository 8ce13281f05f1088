//! The backend for flames, which have no tiles.
//!
//! A quick preview comes first, and then one histogram accumulates ever more points. After each pass, density
//! estimation smooths it, and tone mapping turns that into an image. A change of tone repeats only the last step.

mod accumulation;

use std::sync::Arc;

use bevy::prelude::*;
use cardioid_flame::{Paint, ToneSettings};
use cardioid_render::flatten;
use cardioid_scene::{self as scene, Cancel, Error, Rgb};

use self::accumulation::{Inks, Negative, Order, Take};
use super::backend::{Backend, Progress, Revision};
use super::component::Canvas;
use super::paint_pool::on_own_threads;
use super::placement::Placement;
use super::sprites::{Easel, Sprites, place_sprite, spawn_sprite, texture};
use crate::frame::{Animation, Latest, Notices, Waker};
use crate::palette::Cycle;
use crate::view::{Settings, SettingsItem, Shown, Viewport};

/// With an automatic limit, a flame gets at least so many samples for each pixel.
const AUTOMATIC_QUALITY: u64 = 500;
/// From this pass on, a picture is worth keeping while the view moves.
const FINE_PASS: u32 = 2;

#[derive(Default)]
pub(super) struct ProgressiveFlame {
    take: Option<Arc<Take>>,
    /// The pass that is wanted of the accumulation. Pass 0 is the preview.
    pass: u32,
    work: Latest<Order, Arc<Negative>>,
    /// The result of the last pass, which may be of an earlier accumulation.
    negative: Option<Arc<Negative>>,
    printing: Latest<PrintOrder, Image>,
    print: Option<Print>,
    /// A finer picture of the same flame, from before the view moved.
    keepsake: Option<Print>,
    prints_made: u64,
    is_stopped: bool,
    failure: Option<Error>,
}

#[derive(Clone, PartialEq)]
struct PrintOrder {
    negative: Arc<Negative>,
    tone: ToneSettings,
    background: Rgb,
    colors: Box<cardioid_flame::Colors>,
}

/// A tone-mapped density estimate on screen.
struct Print {
    sprite: Entity,
    negative: Arc<Negative>,
}

impl Backend for ProgressiveFlame {
    fn progress(&self, quality: u64) -> Progress {
        if self.is_stopped || self.failure.is_some() {
            return Progress::Stopped;
        }
        match self.current() {
            Some(negative) if !self.work.is_busy() => Progress::Done(negative.took),
            Some(negative) => Progress::Smoothing(negative.take.fraction_done(quality)),
            None => Progress::Rendering(0.0),
        }
    }

    fn failure(&self) -> Option<&Error> {
        self.failure.as_ref()
    }

    /// The accumulation follows the view in every frame, so there is no need to compare them.
    fn at_rest(&self, _view: &scene::View) -> Option<Revision> {
        let began = self.take.as_ref()?.began;
        let is_over = self.current().is_some() || self.failure.is_some();
        let is_still = !self.work.is_busy() && !self.printing.is_busy();
        (is_over && is_still).then_some(Revision { began, coloring: self.prints_made })
    }

    fn sprites(&self) -> Vec<Entity> {
        self.print.iter().chain(&self.keepsake).map(|print| print.sprite).collect()
    }

    fn stop(&mut self) {
        self.is_stopped = self.work.is_busy();
        self.work.suspend();
    }

    fn suspend(&mut self) {
        self.work.suspend();
    }

    fn clear(&mut self, commands: &mut Commands) {
        for sprite in std::mem::take(self).sprites() {
            commands.entity(sprite).despawn();
        }
    }
}

impl ProgressiveFlame {
    /// The latest density estimate, if it is of the present accumulation.
    fn current(&self) -> Option<&Negative> {
        self.negative.as_deref().filter(|negative| Some(&negative.take) == self.take.as_ref())
    }

    /// Takes a finished pass and begins the next. Returns whether that must wait for a later frame.
    fn accumulate(&mut self, wanted: Take, tone: ToneSettings, quality: u64, waker: &Waker) -> bool {
        if let Some((order, outcome)) = self.work.take() {
            match outcome {
                Ok(negative) => self.negative = Some(negative),
                Err(error) => self.failure = (Some(&order.take) == self.take.as_ref()).then_some(error),
            }
        }
        let take = match self.take.take() {
            Some(take) if take.serves_for(&wanted) => take,
            _ => {
                debug!("job began passes=0");
                self.pass = 0;
                self.failure = None;
                self.is_stopped = false;
                Arc::new(wanted)
            }
        };
        self.take = Some(take.clone());
        let is_pass_done = self.current().is_some_and(|negative| negative.pass == self.pass);
        if is_pass_done && (self.pass == 0 || Order::goal(self.pass) < quality) {
            self.pass += 1;
        }
        !self.is_stopped
            && self.failure.is_none()
            && !self.work.follow("render", Order::new(take, self.pass, tone, quality), waker, Order::carry_out)
    }

    /// Puts a new picture in the place of the old ones.
    fn hang(&mut self, negative: Arc<Negative>, sprite: Entity, commands: &mut Commands) {
        let is_worth_keeping = |old: &Print| {
            negative.pass < FINE_PASS
                && old.negative.pass >= FINE_PASS
                && old.negative.take.has_moved_a_little_to(&negative.take)
        };
        for old in self.keepsake.take().into_iter().chain(self.print.take()) {
            if self.keepsake.is_none() && is_worth_keeping(&old) {
                self.keepsake = Some(old);
            } else {
                commands.entity(old.sprite).despawn();
            }
        }
        self.print = Some(Print { sprite, negative });
        self.prints_made += 1;
    }
}

impl PrintOrder {
    fn carry_out(&self, _: &Cancel) -> Result<Image, Error> {
        let Negative { take, densities, grid, .. } = &*self.negative;
        let paint = match take.inks {
            Inks::Colors(_) => Paint::Structure,
            Inks::Phases(_) => Paint::Phases(self.colors.clone()),
            Inks::None => Paint::Density(self.colors.clone()),
        };
        let pixels = on_own_threads(|| flatten(&densities.toned(&self.tone, &paint), Some(self.background)));
        Ok(texture(grid.size.width, grid.size.height, pixels))
    }
}

pub(super) fn render(
    mut views: Query<(&mut Canvas, Settings, &Cycle)>,
    waker: Res<Waker>,
    notices: Res<Notices>,
    (mut images, mut animation): (ResMut<Assets<Image>>, ResMut<Animation>),
    mut commands: Commands,
) {
    for (mut canvas, mut settings, cycle) in &mut views {
        let subject = settings.subject.clone();
        let (Some(room), Some(flame)) = (canvas.backend_as_mut::<ProgressiveFlame>(), subject.flame()) else {
            continue;
        };
        choose_quality(&mut settings, flame.quality);
        let mut scene = settings.still_scene();
        let take = Take::new(subject.clone(), scene.clone(), cycle.is_running);
        let mut is_waiting = room.accumulate(take, flame.tone, scene.iteration.limit.steps(), &waker);

        match room.printing.take().map(|(order, image)| (order.negative.clone(), image)) {
            Some((negative, Ok(image))) => {
                let sprite = spawn_sprite(images.add(image), &mut commands);
                room.hang(negative, sprite, &mut commands);
            }
            Some((_, Err(error))) => notices.post(error),
            None => {}
        }
        if let Some(negative) = room.negative.clone() {
            if let Inks::Phases(_) = negative.take.inks {
                scene.coloring = scene::Coloring { density: 1.0, ..scene.coloring };
            }
            let order = PrintOrder {
                negative,
                tone: flame.tone,
                background: scene.palette.inside,
                colors: scene.flame_colors().into(),
            };
            is_waiting |=
                room.printing.is_busy() || !room.printing.follow("painting", order, &waker, PrintOrder::carry_out);
        }
        if is_waiting && !room.printing.is_busy() {
            animation.keep_running();
        }
    }
}

/// Sets an automatic limit from the quality that the flame itself names.
fn choose_quality(settings: &mut SettingsItem, own: f64) {
    let automatic = AUTOMATIC_QUALITY.max(own.ceil() as u64).min(*scene::limits::ITERATIONS.end());
    if settings.iteration.limit.is_automatic() && settings.iteration.limit.steps() != automatic {
        settings.iteration.limit = scene::Limit::Automatic(automatic);
    }
}

pub(super) fn arrange(views: Query<(&Canvas, &Shown, &Viewport, &Easel)>, mut sprites: Sprites) {
    for (canvas, shown, viewport, easel) in &views {
        let Some(room) = canvas.backend_as::<ProgressiveFlame>() else { continue };
        for (Print { sprite, negative }, z) in room.print.iter().chain(&room.keepsake).zip([-1.0, 0.0]) {
            let placement = Placement::new(&negative.grid, &shown.view, viewport.pixels);
            let size = negative.grid.size;
            let corners = [default(), UVec2::new(size.width, size.height).as_dvec2()];
            place_sprite(*sprite, corners, &placement, (viewport, easel), Some(z), &mut sprites);
        }
    }
}
