//! Improves a division of a graph into two sides, after Fiduccia and Mattheyses.
//!
//! A pass moves vertex after vertex off the side that is too heavy, each at most once and the most
//! rewarding first, even if that makes the cut worse. It then goes back to the best division seen.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::traffic::{Traffic, total_weight};

/// The first side may miss its goal by this part of the whole weight.
const TOLERANCE: u64 = 256;
/// A pass gives up after so many moves that led to nothing better.
const PATIENCE: usize = 48;
/// A move may take the balance so many mean weights further off. A pass could not recover from more.
const OVERSHOOT: u64 = 8;
const MOST_PASSES: usize = 4;

/// Less is better, and balance comes first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Score {
    excess: u64,
    cut: u64,
}

/// The greatest moves first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Move {
    /// It has a neighbour on the other side, or none at all. Moving another makes an island.
    at_border: bool,
    gain: i64,
    vertex: Reverse<u32>,
}

pub struct Halves<'t> {
    traffic: &'t Traffic,
    /// 0 or 1, by vertex. A vertex with a pin stays where it is.
    pub sides: Vec<u8>,
    /// By vertex, the weights of its edges to each side.
    pulls: Vec<[u64; 2]>,
    cut: u64,
    /// The weight of side 0, and what it should be.
    weight: u64,
    goal: u64,
    tolerance: u64,
    overshoot: u64,
}

impl<'t> Halves<'t> {
    /// `slack` is a deviation from the goal that a finer graph will be able to make up for.
    pub fn new(traffic: &'t Traffic, sides: Vec<u8>, goal: u64, slack: u64) -> Self {
        let (mut pulls, mut cut, mut weight) = (vec![[0; 2]; sides.len()], 0, 0);
        for (vertex, pull) in pulls.iter_mut().enumerate() {
            for &(other, edge) in traffic.neighbours(vertex) {
                pull[usize::from(sides[other as usize])] += edge;
            }
            if sides[vertex] == 0 {
                cut += pull[1];
                weight += traffic.vertices[vertex].weight;
            }
        }
        let total = total_weight(&traffic.vertices);
        let tolerance = slack.max(total / TOLERANCE);
        let overshoot = OVERSHOOT * total / traffic.len() as u64;
        Self { traffic, sides, pulls, cut, weight, goal, tolerance, overshoot }
    }

    pub fn deviation(&self) -> u64 {
        self.weight.abs_diff(self.goal)
    }

    pub fn score(&self) -> Score {
        Score { excess: self.deviation().saturating_sub(self.tolerance), cut: self.cut }
    }

    pub fn refine(&mut self) {
        for _ in 0..MOST_PASSES {
            let before = self.score();
            self.pass();
            if self.score() == before {
                break;
            }
        }
    }

    fn pass(&mut self) {
        let traffic = self.traffic;
        let mut fixed: Vec<_> = traffic.vertices.iter().map(|it| it.pin.is_some()).collect();
        let mut moves = [Vec::new(), Vec::new()];
        // The others are needed only to restore the balance, and join when a neighbour moves.
        let is_balanced = self.score().excess == 0;
        for vertex in (0..traffic.len()).filter(|&vertex| !fixed[vertex]) {
            let candidate = self.move_of(vertex);
            if candidate.at_border || !is_balanced {
                moves[usize::from(self.sides[vertex])].push(candidate);
            }
        }
        let mut moves = moves.map(BinaryHeap::from);
        let (mut best, mut since_best) = (self.score(), Vec::new());
        while since_best.len() < PATIENCE
            && let Some(next) = moves[usize::from(self.weight < self.goal)].pop()
        {
            let vertex = next.vertex.0 as usize;
            let too_heavy = traffic.vertices[vertex].weight > 2 * self.deviation() + self.overshoot;
            if fixed[vertex] || too_heavy || next != self.move_of(vertex) {
                continue;
            }
            fixed[vertex] = true;
            self.flip(vertex);
            for other in traffic.neighbours(vertex).iter().map(|&(other, _)| other as usize) {
                if !fixed[other] {
                    moves[usize::from(self.sides[other])].push(self.move_of(other));
                }
            }
            since_best.push(vertex);
            if self.score() < best {
                best = self.score();
                since_best.clear();
            }
        }
        since_best.into_iter().for_each(|vertex| self.flip(vertex));
    }

    /// The weights of a vertex's edges to its own side and to the other.
    fn pulls_on(&self, vertex: usize) -> (u64, u64) {
        let side = usize::from(self.sides[vertex]);
        (self.pulls[vertex][side], self.pulls[vertex][1 - side])
    }

    fn move_of(&self, vertex: usize) -> Move {
        let (own, other) = self.pulls_on(vertex);
        let gain = other as i64 - own as i64;
        Move { at_border: other > 0 || own == 0, gain, vertex: Reverse(vertex as u32) }
    }

    fn flip(&mut self, vertex: usize) {
        let (own, other) = self.pulls_on(vertex);
        self.cut = self.cut + own - other;
        let from = usize::from(self.sides[vertex]);
        self.sides[vertex] ^= 1;
        match from {
            0 => self.weight -= self.traffic.vertices[vertex].weight,
            _ => self.weight += self.traffic.vertices[vertex].weight,
        }
        for &(neighbour, edge) in self.traffic.neighbours(vertex) {
            self.pulls[neighbour as usize][from] -= edge;
            self.pulls[neighbour as usize][1 - from] += edge;
        }
    }
}
