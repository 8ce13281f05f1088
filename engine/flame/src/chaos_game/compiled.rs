//! A flame's kernels, and the probabilities by which its transforms are chosen.

use cardioid_kernel::Kernel;

use super::kernels::{projection_kernel, transform_kernel};
use super::sample::{BucketGrid, PALETTE_STEPS};
use crate::{Affine, Flame, Transform};

pub(super) struct CompiledFlame {
    /// A kernel for each transform that has any weight.
    pub(super) transforms: Vec<Kernel>,
    /// The kernel that applies the final transform and the camera.
    pub(super) projection: Kernel,
    /// Cumulative probabilities of the transforms. The first row goes by weight alone. With xaos, a row follows for
    /// each transform that a point may have taken last.
    pub(super) distributions: Vec<Vec<f64>>,
    /// The transforms' different opacities, rising. Each has its own run of the colour map.
    pub(super) opacities: Vec<f64>,
    pub(super) has_z: bool,
}

impl CompiledFlame {
    /// Compiles a flame. With a `view` its projection gives samples, and with none it gives points of the plane.
    pub(super) fn new(flame: &Flame, view: Option<(Affine, BucketGrid)>) -> Result<Self, String> {
        flame.validate()?;
        // Xaos goes by a transform's index among all, whether or not they have weight.
        let weighted: Vec<(usize, Transform)> = flame
            .transforms_with_symmetry()
            .into_iter()
            .enumerate()
            .filter(|(_, transform)| transform.weight > 0.0)
            .collect();

        let mut opacities: Vec<f64> = weighted.iter().map(|(_, transform)| transform.opacity.clamp(0.0, 1.0)).collect();
        opacities.sort_by(f64::total_cmp);
        opacities.dedup();

        let mut transforms = Vec::new();
        for (_, transform) in &weighted {
            let run = opacities.partition_point(|&opacity| opacity < transform.opacity.min(1.0));
            let first_color = (transform.opacity > 0.0).then_some(PALETTE_STEPS * run);
            transforms.push(transform_kernel(flame, transform, first_color)?);
        }
        let projection = projection_kernel(flame, view)?;
        Ok(Self { transforms, projection, distributions: distributions(&weighted), opacities, has_z: flame.is_solid() })
    }
}

fn distributions(transforms: &[(usize, Transform)]) -> Vec<Vec<f64>> {
    let weights: Vec<f64> = transforms.iter().map(|(_, transform)| transform.weight).collect();
    let mut rows = Vec::from_iter(cumulative(&weights));
    let has_xaos = transforms.iter().any(|(_, transform)| transform.xaos.iter().any(|&factor| factor != 1.0));
    if has_xaos {
        for (_, last) in transforms {
            let weights: Vec<f64> = transforms.iter().map(|(index, next)| next.weight * last.xaos_to(*index)).collect();
            // Where xaos leaves no way on, a point chooses afresh.
            rows.push(cumulative(&weights).unwrap_or_else(|| rows[0].clone()));
        }
    }
    rows
}

/// The running sums of `weights` as parts of their total, if that is above 0.
fn cumulative(weights: &[f64]) -> Option<Vec<f64>> {
    let total: f64 = weights.iter().sum();
    (total > 0.0).then(|| (1..=weights.len()).map(|end| weights[..end].iter().sum::<f64>() / total).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn xaos_multiplies_the_weights_of_the_next_transform() {
        let transform = |weight, xaos: [f64; 2]| Transform { weight, xaos: xaos.into(), ..Transform::default() };
        let rows = distributions(&[(0, transform(1.0, [3.0, 1.0])), (1, transform(3.0, [0.0, 0.0]))]);
        // The second transform leads nowhere, so its row is the plain one.
        assert_eq!(rows, [[0.25, 1.0], [0.5, 1.0], [0.25, 1.0]]);
    }
}
