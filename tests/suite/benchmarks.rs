//! The project's own versions of the paper's 18 benchmark programs, under both solvers. Each has a
//! true claim and a slightly false one.

use pgcl::{Model, Options, SolverKind, pgcl};

use crate::judge;

#[track_caller]
fn judge_twice(model: Model) {
    for solver in [SolverKind::Z3, SolverKind::Cvc5] {
        judge(&model.with(Options::new().solver(solver)));
    }
}

#[test]
fn uniform_walk() {
    judge_twice(pgcl! {
        nat file, rank, moves;
        file := 0; rank := 0; moves := 6;
        @fixpoint
        while moves > 0 && file < 19 && rank < 19 {
            moves := moves - 1;
            { file ~= uniform(0, 20) } [1/3] { rank ~= uniform(0, 20) }
        }
        ensures holds: pr(rank == 19) == 2/3 * (1 - 0.95^6);
        ensures fails: pr(rank == 19) < 2/3 * (1 - 0.95^6);
    });
}

#[test]
fn retransmission() {
    judge_twice(pgcl! {
        nat left, patience, streak, lost;
        requires left <= 7;
        @kinduction(lost + 2)
        while left > 0 && streak < patience {
            { left := left - 1; streak := 0 } [7/8] { streak := streak + 1; lost := lost + 1 }
        }
        ensures holds: wp(lost) <= lost + 2;
        ensures fails: wp(lost) <= lost + 0.99;
    });
}

#[test]
fn grid() {
    judge_twice(pgcl! {
        nat east, north;
        requires east == north && east < 12;
        @fixpoint
        while east < 12 && north < 12 { { east := east + 1 } [1/2] { north := north + 1 } }
        ensures holds: pr(east == 12) == 1/2;
        ensures fails: pr(east == 12) <= 1/2 - 1e-30;
    });
}

#[test]
fn geometric_grid() {
    judge_twice(pgcl! {
        nat east, north; bool walking;
        east := 0; north := 0; walking := true;
        @kinduction(east + 4)
        while walking {
            { east := east + 1 } [1/2] { north := north + 1 }
            if east >= 4 || north >= 4 { walking ~= flip(1/3) }
        }
        ensures holds: wp(east) <= 4;
        ensures fails: wp(east) <= 3.15;
    });
}

#[test]
fn rabin() {
    judge_twice(pgcl! {
        nat candidates, to_toss;
        candidates := 2; to_toss := 0;
        @kinduction(ite(candidates == 2 && to_toss == 0, 2/3, 1))
        while candidates > 1 || to_toss > 0 {
            if to_toss == 0 { to_toss := candidates }
            to_toss := to_toss - 1;
            { candidates := candidates - 1 } [1/2] { skip }
        }
        ensures holds: pr(candidates == 1) <= 2/3;
        ensures fails: pr(candidates == 1) <= 0.666;
    });
}

/// The inner loop may repeat for ever, so unrolling it gives only a lower bound. That can refute an
/// upper bound and prove a lower one, but a true upper bound stays open.
#[test]
fn coupon_collector_unrolled() {
    judge_twice(pgcl! {
        bool[] owned; nat drawn, distinct;
        for k in 0..3 { owned[k] := false }
        distinct := 0; drawn := 0;
        @fixpoint
        while distinct < 3 {
            @unroll(6) while owned[drawn] { drawn ~= uniform(0, 3); cost(1) }
            owned[drawn] := true; distinct := distinct + 1;
        }
        ensures holds: ett(0) >= 4;
        ensures fails: ett(0) <= 4;
        ensures open: ett(0) <= 9/2;
    });
}

#[test]
fn coupon_collector_solved() {
    judge_twice(pgcl! {
        bool[] owned; nat drawn, distinct;
        for k in 0..3 { owned[k] := false }
        distinct := 0; drawn := 0;
        while distinct < 3 {
            while owned[drawn] { drawn ~= uniform(0, 3); cost(1) }
            owned[drawn] := true; distinct := distinct + 1;
        }
        ensures holds: ett(0) == 9/2;
        ensures fails: ett(0) <= 4.499;
    });
}

#[test]
fn lossy_sum() {
    judge_twice(pgcl! {
        ureal[] readings; ureal total; nat next;
        total := 0; next := 0;
        @unroll(31)
        while next < 30 { { total := total + readings[next] } [0.9] { skip } next := next + 1 }
        ensures holds: wp(total) == 0.9 * sum(k in 0..30, readings[k]);
        ensures fails: wp(total) <= 0.9 * sum(k in 0..29, readings[k]);
    });
}

#[test]
fn shift_left() {
    judge_twice(pgcl! {
        nat[] queue; nat at;
        at := 1;
        @fixpoint
        while at <= 20 { { queue[at - 1] := queue[at] } [3/4] { skip } at := at + 1 }
        ensures holds: pr(queue[0] == queue[20]) >= 3/4 * [queue[1] == queue[20]];
        ensures fails: pr(queue[0] == queue[20]) > 3/4 * [queue[1] == queue[20]];
    });
}

#[test]
fn shift_right() {
    judge_twice(pgcl! {
        nat[] queue; nat at;
        requires queue[0] != queue[20];
        at := 1;
        @fixpoint
        while at <= 20 { { queue[at] := queue[at - 1] } [3/4] { skip } at := at + 1 }
        ensures holds: pr(queue[0] == queue[20]) <= 3/4;
        ensures fails: pr(queue[0] == queue[20]) < 3/4;
    });
}

#[test]
fn multiply() {
    judge_twice(pgcl! {
        nat product, times, addend;
        product := 0;
        @invariant(product + times * addend)
        while times > 0 { product := product + addend; times := times - 1 }
        ensures holds: wp(product) <= times * addend;
        ensures fails: wp(product) <= times * addend - 1;
    });
}

#[test]
fn nondeterministic_growth() {
    judge_twice(pgcl! {
        nat size, steps, room;
        steps := 3;
        @fixpoint
        while steps > 0 { { size := size + 2 } [] { size := size * size } steps := steps - 1 }
        ensures holds: wp(room - size) <= room - 6;
        ensures fails: wp(room - size) <= room - 17;
    });
}

#[test]
fn plane_boarding() {
    judge_twice(pgcl! {
        // The seats that are free when a passenger whose seat is taken picks one at random.
        nat free, picked;
        bool last_is_displaced;
        free := 40; last_is_displaced := false;
        @fixpoint
        while free >= 2 {
            { last_is_displaced ~= flip(1/2); free := 0 } [2 / free] { picked ~= uniform(2, max(free, 3)); free := picked }
        }
        ensures holds: pr(last_is_displaced) == 1/2;
        ensures fails: pr(last_is_displaced) < 1/2;
    });
}

#[test]
fn conditioned_grid() {
    judge_twice(pgcl! {
        nat ahead, behind;
        ahead := 0; behind := 0;
        @fixpoint
        while ahead < 3 { { ahead := ahead + 1 } [1/2] { behind := behind + 1 } observe(behind <= ahead) }
        ensures holds: cwp(behind) == 4/5;
        ensures holds_as_a_pair: cwp(behind) <= (3/10, 5/16);
        ensures fails: cwp(behind) <= (3/10, 0.313);
    });
}

#[test]
fn conditioned_retransmission() {
    judge_twice(pgcl! {
        nat left, streak;
        requires left == 3 && streak == 0;
        @unroll(12)
        while left > 0 {
            { left := left - 1; streak := 0 } [1/2] { streak := streak + 1 }
            observe(streak < 2);
        }
        ensures holds: cwp(left) <= (0, 27/64);
        ensures fails: cwp(left) <= (infty, 0.422);
    });
}

#[test]
fn conditioned_uniform_walk() {
    judge_twice(pgcl! {
        nat file, rank, moves;
        file := 0; rank := 0; moves := 0;
        @fixpoint
        while moves < 5 {
            { file ~= uniform(0, 8) } [1/2] { rank ~= uniform(0, 8) }
            observe(file < 7 && rank < 7);
            moves := moves + 1;
        }
        ensures holds: cwp(file) == 3 * (1 - 1/32);
        ensures fails: cwp(file) >= 2.907;
    });
}

#[test]
fn nondeterministic_retransmission() {
    judge_twice(pgcl! {
        nat left, lost;
        requires left <= 4;
        @kinduction(holds: lost + 2, fails: lost + 1)
        while left > 0 {
            { { left := left - 1 } [4/5] { lost := lost + 1 } } [] { { left := left - 1 } [9/10] { lost := lost + 1 } }
        }
        ensures holds: awp(lost) <= lost + 2;
        ensures fails: awp(lost) <= lost + 0.99;
    });
}

#[test]
fn nondeterministic_geometric_grid() {
    judge_twice(pgcl! {
        nat east, north; bool walking;
        east := 0; north := 0; walking := true;
        @kinduction(east + 2)
        while walking {
            { east := east + 1 } [] { { east := east + 1 } [1/4] { north := north + 1 } }
            if east >= 4 || north >= 4 { walking ~= flip(1/3) }
        }
        ensures holds: wp(east) <= 2;
        ensures fails: wp(east) <= 1.35;
    });
}

#[test]
fn nondeterministic_grid() {
    judge_twice(pgcl! {
        nat east, north;
        requires east < 9 && north < 9;
        @fixpoint
        while east < 9 && north < 9 { { east := east + 1 } [] { north := north + 1 } cost(1) }
        ensures holds: wp(0) == 9 - max(east, north);
        ensures holds_at_worst: awp(0) == 17 - east - north;
        ensures fails: wp(0) == 9 - east;
    });
}
