//! Holds two Rust dice against a verified model. One of them has a modulo bias.

use std::panic::catch_unwind;

use pgcl::pgcl;

/// Four random bits at a time, from a seeded xorshift generator.
fn nibbles() -> impl FnMut() -> u8 {
    let mut state: u64 = 0x9e37_79b9_7f4a_7c15;
    move || {
        state ^= state << 13;
        state ^= state >> 7;
        state ^= state << 17;
        (state >> 60) as u8
    }
}

fn careful_die(nibble: &mut impl FnMut() -> u8) -> u8 {
    loop {
        if let bits @ 0..12 = nibble() {
            return bits % 6 + 1;
        }
    }
}

fn careless_die(nibble: &mut impl FnMut() -> u8) -> u8 {
    nibble() % 6 + 1
}

fn main() -> Result<(), pgcl::Error> {
    let model = pgcl! {
        nat bits;
        bits := 15;
        while bits >= 12 { bits ~= uniform(0, 16) }
        ensures fair: pr(bits % 6 + 1 == 6) == 1/6;
        query face: distribution(bits % 6 + 1);
    };
    model.assert_verified();
    let die = model.distribution("face")?;

    let mut nibble = nibbles();
    die.assert_matches(100_000, || careful_die(&mut nibble));

    // In a test this would simply fail. Here the failure is caught, and its message shown.
    let mut nibble = nibbles();
    let caught =
        catch_unwind(std::panic::AssertUnwindSafe(|| die.assert_matches(100_000, || careless_die(&mut nibble))));
    assert!(caught.is_err(), "the bias went unnoticed");
    Ok(())
}

#[test]
fn runs() -> Result<(), pgcl::Error> {
    main()
}
