use rand::RngExt;
use triworld_core::Stream;

use super::{Finish, Order, Recipe, Redraw, Stock};
use crate::world::Draw;

/// A recipe's draws in one repetition, one after another.
pub struct Dealer<'a> {
    recipe: &'a Recipe,
    stream: Stream,
    draw: Option<Draw<'a>>,
    /// Generated vectors before they are finished; empty if there is nothing to do to them.
    raw: Vec<f64>,
    /// The stored rows or sets, in the order that shuffling has left them, and the next one's place.
    places: Vec<u32>,
    next: usize,
}

impl<'a> Dealer<'a> {
    pub(super) fn new(recipe: &'a Recipe, repetition: u32, stream: Stream) -> Self {
        let mut dealer =
            Self { recipe, stream, draw: None, raw: Vec::new(), places: Vec::new(), next: 0 };
        match &recipe.stock {
            Stock::Fresh(generator) => {
                dealer.draw = Some(generator.source.value.start(generator.dimension));
                if generator.finish != Finish::default() {
                    dealer.raw = vec![0.0; recipe.count * generator.dimension];
                }
            }
            Stock::Pool(rows) => dealer.places.extend(0..rows.len() as u32),
            &Stock::Sets { ref rows, order, kept, .. } => {
                dealer.places.extend(0..(rows.len() / recipe.count) as u32);
                if kept < dealer.places.len() {
                    (0..kept).for_each(|place| _ = dealer.shuffle_into(place));
                    dealer.places.truncate(kept);
                }
                if order == Order::Turn && recipe.redraw == Redraw::Repetition {
                    dealer.next = repetition as usize % kept;
                }
            }
        }
        dealer
    }

    /// Fills `out` with the next vectors, end to end. A labelled row gives its class.
    pub fn deal(&mut self, out: &mut [f64]) -> Option<usize> {
        let (recipe, width, mut class) = (self.recipe, self.recipe.width(), None);
        match (&recipe.stock, &mut self.draw) {
            (Stock::Fresh(_), Some(draw)) if self.raw.is_empty() => draw(out, &mut self.stream),
            (Stock::Fresh(generator), Some(draw)) => {
                draw(&mut self.raw, &mut self.stream);
                for (vector, out) in self.raw.chunks(generator.dimension).zip(out.chunks_mut(width))
                {
                    generator.finish.apply(vector, out, &mut self.stream);
                }
            }
            (Stock::Fresh(_), None) => unreachable!("a generator is started with its dealer"),
            (Stock::Pool(rows), _) => {
                for (place, out) in out.chunks_mut(width).enumerate() {
                    out.copy_from_slice(rows.row(self.shuffle_into(place)));
                }
            }
            (Stock::Sets { rows, order, classes, .. }, _) => {
                let set = match order {
                    Order::Turn => self.places[self.next] as usize,
                    Order::Random => self.shuffle_into(0),
                    Order::Shuffled => self.shuffle_into(self.next),
                };
                self.next = (self.next + 1) % self.places.len();
                let stored = &rows.numbers()[set * recipe.count * rows.width()..];
                out.copy_from_slice(&stored[..out.len()]);
                class = classes.map(|_| stored[width] as usize);
            }
        }
        out[..recipe.first.numbers().len()].copy_from_slice(recipe.first.numbers());
        class
    }

    /// One step of Fisher and Yates: moves a random one of the later places to `place`, and gives it.
    fn shuffle_into(&mut self, place: usize) -> usize {
        let other = self.stream.random_range(place as u32..self.places.len() as u32);
        self.places.swap(place, other as usize);
        self.places[place] as usize
    }
}
