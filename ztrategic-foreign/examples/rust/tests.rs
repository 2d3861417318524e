//! Snapshots of the three chores.

use insta::assert_snapshot;

use super::*;

#[test]
fn replacing_self() {
    let mut block = parse_quote! {
        impl<T> Iterator for Tree<T> where T: Clone {
            type Item = Box<Self>;
            fn next(&mut self) -> Option<Self::Item> {
                struct Guard;
                impl Guard { fn new() -> Self { Self } }
                let make = || Self::Node { rest: Vec::<Self>::new(), depth: <Self as Deep>::DEPTH };
                match self { Self::Leaf(_) => Self::wrap::<Self>(make()), _ => vec![Self::EMPTY].pop() }
            }
        }
    };
    replace_self(&mut block);
    assert_snapshot!(show(block));
}

#[test]
fn wrapping_returns() {
    let mut function = parse_quote! {
        fn run(jobs: Vec<Job>) {
            fn nested() -> u8 { return 1; }
            let closure = || { return 2; };
            let future = async { return 3; };
            for job in jobs {
                let Some(work) = job.work else { return };
                return if work.is_empty() { return stop() } else { start(work) };
            }
        }
    };
    wrap_returns(&mut function, &parse_quote!(log::exit));
    assert_snapshot!(show(function));
}

fn renamed(mut function: ItemFn) -> Result<String, String> {
    rename_local(&mut function, "x", "renamed").map(|()| show(function))
}

#[test]
fn renaming_a_parameter() {
    let function = parse_quote! {
        fn f(x: u8) {
            fn x_again(x: u8) -> u8 { x }
            call(x.x, x.x(), m::x, Point { x }, Point { x: x }, |x| x, |y| x + y);
            { let x = x + 1; call(x, Point { x }); }
            for x in 0..x { call(x); }
            while let Some(x) = next(x) { call(x); }
            if x > 0 && let Some(x) = next(x) && x > 1 { call(x) } else { call(x) }
            match x { Some(x) if x > 0 => x, y if y > x => x, _ if let Some(x) = next(x) => x }
            println!("{}", x);
            let Point { x } = at(x) else { return call(x) };
            x
        }
    };
    assert_snapshot!(renamed(function).unwrap());
}

#[test]
fn renaming_in_alternatives() {
    let function = parse_quote! {
        fn f(shape: Shape) -> u8 {
            match shape { Point { ref x, .. } | Pair(x @ 1.., _) | Both(A(x) | B(x)) => x, Other(x) => x }
        }
    };
    assert_snapshot!(renamed(function).unwrap());
}

#[test]
fn renames_that_are_refused() {
    let captures = parse_quote! { fn f(x: u8) -> u8 { let renamed = 1; x + renamed } };
    assert_eq!(renamed(captures).unwrap_err(), "`renamed` is in use");
    assert_eq!(
        renamed(parse_quote! { fn f() { x() } }).unwrap_err(),
        "there is no variable `x`"
    );
}
