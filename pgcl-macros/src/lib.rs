//! The macros of the `pgcl` crate, which documents them. Use them from there.

mod expand;
mod layout;

use std::path::Path;

use pgcl_syntax::parser::{Origin, parse_model};
use pgcl_syntax::{Sources, read_file};
use proc_macro2::TokenStream;
use quote::quote;
use syn::LitStr;

use layout::Layout;

#[allow(missing_docs)]
#[proc_macro]
pub fn pgcl(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    inline(input.into()).unwrap_or_else(placeholder).into()
}

#[allow(missing_docs)]
#[proc_macro]
pub fn include_pgcl(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    included(input.into()).unwrap_or_else(placeholder).into()
}

fn inline(input: TokenStream) -> syn::Result<TokenStream> {
    let layout = Layout::of(input)?;
    let mut sources = Sources::default();
    let text = sources.add(&layout.file, layout.first_line, &layout.text);
    let model = parse_model(&sources, text, Origin::Macro(&layout.splice_places))
        .map_err(|diagnostic| layout.error(&diagnostic))?;
    Ok(expand::model(&model, &layout.splices))
}

fn included(input: TokenStream) -> syn::Result<TokenStream> {
    let name: LitStr = syn::parse2(input)?;
    let refuse = |message: String| syn::Error::new(name.span(), message);
    // As with `include_str!`, the path starts at the folder of the calling file.
    let Some(caller) = name.span().local_file() else {
        // An editor expands macros without telling them the file. The compiler always tells.
        return Ok(quote!(::pgcl::__private::placeholder()));
    };
    let path = caller.parent().unwrap_or(Path::new("")).join(name.value());
    let mut sources = Sources::default();
    let text = sources.add(&path.display().to_string(), 1, &read_file(&path).map_err(refuse)?);
    let model = parse_model(&sources, text, Origin::File(&[])).map_err(|error| refuse(error.render(&sources)))?;
    let model = expand::model(&model, &[]);
    // Including the bytes makes cargo rebuild when the file changes.
    Ok(quote!({
        const _: &[::core::primitive::u8] = ::core::include_bytes!(#name);
        #model
    }))
}

/// The error, and a value of the right type, so that one mistake gives one message.
fn placeholder(error: syn::Error) -> TokenStream {
    let error = error.to_compile_error();
    quote!({
        #error
        ::pgcl::__private::placeholder()
    })
}
