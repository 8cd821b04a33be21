//! Bounds how deep a parser would have to go.

use proc_macro2::TokenTree;

/// The most tokens that may be open at once. A bracket counts for several.
pub(crate) const MOST_OPEN_TOKENS: usize = 4096;
const TOKENS_OF_A_BRACKET: usize = 16;

/// The first token at which a parser could be more than [`MOST_OPEN_TOKENS`] levels deep.
pub(crate) fn too_deep(tokens: &proc_macro2::TokenStream) -> Option<TokenTree> {
    let mut open = vec![(tokens.clone(), 0)];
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
                TokenTree::Group(group) => open.push((group.stream(), outside + run + lasting + TOKENS_OF_A_BRACKET)),
                _ => {}
            }
        }
    }
    None
}
