//! Rust as text and as tokens. A file is only [skimmed](skim) for its items, and an item becomes tokens once
//! something reaches it. What a macro expands to is skimmed in the same way, through a text that stands for it.

mod depth;
mod expand;
mod extent;
mod matcher;
mod skim;

use std::cell::OnceCell;
use std::collections::HashMap;
use std::ops::Range;
use std::path::Path;
use std::rc::Rc;
use std::sync::{Arc, Mutex, PoisonError};

pub(crate) use depth::{MOST_OPEN_TOKENS, too_deep};
pub(crate) use expand::{HYGIENE, Rules, crate_of};
pub(crate) use extent::extent;
use pgcl_syntax::{Place, Sources, decode};
use proc_macro2::{Delimiter, Ident, Span, TokenStream, TokenTree};
pub(crate) use skim::{Keyword, Outline, Piece};

use crate::{Read, refusal};

/// The longest item that is made into tokens.
const MOST_BYTES: usize = 4 << 20;

/// A text, with the outline of each part that has been skimmed.
struct Text {
    bytes: Vec<u8>,
    text: String,
    outlines: Mutex<HashMap<usize, Arc<Outline>>>,
}

impl Text {
    fn new(bytes: Vec<u8>, text: String) -> Arc<Self> {
        Arc::new(Self { bytes, text, outlines: Mutex::default() })
    }

    /// Many models of one process read the same files, so each text is kept until its file changes.
    fn shared(name: &str, bytes: &[u8]) -> Result<Arc<Self>, String> {
        const MOST_TEXTS: usize = 4096;
        static TEXTS: Mutex<Option<HashMap<String, Arc<Text>>>> = Mutex::new(None);
        let mut texts = TEXTS.lock().unwrap_or_else(PoisonError::into_inner);
        texts.take_if(|texts| texts.len() > MOST_TEXTS);
        let texts = texts.get_or_insert_default();
        if texts.get(name).is_none_or(|known| known.bytes != bytes) {
            // Only a line feed ends a line.
            let text = decode(bytes, Path::new(name))?.replace("\r\n", "\n").replace(['\r', '\u{85}', '\u{2028}'], " ");
            texts.insert(name.to_owned(), Self::new(bytes.to_vec(), text));
        }
        Ok(texts[name].clone())
    }
}

pub(crate) struct Source {
    text: Arc<Text>,
    origin: Origin,
}

enum Origin {
    /// It has no places.
    Library,
    /// Its name, and where it starts in the model's sources once a place in it has been needed.
    File(String, OnceCell<usize>),
    /// Each token, with where the text has its stand-in.
    Tokens(Vec<(usize, TokenTree)>),
}

impl Source {
    pub fn of_library(name: &str, text: &str) -> Rc<Self> {
        Rc::new(Self { text: Text::shared(name, text.as_bytes()).expect("it is text"), origin: Origin::Library })
    }

    pub fn of_file(path: &Path, bytes: &[u8]) -> Result<Rc<Self>, String> {
        let name = path.display().to_string();
        Ok(Rc::new(Self { text: Text::shared(&name, bytes)?, origin: Origin::File(name, OnceCell::new()) }))
    }

    pub fn of_tokens(stream: TokenStream) -> Rc<Self> {
        let (mut text, mut tokens) = (String::new(), Vec::new());
        let mut open: Vec<_> = stream.into_iter().collect();
        open.reverse();
        while let Some(token) = open.pop() {
            let starts_an_item = text.trim_end().bytes().next_back().is_none_or(|last| b";}]".contains(&last));
            let stand_in = match &token {
                TokenTree::Group(group) => match group.delimiter() {
                    Delimiter::None if starts_an_item || group.stream().is_empty() => {
                        open.extend(opened(group.stream()).into_iter().rev());
                        continue;
                    }
                    Delimiter::None if group_in(opened(group.stream()).first(), Delimiter::Brace).is_some() => {
                        "{} ".into()
                    }
                    Delimiter::None => "0 ".into(),
                    Delimiter::Parenthesis => "() ".into(),
                    Delimiter::Bracket => "[] ".into(),
                    Delimiter::Brace => "{} ".into(),
                },
                TokenTree::Ident(word) => format!("{} ", spelling(word)),
                TokenTree::Punct(mark) if mark.as_char() == '\'' => "$".into(),
                TokenTree::Punct(mark) if mark.as_char() == '/' => "/ ".into(),
                TokenTree::Punct(mark) => mark.as_char().into(),
                TokenTree::Literal(_) => "0 ".into(),
            };
            tokens.push((text.len(), token));
            text += &stand_in;
        }
        Rc::new(Self { text: Text::new(Vec::new(), text), origin: Origin::Tokens(tokens) })
    }

    pub fn len(&self) -> usize {
        self.text.text.len()
    }

    /// For tokens, this has the words and marks outside brackets, and nothing inside.
    pub fn text(&self, range: &Range<usize>) -> &str {
        &self.text.text[range.clone()]
    }

    pub fn is_of_tokens(&self) -> bool {
        matches!(self.origin, Origin::Tokens(_))
    }

    pub fn outline(&self) -> Arc<Outline> {
        self.outline_of(0..self.len())
    }

    fn outline_of(&self, range: Range<usize>) -> Arc<Outline> {
        let mut outlines = self.text.outlines.lock().unwrap_or_else(PoisonError::into_inner);
        outlines.entry(range.start).or_insert_with(|| Arc::new(skim::outline(&self.text.text, range))).clone()
    }

    /// The items inside the bracket at a range.
    pub fn inside(self: &Rc<Self>, bracket: &Range<usize>) -> (Rc<Self>, Arc<Outline>) {
        match &self.origin {
            Origin::Tokens(_) => {
                let inner = Self::of_tokens(contents(self.listed(bracket).collect()));
                (inner.clone(), inner.outline())
            }
            _ => (self.clone(), self.outline_of(bracket.start + 1..bracket.end - 1)),
        }
    }

    fn listed(&self, range: &Range<usize>) -> impl Iterator<Item = TokenTree> {
        let tokens = if let Origin::Tokens(tokens) = &self.origin { &tokens[..] } else { &[] };
        let [start, end] = [range.start, range.end].map(|end| tokens.partition_point(|(start, _)| *start < end));
        tokens[start..end].iter().map(|(_, token)| token.clone())
    }

    /// The offset of a line, which counts from 1, and a column of characters.
    pub fn offset(&self, line: usize, column: usize) -> Option<usize> {
        let start: usize = self.text.text.split_inclusive('\n').take(line.checked_sub(1)?).map(str::len).sum();
        Some(start + self.text.text[start..].char_indices().nth(column)?.0)
    }
}

/// The model's sources, and where in them the tokens stand.
#[derive(Default)]
pub(crate) struct Places {
    pub sources: Sources,
    /// Where each text that was made into tokens starts, by the name that `proc_macro2` has given it.
    starts: HashMap<String, usize>,
}

impl Places {
    pub fn of_range(&mut self, source: &Source, range: &Range<usize>) -> Place {
        match &source.origin {
            Origin::Library => Place::default(),
            Origin::File(name, start) => {
                let start = *start.get_or_init(|| self.sources.add(name, 1, &source.text.text).start as usize);
                Place::new(start + range.start, start + range.end)
            }
            Origin::Tokens(_) => {
                let mut spans = source.listed(range).map(|token| token.span());
                spans.next().map_or_else(Place::default, |first| self.between(first, spans.last().unwrap_or(first)))
            }
        }
    }

    pub fn of_span(&self, span: Span) -> Place {
        self.starts.get(&span.file()).map_or_else(Place::default, |start| {
            let bytes = span.byte_range();
            Place::new(start + bytes.start, start + bytes.end)
        })
    }

    /// From one token to another. A macro may have put them together from far apart, and then it is the first.
    pub fn between(&self, first: Span, last: Span) -> Place {
        self.of_span(first.join(last).unwrap_or(first))
    }

    pub fn tokens(&mut self, source: &Source, range: &Range<usize>) -> Read<TokenStream> {
        if source.is_of_tokens() {
            return Ok(source.listed(range).collect());
        }
        let place = self.of_range(source, range);
        if range.len() > MOST_BYTES {
            let start = Place { end: place.start, ..place };
            return Err(refusal(start, format!("this item is larger than the limit of {} MiB", MOST_BYTES >> 20)));
        }
        let tokens: Result<TokenStream, _> = source.text(range).parse();
        let span =
            tokens.as_ref().map_or_else(|error| Some(error.span()), |all| Some(all.clone().into_iter().next()?.span()));
        if let Some(span) = span.filter(|_| place != Place::default()) {
            self.starts.insert(span.file(), place.start as usize);
        }
        tokens.map_err(|error| not_rust(Some(self.of_span(error.span())).filter(|own| own.end > 0).unwrap_or(place)))
    }
}

pub(crate) fn not_rust(place: Place) -> crate::Refusal {
    refusal(place, "this is not Rust: a bracket, string or comment does not end, or a character is amiss")
}

/// A name without its `r#`, and without the marks of the macros that have written it.
pub(crate) fn spelling(ident: &Ident) -> String {
    let mut name = marked_spelling(ident);
    name.truncate(name.find(HYGIENE).unwrap_or(name.len()));
    name
}

pub(crate) fn marked_spelling(ident: &Ident) -> String {
    let name = ident.to_string();
    name.strip_prefix("r#").map(String::from).unwrap_or(name)
}

pub(crate) fn group_in(token: Option<&TokenTree>, delimiter: Delimiter) -> Option<TokenStream> {
    if let TokenTree::Group(group) = token? { (group.delimiter() == delimiter).then(|| group.stream()) } else { None }
}

pub(crate) fn is_mark(token: Option<&TokenTree>, mark: char) -> bool {
    matches!(token, Some(TokenTree::Punct(punct)) if punct.as_char() == mark)
}

/// The tokens, with the invisible brackets round a macro's fragments taken off.
pub(crate) fn opened(stream: TokenStream) -> Vec<TokenTree> {
    let open = |token: TokenTree| group_in(Some(&token), Delimiter::None).map_or_else(|| vec![token], opened);
    stream.into_iter().flat_map(open).collect()
}

/// What is inside the bracket that a stream starts with.
pub(crate) fn contents(stream: TokenStream) -> TokenStream {
    if let Some(TokenTree::Group(group)) = opened(stream).first() { group.stream() } else { TokenStream::new() }
}

/// What stands between the commas.
pub(crate) fn arguments(stream: TokenStream) -> Vec<TokenStream> {
    let tokens: Vec<_> = stream.into_iter().collect();
    let parts = tokens.split(|token| is_mark(Some(token), ',')).filter(|part| !part.is_empty());
    parts.map(|part| part.iter().cloned().collect()).collect()
}

/// The words at any depth.
pub(crate) fn words_in(stream: TokenStream) -> Vec<Ident> {
    let (mut open, mut words) = (vec![stream], Vec::new());
    while let Some(level) = open.pop() {
        for token in level {
            match token {
                TokenTree::Group(group) => open.push(group.stream()),
                TokenTree::Ident(word) => words.push(word),
                _ => {}
            }
        }
    }
    words
}
