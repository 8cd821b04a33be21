use pgcl::pgcl;

/// Calls until it works, and waits a little longer before each new attempt.
fn send(attempts: u32, mut call: impl FnMut() -> bool, mut wait: impl FnMut(u32)) -> bool {
    for attempt in 1..=attempts {
        wait(100 * (attempt - 1));
        if call() {
            return true;
        }
    }
    false
}

#[test]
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

#[test]
fn costs_little() {
    pgcl! {
        use self::send;
        nat calls := 0, waited := 0;
        proc call() -> bool { calls += 1; bool works ~= flip(4/5); return works; }
        proc wait(millis: u32) { waited += millis }

        bool sent := send(3, call, wait);

        ensures rarely_gives_up: pr(!sent) < 1/100;
        ensures few_calls: mean(calls) < 5/4;
        ensures short_wait: mean(waited) == 28;
    }
    .assert_verified();
}

#[test]
fn on_any_network() -> Result<(), pgcl::Error> {
    let model = pgcl! {
        use self::send;
        ureal loss;
        requires loss <= 1;
        proc call() -> bool { bool fails ~= flip(loss); return !fails; }
        proc wait(millis: u32) { skip }

        bool sent := send(3, call, wait);

        query gives_up: pr(!sent);
    };
    insta::assert_snapshot!(model.query("gives_up")?, @r"
    exact
    loss^3
    ");
    Ok(())
}
