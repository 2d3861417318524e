//! Three chores of a macro author, on syn's own tree: replace `Self`, wrap each `return`, and rename a
//! local variable.
//!
//! The inside of a macro call is only tokens to syn. So `Self` and `return` in `vec![..]` or `println!(..)` stay, and
//! a variable that is used there is not renamed. syn drops comments, but for doc comments.
//!
//! `cargo run -p ztrategic-foreign --example rust` shows all three. With the argument `FILE` it prints that file with
//! `Self` written out, and with `FILE OLD NEW`, with a variable renamed in each function that has it.

mod locals;
mod rename;
mod selves;
#[cfg(test)]
mod tests;

use std::cell::RefCell;
use std::ffi::OsString;
use std::fs;
use std::process::ExitCode;

use proc_macro2::{Span, TokenStream};
use quote::ToTokens;
use rename::{first_binding, rename_local};
use selves::replace_self;
use syn::{
    ExprAsync, ExprClosure, ExprReturn, File, ImplItemFn, Item, ItemFn, ItemImpl, Macro, MetaList,
    Path, TraitItemFn, parse_quote,
};
use ztrategic::prelude::*;

/// Leaves out all that is inside a `T` for which `test` holds.
fn skip<T: Zippable>(test: impl Fn(&T) -> bool) -> impl Fn(&T) -> Flow<Option<T>> {
    move |node| {
        if test(node) {
            Flow::Skip(None)
        } else {
            Flow::Descend(None)
        }
    }
}

/// Whether the name is a word among the tokens, also in a string such as `"{name}"`.
fn in_tokens(tokens: &TokenStream, name: &str) -> bool {
    let text = tokens.to_string();
    (text.split(|c: char| !c.is_alphanumeric() && c != '_')).any(|word| word == name)
}

fn mentions(tree: &impl Zippable, name: &str) -> bool {
    let ident = tu::mono(|each: &syn::Ident| locals::is_called(each, name));
    tu::once_td(ident.adhoc(|tokens: &TokenStream| in_tokens(tokens, name))).count(tree) > 0
}

/// Passes the value of each `return` to `wrapper`, but not where that leaves something else than the function.
fn wrap_returns(function: &mut ItemFn, wrapper: &Path) {
    let wrap = |exit: &mut ExprReturn| {
        let value = exit.expr.take().unwrap_or_else(|| parse_quote!(()));
        exit.expr = Some(parse_quote!(#wrapper(#value)));
        true
    };
    let step = tp::mono(wrap)
        .adhoc(skip(|_: &ExprClosure| true))
        .adhoc(skip(|_: &ExprAsync| true))
        .adhoc(skip(|_: &Item| true));
    tp::full_td(step).apply(&mut function.block);
}

fn replace_every_self(file: &mut File) {
    let replace = |block: &mut ItemImpl| {
        replace_self(block);
        true
    };
    tp::full_td(tp::mono(replace)).apply(file);
}

/// Renames in each function that has the variable, and gives the place and the result for each.
fn rename_everywhere(file: &mut File, old: &str, new: &str) -> Vec<(Span, Result<(), String>)> {
    fn rename(function: &mut impl Zippable, old: &str, new: &str) -> Option<Result<(), String>> {
        first_binding(function, old).map(|_| rename_local(function, old, new))
    }
    let results = RefCell::new(Vec::new());
    let note = |place, result: Option<_>| {
        result
            .map(|result| results.borrow_mut().push((place, result)))
            .is_some()
    };
    let step = tp::mono(|function: &mut ItemFn| {
        note(function.sig.ident.span(), rename(function, old, new))
    })
    .adhoc(|method: &mut ImplItemFn| note(method.sig.ident.span(), rename(method, old, new)))
    .adhoc(|method: &mut TraitItemFn| note(method.sig.ident.span(), rename(method, old, new)));
    tp::full_td(step).apply(file);
    results.into_inner()
}

/// prettyplease cannot print syntax that syn has kept as tokens, such as that of an unstable feature.
fn print(file: &File) -> String {
    let is_verbatim = |_: &TokenStream, z: Cursor| {
        z.parent()
            .is_some_and(|above| !above.is::<Macro>() && !above.is::<MetaList>())
    };
    match tu::once_td(tu::mono_z(is_verbatim)).count(file) {
        0 => prettyplease::unparse(file),
        _ => format!("{}\n", file.to_token_stream()),
    }
}

fn show(item: impl ToTokens) -> String {
    print(&parse_quote!(#item))
}

fn demonstration() -> Result<String, String> {
    let mut block = parse_quote! {
        impl<T> Stack<T> {
            fn new() -> Self { Self::with_capacity(0) }
        }
    };
    replace_self(&mut block);
    let mut function = parse_quote! {
        fn clamp(x: u8) -> u8 {
            if x > 9 { return 9; }
            let x = x + 1;
            return x;
        }
    };
    wrap_returns(&mut function, &parse_quote!(traced));
    rename_local(&mut function, "x", "input")?;
    Ok(show(block) + &show(function))
}

fn run(arguments: &[OsString]) -> Result<String, String> {
    let [path, names @ ..] = arguments else {
        return demonstration();
    };
    let name = path.display();
    let at = |place: Span, message: String| {
        format!(
            "{name}:{}:{}: {message}",
            place.start().line,
            place.start().column + 1
        )
    };
    let text = fs::read_to_string(path).map_err(|error| format!("{name}: {error}"))?;
    let mut file = syn::parse_file(&text).map_err(|error| at(error.span(), error.to_string()))?;
    match names {
        [] => replace_every_self(&mut file),
        [old, new] => {
            let (old, new) = (old.to_string_lossy(), new.to_string_lossy());
            let results = rename_everywhere(&mut file, &old, &new);
            if results.is_empty() {
                return Err(format!("{name}: no function has a variable `{old}`"));
            }
            for (place, result) in results {
                result.map_err(|reason| at(place, reason))?;
            }
        }
        _ => return Err("the arguments are `FILE` or `FILE OLD NEW`".to_owned()),
    }
    Ok(print(&file))
}

fn main() -> ExitCode {
    match run(&Vec::from_iter(std::env::args_os().skip(1))) {
        Ok(text) => print!("{text}"),
        Err(error) => {
            eprintln!("error: {error}");
            return ExitCode::FAILURE;
        }
    }
    ExitCode::SUCCESS
}
