//! Functions that are easily misread. Each is compiled here, and read from this file.
#![allow(warnings, clippy::all, clippy::pedantic, reason = "the code is odd on purpose")]

use std::cmp::Ordering;
use std::ops::{Add, AddAssign, Deref, DerefMut, Index, IndexMut, Neg};

macro_rules! readings {
    ($($name:ident $body:block)*) => {
        $(pub fn $name() -> i64 $body)*
        const ALL: &[(&str, fn() -> i64)] = &[$((stringify!($name), $name)),*];
    };
}

#[test]
fn each_gives_what_rustc_makes_of_it() {
    let failures = ALL.iter().filter_map(|(name, compiled)| {
        let model = format!("use \"code.rs\"::{name}; i64 x := {name}(); query x: distribution(x);");
        let found = crate::beside(include_str!("readings.rs"), &model).and_then(|model| model.distribution("x"));
        let found = found.map_or_else(|error| error.to_string(), |own| own.to_string());
        (found != format!("{}: 1", compiled())).then(|| format!("{name} is {}, not {found}", compiled()))
    });
    let failures: Vec<_> = failures.collect();
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

trait Policy {
    const BASE: i64 = 1;
    type Out;
    fn out(&self) -> Self::Out;
}
trait Delay {
    fn delay(&self, n: i64) -> i64 {
        n
    }
    fn bump(&mut self) {}
}
trait Capped: Delay {
    fn cap(&self) -> i64 {
        self.delay(100)
    }
}
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Fixed(i64);
struct Doubling;
impl Delay for Fixed {
    fn delay(&self, _: i64) -> i64 {
        self.0
    }
    fn bump(&mut self) {
        self.0 += 1
    }
}
impl Delay for Doubling {
    fn delay(&self, n: i64) -> i64 {
        2 * n
    }
}
impl<T: Delay + ?Sized> Delay for &T {
    fn delay(&self, n: i64) -> i64 {
        (**self).delay(n) + 1000
    }
}
impl Capped for Doubling {}
impl Policy for Fixed {
    type Out = u8;
    fn out(&self) -> u8 {
        200
    }
}
impl Policy for Doubling {
    const BASE: i64 = 2;
    type Out = u16;
    fn out(&self) -> u16 {
        200
    }
}
impl Add for Fixed {
    type Output = Fixed;
    fn add(self, other: Fixed) -> Fixed {
        Fixed(self.0 + 2 * other.0)
    }
}
impl AddAssign<i64> for Fixed {
    fn add_assign(&mut self, other: i64) {
        self.0 -= other
    }
}
impl Neg for Fixed {
    type Output = i64;
    fn neg(self) -> i64 {
        77
    }
}
impl std::iter::Sum for Fixed {
    fn sum<I: Iterator<Item = Fixed>>(all: I) -> Fixed {
        all.fold(Fixed(1), |a, b| a + b)
    }
}

struct Grid {
    cells: [i64; 4],
    writes: i64,
}
impl Index<(usize, usize)> for Grid {
    type Output = i64;
    fn index(&self, (x, y): (usize, usize)) -> &i64 {
        &self.cells[2 * y + x]
    }
}
impl IndexMut<(usize, usize)> for Grid {
    fn index_mut(&mut self, (x, y): (usize, usize)) -> &mut i64 {
        self.writes += 1;
        &mut self.cells[2 * y + x]
    }
}
impl Deref for Grid {
    type Target = [i64];
    fn deref(&self) -> &[i64] {
        &self.cells[1..]
    }
}
impl DerefMut for Grid {
    fn deref_mut(&mut self) -> &mut [i64] {
        self.writes += 10;
        &mut self.cells[1..]
    }
}

#[derive(PartialEq, Eq)]
struct Backwards(u8);
impl Ord for Backwards {
    fn cmp(&self, other: &Self) -> Ordering {
        other.0.cmp(&self.0)
    }
}
impl PartialOrd for Backwards {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}
struct Counted(i64);
impl Clone for Counted {
    fn clone(&self) -> Self {
        Counted(self.0 + 1)
    }
}
struct Countdown(u8);
impl Iterator for Countdown {
    type Item = u8;
    fn next(&mut self) -> Option<u8> {
        self.0 = self.0.checked_sub(1)?;
        Some(self.0)
    }
}
enum Failure {
    Small(u8),
    Wide,
}
impl From<u8> for Failure {
    fn from(code: u8) -> Self {
        Failure::Small(code + 1)
    }
}
impl TryFrom<i64> for Counted {
    type Error = u8;
    fn try_from(n: i64) -> Result<Self, u8> {
        if n > 0 { Ok(Counted(n)) } else { Err(4) }
    }
}

fn apply(f: &dyn Fn(i64) -> i64, g: &mut dyn FnMut(), h: fn(i64) -> i64) -> i64 {
    g();
    g();
    f(h(1))
}
fn compose(f: impl Fn(i64) -> i64, g: impl Fn(i64) -> i64) -> impl Fn(i64) -> i64 {
    move |x| g(f(x))
}
fn evens(end: u8) -> impl Iterator<Item = impl Into<i64>> {
    (0..end).filter(|n| n % 2 == 0)
}
fn total<I>(all: I) -> i64
where
    I: IntoIterator,
    I::Item: Into<i64>,
{
    all.into_iter().map(Into::into).sum()
}
fn pop(input: &mut &[u8]) -> Option<u8> {
    let (first, rest) = input.split_first()?;
    *input = rest;
    Some(*first)
}
fn widest<const N: usize, const WIDE: bool>(_: [u8; N]) -> i64 {
    if WIDE { 10 * N as i64 } else { N as i64 }
}
fn digits(all: impl IntoIterator<Item = i64>) -> i64 {
    all.into_iter().fold(1, |sum, n| sum * 10 + n)
}
fn square(x: i64) -> i64 {
    x * x
}
fn half(x: i64) -> i64 {
    x / 2
}

readings! {
    objects {
        let (mut fixed, doubling) = (Fixed(3), Doubling);
        let own: &mut dyn Delay = &mut fixed;
        own.bump();
        let all: [&dyn Delay; 3] = [&fixed, &doubling, &&doubling];
        let capped: &dyn Capped = &doubling;
        all.iter().map(|own| own.delay(5)).sum::<i64>() + capped.cap() + (capped as &dyn Delay).delay(1)
    }
    an_optional_object { let own: Option<&dyn Delay> = Some(&Fixed(4)); own.map_or(0, |own| own.delay(1)) }
    an_iterator_object { let mut all = Countdown(5); let own: &mut dyn Iterator<Item = u8> = &mut all; own.next(); total(own.take(2)) + all.0 as i64 }
    associated { fn both<P: Policy>(p: P) -> i64 where P::Out: Into<i64> { p.out().into() * P::BASE } both(Fixed(0)) + both(Doubling) + (!Doubling.out()) as i64 }
    operators { let mut a = Fixed(1) + Fixed(2); a += 3; a.0 + -a + [Fixed(1), Fixed(2)].into_iter().sum::<Fixed>().0 }
    operators_on_references { let (a, b) = (&3u8, &4u8); (a + b + 1 - a) as i64 + (a < b) as i64 + (-&5i64) + (!a) as i64 }
    indexing {
        let mut grid = Grid { cells: [1, 2, 3, 4], writes: 0 };
        grid[(1, 1)] += grid[(0, 1)];
        grid.swap(0, 1);
        for cell in grid.iter_mut() { *cell += 1 }
        grid.writes * 1000 + grid.len() as i64 * 100 + grid[(1, 0)] + grid.iter().sum::<i64>()
    }
    orders {
        let best = [Backwards(2), Backwards(1), Backwards(3)].into_iter().max().unwrap().0;
        let pairs = (1, Backwards(1)) < (1, Backwards(0));
        let mut all = [Backwards(1), Backwards(3), Backwards(2)];
        all.sort();
        best as i64 + 10 * pairs as i64 + 100 * all[0].0 as i64 + 1000 * (Some(Backwards(5)) > None) as i64 + 3.cmp(&4).reverse() as i64
    }
    clones { let own = (Counted(1), [Some(Counted(5)), None]).clone(); own.0.0 + own.1[0].clone().unwrap().0 + (&&own.0).clone().0 }
    conversions {
        fn attempt(n: i64) -> Result<i64, Failure> { let own: Counted = n.try_into()?; Ok(own.0) }
        [2, -2].map(|n| match attempt(n) { Ok(n) => n, Err(Failure::Small(code)) => 10 * code as i64, Err(_) => -1 }).iter().sum()
    }
    functions {
        let mut calls = 0;
        let table: [fn(i64) -> i64; 3] = [square, half, |x| x + 7];
        let chosen = if calls > 0 { square } else { half };
        apply(&|x| x * 3, &mut || calls += 1, table[2]) + calls + compose(square, chosen)(6)
    }
    hidden_types { total(evens(7)) + total([1u8, 2]) + total(Countdown(4).skip(1)) }
    popping { let mut input: &[u8] = &[1, 2, 3]; pop(&mut input); pop(&mut input).unwrap() as i64 * 10 + input.len() as i64 }
    generic_constants { widest::<2, true>([0; 2]) + widest::<_, false>([0; 3]) }
    a_consumed_capture { let mut own = Counted(1); let take = || { own.0 += 1; own }; own = Counted(10); take().0 + own.0 }
    a_copied_closure { let mut n = 0; let mut first = move || { n += 1; n }; first(); let mut second = first; second(); first() * 10 + second() + n }
    disjoint_captures { let mut pair = (1, 2); let mut bump = || pair.0 += 1; pair.1 += 5; bump(); pair.0 * 10 + pair.1 }
    nested_captures { let mut n = 1; let mut outer = || { let mut inner = || n *= 3; inner(); inner() }; outer(); n }
    a_capture_through_a_reference { let (a, b) = (Fixed(1), Fixed(2)); let mut own = &a; let read = || own.0; own = &b; read() * 10 + own.0 }
    guards { let mut tries = 0; let found = match (1, 2) { (n, _) | (_, n) if { tries += 1; n == 2 } => n, _ => 0 }; tries * 10 + found }
    binding_modes {
        let mut pair = (Some(1), [2, 3, 4]);
        if let (Some(n), [first, rest @ ..]) = &mut pair { *n += *first; rest[1] = rest.len() as i64 }
        let &(Some(n), ref all) = &pair else { return 0 };
        n * 100 + all[2] + all.iter().rev().zip(&[1, 2]).map(|(a, &b)| a * b).sum::<i64>()
    }
    hygiene {
        let n = 1;
        macro_rules! with_n { ($body:expr) => {{ let m = n; let n = 100; $body + m + n }} }
        let (n, m) = (10, 1000);
        macro_rules! each { ($body:expr) => { 'outer: for _ in 0..3 { $body } } }
        let mut passes = 0;
        'outer: for _ in 0..2 { each!({ passes += 1; continue 'outer }) }
        with_n!(n * 2 + m) * 10 + passes
    }
    precedence_in_macros { macro_rules! twice { ($e:expr) => { $e * 2 }; } macro_rules! loose { ($($t:tt)*) => { $($t)* * 2 }; } twice!(1 + 2) * 100 + loose!(1 + 2) }
    items_from_macros { macro_rules! make { ($name:ident = $n:literal) => { fn $name() -> i64 { $n } let hidden = 5; } } let hidden = 1; make!(seven = 7); seven() + hidden }
    shadowed_macros { macro_rules! assert { ($e:expr) => {} } assert!(false); 1 }
    shadowed_items { let square = |x: i64| x + 1; let a = square(3); { fn square(_: i64) -> i64 { 50 } a + square(3) + self::square(3) } }
    literals_by_use { let n = 200; let m = n + 55; let _: u8 = m; let wide = 1 << 40; (!n) as i64 + i64::max(wide, 0) + (255 as u8).leading_ones() as i64 }
    literals_by_default { fn kind<T>(_: T) -> i64 { size_of::<T>() as i64 } let n = 1; kind(n) + kind([2, 3u8]) * 10 + kind(1 << 2u8) * 100 }
    generic_updates { fn bump<T: AddAssign + Copy>(mut a: [T; 2], b: T) -> T { let mut i = 0; a[i] += { i = 1; b }; a[0] } let (mut a, mut i) = ([0, 0], 0); a[i] += { i = 1; 5 }; bump([0, 0], 1) + a[1] }
    loops_with_values { let mut n = 0; let found: &[u8] = loop { n += 1; if n == 3 { break &[1, 2] } }; 'block: { if n > 2 { break 'block n + found.len() as i64 } 0 } }
    options { let mut own = None; *own.get_or_insert(3) += 1; own.as_ref().copied().filter(|n| *n > 3).into_iter().chain([5]).product::<i64>() + own.take().unwrap_or_default() }
    slices { let mut all = [5, 1, 4, 2]; let (a, b) = all.split_at_mut(1); a[0] += b[2]; all.get(1..3).unwrap().iter().sum::<i64>() + all.windows(2).filter(|w| w[0] > w[1]).count() as i64 * 100 + (all[..2] == [7, 1]) as i64 }
    dead_code_that_is_not_read { let n: i64 = 4; if n > 5 { let text = format!("{n}"); return text.len() as i64 } n }
    an_own_trait_on_integers { trait Root { fn isqrt(self) -> i64; fn pow(&self) -> i64; } impl Root for u8 { fn isqrt(self) -> i64 { 9 } fn pow(&self) -> i64 { 8 } } 16u8.isqrt() as i64 + (&3u8).pow() + Root::isqrt(1) }
    vectors {
        let mut all = vec![3, 1, 4];
        all.push(1); all.insert(1, 9); all.extend([5, 5]); all.extend(&[2]); all.extend_from_slice(&[6, 6]); all.dedup();
        let (a, b, c) = (all.remove(0), all.swap_remove(1), all.pop().unwrap());
        let mut rest = all.split_off(3);
        rest.retain(|n| n % 2 == 1); rest.resize(3, 7); all.append(&mut rest); all.truncate(5); all[0] += rest.len() as i64;
        let drained: i64 = all.drain(1..3).rev().fold(0, |sum, n| sum * 10 + n);
        digits(all.iter().copied().chain([a, b, c, drained]))
    }
    vectors_compared {
        let (a, mut b) = (Vec::from([1, 2]), Vec::with_capacity(2));
        b.extend(a.clone());
        let facts = [a == b, a == [1, 2], a == &[1][..], a < vec![1, 2, 0], a.cmp(&vec![2; 1]).is_lt(), a.starts_with(&[1]), a.ends_with(&[1]), { b.clear(); b.is_empty() }];
        digits(facts.map(i64::from))
    }
    collecting {
        let mut all: Vec<_> = (1..6).map(|n| (n * 7 % 5, n)).collect();
        all.sort_by_key(|own| own.0 / 2);
        let mut other = all.to_vec();
        other.sort_by(|a, b| b.1.cmp(&a.1));
        let some: Option<Vec<u8>> = (1..4u8).map(|n| n.checked_sub(1)).collect();
        let failed = (0..4).map(|n| if n < 2 { Ok(n) } else { Err(n) }).collect::<Result<Vec<i64>, i64>>();
        digits(all.into_iter().chain(other).map(|own| own.1).chain([some.unwrap().len() as i64, failed.unwrap_err()]))
    }
    queues {
        let mut all: std::collections::VecDeque<i64> = (1..4).collect();
        all.push_front(7); all.push_back(8); all[1] += 4; all.extend([9]);
        let taken = [all.pop_front(), all.pop_back(), all.remove(1), all.front().copied(), all.back().copied(), all.get(9).copied()];
        digits(taken.map(|own| own.unwrap_or(0)).into_iter().chain([all.contains(&3) as i64]).chain(all))
    }
    boxes {
        let mut all: Vec<Box<dyn Delay>> = vec![Box::new(Fixed(1)), Box::new(Doubling)];
        for own in &mut all { own.bump() }
        let mut n = 0;
        let mut count: Box<dyn FnMut(i64) -> i64> = Box::new(move |step| { n += step; n });
        let (shared, mut boxed) = (std::rc::Rc::new(Counted(1)), Box::new(Counted(1)).clone());
        boxed.0 += 1;
        let arc: std::sync::Arc<dyn Delay> = std::sync::Arc::new(Doubling);
        let more: Box<dyn Iterator<Item = i64>> = Box::new(1..3);
        digits([all[0].delay(3), all[1].as_ref().delay(3), count(1), shared.clone().0, boxed.0, arc.delay(4)].into_iter().chain(more.map(&mut count)))
    }
    trees {
        #[derive(Clone, PartialEq)]
        enum Tree { Leaf(i64), Fork(Box<Tree>, Box<Tree>) }
        fn sum(tree: &Tree) -> i64 { match tree { Tree::Leaf(n) => *n, Tree::Fork(a, b) => 2 * sum(a) + sum(b) } }
        let tree = (1..4).fold(Tree::Leaf(0), |tree, n| Tree::Fork(Box::new(tree), Box::new(Tree::Leaf(n))));
        sum(&tree) + (tree.clone() == tree) as i64
    }
    more_adaptors {
        let mut seen = 0;
        let sums = (1..9).inspect(|_| seen += 1).scan(0, |sum, n| { *sum += n; Some(*sum) }).map_while(|n| (n < 9).then_some(n));
        let sums = digits(sums);
        let flat = (0..4).flat_map(|n| 0..n).chain([Some(7), None].into_iter().flatten()).chain((8..10).cycle().take(3).fuse());
        digits(flat) + sums * 10 + seen
    }
    peeking {
        let mut all = (1..6).peekable();
        let taken = [all.peek().copied(), all.next_if(|n| *n > 1), all.next_if(|n| *n == 1), all.next()];
        let (even, odd): (Vec<i64>, Vec<i64>) = all.partition(|n| n % 2 == 0);
        let ends = [(1..7).min_by(|a, b| (a % 3_i64).cmp(&(b % 3))), (1..7).max_by(|a, b| (a % 3_i64).cmp(&(b % 3)))];
        digits(taken.into_iter().chain(ends).map(|own| own.unwrap_or(0)).chain(even).chain(odd))
    }
    conditional_parts { let all = [1, #[cfg(any())] 2, 3]; #[cfg(not(all()))] return 0; match all.len() { #[cfg(any())] 2 => 5, n => n as i64 } }
}
