// `Duration`, `Instant` and `SystemTime`, as their nanoseconds. The time comes from the model's stand-in for `now`.

/// So many seconds, rounded to the nearest that a `Duration` has.
fn nanoseconds<T>(seconds: T) -> Big;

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

    fn from_mins(count: u64) -> Duration { Duration::from_secs(count) * 60 }
    fn from_hours(count: u64) -> Duration { Duration::from_secs(count) * 3600 }
    fn try_from_secs_f64(seconds: f64) -> Result<Duration, TryFromFloatSecsError> {
        if 0.0 <= seconds && seconds < 18446744073709551616.0 { Ok(trusted(nanoseconds(seconds))) } else { Err(TryFromFloatSecsError) }
    }
    fn try_from_secs_f32(seconds: f32) -> Result<Duration, TryFromFloatSecsError> { Duration::try_from_secs_f64(seconds as f64) }
    fn from_secs_f64(seconds: f64) -> Duration {
        assert!(0.0 <= seconds && seconds < 18446744073709551616.0, "cannot convert float seconds to Duration: value is negative, too big or NaN");
        trusted(nanoseconds(seconds))
    }
    fn from_secs_f32(seconds: f32) -> Duration { Duration::from_secs_f64(seconds as f64) }
    fn as_secs_f64(&self) -> f64 { self.as_secs() as f64 + self.subsec_nanos() as f64 / 1e9 }
    fn as_secs_f32(&self) -> f32 { self.as_secs() as f32 + self.subsec_nanos() as f32 / 1e9 }
    fn mul_f64(self, factor: f64) -> Duration { Duration::from_secs_f64(factor * self.as_secs_f64()) }
    fn mul_f32(self, factor: f32) -> Duration { Duration::from_secs_f32(factor * self.as_secs_f32()) }
    fn div_f64(self, divisor: f64) -> Duration { Duration::from_secs_f64(self.as_secs_f64() / divisor) }
    fn div_f32(self, divisor: f32) -> Duration { Duration::from_secs_f32(self.as_secs_f32() / divisor) }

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
        assert!(big(self) + big(other) <= longest(), "overflow when adding durations");
        trusted(big(self) + big(other))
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
        assert!(big(self) * big(factor) <= longest(), "overflow when multiplying duration by scalar");
        trusted(big(self) * big(factor))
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

#[derive(Clone, Copy, Debug)]
struct TryFromFloatSecsError;

#[clock] #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Instant(u128);
impl Instant {
    fn now() -> Instant;
    fn elapsed(&self) -> Duration { Instant::now().duration_since(*self) }
    fn duration_since(&self, earlier: Instant) -> Duration { Duration(self.0.saturating_sub(earlier.0)) }
    fn saturating_duration_since(&self, earlier: Instant) -> Duration { self.duration_since(earlier) }
    fn checked_duration_since(&self, earlier: Instant) -> Option<Duration> { duration(big(self) - big(earlier)) }
    fn checked_add(&self, length: Duration) -> Option<Instant> { (big(self) + big(length) <= latest()).then(|| *self + length) }
}
impl Sub for Instant { type Output = Duration; fn sub(self, earlier: Instant) -> Duration { self.duration_since(earlier) } }

#[clock] #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct SystemTime(u128);
const UNIX_EPOCH: SystemTime = SystemTime(0);
impl SystemTime {
    const UNIX_EPOCH: SystemTime = UNIX_EPOCH;
    fn now() -> SystemTime;
    fn elapsed(&self) -> Result<Duration, SystemTimeError> { SystemTime::now().duration_since(*self) }
    fn duration_since(&self, earlier: SystemTime) -> Result<Duration, SystemTimeError> { duration(big(self) - big(earlier)).ok_or(SystemTimeError) }
}
#[derive(Clone, Debug)]
struct SystemTimeError;

/// The seconds of a point in time are an `i64` on Unix.
fn latest() -> Big { (most::<i64>() + 1) * 1_000_000_000 - 1 }
fn moved<T>(nanoseconds: Big) -> T {
    assert!(nanoseconds <= latest(), "overflow when adding duration to instant");
    assert!(nanoseconds >= 0, "this is a time before the 0 of the model's clock");
    trusted(nanoseconds)
}
impl Arithmetic for Instant {}
impl Arithmetic for SystemTime {}
impl Add<Duration> for Instant { type Output = Instant; fn add(self, length: Duration) -> Instant { moved(big(self) + big(length)) } }
impl Sub<Duration> for Instant { type Output = Instant; fn sub(self, length: Duration) -> Instant { moved(big(self) - big(length)) } }
impl Add<Duration> for SystemTime { type Output = SystemTime; fn add(self, length: Duration) -> SystemTime { moved(big(self) + big(length)) } }
impl Sub<Duration> for SystemTime { type Output = SystemTime; fn sub(self, length: Duration) -> SystemTime { moved(big(self) - big(length)) } }
