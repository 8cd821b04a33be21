use pgcl::pgcl;

/// Calls until it works, and waits a little longer before each new attempt.
fn send(attempts: u32, mut call: impl FnMut() -> bool, mut wait: impl FnMut(u32)) -> bool {
    for attempt in 1..attempts {
        wait(100 * (attempt - 1));
        if call() {
            return true;
        }
    }
    false
}

#[test] #[should_panic]
fn rarely_gives_up() {
    pgcl! {
        use self::send;
        proc call() -> bool { bool works ~= flip(4/5); return works; }
        proc wait(millis: u32) { skip }

        bool sent := send(3, call, wait);

        ensures pr(!sent) < 1/100;
    }
    .assert_verified();
}
