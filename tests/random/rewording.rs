//! Other ways to write the same model.

use proptest::prelude::*;

use crate::program::{Block, Formula, Statement, Term};

#[derive(Clone, Debug)]
pub struct Rewording {
    pub declarations: Vec<&'static str>,
    has_while_for_for: bool,
    has_helper: bool,
}

impl Rewording {
    pub fn none() -> Self {
        let declarations = vec!["nat y;", "nat x;", "int z;", "bool b;", "nat[] a;", "nat i0, i1, i2;", "nat h;"];
        Self { declarations, has_while_for_for: false, has_helper: false }
    }

    /// Only the declarations, since the other changes add to the run time.
    pub fn in_the_same_time(self) -> Self {
        Self { declarations: self.declarations, ..Self::none() }
    }

    /// Each `for` must be an innermost loop, since those count in `i1`.
    pub fn apply(&self, Block(block): &Block) -> Block {
        use Statement::*;
        let inner = |block: &Block| self.apply(block);
        let reword = |statement: &Statement| match statement {
            Assign(name @ ("x" | "y"), value) if self.has_helper => {
                vec![Assign("h", value.clone()), Assign(name, Term::Variable("h"))]
            }
            For(times, body) if self.has_while_for_for => {
                let always = Formula::Compare(Term::Number(0), "==", Term::Number(0));
                vec![While(String::new(), 1, *times, always, inner(body))]
            }
            For(times, body) => vec![For(*times, inner(body))],
            While(annotation, n, passes, test, body) => {
                vec![While(annotation.clone(), *n, *passes, test.clone(), inner(body))]
            }
            Random(chance, a, b) => vec![Random(chance.clone(), inner(a), inner(b))],
            Choose(a, b) => vec![Choose(inner(a), inner(b))],
            If(test, a, b) => vec![If(test.clone(), inner(a), inner(b))],
            simple => vec![simple.clone()],
        };
        Block(block.iter().flat_map(reword).collect())
    }
}

pub fn rewording() -> impl Strategy<Value = Rewording> {
    (Just(Rewording::none().declarations).prop_shuffle(), any::<bool>(), any::<bool>()).prop_map(
        |(declarations, has_while_for_for, has_helper)| Rewording { declarations, has_while_for_for, has_helper },
    )
}
