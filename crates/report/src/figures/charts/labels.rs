//! Labels beside the points of a scatter plot, clear of each other.

use crate::figures::canvas::Position;

/// Left, top, right and bottom.
pub type Area = [f64; 4];

/// The free room in a plot.
pub struct Labels {
    plot: Area,
    taken: Vec<Area>,
}

impl Labels {
    /// No label will cover one of `points`.
    pub fn new(plot: Area, points: impl Iterator<Item = Position>) -> Self {
        Self { plot, taken: points.map(|(x, y)| [x - 5.0, y - 5.0, x + 5.0, y + 5.0]).collect() }
    }

    /// The nearest free place for a label of this size; `None` if there is none near.
    pub fn place(&mut self, (x, y): Position, (width, height): (f64, f64)) -> Option<Area> {
        const SIDES: [(f64, f64); 8] = [
            (1.0, 0.0),
            (-1.0, 0.0),
            (0.7, 0.7),
            (-0.7, 0.7),
            (0.7, -0.7),
            (-0.7, -0.7),
            (0.0, 1.0),
            (0.0, -1.0),
        ];
        let area = |distance: f64, (across, down): (f64, f64)| {
            let start = |centre: f64, step: f64, size: f64| {
                centre + step * distance
                    - size * if step == 0.0 { 0.5 } else { f64::from(step < 0.0) }
            };
            let (left, top) = (start(x, across, width), start(y, down, height));
            [left, top, left + width, top + height]
        };
        let is_inside = |area: &Area| {
            self.plot[0] <= area[0]
                && self.plot[1] <= area[1]
                && area[2] <= self.plot[2]
                && area[3] <= self.plot[3]
        };
        let is_clear = |area: &Area| {
            self.taken.iter().all(|other| {
                other[2] <= area[0]
                    || area[2] <= other[0]
                    || other[3] <= area[1]
                    || area[3] <= other[1]
            })
        };
        let mut places =
            (1..20).flat_map(|step| SIDES.map(|side| area(2.0 + 7.0 * f64::from(step), side)));
        let found = places.find(|area| is_inside(area) && is_clear(area))?;
        self.taken.push([found[0] - 3.0, found[1], found[2] + 3.0, found[3]]);
        Some(found)
    }
}
