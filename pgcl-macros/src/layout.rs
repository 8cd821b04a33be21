//! Lays a macro's tokens out as they stand in the user's file.
//!
//! The parser then reads macros and files alike, and a failing test can show the source line.

use pgcl_syntax::{Diagnostic, Place, limits};
use proc_macro2::{Delimiter, LineColumn, Spacing, Span, TokenStream, TokenTree};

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
    /// Where the last token ended in the user's file.
    end: Option<LineColumn>,
    /// Whether the last token was punctuation that the next one continues.
    joint: bool,
}

impl Layout {
    pub fn of(input: TokenStream) -> syn::Result<Self> {
        let first = input.clone().into_iter().next().map_or_else(Span::call_site, |token| token.span());
        let text = " ".repeat(first.start().column);
        let mut layout = Self { file: first.file(), first_line: first.start().line, text, ..Self::default() };
        layout.stream(input, 0)?;
        Ok(layout)
    }

    fn stream(&mut self, input: TokenStream, depth: usize) -> syn::Result<()> {
        let mut tokens = input.into_iter();
        while let Some(token) = tokens.next() {
            match &token {
                TokenTree::Group(group) if depth > limits::NESTING => {
                    let message = format!("this is nested deeper than the limit of {} levels", limits::NESTING);
                    return Err(syn::Error::new(group.span_open(), message));
                }
                TokenTree::Group(group) => {
                    let (open, close) = match group.delimiter() {
                        Delimiter::Brace => ("{", "}"),
                        Delimiter::Bracket => ("[", "]"),
                        Delimiter::Parenthesis | Delimiter::None => ("(", ")"),
                    };
                    self.put(open, group.span_open());
                    self.stream(group.stream(), depth + 1)?;
                    self.put(close, group.span_close());
                }
                TokenTree::Punct(hash) if hash.as_char() == '#' => self.splice(hash.span(), tokens.next())?,
                TokenTree::Punct(punct) => {
                    self.put(&punct.to_string(), punct.span());
                    self.joint = punct.spacing() == Spacing::Joint;
                }
                _ => self.put(token.to_string().trim_start_matches("r#"), token.span()),
            }
        }
        Ok(())
    }

    fn splice(&mut self, hash: Span, value: Option<TokenTree>) -> syn::Result<()> {
        match value {
            // A doc comment arrives as `#[doc = "…"]`.
            Some(TokenTree::Group(group)) if group.delimiter() == Delimiter::Bracket => {}
            Some(value @ (TokenTree::Ident(_) | TokenTree::Group(_))) => {
                self.put("#", hash);
                let start = self.text.len() - 1;
                self.put(&value.to_string().replace(['\r', '\n', '\u{85}', '\u{2028}'], " "), value.span());
                self.splice_places.push(Place::new(start, self.text.len()));
                self.splices.push(value);
            }
            _ => return Err(syn::Error::new(hash, "expected a Rust value, as in `#name` or `#(expression)`")),
        }
        Ok(())
    }

    fn put(&mut self, spelling: &str, span: Span) {
        let start = span.start();
        let (lines, spaces) = match self.end {
            None => (0, 0),
            _ if self.joint => (0, 0),
            Some(end) if start.line > end.line => (start.line - end.line, start.column),
            Some(end) if start >= end && start < span.end() => (0, start.column - end.column),
            // Another macro put this token here.
            Some(_) => (0, 1),
        };
        self.text.extend(std::iter::repeat_n('\n', lines).chain(std::iter::repeat_n(' ', spaces)));
        self.spans.push((self.text.len(), span));
        self.text += spelling;
        (self.end, self.joint) = (Some(span.end()), false);
    }

    /// A compile error that underlines the tokens at the diagnostic's place.
    pub fn error(&self, diagnostic: &Diagnostic) -> syn::Error {
        let marker = |offset: u32| {
            let index = self.spans.partition_point(|&(start, _)| start <= offset as usize);
            let span = self.spans.get(index.saturating_sub(1)).map_or_else(Span::call_site, |&(_, span)| span);
            TokenTree::from(proc_macro2::Ident::new("_", span))
        };
        let Place { start, end } = diagnostic.place;
        let tokens: TokenStream = [marker(start), marker(end.saturating_sub(1).max(start))].into_iter().collect();
        let notes = diagnostic.notes.iter().map(|(heading, text)| format!("\n{heading}: {text}"));
        syn::Error::new_spanned(tokens, diagnostic.message.clone() + &notes.collect::<String>())
    }
}
