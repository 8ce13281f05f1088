//! The chaos game. A crowd of points takes each step together: they are shuffled, dealt out among the
//! transforms by weight, and each transform's kernel moves its share.

mod crowd;
mod kernels;
mod trial;

use cardioid_kernel::Kernel;

pub(crate) use self::crowd::Crowd;
pub(crate) use self::kernels::{Plate, SHADE_BITS};
pub use self::trial::Trial;
use crate::{Affine, Colors, Flame, Transform};

/// The steps along the palette that are told apart.
const SHADES: usize = 512;
/// What a point of full opacity adds to the count of its cell.
pub(crate) const HIT: f32 = 65_535.0;

/// A flame, compiled for one view.
pub struct ChaosGame {
    rules: Rules,
    /// What each shade adds to a cell: red, green, blue and the count.
    pub(crate) inks: Vec<[u32; 4]>,
    /// The cells in a unit of the plane's area.
    pub(crate) cells_per_area: f64,
}

struct Rules {
    moves: Vec<Kernel>,
    /// Applies the final transform and the camera.
    viewer: Kernel,
    /// The running sums of the chances of each move. After the first row comes one for each move, if there is xaos.
    odds: Vec<Vec<f64>>,
    has_z: bool,
}

impl ChaosGame {
    pub(crate) fn new(flame: &Flame, to_cells: Affine, plate: Plate, colors: &Colors) -> Result<Self, String> {
        let (rules, opacities) = Rules::new(flame, Some((to_cells, plate)))?;
        let color = |shade: usize| {
            let (place, along) = (shade / 2, if flame.blends_colors { 0.5 * (shade % 2) as f32 } else { 0.0 });
            let [from, to] = [place, (place + 1).min(255)].map(|place| colors[place]);
            let [red, green, blue] =
                [0, 1, 2].map(|part| (from[part] + (to[part] - from[part]) * along).clamp(0.0, 1.0));
            [red, green, blue, 1.0]
        };
        let inks_of = |opacity: f64| {
            // Half the opacity leaves a tenth of the density, as in flam3.
            let strength = HIT * opacity.powf(10f64.log2()) as f32;
            (0..SHADES).map(move |shade| color(shade).map(|level| (level * strength + 0.5) as u32))
        };
        Ok(Self {
            rules,
            inks: opacities.into_iter().flat_map(inks_of).collect(),
            cells_per_area: to_cells.determinant().abs(),
        })
    }

    pub(crate) fn crowd(&self, seed: u64) -> Crowd<'_> {
        Crowd::new(&self.rules, seed)
    }
}

impl Rules {
    /// Also gives the different opacities, each of which has its own run of shades.
    fn new(flame: &Flame, view: Option<(Affine, Plate)>) -> Result<(Self, Vec<f64>), String> {
        flame.validate()?;
        let players: Vec<(usize, Transform)> =
            flame.players().into_iter().enumerate().filter(|(_, player)| player.weight > 0.0).collect();
        let mut opacities: Vec<f64> = players.iter().map(|(_, player)| player.opacity.clamp(0.0, 1.0)).collect();
        opacities.sort_by(f64::total_cmp);
        opacities.dedup();
        let first_shade = |player: &Transform| {
            (player.opacity > 0.0)
                .then(|| SHADES * opacities.partition_point(|&opacity| opacity < player.opacity.min(1.0)))
        };
        let moves = players.iter().map(|(_, player)| kernels::mover(flame, player, first_shade(player)));

        let row = |weight: &dyn Fn(usize, &Transform) -> f64| {
            let weights: Vec<f64> = players.iter().map(|(index, player)| weight(*index, player)).collect();
            let total: f64 = weights.iter().sum();
            (total > 0.0)
                .then(|| (1..=weights.len()).map(|end| weights[..end].iter().sum::<f64>() / total).collect::<Vec<_>>())
        };
        let mut odds: Vec<Vec<f64>> = row(&|_, player| player.weight).into_iter().collect();
        if players.iter().any(|(_, player)| player.xaos.iter().any(|&factor| factor != 1.0)) {
            for (_, last) in &players {
                // Where xaos leaves no way on, a point chooses afresh.
                odds.push(row(&|index, player| player.weight * last.xaos_to(index)).unwrap_or_else(|| odds[0].clone()));
            }
        }
        let (moves, viewer) = (moves.collect::<Result<_, _>>()?, kernels::viewer(flame, view)?);
        Ok((Self { moves, viewer, odds, has_z: flame.is_solid() }, opacities))
    }
}
