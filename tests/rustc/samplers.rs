//! The library's draws against the crates' own, by sampling those with a fixed seed.
#![allow(warnings, clippy::all, clippy::pedantic, reason = "the code is odd on purpose")]

use crate::digest::*;

macro_rules! samplers {
    ($($name:ident($rng:ident = $make:expr) { $($import:item)* } [$($expression:expr;)*])*) => {$(
        #[test]
        fn $name() {
            $($import)*
            let imports = stringify!($($import)*).replace("real_rand", "rand").replace("old_rand", "rand");
            let mut generator = $make;
            $(
                let parameter = if stringify!($name) == "of_fastrand" { "fastrand::Rng" } else { "impl Rng" };
                let subject = format!("fn f(rng: &mut {parameter}) -> u64 {{ ({}).digest() }}", stringify!($expression));
                let code = format!("{}\n{imports}\n{subject}", include_str!("digest.rs"));
                let model = crate::beside(&code, "use \"code.rs\"::f; u64 x := f(_); query x: distribution(x);");
                let distribution = model.and_then(|own| own.distribution("x")).unwrap_or_else(|error| panic!("{subject}\n{error}"));
                println!("{subject}");
                distribution.assert_matches(3000, || { let $rng = &mut generator; ($expression).digest() });
            )*
        }
    )*};
}

samplers! {
    of_rand(rng = <real_rand::rngs::SmallRng as real_rand::SeedableRng>::seed_from_u64(1)) {
        use real_rand::distr::{Alphabetic, Alphanumeric, Bernoulli, Open01, OpenClosed01, SampleString, StandardUniform, Uniform};
        use real_rand::distr::uniform::{UniformFloat, UniformInt, UniformSampler};
        use real_rand::{distr::weighted::WeightedIndex, prelude::*, seq::index};
    } [
        ((rng.random::<f64>() * 5.0) as u8, rng.random::<f32>() < 0.3, rng.random::<char>() < '\u{80000}');
        (rng.random_range(-1.0..2.0f64).floor() as i8, rng.random_range(0.0..=1.0f32) > 0.9, rng.random_range('x'..='z'));
        { let count = rng.random_range(1..4); (rng.random_bool(1.0 / count as f64), rng.random_bool(if count > 1 { 0.3 } else { 0.9 })) };
        (rng.sample::<f64, _>(Open01) < 0.2, rng.sample::<f32, _>(OpenClosed01) > 0.6, rng.sample::<(bool, bool), _>(StandardUniform));
        (rng.sample(Alphanumeric), rng.sample(Alphabetic).is_ascii_uppercase());
        (Alphanumeric.sample_string(rng, 2).contains(char::is_numeric), after(String::new(), |own| { Alphanumeric.append_string(rng, own, 0) }));
        (Bernoulli::new(0.2).unwrap().sample(rng), Bernoulli::from_ratio(2, 3).unwrap().sample(rng), [Bernoulli::new(1.5).is_ok(), Bernoulli::from_ratio(0, 0).is_ok()]);
        (Uniform::new(2, 5u8).unwrap().sample(rng), Uniform::new_inclusive(&-1, &1).unwrap().sample(rng));
        Uniform::try_from(0.0..3.0).unwrap().sample(rng) as u8;
        (UniformFloat::<f64>::sample_single(0.0, 3.0, rng).unwrap() as u8, UniformInt::<u8>::sample_single_inclusive(1, 2, rng).unwrap());
        [Uniform::new(2, 2).is_ok(), Uniform::new_inclusive(2, 2).is_ok(), Uniform::new(0.0, f64::INFINITY).is_ok(), Uniform::try_from(1..=0).is_ok()];
        (all(Uniform::new(0, 2u8).unwrap().sample_iter(&mut *rng).take(2)), all((&mut *rng).sample_iter(Bernoulli::new(0.5).unwrap()).take(2)), all((&mut *rng).random_iter::<bool>().take(1)));
        (WeightedIndex::new([2, 0, 1, 0]).unwrap().sample(rng), WeightedIndex::new(&[0.1, 0.2, 0.4]).unwrap().sample(rng));
        [WeightedIndex::new([0, 0]).is_ok(), WeightedIndex::new([1, -1, 1]).is_ok(), WeightedIndex::<u8>::new([0u8; 0]).is_ok(), WeightedIndex::new([f64::NAN]).is_ok()];
        ([1, 2, 3].choose_weighted(rng, |own| *own).ok().copied(), all([1, 2, 3, 4].sample(rng, 2)), [1].choose_multiple(rng, 2).len());
        { let found = index::sample(rng, 4, 3); (found.len(), found.index(0), all(found.iter()), found.into_vec()) };
        (after([1, 2], |own| { own.choose_mut(rng).map(|own| *own += 2); }), rng.next_u32() < 1 << 30, rng.next_u64() % 3);
        { let mut bytes = [0]; rng.fill_bytes(&mut bytes); bytes[0] / 100 };
        (after([1, 2, 3], |own| own.shuffle(rng)), [1, 2, 3, 4].partial_shuffle(rng, 2).0.to_vec());
        ((1..5).choose(rng), (1..5).filter(|own| own % 3 > 0).choose_stable(rng), HashSet::from([4, 6]).into_iter().choose(rng));
        ((1..5).sample(rng, 2), (1..2).choose_multiple(rng, 3), SmallRng::from_rng(rng).random_ratio(1, 3));
    ]
    of_rand_0_8(rng = <old_rand::rngs::StdRng as old_rand::SeedableRng>::seed_from_u64(1)) {
        use old_rand::distributions::{Alphanumeric, DistString, Standard, Uniform, WeightedIndex};
        use old_rand::{distributions::uniform::{UniformInt, UniformSampler}, prelude::*};
    } [
        (Uniform::new(2, 5u8).sample(rng), Uniform::new_inclusive(0.0, 2.0).sample(rng) as u8, Uniform::from(1..3).sample(rng), Uniform::from(1..=2).sample(rng));
        (rng.gen_range(0.5..1.5) < 0.75, rng.gen_bool(0.1 + 0.2), rng.sample::<bool, _>(Standard), StdRng::from_rng(&mut *rng).unwrap().gen_ratio(1, 3));
        (rng.r#gen::<u8>() / 100, StdRng::from_entropy().gen_range(7..8), UniformInt::<u8>::sample_single(1, 3, rng));
        (WeightedIndex::new([2, 0, 1]).unwrap().sample(rng), Alphanumeric.sample_string(rng, 1));
        (all([1, 2, 3].choose_multiple(rng, 2)), (1..5).choose_multiple(rng, 2));
    ]
    of_fastrand(rng = fastrand::Rng::with_seed(1)) {} [
        (rng.f64() < 0.3, (rng.f32() * 3.0) as u8, rng.char('a'..'d'), rng.fork().bool());
        (rng.choice([1, 2, 3]), rng.isize(-1..2) as i8);
        rng.alphanumeric();
        rng.alphabetic();
        (rng.lowercase() < 'c', rng.uppercase() > 'X', rng.digit(12));
        rng.choose_multiple(1..5, 2);
    ]
}
