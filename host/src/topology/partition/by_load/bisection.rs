//! Multilevel recursive bisection, after Karypis and Kumar: a graph is made coarser until it is
//! small, that one is divided in two, and the division is refined on the way back.

use super::balance;
use super::refinement::Halves;
use super::traffic::{NONE, Traffic, Vertex, total_weight};

/// A graph of so few vertices is divided as it is.
const SMALL: usize = 48;
/// From how many vertices a side is grown in it.
const TRIES: usize = 4;
/// A merged vertex may weigh this many times the mean of the graph that it is made of.
const GROWTH: u64 = 5;

/// The part of each vertex, for equal weights and light edges between the parts.
pub fn split(traffic: &Traffic, parts: usize) -> Vec<u32> {
    split_from(traffic.clone(), 0, parts as u32)
}

fn split_from(mut traffic: Traffic, first: u32, parts: u32) -> Vec<u32> {
    let mut homes: Vec<_> = traffic.vertices.iter().map(|it| it.pin.unwrap_or(first)).collect();
    if parts == 1 || traffic.len() <= 1 {
        return homes;
    }
    let share = balance::share(&traffic.vertices, parts as usize);
    traffic.vertices.iter_mut().for_each(|vertex| vertex.weight = vertex.weight.min(share));
    let lower = parts / 2;
    let goal = total_weight(&traffic.vertices) / u64::from(parts) * u64::from(lower);
    let sides = Bisection { goal, middle: first + lower }.sides(&traffic, 0);
    for (side, first, parts) in [(0, first, lower), (1, first + lower, parts - lower)] {
        let members: Vec<_> = (0..sides.len()).filter(|&it| sides[it] == side).collect();
        let inner = match parts {
            1 => vec![first; members.len()],
            _ => split_from(traffic.among(&members), first, parts),
        };
        members.into_iter().zip(inner).for_each(|(member, home)| homes[member] = home);
    }
    homes
}

struct Bisection {
    /// The weight that side 0 should have.
    goal: u64,
    /// The first part of side 1.
    middle: u32,
}

impl Bisection {
    fn sides(&self, traffic: &Traffic, slack: u64) -> Vec<u8> {
        let count = traffic.len();
        if count > SMALL {
            let total = total_weight(&traffic.vertices);
            let limit = (GROWTH * total / count as u64).min(total / 16);
            let (owners, merged) = coarsen(traffic, limit);
            if merged.len() < count - count / 8 {
                let coarse = self.sides(&traffic.contract(&owners, merged), limit / 4);
                let sides = owners.iter().map(|&owner| coarse[owner as usize]).collect();
                return self.refined(traffic, sides, slack).sides;
            }
        }
        let tries = TRIES.min(count);
        let grown = (0..tries).map(|turn| {
            let side = |(index, vertex): (usize, &Vertex)| match vertex.pin {
                Some(pin) => u8::from(pin >= self.middle),
                None => u8::from(index != turn * count / tries),
            };
            self.refined(traffic, traffic.vertices.iter().enumerate().map(side).collect(), slack)
        });
        grown.min_by_key(Halves::score).map_or(Vec::new(), |best| best.sides)
    }

    fn refined<'t>(&self, traffic: &'t Traffic, sides: Vec<u8>, slack: u64) -> Halves<'t> {
        let mut halves = Halves::new(traffic, sides, self.goal, slack);
        halves.refine();
        halves
    }
}

/// Each vertex joins the neighbour that pulls at it most for its weight, up to a weight of `limit`.
/// Those that none has room for join others with the same closest neighbour, as the leaves of a hub.
/// Gives each vertex's owner among the merged ones, and those.
fn coarsen(traffic: &Traffic, limit: u64) -> (Vec<u32>, Vec<Vertex>) {
    let (mut owners, mut merged) = (vec![NONE; traffic.len()], Vec::<Vertex>::new());
    // By closest neighbour, and last for vertices that have none.
    let mut siblings = vec![NONE; traffic.len() + 1];
    for (index, &vertex) in traffic.vertices.iter().enumerate() {
        if owners[index] != NONE {
            continue;
        }
        let fits =
            |other: &Vertex| vertex.weight + other.weight <= limit && vertex.may_join(*other);
        let (mut partner, mut strongest) = (None, 0.0);
        for &(other, edge) in traffic.neighbours(index) {
            let other = other as usize;
            let whole = merged.get(owners[other] as usize).unwrap_or(&traffic.vertices[other]);
            let pull = edge as f64 / (vertex.weight + whole.weight) as f64;
            if pull > strongest && fits(whole) {
                (partner, strongest) = (Some(other), pull);
            }
        }
        let owner = match partner {
            Some(other) => {
                if owners[other] == NONE {
                    owners[other] = merged.len() as u32;
                    merged.push(traffic.vertices[other]);
                }
                owners[other]
            }
            None => {
                let heaviest = traffic.neighbours(index).iter().max_by_key(|&&(_, edge)| edge);
                let sibling = &mut siblings[heaviest.map_or(traffic.len(), |it| it.0 as usize)];
                if !merged.get(*sibling as usize).is_some_and(fits) {
                    *sibling = merged.len() as u32;
                    merged.push(Vertex::default());
                }
                *sibling
            }
        };
        owners[index] = owner;
        merged[owner as usize].join(vertex);
    }
    (owners, merged)
}
