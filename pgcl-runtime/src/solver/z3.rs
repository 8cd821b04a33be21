//! Z3, on a thread of its own.
//!
//! Its contexts cannot leave their thread, and it does not always heed an interrupt promptly. This
//! way a session moves freely between workers, and the time limit holds whatever Z3 is doing.

use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::thread;
use std::time::Duration;

use pgcl_syntax::STACK_BYTES;
use z3::ast::{Ast, Bool, Dynamic, Int, Real, quantifier_const};
use z3::{Context, FuncDecl, Params, SatResult, Solver, Sort};

use super::backend::{Backend, Effort, Reply, Request, parse_value, receive};
use super::smt::{Logic, Op, Smt, Symbol};
use crate::resources::{Budget, Outcome, Stop, guarded};

pub(super) struct Z3 {
    requests: Option<Sender<Request>>,
    replies: Receiver<Outcome<Reply>>,
    /// Dropping this interrupts the solver.
    leash: Option<Sender<()>>,
}

impl Z3 {
    pub fn start() -> Outcome<Self> {
        let (requests, inbox) = channel();
        let (outbox, replies) = channel();
        let (leash, held) = channel();
        (thread::Builder::new().name("pgcl-z3".into()).stack_size(STACK_BYTES))
            .spawn(move || serve(&inbox, outbox, held))
            .map_err(|error| Stop::Solver(format!("cannot start a thread for Z3: {error}")))?;
        Ok(Self { requests: Some(requests), replies, leash: Some(leash) })
    }
}

impl Backend for Z3 {
    fn check(&mut self, request: Request, budget: &Budget) -> Outcome<Reply> {
        let deadline = request.deadline;
        // If the thread is gone, waiting for the reply says so.
        self.requests.as_ref().map(|requests| requests.send(request));
        receive(&self.replies, "Z3", deadline, budget)?
    }
}

impl Drop for Z3 {
    /// Gives the thread a moment to let go of Z3, since the process may be about to exit.
    fn drop(&mut self) {
        (self.requests, self.leash) = (None, None);
        while self.replies.recv_timeout(Duration::from_millis(500)).is_ok() {}
    }
}

thread_local! {
    /// Closes the channel of replies when the thread ends, after its Z3 context has been freed:
    /// thread-locals are dropped in the reverse order of their first use.
    static OUTBOX: std::cell::OnceCell<Sender<Outcome<Reply>>> = const { std::cell::OnceCell::new() };
}

fn serve(inbox: &Receiver<Request>, outbox: Sender<Outcome<Reply>>, held: Receiver<()>) {
    OUTBOX.with(|cell| drop(cell.set(outbox.clone())));
    let context = Context::thread_local();
    let handle = context.handle();
    thread::scope(|scope| {
        let (_serving, served) = channel::<()>();
        scope.spawn(move || {
            let _ = held.recv();
            // An interrupt that comes just before a check is lost, so it is repeated.
            while served.recv_timeout(Duration::from_millis(2)) == Err(RecvTimeoutError::Timeout) {
                handle.interrupt();
            }
        });
        let mut solvers: Vec<Incremental> = Vec::new();
        for request in inbox {
            let _ = outbox.send(guarded(|| answer(&mut solvers, &request)));
        }
    });
}

/// There is a solver for each logic so far, and the last has the assertions.
fn answer(solvers: &mut Vec<Incremental>, request: &Request) -> Reply {
    if let Some(current) = solvers.last() {
        current.solver.pop(request.pop as u32);
    }
    let known = solvers.iter().position(|solver| solver.logic == request.logic);
    let mut current = known.map_or_else(|| Incremental::new(request.logic), |index| solvers.remove(index));
    let reply = current.check(request);
    solvers.push(current);
    reply
}

struct Incremental {
    logic: Logic,
    solver: Solver,
    effort: Option<Effort>,
}

impl Incremental {
    fn new(logic: Logic) -> Self {
        let solver = match logic {
            Logic::LinearIntegers => Solver::new_for_logic("QF_LIA"),
            Logic::LinearReals => Solver::new_for_logic("QF_LRA"),
            Logic::Reals | Logic::General | Logic::WithoutProducts => None,
        };
        Self { logic, solver: solver.unwrap_or_default(), effort: None }
    }

    fn check(&mut self, request: &Request) -> Reply {
        for formula in &request.push {
            self.solver.push();
            self.solver.assert(boolean(formula));
        }
        let effort = if request.effort == Effort::Quick { Effort::Quick } else { Effort::Firm };
        if self.effort.replace(effort) != Some(effort) {
            limit(&self.solver, effort);
        }
        match (!request.is_wary && self.logic != Logic::Reals).then(|| decide(&self.solver, &request.wanted)) {
            Some(Reply::Unknown) if request.effort == Effort::Quick => Reply::Unknown,
            // A solver that has never been pushed uses stronger tactics, above all on polynomials.
            None | Some(Reply::Unknown) => {
                let fresh = Solver::new();
                limit(&fresh, request.effort);
                self.solver.get_assertions().iter().for_each(|formula| fresh.assert(formula));
                decide(&fresh, &request.wanted)
            }
            Some(reply) => reply,
        }
    }
}

fn limit(solver: &Solver, effort: Effort) {
    let steps = match effort {
        Effort::Quick => 20_000,
        Effort::Firm => 1_000_000,
        Effort::Unlimited => 0,
    };
    let mut parameters = Params::new();
    parameters.set_u32("rlimit", steps);
    // Otherwise Z3 swaps the process's handler for Ctrl-C in and out round every check.
    parameters.set_bool("ctrl_c", false);
    solver.set_params(&parameters);
}

fn decide(solver: &Solver, wanted: &[Smt]) -> Reply {
    match solver.check() {
        SatResult::Unsat => Reply::Unsat,
        SatResult::Unknown => Reply::Unknown,
        SatResult::Sat if wanted.is_empty() => Reply::Sat(Vec::new()),
        SatResult::Sat => solver.get_model().map_or(Reply::Unknown, |model| {
            let value = |term: &Smt| parse_value(&model.eval(&translate(term), true)?.to_string());
            Reply::Sat(wanted.iter().map(value).collect())
        }),
    }
}

const WELL_SORTED: &str = "the encoding is well sorted";

fn boolean(formula: &Smt) -> Bool {
    translate(formula).as_bool().expect(WELL_SORTED)
}

fn translate(term: &Smt) -> Dynamic {
    match term {
        Smt::Number(value, false) => value.to_string().parse::<Int>().expect(WELL_SORTED).into(),
        Smt::Number(value, true) => {
            let (numerator, denominator) = (value.numerator().to_string(), value.denominator().to_string());
            Real::from_rational_str(&numerator, &denominator).expect(WELL_SORTED).into()
        }
        Smt::Symbol(symbol, arguments) => apply(symbol, &arguments.iter().map(translate).collect::<Vec<_>>()),
        // With the weight 0 that `forall_const` gives, Z3 4.13 and later instantiate a recursive axiom for ever.
        Smt::Forall(symbol, body) => {
            quantifier_const(true, 1, "all", "some", &[&apply(symbol, &[])], &[], &[], &boolean(body)).into()
        }
        Smt::Operation(op, operands) => operate(*op, &operands.iter().map(translate).collect::<Vec<_>>()),
    }
}

fn apply(symbol: &Symbol, arguments: &[Dynamic]) -> Dynamic {
    let domain: Vec<Sort> = arguments.iter().map(Ast::get_sort).collect();
    let range = if symbol.is_real { Sort::real() } else { Sort::int() };
    let function = FuncDecl::new(symbol.name.as_str(), &domain.iter().collect::<Vec<_>>(), &range);
    function.apply(&arguments.iter().map(|argument| argument as &dyn Ast).collect::<Vec<_>>())
}

fn operate(op: Op, operands: &[Dynamic]) -> Dynamic {
    let bools: Vec<Bool> = operands.iter().filter_map(Dynamic::as_bool).collect();
    let ints: Vec<Int> = operands.iter().filter_map(Dynamic::as_int).collect();
    let reals: Vec<Real> = operands.iter().filter_map(Dynamic::as_real).collect();
    match (op, reals.is_empty()) {
        (Op::Add, true) => Int::add(&ints).into(),
        (Op::Add, false) => Real::add(&reals).into(),
        (Op::Multiply, true) => Int::mul(&ints).into(),
        (Op::Multiply, false) => Real::mul(&reals).into(),
        (Op::Less, true) => ints[0].lt(&ints[1]).into(),
        (Op::Less, false) => reals[0].lt(&reals[1]).into(),
        (Op::AtMost, true) => ints[0].le(&ints[1]).into(),
        (Op::AtMost, false) => reals[0].le(&reals[1]).into(),
        (Op::Divide, _) => reals[0].div(&reals[1]).into(),
        (Op::Quotient, _) => ints[0].div(&ints[1]).into(),
        (Op::Remainder, _) => ints[0].modulo(&ints[1]).into(),
        (Op::ToReal, _) => ints[0].to_real().into(),
        (Op::ToInteger, _) => reals[0].to_int().into(),
        (Op::Equal, _) => Dynamic::eq(&operands[0], &operands[1]).into(),
        (Op::Ite, _) => bools[0].ite(&operands[1], &operands[2]),
        (Op::And, _) => Bool::and(&bools).into(),
        (Op::Not, _) => bools[0].not().into(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_on_the_thread_is_no_time_out() {
        let (push, wanted) = (vec![Smt::Number(1.into(), false)], Vec::new());
        let request = Request {
            logic: Logic::General,
            pop: 0,
            push,
            wanted,
            effort: Effort::Firm,
            deadline: None,
            is_wary: false,
        };
        let reply = Z3::start().unwrap().check(request, &Budget::new(Duration::from_secs(60), usize::MAX, None));
        assert_eq!(reply.err(), Some(Stop::fault(WELL_SORTED)));
    }
}
