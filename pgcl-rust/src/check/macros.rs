//! Calls of macros: those whose source is read, and those whose meaning is known.

use proc_macro2::{Delimiter, Group, TokenStream, TokenTree};
use quote::ToTokens;
use syn::ext::IdentExt;
use syn::parse::{ParseStream, Parser};
use syn::punctuated::Punctuated;
use syn::{Expr, Pat, Token};

use super::call::Argument;
use super::{At, Checker, Typed};
use crate::code::Kind;
use crate::items::{Def, LOGGING, words_of};
use crate::types::{Head, Ty};
use crate::{Read, refusal, unsupported};

impl Checker<'_, '_> {
    pub(super) fn at_macro(&self, call: &syn::Macro) -> At {
        At {
            place: self.items.places.between(call.path.segments[0].ident.span(), call.delimiter.span().close()),
            uses: self.uses.len(),
        }
    }

    /// What a call expands to, or else the name of a macro of the standard library or of a crate for logging.
    pub(super) fn expansion(&mut self, call: &syn::Macro, at: At) -> Read<Result<TokenStream, String>> {
        let words = words_of(&call.path);
        match self.typer.items.resolve_macro(self.scope.module, &self.scope.macros, &words, at.place)? {
            Def::Macro(id) => self.items.expand(id, &call.tokens, at.place).map(Ok),
            Def::Foreign(path) if path.len() == 1 || matches!(path[0].as_str(), "std" | "log" | "slog" | "tracing") => {
                Ok(Err(path[path.len() - 1].clone()))
            }
            _ => Err(unsupported(at.place, &format!("the macro `{}!`", words.join("::")))),
        }
    }

    pub(super) fn macro_call(&mut self, call: &syn::Macro, hint: &Ty, at: At) -> Read<Typed> {
        let expression = |input: ParseStream<'_>| Ok((input.parse::<Expr>()?, input.parse::<Option<Token![;]>>()?).0);
        match self.expansion(call, at)? {
            Ok(tokens) => {
                let expr = expression
                    .parse2(tokens)
                    .map_err(|error| refusal(at.place, format!("this is not Rust: {error}")))?;
                self.deeper(32, at, |checker| checker.expr(&expr, hint))
            }
            Err(name) => self.standard_macro(&name, call, hint, at),
        }
    }

    /// The message of a panic. Its values are never needed, but they may decide types.
    fn panic(&mut self, arguments: &[Expr], otherwise: &str) -> Kind {
        for argument in arguments.iter().skip(usize::from(message(arguments).is_some())) {
            let value = if let Expr::Assign(named) = argument { &*named.right } else { argument };
            let before = (self.names.len(), self.exits.len());
            match self.infer(value) {
                Ok((node, _)) => self.take(&node, None),
                Err(refusal) => drop(self.obstacle(refusal, value.to_token_stream(), None)),
            }
            self.names.truncate(before.0);
            self.exits.truncate(before.1);
        }
        Kind::Panic(message(arguments).unwrap_or_else(|| otherwise.to_owned()))
    }

    pub(super) fn standard_macro(&mut self, name: &str, call: &syn::Macro, hint: &Ty, at: At) -> Read<Typed> {
        let truth: Ty = Head::Bool.into();
        let malformed =
            |error: syn::Error| refusal(at.place, format!("the arguments of `{name}!` cannot be read: {error}"));
        let arguments = || {
            Ok(call
                .parse_body_with(Punctuated::<Expr, Token![,]>::parse_terminated)
                .map_err(malformed)?
                .into_iter()
                .collect())
        };
        let node = match name.trim_start_matches("debug_") {
            "panic" | "unreachable" | "todo" | "unimplemented" => {
                let arguments: Read<Vec<_>> = arguments();
                let kind = self.panic(&arguments?, &format!("`{name}!` is reached"));
                return Ok((self.node(kind, at), self.table.unit()));
            }
            assertion @ ("assert" | "assert_eq" | "assert_ne") => {
                let arguments: Vec<_> = arguments()?;
                let (test, rest) = match (assertion, &arguments[..]) {
                    ("assert", [test, rest @ ..]) => (self.expect(test, &truth)?, rest),
                    (_, [left, right, rest @ ..]) => {
                        let left = self.infer(left)?;
                        (self.comparison(left, if assertion == "assert_eq" { "==" } else { "!=" }, right, at)?.0, rest)
                    }
                    _ => return Err(malformed(syn::Error::new_spanned(call, "some are missing"))),
                };
                let failure = self.panic(rest, "assertion failed");
                let failure = self.node(failure, at);
                self.node(Kind::If(test, self.unit(at), failure), at)
            }
            "matches" => {
                let (subject, pattern, guard) = call.parse_body_with(matches_arguments).map_err(malformed)?;
                let (subject, ty) = self.infer(&subject)?;
                let visible = self.names.len();
                self.take(&subject, None);
                let pattern = self.pattern_for(&subject, &pattern, &ty)?;
                let subject = self.subject(subject, pattern.borrows());
                let test = self.guarded(subject, pattern, guard.as_ref(), at)?;
                self.names.truncate(visible);
                return Ok((test, truth));
            }
            "cfg" => {
                let value = self
                    .items
                    .target(self.scope.module)
                    .config
                    .decide(&call.tokens)
                    .ok_or_else(|| unsupported(at.place, "a `cfg!` that cannot be decided"))?;
                return Ok((self.node(Kind::Bool(value), at), truth));
            }
            _ if LOGGING.contains(&name) || name.ends_with("span") => {
                let mut values = logged.parse2(call.tokens.clone()).map_err(malformed)?;
                // A level is a constant of a crate that is not read.
                values.retain(|own| !matches!(own, Expr::Path(own) if own.path.segments.len() > 1));
                let values = values
                    .iter()
                    .map(|value| self.infer(value).map(|own| self.borrowed(own, Head::Ref).0))
                    .collect::<Read<_>>()?;
                let node = self.node(Kind::Quiet(self.node(Kind::Block(values), at)), at);
                if name.ends_with("span") {
                    return Ok((node, self.library("Span", [])));
                }
                node
            }
            "vec" => {
                let list: Expr = syn::parse2(Group::new(Delimiter::Bracket, call.tokens.clone()).into_token_stream())
                    .map_err(malformed)?;
                let (name, arguments) = if let Expr::Repeat(own) = &list {
                    ("vec_repeated", vec![&*own.expr, &*own.len])
                } else {
                    ("vec_of", vec![&list])
                };
                let instance = self.instance_of(&[name], &[])?;
                return self.call_instance(instance, arguments.into_iter().map(Argument::Written).collect(), hint, at);
            }
            "format" => return arguments().and_then(|all: Vec<_>| self.format(&all, at)),
            "concat" | "env" | "file" | "module_path" | "stringify" => {
                return Ok((self.node(Kind::Opaque, at), Ty::from(Head::Str).inside(Head::Ref)));
            }
            "thread_local" => self.unit(at),
            _ => return Err(unsupported(at.place, &format!("the macro `{name}!`"))),
        };
        Ok((node, Head::Tuple.into()))
    }
}

/// The format string, as it is written.
pub(super) fn message(arguments: &[Expr]) -> Option<String> {
    match arguments.first()? {
        Expr::Lit(syn::ExprLit { lit: syn::Lit::Str(text), .. }) => Some(text.value()),
        Expr::Group(inner) => message(std::slice::from_ref(&inner.expr)),
        _ => None,
    }
}

fn matches_arguments(input: ParseStream<'_>) -> syn::Result<(Expr, Pat, Option<Expr>)> {
    let subject = input.parse()?;
    let _ = input.parse::<Token![,]>()?;
    let pattern = Pat::parse_multi_with_leading_vert(input)?;
    let guard = input.parse::<Option<Token![if]>>()?.map(|_| input.parse()).transpose()?;
    input.parse::<Option<Token![,]>>().map(|_| (subject, pattern, guard))
}

/// Passes over `target:`, `a.key =`, `"key" =`, `"key" =>` or `key:? =`.
fn key(input: ParseStream<'_>) -> syn::Result<()> {
    while input.parse::<Option<syn::LitStr>>()?.is_none()
        && input.call(syn::Ident::parse_any).is_ok()
        && input.peek(Token![.])
    {
        input.parse::<Token![.]>()?;
    }
    let has_a_colon = !input.peek(Token![::]) && input.parse::<Option<Token![:]>>()?.is_some();
    if has_a_colon && input.peek2(Token![=]) && !input.peek2(Token![==]) {
        input.parse::<TokenTree>()?;
    }
    let has_a_value = input.parse::<Option<Token![=>]>>()?.is_some()
        || !input.peek(Token![==]) && input.parse::<Option<Token![=]>>()?.is_some();
    if has_a_colon || has_a_value { Ok(()) } else { Err(input.error("there is no key")) }
}

/// The values among `target: "t", key = %value, "text {}", value`. In `println!` a key only names a value.
fn logged(input: ParseStream<'_>) -> syn::Result<Vec<Expr>> {
    let mut values = Vec::new();
    while !input.is_empty() {
        if key(&input.fork()).is_ok() {
            key(input)?;
        }
        if input.peek(Token![%]) || input.peek(Token![?]) {
            input.parse::<TokenTree>()?;
        }
        values.push(input.parse()?);
        if input.parse::<Option<Token![,]>>()?.is_none() && input.parse::<Option<Token![;]>>()?.is_none() {
            break;
        }
    }
    Ok(values)
}
