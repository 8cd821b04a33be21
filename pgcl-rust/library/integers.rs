// The integer types, as in a debug build.

fn big<T>(value: T) -> Big;
/// The value must fit.
fn trusted<T>(value: Big) -> T;
fn least<T>() -> Big;
fn most<T>() -> Big;
fn width<T>() -> Big;
/// These take values within the width of `T`.
fn two_to<T>(exponent: Big) -> Big;
fn bit_length<T>(value: Big) -> Big;
fn low_zeros<T>(value: Big) -> Big;
fn bit_and<T>(left: Big, right: Big) -> Big;

fn fits<T>(value: Big) -> bool { least::<T>() <= value && value <= most::<T>() }
fn modulus<T>() -> Big { most::<T>() - least::<T>() + 1 }
fn wrap<T>(value: Big) -> T { trusted((value - least::<T>()) % modulus::<T>() + least::<T>()) }
fn checked<T>(value: Big) -> Option<T> { if fits::<T>(value) { Some(trusted(value)) } else { None } }
fn overflowing<T>(value: Big) -> (T, bool) { (wrap(value), !fits::<T>(value)) }
fn saturated<T>(value: Big) -> T {
    trusted(if value < least::<T>() { least::<T>() } else if value > most::<T>() { most::<T>() } else { value })
}
/// The bits of a value, read without a sign.
fn unsigned<T>(value: T) -> Big { big(value) % modulus::<T>() }
fn magnitude(value: Big) -> Big { if value < 0 { 0 - value } else { value } }

/// Rust's division, which truncates.
fn quotient(above: Big, below: Big) -> Big {
    assert!(below != 0, "attempt to divide by zero");
    if above < 0 { 0 - (0 - above) / below } else { above / below }
}
fn remainder(above: Big, below: Big) -> Big {
    assert!(below != 0, "attempt to calculate the remainder with a divisor of zero");
    if above < 0 { 0 - (0 - above) % below } else { above % below }
}
/// Whether this is `MIN / -1`.
fn overflows<T>(above: T, below: T) -> bool { big(below) == -1 && big(above) == least::<T>() }

/// The power, or a value of the same sign that does not fit.
fn power<T>(base: Big, exponent: Big) -> Big {
    if exponent == 0 { return 1 }
    if base == 0 || base == 1 { return base }
    if base == -1 { return if exponent % 2 == 0 { 1 } else { -1 } }
    let mut product = base;
    for done in 1..=128 {
        if exponent == done { return product }
        product = product * base;
        if magnitude(product) > modulus::<T>() { break }
    }
    if base < 0 && exponent % 2 == 1 { 0 - modulus::<T>() } else { modulus::<T>() }
}

trait Sign { type Unsigned; type Signed; type Bytes: Bytes; }
impl Sign for u8 { type Unsigned = u8; type Signed = i8; type Bytes = [u8; 1]; }
impl Sign for i8 { type Unsigned = u8; type Signed = i8; type Bytes = [u8; 1]; }
impl Sign for u16 { type Unsigned = u16; type Signed = i16; type Bytes = [u8; 2]; }
impl Sign for i16 { type Unsigned = u16; type Signed = i16; type Bytes = [u8; 2]; }
impl Sign for u32 { type Unsigned = u32; type Signed = i32; type Bytes = [u8; 4]; }
impl Sign for i32 { type Unsigned = u32; type Signed = i32; type Bytes = [u8; 4]; }
impl Sign for u64 { type Unsigned = u64; type Signed = i64; type Bytes = [u8; 8]; }
impl Sign for i64 { type Unsigned = u64; type Signed = i64; type Bytes = [u8; 8]; }
impl Sign for u128 { type Unsigned = u128; type Signed = i128; type Bytes = [u8; 16]; }
impl Sign for i128 { type Unsigned = u128; type Signed = i128; type Bytes = [u8; 16]; }
impl Sign for usize { type Unsigned = usize; type Signed = isize; type Bytes = [u8; 8]; }
impl Sign for isize { type Unsigned = usize; type Signed = isize; type Bytes = [u8; 8]; }

impl<T: Integer> T {
    const MIN: T = trusted(least::<T>());
    const MAX: T = trusted(most::<T>());
    const BITS: u32 = trusted(width::<T>());
    fn min_value() -> T { T::MIN }
    fn max_value() -> T { T::MAX }

    fn wrapping_add(self, other: T) -> T { wrap(big(self) + big(other)) }
    fn checked_add(self, other: T) -> Option<T> { checked(big(self) + big(other)) }
    fn saturating_add(self, other: T) -> T { saturated(big(self) + big(other)) }
    fn overflowing_add(self, other: T) -> (T, bool) { overflowing(big(self) + big(other)) }

    fn wrapping_sub(self, other: T) -> T { wrap(big(self) - big(other)) }
    fn checked_sub(self, other: T) -> Option<T> { checked(big(self) - big(other)) }
    fn saturating_sub(self, other: T) -> T { saturated(big(self) - big(other)) }
    fn overflowing_sub(self, other: T) -> (T, bool) { overflowing(big(self) - big(other)) }

    fn wrapping_mul(self, other: T) -> T { wrap(big(self) * big(other)) }
    fn checked_mul(self, other: T) -> Option<T> { checked(big(self) * big(other)) }
    fn saturating_mul(self, other: T) -> T { saturated(big(self) * big(other)) }
    fn overflowing_mul(self, other: T) -> (T, bool) { overflowing(big(self) * big(other)) }

    fn wrapping_add_signed(self, other: T::Signed) -> T { wrap(big(self) + big(other)) }
    fn checked_add_signed(self, other: T::Signed) -> Option<T> { checked(big(self) + big(other)) }
    fn saturating_add_signed(self, other: T::Signed) -> T { saturated(big(self) + big(other)) }

    fn overflowing_add_signed(self, other: T::Signed) -> (T, bool) { overflowing(big(self) + big(other)) }
    fn wrapping_sub_signed(self, other: T::Signed) -> T { wrap(big(self) - big(other)) }
    fn checked_sub_signed(self, other: T::Signed) -> Option<T> { checked(big(self) - big(other)) }
    fn saturating_sub_signed(self, other: T::Signed) -> T { saturated(big(self) - big(other)) }
    fn overflowing_sub_signed(self, other: T::Signed) -> (T, bool) { overflowing(big(self) - big(other)) }
    fn checked_signed_diff(self, other: T) -> Option<T::Signed> { checked(big(self) - big(other)) }

    fn wrapping_add_unsigned(self, other: T::Unsigned) -> T { wrap(big(self) + big(other)) }
    fn checked_add_unsigned(self, other: T::Unsigned) -> Option<T> { checked(big(self) + big(other)) }
    fn saturating_add_unsigned(self, other: T::Unsigned) -> T { saturated(big(self) + big(other)) }
    fn overflowing_add_unsigned(self, other: T::Unsigned) -> (T, bool) { overflowing(big(self) + big(other)) }
    fn wrapping_sub_unsigned(self, other: T::Unsigned) -> T { wrap(big(self) - big(other)) }
    fn checked_sub_unsigned(self, other: T::Unsigned) -> Option<T> { checked(big(self) - big(other)) }
    fn saturating_sub_unsigned(self, other: T::Unsigned) -> T { saturated(big(self) - big(other)) }
    fn overflowing_sub_unsigned(self, other: T::Unsigned) -> (T, bool) { overflowing(big(self) - big(other)) }

    fn carrying_add(self, other: T, carry: bool) -> (T, bool) { overflowing(big(self) + big(other) + big(carry)) }
    fn borrowing_sub(self, other: T, borrow: bool) -> (T, bool) { overflowing(big(self) - big(other) - big(borrow)) }
    fn carrying_mul(self, other: T, carry: T) -> (T, T) { self.carrying_mul_add(other, carry, 0) }
    fn carrying_mul_add(self, other: T, carry: T, more: T) -> (T, T) {
        let exact = big(self) * big(other) + big(carry) + big(more);
        (wrap(exact), trusted(exact / modulus::<T>()))
    }

    // In a debug build, each operator is strict.
    fn strict_add(self, other: T) -> T { self + other }
    fn strict_sub(self, other: T) -> T { self - other }
    fn strict_mul(self, other: T) -> T { self * other }
    fn strict_div(self, other: T) -> T { self / other }
    fn strict_rem(self, other: T) -> T { self % other }
    fn strict_div_euclid(self, other: T) -> T { self.div_euclid(other) }
    fn strict_rem_euclid(self, other: T) -> T { self.rem_euclid(other) }
    fn strict_neg(self) -> T { -self }
    fn strict_abs(self) -> T { self.abs() }
    fn strict_pow(self, exponent: u32) -> T { self.pow(exponent) }
    fn strict_shl(self, count: u32) -> T { self << count }
    fn strict_shr(self, count: u32) -> T { self >> count }

    fn checked_div_euclid(self, other: T) -> Option<T> { self.checked_div(other).map(|_| self.div_euclid(other)) }
    fn checked_rem_euclid(self, other: T) -> Option<T> { self.checked_div(other).map(|_| self.rem_euclid(other)) }
    fn wrapping_div_euclid(self, other: T) -> T { if overflows(self, other) { self } else { self.div_euclid(other) } }
    fn wrapping_rem_euclid(self, other: T) -> T { if overflows(self, other) { 0 } else { self.rem_euclid(other) } }
    fn overflowing_div_euclid(self, other: T) -> (T, bool) { (self.wrapping_div_euclid(other), overflows(self, other)) }
    fn overflowing_rem_euclid(self, other: T) -> (T, bool) { (self.wrapping_rem_euclid(other), overflows(self, other)) }
    fn unbounded_shl(self, count: u32) -> T { self.checked_shl(count).unwrap_or(0) }
    fn unbounded_shr(self, count: u32) -> T { self.checked_shr(count).unwrap_or(trusted(0 - big(self < 0))) }
    fn checked_isqrt(self) -> Option<T> { (self >= 0).then(|| self.isqrt()) }
    fn checked_next_multiple_of(self, step: T) -> Option<T> { self.checked_add((step - self.checked_rem(step)?) % step) }
    fn from_str_radix(text: &str, radix: u32) -> Result<T, ParseIntError> { parsed(text, radix).ok_or(ParseIntError) }

    fn wrapping_div(self, other: T) -> T { wrap(quotient(big(self), big(other))) }
    fn checked_div(self, other: T) -> Option<T> { if other == 0 { None } else { checked(quotient(big(self), big(other))) } }
    fn saturating_div(self, other: T) -> T { saturated(quotient(big(self), big(other))) }
    fn overflowing_div(self, other: T) -> (T, bool) { overflowing(quotient(big(self), big(other))) }
    fn div_euclid(self, other: T) -> T { let _ = self / other; trusted(big(self) / big(other)) }
    fn div_ceil(self, other: T) -> T { trusted(quotient(big(self) + big(other) - 1, big(other))) }

    fn wrapping_rem(self, other: T) -> T { trusted(remainder(big(self), big(other))) }
    fn checked_rem(self, other: T) -> Option<T> { if other == 0 || overflows(self, other) { None } else { Some(self.wrapping_rem(other)) } }
    fn overflowing_rem(self, other: T) -> (T, bool) { (self.wrapping_rem(other), overflows(self, other)) }
    fn rem_euclid(self, other: T) -> T { let _ = self % other; trusted(big(self) % big(other)) }
    fn is_multiple_of(self, other: T) -> bool { if other == 0 { self == 0 } else { self % other == 0 } }

    fn wrapping_neg(self) -> T { wrap(0 - big(self)) }
    fn checked_neg(self) -> Option<T> { checked(0 - big(self)) }
    fn saturating_neg(self) -> T { saturated(0 - big(self)) }
    fn overflowing_neg(self) -> (T, bool) { overflowing(0 - big(self)) }

    fn abs(self) -> T {
        assert!(fits::<T>(magnitude(big(self))), "attempt to negate with overflow");
        trusted(magnitude(big(self)))
    }
    fn wrapping_abs(self) -> T { wrap(magnitude(big(self))) }
    fn checked_abs(self) -> Option<T> { checked(magnitude(big(self))) }
    fn saturating_abs(self) -> T { saturated(magnitude(big(self))) }
    fn overflowing_abs(self) -> (T, bool) { overflowing(magnitude(big(self))) }
    fn unsigned_abs(self) -> T::Unsigned { trusted(magnitude(big(self))) }
    fn abs_diff(self, other: T) -> T::Unsigned { trusted(magnitude(big(self) - big(other))) }
    fn signum(self) -> T { trusted(if self < 0 { -1 } else if self == 0 { 0 } else { 1 }) }
    fn is_positive(self) -> bool { self > 0 }
    fn is_negative(self) -> bool { self < 0 }

    fn pow(self, exponent: u32) -> T {
        let exact = power::<T>(big(self), big(exponent));
        assert!(fits::<T>(exact), "attempt to multiply with overflow");
        trusted(exact)
    }
    fn checked_pow(self, exponent: u32) -> Option<T> { checked(power::<T>(big(self), big(exponent))) }
    fn saturating_pow(self, exponent: u32) -> T { saturated(power::<T>(big(self), big(exponent))) }
    fn overflowing_pow(self, exponent: u32) -> (T, bool) { (self.wrapping_pow(exponent), self.checked_pow(exponent).is_none()) }
    fn wrapping_pow(self, mut exponent: u32) -> T {
        let (mut product, mut square): (T, T) = (1, self);
        while exponent > 0 {
            if exponent % 2 == 1 { product = square.wrapping_mul(product) }
            (square, exponent) = (square.wrapping_mul(square), exponent / 2);
        }
        product
    }

    fn wrapping_shl(self, count: u32) -> T { wrap(big(self) * two_to::<T>(big(count) % width::<T>())) }
    fn checked_shl(self, count: u32) -> Option<T> { if count < T::BITS { Some(self.wrapping_shl(count)) } else { None } }
    fn overflowing_shl(self, count: u32) -> (T, bool) { (self.wrapping_shl(count), count >= T::BITS) }

    fn wrapping_shr(self, count: u32) -> T { trusted(big(self) / two_to::<T>(big(count) % width::<T>())) }
    fn checked_shr(self, count: u32) -> Option<T> { if count < T::BITS { Some(self.wrapping_shr(count)) } else { None } }
    fn overflowing_shr(self, count: u32) -> (T, bool) { (self.wrapping_shr(count), count >= T::BITS) }

    fn rotate_left(self, count: u32) -> T {
        let count = big(count) % width::<T>();
        wrap(unsigned(self) * two_to::<T>(count) + unsigned(self) / two_to::<T>(width::<T>() - count))
    }
    fn rotate_right(self, count: u32) -> T { self.rotate_left(T::BITS - count % T::BITS) }

    fn leading_zeros(self) -> u32 { trusted(width::<T>() - bit_length::<T>(unsigned(self))) }
    fn trailing_zeros(self) -> u32 { trusted(low_zeros::<T>(big(self))) }
    fn leading_ones(self) -> u32 { (!self).leading_zeros() }
    fn trailing_ones(self) -> u32 { (!self).trailing_zeros() }
    fn count_zeros(self) -> u32 { T::BITS - self.count_ones() }
    fn count_ones(self) -> u32 {
        let mut ones: Big = 0;
        for bit in 0..T::BITS { ones = ones + big(self) / two_to::<T>(big(bit)) % 2 }
        trusted(ones)
    }
    fn is_power_of_two(self) -> bool { self > 0 && big(self) == two_to::<T>(bit_length::<T>(big(self)) - 1) }
    fn checked_next_power_of_two(self) -> Option<T> {
        if self == 0 { Some(1) } else { checked(two_to::<T>(bit_length::<T>(big(self) - 1))) }
    }
    fn next_power_of_two(self) -> T {
        let Some(power) = self.checked_next_power_of_two() else { panic!("attempt to add with overflow") };
        power
    }
    fn checked_ilog2(self) -> Option<u32> { if self > 0 { Some(trusted(bit_length::<T>(big(self)) - 1)) } else { None } }
    fn ilog2(self) -> u32 {
        assert!(self > 0, "argument of integer logarithm must be positive");
        trusted(bit_length::<T>(big(self)) - 1)
    }
    fn checked_ilog(self, base: T) -> Option<u32> {
        if self <= 0 || base < 2 { return None }
        let (mut count, mut power): (Big, Big) = (0, 1);
        for _ in 1..T::BITS {
            power = power * big(base);
            if power > big(self) { break }
            count = count + 1;
        }
        Some(trusted(count))
    }
    fn ilog(self, base: T) -> u32 {
        assert!(base >= 2, "base of integer logarithm must be at least 2");
        let Some(count) = self.checked_ilog(base) else { panic!("argument of integer logarithm must be positive") };
        count
    }
    fn checked_ilog10(self) -> Option<u32> { self.checked_ilog(10) }
    fn ilog10(self) -> u32 { self.ilog(10) }
    fn isqrt(self) -> T {
        assert!(self >= 0, "argument of integer square root cannot be negative");
        let mut root: Big = 0;
        for bit in (0..T::BITS / 2).rev() {
            let more = root + two_to::<T>(big(bit));
            if more * more <= big(self) { root = more }
        }
        trusted(root)
    }
    fn midpoint(self, other: T) -> T { trusted(quotient(big(self) + big(other), 2)) }
    fn next_multiple_of(self, step: T) -> T { self + (step - self % step) % step }
    fn cast_signed(self) -> T::Signed { wrap(big(self)) }
    fn cast_unsigned(self) -> T::Unsigned { wrap(big(self)) }

    fn reverse_bits(self) -> T { mirrored(self, 1) }
    fn swap_bytes(self) -> T { mirrored(self, 8) }
    fn to_le_bytes(self) -> T::Bytes { Bytes::pgcl_of(unsigned(self)) }
    fn to_be_bytes(self) -> T::Bytes { self.swap_bytes().to_le_bytes() }
    fn from_le_bytes(bytes: T::Bytes) -> T { wrap(Bytes::pgcl_value(bytes)) }
    fn from_be_bytes(bytes: T::Bytes) -> T { T::from_le_bytes(bytes).swap_bytes() }
}

impl<T: Integer> Add for T {
    type Output = T;
    fn add(self, other: T) -> T {
        let exact = big(self) + big(other);
        assert!(fits::<T>(exact), "attempt to add with overflow");
        trusted(exact)
    }
}
impl<T: Integer> Sub for T {
    type Output = T;
    fn sub(self, other: T) -> T {
        let exact = big(self) - big(other);
        assert!(fits::<T>(exact), "attempt to subtract with overflow");
        trusted(exact)
    }
}
impl<T: Integer> Mul for T {
    type Output = T;
    fn mul(self, other: T) -> T {
        let exact = big(self) * big(other);
        assert!(fits::<T>(exact), "attempt to multiply with overflow");
        trusted(exact)
    }
}
impl<T: Integer> Div for T {
    type Output = T;
    fn div(self, other: T) -> T {
        assert!(!overflows(self, other), "attempt to divide with overflow");
        trusted(quotient(big(self), big(other)))
    }
}
impl<T: Integer> Rem for T {
    type Output = T;
    fn rem(self, other: T) -> T {
        assert!(!overflows(self, other), "attempt to calculate the remainder with overflow");
        self.wrapping_rem(other)
    }
}
impl<T: Integer> Neg for T {
    type Output = T;
    fn neg(self) -> T {
        assert!(fits::<T>(0 - big(self)), "attempt to negate with overflow");
        trusted(0 - big(self))
    }
}
impl<T: Integer> Not for T {
    type Output = T;
    fn not(self) -> T { trusted(most::<T>() + least::<T>() - big(self)) }
}
impl<T: Integer> BitAnd for T {
    type Output = T;
    fn bitand(self, other: T) -> T { trusted(bit_and::<T>(big(self), big(other))) }
}
impl<T: Integer> BitOr for T {
    type Output = T;
    fn bitor(self, other: T) -> T { trusted(big(self) + big(other) - bit_and::<T>(big(self), big(other))) }
}
impl<T: Integer> BitXor for T {
    type Output = T;
    fn bitxor(self, other: T) -> T { trusted(big(self) + big(other) - 2 * bit_and::<T>(big(self), big(other))) }
}
impl<T: Integer, S: Integer> Shl<S> for T {
    type Output = T;
    fn shl(self, count: S) -> T {
        assert!(0 <= big(count) && big(count) < width::<T>(), "attempt to shift left with overflow");
        wrap(big(self) * two_to::<T>(big(count)))
    }
}
impl<T: Integer, S: Integer> Shr<S> for T {
    type Output = T;
    fn shr(self, count: S) -> T {
        assert!(0 <= big(count) && big(count) < width::<T>(), "attempt to shift right with overflow");
        trusted(big(self) / two_to::<T>(big(count)))
    }
}

/// The groups of so many bits, in the opposite order.
fn mirrored<T>(value: T, bits: usize) -> T {
    let (mut rest, mut result, base): (Big, Big, Big) = (unsigned(value), 0, two_to::<u16>(big(bits)));
    for _ in 0..size_of::<T>() * 8 / bits { (rest, result) = (rest / base, result * base + rest % base) }
    wrap(result)
}

/// The least significant comes first.
trait Bytes { fn pgcl_of(value: Big) -> Self; fn pgcl_value(self) -> Big; }
impl<const N: usize> Bytes for [u8; N] {
    fn pgcl_of(mut value: Big) -> Self {
        let mut bytes = [0; N];
        for index in 0..N { (bytes[index], value) = (trusted(value % 256), value / 256) }
        bytes
    }
    fn pgcl_value(self) -> Big {
        let mut value: Big = 0;
        for index in (0..N).rev() { value = value * 256 + big(self[index]) }
        value
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Wrapping<T>(pub T);

impl<T: Integer> Add for Wrapping<T> {
    type Output = Self;
    fn add(self, other: Self) -> Self { Wrapping(self.0.wrapping_add(other.0)) }
}
impl<T: Integer> Sub for Wrapping<T> {
    type Output = Self;
    fn sub(self, other: Self) -> Self { Wrapping(self.0.wrapping_sub(other.0)) }
}
impl<T: Integer> Mul for Wrapping<T> {
    type Output = Self;
    fn mul(self, other: Self) -> Self { Wrapping(self.0.wrapping_mul(other.0)) }
}
impl<T: Integer> Div for Wrapping<T> {
    type Output = Self;
    fn div(self, other: Self) -> Self { Wrapping(self.0.wrapping_div(other.0)) }
}
impl<T: Integer> Rem for Wrapping<T> {
    type Output = Self;
    fn rem(self, other: Self) -> Self { Wrapping(self.0.wrapping_rem(other.0)) }
}
impl<T: Integer> Neg for Wrapping<T> {
    type Output = Self;
    fn neg(self) -> Self { Wrapping(self.0.wrapping_neg()) }
}
impl<T: Integer> Not for Wrapping<T> {
    type Output = Self;
    fn not(self) -> Self { Wrapping(!self.0) }
}
impl<T: Integer> BitAnd for Wrapping<T> {
    type Output = Self;
    fn bitand(self, other: Self) -> Self { Wrapping(self.0 & other.0) }
}
impl<T: Integer> BitOr for Wrapping<T> {
    type Output = Self;
    fn bitor(self, other: Self) -> Self { Wrapping(self.0 | other.0) }
}
impl<T: Integer> BitXor for Wrapping<T> {
    type Output = Self;
    fn bitxor(self, other: Self) -> Self { Wrapping(self.0 ^ other.0) }
}
impl<T: Integer> Shl<usize> for Wrapping<T> {
    type Output = Self;
    fn shl(self, count: usize) -> Self { Wrapping(self.0.wrapping_shl(count as u32)) }
}
impl<T: Integer> Shr<usize> for Wrapping<T> {
    type Output = Self;
    fn shr(self, count: usize) -> Self { Wrapping(self.0.wrapping_shr(count as u32)) }
}
