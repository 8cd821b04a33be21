//! The operations on floats: at a point as this machine computes them, and on a range by its corners.

/// Some floats. The ends are ordered as by `total_cmp`.
#[derive(Clone, Copy)]
pub(super) struct Hull {
    pub ends: Option<[f64; 2]>,
    pub has_nan: bool,
}

pub(super) struct Operation {
    pub name: &'static str,
    double: fn(&[f64]) -> f64,
    single: fn(&[f32]) -> f32,
}

macro_rules! operations {
    ($($name:ident $(($($rest:literal),*))?)*; $($other:ident: |$x:ident| $value:expr;)*) => {
        &[
            $(operations!(@ $name, |x| x[0].$name($($(x[$rest]),*)?)),)*
            $(operations!(@ $other, |$x| $value),)*
        ]
    };
    (@ $name:ident, $code:expr) => { Operation { name: stringify!($name), double: $code, single: $code } };
}

/// Each is monotone in each operand as long as none changes its sign, but for those that [`Operation::on`] names.
static OPERATIONS: &[Operation] = operations! {
    abs acos acosh asin asinh atan atan2(1) atanh cbrt ceil copysign(1) cos cosh exp exp2 exp_m1 floor hypot(1) ln ln_1p log10
    log2 max(1) min(1) mul_add(1, 2) next_down next_up powf(1) round round_ties_even signum sin sinh sqrt tan tanh
    to_degrees to_radians trunc;
    add: |x| x[0] + x[1];
    sub: |x| x[0] - x[1];
    mul: |x| x[0] * x[1];
    div: |x| x[0] / x[1];
    rem: |x| x[0] % x[1];
    neg: |x| -x[0];
    narrow: |x| x[0];
    powi: |x| x[0].powi(x[1] as i32);
};

impl Operation {
    pub fn named(name: &str) -> &'static Self {
        OPERATIONS.iter().find(|own| own.name == name).expect("the library knows the operations")
    }

    pub fn at(&self, operands: &[f64], is_single: bool) -> f64 {
        match operands {
            _ if !is_single => (self.double)(operands),
            // An `i32` has more digits than an `f32`.
            &[base, exponent] if self.name == "powi" => (base as f32).powi(exponent as i32).into(),
            _ => (self.single)(&operands.iter().map(|&own| own as f32).collect::<Vec<_>>()).into(),
        }
    }

    pub fn on(&self, operands: &[Hull], is_single: bool) -> Hull {
        let mut boxes = vec![Vec::new()];
        for operand in operands {
            boxes =
                operand.parts().flat_map(|part| boxes.iter().map(move |own| [&own[..], &[part]].concat())).collect();
        }
        boxes.iter().map(|own| self.on_one_sign(own, is_single)).fold(Hull::EMPTY, Hull::or)
    }

    fn on_one_sign(&self, sides: &[[f64; 2]], is_single: bool) -> Hull {
        let is_a_point = |[low, high]: &[f64; 2]| low.to_bits() == high.to_bits();
        let corner = |number: usize| {
            let ends: Vec<_> = sides.iter().enumerate().map(|(position, own)| own[number >> position & 1]).collect();
            Hull::of(self.at(&ends, is_single))
        };
        if sides.iter().all(is_a_point) {
            return corner(0);
        }
        let corners = (0..1 << sides.len()).map(corner).fold(Hull::EMPTY, Hull::or);
        match self.name {
            "sin" | "cos" => Hull { ends: Some([-1.0, 1.0]), ..corners },
            "atan2" | "rem" | "tan" => Hull::ALL,
            "powf" | "powi"
                if sides[0][0].is_sign_negative() && !(is_a_point(&sides[1]) && sides[1][0].fract() == 0.0) =>
            {
                Hull::ALL
            }
            _ if corners.has_nan && corners.ends.is_some() => Hull::ALL,
            _ => corners,
        }
    }
}

impl Hull {
    pub const EMPTY: Self = Self { ends: None, has_nan: false };
    const ALL: Self = Self { ends: Some([f64::NEG_INFINITY, f64::INFINITY]), has_nan: true };

    pub fn of(value: f64) -> Self {
        Self { ends: (!value.is_nan()).then_some([value; 2]), has_nan: value.is_nan() }
    }

    pub fn or(self, other: Self) -> Self {
        let ends =
            self.ends.into_iter().chain(other.ends).reduce(|[a, b], [c, d]| {
                [std::cmp::min_by(a, c, f64::total_cmp), std::cmp::max_by(b, d, f64::total_cmp)]
            });
        Self { ends, has_nan: self.has_nan || other.has_nan }
    }

    pub fn point(self) -> Option<f64> {
        match self.ends {
            None => Some(f64::NAN),
            Some([low, high]) => (low.to_bits() == high.to_bits() && !self.has_nan).then_some(low),
        }
    }

    pub fn finite(self) -> Option<[f64; 2]> {
        self.ends.filter(|ends| !self.has_nan && ends.iter().all(|end| end.is_finite()))
    }

    /// The negative numbers, the positive ones and NaN, as far as it has them.
    fn parts(self) -> impl Iterator<Item = [f64; 2]> {
        let below = self.ends.filter(|[low, _]| low.is_sign_negative());
        let above = self.ends.filter(|[_, high]| high.is_sign_positive());
        let below = below.map(|[low, high]| [low, if high.is_sign_negative() { high } else { -0.0 }]);
        let above = above.map(|[low, high]| [if low.is_sign_positive() { low } else { 0.0 }, high]);
        [below, above, self.has_nan.then_some([f64::NAN; 2])].into_iter().flatten()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_hull_of_an_operation_holds_its_value_at_each_point() {
        let sizes = [0.0, 1e-300, 0.5, 1.0, 2.0, 2.5, 3.0, 1e300, f64::INFINITY];
        let points: Vec<f64> = sizes.iter().rev().map(|own| -own).chain(sizes).collect();
        let ranges: Vec<_> = [1, 3, 7, 18].iter().flat_map(|&width| points.windows(width)).collect();
        let hull = |range: &[f64]| Hull { ends: Some([range[0], range[range.len() - 1]]), has_nan: false };
        for (operation, first) in OPERATIONS.iter().flat_map(|own| ranges.iter().map(move |range| (own, range))) {
            for second in ranges.iter().step_by(3) {
                let found = operation.on(&[hull(first), hull(second), Hull::of(-1.0)], false);
                for (&x, &y) in first.iter().flat_map(|x| second.iter().map(move |y| (x, y))) {
                    let widened = found.or(Hull::of(operation.at(&[x, y, -1.0], false)));
                    let bits = |own: Hull| (own.ends.map(|ends| ends.map(f64::to_bits)), own.has_nan);
                    assert_eq!(
                        bits(widened),
                        bits(found),
                        "{} of {x} and {y}, in {first:?} and {second:?}",
                        operation.name
                    );
                }
            }
        }
    }
}
