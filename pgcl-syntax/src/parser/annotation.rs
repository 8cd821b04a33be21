//! The grammar of loop annotations.

use num_rational::BigRational;
use num_traits::{One, Zero};

use super::Parser;
use super::scope::suggest;
use crate::ast::{Annotation, Expr, Hint, HintRule};
use crate::cursor::Parsed;
use crate::{Diagnostic, Sort};

const RULES: [&str; 5] = ["fixpoint", "unroll", "invariant", "kinduction", "subinvariant"];

impl Parser<'_> {
    /// Reads the annotations before a loop, if any. Only invariants stack.
    pub(super) fn annotation(&mut self) -> Parsed<Annotation> {
        let mut hints: Vec<Hint> = Vec::new();
        while self.tokens.take("@") {
            let (rule, place) = self.tokens.word("the name of a rule")?;
            match rule {
                "fixpoint" | "unroll" if !hints.is_empty() => {
                    return Err(Diagnostic::new(place, format!("`@{rule}` must be the only annotation of its loop")));
                }
                "fixpoint" => return Ok(Annotation::Fixpoint),
                "unroll" => return self.parenthesised(Self::depth).map(Annotation::Unroll),
                "invariant" | "kinduction" | "subinvariant" => self.parenthesised(|parser| {
                    loop {
                        let hint = parser.hint(rule)?;
                        refuse_repeat(&hints, &hint)?;
                        hints.push(hint);
                        if !parser.tokens.take(",") || parser.tokens.at(")") {
                            return Ok(());
                        }
                    }
                })?,
                _ => {
                    let error = Diagnostic::new(place, format!("there is no rule `@{rule}`"));
                    return Err(suggest(error, rule, RULES, &format!("the rules are `@{}`", RULES.join("`, `@"))));
                }
            }
        }
        Ok(Annotation::Hints(hints))
    }

    fn hint(&mut self, rule: &str) -> Parsed<Hint> {
        let label = self.label();
        self.labels.extend(label);
        let bound = self.expectation()?;
        let has_depth = self.tokens.at(",") && self.tokens.spelling(1) != ")" && self.tokens.spelling(2) != ":";
        let rule = match rule {
            "invariant" => HintRule::Induction(Some(Expr::number(BigRational::one(), Sort::Nat, bound.place))),
            "kinduction" if has_depth => {
                self.tokens.advance();
                let depth = self.depth()?;
                if self.evaluate(&depth).is_some_and(|depth| depth.is_zero()) {
                    return Err(Diagnostic::new(depth.place, "k-induction needs a k of at least 1"));
                }
                HintRule::Induction(Some(depth))
            }
            "kinduction" => HintRule::Induction(None),
            _ => {
                self.tokens.expect(",").map_err(|error| error.help("write `@subinvariant(bound, witness)`"))?;
                let witness = self.phrase()?;
                HintRule::Subinvariant(self.check_printed(&witness, false)?)
            }
        };
        Ok(Hint { label: label.map(|(word, _)| word.to_owned()), bound, rule })
    }

    fn depth(&mut self) -> Parsed<Expr> {
        let depth = self.value(Sort::Nat)?;
        self.constant(depth, "a depth")
    }
}

fn refuse_repeat(earlier: &[Hint], hint: &Hint) -> Parsed<()> {
    let rule = |hint: &Hint| std::mem::discriminant(&hint.rule);
    if earlier.iter().any(|other| other.label == hint.label && rule(other) == rule(hint)) {
        return Err(Diagnostic::new(hint.bound.place, "this is a second invariant for the same claim")
            .help("label each with its claim, as in `@kinduction(first: I, second: J)`"));
    }
    Ok(())
}
