//! Morris's counter: it stores only an exponent, and still its estimate is right on average.

use pgcl::pgcl;

fn main() -> Result<(), pgcl::Error> {
    let model = pgcl! {
        const EVENTS = 30;
        nat seen, power;
        // `power` is 2 to the stored exponent, and the estimate is 1 less.
        seen := 0; power := 1;

        while seen < EVENTS {
            { power := 2 * power } [1 / power] { skip }
            seen := seen + 1;
        }

        ensures unbiased: wp(power - 1) == EVENTS;
        ensures variance: wp(monus(power, 1)^2) == EVENTS^2 + EVENTS * (EVENTS - 1) / 2;
    };
    println!("{}", model.verify()?);
    model.assert_verified();
    Ok(())
}

#[test]
fn runs() -> Result<(), pgcl::Error> {
    main()
}
