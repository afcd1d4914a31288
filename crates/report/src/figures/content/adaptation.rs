use triworld_arena::CurvePoint;

use super::{Content, LINEAR, MOST_LINES, SQUARE_ROOT, Visibility};
use crate::figures::{Guide, Line, Panel, Style};

impl Content<'_> {
    /// For each algorithm, those of its diagnostics that change, with a line for each environment.
    pub(super) fn adaptation(&self) -> Vec<Panel> {
        type Quantity = fn(&CurvePoint) -> Option<f32>;
        let rates = [Guide { label: "√t", ..SQUARE_ROOT }, Guide { label: "t", ..LINEAR }];
        let quantities: [(&str, &[Guide], Quantity); 3] = [
            ("inverse learning rate β", &rates, |point| point.beta),
            ("entropy H(q) in nats", &[], |point| point.entropy),
            ("phase", &[], |point| point.phase.map(|phase| phase as f32)),
        ];
        let (mut panels, algorithms) =
            (Vec::new(), self.analysis.experiment.algorithms.iter().enumerate());
        for (index, algorithm) in
            algorithms.filter(|(index, _)| self.visibility[*index] == Visibility::Shown)
        {
            for (y_label, guides, quantity) in quantities {
                let environments = self.analysis.environments().take(MOST_LINES).enumerate();
                let lines = Vec::from_iter(environments.map(|(place, setting)| {
                    let points = self.over_time(&setting.series[index], 0.0, quantity);
                    Line::new(self.names.setting(setting), Style::nth(place), Some(index), points)
                }));
                if lines
                    .iter()
                    .any(|line| line.points.iter().any(|point| point.y != line.points[0].y))
                {
                    let names = (&*algorithm.name, self.names.algorithm(algorithm));
                    panels.push(Panel {
                        y_log: !guides.is_empty(),
                        is_curve: true,
                        guides: guides.to_vec(),
                        ..Panel::new(names, "round t", &self.averaged(y_label), lines)
                    });
                }
            }
        }
        panels
    }
}
