//! Lays a macro's tokens out as they stand in the user's file.
//!
//! The parser then reads macros and files alike, and a failing test can show the source line.

use std::collections::BTreeMap;

use pgcl_syntax::{Diagnostic, Place};
use proc_macro2::{Span, TokenStream, TokenTree};

use crate::tokens::{Fragments, Word, words};

#[derive(Default)]
pub struct Layout {
    pub file: String,
    pub first_line: usize,
    pub text: String,
    /// The Rust expression after each `#`.
    pub splices: Vec<TokenTree>,
    pub splice_places: Vec<Place>,
    /// The offset of each token in `text`, with its span.
    spans: Vec<(usize, Span)>,
}

impl Layout {
    pub fn of(input: TokenStream, fragments: Fragments) -> syn::Result<Self> {
        let words = words(input, fragments)?;
        let (file, at_home) = at_home(&words);
        let first = words.iter().zip(&at_home).find(|(_, at_home)| **at_home);
        let first = first.map_or_else(Span::call_site, |(word, _)| word.span).start();
        let mut layout = Self { file, first_line: first.line, text: " ".repeat(first.column), ..Self::default() };
        let mut line = first.line;
        for (position, (word, is_at_home)) in words.iter().zip(at_home).enumerate() {
            let start = word.span.start();
            match position.checked_sub(1).map(|before| (&words[before], words[before].span.end())) {
                None => {}
                Some((before, _)) if before.is_joint => {}
                Some(_) if is_at_home && start.line > line => {
                    layout.text += &("\n".repeat(start.line - line) + &" ".repeat(start.column));
                    line = start.line;
                }
                Some((_, end)) if start.line == end.line && start >= end && start < word.span.end() => {
                    layout.text += &" ".repeat(start.column - end.column);
                }
                Some(_) => layout.text.push(' '),
            }
            layout.put(word);
        }
        Ok(layout)
    }

    fn put(&mut self, word: &Word) {
        let hash = self.spans.last().map_or(0, |&(offset, _)| offset);
        self.spans.push((self.text.len(), word.span));
        self.text += &word.spelling;
        if let Some(value) = &word.splice {
            self.splice_places.push(Place::new(hash, self.text.len()));
            self.splices.push(value.clone());
        }
    }

    /// The span of the token at an offset in the text.
    pub fn span(&self, offset: u32) -> Span {
        let index = self.spans.partition_point(|&(start, _)| start <= offset as usize);
        self.spans.get(index.saturating_sub(1)).map_or_else(Span::call_site, |&(_, span)| span)
    }

    /// A compile error that underlines the tokens at the diagnostic's place.
    pub fn error(&self, diagnostic: &Diagnostic) -> syn::Error {
        let marker = |offset: u32| TokenTree::from(proc_macro2::Ident::new("_", self.span(offset)));
        let Place { start, end } = diagnostic.place;
        let tokens: TokenStream = [marker(start), marker(end.saturating_sub(1).max(start))].into_iter().collect();
        syn::Error::new_spanned(tokens, diagnostic.to_plain())
    }
}

/// The file that holds most of the words, and for each word whether it stands there in its order.
/// The others were put in by an enclosing macro, and must not move the lines of those after them.
fn at_home(words: &[Word]) -> (String, Vec<bool>) {
    let files: Vec<String> = words.iter().map(|word| word.span.file()).collect();
    let mut counts: BTreeMap<&String, usize> = BTreeMap::new();
    files.iter().for_each(|file| *counts.entry(file).or_default() += 1);
    let home = counts
        .into_iter()
        .max_by_key(|&(_, count)| count)
        .map_or_else(|| Span::call_site().file(), |(file, _)| file.clone());
    let (mut at_home, mut next_line) = (vec![false; words.len()], usize::MAX);
    for (position, word) in words.iter().enumerate().rev() {
        if files[position] == home && word.span.start().line <= next_line {
            (at_home[position], next_line) = (true, word.span.start().line);
        }
    }
    (home, at_home)
}
