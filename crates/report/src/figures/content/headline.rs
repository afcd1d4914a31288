//! The three worlds side by side, on log-log axes and then with regret on a linear axis.

use triworld_core::linalg::greatest;

use super::Subject;
use crate::figures::{Figure, Line, Panel, Style};
use crate::statistics::Analysis;

/// A line that climbs this many times higher than the middle one would flatten the rest.
const OVERSHOOT: f64 = 5.0;

/// The first algorithm stands out. `None` if the experiment has no headline.
pub fn headline(analysis: &Analysis) -> Option<Figure> {
    let (settings, styles) =
        (analysis.headline()?, Style::of_each(&analysis.experiment.algorithms));
    let row = || {
        settings.map(|setting| {
            let mut panel = Subject::Regret.panel(setting, &styles);
            panel.lines.iter_mut().take(1).for_each(|line| line.leads = true);
            panel
        })
    };
    let panels: Vec<Panel> = row().into_iter().chain(row().map(linear)).collect();
    panels.iter().any(|panel| !panel.lines.is_empty()).then(|| Figure::of(panels))
}

/// Against log T, polylog regret is nearly straight and √T bends upwards.
fn linear(mut panel: Panel) -> Panel {
    let height = |line: &Line| greatest(line.points.iter().map(|point| point.high));
    let mut heights: Vec<f64> = panel.lines.iter().map(height).collect();
    heights.sort_by(f64::total_cmp);
    let middle = heights.get(heights.len() / 2).copied().filter(|&middle| middle > 0.0);
    for line in &mut panel.lines {
        line.overshoots =
            !line.leads && middle.is_some_and(|middle| height(line) > OVERSHOOT * middle);
    }
    Panel {
        title: format!("{}, linear axis", panel.title),
        y_log: false,
        guides: Vec::new(),
        ..panel
    }
}
