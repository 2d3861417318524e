//! Cursors in the types of an attribute. A cache cannot hold one, so it holds the node's id.

use proc_macro2::TokenStream;
use quote::quote;
use syn::visit::{self, Visit};
use syn::{GenericArgument, PathArguments, Type};

use super::options::Kind;
use crate::tokens::{Errors, bare};

/// If `ty` is `Cursor`, perhaps in `Option`s and `Vec`s, the same with `replace` applied to its path.
pub(super) fn with_cursor(
    ty: &Type,
    replace: &dyn Fn(&syn::Path) -> TokenStream,
) -> Option<TokenStream> {
    let Type::Path(syn::TypePath {
        qself: None, path, ..
    }) = bare(ty)
    else {
        return None;
    };
    let mut path = path.clone();
    let last = path.segments.last_mut()?;
    let arguments = std::mem::replace(&mut last.arguments, PathArguments::None);
    match (last.ident.to_string().as_str(), arguments) {
        ("Cursor", _) => Some(replace(&path)),
        ("Option" | "Vec", PathArguments::AngleBracketed(arguments)) => {
            let GenericArgument::Type(inner) = arguments.args.first()? else {
                return None;
            };
            let inner = with_cursor(inner, replace)?;
            Some(quote!(#path<#inner>))
        }
        _ => None,
    }
}

/// Whether an attribute of this kind and type points at nodes, and so caches their ids.
pub(super) fn is_reference(kind: Kind, output: &Type) -> bool {
    matches!(kind, Kind::Synthesized | Kind::Inherited | Kind::Collection)
        && with_cursor(output, &|_| TokenStream::new()).is_some()
}

/// Reports each `Cursor` in a type that is cached as it is.
pub(super) fn refuse_cursors(ty: &Type, errors: &mut Errors) {
    struct Cursors<'e>(&'e mut Errors);

    impl Visit<'_> for Cursors<'_> {
        fn visit_type_path(&mut self, ty: &syn::TypePath) {
            if ty.path.is_ident("Cursor") {
                self.0.at(ty, "a cursor cannot be cached here; use a `NodeId`, from `z.id()`, and return to the node with `z.resolve(id)`");
            }
            visit::visit_type_path(self, ty);
        }

        // A function may take a cursor.
        fn visit_type_fn_ptr(&mut self, _: &syn::TypeFnPtr) {}
        fn visit_type_trait_object(&mut self, _: &syn::TypeTraitObject) {}
    }

    Cursors(errors).visit_type(ty);
}
