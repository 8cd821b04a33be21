//! The macros whose meaning is known.

use pgcl_syntax::ast::Relation;
use proc_macro2::TokenTree;
use syn::parse::{ParseStream, Parser};
use syn::punctuated::Punctuated;
use syn::{Expr, Pat, Token};

use super::{At, Checker, Typed};
use crate::code::{Kind, Node};
use crate::items::{Def, LOGGING, Space, decide};
use crate::types::{Head, Ty};
use crate::{Read, refusal, unsupported};

impl Checker<'_> {
    pub(super) fn macro_call(&mut self, call: &syn::Macro, at: At) -> Read<Typed> {
        let name = self.macro_name(call, at)?;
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
                let kind = Kind::Panic(message(&arguments?).unwrap_or_else(|| format!("`{name}!` is reached")));
                return Ok((self.node(kind, at), self.table.fresh()));
            }
            assertion @ ("assert" | "assert_eq" | "assert_ne") => {
                let arguments: Vec<_> = arguments()?;
                let (test, rest) = match (assertion, &arguments[..]) {
                    ("assert", [test, rest @ ..]) => (self.expect(test, &truth)?, rest),
                    (_, [left, right, rest @ ..]) => {
                        let relation = if assertion == "assert_eq" {
                            (Relation::Equal, "equal")
                        } else {
                            (Relation::Unequal, "unequal")
                        };
                        let left = self.operand(left)?;
                        let right = self.operand(right)?;
                        (self.comparison(left, relation, right, at)?.0, rest)
                    }
                    _ => return Err(malformed(syn::Error::new_spanned(call, "some are missing"))),
                };
                let failure = self.node(Kind::Panic(message(rest).unwrap_or_else(|| "assertion failed".into())), at);
                self.node(Kind::If(test, self.unit(at), failure), at)
            }
            "matches" => {
                let (subject, pattern, guard) = call.parse_body_with(matches_arguments).map_err(malformed)?;
                let (subject, ty) = self.infer(&subject)?;
                let visible = self.variables.len();
                let pattern = self.pattern(&pattern, &ty)?;
                let subject = self.changed(subject);
                let test = self.guarded(subject, pattern, guard.as_ref(), at)?;
                self.variables.truncate(visible);
                return Ok((test, truth));
            }
            "cfg" => {
                let value = decide(&call.tokens, false)
                    .ok_or_else(|| unsupported(at.place, "a `cfg!` that cannot be decided"))?;
                return Ok((self.node(Kind::Bool(value), at), truth));
            }
            _ if LOGGING.contains(&name.as_str()) => {
                let values = logged.parse2(call.tokens.clone()).map_err(malformed)?;
                let values =
                    values.iter().map(|value| self.infer(value).map(|(node, _)| node)).collect::<Read<Vec<Node>>>()?;
                self.node(Kind::Quiet(self.node(Kind::Block(values), at)), at)
            }
            "vec" | "format" => {
                return Err(unsupported(at.place, &format!("`{name}!`, whose value lives on the heap,")));
            }
            _ => return Err(unsupported(at.place, &format!("the macro `{name}!`"))),
        };
        Ok((node, Head::Tuple.into()))
    }

    /// The name of a macro of the standard library, `log` or `tracing`.
    fn macro_name(&self, call: &syn::Macro, at: At) -> Read<String> {
        let path = match self.items().resolve(self.scope.module, &call.path, Space::Type)? {
            Def::Unknown(path) => path,
            _ => call.path.segments.iter().map(|segment| segment.ident.to_string()).collect(),
        };
        let name = path.last().cloned().unwrap_or_default();
        let is_known = path.len() == 1 || matches!(path[0].as_str(), "std" | "core" | "log" | "tracing");
        if !is_known || self.items().defines_macro(&name) {
            return Err(unsupported(at.place, &format!("the macro `{}!`", path.join("::"))));
        }
        Ok(name)
    }
}

/// The format string, as it is written.
fn message(arguments: &[Expr]) -> Option<String> {
    if let Expr::Lit(syn::ExprLit { lit: syn::Lit::Str(text), .. }) = arguments.first()? {
        Some(text.value())
    } else {
        None
    }
}

fn matches_arguments(input: ParseStream<'_>) -> syn::Result<(Expr, Pat, Option<Expr>)> {
    let subject = input.parse()?;
    let _ = input.parse::<Token![,]>()?;
    let pattern = Pat::parse_multi_with_leading_vert(input)?;
    let guard = input.parse::<Option<Token![if]>>()?.map(|_| input.parse()).transpose()?;
    input.parse::<Option<Token![,]>>().map(|_| (subject, pattern, guard))
}

/// The values among `target: "t", key = %value, "text {}", value`.
fn logged(input: ParseStream<'_>) -> syn::Result<Vec<Expr>> {
    let mut values = Vec::new();
    while !input.is_empty() {
        if input.peek(syn::Ident)
            && (input.peek2(Token![=]) && !input.peek2(Token![==])
                || input.peek2(Token![:]) && !input.peek2(Token![::]))
        {
            input.parse::<TokenTree>().and_then(|_| input.parse::<TokenTree>())?;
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
