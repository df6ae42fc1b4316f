//! Gives the partitions equal weights.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::refinement::Halves;
use super::traffic::{NONE, Traffic, Vertex, total_weight};

/// A partition may exceed its share by this part of it.
const TOLERANCE: u64 = 64;
/// [`level`] reads all vertices in each round, so this keeps it linear.
const MOST_ROUNDS: usize = 128;

pub fn is_level(load: u64, share: u64) -> bool {
    load <= share + share / TOLERANCE
}

/// What each partition should get. A vertex that is heavier has a partition to itself, and the
/// others divide the rest.
pub fn share(vertices: &[Vertex], partitions: usize) -> u64 {
    let mut share = total_weight(vertices).div_ceil(partitions as u64);
    loop {
        let (mut rest, mut others) = (0, partitions as u64);
        for vertex in vertices {
            match vertex.weight > share {
                true => others -= 1,
                false => rest += vertex.weight,
            }
        }
        match rest.div_ceil(others.max(1)) {
            less if 0 < less && less < share => share = less,
            _ => return share,
        }
    }
}

fn loads(vertices: &[Vertex], homes: &[u32], partitions: usize) -> Vec<u64> {
    let mut loads = vec![0; partitions];
    for (vertex, &home) in vertices.iter().zip(homes) {
        loads[home as usize] += vertex.weight;
    }
    loads
}

/// The greatest load if the vertices are packed evenly, with no regard for their neighbours.
pub fn busiest_if_packed(vertices: &[Vertex], partitions: usize) -> u64 {
    let homes = pack(vertices, partitions, TOLERANCE);
    loads(vertices, &homes, partitions).into_iter().fold(0, u64::max)
}

/// Keeps all but the heaviest vertices in their order, and gives each partition a run of them.
pub fn runs(vertices: &[Vertex], partitions: usize) -> Vec<u32> {
    pack(vertices, partitions, 4)
}

/// Vertices over this `part` of a share go to the lightest partition, the largest first. The others
/// then fill one partition after another.
fn pack(vertices: &[Vertex], partitions: usize, part: u64) -> Vec<u32> {
    let share = share(vertices, partitions);
    let (mut homes, mut loads) = (vec![NONE; vertices.len()], vec![0; partitions]);
    let (mut heavy, mut rest) = (BinaryHeap::new(), 0);
    for (index, vertex) in (0..).zip(vertices) {
        if let Some(pin) = vertex.pin {
            homes[index as usize] = pin;
            loads[pin as usize] += vertex.weight;
        } else if vertex.weight > share / part {
            heavy.push((vertex.weight, index));
        } else {
            rest += vertex.weight;
        }
    }
    let mut lightest: BinaryHeap<_> = loads.iter().copied().zip(0..).map(Reverse).collect();
    while let Some(((weight, index), Reverse((_, home)))) = heavy.pop().zip(lightest.pop()) {
        homes[index as usize] = home;
        loads[home as usize] += weight;
        lightest.push(Reverse((loads[home as usize], home)));
    }
    // The light vertices are divided in proportion to the room that is left.
    let room = |home: usize| u128::from(share.saturating_sub(loads[home]));
    let all_room: u128 = (0..partitions).map(room).sum();
    let (mut home, mut room_so_far, mut placed) = (0, room(0), 0);
    for (vertex, slot) in vertices.iter().zip(&mut homes).filter(|(_, slot)| **slot == NONE) {
        let middle = u128::from(placed + vertex.weight / 2);
        while home + 1 < partitions && middle * all_room >= room_so_far * u128::from(rest) {
            home += 1;
            room_so_far += room(home);
        }
        *slot = home as u32;
        placed += vertex.weight;
    }
    homes
}

/// Lets the busiest partition and the idlest divide their vertices anew, for as long as that helps.
/// An excess of `slack` is left as it is.
pub fn level(traffic: &Traffic, homes: &mut [u32], partitions: usize, slack: u64) {
    let share = share(&traffic.vertices, partitions);
    let capped = |vertex: &Vertex| Vertex { weight: vertex.weight.min(share), ..*vertex };
    let vertices: Vec<_> = traffic.vertices.iter().map(capped).collect();
    for _ in 0..MOST_ROUNDS {
        let loads = loads(&vertices, homes, partitions);
        let by_load = || loads.iter().copied().zip(0_u32..);
        let Some(((most, busiest), (least, idlest))) = by_load().max().zip(by_load().min()) else {
            return;
        };
        if is_level(most, share) || most <= share + slack {
            return;
        }
        let pair = [busiest, idlest];
        let members: Vec<_> = (0..homes.len()).filter(|&it| pair.contains(&homes[it])).collect();
        let mut both = traffic.among(&members);
        both.vertices = both.vertices.iter().map(capped).collect();
        let sides = members.iter().map(|&member| u8::from(homes[member] == idlest)).collect();
        let mut halves = Halves::new(&both, sides, (most + least) / 2, 0);
        halves.refine();
        if halves.deviation() >= (most - least) / 2 {
            return;
        }
        for (member, side) in members.into_iter().zip(halves.sides) {
            homes[member] = pair[usize::from(side)];
        }
    }
}
