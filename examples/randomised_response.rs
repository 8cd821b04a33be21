//! Randomised response: a survey answer that reveals little about the one who gives it.
//!
//! Whatever the truth, each answer has a probability between 1/4 and 3/4. So no answer is more than
//! three times as likely under one truth as under the other.

use pgcl::pgcl;

fn main() -> Result<(), pgcl::Error> {
    let model = pgcl! {
        bool truth, answer;
        { answer := truth } [1/2] { answer ~= flip(1/2) }

        ensures never_sure: pr(answer) <= 3/4;
        ensures never_ruled_out: pr(answer) >= 1/4;
        query says_yes: pr(answer);
    };
    println!("{}", model.query("says_yes")?);
    model.assert_verified();
    Ok(())
}

#[test]
fn runs() -> Result<(), pgcl::Error> {
    main()
}
