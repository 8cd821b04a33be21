// `Duration`, as its nanoseconds.

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Duration(u128);

fn longest() -> Big { modulus::<u64>() * 1_000_000_000 - 1 }
fn duration(nanoseconds: Big) -> Option<Duration> {
    if 0 <= nanoseconds && nanoseconds <= longest() { Some(trusted(nanoseconds)) } else { None }
}

impl Duration {
    const ZERO: Duration = Duration(0);
    const MAX: Duration = trusted(longest());

    fn new(seconds: u64, nanoseconds: u32) -> Duration {
        let Some(sum) = duration(big(seconds) * 1_000_000_000 + big(nanoseconds)) else { panic!("overflow in Duration::new") };
        sum
    }
    fn from_secs(count: u64) -> Duration { trusted(big(count) * 1_000_000_000) }
    fn from_millis(count: u64) -> Duration { trusted(big(count) * 1_000_000) }
    fn from_micros(count: u64) -> Duration { trusted(big(count) * 1_000) }
    fn from_nanos(count: u64) -> Duration { trusted(big(count)) }

    fn is_zero(&self) -> bool { self.0 == 0 }
    fn as_secs(&self) -> u64 { trusted(big(self) / 1_000_000_000) }
    fn as_millis(&self) -> u128 { self.0 / 1_000_000 }
    fn as_micros(&self) -> u128 { self.0 / 1_000 }
    fn as_nanos(&self) -> u128 { self.0 }
    fn subsec_millis(&self) -> u32 { self.subsec_nanos() / 1_000_000 }
    fn subsec_micros(&self) -> u32 { self.subsec_nanos() / 1_000 }
    fn subsec_nanos(&self) -> u32 { trusted(big(self) % 1_000_000_000) }

    fn abs_diff(self, other: Duration) -> Duration { Duration(self.0.abs_diff(other.0)) }
    fn checked_add(self, other: Duration) -> Option<Duration> { duration(big(self) + big(other)) }
    fn checked_sub(self, other: Duration) -> Option<Duration> { duration(big(self) - big(other)) }
    fn checked_mul(self, factor: u32) -> Option<Duration> { duration(big(self) * big(factor)) }
    fn checked_div(self, divisor: u32) -> Option<Duration> { if divisor == 0 { None } else { Some(trusted(big(self) / big(divisor))) } }
    fn saturating_add(self, other: Duration) -> Duration { self.checked_add(other).unwrap_or(Duration::MAX) }
    fn saturating_sub(self, other: Duration) -> Duration { self.checked_sub(other).unwrap_or(Duration::ZERO) }
    fn saturating_mul(self, factor: u32) -> Duration { self.checked_mul(factor).unwrap_or(Duration::MAX) }
}

impl Add for Duration {
    type Output = Duration;
    fn add(self, other: Duration) -> Duration {
        let Some(sum) = self.checked_add(other) else { panic!("overflow when adding durations") };
        sum
    }
}
impl Sub for Duration {
    type Output = Duration;
    fn sub(self, other: Duration) -> Duration {
        let Some(rest) = self.checked_sub(other) else { panic!("overflow when subtracting durations") };
        rest
    }
}
impl Mul<u32> for Duration {
    type Output = Duration;
    fn mul(self, factor: u32) -> Duration {
        let Some(product) = self.checked_mul(factor) else { panic!("overflow when multiplying duration by scalar") };
        product
    }
}
impl Div<u32> for Duration {
    type Output = Duration;
    fn div(self, divisor: u32) -> Duration {
        let Some(share) = self.checked_div(divisor) else { panic!("divide by zero error when dividing duration by scalar") };
        share
    }
}
impl Mul<Duration> for u32 {
    type Output = Duration;
    fn mul(self, length: Duration) -> Duration { length * self }
}
