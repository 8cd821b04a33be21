//! Blocks and their statements.

use proc_macro2::TokenStream;
use quote::ToTokens;
use syn::parse::Parser;
use syn::{Attribute, Expr, Stmt};

use super::{At, Checker, Name};
use crate::code::{Kind, Node};
use crate::items::{Def, ITEM_WORDS, Presence, is_thread_local, words_of};
use crate::source::{marked_spelling, spelling, words_in};
use crate::types::{Head, Ty};
use crate::{Read, refusal};

impl Checker<'_, '_> {
    /// A block with no last expression has the type `()` or never ends, so any type will do for it.
    pub(super) fn block(&mut self, block: &syn::Block, ty: &Ty) -> Read<Node> {
        let at = self.at_syntax(&block.brace_token.span.join());
        let (visible, outer) = (self.names.len(), (self.scope.module, self.scope.macros));
        if block.stmts.iter().any(|own| self.may_be_an_item(own)) {
            let tokens = block.stmts.iter().flat_map(Stmt::to_token_stream).collect();
            self.scope.module = self.typer.items.add_block(outer.0, &outer.1, tokens);
            self.typer.module = self.scope.module;
            self.names.push(Name::Items(self.scope.module));
        }
        let nodes = self.statements(&block.stmts, Some(ty), at);
        self.names.truncate(visible);
        ((self.scope.module, self.scope.macros), self.typer.module) = (outer, outer.0);
        Ok(self.node(Kind::Block(nodes?), at))
    }

    fn may_be_an_item(&mut self, statement: &Stmt) -> bool {
        let Some(call) = macro_of(statement) else { return matches!(statement, Stmt::Item(_)) };
        let found = self.typer.items.resolve_macro(
            self.scope.module,
            &self.scope.macros,
            &words_of(&call.path),
            Default::default(),
        );
        matches!(&found, Ok(Def::Foreign(path)) if is_thread_local(path))
            || matches!(found, Ok(Def::Macro(id)) if self.items.may_write(id, call.tokens.clone(), &ITEM_WORDS))
    }

    /// With a type, the last node gives a value of it.
    fn statements(&mut self, all: &[Stmt], ty: Option<&Ty>, at: At) -> Read<Vec<Node>> {
        let mut all: Vec<_> = all.iter().collect();
        all.retain(|own| self.items.presence(attributes_of_statement(own), self.scope.module) != Presence::Absent);
        let is_a_value =
            |own: &&Stmt| matches!(own, Stmt::Expr(_, None) | Stmt::Macro(syn::StmtMacro { semi_token: None, .. }));
        let last = all.len().checked_sub(1).filter(|&last| ty.is_some() && is_a_value(&all[last]));
        let mut nodes = Vec::new();
        for (position, statement) in all.into_iter().enumerate() {
            let (ty, first) = (ty.filter(|_| Some(position) == last), self.here(at));
            let start = (self.locals.len(), self.names.len());
            match self.statement(statement, ty, first) {
                Ok(more) if ty.is_none() && !keeps_temporaries(statement) => {
                    nodes.extend(more.into_iter().map(|node| self.dropping(node, start)));
                }
                Ok(more) => nodes.extend(more),
                Err(refusal) => {
                    let number = self.obstacle(refusal, statement.to_token_stream(), ty);
                    nodes.push(self.node(Kind::Refuse(number), first));
                    if let Stmt::Local(local) = statement {
                        self.declare_refused(&local.pat);
                    }
                }
            }
        }
        if let Some(ty) = ty.filter(|_| last.is_none()) {
            self.has_no_value(ty);
            nodes.push(self.unit(self.here(at)));
        }
        Ok(nodes)
    }

    /// A node at whose end the variables are dropped that have come since there were so many of them and of names, and
    /// that have no name now. The library leaves its guards to the end of their function.
    pub(super) fn dropping(&self, node: Node, (locals, names): (usize, usize)) -> Node {
        if self.items.is_in_library(self.scope.module) {
            return node;
        }
        let named = self.names[names..]
            .iter()
            .filter_map(|own| if let Name::Variable(_, local, _) = own { Some(*local) } else { None });
        super::wrapped(node, |node| Kind::Statement(node, locals..self.locals.len(), named.collect()))
    }

    pub(super) fn has_no_value(&mut self, ty: &Ty) {
        let unit = self.table.unit();
        self.table.unify(ty, &unit);
    }

    /// Notes why some tokens cannot be read. They may have a say in a type that is wanted of them, and in those of their variables.
    pub(super) fn obstacle(&mut self, refusal: crate::Refusal, tokens: TokenStream, ty: Option<&Ty>) -> usize {
        let (number, words) = (self.obstacles.len(), words_in(tokens).iter().map(spelling).collect::<Vec<_>>());
        self.obstacles.push(refusal);
        let last_macro = self.names.iter().rposition(|own| matches!(own, Name::Macro(_))).unwrap_or(0);
        let variables = self.names.iter().enumerate().filter_map(|(position, own)| match own {
            Name::Variable(_, local, ty) if position < last_macro || words.contains(&self.locals[*local]) => Some(ty),
            _ => None,
        });
        let types = variables.chain(ty).chain(self.exits.iter().map(|own| &own.ty));
        self.obscured.extend(types.map(|ty| (ty.clone(), number)));
        number
    }

    /// Gives each name in the pattern of an obstacle a variable, so that it means nothing else.
    fn declare_refused(&mut self, pattern: &syn::Pat) {
        let pattern = if let syn::Pat::Type(typed) = pattern { &*typed.pat } else { pattern };
        for word in words_in(pattern.to_token_stream())
            .iter()
            .map(marked_spelling)
            .filter(|own| !own.starts_with(char::is_uppercase))
        {
            self.declare(&word, &Head::Refused.into());
        }
    }

    fn statement(&mut self, statement: &Stmt, ty: Option<&Ty>, at: At) -> Read<Vec<Node>> {
        let before = (self.names.len(), self.exits.len());
        let nodes = self.statement_within(statement, ty, at);
        if nodes.is_err() {
            self.names.truncate(before.0);
            self.exits.truncate(before.1);
        }
        nodes
    }

    fn statement_within(&mut self, statement: &Stmt, ty: Option<&Ty>, at: At) -> Read<Vec<Node>> {
        self.items.present([statement], |own| attributes_of_statement(own), self.scope.module)?;
        let found = match (statement, macro_of(statement)) {
            (Stmt::Item(syn::Item::Macro(syn::ItemMacro { ident: Some(name), mac, attrs, .. })), _) => {
                let (module, before) = (self.scope.module, self.scope.macros);
                let presence = self.items.presence(attrs, module);
                let id = self.items.define_macro(module, spelling(name), mac.tokens.clone(), before, presence);
                self.scope.macros = Some(id);
                self.names.push(Name::Macro(id));
                return Ok(Vec::new());
            }
            (Stmt::Local(local), _) => return Ok(vec![self.binding(local)?]),
            (_, Some(call)) => {
                let at = self.at_macro(call);
                match self.expansion(call, at)? {
                    Ok(tokens) => {
                        let all = syn::Block::parse_within
                            .parse2(tokens)
                            .map_err(|error| refusal(at.place, format!("this is not Rust: {error}")))?;
                        return self.deeper(32, at, |checker| checker.statements(&all, ty, at));
                    }
                    Err(name) => {
                        let hint = ty.cloned().unwrap_or_else(|| self.table.fresh());
                        let start = (self.locals.len(), self.names.len());
                        let (node, found) = self.standard_macro(&name, call, &hint, at)?;
                        (if ty.is_none() { self.dropping(node, start) } else { node }, found)
                    }
                }
            }
            (Stmt::Expr(expr, _), _) => match ty {
                Some(ty) => self.expr(expr, ty)?,
                None => self.infer(expr)?,
            },
            _ => return Ok(ty.map(|_| self.unit(at)).into_iter().collect()),
        };
        Ok(vec![if let Some(ty) = ty { self.coerce(found, ty)? } else { found.0 }])
    }

    fn binding(&mut self, local: &syn::Local) -> Read<Node> {
        let at = self.at_syntax(&local.let_token);
        let (pattern, ty) = match &local.pat {
            syn::Pat::Type(typed) => (&*typed.pat, self.written(&typed.ty)?),
            pattern => (pattern, self.table.fresh()),
        };
        let Some(init) = &local.init else { return self.pattern(pattern, &ty).map(|_| self.unit(at)) };
        let value = self.expect(&init.expr, &ty)?;
        let otherwise = init.diverge.as_ref().map(|(_, otherwise)| self.infer(otherwise)).transpose()?;
        let test = self.test((value, ty), pattern)?;
        Ok(match otherwise {
            Some((otherwise, _)) => self.node(Kind::If(test, self.unit(at), otherwise), at),
            None => test,
        })
    }

    /// The expressions of a list that their `cfg`s leave.
    pub(super) fn listed<'e>(&self, all: impl IntoIterator<Item = &'e Expr>) -> Read<Vec<&'e Expr>> {
        self.items.present(all, |own| attributes_of(own), self.scope.module)
    }
}

/// Whether a statement's temporaries may last to the end of its block. Those that a macro writes have their own ends.
fn keeps_temporaries(statement: &Stmt) -> bool {
    fn extends(expr: &Expr) -> bool {
        let ends = |block: &syn::Block| {
            matches!(block.stmts.last(), Some(Stmt::Expr(last, None)) if extends(last))
                || block.stmts.last().and_then(macro_of).is_some()
        };
        match expr {
            Expr::Reference(_) | Expr::Macro(_) => true,
            Expr::Paren(syn::ExprParen { expr, .. })
            | Expr::Group(syn::ExprGroup { expr, .. })
            | Expr::Cast(syn::ExprCast { expr, .. }) => extends(expr),
            Expr::Tuple(syn::ExprTuple { elems, .. }) | Expr::Array(syn::ExprArray { elems, .. }) => {
                elems.iter().any(extends)
            }
            Expr::Call(own) => {
                let is_a_function = matches!(&*own.func, Expr::Path(path) if path.path.segments.last().is_some_and(|own| spelling(&own.ident).starts_with(char::is_lowercase)));
                !is_a_function && own.args.iter().any(extends)
            }
            Expr::Struct(own) => own.fields.iter().any(|field| extends(&field.expr)),
            Expr::Block(own) => ends(&own.block),
            Expr::If(own) => ends(&own.then_branch) || own.else_branch.as_ref().is_some_and(|own| extends(&own.1)),
            Expr::Match(own) => own.arms.iter().any(|arm| extends(&arm.body)),
            _ => false,
        }
    }
    match statement {
        Stmt::Local(local) => {
            local.init.as_ref().is_some_and(|own| extends(&own.expr))
                || words_in(local.pat.to_token_stream()).iter().any(|own| own == "ref")
        }
        _ => macro_of(statement).is_some(),
    }
}

fn macro_of(statement: &Stmt) -> Option<&syn::Macro> {
    match statement {
        Stmt::Macro(syn::StmtMacro { mac, .. }) | Stmt::Expr(Expr::Macro(syn::ExprMacro { mac, .. }), _) => Some(mac),
        _ => None,
    }
}

/// Those of an item are seen to with the other items of its block.
fn attributes_of_statement(statement: &Stmt) -> &[Attribute] {
    match statement {
        Stmt::Local(syn::Local { attrs, .. }) | Stmt::Macro(syn::StmtMacro { attrs, .. }) => attrs,
        Stmt::Item(syn::Item::Macro(own)) => &own.attrs,
        Stmt::Expr(expr, _) => attributes_of(expr),
        Stmt::Item(_) => &[],
    }
}

fn attributes_of(expr: &Expr) -> &[Attribute] {
    macro_rules! of {
        ($($kind:ident)*) => {
            match expr {
                Expr::Assign(syn::ExprAssign { left: first, .. })
                | Expr::Binary(syn::ExprBinary { left: first, .. })
                | Expr::Cast(syn::ExprCast { expr: first, .. }) => attributes_of(first),
                $(Expr::$kind(own) => &own.attrs,)*
                _ => &[],
            }
        };
    }
    of!(Array Async Await Block Break Call Closure Const Continue Field ForLoop Group If Index Let Lit Loop Macro Match MethodCall
        Paren Path Range RawAddr Reference Repeat Return Struct Try Tuple Unary Unsafe While)
}
