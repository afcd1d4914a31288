//! Labels beside the points of a scatter plot, clear of each other.

use crate::figures::canvas::Position;

/// Left, top, right and bottom.
pub type Area = [f64; 4];

/// A label this near to a point is read as that point's.
const BESIDE: f64 = 9.5;
const POINT_RADIUS: f64 = 5.0;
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

/// The free room in a plot.
pub struct Labels {
    plot: Area,
    points: Vec<Position>,
    /// What no label may cover, and of that the labels.
    taken: Vec<Area>,
    labels: Vec<Area>,
}

pub struct Place {
    pub area: Area,
    /// Where a line from the point must end, if the label is not beside it.
    pub pointer: Option<Position>,
}

impl Labels {
    /// No label will cover one of `points`, or the level and upright line through `corners`.
    pub fn new(plot: Area, points: Vec<Position>, corners: &[Position]) -> Self {
        let steps = corners
            .iter()
            .zip(&corners[1..])
            .map(|(a, b)| [a.0.min(b.0), a.1.min(b.1), a.0.max(b.0), a.1.max(b.1)]);
        let taken = points.iter().map(|&point| around(point, POINT_RADIUS)).chain(steps).collect();
        Self { plot, points, taken, labels: Vec::new() }
    }

    /// The nearest free place for a label of this size that is beside no other point; `None` if there is none near.
    pub fn place(&mut self, point: Position, size: (f64, f64)) -> Option<Place> {
        let others = || self.points.iter().filter(|&&other| other != point);
        let is_free = |area: &Area| {
            is_within(area, &self.plot)
                && !self.taken.iter().any(|other| overlap(area, other))
                && others().all(|&other| distance(other, area) > 1.5 * BESIDE)
        };
        let crossings = |area: &Area| {
            let is_hit = |spot: &Position| {
                others().any(|&other| distance(*spot, &around(other, 0.0)) < POINT_RADIUS)
                    || self.labels.iter().any(|label| distance(*spot, label) == 0.0)
            };
            path(point, area).filter(is_hit).count() as f64
        };
        let cost = |area: &Area| distance(point, area) + 8.0 * crossings(area);
        let places = (1..20).flat_map(|step| {
            SIDES.map(|side| offset(point, size, 2.0 + 7.0 * f64::from(step), side))
        });
        let (_, area) = places
            .filter(is_free)
            .map(|area| (cost(&area).round(), area))
            .min_by(|a, b| a.0.total_cmp(&b.0))?;
        self.labels.push(area);
        self.taken.push([area[0] - 3.0, area[1], area[2] + 3.0, area[3]]);
        self.taken.extend(path(point, &area).map(|spot| around(spot, 1.0)));
        Some(Place {
            area,
            pointer: (distance(point, &area) > BESIDE).then(|| nearest(point, &area)),
        })
    }
}

fn around((x, y): Position, radius: f64) -> Area {
    [x - radius, y - radius, x + radius, y + radius]
}

/// An area that is `distance` from a point, to one side of it.
fn offset(
    (x, y): Position,
    (width, height): (f64, f64),
    distance: f64,
    (across, down): (f64, f64),
) -> Area {
    let start = |centre: f64, step: f64, size: f64| {
        centre + step * distance - size * if step == 0.0 { 0.5 } else { f64::from(step < 0.0) }
    };
    let (left, top) = (start(x, across, width), start(y, down, height));
    [left, top, left + width, top + height]
}

fn nearest((x, y): Position, &[left, top, right, bottom]: &Area) -> Position {
    (x.clamp(left, right), y.clamp(top, bottom))
}

fn distance(point: Position, area: &Area) -> f64 {
    let (x, y) = nearest(point, area);
    ((x - point.0).powi(2) + (y - point.1).powi(2)).sqrt()
}

/// Spots on the shortest line from a point to an area.
fn path(from: Position, area: &Area) -> impl Iterator<Item = Position> + use<> {
    let (to, steps) = (nearest(from, area), (distance(from, area) / 3.0).ceil());
    (1..steps as u32).map(move |step| {
        let share = f64::from(step) / steps;
        (from.0 + share * (to.0 - from.0), from.1 + share * (to.1 - from.1))
    })
}

fn is_within(inner: &Area, outer: &Area) -> bool {
    outer[0] <= inner[0] && outer[1] <= inner[1] && inner[2] <= outer[2] && inner[3] <= outer[3]
}

fn overlap(a: &Area, b: &Area) -> bool {
    a[0] < b[2] && b[0] < a[2] && a[1] < b[3] && b[1] < a[3]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn in_a_crowd_a_label_is_nearest_to_its_own_point_or_has_a_pointer() {
        let points =
            vec![(200.0, 200.0), (207.0, 210.0), (238.0, 218.0), (196.0, 186.0), (400.0, 60.0)];
        let line = [(0.0, 200.0), (500.0, 200.0)];
        let mut labels = Labels::new([0.0, 0.0, 500.0, 400.0], points.clone(), &line);
        for &point in &points {
            let Place { area, pointer } = labels.place(point, (60.0, 15.0)).unwrap();
            let is_nearest =
                points.iter().all(|&other| distance(point, &area) <= distance(other, &area));
            assert!(is_nearest || pointer.is_some(), "{point:?}");
            assert!(area[3] <= 200.0 || area[1] >= 200.0, "{point:?}");
            assert!(point.0 < 400.0 || pointer.is_none());
        }
    }
}
