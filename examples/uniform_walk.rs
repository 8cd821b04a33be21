//! A rook jumps to a random square in its row or column, until it lands on the far edge or tires.

use pgcl::pgcl;

fn main() -> Result<(), pgcl::Error> {
    let model = pgcl! {
        const EDGE = 63;
        nat file, rank, moves_left;
        file := 0; rank := 0; moves_left := 40;

        @fixpoint
        while moves_left > 0 && file != EDGE && rank != EDGE {
            { file ~= uniform(0, EDGE + 1) } [1/2] { rank ~= uniform(0, EDGE + 1) }
            moves_left := moves_left - 1;
        }

        ensures rarely_arrives: pr(file == EDGE || rank == EDGE) == 1 - (63/64)^40;
    };
    println!("{}", model.verify()?);
    model.assert_verified();
    Ok(())
}

#[test]
fn runs() -> Result<(), pgcl::Error> {
    main()
}
