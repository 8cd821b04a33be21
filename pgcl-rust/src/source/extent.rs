//! The first and last token of an expression. `Spanned` prints all of it to find those, which is quadratic over a function.

use proc_macro2::Span;
use syn::Expr;
use syn::spanned::Spanned;

pub(crate) fn extent(expr: &Expr) -> [Span; 2] {
    [first(expr), last(expr)]
}

fn first(mut expr: &Expr) -> Span {
    loop {
        expr = match expr {
            Expr::Assign(own) => &own.left,
            Expr::Await(own) => &own.base,
            Expr::Binary(own) => &own.left,
            Expr::Call(own) => &own.func,
            Expr::Cast(own) => &own.expr,
            Expr::Field(own) => &own.base,
            Expr::Group(own) => &own.expr,
            Expr::Index(own) => &own.expr,
            Expr::MethodCall(own) => &own.receiver,
            Expr::Range(syn::ExprRange { start: Some(start), .. }) => start,
            Expr::Try(own) => &own.expr,
            Expr::Async(own) => return own.async_token.span,
            Expr::Break(own) => return own.break_token.span,
            Expr::Closure(own) => return own.or1_token.span,
            Expr::ForLoop(own) => return own.for_token.span,
            Expr::If(own) => return own.if_token.span,
            Expr::Let(own) => return own.let_token.span,
            Expr::Loop(own) => return own.loop_token.span,
            Expr::Macro(own) => return own.mac.path.segments[0].ident.span(),
            Expr::Match(own) => return own.match_token.span,
            Expr::Path(syn::ExprPath { path, .. }) | Expr::Struct(syn::ExprStruct { path, .. }) => {
                return path.segments[0].ident.span();
            }
            Expr::Range(own) => return own.limits.span(),
            Expr::Reference(own) => return own.and_token.span,
            Expr::Return(own) => return own.return_token.span,
            Expr::Unary(own) => return own.op.span(),
            Expr::Unsafe(own) => return own.unsafe_token.span,
            Expr::While(own) => return own.while_token.span,
            _ => return last(expr),
        }
    }
}

fn last(mut expr: &Expr) -> Span {
    loop {
        expr = match expr {
            Expr::Assign(own) => &own.right,
            Expr::Binary(own) => &own.right,
            Expr::Closure(own) => &own.body,
            Expr::Group(own) => &own.expr,
            Expr::Let(own) => &own.expr,
            Expr::Reference(own) => &own.expr,
            Expr::Unary(own) => &own.expr,
            Expr::Break(syn::ExprBreak { expr: Some(inner), .. })
            | Expr::If(syn::ExprIf { else_branch: Some((_, inner)), .. })
            | Expr::Range(syn::ExprRange { end: Some(inner), .. })
            | Expr::Return(syn::ExprReturn { expr: Some(inner), .. }) => inner,
            Expr::Async(syn::ExprAsync { block, .. })
            | Expr::Block(syn::ExprBlock { block, .. })
            | Expr::ForLoop(syn::ExprForLoop { body: block, .. })
            | Expr::If(syn::ExprIf { then_branch: block, .. })
            | Expr::Loop(syn::ExprLoop { body: block, .. })
            | Expr::Unsafe(syn::ExprUnsafe { block, .. })
            | Expr::While(syn::ExprWhile { body: block, .. }) => return block.brace_token.span.join(),
            Expr::Call(syn::ExprCall { paren_token, .. })
            | Expr::MethodCall(syn::ExprMethodCall { paren_token, .. })
            | Expr::Paren(syn::ExprParen { paren_token, .. })
            | Expr::Tuple(syn::ExprTuple { paren_token, .. }) => return paren_token.span.join(),
            Expr::Array(syn::ExprArray { bracket_token, .. })
            | Expr::Index(syn::ExprIndex { bracket_token, .. })
            | Expr::Repeat(syn::ExprRepeat { bracket_token, .. }) => return bracket_token.span.join(),
            Expr::Match(syn::ExprMatch { brace_token, .. }) | Expr::Struct(syn::ExprStruct { brace_token, .. }) => {
                return brace_token.span.join();
            }
            Expr::Await(own) => return own.await_token.span,
            Expr::Cast(own) => return own.ty.span(),
            Expr::Field(own) => return own.member.span(),
            Expr::Lit(own) => return own.lit.span(),
            Expr::Macro(own) => return own.mac.delimiter.span().join(),
            Expr::Path(own) => return own.path.segments[own.path.segments.len() - 1].ident.span(),
            Expr::Try(own) => return own.question_token.span,
            _ => return expr.span(),
        }
    }
}
