//! The three worlds side by side, on log-log axes and then with regret on a linear axis.

use triworld_core::linalg::greatest;

use super::{Content, Subject};
use crate::figures::{Figure, Line, Panel};

/// A line that climbs this many times higher than the middle one would flatten the rest.
const OVERSHOOT: f64 = 5.0;

impl Content<'_> {
    /// The first algorithm stands out. `None` if the experiment has no headline.
    pub fn headline(&self) -> Option<Figure> {
        self.with_options_of(Subject::Result, |content| content.three_worlds())
    }

    fn three_worlds(&self) -> Option<Figure> {
        let settings = self.analysis.headline()?;
        let row = || {
            settings.iter().filter_map(|setting| {
                let mut panel = self.result(Subject::Result, setting)?;
                panel.lines.iter_mut().take(1).for_each(|line| line.leads = true);
                Some(panel)
            })
        };
        // Only a regret against the horizon needs a second row, and only if the user chose no scale.
        let needs_two = |panel: &Panel| !panel.guides.is_empty() && self.options.y_scale.is_none();
        let panels = Vec::from_iter(row().chain(row().filter(needs_two).map(linear)));
        let has_lines = panels.iter().any(|panel| !panel.lines.is_empty());
        has_lines.then(|| self.figure(Subject::Result, panels))
    }
}

/// Against log T, polylog regret is nearly straight and √T bends upwards.
fn linear(mut panel: Panel) -> Panel {
    let height = |line: &Line| greatest(line.points.iter().map(|point| point.high));
    // Negative regrets stretch the axis anyway, so a line may climb as high as they go low.
    let depth = greatest(panel.points().map(|point| -point.low));
    let mut heights: Vec<f64> = panel.lines.iter().map(height).collect();
    heights.sort_by(f64::total_cmp);
    let middle = heights.get(heights.len() / 2).copied().filter(|&middle| middle > 0.0);
    for line in &mut panel.lines {
        line.overshoots = !line.leads
            && middle.is_some_and(|middle| height(line) > depth.max(OVERSHOOT * middle));
    }
    Panel {
        title: format!("{}, linear axis", panel.title),
        y_log: false,
        guides: Vec::new(),
        ..panel
    }
}
