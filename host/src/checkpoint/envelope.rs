//! The frames of a checkpoint file, which are the same in every format: a signature, the format, the
//! body's length, the body, and a checksum.

use std::io::{self, Read, Write};

use super::Error;

/// The format that this release writes. Every earlier one must stay readable.
pub const FORMAT: u32 = 2;

const SIGNATURE: &[u8; 20] = b"PARSIMONY CHECKPOINT";
/// The part of the head's hash that follows it. It tells an altered length from a cut file.
const HEAD_CHECK: usize = 8;
const HEAD: usize = SIGNATURE.len() + size_of::<u32>() + size_of::<u64>() + HEAD_CHECK;

fn head(format: u32, len: u64) -> Vec<u8> {
    let mut head = [&SIGNATURE[..], &format.to_le_bytes(), &len.to_le_bytes()].concat();
    head.extend(&blake3::hash(&head).as_bytes()[..HEAD_CHECK]);
    head
}

pub fn seal(body: &[u8], mut out: impl Write) -> io::Result<()> {
    out.write_all(&head(FORMAT, body.len() as u64))?;
    out.write_all(body)?;
    out.write_all(blake3::hash(body).as_bytes())
}

pub struct Frame {
    pub format: u32,
    pub body: Vec<u8>,
    /// Where the next one begins.
    pub end: u64,
}

/// Reads the frame that begins at `start` in its file. No more is read than the head promises, so a
/// wrong file of any size is refused at once.
pub fn open(mut file: impl Read, start: u64) -> Result<Frame, Error> {
    let found = read_up_to(&mut file, HEAD as u64)?;
    if !found.iter().zip(SIGNATURE).all(|(found, expected)| found == expected) {
        return Err(if start == 0 { Error::Foreign } else { Error::Altered });
    }
    let found = <[u8; HEAD]>::try_from(found).map_err(|it| Error::Cut(start + it.len() as u64))?;
    let format = u32::from_le_bytes(std::array::from_fn(|at| found[SIGNATURE.len() + at]));
    let len = u64::from_le_bytes(std::array::from_fn(|at| found[SIGNATURE.len() + 4 + at]));
    if found[..] != head(format, len) {
        return Err(Error::Altered);
    }
    if format > FORMAT {
        return Err(Error::Newer(format));
    }
    let body = read_up_to(&mut file, len)?;
    let checksum = read_up_to(&mut file, blake3::OUT_LEN as u64)?;
    let end = start + (HEAD + body.len() + checksum.len()) as u64;
    if checksum.len() < blake3::OUT_LEN {
        return Err(Error::Cut(end));
    }
    if blake3::hash(&body) != checksum[..] {
        return Err(Error::Altered);
    }
    Ok(Frame { format, body, end })
}

/// Checks that nothing follows the last frame.
pub fn close(mut file: impl Read) -> Result<(), Error> {
    if read_up_to(&mut file, 1)?.is_empty() { Ok(()) } else { Err(Error::Altered) }
}

fn read_up_to(file: &mut impl Read, most: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    file.take(most).read_to_end(&mut bytes)?;
    Ok(bytes)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The body of a file of one frame.
    fn open(mut file: impl Read) -> Result<Vec<u8>, Error> {
        let frame = super::open(&mut file, 0)?;
        close(file).map(|()| frame.body)
    }

    fn sealed() -> Vec<u8> {
        let mut file = Vec::new();
        seal(b"the body", &mut file).unwrap();
        assert_eq!(open(&file[..]).unwrap(), b"the body");
        file
    }

    #[test]
    fn a_cut_at_any_place_is_called_a_cut() {
        let file = sealed();
        for len in 0..file.len() {
            assert!(matches!(open(&file[..len]), Err(Error::Cut(at)) if at == len as u64), "{len}");
        }
    }

    #[test]
    fn any_changed_bit_and_any_added_byte_is_noticed() {
        for bit in 0..sealed().len() * 8 {
            let mut file = sealed();
            file[bit / 8] ^= 1 << (bit % 8);
            match open(&file[..]) {
                Err(Error::Foreign) if bit / 8 < SIGNATURE.len() => {}
                Err(Error::Altered) => {}
                other => panic!("bit {bit}: {other:?}"),
            }
        }
        assert!(matches!(open(&[sealed(), vec![0]].concat()[..]), Err(Error::Altered)));
    }

    #[test]
    fn a_later_format_and_an_endless_file_are_refused() {
        assert!(matches!(open(&head(3, 0)[..]), Err(Error::Newer(3))));
        assert!(matches!(open(&head(1, u64::MAX)[..]), Err(Error::Cut(40))));
        assert!(matches!(open(io::repeat(0)), Err(Error::Foreign)));
    }
}
