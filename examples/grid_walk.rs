//! A robot steps east or north at random until it leaves a square field.

use pgcl::{Model, pgcl};

fn field(side: u32) -> Model {
    pgcl! {
        const SIDE: nat = #side;
        nat east, north;
        east := 0; north := 0;

        @fixpoint
        while east < SIDE && north < SIDE {
            { east := east + 1 } [2/3] { north := north + 1 }
        }

        ensures leaves_to_the_east: pr(east == SIDE) > 99/100;
        query drift: wp(north);
    }
}

fn main() -> Result<(), pgcl::Error> {
    println!("the mean drift north in a field of side 3 is {}", field(3).query("drift")?.at("")?);
    field(100).assert_verified();
    Ok(())
}

#[test]
fn runs() -> Result<(), pgcl::Error> {
    main()
}
