//! Functions that are both compiled and read. Each gives a number that depends on all that it tries out.
#![allow(clippy::all, dead_code, unused_assignments)]

use std::cmp::{Ordering, max};
use std::time::Duration;

use rand::{Rng, SliceRandom};

#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
enum Shape {
    #[default]
    Dot,
    Line(u8),
    Box {
        width: u8,
        height: u8,
    },
}

fn shape(rng: &mut impl Rng) -> Shape {
    match rng.random_range(0..4) {
        0 => Shape::default(),
        1 | 2 => Shape::Line(rng.random_range(1..4)),
        _ => Shape::Box { height: rng.random_range(1..3), width: 2 },
    }
}

pub fn patterns(rng: &mut impl Rng) -> i64 {
    use Shape::*;
    const LONG: u8 = 3;
    let area = match (shape(rng), shape(rng)) {
        (Dot, Dot) => -1,
        (Line(LONG), _) => 100,
        (Line(n @ 1..=2), Box { height, .. }) if n == height => 200 + n as i64,
        (Line(n), Dot) | (Dot, Line(n)) => n.into(),
        (Box { width, height }, other) if !matches!(other, Line(2..)) => (width * height * 10) as i64,
        _ => 7,
    };
    let [first, .., last] = [rng.random_range(0..2), 5, 6, area];
    let Some(kept) = (first == 0).then_some(last) else { return 1000 };
    if let (1..10, true) = (kept, kept % 2 == 1)
        && kept != 7
    {
        -kept * 2
    } else {
        kept
    }
}

#[derive(Clone, Default, PartialEq)]
struct Tally {
    counts: [u8; 3],
    last: Option<usize>,
}

impl Tally {
    fn slot(&mut self, index: usize) -> &mut u8 {
        self.last = Some(index);
        &mut self.counts[index]
    }
}

fn bump(count: &mut u8) {
    *count += 1;
}

pub fn references(rng: &mut impl Rng) -> i64 {
    let (mut tally, mut other) = (Tally::default(), shape(rng));
    for _ in 0..3 {
        let mut slot = tally.slot(rng.random_range(0..3));
        bump(&mut slot);
    }
    if let Shape::Line(length) | Shape::Box { height: length, .. } = &mut other {
        std::mem::swap(length, &mut tally.counts[0]);
    }
    if let Some(ref mut last) = tally.last {
        *last *= 2;
    }
    let (mut a, mut b) = (1, 2);
    let (mut x, mut y) = (&mut a, &mut b);
    std::mem::swap(&mut x, &mut y);
    *x += 10;
    tally.counts.iter().fold(0, |all, &count| all * 4 + count as i64) * 1000
        + tally.last.take().unwrap() as i64 * 100
        + a
        + 2 * b
        + (other == Shape::Line(0)) as i64
}

fn twice(mut step: impl FnMut(i64) -> i64, start: i64) -> i64 {
    let once = step(start);
    step(once)
}

fn counter(mut next: i64) -> impl FnMut() -> i64 {
    move || {
        next += 3;
        next
    }
}

pub fn closures(rng: &mut impl Rng) -> i64 {
    let (mut calls, mut copy, mut tick) = (0, 5, counter(rng.random_range(0..2)));
    let mut moved = move || {
        copy += 1;
        copy
    };
    let value = twice(
        |x| {
            calls += 1;
            if rng.random_ratio(1, 3) {
                return x * tick();
            }
            x + moved()
        },
        1,
    );
    value * 100 + calls * 10 + copy + Some(-3).map(i64::abs).unwrap()
}

fn odd_below(end: u8) -> impl Iterator<Item = u8> {
    (1..end).step_by(2)
}

pub fn iterators(rng: &mut impl Rng) -> i64 {
    let (n, mut data) = (rng.random_range(0..6_u8), [3_i64, 1, 4, 1, 5]);
    for (index, value) in data.iter_mut().enumerate().rev().skip(1) {
        *value += index as i64 * n as i64;
    }
    let mut range = 0..10;
    let taken: i64 = range.by_ref().take(n as usize).sum();
    let parts = [
        data.iter().zip(1..).map(|(value, weight)| value * weight).sum::<i64>(),
        (0..=n).step_by(2).rev().fold(0, |all, k| all * 3 + k as i64),
        odd_below(n).count() as i64 + range.next().unwrap() + taken,
        data.iter().filter(|&&value| value % 2 == 0).count() as i64,
        data.iter().position(|&value| value > 6).map_or(-1, |at| at as i64),
        data.iter().all(|value| *value < 14) as i64 + 2 * (0..n).any(|k| k * k == 9) as i64,
        data.into_iter().max().unwrap() + (1..).take_while(|k| k * k < 20).product::<i64>(),
    ];
    parts.iter().fold(0, |all, part| all * 97 + part)
}

pub fn loops(rng: &mut impl Rng) -> i64 {
    let (mut a, mut b, mut total) = (rng.random_range(1..9_i64), rng.random_range(1..5), 0);
    while b != 0 {
        (a, b) = (b, a % b);
    }
    'outer: for row in 0..rng.random_range(2..5) {
        for column in 0..200 {
            if column > row {
                continue 'outer;
            }
            if row * column == 4 + a {
                break 'outer;
            }
            total += column;
        }
    }
    let mut tries = 0;
    let found = loop {
        tries += 1;
        if tries == 3 || rng.random_ratio(1, 2) {
            break tries * 2;
        }
    };
    let block = 'block: {
        if a == 2 {
            break 'block 50;
        }
        60
    };
    total * 1000 + found * 100 + block + a
}

trait Source {
    const BASE: u32;
    fn draw(&mut self) -> u32;
    fn pair(&mut self) -> u32 {
        self.draw() * Self::BASE + self.draw()
    }
}

struct Die<'a, R, const SIDES: u32>(&'a mut R);

impl<R: Rng, const SIDES: u32> Source for Die<'_, R, SIDES> {
    const BASE: u32 = SIDES;
    fn draw(&mut self) -> u32 {
        self.0.random_range(0..SIDES)
    }
}

fn larger<T: PartialOrd + Copy, const N: usize>(items: [T; N]) -> T {
    if items[0] < items[N - 1] { items[N - 1] } else { items[0] }
}

fn factorial(n: u64) -> u64 {
    if n == 0 { 1 } else { n * factorial(n - 1) }
}

pub fn generics(rng: &mut impl Rng) -> i64 {
    fn best<S>(source: &mut S) -> u32
    where
        S: Source,
    {
        max(source.pair(), source.draw())
    }
    let first = best(&mut Die::<_, 3>(rng));
    larger([(first, true), (0, true), (4, false)]).0 as i64 + factorial(5) as i64
}

#[derive(Debug, PartialEq)]
enum Failure {
    Small,
    Large(u8),
}

impl From<u8> for Failure {
    fn from(value: u8) -> Self {
        Self::Large(value)
    }
}

fn judge(value: u8) -> Result<u8, Failure> {
    let value = value.checked_sub(2).ok_or(Failure::Small)?;
    Ok(if value > 3 { Err(value)? } else { value })
}

pub fn options(rng: &mut impl Rng) -> i64 {
    let half = |n: u8| Some(n.checked_rem(2).filter(|&rest| rest == 0)? + n / 2);
    let value = rng.random_range(0..9);
    match judge(value).map(half) {
        Ok(half) => half.and_then(|n| i8::try_from(n + 127).ok()).unwrap_or(-5) as i64,
        Err(Failure::Large(n)) => 300 + n as i64,
        Err(other) => 400 + (other == Failure::Small) as i64,
    }
}

pub fn durations(rng: &mut impl Rng) -> i64 {
    const BASE: Duration = Duration::from_millis(350);
    let mut wait = BASE * 2_u32.pow(rng.random_range(0..5)) / 3;
    wait += 2 * Duration::from_micros(rng.random_range(0..2));
    let wait = wait.min(Duration::new(1, 500)).saturating_sub(Duration::from_nanos(7));
    wait.subsec_nanos() as i64 * 10 + wait.as_secs() as i64 + 2 * (wait > BASE) as i64
}

pub fn futures(rng: &mut impl Rng) -> i64 {
    async fn add(total: &mut i64, amount: i64) -> i64 {
        *total += amount;
        *total
    }
    let mut total = rng.random_range(0..3);
    drop(add(&mut total, 100));
    total
}

pub fn slices(rng: &mut impl Rng) -> i64 {
    fn sum(items: &[i64]) -> i64 {
        match items {
            [] => 0,
            [first, rest @ ..] => first + 2 * sum(rest),
        }
    }
    const TABLE: [[i64; 2]; 1 + 2] = [[1, 2], [3, 4], [5, 6]];
    let mut items = [0; 6];
    items[1..4].fill(TABLE[rng.random_range(0..3)][rng.random_range(0..2)]);
    let (low, high) = items.split_at_mut(3);
    high[2] = low[1] + 1;
    low.reverse();
    items[..5].rotate_left(rng.random_range(0..3));
    sum(&items[1..]) * 10 + items.get(rng.random_range(5..7)).map_or(0, |_| 1) + 2 * items.contains(&4) as i64
}

pub fn shuffles(rng: &mut impl Rng) -> i64 {
    let mut deck = [1, 2, 3, 4];
    deck.shuffle(rng);
    deck[..3].sort();
    deck[0] * 100 + deck[3] * 10 + deck[1..].choose(rng).unwrap()
}

pub fn derived(rng: &mut impl Rng) -> i64 {
    #[derive(Clone, Copy)]
    enum Level {
        Low = -2,
        Middle,
        High = 9,
    }
    let (first, second, level) =
        (shape(rng), shape(rng), [Level::Low, Level::Middle, Level::High][rng.random_range(0..3)]);
    let tally = Tally { last: (first < second).then(|| 1), ..Default::default() };
    let order = match (level as i8).cmp(&-1) {
        Ordering::Less => 0,
        Ordering::Equal => 1,
        Ordering::Greater => 2,
    };
    (level as i64) * 100
        + order * 10
        + (tally.clone() == Tally::default()) as i64
        + 2 * (first == second) as i64
        + 4 * (Some(first) >= Some(Shape::Line(2))) as i64
}

pub fn inference(rng: &mut impl Rng) -> i64 {
    let (mut small, shift) = (200, rng.random_range(0..3));
    small = small << shift;
    let narrow: u8 = small;
    let plain = 1 << (29 + shift);
    narrow as i64 + (plain as u64 >> 20) as i64 + (!0 as u16 as i64)
}

pub fn early_exits(rng: &mut impl Rng) -> i64 {
    let mut order = 0;
    let mut note = |digit: i64, holds: bool| {
        order = order * 10 + digit;
        holds
    };
    let _ = note(1, rng.random_ratio(1, 2)) && note(2, rng.random_ratio(1, 2)) || note(3, true) | note(4, false);
    let mut x = 1;
    x += {
        x = 10;
        order
    };
    println!("x is {}", x);
    x
}

pub fn overflow_now_and_then(rng: &mut impl Rng) -> i64 {
    let mut total = 250;
    for _ in 0..6 {
        total += rng.random_ratio(1, 3) as u8;
    }
    total.into()
}

pub fn index_now_and_then(rng: &mut impl Rng) -> i64 {
    [1, 2, 3][rng.random_range(0..2) + rng.random_range(0..3)]
}

#[cfg(target_pointer_width = "64")]
const WORD: usize = size_of::<usize>();
#[cfg(not(target_pointer_width = "64"))]
const WORD: usize = 4;

pub fn bytes(rng: &mut impl Rng) -> i64 {
    let parts = [1, rng.random_range(0..3), 7, rng.random_range(126..130)];
    let (little, big) = (i32::from_le_bytes(parts), u32::from_be_bytes(parts));
    little as i64 + big as i64 * (WORD + std::mem::size_of::<i16>()) as i64 + little.to_be_bytes()[2] as i64
}

#[repr(u8)]
enum Mask {
    Half = !0 / 2,
    Lost = 200 << 1,
    Full = !0,
}

#[repr(i8)]
enum Sign {
    Least = 1 << 7,
    Next,
}

fn constant<const N: u8>() -> i64 {
    N.into()
}

pub fn constants(rng: &mut impl Rng) -> i64 {
    match rng.random_range(0..6) {
        0 => Mask::Half as i64,
        1 => Mask::Lost as i64,
        2 => Mask::Full as i64,
        3 => Sign::Next as i64,
        4 => constant::<{ !0 / 4 }>(),
        _ => [0u8; !0 >> 61].len() as i64,
    }
}

pub fn order_of_updates(rng: &mut impl Rng) -> i64 {
    let (mut waits, mut counts, mut slot) = ([Duration::ZERO; 3], [0; 3], rng.random_range(0..2));
    waits[slot] += {
        slot += 1;
        Duration::from_secs(7)
    };
    counts[slot] += {
        slot -= 1;
        5
    };
    waits[0].as_secs() as i64 + 10 * waits[1].as_secs() as i64 + 100 * counts[0] + 1000 * counts[1]
}

pub fn adapters(rng: &mut impl Rng) -> i64 {
    let dice: [i64; 3] = std::array::from_fn(|index| rng.random_range(0..3) * (index as i64 % 2 + 1));
    let lightest = dice.iter().enumerate().min_by_key(|(_, load)| **load).unwrap().0 as i64;
    let heaviest = dice.iter().enumerate().max_by_key(|&(_, &load)| load).unwrap().0 as i64;
    let rises = dice.windows(2).filter(|pair| pair[0] < pair[1]).count() as i64;
    let pairs = dice.chunks(2).map(|pair| pair[pair.len() - 1]).reduce(|a, b| 5 * a + b).unwrap();
    let halves: i64 = dice.iter().filter_map(|&die| (die % 2 == 0).then_some(die / 2)).chain(std::iter::once(1)).sum();
    let rest = dice.iter().skip_while(|&&die| die == 0).count() as i64;
    let first = dice.iter().find_map(|&die| (die > 1).then_some(die)).unwrap_or(5);
    [lightest, heaviest, rises, pairs, halves, rest, first].iter().fold(0, |all, part| 32 * all + part)
}

pub fn sources(rng: &mut impl Rng) -> i64 {
    let caps = std::iter::successors(Some(64u8), |cap| cap.checked_mul(2)).count() as i64;
    let streak = std::iter::repeat_with(|| rng.random_ratio(1, 3)).take(4).take_while(|&hit| hit).count() as i64;
    10 * caps + streak
}

pub fn lists_of_any_length(rng: &mut impl Rng) -> i64 {
    let mut all = vec![5];
    for item in 1..4 {
        if rng.random_ratio(1, 2) {
            all.push(item);
        }
    }
    let other = if rng.random_ratio(1, 3) { &[5, 1][..] } else { &[5, 2, 3] };
    let ends = match all[..] {
        [only] => only,
        [_, ref middle @ .., last] => last + 10 * middle.len() as i64,
        [] => -1,
    };
    let order = all[..].cmp(other) as i64 + 2 * i64::from(all == other);
    let start = rng.random_range(0..all.len());
    all[start..].reverse();
    all.remove(start) + 10 * all.iter().sum::<i64>() + 1000 * ends + 100_000 * order
}

pub fn a_list_that_grows_in_a_loop(rng: &mut impl Rng) -> i64 {
    let mut all = Vec::new();
    for item in 0..rng.random_range(0..4_i64) {
        all.push(item + rng.random_range(0..2));
    }
    all.pop().unwrap_or(7) + 10 * all.len() as i64
}

trait Weight {
    fn weight(&self) -> i64;
}

impl Weight for u8 {
    fn weight(&self) -> i64 {
        i64::from(*self)
    }
}

impl Weight for bool {
    fn weight(&self) -> i64 {
        -10 - i64::from(*self)
    }
}

pub fn an_object_by_chance(rng: &mut impl Rng) -> i64 {
    let own: Box<dyn Weight> =
        if rng.random_ratio(1, 3) { Box::new(rng.random_range(0..3_u8)) } else { Box::new(rng.random_ratio(1, 2)) };
    own.weight()
}
