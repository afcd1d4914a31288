use rand::RngExt;
use triworld_core::kernels::{Buffer, Lanes, dispatch};
use triworld_core::{LANES, Stream};

use super::{Generator, Order, Preprocessing, Redraw, Sampler, Vectors};

/// A [`Draw`](crate::world::Draw) in `N` lanes.
type Drawing<'a, const N: usize> = Box<dyn FnMut(&mut [Lanes<N>], &mut [Stream; N]) + 'a>;

/// The successive draws of a sampler, with one repetition in each lane.
pub struct Draws<'a, const N: usize> {
    sampler: &'a Sampler,
    streams: [Stream; N],
    drawing: Option<Drawing<'a, N>>,
    /// Generated vectors before preprocessing. It is empty if there is no preprocessing.
    raw: Buffer<N>,
    permutations: [Permutation; N],
}

/// The current order of the stored rows or sets, and the position of the next one.
#[derive(Default)]
struct Permutation {
    places: Vec<u32>,
    next: usize,
}

impl<'a, const N: usize> Draws<'a, N> {
    pub(super) fn new(
        sampler: &'a Sampler,
        repetitions: [u32; N],
        mut streams: [Stream; N],
    ) -> Self {
        let generator = if let Vectors::Generated(generator) = &sampler.vectors {
            Some(generator)
        } else {
            None
        };
        let preprocessed =
            generator.filter(|generator| generator.preprocessing != Preprocessing::default());
        Self {
            sampler,
            permutations: std::array::from_fn(|lane| {
                Permutation::new(sampler, repetitions[lane], &mut streams[lane])
            }),
            streams,
            drawing: generator.map(|generator| drawing(generator, sampler.count)),
            raw: Buffer::zeros(
                preprocessed.map_or(0, |generator| sampler.count * generator.dimension),
            ),
        }
    }

    /// Fills `out` with the next vectors, end to end. Labelled rows give their classes.
    pub fn next(&mut self, out: &mut [Lanes<N>]) -> Option<[usize; N]> {
        let (sampler, width, mut classes) = (self.sampler, self.sampler.vectors.width(), [0; N]);
        let put = |out: &mut [Lanes<N>], lane: usize, numbers: &[f64]| {
            out.iter_mut().zip(numbers).for_each(|(lanes, &number)| lanes[lane] = number)
        };
        let lanes = self.permutations.iter_mut().zip(&mut self.streams).enumerate();
        match (&sampler.vectors, &mut self.drawing) {
            (Vectors::Generated(_), Some(draw)) if self.raw.is_empty() => {
                draw(out, &mut self.streams)
            }
            (Vectors::Generated(generator), Some(draw)) => {
                draw(&mut self.raw, &mut self.streams);
                dispatch(
                    #[inline(always)]
                    |_| {
                        for (vector, out) in
                            self.raw.chunks(generator.dimension).zip(out.chunks_mut(width))
                        {
                            generator.preprocessing.apply(vector, out, &mut self.streams);
                        }
                    },
                );
            }
            (Vectors::Generated(_), None) => {
                unreachable!("a generator is started together with its draws")
            }
            (Vectors::Sampled(rows), _) => {
                for (lane, (permutation, stream)) in lanes {
                    out.chunks_mut(width).enumerate().for_each(|(place, out)| {
                        put(out, lane, rows.row(permutation.shuffle_into(place, stream)))
                    });
                }
            }
            (Vectors::Sequence { rows, order, classes: labels, .. }, _) => {
                for (lane, (permutation, stream)) in lanes {
                    let stored = &rows.numbers()
                        [permutation.next_set(*order, stream) * sampler.count * rows.width()..];
                    put(out, lane, stored);
                    classes[lane] = labels.map_or(0, |_| stored[width] as usize);
                }
            }
        }
        out.iter_mut()
            .zip(sampler.spec.first.iter().flatten())
            .for_each(|(lanes, &number)| *lanes = number.into());
        sampler.classes().map(|_| classes)
    }
}

/// Starts a generator. It uses the source's lockstep path if there is one, and otherwise fills one lane at a time.
fn drawing<const N: usize>(
    Generator { source, dimension, .. }: &Generator,
    count: usize,
) -> Drawing<'_, N> {
    if let Some(mut draw) = (N == LANES).then(|| source.value.start_lockstep(*dimension)).flatten()
    {
        return Box::new(move |vectors, streams| {
            draw(
                bytemuck::cast_slice_mut(vectors),
                streams.first_chunk_mut().expect("there are as many lanes"),
            );
        });
    }
    let mut draws: [_; N] = std::array::from_fn(|_| source.value.start(*dimension));
    let mut own = vec![0.0; count * dimension];
    Box::new(move |vectors, streams| {
        for (lane, (draw, stream)) in draws.iter_mut().zip(streams).enumerate() {
            draw(&mut own, stream);
            vectors.iter_mut().zip(&own).for_each(|(entry, &number)| entry[lane] = number);
        }
    })
}

impl Permutation {
    fn new(sampler: &Sampler, repetition: u32, stream: &mut Stream) -> Self {
        let mut permutation = Self::default();
        match sampler.vectors {
            Vectors::Generated(_) => {}
            Vectors::Sampled(ref rows) => permutation.places.extend(0..rows.len() as u32),
            Vectors::Sequence { ref rows, order, kept, .. } => {
                permutation.places.extend(0..(rows.len() / sampler.count) as u32);
                if kept < permutation.places.len() {
                    (0..kept).for_each(|place| _ = permutation.shuffle_into(place, stream));
                    permutation.places.truncate(kept);
                }
                if order == Order::Turn && sampler.spec.redraw == Redraw::Repetition {
                    permutation.next = repetition as usize % kept;
                }
            }
        }
        permutation
    }

    fn next_set(&mut self, order: Order, stream: &mut Stream) -> usize {
        let set = match order {
            Order::Turn => self.places[self.next] as usize,
            Order::Random => self.shuffle_into(0, stream),
            Order::Shuffled => self.shuffle_into(self.next, stream),
        };
        self.next = (self.next + 1) % self.places.len();
        set
    }

    /// One step of Fisher and Yates: moves a random one of the later places to `place`, and gives it.
    fn shuffle_into(&mut self, place: usize, stream: &mut Stream) -> usize {
        let other = stream.random_range(place as u32..self.places.len() as u32);
        self.places.swap(place, other as usize);
        self.places[place] as usize
    }
}
