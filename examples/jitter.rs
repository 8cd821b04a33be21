//! Jitter that passes its cap. The wait is capped first and spread afterwards, so half of the long waits are too long.

use std::time::Duration;

use pgcl::pgcl;

const LONGEST: Duration = Duration::from_secs(30);

fn doubled(attempt: u32) -> Duration {
    Duration::from_millis(100) * 2_u32.pow(attempt)
}

/// From three quarters of a wait to five quarters.
fn spread(wait: Duration) -> Duration {
    wait.mul_f64(0.75 + fastrand::f64() / 2.0)
}

fn wait(attempt: u32) -> Duration {
    spread(doubled(attempt).min(LONGEST))
}

fn mended_wait(attempt: u32) -> Duration {
    spread(doubled(attempt)).min(LONGEST)
}

fn main() {
    println!("the tenth wait was {:?}, and is now {:?}", wait(10), mended_wait(10));

    pgcl! {
        use self::wait;
        u32 attempt;
        requires attempt <= 12;
        nat nanoseconds := wait(attempt);
        ensures capped: pr(nanoseconds <= 30_000_000_000) == 1;
    }
    .assert_refuted();

    pgcl! {
        use self::mended_wait;
        u32 attempt;
        requires attempt <= 12;
        nat nanoseconds := mended_wait(attempt);
        nat first := mended_wait(0);
        ensures capped: pr(nanoseconds <= 30_000_000_000) == 1;
        ensures centred: mean(first) == 100_000_000 within 1;
    }
    .assert_verified();
}

#[test]
fn runs() {
    main();
}
