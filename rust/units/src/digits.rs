//! Writing numbers, of which a report has a dozen.
//!
//! Copying a few bytes costs more than working them out, if how many is not known beforehand. So digits are made
//! eight at a time in one word, the whole word is appended, and what is not wanted is cut off again.

const ZEROS: u64 = u64::from_le_bytes([b'0'; 8]);
const PAST_EIGHT_DIGITS: u32 = 100_000_000;

/// Appends the first `count` of the bytes.
#[inline]
pub fn append_first<const BYTES: usize>(out: &mut Vec<u8>, bytes: [u8; BYTES], count: usize) {
    let end = out.len() + count;
    out.extend_from_slice(&bytes);
    out.truncate(end);
}

/// A number of at most eight digits, with zeros before it.
#[inline]
pub fn eight(number: u32) -> [u8; 8] {
    (spread(number) | ZEROS).to_le_bytes()
}

/// Appends a number with no zeros before it.
#[inline]
pub fn write(number: u64, out: &mut Vec<u8>) {
    if number < 10 {
        out.push(b'0' + number as u8);
    } else if number < PAST_EIGHT_DIGITS.into() {
        let digits = spread(number as u32);
        let zeros = digits.trailing_zeros() as usize / 8;
        append_first(out, ((digits | ZEROS) >> (8 * zeros)).to_le_bytes(), 8 - zeros);
    } else {
        write_long(number.into(), out);
    }
}

pub(crate) fn write_long(number: u128, out: &mut Vec<u8>) {
    out.extend_from_slice(itoa::Buffer::new().format(number).as_bytes());
}

/// A point, and the nine places of so many billionths.
#[inline]
pub fn fraction(billionths: u32) -> [u8; 10] {
    let mut text = [b'.'; 10];
    text[1] = b'0' + (billionths / PAST_EIGHT_DIGITS) as u8;
    text[2..].copy_from_slice(&eight(billionths % PAST_EIGHT_DIGITS));
    text
}

/// Appends a [`fraction`] with no zeros after it.
#[inline]
pub(crate) fn write_fraction(billionths: u32, out: &mut Vec<u8>) {
    let zeros = spread(billionths % PAST_EIGHT_DIGITS).leading_zeros() as usize / 8;
    append_first(out, fraction(billionths), 10 - zeros);
}

/// A digit in each byte, the first in the lowest. The number is split in halves three times, and each time one
/// multiplication and a shift divide all the parts at once.
#[inline]
fn spread(number: u32) -> u64 {
    let fours = u64::from(number / 10_000) | u64::from(number % 10_000) << 32;
    let hundreds = ((fours * 10_486) >> 20) & 0x0000_007f_0000_007f;
    let twos = hundreds | (fours - hundreds * 100) << 16;
    let tens = ((twos * 103) >> 10) & 0x000f_000f_000f_000f;
    tens | (twos - tens * 10) << 8
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_group_of_four_is_spelled_as_the_standard_library_spells_it() {
        for number in (0..10_000).flat_map(|four| [four, four * 10_000, four * 10_001, four * 100_001]) {
            let mut out = b"x".to_vec();
            write(number.into(), &mut out);
            assert_eq!(out, format!("x{number}").as_bytes());
            assert_eq!(fraction(number), format!(".{number:09}").as_bytes());
        }
    }
}
