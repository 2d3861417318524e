//! A procedural macro that rewrites its input with ztrategic.

use proc_macro::TokenStream;
use quote::ToTokens;
use syn::{BinOp, Expr, ExprBinary, ExprConst, ItemFn, parse_macro_input, parse_quote};
use ztrategic::prelude::*;

attr! {
    /// Whether this is inside a `const` block.
    #[start(false)]
    inherited fn is_constant(z) -> bool {
        _: ExprConst => true,
    }
}

/// Makes each `+` in a function wrap around, except in `const` blocks.
#[proc_macro_attribute]
pub fn wrapping(_: TokenStream, function: TokenStream) -> TokenStream {
    let mut function = parse_macro_input!(function as ItemFn);
    let wrap = rule! { |_, z|
        Expr::Binary(ExprBinary { left, op: BinOp::Add(_), right, .. }) if !is_constant(z) => {
            let call: Expr = parse_quote!((#left).wrapping_add(#right));
            call
        }
    };
    tp::full_bu(tp::mono(wrap)).apply(&mut function);
    function.into_token_stream().into()
}
