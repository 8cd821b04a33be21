// `f32` and `f64`, as IEEE 754 has them.

/// One of those in `src/machine/hull.rs`.
fn operate<T, const N: usize>(name: &str, operands: [T; N]) -> T;
fn bits_of<T>(value: T) -> Big;
fn of_bits<T>(bits: Big) -> T;

fn float<T>(value: f64) -> T { cast(value) }
/// The constant for the width of `T`. Each is rounded from its own digits.
fn by_width<T>(single: f32, double: f64) -> T { if size_of::<T>() == 4 { cast(single) } else { cast(double) } }

trait Width { type Bits: Integer; }
impl Width for f32 { type Bits = u32; }
impl Width for f64 { type Bits = u64; }

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum FpCategory { Nan, Infinite, Zero, Subnormal, Normal }

impl<T: Float> T {
    const INFINITY: T = float(1.0 / 0.0);
    const NEG_INFINITY: T = -T::INFINITY;
    const NAN: T = float(0.0 / 0.0);
    const MAX: T = T::INFINITY.next_down();
    const MIN: T = -T::MAX;
    const MIN_POSITIVE: T = by_width(1.17549435e-38, 2.2250738585072014e-308);
    const EPSILON: T = float::<T>(1.0).next_up() - float::<T>(1.0);
    const MANTISSA_DIGITS: u32 = if size_of::<T>() == 4 { 24 } else { 53 };

    fn abs(self) -> T { operate("abs", [self]) }
    fn signum(self) -> T { operate("signum", [self]) }
    fn copysign(self, sign: T) -> T { operate("copysign", [self, sign]) }
    fn min(self, other: T) -> T { operate("min", [self, other]) }
    fn max(self, other: T) -> T { operate("max", [self, other]) }
    fn clamp(self, min: T, max: T) -> T {
        assert!(min <= max, "min > max, or either was NaN");
        // The first way keeps a literal as it is, and the second needs no test of a draw.
        if is_known(&self) || self.is_nan() { if self < min { min } else if self > max { max } else { self } } else { self.max(min).min(max) }
    }
    fn floor(self) -> T { operate("floor", [self]) }
    fn ceil(self) -> T { operate("ceil", [self]) }
    fn round(self) -> T { operate("round", [self]) }
    fn round_ties_even(self) -> T { operate("round_ties_even", [self]) }
    fn trunc(self) -> T { operate("trunc", [self]) }
    fn fract(self) -> T { self - self.trunc() }
    fn next_up(self) -> T { operate("next_up", [self]) }
    fn next_down(self) -> T { operate("next_down", [self]) }
    fn recip(self) -> T { float::<T>(1.0) / self }
    fn mul_add(self, factor: T, offset: T) -> T { operate("mul_add", [self, factor, offset]) }
    fn rem_euclid(self, other: T) -> T { let rest = self % other; if rest < float::<T>(0.0) { rest + other.abs() } else { rest } }
    fn div_euclid(self, other: T) -> T {
        let whole = (self / other).trunc();
        if self % other < float::<T>(0.0) { whole - other.signum() } else { whole }
    }

    fn powi(self, exponent: i32) -> T { operate("powi", [self, same(exponent as f64)]) }
    fn powf(self, exponent: T) -> T { operate("powf", [self, exponent]) }
    fn sqrt(self) -> T { operate("sqrt", [self]) }
    fn cbrt(self) -> T { operate("cbrt", [self]) }
    fn hypot(self, other: T) -> T { operate("hypot", [self, other]) }
    fn exp(self) -> T { operate("exp", [self]) }
    fn exp2(self) -> T { operate("exp2", [self]) }
    fn exp_m1(self) -> T { operate("exp_m1", [self]) }
    fn ln(self) -> T { operate("ln", [self]) }
    fn ln_1p(self) -> T { operate("ln_1p", [self]) }
    fn log(self, base: T) -> T { self.ln() / base.ln() }
    fn log2(self) -> T { operate("log2", [self]) }
    fn log10(self) -> T { operate("log10", [self]) }
    fn sin(self) -> T { operate("sin", [self]) }
    fn cos(self) -> T { operate("cos", [self]) }
    fn tan(self) -> T { operate("tan", [self]) }
    fn sin_cos(self) -> (T, T) { (self.sin(), self.cos()) }
    fn asin(self) -> T { operate("asin", [self]) }
    fn acos(self) -> T { operate("acos", [self]) }
    fn atan(self) -> T { operate("atan", [self]) }
    fn atan2(self, other: T) -> T { operate("atan2", [self, other]) }
    fn sinh(self) -> T { operate("sinh", [self]) }
    fn cosh(self) -> T { operate("cosh", [self]) }
    fn tanh(self) -> T { operate("tanh", [self]) }
    fn asinh(self) -> T { operate("asinh", [self]) }
    fn acosh(self) -> T { operate("acosh", [self]) }
    fn atanh(self) -> T { operate("atanh", [self]) }
    fn to_degrees(self) -> T { operate("to_degrees", [self]) }
    fn to_radians(self) -> T { operate("to_radians", [self]) }

    fn is_nan(self) -> bool { !(self >= T::NEG_INFINITY) }
    fn is_infinite(self) -> bool { self.abs() == T::INFINITY }
    fn is_finite(self) -> bool { self.abs() < T::INFINITY }
    fn is_normal(self) -> bool { self.is_finite() && self.abs() >= T::MIN_POSITIVE }
    fn is_subnormal(self) -> bool { self != float::<T>(0.0) && self.abs() < T::MIN_POSITIVE }
    fn is_sign_negative(self) -> bool { float::<T>(1.0).copysign(self) < float::<T>(0.0) }
    fn is_sign_positive(self) -> bool { !self.is_sign_negative() }
    fn classify(self) -> FpCategory {
        if self.is_nan() { FpCategory::Nan } else if self.is_infinite() { FpCategory::Infinite } else if self.is_normal() { FpCategory::Normal }
        else if self.is_subnormal() { FpCategory::Subnormal } else { FpCategory::Zero }
    }
    fn total_cmp(&self, other: &T) -> Ordering {
        let signs = Ord::cmp(&self.is_sign_positive(), &other.is_sign_positive());
        let (less, equal, _) = partially_ordered(self, other);
        ordering(less, equal).then(signs)
    }

    fn to_bits(self) -> <T as Width>::Bits { trusted(bits_of(self)) }
    fn from_bits(bits: <T as Width>::Bits) -> T { of_bits(big(bits)) }
    fn to_le_bytes(self) -> <<T as Width>::Bits as Sign>::Bytes { Bytes::pgcl_of(bits_of(self)) }
    fn to_be_bytes(self) -> <<T as Width>::Bits as Sign>::Bytes { Bytes::pgcl_of(big(mirrored(self.to_bits(), 8))) }
    fn from_le_bytes(bytes: <<T as Width>::Bits as Sign>::Bytes) -> T { of_bits(Bytes::pgcl_value(bytes)) }
    fn from_be_bytes(bytes: <<T as Width>::Bits as Sign>::Bytes) -> T { T::from_bits(mirrored(trusted(Bytes::pgcl_value(bytes)), 8)) }
}

impl<T: Float> Arithmetic for T { fn pgcl_nothing() -> T { float(-0.0) } }
impl<T: Float> Display for T {}
impl<T: Float> Add for T { type Output = T; fn add(self, other: T) -> T { operate("add", [self, other]) } }
impl<T: Float> Sub for T { type Output = T; fn sub(self, other: T) -> T { operate("sub", [self, other]) } }
impl<T: Float> Mul for T { type Output = T; fn mul(self, other: T) -> T { operate("mul", [self, other]) } }
impl<T: Float> Div for T { type Output = T; fn div(self, other: T) -> T { operate("div", [self, other]) } }
impl<T: Float> Rem for T { type Output = T; fn rem(self, other: T) -> T { operate("rem", [self, other]) } }
impl<T: Float> Neg for T { type Output = T; fn neg(self) -> T { operate("neg", [self]) } }

impl<A: Narrower<i64>> From<A> for f64 { fn from(value: A) -> f64 { cast(value) } }
impl<A: Narrower<i32>> From<A> for f32 { fn from(value: A) -> f32 { cast(value) } }
impl From<f32> for f64 { fn from(value: f32) -> f64 { cast(value) } }
impl<T: Float> From<bool> for T { fn from(value: bool) -> T { cast(value) } }

mod single {
    pub const INFINITY: f32 = <f32>::INFINITY; pub const NEG_INFINITY: f32 = <f32>::NEG_INFINITY; pub const NAN: f32 = <f32>::NAN;
    pub const MAX: f32 = <f32>::MAX; pub const MIN: f32 = <f32>::MIN; pub const EPSILON: f32 = <f32>::EPSILON;
    pub mod consts {
        pub const PI: f32 = crate::double::consts::PI as f32; pub const TAU: f32 = crate::double::consts::TAU as f32;
        pub const E: f32 = crate::double::consts::E as f32; pub const SQRT_2: f32 = crate::double::consts::SQRT_2 as f32;
        pub const FRAC_1_SQRT_2: f32 = crate::double::consts::FRAC_1_SQRT_2 as f32; pub const LN_2: f32 = crate::double::consts::LN_2 as f32;
        pub const LN_10: f32 = crate::double::consts::LN_10 as f32; pub const LOG2_E: f32 = crate::double::consts::LOG2_E as f32;
        pub const LOG10_E: f32 = crate::double::consts::LOG10_E as f32; pub const FRAC_PI_2: f32 = crate::double::consts::FRAC_PI_2 as f32;
        pub const FRAC_PI_3: f32 = crate::double::consts::FRAC_PI_3 as f32; pub const FRAC_PI_4: f32 = crate::double::consts::FRAC_PI_4 as f32;
        pub const FRAC_PI_6: f32 = crate::double::consts::FRAC_PI_6 as f32; pub const FRAC_1_PI: f32 = crate::double::consts::FRAC_1_PI as f32;
    }
}

mod double {
    pub const INFINITY: f64 = <f64>::INFINITY; pub const NEG_INFINITY: f64 = <f64>::NEG_INFINITY; pub const NAN: f64 = <f64>::NAN;
    pub const MAX: f64 = <f64>::MAX; pub const MIN: f64 = <f64>::MIN; pub const EPSILON: f64 = <f64>::EPSILON;
    pub mod consts {
        pub const PI: f64 = 3.14159265358979323846 * 1.0; pub const TAU: f64 = 6.28318530717958647693 * 1.0;
        pub const E: f64 = 2.71828182845904523536 * 1.0; pub const SQRT_2: f64 = 1.41421356237309504880 * 1.0;
        pub const FRAC_1_SQRT_2: f64 = 0.70710678118654752440 * 1.0; pub const LN_2: f64 = 0.69314718055994530942 * 1.0;
        pub const LN_10: f64 = 2.30258509299404568402 * 1.0; pub const LOG2_E: f64 = 1.44269504088896340736 * 1.0;
        pub const LOG10_E: f64 = 0.43429448190325182765 * 1.0; pub const FRAC_PI_2: f64 = 1.57079632679489661923 * 1.0;
        pub const FRAC_PI_3: f64 = 1.04719755119659774615 * 1.0; pub const FRAC_PI_4: f64 = 0.78539816339744830962 * 1.0;
        pub const FRAC_PI_6: f64 = 0.52359877559829887308 * 1.0; pub const FRAC_1_PI: f64 = 0.31830988618379067154 * 1.0;
    }
}
