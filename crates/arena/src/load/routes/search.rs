//! Listing the routes between two nodes that visit no node twice.
//!
//! A depth-first search takes an edge only if a breadth-first search has found a way from there to the
//! end. So every branch gives a route, and a graph with too many routes shows that quickly.

use std::collections::VecDeque;

/// An edge, and the node that it leads to.
type Step = (usize, usize);

pub struct Search {
    /// The steps that can be taken from each node, in the order of the edges.
    steps: Vec<Vec<Step>>,
    start: usize,
    end: usize,
    /// The fewest edges from each node to the end, if any lead there.
    distances: Vec<Option<usize>>,
}

/// The state of one listing.
struct Listing<'a> {
    search: &'a Search,
    max_edges: usize,
    most: usize,
    route: Vec<usize>,
    is_visited: Vec<bool>,
    /// For the breadth-first search, the edge and the node from which each node was reached.
    origins: Vec<Option<Step>>,
    routes: Vec<Vec<usize>>,
}

impl Search {
    /// The nodes of `edges` are counted from 0 to `nodes` − 1.
    pub fn new(
        nodes: usize,
        edges: &[[usize; 2]],
        is_directed: bool,
        [start, end]: [usize; 2],
    ) -> Self {
        let (mut steps, mut predecessors) = (vec![Vec::new(); nodes], vec![Vec::new(); nodes]);
        for (edge, &[from, to]) in edges.iter().enumerate() {
            for [from, to] in [[from, to]].into_iter().chain((!is_directed).then_some([to, from])) {
                steps[from].push((edge, to));
                predecessors[to].push(from);
            }
        }
        let (mut distances, mut queue) = (vec![None; nodes], VecDeque::from([(end, 0)]));
        while let Some((node, distance)) = queue.pop_front() {
            if distances[node].is_none() {
                distances[node] = Some(distance);
                queue.extend(predecessors[node].iter().map(|&before| (before, distance + 1)));
            }
        }
        Self { steps, start, end, distances }
    }

    /// The number of edges of the shortest route, if there is a route.
    pub fn shortest(&self) -> Option<usize> {
        self.distances[self.start]
    }

    /// The edges of each route that has at most `max_edges`, in the order of their edges. `None` if there
    /// are more than `most` routes.
    pub fn routes(&self, max_edges: usize, most: usize) -> Option<Vec<Vec<usize>>> {
        let nodes = self.steps.len();
        let mut listing = Listing {
            search: self,
            max_edges,
            most,
            route: Vec::new(),
            is_visited: vec![false; nodes],
            origins: vec![None; nodes],
            routes: Vec::new(),
        };
        listing.extend(self.start, &[])?;
        Some(listing.routes)
    }
}

impl Listing<'_> {
    /// Adds the routes that go on from `node`. `known` is one way to the end, with its last edge first.
    /// The limit on edges bounds the depth of this recursion.
    fn extend(&mut self, node: usize, known: &[usize]) -> Option<()> {
        if node == self.search.end {
            self.routes.push(self.route.clone());
            return (self.routes.len() <= self.most).then_some(());
        }
        self.is_visited[node] = true;
        for &(edge, next) in &self.search.steps[node] {
            self.route.push(edge);
            if let Some(rest) = known.strip_suffix(&[edge]) {
                self.extend(next, rest)?;
            } else if let Some(way) = self.way_from(next) {
                self.extend(next, &way)?;
            }
            self.route.pop();
        }
        self.is_visited[node] = false;
        Some(())
    }

    /// The shortest way to complete the route from `first`, with its last edge first.
    fn way_from(&mut self, first: usize) -> Option<Vec<usize>> {
        let Search { steps, end, distances, .. } = self.search;
        let is_open = |node: usize, length: usize| {
            !self.is_visited[node]
                && distances[node].is_some_and(|rest| length + rest <= self.max_edges)
        };
        let mut reached =
            Vec::from_iter(is_open(first, self.route.len()).then_some((first, self.route.len())));
        let mut done = 0;
        while let Some(&(node, length)) = reached.get(done).filter(|(node, _)| node != end) {
            for &(edge, next) in &steps[node] {
                if next != first && self.origins[next].is_none() && is_open(next, length + 1) {
                    self.origins[next] = Some((edge, node));
                    reached.push((next, length + 1));
                }
            }
            done += 1;
        }
        let backwards = std::iter::successors(self.origins[*end], |&(_, node)| self.origins[node]);
        let way = (done < reached.len()).then(|| backwards.map(|(edge, _)| edge).collect());
        reached.into_iter().for_each(|(node, _)| self.origins[node] = None);
        way
    }
}
