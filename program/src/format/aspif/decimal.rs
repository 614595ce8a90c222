//! Prints integers fast. Most of the time of writing aspif goes into this.

/// One more than the greatest number in `FOUR_DIGITS`.
const TABLE_SIZE: u64 = 10_000;

/// The ASCII digits of each number below `TABLE_SIZE`, with leading zeros.
static FOUR_DIGITS: [[u8; 4]; TABLE_SIZE as usize] = {
    let mut table = [[0; 4]; TABLE_SIZE as usize];
    let mut n = 0;
    while n < table.len() {
        table[n] = [
            b'0' + (n / 1000) as u8,
            b'0' + (n / 100 % 10) as u8,
            b'0' + (n / 10 % 10) as u8,
            b'0' + (n % 10) as u8,
        ];
        n += 1;
    }
    table
};

/// The fast path holds this many digits in a `u64`, with the first digit in the lowest byte.
const DIGITS: usize = 8;
const ALL_ZEROS: u64 = u64::from_le_bytes([b'0'; DIGITS]);
/// A bit in the byte of the last digit.
const LAST_DIGIT: u64 = 1 << (8 * (DIGITS - 1));

/// Appends a space and the number. Up to eight digits take copies of fixed size and no loop.
#[inline]
pub(super) fn push_field(buffer: &mut Vec<u8>, value: i64) {
    let magnitude = value.unsigned_abs();
    if magnitude >= TABLE_SIZE * TABLE_SIZE {
        buffer.push(b' ');
        buffer.extend_from_slice(itoa::Buffer::new().format(value).as_bytes());
        return;
    }
    let four_digits = |number: u64| u64::from(u32::from_le_bytes(FOUR_DIGITS[number as usize]));
    let padded = four_digits(magnitude / TABLE_SIZE) | (four_digits(magnitude % TABLE_SIZE) << 32);
    // The XOR clears the byte of each `0`. The last digit is never dropped, so zero is printed as `0`.
    let leading_zeros = ((padded ^ ALL_ZEROS) | LAST_DIGIT).trailing_zeros() as usize / 8;
    let digits = padded >> (8 * leading_zeros);

    // Unless the number is negative, the digits overwrite the minus sign. They go straight to the buffer, since
    // a load that spans two recent stores would stall.
    let start = buffer.len() + 1 + usize::from(value < 0);
    buffer.extend_from_slice(b" -00000000");
    buffer[start..start + DIGITS].copy_from_slice(&digits.to_le_bytes());
    buffer.truncate(start + DIGITS - leading_zeros);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_of_every_length_are_written_in_decimal() {
        let mut values = vec![i64::MIN, i64::MAX];
        for exponent in 0..19 {
            let power = 10i64.pow(exponent);
            values.extend([power - 1, power, -power, 7 - power]);
        }
        for value in values {
            let mut buffer = Vec::new();
            push_field(&mut buffer, value);
            assert_eq!(String::from_utf8_lossy(&buffer), format!(" {value}"));
        }
    }
}
