//! Warnings on what follows the manual, but reads as something else to a Rust programmer.

use num_traits::{One, Signed};

use super::Parser;
use super::expression::{Phrase, PhraseKind};
use crate::ast::{BinaryOp, Claim, Expr, ExprKind, Relation};
use crate::{Diagnostic, Place};

impl<'a> Parser<'a> {
    /// Looks at an arithmetic chain as written and as checked.
    pub(super) fn lint_chain(&mut self, first: &Phrase<'a>, rest: &[(BinaryOp, Phrase<'a>)], checked: &ExprKind) {
        let ExprKind::Chain(base, operands) = checked else { return };
        let text = |phrase: &Phrase<'_>| self.tokens.sources.excerpt(phrase.place);
        match rest {
            [(BinaryOp::Power, Phrase { kind: PhraseKind::Literal(exponent, _), place })] if exponent.is_one() => {
                let base = text(first);
                let warning =
                    Diagnostic::new(first.place.to(*place), "`^` is a power, not xor, so `^ 1` changes nothing");
                self.warnings.push(warning.help(format!(
                    "for the power write `{base}`; to flip the lowest bit write `{base} + 1 - 2 * ({base} % 2)`"
                )));
            }
            [(BinaryOp::Power, _)] if self.scope.varying_part(&operands[0].1).is_none() => {
                self.lint_distance(first, base)
            }
            _ => {
                let is_squared = rest.iter().any(|(op, other)| *op == BinaryOp::Multiply && text(other) == text(first));
                if is_squared {
                    self.lint_distance(first, base);
                }
            }
        }
    }

    /// Looks at the operand of `abs` or of a power, which is most likely meant to be negative at times.
    pub(super) fn lint_distance(&mut self, phrase: &Phrase<'a>, checked: &Expr) {
        let (PhraseKind::Chain(first, rest), ExprKind::Chain(left, operands)) = (&phrase.kind, &checked.kind) else {
            return;
        };
        let Some(minus) = operands.iter().position(|(op, _)| *op == BinaryOp::Monus) else {
            let parts = [(&**first, &**left)].into_iter().chain(rest.iter().zip(operands).map(|(a, b)| (&a.1, &b.1)));
            let is_scaled = |op: BinaryOp| matches!(op, BinaryOp::Multiply | BinaryOp::Divide | BinaryOp::Add);
            return parts.filter(|_| is_scaled(rest[0].0)).for_each(|(phrase, part)| self.lint_distance(phrase, part));
        };
        let taken = &operands[minus].1;
        let value = self.evaluate(left);
        let is_complement = value.as_ref().is_some_and(One::is_one) && !taken.sort.is_integral();
        let is_constant = self.scope.varying_part(checked).is_none()
            && value.zip(self.evaluate(taken)).is_none_or(|(from, taken)| minus > 0 || !(from - taken).is_negative());
        if is_complement || is_constant {
            return;
        }
        let before = first.place.to(rest[..minus].last().map_or(first.place, |part| part.1.place));
        let [from, taken] = [before, rest[minus].1.place].map(|place| self.tokens.sources.excerpt(place));
        let warning = Diagnostic::new(
            before.to(rest[minus].1.place),
            "this difference stops at 0, since nothing in it is signed",
        );
        self.warnings.push(warning.help(format!(
            "to let it be negative write `-{taken} + {from}`, or ask for a `mean` or `variance`; to stop at 0 write `monus({from}, {taken})`"
        )));
    }

    /// Looks at a claim that was written with `pr`.
    pub(super) fn lint_probability(&mut self, claim: &Claim) {
        let Some(measure) =
            claim.measure().filter(|_| !matches!(claim.relation, Relation::AtLeast | Relation::Greater))
        else {
            return;
        };
        let event = self.tokens.sources.excerpt(measure.post.place);
        let warning = Diagnostic::new(
            claim.place,
            "`pr` takes the least probability over `[]`, so one scheduler can meet this bound",
        );
        self.warnings_if_chosen.push(
            warning
                .help(format!("for every scheduler bound `mean([{event}])`; for the best one write `cwp([{event}])`")),
        );
    }

    pub(super) fn lint_probability_in_formula(&mut self, place: Place) {
        let warning = Diagnostic::new(place, "`pr` takes the least probability over `[]`, each `pr` for itself");
        self.warnings_if_chosen
            .push(warning.help("for every scheduler write `mean([…])`; for the best one write `cwp([…])`"));
    }

    /// Looks at a block that follows `if … { … };`.
    pub(super) fn lint_block_after_if(&mut self, place: Place) {
        let warning = Diagnostic::new(
            place,
            "this block always runs, though kipro2 reads it as the `else` of the `if` before it",
        );
        self.warnings
            .push(warning.help("for an alternative write `else` in place of the `;`; otherwise leave out the braces"));
    }

    /// The warnings so far, in the order of their places.
    pub(super) fn take_warnings(&mut self, has_choice: bool) -> Vec<Diagnostic> {
        let mut warnings = std::mem::take(&mut self.warnings);
        warnings.extend(self.warnings_if_chosen.drain(..).filter(|_| has_choice));
        warnings.sort_by_key(|warning| warning.place.start);
        warnings.dedup_by_key(|warning| warning.place);
        warnings
    }
}
