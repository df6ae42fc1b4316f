//! The hash of a run's committed events. It tells runs apart; it does not resist forgery.

use std::fmt;

use parsimony_abi::call::INLINE;
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::{Xxh3, xxh3_64};

use super::{Event, Payload};

/// The first words of the fraction of pi. They keep the factors in `absorb` away from zero.
const SALT: [u64; 8] = [
    0x243f_6a88_85a3_08d3,
    0x1319_8a2e_0370_7344,
    0xa409_3822_299f_31d0,
    0x082e_fa98_ec4e_6c89,
    0x4528_21e6_38d0_1377,
    0xbe54_66cf_34e9_0c6c,
    0xc0ac_29b7_c97c_50dd,
    0x3f84_d5b5_b547_0917,
];

/// A copy of [`SALT`]. Read from memory it takes no instructions of its own, and as constants it
/// takes eight in every event.
pub(super) struct Salt([u64; 8]);

impl Default for Salt {
    fn default() -> Self {
        Self(SALT)
    }
}

/// The hash of one process's committed events, in order.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct ProcessDigest(u64);

impl ProcessDigest {
    /// The event's four products are independent, so the processor overlaps them.
    #[inline(always)]
    pub(super) fn absorb(&mut self, event: &Event, Salt(salt): &Salt) {
        let (front, back) = match &event.payload {
            Payload::Inline { len: 0, .. } => (const { fold(SALT[4], SALT[5]) }, 0),
            Payload::Inline { len, bytes } => {
                let word =
                    |at: usize| bytes[at..].first_chunk().map_or(0, |it| u64::from_le_bytes(*it));
                let front = fold(word(0) ^ salt[4], word(8) ^ salt[5]);
                (front, word(INLINE - 8) >> 16 | u64::from(*len) << 48)
            }
            Payload::Long(bytes) => {
                (fold(long_hash(bytes) ^ salt[4], bytes.len() as u64 ^ salt[5]), u64::MAX)
            }
        };
        let place = u64::from(event.depth) << 32 | u64::from(event.priority as u32);
        let path = u64::from(event.sender.0) << 32 | u64::from(event.channel);
        let port = u64::from(event.entry.0);
        let mixed = front
            ^ fold(back ^ salt[6], port ^ salt[7])
            ^ fold(place ^ salt[2], path ^ salt[3])
            ^ fold(event.time.0 ^ salt[0], event.serial ^ salt[1]);
        // A bijection of the old state, so an early difference is never forgotten.
        self.0 = (self.0.rotate_left(23) ^ mixed).wrapping_mul(salt[0]);
    }
}

/// Out of line, since it is long and most events do without it.
#[inline(never)]
pub(super) fn long_hash(bytes: &[u8]) -> u64 {
    xxh3_64(bytes)
}

#[inline(always)]
pub(super) const fn fold(a: u64, b: u64) -> u64 {
    let product = a as u128 * b as u128;
    product as u64 ^ (product >> 64) as u64
}

/// The hash of a whole run. It prints as 32 hexadecimal digits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Digest(u128);

impl FromIterator<ProcessDigest> for Digest {
    /// Combines the processes, which come in name order.
    fn from_iter<I: IntoIterator<Item = ProcessDigest>>(processes: I) -> Self {
        let mut hasher = Xxh3::new();
        for process in processes {
            hasher.update(&process.0.to_le_bytes());
        }
        Self(hasher.digest128())
    }
}

impl fmt::Display for Digest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:032x}", self.0)
    }
}
