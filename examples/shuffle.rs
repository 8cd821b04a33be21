//! The Fisher-Yates shuffle, and its biased twin that swaps each card with any other.

use pgcl::{Model, pgcl};

fn shuffle<T>(cards: &mut [T], generator: &mut fastrand::Rng, swaps_with_any: bool) {
    for next in 0..cards.len() {
        let first = if swaps_with_any { 0 } else { next };
        cards.swap(next, generator.usize(first..cards.len()));
    }
}

fn deal(generator: &mut fastrand::Rng, swaps_with_any: bool) -> [u8; 3] {
    let mut cards = [0, 1, 2];
    shuffle(&mut cards, generator, swaps_with_any);
    cards
}

fn model(swaps_with_any: bool) -> Model {
    pgcl! {
        use self::deal;
        const ANY: bool = #swaps_with_any;
        u8 a, b, c;
        (a, b, c) := deal(_, ANY);
        ensures fair: pr(a == 1 && b == 0) == 1/6;
        query order: distribution((a, b, c));
    }
}

fn main() -> Result<(), pgcl::Error> {
    model(false).assert_verified();
    model(true).assert_refuted();
    println!("{}\n\n{}", model(true).verify()?, model(true).distribution("order")?);
    println!("\none fair deal: {:?}", deal(&mut fastrand::Rng::new(), false));
    Ok(())
}

#[test]
fn runs() -> Result<(), pgcl::Error> {
    main()
}
