//! Two dice from a 32-bit word. No test of samples could find the bias of the careless one.

use pgcl::pgcl;

fn careless_die(mut word: impl FnMut() -> u32) -> u32 {
    word() % 6 + 1
}

fn careful_die(mut word: impl FnMut() -> u32) -> u32 {
    loop {
        let bits = word();
        if bits < u32::MAX / 6 * 6 {
            return bits % 6 + 1;
        }
    }
}

fn main() -> Result<(), pgcl::Error> {
    let careless = pgcl! {
        use self::careless_die;
        proc word() -> u32 { u32 bits ~= uniform(0, 2^32); return bits; }
        u32 face := careless_die(word);
        ensures fair: pr(face == 6) == 1/6;
    };
    careless.assert_refuted();
    println!("{}", careless.verify()?);

    let careful = pgcl! {
        use self::careful_die;
        proc word() -> u32 { u32 bits ~= uniform(0, 2^32); return bits; }
        u32 face := careful_die(word);
        query face: distribution(face);
    };
    let die = careful.distribution("face")?;
    println!("\n{die}");

    // A distribution also tests a sampler as it runs, here with a seeded generator. Both dice pass.
    let mut generator = fastrand::Rng::with_seed(7);
    die.assert_matches(100_000, || careful_die(|| generator.u32(..)));
    die.assert_matches(100_000, || careless_die(|| generator.u32(..)));
    Ok(())
}

#[test]
fn runs() -> Result<(), pgcl::Error> {
    main()
}
