//! The macros of the `pgcl` crate, which documents them. Use them from there.
//!
//! Each is handed the path of that crate's hidden module first, in brackets, so that users may rename it.

mod expand;
mod include;
mod layout;
mod link;
mod manual;
mod tokens;

use pgcl_rust::Borrowed;
use pgcl_syntax::parser::{Origin, parse_model};
use pgcl_syntax::{Diagnostic, Sources, read_bytes};
use proc_macro2::{Span, TokenStream, TokenTree};
use quote::{quote, quote_spanned};

use layout::Layout;
use tokens::Fragments;

#[allow(missing_docs)]
#[proc_macro]
pub fn pgcl(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    // Text that reads with parentheses round each fragment keeps them, since they are in the names of its claims.
    expand_with(input, |private, input| {
        inline(private, input.clone(), Fragments::Parenthesised).or_else(|_| inline(private, input, Fragments::Bare))
    })
}

#[allow(missing_docs)]
#[proc_macro]
pub fn include_pgcl(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    expand_with(input, include::included)
}

/// After an error there is still a value of the right type, so that one mistake gives one message.
fn expand_with(
    input: proc_macro::TokenStream,
    expand: impl FnOnce(&TokenStream, TokenStream) -> syn::Result<TokenStream>,
) -> proc_macro::TokenStream {
    let _alone = link::alone();
    let mut tokens = TokenStream::from(input).into_iter();
    let Some(TokenTree::Group(path)) = tokens.next() else {
        return quote!(::core::compile_error!("use this macro through the `pgcl` crate")).into();
    };
    let private = path.stream();
    let expansion = expand(&private, tokens.collect()).unwrap_or_else(|error| {
        let error = error.to_compile_error();
        quote!({ #error #private::placeholder() })
    });
    expansion.into()
}

fn inline(private: &TokenStream, input: TokenStream, fragments: Fragments) -> syn::Result<TokenStream> {
    let layout = Layout::of(input, fragments)?;
    let mut sources = Sources::default();
    let text = sources.add(&layout.file, layout.first_line, &layout.text);
    let model = parse_model(&sources, text, Origin::Macro(&layout.splice_places))
        .map_err(|diagnostic| layout.error(&diagnostic))?;

    let (mut tracked, first) = (Vec::new(), model.imports.first());
    let caller = first.and_then(|import| layout.span(import.file_place.start).local_file());
    let span = first.map_or_else(Span::call_site, |import| layout.span(import.file_place.start));
    let link::Checked { rust, borrowed, warnings } =
        link::check(&model, caller.as_deref(), Some(span), !layout.splices.is_empty()).map_err(
            |(diagnostic, sources)| match first.filter(|_| sources.part(diagnostic.place) > 0) {
                Some(import) => layout.error(&Diagnostic::new(import.file_place, diagnostic.render(&sources))),
                None => layout.error(&diagnostic),
            },
        )?;
    for (import, caller) in model.imports.iter().zip(caller.iter().cycle()) {
        let name = import.file.as_ref().map(|file| syn::LitStr::new(file, layout.span(import.file_place.start)));
        tracked.extend(name.and_then(|name| {
            Some(include::track(private, &name, &read_bytes(&caller.with_file_name(name.value())).ok()?))
        }));
    }
    // The compiler must know that the model uses these imports, or it would advise to delete them.
    for Borrowed { import, path } in borrowed {
        let span = layout.span(model.imports[import].place.start);
        let path = path.iter().map(|word| proc_macro2::Ident::new(word, span));
        tracked.push(quote!({ #[allow(unused_imports)] use #(#path)::* as _; }));
    }
    let warnings = model
        .warnings
        .iter()
        .chain(&warnings)
        .map(|warning| warn(layout.span(warning.place.start), &warning.to_plain()));
    let model = expand::model(private, &model, &layout.splices, &rust);
    Ok(quote!({ #(#tracked)* #(#warnings)* #model }))
}

/// Statements that draw a compiler warning at a span. On stable Rust only a deprecation can do that.
fn warn(span: Span, message: &str) -> TokenStream {
    let mention = quote_spanned!(span=> pgcl_warning);
    quote!({
        #[deprecated(note = #message)]
        fn #mention() {}
        #mention();
    })
}

/// The text of a page of the manual, by its path in the calling crate.
#[proc_macro]
pub fn page(path: proc_macro::TokenStream) -> proc_macro::TokenStream {
    let folder = std::env::var_os("CARGO_MANIFEST_DIR").unwrap_or_default();
    let path = std::path::Path::new(&folder).join(path.to_string().trim_matches('"'));
    let tokens = match std::fs::read_to_string(&path).map(|page| manual::for_rustdoc(&page)) {
        Ok(text) => quote::quote!(#text),
        Err(error) => {
            let message = format!("cannot read {}: {error}", path.display());
            quote::quote!(compile_error!(#message))
        }
    };
    tokens.into()
}
