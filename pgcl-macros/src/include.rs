//! `include_pgcl!`.

use std::path::Path;

use pgcl_syntax::parser::{Origin, parse_model};
use pgcl_syntax::{Sources, decode, read_bytes};
use proc_macro2::{Literal, TokenStream};
use quote::{quote, quote_spanned};
use syn::LitStr;

use crate::{expand, link, warn};

pub fn included(private: &TokenStream, input: TokenStream) -> syn::Result<TokenStream> {
    let name: LitStr = syn::parse2(input)?;
    let refuse = |message: String| syn::Error::new(name.span(), message);
    let Some(caller) = name.span().local_file() else {
        // An editor does not tell the file, nor does the compiler for a macro from a crate with remapped paths.
        return Ok(quote!(#private::parsed_late(#name, ::core::include_bytes!(#name))));
    };
    let path = caller.parent().unwrap_or(Path::new("")).join(name.value());
    let bytes = read_bytes(&path).map_err(refuse)?;
    let mut sources = Sources::default();
    let text = sources.add(&path.display().to_string(), 1, &decode(&bytes, &path).map_err(refuse)?);
    let model = parse_model(&sources, text, Origin::File(&[])).map_err(|error| refuse(error.render(&sources)))?;
    let link::Checked { rust, warnings, .. } =
        link::check(&model, Some(&path), None, false).map_err(|(error, sources)| refuse(error.render(&sources)))?;
    let warnings = model.warnings.iter().chain(&warnings).map(|warning| warn(name.span(), &warning.render(&sources)));
    let tracked = track(private, &name, &bytes);
    let model = expand::model(private, &model, &[], &rust);
    Ok(quote!({ #tracked #(#warnings)* #model }))
}

/// Makes cargo rebuild when the file at `name` changes, and refuses if that is not the file that was read.
///
/// `include_bytes!` starts from the file of the outermost macro call, which a procedural macro cannot see.
pub fn track(private: &TokenStream, name: &LitStr, bytes: &[u8]) -> TokenStream {
    let bytes = Literal::byte_string(bytes);
    let message = "this path leads to different files from here and from the call of the macro round it; pass the path to that macro";
    let check = quote_spanned!(name.span()=> ::core::assert!(#private::are_same(::core::include_bytes!(#name), #bytes), #message));
    quote!(#[allow(long_running_const_eval)] const _: () = #check;)
}
