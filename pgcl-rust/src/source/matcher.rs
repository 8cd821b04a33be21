//! Matches the arguments of a macro against the left side of one rule.

use proc_macro2::{Delimiter, Group, Spacing, TokenStream, TokenTree};
use syn::parse::{Parse, ParseStream, Parser};

use super::{group_in, is_mark, marked_spelling, opened, spelling};

/// One side of a rule.
pub(super) enum Part {
    /// What counts as one token: `=>` and `'a` are two trees.
    Token(Vec<TokenTree>),
    Group(Group, Vec<Part>),
    /// `$name`, with its kind on the left side.
    Fragment(proc_macro2::Ident, String),
    /// `$( … )`, with its separator and its operator.
    Repetition(Vec<Part>, Vec<TokenTree>, char),
}

#[derive(Clone)]
pub(super) enum Binding {
    One(Vec<TokenTree>),
    Many(Vec<Binding>),
}

pub(super) type Bindings = Vec<(String, Binding)>;

const OPERATORS: [&str; 25] = [
    "<<=", ">>=", "...", "..=", "::", "->", "=>", "==", "!=", "<=", ">=", "&&", "||", "+=", "-=", "*=", "/=", "%=",
    "^=", "&=", "|=", "<<", ">>", "..", "<-",
];

/// How many trees the first token takes up.
fn width(trees: &[TokenTree]) -> usize {
    let mut marks = String::new();
    for tree in trees.iter().take(3) {
        let TokenTree::Punct(mark) = tree else { break };
        marks.push(mark.as_char());
        if mark.spacing() == Spacing::Alone {
            break;
        }
    }
    let longest = OPERATORS.iter().find(|own| marks.starts_with(**own)).map_or(1, |own| own.len());
    if marks.starts_with('\'') { 2 } else { longest }.min(trees.len())
}

pub(super) fn parts(stream: TokenStream, is_left: bool) -> Vec<Part> {
    let trees: Vec<_> = stream.into_iter().collect();
    let (mut rest, mut found) = (&trees[..], Vec::new());
    while !rest.is_empty() {
        let (part, length) = match (is_mark(rest.first(), '$'), rest) {
            (true, [_, TokenTree::Ident(name), _, TokenTree::Ident(kind), ..]) if is_left => {
                (Part::Fragment(name.clone(), spelling(kind)), 4)
            }
            (true, [_, TokenTree::Ident(name), ..]) => (Part::Fragment(name.clone(), String::new()), 2),
            (true, [_, TokenTree::Group(inner), after @ ..]) if !after.is_empty() => {
                let is_operator = |tree: Option<&TokenTree>| "*+?".chars().any(|own| is_mark(tree, own));
                let separator = if is_operator(after.first()) && width(after) == 1 { 0 } else { width(after) };
                let operator = after.get(separator).and_then(|own| own.to_string().pop()).unwrap_or('*');
                (Part::Repetition(parts(inner.stream(), is_left), after[..separator].to_vec(), operator), 3 + separator)
            }
            (_, [TokenTree::Group(group), ..]) if group.delimiter() != Delimiter::None => {
                (Part::Group(group.clone(), parts(group.stream(), is_left)), 1)
            }
            _ => (Part::Token(rest[..width(rest)].to_vec()), width(rest)),
        };
        found.push(part);
        rest = &rest[length.min(rest.len())..];
    }
    found
}

pub(super) fn names_in(parts: &[Part]) -> Vec<String> {
    let names = |part: &Part| match part {
        Part::Token(_) => Vec::new(),
        Part::Fragment(name, _) => vec![marked_spelling(name)],
        Part::Group(_, inner) | Part::Repetition(inner, ..) => names_in(inner),
    };
    parts.iter().flat_map(names).collect()
}

/// The bindings, if the parts match all of the input.
pub(super) fn matched(parts: &[Part], input: TokenStream) -> Option<Bindings> {
    let input: Vec<_> = input.into_iter().collect();
    prefixes(parts, &input).into_iter().find(|(length, _)| *length == input.len()).map(|(_, bindings)| bindings)
}

/// The ways in which the parts match a start of the input, with its length. rustc accepts a macro only if
/// one token tells it which way to go, so there are few.
fn prefixes(parts: &[Part], input: &[TokenTree]) -> Vec<(usize, Bindings)> {
    let mut ways = vec![(0, Bindings::new())];
    for (position, part) in parts.iter().enumerate() {
        let mut longer: Vec<(usize, Bindings)> = Vec::new();
        for (start, bindings) in ways {
            for (length, own) in one(part, parts.get(position + 1), &input[start..]) {
                if longer.iter().all(|(end, _)| *end != start + length) {
                    longer.push((start + length, bindings.iter().cloned().chain(own).collect()));
                }
            }
        }
        ways = longer;
    }
    ways
}

fn starts_with(input: &[TokenTree], token: &[TokenTree]) -> bool {
    let text = |tree: &TokenTree| match tree {
        TokenTree::Ident(word) => Some(spelling(word)),
        TokenTree::Group(_) => None,
        _ => Some(tree.to_string()),
    };
    token.is_empty()
        || width(input) == token.len() && input.iter().zip(token).all(|(a, b)| text(a).is_some() && text(a) == text(b))
}

fn one(part: &Part, next: Option<&Part>, input: &[TokenTree]) -> Vec<(usize, Bindings)> {
    let found = match part {
        Part::Token(token) => starts_with(input, token).then(|| (token.len(), Bindings::new())),
        Part::Group(group, inner) => {
            group_in(input.first(), group.delimiter()).and_then(|own| Some((1, matched(inner, own)?)))
        }
        Part::Fragment(name, kind) => fragment(kind, input)
            .map(|length| (length, vec![(marked_spelling(name), Binding::One(sealed(kind, &input[..length])))])),
        Part::Repetition(inner, separator, operator) => return repeated(inner, separator, *operator, next, input),
    };
    found.into_iter().collect()
}

/// As many rounds as match, and fewer where what follows is a token that could come next.
fn repeated(
    inner: &[Part],
    separator: &[TokenTree],
    operator: char,
    next: Option<&Part>,
    input: &[TokenTree],
) -> Vec<(usize, Bindings)> {
    let (mut rounds, mut ends) = (Vec::new(), vec![0]);
    while operator != '?' || rounds.is_empty() {
        let (end, separator) = (ends[rounds.len()], if rounds.is_empty() { &[] } else { separator });
        let start = end + separator.len();
        let ways =
            if starts_with(&input[end..], separator) { prefixes(inner, &input[start..]) } else { Default::default() };
        let Some((length, bindings)) = ways.into_iter().max_by_key(|way| way.0).filter(|way| start + way.0 > end)
        else {
            break;
        };
        rounds.push(bindings);
        ends.push(start + length);
    }
    let may_stop = |count: usize| match next {
        Some(Part::Token(token)) => starts_with(&input[ends[count]..], token),
        Some(Part::Group(group, _)) => group_in(input.get(ends[count]), group.delimiter()).is_some(),
        _ => false,
    };
    let counts =
        (usize::from(operator == '+')..=rounds.len()).rev().filter(|&count| count == rounds.len() || may_stop(count));
    let bindings = |count: usize| {
        let column = |name: &String| {
            rounds[..count]
                .iter()
                .filter_map(|round| Some(round.iter().find(|own| own.0 == *name)?.1.clone()))
                .collect()
        };
        names_in(inner).into_iter().map(|name| (name.clone(), Binding::Many(column(&name)))).collect()
    };
    counts.take(8).map(|count| (ends[count], bindings(count))).collect()
}

/// A fragment is handed on in invisible brackets, and their number says what it was read as.
fn brackets_of(kind: &str) -> usize {
    match kind {
        "ident" | "lifetime" | "tt" => 0,
        "expr" | "expr_2021" => 2,
        "ty" => 3,
        _ => 1,
    }
}

fn brackets_round(tree: Option<&TokenTree>) -> usize {
    let Some(inner) = group_in(tree, Delimiter::None) else { return 0 };
    let mut inner = inner.into_iter();
    1 + if let (first, None) = (inner.next(), inner.next()) { brackets_round(first.as_ref()) } else { 0 }
}

fn sealed(kind: &str, trees: &[TokenTree]) -> Vec<TokenTree> {
    let present = if trees.len() == 1 { brackets_round(trees.first()) } else { 0 };
    (present..brackets_of(kind)).fold(trees.to_vec(), |trees, _| {
        let mut group = Group::new(Delimiter::None, trees.iter().cloned().collect());
        trees.first().inspect(|first| group.set_span(first.span()));
        vec![group.into()]
    })
}

/// The length of the fragment of a kind that the input starts with.
fn fragment(kind: &str, input: &[TokenTree]) -> Option<usize> {
    let is_sealed_as = |other: &str| brackets_round(input.first()) == brackets_of(other);
    let word = if let Some(TokenTree::Ident(word)) = input.first() { word.to_string() } else { String::new() };
    match kind {
        "vis" => parsed(input, syn::Visibility::parse).or(Some(0)),
        _ if input.is_empty() => None,
        "tt" => Some(width(input)),
        "ident" => (!word.is_empty() && word != "_").then_some(1),
        "lifetime" => is_mark(input.first(), '\'').then_some(2),
        "literal" => {
            let length = 1 + usize::from(is_mark(input.first(), '-'));
            let trees = opened(input.get(..length)?.iter().cloned().collect());
            let last = trees.get(usize::from(is_mark(trees.first(), '-'))..)?;
            let is_literal = |own: &TokenTree| {
                matches!(own, TokenTree::Literal(_)) || matches!(own.to_string().as_str(), "true" | "false")
            };
            matches!(last, [only] if is_literal(only)).then_some(length)
        }
        "block" => group_in(opened(input[0].clone().into()).first(), Delimiter::Brace)
            .filter(|_| !is_sealed_as("expr"))
            .map(|_| 1),
        "expr" | "expr_2021" if is_sealed_as("ty") || word == "let" => None,
        "expr" | "expr_2021" => parsed(input, syn::Expr::parse),
        "ty" | "path" | "meta" if is_sealed_as("expr") => None,
        "ty" => parsed(input, syn::Type::parse),
        "path" => parsed(input, syn::Path::parse),
        "meta" => parsed(input, syn::Meta::parse),
        "pat" => parsed(input, syn::Pat::parse_multi_with_leading_vert),
        "pat_param" => parsed(input, syn::Pat::parse_single),
        "stmt" if word == "let" => Some(input.iter().position(|own| is_mark(Some(own), ';')).unwrap_or(input.len())),
        "stmt" => parsed(input, syn::Item::parse)
            .filter(|_| !is_mark(input.get(1), '!'))
            .or_else(|| parsed(input, syn::Expr::parse_with_earlier_boundary_rule)),
        "item" => parsed(input, syn::Item::parse),
        _ => None,
    }
}

/// How many trees a parser takes. It is shown them up to each of the next few commas and semicolons in turn, and
/// then all, so that a long list is not copied for each entry.
fn parsed<T>(input: &[TokenTree], parse: fn(ParseStream<'_>) -> syn::Result<T>) -> Option<usize> {
    let stops =
        (0..input.len()).filter(|&position| is_mark(input.get(position), ',') || is_mark(input.get(position), ';'));
    stops.map(|stop| stop + 1).take(4).chain([input.len()]).find_map(|end| {
        let parser = |stream: ParseStream<'_>| parse(stream).and_then(|_| stream.parse::<TokenStream>());
        end.checked_sub(parser.parse2(input[..end].iter().cloned().collect()).ok()?.into_iter().count())
    })
}
