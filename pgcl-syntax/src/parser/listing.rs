//! DDSolve's way to state a claim: a first line `// wp <= bound` and a last line `// post`.

use super::Parser;
use super::goal::CALCULI;
use crate::ast::{Claim, Measure};
use crate::cursor::Parsed;
use crate::lexer::is_blank;
use crate::{Diagnostic, Place};

impl Parser<'_> {
    /// The claim in the comments round the file at `whole`, if it opens with one.
    pub(super) fn listed_claim(&mut self, whole: Place) -> Parsed<Option<Claim>> {
        let sources = self.tokens.sources;
        let text = sources.text(whole).trim_end_matches(is_blank);
        let comment = |line: &str, end: usize| {
            let inside = line.trim_start_matches(is_blank).strip_prefix("//")?;
            let end = whole.start as usize + end;
            Some(Place::new(end - inside.len(), end))
        };
        let from_first = text.trim_start_matches(is_blank);
        let first = from_first.lines().next().unwrap_or("");
        let header = comment(first, text.len() - from_first.len() + first.len());
        let Some(header) = header.filter(|&header| states_a_bound(sources.text(header))) else { return Ok(None) };
        let footer = comment(text.lines().next_back().unwrap_or(""), text.len()).filter(|&footer| footer != header);
        let footer = footer.ok_or_else(|| {
            Diagnostic::new(header, "this bound has no post-expectation").help("end the file with a line `// post`")
        })?;

        self.detour(header, |parser| {
            let start = parser.tokens.place();
            let word = parser.tokens.spelling(0);
            let calculus = parser.calculus()?;
            let (post, liberal_post) = parser.detour(footer, |parser| match parser.at_tuple() {
                true => parser.pair().map(|[post, liberal_post]| (post, Some(liberal_post))),
                false => Ok((parser.post(word)?, None)),
            })?;
            let mut claim = parser.comparison_with(Measure { calculus, post }, None, start)?;
            match (liberal_post, &mut claim.evidence) {
                (Some(post), Some(evidence)) => evidence[0] = post,
                (Some(_), None) => {
                    return Err(Diagnostic::new(footer, "a pair of posts needs `cwp` and a pair of bounds"));
                }
                (None, _) => {}
            }
            Ok(Some(claim))
        })
    }
}

fn states_a_bound(comment: &str) -> bool {
    CALCULI
        .iter()
        .filter_map(|(name, _)| comment.trim_start().strip_prefix(name))
        .any(|rest| rest.trim_start().starts_with(['<', '>', '=', '≤', '≥']))
}
