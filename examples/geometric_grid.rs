//! A robot on a grid that notices only now and then that it has left the field.

use pgcl::pgcl;

fn main() -> Result<(), pgcl::Error> {
    let model = pgcl! {
        const SIDE = 12;
        nat east, north;
        bool walking;
        east := 0; north := 0; walking := true;

        @kinduction(east + SIDE)
        while walking {
            { east := east + 1 } [1/2] { north := north + 1 }
            if east >= SIDE || north >= SIDE { walking ~= flip(1/3) }
        }

        ensures stays_near: wp(east) <= SIDE;
    };
    println!("{}", model.verify()?);
    model.assert_verified();
    Ok(())
}

#[test]
fn runs() -> Result<(), pgcl::Error> {
    main()
}
