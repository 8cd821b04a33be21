//! Reservoir sampling: one pass over a stream keeps each item with the same probability.

use pgcl::pgcl;

fn main() -> Result<(), pgcl::Error> {
    let model = pgcl! {
        const LENGTH = 50;
        nat seen, kept, item;
        requires item < LENGTH;
        seen := 0;

        while seen < LENGTH {
            { kept := seen } [1 / (seen + 1)] { skip }
            seen := seen + 1;
        }

        ensures every_item_alike: pr(kept == item) == 1 / LENGTH;
    };
    println!("{}", model.verify()?);
    model.assert_verified();
    Ok(())
}

#[test]
fn runs() -> Result<(), pgcl::Error> {
    main()
}
