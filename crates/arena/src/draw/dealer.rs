use rand::RngExt;
use triworld_core::kernels::{Buffer, Lanes, dispatch};
use triworld_core::{LANES, Stream};

use super::{Finish, Generator, Order, Recipe, Redraw, Stock};

/// A [`Draw`](crate::world::Draw) in `N` lanes.
type Drawing<'a, const N: usize> = Box<dyn FnMut(&mut [Lanes<N>], &mut [Stream; N]) + 'a>;

/// A recipe's draws, one after another, for a repetition in each lane.
pub struct Dealer<'a, const N: usize> {
    recipe: &'a Recipe,
    streams: [Stream; N],
    drawing: Option<Drawing<'a, N>>,
    /// Generated vectors before they are finished; empty if there is nothing to do to them.
    raw: Buffer<N>,
    decks: [Deck; N],
}

/// The stored rows or sets, in the order that shuffling has left them, and the next one's place.
#[derive(Default)]
struct Deck {
    places: Vec<u32>,
    next: usize,
}

impl<'a, const N: usize> Dealer<'a, N> {
    pub(super) fn new(recipe: &'a Recipe, repetitions: [u32; N], mut streams: [Stream; N]) -> Self {
        let generator =
            if let Stock::Fresh(generator) = &recipe.stock { Some(generator) } else { None };
        let unfinished = generator.filter(|generator| generator.finish != Finish::default());
        Self {
            recipe,
            decks: std::array::from_fn(|lane| {
                Deck::new(recipe, repetitions[lane], &mut streams[lane])
            }),
            streams,
            drawing: generator.map(|generator| drawing(generator, recipe.count)),
            raw: Buffer::zeros(
                unfinished.map_or(0, |generator| recipe.count * generator.dimension),
            ),
        }
    }

    /// Fills `out` with the next vectors, end to end. Labelled rows give their classes.
    pub fn deal(&mut self, out: &mut [Lanes<N>]) -> Option<[usize; N]> {
        let (recipe, width, mut classes) = (self.recipe, self.recipe.width(), [0; N]);
        let put = |out: &mut [Lanes<N>], lane: usize, numbers: &[f64]| {
            out.iter_mut().zip(numbers).for_each(|(own, &number)| own[lane] = number)
        };
        let lanes = self.decks.iter_mut().zip(&mut self.streams).enumerate();
        match (&recipe.stock, &mut self.drawing) {
            (Stock::Fresh(_), Some(draw)) if self.raw.is_empty() => draw(out, &mut self.streams),
            (Stock::Fresh(generator), Some(draw)) => {
                draw(&mut self.raw, &mut self.streams);
                dispatch(
                    #[inline(always)]
                    |_| {
                        for (vector, out) in
                            self.raw.chunks(generator.dimension).zip(out.chunks_mut(width))
                        {
                            generator.finish.apply(vector, out, &mut self.streams);
                        }
                    },
                );
            }
            (Stock::Fresh(_), None) => unreachable!("a generator is started with its dealer"),
            (Stock::Pool(rows), _) => {
                for (lane, (deck, stream)) in lanes {
                    out.chunks_mut(width).enumerate().for_each(|(place, out)| {
                        put(out, lane, rows.row(deck.shuffle_into(place, stream)))
                    });
                }
            }
            (Stock::Sets { rows, order, classes: labels, .. }, _) => {
                for (lane, (deck, stream)) in lanes {
                    let stored = &rows.numbers()
                        [deck.next_set(*order, stream) * recipe.count * rows.width()..];
                    put(out, lane, stored);
                    classes[lane] = labels.map_or(0, |_| stored[width] as usize);
                }
            }
        }
        out.iter_mut().zip(recipe.first.numbers()).for_each(|(own, &number)| *own = number.into());
        recipe.classes().map(|_| classes)
    }
}

/// By the source's lockstep path if it has one, and otherwise a lane at a time.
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

impl Deck {
    fn new(recipe: &Recipe, repetition: u32, stream: &mut Stream) -> Self {
        let mut deck = Self::default();
        match recipe.stock {
            Stock::Fresh(_) => {}
            Stock::Pool(ref rows) => deck.places.extend(0..rows.len() as u32),
            Stock::Sets { ref rows, order, kept, .. } => {
                deck.places.extend(0..(rows.len() / recipe.count) as u32);
                if kept < deck.places.len() {
                    (0..kept).for_each(|place| _ = deck.shuffle_into(place, stream));
                    deck.places.truncate(kept);
                }
                if order == Order::Turn && recipe.redraw == Redraw::Repetition {
                    deck.next = repetition as usize % kept;
                }
            }
        }
        deck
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
