//! Each item of the library against the real one. An expression is read for each `n` from 0 to 3, and again with `n` drawn.
#![allow(warnings, clippy::all, clippy::pedantic, reason = "the code is odd on purpose")]

use std::panic::catch_unwind;

use crate::digest::*;

type Check = (&'static str, fn(usize) -> u64);

fn distribution(expression: &str, draw: &str, seconds: u64) -> Result<String, String> {
    let code = format!("{}\nfn f(n: usize) -> u64 {{ ({expression}).digest() }}", include_str!("digest.rs"));
    let model = crate::beside(&code, &format!("use \"code.rs\"::f; {draw}; query x: distribution((n, x));"));
    let options = pgcl::Options::new().time_limit(Duration::from_secs(seconds));
    let found = model.and_then(|model| model.with(options).distribution("x"));
    found.map(|own| own.to_string()).map_err(|error| error.to_string())
}

/// What is wrong with the reading. With a drawn `n` it may be refused, or run out of time.
fn fault(&(expression, compiled): &Check, is_drawn_too: bool) -> Option<String> {
    let values = [0, 1, 2, 3].map(|n| catch_unwind(|| compiled(n)).ok());
    let defined: Vec<_> = values.iter().zip(0..).filter_map(|(value, n)| Some((n, (*value)?))).collect();
    let share = if defined.len() == 1 { "1".into() } else { format!("1/{}", defined.len()) };
    let wanted = defined.iter().map(|(n, value)| format!("({n}, {value}): {share}")).collect::<Vec<_>>().join("\n");
    let is_defined = defined.iter().map(|own| format!("n == {}", own.0)).collect::<Vec<_>>().join(" || ");
    let draw = format!("nat n ~= uniform(0, 4); observe({is_defined}); nat x := 0");
    let each: String = defined.iter().map(|(n, _)| format!("if n == {n} {{ x := f({n}) }}")).collect();
    let found = distribution(expression, &format!("{draw}; {each} skip"), 60);
    if found.as_ref() != Ok(&wanted) {
        return Some(format!("{expression}\nis\n{wanted}\nbut was read as\n{}", found.unwrap_or_else(|error| error)));
    }
    for n in (0..4).filter(|&n| values[n].is_none()) {
        let found = distribution(expression, &format!("nat n := 0; nat x := f({n})"), 60);
        if !found.as_ref().is_err_and(|error| error.starts_with("this may panic")) {
            return Some(format!("{expression}\npanics for {n}, but was read as {found:?}"));
        }
    }
    match is_drawn_too.then(|| distribution(expression, &format!("{draw}; x := f(n)"), 2))? {
        Ok(found) if found != wanted => {
            Some(format!("{expression}\nis\n{wanted}\nbut with a draw was read as\n{found}"))
        }
        Err(error) if error.starts_with("this may panic") => Some(format!("{expression}\nwith a draw: {error}")),
        _ => None,
    }
}

macro_rules! checks {
    ($n:ident; $($name:ident: [$($expression:expr;)*])*) => {$(
        #[test]
        fn $name() {
            let checks: &[Check] = &[$((stringify!($expression), |$n| ($expression).digest())),*];
            // Searching a text that depends on chance takes seconds.
            let is_drawn_too = stringify!($name) != "patterns";
            let faults: Vec<_> = checks.iter().filter_map(|check| fault(check, is_drawn_too)).collect();
            assert!(faults.is_empty(), "{}", faults.join("\n\n"));
        }
    )*};
}

checks! { n;
    floats: [
        [real(n) + 0.1, real(n) - 0.1, real(n) * 3.0, 1.0 / real(n), real(n) % 0.7, -real(n), real(n).abs(), real(n).signum()];
        [real(n).floor(), real(n).ceil(), real(n).round(), real(n).round_ties_even(), real(n).trunc(), real(n).fract(), real(n).recip()];
        [real(n).next_up(), real(n).next_down(), 2f64.copysign(real(n)), real(n).min(0.2), real(n).max(f64::NAN), real(n).clamp(-1.0, 0.25)];
        [real(n).mul_add(0.1, 0.2), real(n).rem_euclid(-0.7), real(n).div_euclid(0.7), real(n).div_euclid(-0.7), real(n).hypot(2.0)];
        [real(n).powi(n as i32 - 1), real(n).powf(0.5), real(n).sqrt(), real(n).cbrt(), real(n).exp(), real(n).exp2(), real(n).exp_m1()];
        [real(n).ln(), real(n).ln_1p(), real(n).log(3.0), real(n).log2(), real(n).log10(), real(n).to_degrees(), real(n).to_radians()];
        [real(n).sin(), real(n).cos(), real(n).tan(), real(n).sin_cos().1, real(n).asin(), real(n).acos(), real(n).atan(), real(n).atan2(-1.0)];
        [real(n).sinh(), real(n).cosh(), real(n).tanh(), real(n).asinh(), real(n).acosh(), real(n).atanh()];
        [real(n) as f32 * 0.1, (real(n) as f32).sqrt(), 1.1f32.powi(n as i32 * 9), (n as u32 + 16_777_215) as f32, f32::from(n as u16), 0.1f32 + n as f32];
        (real(n) as u8, real(n) as i64, real(n).sqrt() as i32, (f64::from(n as u32), f64::from(0.1f32), f64::from(n > 1)));
        [real(n).sqrt().is_nan(), (real(n) * 9.0).is_infinite(), (real(n) * 9.0).is_finite(), real(n).is_normal(), (real(n) * 1e-310).is_subnormal()];
        [real(n).is_sign_negative(), real(n).is_sign_positive(), real(n).classify() == FpCategory::Zero, real(n) == 0.0, real(n).sqrt() < 1.0, real(n).sqrt() >= 1.0];
        (real(n).total_cmp(&0.0), real(n).sqrt().partial_cmp(&0.0), (0.0..=0.3).contains(&real(n)), (0.0..0.3).contains(&real(n)));
        (real(n).to_le_bytes(), (real(n) as f32).to_be_bytes(), f64::from_bits(n as u64 + 1), (f32::from_le_bytes([1, 2, 3, 4]), f32::from_be_bytes([1, 2, 3, 4])));
        ([f64::MAX, f64::MIN, f64::MIN_POSITIVE, f64::EPSILON, f64::NEG_INFINITY, f64::INFINITY], [f32::MAX, f32::MIN_POSITIVE, f32::EPSILON], f32::MANTISSA_DIGITS);
        { use std::f64::consts::*; [PI, TAU, E, SQRT_2, FRAC_1_SQRT_2, LN_2, LN_10, LOG2_E, LOG10_E, FRAC_PI_2, FRAC_PI_3, FRAC_PI_4, FRAC_PI_6, FRAC_1_PI] };
        { use std::f32::{self, consts::*}; [PI, TAU, E, SQRT_2, FRAC_1_SQRT_2, LN_2, LN_10, LOG2_E, LOG10_E, FRAC_PI_2, FRAC_PI_3, FRAC_PI_4, FRAC_PI_6, FRAC_1_PI, f32::EPSILON] };
        ([0.1, 0.2, 0.3][..n].iter().sum::<f64>(), [0.1f32, 0.2, 0.3][..n].iter().product::<f32>(), real(n).clamp(n as f64, 2.0));
        { let mut delay = 0.1f64; for _ in 0..n * 20 { delay = (delay * 2.0).min(5.0) } delay };
    ]
    times: [
        (Duration::from_secs_f64(real(n)), Duration::from_secs_f32(real(n) as f32));
        (Duration::try_from_secs_f64(real(n)), Duration::try_from_secs_f32(0.1 * n as f32), Duration::from_mins(n as u64), Duration::from_hours(2));
        { let wait = Duration::new(n as u64, 999_999_999); (wait.as_secs_f64(), wait.as_secs_f32(), [wait.mul_f64(1.1), wait.mul_f32(1.1), wait.div_f64(0.3), wait.div_f32(0.3)]) };
        { let wait = Duration::new(n as u64, n as u32 * 1_234_567); ([wait.as_micros(), wait.as_millis()], wait.is_zero(), wait.subsec_micros(), wait.subsec_millis()) };
        { let mut at = UNIX_EPOCH + Duration::from_secs(n as u64); at += Duration::MAX / 4; (at - Duration::MAX / 4).duration_since(SystemTime::UNIX_EPOCH + Duration::from_secs(2)) };
    ]
    integers: [
        { let (a, b) = (250 + n as u8, 3 - 2 * n as i8); (a.overflowing_add_signed(b), a.overflowing_sub_signed(b), [a.wrapping_sub_signed(b), a.saturating_sub_signed(b)], a.checked_sub_signed(b)) };
        { let (a, b) = (-126 + n as i8, 254 * (n as u8 % 2)); ([a.overflowing_add_unsigned(b), a.overflowing_sub_unsigned(b)], [a.checked_add_unsigned(b), a.checked_sub_unsigned(b)]) };
        { let (a, b) = (-126 + n as i8, 254 * (n as u8 % 2)); [a.wrapping_add_unsigned(b), a.wrapping_sub_unsigned(b), a.saturating_add_unsigned(b), a.saturating_sub_unsigned(b)] };
        { let a = 252 + n as u8; [a.carrying_add(1, true), (n as u8).borrowing_sub(1, true)].digest() + [a.carrying_mul(a, 9), a.carrying_mul_add(a, 9, 255)].digest() + a.checked_signed_diff(126).digest() };
        { let a = n as i8 - 1; [a.strict_add(125), a.strict_sub(9), a.strict_mul(7), 9i8.strict_div(a), 9i8.strict_rem(a), a.strict_div_euclid(2), a.strict_rem_euclid(2)] };
        { let a = n as i8 - 1; [a.strict_neg(), a.strict_abs(), a.strict_pow(7), a.strict_shl(6), a.strict_shr(1), a.unbounded_shl(n as u32 * 3), (-a).unbounded_shr(n as u32 * 3)] };
        { let (a, b) = (i8::MIN, n as i8 - 1); ([a.checked_div_euclid(b), a.checked_rem_euclid(b), b.checked_isqrt()], 250u8.checked_next_multiple_of(n as u8 * 4)) };
        { let (a, b) = (i8::MIN, 2 * n as i8 - 3); ([a.wrapping_div_euclid(b), a.wrapping_rem_euclid(b)], [a.overflowing_div_euclid(b), a.overflowing_rem_euclid(b)]) };
        (u16::BITS, u8::max_value(), i8::min_value());
        { let order = n.cmp(&1); ([order.is_eq(), order.is_ge(), order.is_gt(), order.is_le(), order.is_ne()], order.then_with(|| Ordering::Greater)) };
        (u8::from_str_radix(["ff", "+1z", "-0", "100"][n], 16), ["-128", "+", "+12", "128"][n].parse::<i8>());
    ]
    characters: [
        (char::from_u32(0xd7ff + n as u32 * 0x400), char::from_digit(n as u32 * 6, 16), letter(n).to_digit(36), (letter(n).is_digit(8), letter(n).len_utf8(), letter(n) as u8));
        (letter(n).encode_utf8(&mut [0; 4]).len(), all(letter(n).to_uppercase()), letter(n).to_lowercase().to_string(), all(('\u{d7fe}'..='\u{e001}').skip(n)));
        { let c = letter(n); [c.is_alphabetic(), c.is_lowercase(), c.is_uppercase(), c.is_numeric(), c.is_alphanumeric(), c.is_control(), c.is_whitespace(), c.is_ascii(), c > char::MIN, c < char::MAX] };
        all((0..64u8).map(|low| { let c = low + 64 * n as u8; [c.is_ascii_digit(), c.is_ascii_lowercase(), c.is_ascii_uppercase(), c.is_ascii_alphabetic(), c.is_ascii_alphanumeric(), c.is_ascii_hexdigit()].map(|own| own as u64).iter().fold(0, |a, b| 2 * a + b) }));
        all((0..64u8).map(|low| { let c = char::from(low + 64 * n as u8); [c.is_ascii_graphic(), c.is_ascii_punctuation(), c.is_ascii_whitespace(), c.is_ascii_control(), c.is_whitespace(), c.is_control()].map(|own| own as u64).iter().fold(0, |a, b| 2 * a + b) }));
        (after(letter(n), |c| c.make_ascii_lowercase()), after(b'y' + n as u8, |c| c.make_ascii_uppercase()), letter(n).eq_ignore_ascii_case(&'q'), (u32::from(letter(n)), char::REPLACEMENT_CHARACTER));
        match letter(n) { '0'..='9' => 1, 'Q' => 2, _ => 3 } + match text(n) { "" => 10, "aaa,a" => 20, _ => 30 } + match text(n).as_bytes() { b"aaa,a" => 100, _ => 0 };
    ]
    texts: [
        (text(n).len(), text(n).is_empty(), all(text(n).chars().rev()), all(text(n).char_indices()));
        (text(n).is_char_boundary(1), text(n).floor_char_boundary(4), text(n).ceil_char_boundary(4), (text(n).get(1..3), text(n).split_at_checked(1)));
        (&text(n)[..1], text(n).split_at(3));
        after(text(n).to_owned(), |s| { s.get_mut(..2).map(|own| own.make_ascii_uppercase()); s.as_mut_str().split_at_mut(0).1.make_ascii_lowercase() });
        ([text(n).to_ascii_lowercase(), text(n).to_ascii_uppercase(), text(n).to_lowercase(), text(n).to_uppercase(), text(n).repeat(2)], text(n).is_ascii(), text(n).eq_ignore_ascii_case("AAA,a"));
        (std::str::from_utf8([&b"\xc3\xa9"[..], b"\xed\xa0\x80", b"\xf0\x9f\x98", b"\xc0\x80"][n]), String::from_utf8(vec![97, 126 + n as u8]), text(n) < "a", text(n).to_string().cmp(&"b".into()));
        after(String::with_capacity(9), |s| { s.reserve(1); s.push(letter(n)); s.push_str(text(n)); *s += "!"; s.insert(0, 'é'); s.insert_str(2, "x"); (s.pop(), s.remove(0), s.split_off(1), s.len()) });
        after(String::from(text(n)), |s| { s.retain(|c| c != ','); s.truncate(5); let cut: String = s.drain(..n).collect(); s.replace_range(..0, "z"); cut });
        (after(String::new() + text(n), |s| s.clear()), String::from(letter(n)).into_bytes(), text(n).to_string().into_boxed_str(), [text(n), "b"].into_iter().collect::<String>() == "b");
        { let name = text(n); (format!("{name}{{{}}}{0}{x}", n, x = letter(n)), (real(n) / 3.0).min(9.0).to_string(), [name, "c"].join("-"), [name.to_owned(), "c".into()].concat()) };
    ]
    patterns: [
        ([text(n).contains("a,"), text(n).starts_with(' '), text(n).ends_with(['a', '\n'])], [text(n).strip_prefix("aa"), text(n).strip_suffix(char::is_whitespace)], [text(n).find(','), text(n).rfind("aa")]);
        (all(text(n).matches("aa")), all(text(n).match_indices(&[',', ';'][..])), all(text(n).split("")), all(text(n).rsplit("aa")));
        (all(text(n).splitn(2, ',')), all(text(n).rsplitn(n, ';')), [text(n).split_once(','), text(n).rsplit_once(',')], all(text(n).split_terminator(' ')));
        (all(text(n).split_inclusive(',')), all(text(n).lines()), all(text(n).split_whitespace()), all(text(n).split_ascii_whitespace()));
        ([text(n).trim(), text(n).trim_start(), text(n).trim_end(), text(n).trim_matches('a'), text(n).trim_start_matches("aa"), text(n).trim_end_matches(&",a")], text(n).replace("a", "xy"), text(n).replacen(',', "", 1));
    ]
    slices: [
        (list(n).strip_prefix(&[3]), list(n).strip_suffix(&[1]), list(n).repeat(2), [list(n), list(1)].concat());
        after(list(n), |v| { v.first_mut().map(|own| *own += 1); v[..n].copy_from_slice(&list(3)[1..=n]); v.split_last().digest() });
        (list(n).into_boxed_slice().into_vec(), list(n).first_chunk::<2>(), list(n).last_chunk::<2>(), (list(n).split_first_chunk::<1>(), list(n).split_at_checked(2)));
        after(list(n), |v| { v.split_first_mut().map(|own| *own.0 += 1); v.split_last_mut().map(|own| own.1.fill_with(|| 8)); v.copy_within(..n / 2, n / 2) });
        after([1, 2, 3], |a| { a[..n].clone_from_slice(&list(3)[..n]); let mut b = [7, 8, 9]; a[n..].swap_with_slice(&mut b[n..]); b });
        (all(list(3).chunks_exact(n + 1)), list(3).chunks_exact(n + 1).remainder(), all(list(3).rchunks(n + 1)), list(n).iter().as_slice());
        after(list(3), |v| { v.chunks_mut(n + 1).for_each(|own| own.reverse()); v.chunks_exact_mut(3).for_each(|own| own[0] = 9) });
        (all(list(n).split(|own| *own == 1)), all(list(n).chunk_by(|a, b| a <= b)), <[usize; 3]>::try_from(list(n)), Vec::from(&[n, 2]));
        (after(list(n), |v| v.sort_unstable()), after(list(n), |v| v.sort_unstable_by(|a, b| b.cmp(a))), after(list(n), |v| v.sort_unstable_by_key(|a| Reverse(*a))), after(list(n), |v| v.sort_by_cached_key(|a| a % 2)));
        (*list(3).select_nth_unstable(n).1, list(n).is_sorted(), list(n).is_sorted_by(|a, b| a >= b), list(n).is_sorted_by_key(|a| a % 2 == 0));
        { let v = [0, 2, 3]; let side = |own: Result<usize, usize>| own.unwrap_or_else(|at| at + 9); [side(v.binary_search(&n)), side(v.binary_search_by(|a| a.cmp(&n))), side(v.binary_search_by_key(&n, |a| a + 1)), v.partition_point(|a| *a < n)] };
        after(list(n), |v| { *v.push_mut(4) += 1; *v.insert_mut(1, 6) += 1; v.shrink_to_fit(); v.resize_with(4, || 2); v.retain_mut(|a| { *a += 1; *a > 2 }); v.pop_if(|a| *a > 2) });
        (after(list(n), |v| v.dedup()), after(list(n), |v| v.dedup_by_key(|a| *a % 2)), after(list(n), |v| v.dedup_by(|a, b| a < b)));
        after(list(n), |v| { v.insert(n, 9); v.append(&mut list(1)); v.extend_from_slice(&[7]); (v.remove(1), v.swap_remove(0), all(v.drain(..n / 2)), v.split_off(1)) });
        after(list(n), |v| { v.resize(3, 4); v.retain(|a| *a != 1); v.as_mut_slice().rotate_right(1); v.truncate(2); v.as_slice().windows(2).count() });
    ]
    queues: [
        after(queue(n), |q| { q.push_front(8); q.push_back(9); q.insert(1, 7); q.swap(0, 2); q.rotate_left(2); q.rotate_right(1); (q.pop_front(), q.pop_back(), q.remove(2), q.swap_remove_back(0)) });
        after(queue(n), |q| { q.resize(2, 4); q.resize_with(3, || 6); q.append(&mut queue(1)); (q.pop_front_if(|a| *a == 3), q.pop_back_if(|a| *a == 3), q.split_off(1)) });
        after(queue(n), |q| { q.front_mut().map(|a| *a += 1); q.back_mut().map(|a| *a += 2); q.get_mut(1).map(|a| *a += 3); q.retain_mut(|a| *a > 1); q.retain(|a| *a < 6); q.make_contiguous().sort() });
        { let q = queue(n); ([q.front(), q.back(), q.get(2)], q.contains(&2), all(q.range(n / 2..)), (q == [3], Vec::from(q.clone()))).digest() };
        { let q = VecDeque::from([0, 2, 3]); (q.binary_search(&n), q.partition_point(|a| *a < n), q[n % 3]) };
    ]
    options: [
        { let o = list(n).pop(); (o.as_slice(), all(o.iter()), o.map(|a| (a, 2)).unzip(), o.inspect(|_| ()).map(Ok::<_, ()>).transpose()).digest() };
        { let o = list(n).pop(); ([o.is_none_or(|a| a > 1), o.is_some_and(|a| a > 1)], [o.or_else(|| Some(9)), o.xor((n < 2).then_some(8))], o.ok_or_else(|| 7).err(), o.ok_or(()).is_ok_and(|a| a == 2)) };
        after(list(n).pop(), |o| { o.as_mut().map(|a| *a += 1); *o.get_or_insert_with(|| 6) + list(n).pop().expect("some") });
        after(list(n).pop(), |o| { o.iter_mut().for_each(|a| *a += 1); (o.take_if(|a| *a > 2), *o.get_or_insert_default()) });
        after((n > 0).then(|| list(n)), |o| { o.as_deref_mut().map(|own| own[0] = 9); o.as_deref().map(|own| own.len()) });
        { let r = n.checked_sub(2).ok_or(n); (all(r.iter()), r.inspect(|_| ()).inspect_err(|_| ()).map(Some).transpose(), r.map(|a| r).flatten(), (r.as_ref().copied(), r.as_ref().cloned())).digest() };
    ]
    iterators: [
        (list(n).iter().try_fold(4usize, |a, b| a.checked_sub(*b)), list(n).iter().try_for_each(|a| if *a == 2 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }) == ControlFlow::Break(()));
        { let mut items = list(n).into_iter(); (items.next_back(), items.nth_back(1), all(items)) };
        list(n).into_iter().map(|a| (a, a % 2)).unzip::<_, _, Vec<_>, BTreeSet<_>>();
        [list(n).iter().is_sorted(), list(n).iter().is_sorted_by(|a, b| a >= b), list(n).iter().is_sorted_by_key(|a| *a == 2), list(n).iter().eq(&[3]), list(n).iter().ne(&[])];
        (list(n).iter().rposition(|a| *a == 1), list(n).into_iter().rfind(|a| *a > 1), list(n).iter().rfold(0, |a, b| 3 * a + b), all(std::iter::repeat_n(n, n).chain(std::iter::empty())));
        { let mut items = list(n).into_iter().peekable(); items.peek_mut().map(|a| *a += 1); (items.peek().copied(), items.next_if(|a| *a == 4), all(items.fuse().inspect(|_| ()))) };
        (all(list(n).into_iter().cycle().take(5).map_while(|a| a.checked_sub(1))), all((0..n).flat_map(|a| [a, a]).scan(0, |s, a| { *s += a; Some(*s) })), list(n).into_iter().partition::<Vec<_>, _>(|a| *a > 1));
        (list(n).into_iter().min_by(|a, b| (a % 2).cmp(&(b % 2))), list(n).into_iter().max_by(|a, b| (a % 2).cmp(&(b % 2))), all([Some(n), None].into_iter().flatten()), list(n).iter().map(|a| a.checked_sub(2)).collect::<Option<Vec<_>>>());
        ((1..=n).start().digest(), *(1..=n).end(), (Bound::Excluded(1), Bound::Unbounded).contains(&n), matches!(((..n).start_bound(), (..n).end_bound()), (Bound::Unbounded, Bound::Excluded(&2))));
    ]
    maps: [
        { let m = map(n); ([m.get(&1), m.get(&2)], m.get_key_value(&3), (m.contains_key(&0), m.len(), m.is_empty(), m == map(1)), m[&n]).digest() };
        (bag(map(n).keys()), bag(map(n).values()), (bag(map(n).into_keys()), bag(map(n).into_values())), (map(n).values().max(), map(n).keys().any(|a| *a == 1), map(n).iter().count()));
        after(map(n), |m| { m.reserve(1); m.get_mut(&1).map(|a| *a += 1); m.retain(|key, _| *key > 0); (m.insert(3, 9), m.remove(&2), m.remove_entry(&1)) });
        after(map(n), |m| { *m.entry(1).or_insert(2) += 1; *m.entry(0).and_modify(|a| *a += 3).or_default() += 1; *m.entry(3).key() });
        after(map(n), |m| { m.values_mut().for_each(|a| *a += 1); for (key, a) in m.iter_mut() { *a += key } m.clone() });
        (after(map(n), |m| bag(m.drain())), after(HashMap::<usize, usize>::with_capacity(2), |m| { m.extend([(n, 1)]); m.clear() }));
        { let mut m = HashMap::new(); for word in ["a", "b", "a"].iter().skip(n) { *m.entry(word.to_string()).or_insert_with(|| 5) += 1 } (m.get("a").copied(), m) };
        { let m = tree(n); (m.first_key_value(), m.last_key_value(), all(m.range(n..=3).rev()), all(m.range((Bound::Excluded(n), Bound::Excluded(2))))).digest() };
        after(tree(n), |m| (m.pop_first(), m.split_off(&3), m.pop_last()));
        after(tree(n), |m| match m.entry(2) { Entry::Occupied(mut own) => { *own.get_mut() += *own.get() + *own.key(); own.insert(1) + own.remove() } Entry::Vacant(own) => *own.key() + *own.insert(8) });
        after(tree(n), |m| if let Entry::Occupied(own) = m.entry(2) { *own.into_mut() += 1 });
        { let (a, b) = (set(n), set(1)); (all(a.union(&b)), all(a.intersection(&b)), all(a.difference(&b)), all(a.symmetric_difference(&b))) };
        { let (a, b) = (set(n), set(1)); ([a.is_subset(&b), a.is_superset(&b), a.is_disjoint(&BTreeSet::from([1])), a == b], [a.first(), a.last(), a.get(&3)], all(a.range(1..))).digest() };
        after(set(n), |s| { s.retain(|a| *a != 1); ([s.insert(3), s.remove(&0)], s.take(&2), s.split_off(&3), [s.pop_first(), s.pop_last()]) });
        after(list(n).into_iter().collect::<HashSet<_>>(), |s| (s.contains(&2), s.len(), s.iter().copied().min(), bag(s.drain())));
        after(BinaryHeap::from(list(n)), |h| { h.push(2); h.append(&mut BinaryHeap::from([0])); (h.pop(), h.peek().copied(), h.clone().into_sorted_vec(), h.clone().into_vec().len()) });
    ]
    cells: [
        { let (a, b) = (Cell::new(n), Cell::default()); let same = &a; same.set(same.get() + 1); a.swap(&b); b.update(|x| x * 2); let mut c = b.clone(); *c.get_mut() += 1; [a.replace(4), b.take(), c.into_inner(), a.get()] };
        { let a = Rc::new(RefCell::new(list(n))); let b = a.clone(); if a.borrow().is_empty() { b.borrow_mut().push(7) } let first = a.borrow(); let count = b.try_borrow().unwrap().len() + first.len(); drop(first); b.try_borrow_mut().unwrap().push(count); (a.replace_with(|v| v[1..].to_vec()), a.take()) };
        { let (a, mut b) = (RefCell::new(n), RefCell::new(9)); a.swap(&b); *b.get_mut() += a.replace(1); (a == b, b.clone().into_inner()) };
        { let a = Arc::new(Mutex::new(n)); for _ in 0..n { *a.lock().unwrap() += 2 } { let mut own = a.try_lock().unwrap(); *own += 1; } let last = *a.lock().unwrap_or_else(|own| own.into_inner()); last };
        { let mut a = RwLock::new(n); *a.write().unwrap() += 1; let sum = *a.read().unwrap() + *a.read().unwrap(); *a.get_mut().unwrap() += sum; a.into_inner().unwrap() };
        { let a = AtomicU8::new(253 + n as u8 % 3); [a.fetch_add(2, Relaxed), a.fetch_sub(1, SeqCst), a.fetch_and(0x7e, Relaxed), a.fetch_or(1, Relaxed), a.fetch_xor(6, Relaxed), a.fetch_min(99, Relaxed), a.fetch_max(9, Relaxed), a.swap(1, AcqRel), a.load([Relaxed, Acquire, SeqCst, Release][n])] };
        { let a = AtomicBool::default(); a.store(n > 1, Release); (a.compare_exchange(true, false, SeqCst, SeqCst), a.fetch_update(SeqCst, SeqCst, |b| (n == 0).then_some(!b)), a.into_inner()) };
        { let (a, b) = (OnceCell::new(), OnceLock::new()); if n > 1 { a.set(n).unwrap() } (a.get().copied(), *a.get_or_init(|| 9), *b.get_or_init(|| n) + *b.get_or_init(|| 7), *LazyCell::new(|| n + 1)) };
        { static TABLE: LazyLock<Vec<u8>> = LazyLock::new(|| vec![4, 5, 6, 7]); TABLE[n] };
        { let cells: Vec<_> = (0..4).map(Cell::new).collect(); let flag = Cell::new(false); cells[n].set(9); flag.set(true); (all(cells.iter().map(Cell::get)), flag.get()) };
    ]
}
