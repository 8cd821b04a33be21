//! Cuts tokens into items without parsing them, and bounds how deep a parser would have to go.

use proc_macro2::{Delimiter, Group, Ident, TokenStream, TokenTree};

/// The most tokens that may be open at once. A bracket counts for several.
pub(super) const MOST_OPEN_TOKENS: usize = 4096;
const TOKENS_OF_A_BRACKET: usize = 16;

#[derive(Default)]
pub(super) struct Piece {
    pub attributes: Vec<TokenStream>,
    pub is_public: bool,
    pub tokens: Vec<TokenTree>,
}

impl Piece {
    /// Its keyword, such as `fn`, with the position of that. A macro call has its name here.
    pub fn keyword(&self) -> (String, usize) {
        let is_qualifier = |position: usize| match self.word(position).as_str() {
            "const" => matches!(self.word(position + 1).as_str(), "fn" | "unsafe" | "async" | "extern"),
            "unsafe" | "async" | "extern" | "default" | "auto" => true,
            _ => matches!(self.tokens.get(position), Some(TokenTree::Literal(_))),
        };
        let position = (0..).find(|&position| !is_qualifier(position)).unwrap_or(0);
        (self.word(position), position)
    }

    pub fn ident(&self, position: usize) -> Option<&Ident> {
        if let TokenTree::Ident(ident) = self.tokens.get(position)? { Some(ident) } else { None }
    }

    pub fn word(&self, position: usize) -> String {
        self.ident(position).map_or_else(String::new, Ident::to_string)
    }

    /// The braces at its end.
    pub fn body(&self) -> Option<&Group> {
        group(self.tokens.last(), Delimiter::Brace)
    }
}

pub(super) fn group(token: Option<&TokenTree>, delimiter: Delimiter) -> Option<&Group> {
    if let TokenTree::Group(group) = token? { Some(group).filter(|group| group.delimiter() == delimiter) } else { None }
}

pub(super) fn is_mark(token: Option<&TokenTree>, mark: char) -> bool {
    matches!(token, Some(TokenTree::Punct(punct)) if punct.as_char() == mark)
}

/// The items, and the attributes of what holds them.
pub(super) fn pieces(stream: TokenStream) -> (Vec<Piece>, Vec<TokenStream>) {
    let mut tokens = stream.into_iter().peekable();
    let mut pieces = Vec::new();
    let mut inner = Vec::new();
    let mut piece = Piece::default();
    while let Some(token) = tokens.next() {
        if piece.tokens.is_empty() && is_mark(Some(&token), '#') {
            let list = if tokens.next_if(|next| is_mark(Some(next), '!')).is_some() {
                &mut inner
            } else {
                &mut piece.attributes
            };
            list.extend(group(tokens.next().as_ref(), Delimiter::Bracket).map(Group::stream));
        } else if piece.tokens.is_empty() && matches!(&token, TokenTree::Ident(word) if word == "pub") {
            piece.is_public = true;
            tokens.next_if(|next| group(Some(next), Delimiter::Parenthesis).is_some());
        } else {
            piece.tokens.push(token);
            let has_a_value = || matches!(piece.keyword().0.as_str(), "const" | "static" | "use" | "type");
            let is_an_argument = is_mark(tokens.peek(), '>') || is_mark(tokens.peek(), ',');
            if is_mark(piece.tokens.last(), ';') || piece.body().is_some() && !has_a_value() && !is_an_argument {
                pieces.push(std::mem::take(&mut piece));
            }
        }
    }
    (pieces, inner)
}

/// Calls `visit` on the tokens, and on those inside each bracket at any depth.
pub(super) fn each_level<E>(
    tokens: Vec<TokenTree>,
    mut visit: impl FnMut(&[TokenTree]) -> Result<(), E>,
) -> Result<(), E> {
    let mut open = vec![tokens];
    while let Some(level) = open.pop() {
        visit(&level)?;
        for token in level {
            if let TokenTree::Group(group) = token {
                open.push(group.stream().into_iter().collect());
            }
        }
    }
    Ok(())
}

/// The first token at which a parser could be more than [`MOST_OPEN_TOKENS`] levels deep.
pub(super) fn too_deep(tokens: &[TokenTree]) -> Option<TokenTree> {
    let mut open = vec![(tokens.to_vec(), 0)];
    while let Some((level, outside)) = open.pop() {
        // A comma ends all that is open, but for closures and generic arguments.
        let (mut run, mut lasting, mut is_after_equals) = (0, 0, false);
        for token in level {
            let mark = if let TokenTree::Punct(punct) = &token { punct.as_char() } else { ' ' };
            (run, lasting) = match mark {
                ';' => (0, 0),
                '>' if is_after_equals => (0, 0),
                '|' | '<' => (0, lasting + run + 1),
                ',' => (0, lasting),
                _ => (run + 1, lasting),
            };
            is_after_equals = mark == '=';
            match token {
                _ if outside + run + lasting > MOST_OPEN_TOKENS => return Some(token),
                TokenTree::Group(group) => {
                    open.push((group.stream().into_iter().collect(), outside + run + lasting + TOKENS_OF_A_BRACKET))
                }
                _ => {}
            }
        }
    }
    None
}
