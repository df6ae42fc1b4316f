//! An undirected graph whose vertices weigh their events, and whose edges weigh their messages.

/// In place of a vertex's number.
pub const NONE: u32 = u32::MAX;

#[derive(Clone, Copy, Default)]
pub struct Vertex {
    pub weight: u64,
    /// The part that it must be in.
    pub pin: Option<u32>,
}

impl Vertex {
    /// Whether their pins let the two be in one part.
    pub fn may_join(self, other: Self) -> bool {
        self.pin.zip(other.pin).is_none_or(|(own, other)| own == other)
    }

    pub fn join(&mut self, other: Self) {
        self.weight += other.weight;
        self.pin = self.pin.or(other.pin);
    }
}

pub fn total_weight(vertices: &[Vertex]) -> u64 {
    vertices.iter().map(|vertex| vertex.weight).sum()
}

#[derive(Clone, Copy)]
pub struct Edge {
    pub ends: [u32; 2],
    pub weight: u64,
}

#[derive(Clone)]
pub struct Traffic {
    pub vertices: Vec<Vertex>,
    /// Where each vertex's neighbours start, and the end of the last one's.
    starts: Vec<usize>,
    /// Each with the weight of the edge to it.
    neighbours: Vec<(u32, u64)>,
}

impl Traffic {
    /// Edges between the same vertices add up, and loops are left out.
    pub fn new(vertices: Vec<Vertex>, edges: &[Edge]) -> Self {
        let count = vertices.len();
        // Each vertex's start is first its end, and moves back as its neighbours are filled in.
        let mut starts = vec![0; count + 1];
        for &end in edges.iter().flat_map(|edge| &edge.ends) {
            starts[end as usize] += 1;
        }
        (0..count).for_each(|vertex| starts[vertex + 1] += starts[vertex]);
        let mut neighbours = vec![(0, 0); starts[count]];
        for &Edge { ends: [a, b], weight } in edges {
            for (from, to) in [(a, b), (b, a)] {
                starts[from as usize] -= 1;
                neighbours[starts[from as usize]] = (to, weight);
            }
        }
        let alone: Vec<_> = (0..count as u32).collect();
        Self { vertices: Vec::new(), starts, neighbours }.contract(&alone, vertices)
    }

    pub fn len(&self) -> usize {
        self.vertices.len()
    }

    pub fn neighbours(&self, vertex: usize) -> &[(u32, u64)] {
        &self.neighbours[self.starts[vertex]..self.starts[vertex + 1]]
    }

    /// Each edge once.
    pub fn edges(&self) -> impl Iterator<Item = Edge> {
        (0..self.len() as u32).flat_map(move |from| {
            let later = self.neighbours(from as usize).iter().filter(move |&&(to, _)| from < to);
            later.map(move |&(to, weight)| Edge { ends: [from, to], weight })
        })
    }

    /// The graph of `merged`, of which each vertex here is part of the one that `owners` gives, or
    /// of [`NONE`].
    pub fn contract(&self, owners: &[u32], merged: Vec<Vertex>) -> Self {
        // The members of each merged vertex, as a linked list.
        let (mut first, mut next) = (vec![NONE; merged.len()], vec![NONE; owners.len()]);
        for (vertex, &owner) in owners.iter().enumerate().filter(|&(_, &owner)| owner != NONE) {
            next[vertex] = first[owner as usize];
            first[owner as usize] = vertex as u32;
        }
        let (mut starts, mut neighbours) = (vec![0], Vec::<(u32, u64)>::new());
        // One more than the last place in `neighbours` at which each merged vertex stands.
        let mut seen = vec![0; merged.len()];
        for (owner, mut member) in (0..).zip(first) {
            let start = neighbours.len();
            while member != NONE {
                for &(to, weight) in self.neighbours(member as usize) {
                    let to = owners[to as usize];
                    if to == NONE || to == owner {
                        continue;
                    }
                    if seen[to as usize] > start {
                        neighbours[seen[to as usize] - 1].1 += weight;
                    } else {
                        neighbours.push((to, weight));
                        seen[to as usize] = neighbours.len();
                    }
                }
                member = next[member as usize];
            }
            starts.push(neighbours.len());
        }
        Self { vertices: merged, starts, neighbours }
    }

    /// The graph of these vertices alone, numbered in their order.
    pub fn among(&self, members: &[usize]) -> Self {
        let mut owners = vec![NONE; self.len()];
        for (place, &member) in (0..).zip(members) {
            owners[member] = place;
        }
        self.contract(&owners, members.iter().map(|&member| self.vertices[member]).collect())
    }
}
