//! Products of a fixed matrix, shared by all runs, with a vector of lanes.

use super::{Buffer, Lanes, Symmetric, kernel, take};

/// The outputs whose entries for one input share a cache line.
const PANEL: usize = 8;

/// A lone run's product with fewer cache lines than this is too short to gain from AVX-512.
const FEWEST_WORTH_WIDTH: usize = 256;

type Panel = [Lanes<PANEL>];

/// A fixed matrix, stored in panels so that a product reads it once, in order.
///
/// Several sums are made at once, to hide the latency of an add: as many as stay in registers. Runs
/// in step have a vector for each output, and a lone run one for each panel.
#[derive(Clone, Debug)]
pub struct Table {
    inputs: usize,
    panels: Buffer<PANEL>,
}

impl Table {
    /// The matrix whose entry at (output, input) is `entry(output, input)`.
    pub fn new(outputs: usize, inputs: usize, entry: impl Fn(usize, usize) -> f64) -> Self {
        let mut panels = Buffer::zeros(outputs.div_ceil(PANEL) * inputs);
        for (first, panel) in (0..).step_by(PANEL).zip(panels.chunks_mut(inputs.max(1))) {
            for (input, entries) in panel.iter_mut().enumerate() {
                (first..outputs)
                    .zip(&mut entries.0)
                    .for_each(|(output, cell)| *cell = entry(output, input));
            }
        }
        Self { inputs, panels }
    }

    /// Sets `output` to the matrix times `input`. A short `output` gets the first rows only.
    pub fn apply<const N: usize>(&self, input: &[Lanes<N>], output: &mut [Lanes<N>]) {
        let (places, input) = (0..self.inputs, &input[..self.inputs]);
        if N == 1 && self.panels.len() < FEWEST_WORTH_WIDTH {
            return kernel!({ self.apply_over(places, input, output, false) });
        }
        kernel!(|is_wide| { self.apply_over(places, input, output, is_wide) });
    }

    /// [`Self::apply`], for an `input` that is zero except at `places`, which ascend.
    pub(super) fn apply_at<const N: usize>(
        &self,
        places: &[u32],
        input: &[Lanes<N>],
        output: &mut [Lanes<N>],
    ) {
        kernel!(|is_wide| {
            self.apply_over(
                places.iter().map(|&place| place as usize),
                &input[..self.inputs],
                output,
                is_wide,
            )
        });
    }

    #[inline(always)]
    fn apply_over<const N: usize>(
        &self,
        places: impl Iterator<Item = usize> + Clone,
        input: &[Lanes<N>],
        mut output: &mut [Lanes<N>],
        is_wide: bool,
    ) {
        let mut unread = &self.panels[..];
        while !output.is_empty() {
            let (places, left) = (places.clone(), output.len());
            if N == 1 {
                match left.div_ceil(PANEL) {
                    1 => emit(
                        &mut output,
                        &sum_alone::<N, 1>(take(&mut unread, input.len()), places, input),
                    ),
                    2 | 3 => emit(
                        &mut output,
                        &sum_alone::<N, 2>(take(&mut unread, input.len()), places, input),
                    ),
                    _ => emit(
                        &mut output,
                        &sum_alone::<N, 4>(take(&mut unread, input.len()), places, input),
                    ),
                }
                continue;
            }
            let [panel] = take(&mut unread, input.len());
            if is_wide && left > PANEL / 2 {
                emit(&mut output, &[sum_in_step::<N, 0, PANEL>(panel, places, input)]);
                continue;
            }
            emit(&mut output, &[sum_in_step::<N, 0, 4>(panel, places.clone(), input)]);
            match output.len() {
                0 => {}
                1 | 2 => emit(&mut output, &[sum_in_step::<N, 4, 2>(panel, places, input)]),
                _ => emit(&mut output, &[sum_in_step::<N, 4, 4>(panel, places, input)]),
            }
        }
    }

    /// Writes rᵀ A r for each row r, where A is `matrix`, row after row.
    pub(crate) fn quadratic_forms(&self, matrix: &[f64], forms: &mut [f64]) {
        kernel!(|_| {
            let (mut unread, mut forms) = (&self.panels[..], Lanes::wrap_mut(forms));
            while !forms.is_empty() {
                match forms.len().div_ceil(PANEL) {
                    ..4 => {
                        emit(&mut forms, &quadratic::<1>(take(&mut unread, self.inputs), matrix))
                    }
                    _ => emit(&mut forms, &quadratic::<4>(take(&mut unread, self.inputs), matrix)),
                }
            }
        });
    }

    /// Sets `gram` = Σ weight · c cᵀ over the columns c, in a lone run.
    pub(super) fn weighted_gram<const N: usize>(
        &self,
        weights: &[Lanes<N>],
        gram: &mut Symmetric<N>,
    ) {
        let (panel, outputs) = (
            |first: usize| &self.panels[first / PANEL * self.inputs..][..self.inputs],
            gram.dimension(),
        );
        kernel!(|_| {
            for top in (0..outputs).step_by(PANEL) {
                for left in (0..=top).step_by(PANEL) {
                    let mut sums = [[Lanes::ZERO; PANEL]; PANEL];
                    match outputs - left {
                        ..=4 => sums[..4].copy_from_slice(&block::<N, 4>(
                            panel(top),
                            panel(left),
                            weights,
                        )),
                        _ => sums = block(panel(top), panel(left), weights),
                    }
                    for i in top..outputs.min(top + PANEL) {
                        gram.row_mut(i)[left..]
                            .iter_mut()
                            .zip(sums)
                            .for_each(|(entry, sum)| *entry = sum[i - top]);
                    }
                }
            }
        });
    }
}

/// Writes as many of `sums` as `output` has room for, and moves it past them.
#[inline(always)]
fn emit<const N: usize, const WIDTH: usize, const COUNT: usize>(
    output: &mut &mut [Lanes<N>],
    sums: &[[Lanes<N>; WIDTH]; COUNT],
) {
    let (own, rest) = {
        let whole = std::mem::take(output);
        whole.split_at_mut(whole.len().min(WIDTH * COUNT))
    };
    *output = rest;
    if own.len() == WIDTH * COUNT {
        return own.copy_from_slice(sums.as_flattened());
    }
    // A loop of fixed length, because a copy of any other would call `memcpy`.
    for (i, &sum) in sums.as_flattened().iter().enumerate() {
        if let Some(slot) = own.get_mut(i) {
            *slot = sum;
        }
    }
}

#[inline(always)]
fn sum_in_step<const N: usize, const FIRST: usize, const WIDTH: usize>(
    panel: &Panel,
    places: impl Iterator<Item = usize>,
    input: &[Lanes<N>],
) -> [Lanes<N>; WIDTH] {
    let mut sums = [Lanes::ZERO; WIDTH];
    for place in places {
        let (value, entries) = (input[place], &panel[place]);
        for i in 0..WIDTH {
            sums[i] += value * entries[FIRST + i];
        }
    }
    sums
}

#[inline(always)]
fn sum_alone<const N: usize, const COUNT: usize>(
    panels: [&Panel; COUNT],
    places: impl Iterator<Item = usize>,
    input: &[Lanes<N>],
) -> [[Lanes<N>; PANEL]; COUNT] {
    let mut sums = [Lanes::ZERO; COUNT];
    for place in places {
        for i in 0..COUNT {
            sums[i] += panels[i][place] * input[place][0];
        }
    }
    spread(sums)
}

/// The lanes of `sums`, end to end. They pass through memory, or the compiler would take them apart in the loop that sums them.
#[inline(always)]
fn spread<const N: usize, const COUNT: usize>(
    sums: [Lanes<PANEL>; COUNT],
) -> [[Lanes<N>; PANEL]; COUNT] {
    let mut stored = [Lanes::ZERO; COUNT];
    for panel in 0..COUNT {
        stored[panel] = sums[panel].copied();
    }
    let (stored, mut outputs) = (std::hint::black_box(&stored), [[Lanes::ZERO; PANEL]; COUNT]);
    for panel in 0..COUNT {
        for i in 0..PANEL {
            outputs[panel][i] = stored[panel][i].into();
        }
    }
    outputs
}

#[inline(always)]
fn quadratic<const COUNT: usize>(
    panels: [&Panel; COUNT],
    matrix: &[f64],
) -> [[Lanes<1>; PANEL]; COUNT] {
    let (mut forms, inputs) = ([Lanes::ZERO; COUNT], panels[0].len());
    for i in 0..inputs {
        let mut products = [Lanes::ZERO; COUNT];
        for (j, &entry) in matrix[i * inputs..][..inputs].iter().enumerate() {
            for panel in 0..COUNT {
                products[panel] += panels[panel][j] * entry;
            }
        }
        for panel in 0..COUNT {
            forms[panel] += products[panel] * panels[panel][i];
        }
    }
    spread(forms)
}

/// For each of the first `WIDTH` outputs of `left`, its weighted products with all those of `top`.
#[inline(always)]
fn block<const N: usize, const WIDTH: usize>(
    top: &Panel,
    left: &Panel,
    weights: &[Lanes<N>],
) -> [[Lanes<N>; PANEL]; WIDTH] {
    let mut sums = [Lanes::ZERO; WIDTH];
    for ((&top, left), weight) in top.iter().zip(left).zip(weights) {
        let scaled = top * weight[0];
        for j in 0..WIDTH {
            sums[j] += scaled * left[j];
        }
    }
    spread(sums)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_shape_gives_the_sums_in_order_alone_and_in_step_at_either_width() {
        let entry = |output: usize, input: usize| 1.0 / (1 + 3 * output + input) as f64;
        let input = [0.3, -1.7, 0.9];
        for outputs in 1..75 {
            let table = Table::new(outputs, 3, entry);
            let row = |output| [0, 1, 2].map(|input| entry(output, input));
            let plain: Vec<f64> =
                (0..outputs).map(|output| crate::linalg::dot(&row(output), &input)).collect();
            let (mut alone, mut in_step) = (vec![0.0; outputs], vec![Lanes::<8>::ZERO; outputs]);
            table.apply(Lanes::wrap(&input), Lanes::wrap_mut(&mut alone));
            assert_eq!(alone, plain);
            for is_wide in [false, true] {
                in_step.fill(Lanes::ZERO);
                table.apply_over(0..3, &input.map(Lanes::splat), &mut in_step, is_wide);
                assert!(
                    in_step.iter().zip(&plain).all(|(lanes, &sum)| *lanes == Lanes::splat(sum))
                );
            }
            table.quadratic_forms(&[0.0, 2.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 1.0], &mut alone);
            assert!(
                (0..outputs)
                    .map(row)
                    .zip(alone)
                    .all(|([x, y, z], form)| form == 2.0 * y * x + z * z)
            );
        }
    }
}
