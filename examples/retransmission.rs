//! Bounded retransmission: a sender repeats each packet until it arrives or its patience runs out.
//!
//! The claim holds for every file of up to 20 packets, every patience, and every state on the way.

use pgcl::{Model, pgcl};

fn transfer(most_packets: u64) -> Model {
    pgcl! {
        const MOST: nat = #most_packets;
        nat packets, delivered, patience, streak, lost;
        requires packets <= MOST;

        @kinduction(lost + 6)
        while delivered < packets && streak < patience {
            { delivered := delivered + 1; streak := 0 } [7/8] { streak := streak + 1; lost := lost + 1 }
        }

        ensures few_losses: wp(lost) <= lost + 6;
    }
}

fn main() -> Result<(), pgcl::Error> {
    let model = transfer(20);
    println!("{}", model.verify()?);
    model.assert_verified();
    Ok(())
}

#[test]
fn runs() -> Result<(), pgcl::Error> {
    main()
}
