//! The information of Kirschner et al. 2021.

use crate::blocks::Ridge;
use crate::kernels::{Lanes, softmax};
use crate::linalg::least;

/// Stands for m_z where z is the leader or a copy of it.
const UNREACHABLE: f64 = 1e300;

/// For each arm z, the nearest θ under which it is as good as the leader.
pub struct Alternatives {
    /// ‖x̂ − z‖²_{V⁻¹}, m_z and q_z.
    distances: Vec<f64>,
    evidence: Vec<f64>,
    weights: Vec<f64>,
    /// 1/η.
    temperature: f64,
    with_leader: Vec<f64>,
    with_rival: Vec<f64>,
}

impl Alternatives {
    pub fn new(count: usize) -> Self {
        let [distances, evidence, weights, with_leader, with_rival] =
            [count; 5].map(|count| vec![0.0; count]);
        Self { distances, evidence, weights, temperature: 1.0, with_leader, with_rival }
    }

    /// Returns min m_z.
    pub fn find(&mut self, regression: &mut Ridge, leader: usize) -> f64 {
        regression.distances_from(leader, &mut self.distances);
        let means = regression.arm_means();
        for ((evidence, mean), &distance) in
            self.evidence.iter_mut().zip(means).zip(&self.distances)
        {
            let lead = mean - means[leader];
            *evidence = if distance > 0.0 { lead * lead / distance } else { UNREACHABLE };
        }
        least(self.evidence.iter().copied())
    }

    /// Writes I_x for each arm, after [`Self::find`].
    pub fn information(
        &mut self,
        regression: &mut Ridge,
        leader: usize,
        radius: f64,
        information: &mut [f64],
    ) {
        self.temperature = self.temperature.max(least(self.evidence.iter().copied()).sqrt());
        softmax(
            Lanes::wrap(&self.evidence),
            self.temperature.into(),
            Lanes::wrap_mut(&mut self.weights),
        );
        regression.arm_covariances(leader, &mut self.with_leader);
        information.fill(0.0);
        for (rival, &weight) in self.weights.iter().enumerate().filter(|(_, weight)| **weight > 0.0)
        {
            regression.arm_covariances(rival, &mut self.with_rival);
            let (means, variances) = (regression.arm_means(), regression.arm_variances());
            let step = (means[rival] - means[leader]) / self.distances[rival];
            for (arm, information) in information.iter_mut().enumerate() {
                let change = (step * (self.with_leader[arm] - self.with_rival[arm])).abs()
                    + radius * variances[arm].sqrt();
                *information += weight * change * change;
            }
        }
    }
}
