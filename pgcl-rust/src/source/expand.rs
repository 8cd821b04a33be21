//! Expands `macro_rules!`.
//!
//! Each word that a rule writes gets the number of the expansion joined on. Variables and labels are told apart by
//! their whole names, and all else by its [`spelling`]. That is the macro's hygiene.

use proc_macro2::{Group, Ident, Punct, Spacing, TokenStream, TokenTree};

use super::matcher::{Binding, Part, matched, names_in, parts};
use super::{marked_spelling, spelling};

/// What joins a number to a word. It may be part of a name, and hardly ever is.
pub(crate) const HYGIENE: char = '‿';

/// The words that a parser must find as they are.
const KEYWORDS: &str = "_ as async auto await break const continue crate default dyn else enum extern false fn for if impl in let \
    loop macro_rules match mod move mut pub raw ref return self Self static struct super trait true type union unsafe use where while";

pub(crate) struct Rules(Vec<(Vec<Part>, Vec<Part>)>);

/// The number of the crate that a `$crate` has become.
pub(crate) fn crate_of(word: &Ident) -> Option<usize> {
    word.to_string().strip_prefix("crate")?.strip_prefix(HYGIENE)?.split(HYGIENE).next()?.parse().ok()
}

struct Writer<'a> {
    mark: usize,
    home: usize,
    /// How many more tokens may be written.
    room: &'a mut usize,
}

impl Rules {
    pub fn new(body: TokenStream) -> Self {
        let sides: Vec<_> = body
            .into_iter()
            .filter_map(|own| if let TokenTree::Group(side) = own { Some(side) } else { None })
            .collect();
        Self(
            sides.chunks_exact(2).map(|rule| (parts(rule[0].stream(), true), parts(rule[1].stream(), false))).collect(),
        )
    }

    /// What the first rule that matches writes, for a macro of the crate `home`. `None` if there is none, or no room.
    pub fn expand(&self, input: &TokenStream, mark: usize, home: usize, room: &mut usize) -> Option<TokenStream> {
        let (bindings, right) = self.0.iter().find_map(|(left, right)| Some((matched(left, input.clone())?, right)))?;
        let mut output = Vec::new();
        let bindings: Vec<_> = bindings.iter().map(|(name, own)| (name.as_str(), own)).collect();
        Writer { mark, home, room }.write(right, &bindings, &mut output)?;
        Some(output.into_iter().collect())
    }
}

impl Writer<'_> {
    fn write(&mut self, parts: &[Part], bindings: &[(&str, &Binding)], output: &mut Vec<TokenTree>) -> Option<()> {
        for part in parts {
            *self.room = self.room.checked_sub(1)?;
            match part {
                Part::Token(trees) => output.extend(apart(trees).map(|tree| self.marked(tree))),
                Part::Group(group, inner) => {
                    let mut inside = Vec::new();
                    self.write(inner, bindings, &mut inside)?;
                    let mut own = Group::new(group.delimiter(), inside.into_iter().collect());
                    own.set_span(group.span());
                    output.push(own.into());
                }
                Part::Fragment(name, _) => match bindings.iter().find(|own| own.0 == marked_spelling(name)) {
                    Some((_, Binding::One(trees))) => {
                        *self.room = self.room.checked_sub(size(trees.iter().cloned().collect()))?;
                        output.extend(apart(trees));
                    }
                    Some(_) => return None,
                    None if name == "crate" => {
                        output.push(Ident::new(&format!("crate{HYGIENE}{}", self.home), name.span()).into())
                    }
                    None => output.extend([Punct::new('$', Spacing::Alone).into(), self.marked(name.clone().into())]),
                },
                Part::Repetition(inner, separator, _) => {
                    let names = names_in(inner);
                    let rounds = |own: &(&str, &Binding)| match own.1 {
                        Binding::Many(all) if names.iter().any(|name| name == own.0) => Some(all.len()),
                        _ => None,
                    };
                    for round in 0..bindings.iter().find_map(rounds)? {
                        output.extend(apart(separator).filter(|_| round > 0));
                        let narrowed = bindings.iter().map(|own| match own.1 {
                            Binding::Many(all) if rounds(own).is_some() => Some((own.0, all.get(round)?)),
                            _ => Some(*own),
                        });
                        self.write(inner, &narrowed.collect::<Option<Vec<_>>>()?, output)?;
                    }
                }
            }
        }
        Some(())
    }

    fn marked(&self, tree: TokenTree) -> TokenTree {
        match &tree {
            TokenTree::Ident(word) if !KEYWORDS.split(' ').any(|own| word == own) && !spelling(word).is_empty() => {
                Ident::new(&format!("{}{HYGIENE}{}", marked_spelling(word), self.mark), word.span()).into()
            }
            _ => tree,
        }
    }
}

/// The trees, of which the last does not join what comes next.
fn apart(trees: &[TokenTree]) -> impl Iterator<Item = TokenTree> {
    trees.iter().enumerate().map(|(position, tree)| match tree {
        TokenTree::Punct(mark) if position + 1 == trees.len() => {
            let mut alone = Punct::new(mark.as_char(), Spacing::Alone);
            alone.set_span(mark.span());
            alone.into()
        }
        _ => tree.clone(),
    })
}

fn size(stream: TokenStream) -> usize {
    stream.into_iter().map(|tree| if let TokenTree::Group(group) = tree { 1 + size(group.stream()) } else { 1 }).sum()
}
