//! For work that sweeps through a model: cuts it into small pieces, and deals them out so that the
//! pieces that are busy at the same time lie in different partitions.

use super::MESSAGE_WEIGHT;
use super::bisection;
use super::spans::Spans;
use super::traffic::{Traffic, Vertex};

const PIECES_EACH: usize = 16;
/// Every pair of pieces is compared.
const MOST_PIECES: usize = 128;
const MOST_PASSES: usize = 8;
/// The search minimises the squares of the partitions' events in a span, and not their maximum. With
/// this factor, the two have the same slope where a partition has an eighth too many.
const SQUARES: f64 = 8.0;

/// `None` if there are too many partitions to give each several pieces.
pub fn deal(traffic: &Traffic, spans: &Spans, partitions: usize) -> Option<Vec<u32>> {
    let each = PIECES_EACH.min(MOST_PIECES / partitions);
    if each < 2 {
        return None;
    }
    let count = each * partitions;
    let mut scaled = traffic.clone();
    let mut pinned = vec![false; count];
    for pin in scaled.vertices.iter_mut().filter_map(|vertex| vertex.pin.as_mut()) {
        *pin *= each as u32;
        pinned[*pin as usize] = true;
    }
    let pieces = bisection::split(&scaled, count);
    let clashes = clashes(traffic, spans, &pieces, count, partitions);
    let mut homes: Vec<_> = (0..count).map(|piece| piece / each).collect();
    exchange(&clashes, &pinned, &mut homes, partitions);
    Some(pieces.iter().map(|&piece| homes[piece as usize] as u32).collect())
}

/// For each two pieces, what it costs to have them in one partition: their events at the same time,
/// less the messages between them.
fn clashes(
    traffic: &Traffic,
    spans: &Spans,
    pieces: &[u32],
    count: usize,
    partitions: usize,
) -> Vec<Vec<f64>> {
    let (mut clashes, mut events) = (vec![vec![0.0; count]; count], Vec::new());
    spans.count(pieces, count, |counts| {
        events.clear();
        events.extend(counts.iter().map(|&count| count as f64));
        let scale = SQUARES * partitions as f64 / counts.iter().sum::<u64>() as f64;
        for (row, own) in clashes.iter_mut().zip(&events) {
            row.iter_mut().zip(&events).for_each(|(clash, other)| *clash += scale * own * other);
        }
    });
    let between = traffic.contract(pieces, vec![Vertex::default(); count]);
    for (piece, row) in clashes.iter_mut().enumerate() {
        row[piece] = 0.0;
        for &(other, weight) in between.neighbours(piece) {
            row[other as usize] -= weight as f64 / MESSAGE_WEIGHT as f64;
        }
    }
    clashes
}

/// Lets each piece in turn change places with the one that lowers the sum of the clashes most.
fn exchange(clashes: &[Vec<f64>], pinned: &[bool], homes: &mut [usize], partitions: usize) {
    // By piece, the sum of its clashes with each partition.
    let mut sums = vec![vec![0.0; partitions]; homes.len()];
    for (sums, row) in sums.iter_mut().zip(clashes) {
        homes.iter().zip(row).for_each(|(&home, clash)| sums[home] += clash);
    }
    let free = || (0..pinned.len()).filter(|&piece| !pinned[piece]);
    for a in (0..MOST_PASSES).flat_map(|_| free()) {
        let gain = |b: usize| {
            let moving = |piece: usize, to: usize| sums[piece][homes[piece]] - sums[piece][to];
            moving(a, homes[b]) + moving(b, homes[a]) + 2.0 * clashes[a][b]
        };
        let gains = free().filter(|&b| homes[b] != homes[a]).map(|b| (gain(b), b));
        if let Some((gain, b)) = gains.max_by(|x, y| x.0.total_cmp(&y.0))
            && gain > 0.0
        {
            for (sums, row) in sums.iter_mut().zip(clashes) {
                sums[homes[a]] += row[b] - row[a];
                sums[homes[b]] += row[a] - row[b];
            }
            homes.swap(a, b);
        }
    }
}
