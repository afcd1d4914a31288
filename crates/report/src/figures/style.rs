//! Colours, markers and line patterns.

use std::collections::BTreeMap;

use plotters::style::RGBColor;
use serde::{Serialize, Serializer};
use triworld_arena::description::AlgorithmDescription;
use triworld_arena::report::{LinePattern, ReportOptions};

/// The ten colours of Petroff (2021), "Accessible color sequences for data visualization", which
/// readers with any common colour blindness can tell apart. The strongest come first.
const COLOURS: [RGBColor; 10] = [
    RGBColor(0x3F, 0x90, 0xDA),
    RGBColor(0xFF, 0xA9, 0x0E),
    RGBColor(0xBD, 0x1F, 0x01),
    RGBColor(0x83, 0x2D, 0xB6),
    RGBColor(0x71, 0x75, 0x81),
    RGBColor(0xE7, 0x63, 0x00),
    RGBColor(0x92, 0xDA, 0xDD),
    RGBColor(0xA9, 0x6B, 0x59),
    RGBColor(0xB9, 0xAC, 0x70),
    RGBColor(0x94, 0xA4, 0xA2),
];
/// A colour of the palette is not used if it is this near in RGB to one that the user chose.
const NEAREST: f64 = 70.0;

/// Regular polygons, as a number of corners and the angle of the first in turns.
pub const SHAPES: [(u32, f64); 5] = [(16, 0.0), (4, 0.125), (3, 0.75), (4, 0.0), (3, 0.25)];
const PATTERNS: [LinePattern; 4] =
    [LinePattern::Solid, LinePattern::Dashed, LinePattern::Dotted, LinePattern::DashDot];

#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
pub struct Style {
    #[serde(serialize_with = "as_css")]
    pub colour: RGBColor,
    pub pattern: LinePattern,
    pub shape: usize,
    pub hollow: bool,
}

fn as_css<S: Serializer>(colour: &RGBColor, serializer: S) -> Result<S::Ok, S::Error> {
    Style { colour: *colour, ..Style::nth(0) }.css().serialize(serializer)
}

impl Style {
    /// The first ten differ in colour and in marker. Each further ten have another line pattern.
    pub fn nth(place: usize) -> Self {
        let (decade, marker) = (place / COLOURS.len(), place + place / COLOURS.len());
        Self {
            colour: COLOURS[place % COLOURS.len()],
            pattern: PATTERNS[decade % PATTERNS.len()],
            shape: marker % SHAPES.len(),
            hollow: marker / SHAPES.len() % 2 == 1,
        }
    }

    /// The style of each algorithm. `order` has all their indices, the most important first.
    pub fn of_each(
        algorithms: &[AlgorithmDescription],
        options: &ReportOptions,
        order: &[usize],
    ) -> Vec<Self> {
        let chosen = Vec::from_iter(options.colors.values().filter_map(|text| parsed(text)));
        let is_near = |candidate: &RGBColor| {
            chosen.iter().any(|&other| distance(*candidate, other) < NEAREST)
        };
        let mut colours = COLOURS;
        colours.sort_by_key(is_near);
        let (mut styles, mut spare) = (vec![Self::nth(0); order.len()], 0);
        for (place, &index) in order.iter().enumerate() {
            let algorithm = &algorithms[index];
            let usual = Self { colour: colours[spare % colours.len()], ..Self::nth(place) };
            spare += usize::from(entry(&options.colors, algorithm).is_none());
            styles[index] = usual.with_choices(options, algorithm);
            // Without markers, only the pattern can tell apart lines that were given one colour.
            if options.markers == Some(false) && entry(&options.lines, algorithm).is_none() {
                let is_twin = |other: &&usize| styles[**other].colour == styles[index].colour;
                let twins = order[..place].iter().filter(is_twin).count();
                styles[index].pattern = PATTERNS[twins % PATTERNS.len()];
            }
        }
        styles
    }

    /// With the colour and the pattern that the user chose for `algorithm`.
    pub fn with_choices(self, options: &ReportOptions, algorithm: &AlgorithmDescription) -> Self {
        let colour = entry(&options.colors, algorithm).and_then(|text| parsed(text));
        let pattern = entry(&options.lines, algorithm).copied();
        Self {
            colour: colour.unwrap_or(self.colour),
            pattern: pattern.unwrap_or(self.pattern),
            ..self
        }
    }

    pub fn css(self) -> String {
        let RGBColor(red, green, blue) = self.colour;
        format!("#{red:02x}{green:02x}{blue:02x}")
    }

    /// The marker around the origin, as an SVG polygon's points.
    pub fn outline(self) -> String {
        let corners = self.marker((0.0, 0.0), 3.4).into_iter();
        corners.map(|(x, y)| format!("{x:.1},{y:.1}")).collect::<Vec<_>>().join(" ")
    }

    /// The marker's corners around `centre`.
    pub fn marker(self, centre: (f64, f64), size: f64) -> Vec<(f64, f64)> {
        let (corners, turn) = SHAPES[self.shape];
        // Fewer corners need a longer radius to look as large.
        let radius = size * (1.0 + 3.2 / f64::from(corners * corners));
        let corner = |index| {
            let angle = std::f64::consts::TAU * (turn + f64::from(index) / f64::from(corners));
            (centre.0 + radius * angle.cos(), centre.1 + radius * angle.sin())
        };
        (0..corners).map(corner).collect()
    }
}

/// The entry for `algorithm`, or else that for its section.
pub fn entry<'a, T>(
    map: &'a BTreeMap<String, T>,
    algorithm: &AlgorithmDescription,
) -> Option<&'a T> {
    map.get(&algorithm.name).or_else(|| map.get(algorithm.section_name()))
}

fn parsed(css: &str) -> Option<RGBColor> {
    let [_, red, green, blue] = u32::from_str_radix(css.strip_prefix('#')?, 16).ok()?.to_be_bytes();
    Some(RGBColor(red, green, blue))
}

fn distance(one: RGBColor, other: RGBColor) -> f64 {
    let squared = |channel: u8, other: u8| f64::from(channel.abs_diff(other)).powi(2);
    (squared(one.0, other.0) + squared(one.1, other.1) + squared(one.2, other.2)).sqrt()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Normal vision, and the matrices of Machado, Oliveira and Fernandes (2009) for full protanopia,
    /// deuteranopia and tritanopia, in linear RGB.
    const VISIONS: [[[f64; 3]; 3]; 4] = [
        [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]],
        [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
        [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
        [[1.256, -0.077, -0.179], [-0.078, 0.931, 0.148], [0.005, 0.691, 0.304]],
    ];
    const TO_XYZ: [[f64; 3]; 3] =
        [[0.434, 0.376, 0.190], [0.213, 0.715, 0.072], [0.018, 0.109, 0.873]];

    fn lab(RGBColor(red, green, blue): RGBColor, vision: [[f64; 3]; 3]) -> [f64; 3] {
        let times = |matrix: [[f64; 3]; 3], vector: [f64; 3]| {
            matrix.map(|row| triworld_core::linalg::dot(&row, &vector).clamp(0.0, 1.0))
        };
        let linear = [red, green, blue].map(|channel| (f64::from(channel) / 255.0).powf(2.2));
        let [x, y, z] = times(TO_XYZ, times(vision, linear)).map(f64::cbrt);
        [116.0 * y, 500.0 * (x - y), 200.0 * (y - z)]
    }

    #[test]
    fn ten_styles_differ_for_colour_blind_readers_and_without_colour() {
        for (one, other) in (0..10).flat_map(|one| (0..one).map(move |other| (one, other))) {
            let [one, other] = [one, other].map(Style::nth);
            assert_ne!((one.shape, one.hollow), (other.shape, other.hollow));
            for vision in VISIONS {
                let pairs = lab(one.colour, vision).into_iter().zip(lab(other.colour, vision));
                let apart = pairs.map(|(a, b)| (a - b).powi(2)).sum::<f64>().sqrt();
                // About 2 is the least difference that can be seen.
                assert!(apart > 10.0, "{} and {}: {apart}", one.css(), other.css());
            }
        }
    }
}
