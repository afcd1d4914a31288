use triworld_arena::CurvePoint;

use super::{LINEAR, MOST_LINES, SQUARE_ROOT, over_time};
use crate::figures::{Guide, Line, Panel, Style};
use crate::statistics::Analysis;
use crate::tables::label;

/// For each algorithm, those of its diagnostics that change, with a line for each environment.
pub fn panels(analysis: &Analysis) -> Vec<Panel> {
    type Quantity = fn(&CurvePoint) -> Option<f32>;
    let rates = [Guide { label: "√t", ..SQUARE_ROOT }, Guide { label: "t", ..LINEAR }];
    let quantities: [(&str, &[Guide], Quantity); 3] = [
        ("inverse learning rate β", &rates, |point| point.beta),
        ("entropy H(q), nats", &[], |point| point.entropy),
        ("mean phase", &[], |point| point.phase.map(|phase| phase as f32)),
    ];
    let mut panels = Vec::new();
    for (index, algorithm) in analysis
        .experiment
        .algorithms
        .iter()
        .enumerate()
        .filter(|(_, algorithm)| algorithm.figure)
        .take(MOST_LINES)
    {
        for (y_label, guides, quantity) in quantities {
            let environments = analysis.environments().take(MOST_LINES).enumerate();
            let lines: Vec<Line> = environments
                .map(|(place, setting)| {
                    Line::new(
                        setting.name.to_owned(),
                        Style(place),
                        Some(index),
                        over_time(&setting.series[index], 0.0, quantity),
                    )
                })
                .collect();
            if lines.iter().any(|line| line.points.iter().any(|point| point.y != line.points[0].y))
            {
                panels.push(Panel {
                    y_log: !guides.is_empty(),
                    guides: guides.to_vec(),
                    ..Panel::new(&label(algorithm), "round t", y_label, lines)
                });
            }
        }
    }
    panels
}
