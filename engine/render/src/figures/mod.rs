//! Pictures that are not the fate of each pixel's orbit: clouds of points, self-similar sets and solids.

mod attractor;
mod bifurcation;
mod buddhabrot;
mod cloud;
mod ifs;
mod solid;

use cardioid_compiler::Figure;
use cardioid_kernel::Backend;

use self::attractor::Attractor;
use self::bifurcation::{Bifurcation, Exponent};
pub(crate) use self::buddhabrot::Buddhabrot;
pub(crate) use self::cloud::{Cloud, Exposures};
pub(crate) use self::ifs::Ifs;
pub(crate) use self::solid::Solid;
use crate::renderer::Route;
use crate::scripts::batch::BatchFunction;
use cardioid_scene::{Error, View};

/// `home` is where an attractor's points set out from.
pub(crate) fn route(figure: &Figure, home: &View, backend: Backend) -> Result<Route, Error> {
    let batch = |function| BatchFunction::new(function, backend);
    Ok(match *figure {
        Figure::Attractor(ref map) => Route::Cloud(Box::new(Attractor { map: batch(map)?, home: home.clone() })),
        Figure::Bifurcation { ref family, x0, shows_exponent } => {
            let diagram = Bifurcation { family: batch(family)?, x0 };
            Route::Cloud(if shows_exponent { Box::new(Exponent(diagram)) } else { Box::new(diagram) })
        }
        Figure::Ifs { ref maps, ref copies } => Route::Ifs(Ifs::new(maps, copies)),
        Figure::Solid { ref distance, yaw, pitch } => Route::Solid(Solid::new(batch(distance)?, yaw, pitch).into()),
    })
}
