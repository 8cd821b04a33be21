//! A macro's input as a flat list of words.

use pgcl_syntax::limits;
use proc_macro2::{Delimiter, Group, Spacing, Span, TokenStream, TokenTree};

/// How a `$fragment` of an enclosing `macro_rules!` is written out.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Fragments {
    Parenthesised,
    /// With parentheses only where an operator beside it could otherwise take a part of it.
    Bare,
}

pub struct Word {
    pub spelling: String,
    pub span: Span,
    /// Whether it is punctuation that the next word continues.
    pub is_joint: bool,
    /// The Rust expression, if it follows a `#`.
    pub splice: Option<TokenTree>,
}

pub fn words(input: TokenStream, fragments: Fragments) -> syn::Result<Vec<Word>> {
    let mut reader = Reader { words: Vec::new(), fragments };
    reader.stream(input, 0).map(|()| reader.words)
}

struct Reader {
    words: Vec<Word>,
    fragments: Fragments,
}

impl Reader {
    fn put(&mut self, spelling: &str, span: Span) -> &mut Word {
        self.words.push(Word { spelling: spelling.to_owned(), span, is_joint: false, splice: None });
        self.words.last_mut().expect("it was just added")
    }

    fn stream(&mut self, input: TokenStream, depth: usize) -> syn::Result<()> {
        let mut tokens = input.into_iter().peekable();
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
                        Delimiter::None if !self.needs_parentheses(group, tokens.peek()) => {
                            self.stream(group.stream(), depth + 1)?;
                            continue;
                        }
                        Delimiter::Parenthesis | Delimiter::None => ("(", ")"),
                    };
                    self.put(open, group.span_open());
                    self.stream(group.stream(), depth + 1)?;
                    self.put(close, group.span_close());
                }
                TokenTree::Punct(hash) if hash.as_char() == '#' => {
                    tokens.next_if(|token| matches!(token, TokenTree::Punct(bang) if bang.as_char() == '!'));
                    self.after_hash(hash.span(), tokens.next())?;
                }
                TokenTree::Punct(punct) => {
                    self.put(&punct.to_string(), punct.span()).is_joint = punct.spacing() == Spacing::Joint
                }
                _ => drop(self.put(token.to_string().trim_start_matches("r#"), token.span())),
            }
        }
        Ok(())
    }

    fn needs_parentheses(&self, fragment: &Group, next: Option<&TokenTree>) -> bool {
        const OPERATORS: &str = "+-*/%^<>=!&|";
        let is_operator =
            |token: &TokenTree| matches!(token, TokenTree::Punct(punct) if OPERATORS.contains(punct.as_char()));
        let follows_operator = match &self.words[..] {
            [.., first, last] if last.spelling == "=" => first.is_joint && "=!<>".contains(&first.spelling),
            [.., last] => OPERATORS.contains(&last.spelling),
            [] => false,
        };
        let is_compound = fragment.stream().into_iter().any(|token| is_operator(&token));
        self.fragments == Fragments::Parenthesised || is_compound && (follows_operator || next.is_some_and(is_operator))
    }

    fn after_hash(&mut self, hash: Span, value: Option<TokenTree>) -> syn::Result<()> {
        match value {
            Some(TokenTree::Group(group)) if group.delimiter() == Delimiter::Bracket => {
                if !is_doc_comment(group.stream()) {
                    let message = "an attribute has no meaning inside a model\nhelp: splice the condition in, as in `const ON: bool = #(cfg!(…));`, and test it with `if`";
                    return Err(syn::Error::new(group.span(), message));
                }
            }
            Some(value @ (TokenTree::Ident(_) | TokenTree::Group(_))) => {
                self.put("#", hash);
                let spelling = value.to_string().replace(['\r', '\n', '\u{85}', '\u{2028}'], " ");
                self.put(&spelling, value.span()).splice = Some(value.clone());
            }
            _ => return Err(syn::Error::new(hash, "expected a Rust value, as in `#name` or `#(expression)`")),
        }
        Ok(())
    }
}

/// A doc comment arrives as `#[doc = "…"]`.
fn is_doc_comment(attribute: TokenStream) -> bool {
    match attribute.into_iter().next() {
        Some(TokenTree::Ident(name)) => name == "doc",
        Some(TokenTree::Group(fragment)) => is_doc_comment(fragment.stream()),
        _ => false,
    }
}
