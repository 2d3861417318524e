//! The lambda calculus in normal order, with capture-avoiding substitution.
//!
//! Substitution is a node that rules push towards the leaves. They ask an attribute for the free
//! variables, which stays right while the term is rewritten around it.
//!
//! Pass terms to reduce your own: `cargo run -p ztrategic-examples --example lambda '(\x. x x) y'`.

mod syntax;

use std::collections::BTreeSet;
use std::error::Error;
use std::process::ExitCode;

use syntax::Term::{self, App, Lam, Subst, Var};
use syntax::parse;
use ztrategic::prelude::*;

type Names = BTreeSet<String>;

attr! {
    /// The free variables.
    synthesized fn free(z) -> Names {
        Var(ref x) => Names::from([x.clone()]),
        Lam(ref x, body) => without(x, free(body)),
        App(f, a) => &free(f) | &free(a),
        Subst(body, ref x, value) => &without(x, free(body)) | &free(value),
    }
}

fn without(name: &str, mut names: Names) -> Names {
    names.remove(name);
    names
}

/// `name` with as few primes as make it new.
fn fresh(name: &str, taken: &Names) -> String {
    let mut new = name.to_owned();
    while taken.contains(&new) {
        new.push('\'');
    }
    new
}

fn step() -> impl Strategy {
    tp::mono(rule! { |_, z|
        #[name = "beta"]
        App(Lam(x, body), a) => Subst(body, x, a),
        #[name = "unused"]
        Subst(body, x, _) if !free(z.of(body)).contains(x) => body,
        // From here on `x` is free in the body, so a variable is `x` and a parameter is not.
        #[name = "replace"]
        Subst(Var(_), _, value) => value,
        #[name = "distribute"]
        Subst(App(f, a), x, value) => App(Subst(f, x, value), Subst(a, x, value)),
        #[name = "rename"]
        Subst(Lam(y, body), x, value) if free(z.of(value)).contains(y) => {
            let new = fresh(y, &(&free(z.of(body)) | &free(z.of(value))));
            Subst(Lam(new.clone(), Subst(body, y, Var(new))), x, value)
        }
        #[name = "enter"]
        Subst(Lam(y, body), x, value) => Lam(y, Subst(body, x, value)),
    })
}

/// A term need not have a normal form, so the rewrites are counted.
const MAX_REWRITES: u64 = 10_000;

fn normal_form(text: &str) -> Result<Term, Box<dyn Error>> {
    let mut term = parse(text)?;
    tp::outermost(step())
        .monitored()
        .limit(MAX_REWRITES)
        .apply(&mut term)?;
    Ok(term)
}

const SAMPLES: [&str; 3] = [
    // The free `y` must not be captured.
    r"(\x. \y. x y) y",
    // An argument without a normal form is never needed.
    r"(\x. z) ((\x. x x) (\x. x x))",
    // Two cubed, in Church numerals.
    r"(\f. \x. f (f (f x))) (\f. \x. f (f x))",
];

fn main() -> ExitCode {
    let mut terms = Vec::from_iter(std::env::args().skip(1));
    if terms.is_empty() {
        terms.extend(SAMPLES.map(String::from));
    }
    for text in terms {
        match normal_form(&text) {
            Ok(term) => println!("{text}\n  = {term}"),
            Err(error) => {
                eprintln!("{text}: {error}");
                return ExitCode::FAILURE;
            }
        }
    }
    ExitCode::SUCCESS
}

#[cfg(test)]
mod tests {
    use insta::assert_snapshot;

    use super::*;

    fn normal(text: &str) -> String {
        normal_form(text).unwrap().to_string()
    }

    #[test]
    fn the_samples() {
        assert_snapshot!(normal(SAMPLES[0]), @"λy'. y y'");
        assert_snapshot!(normal(SAMPLES[1]), @"z");
        assert_snapshot!(normal(SAMPLES[2]), @"λx. λx'. x (x (x (x (x (x (x (x x')))))))");
    }

    #[test]
    fn a_parameter_is_renamed_only_to_avoid_capture() {
        assert_snapshot!(normal(r"(\x. \x. x) y"), @"λx. x");
        assert_snapshot!(normal(r"(\x. \y. y) y"), @"λy. y");
        assert_snapshot!(normal(r"(\x. \y. x y y') y"), @"λy''. y y'' y'");
        assert_snapshot!(normal(r"(\x. \y. x y) (y y')"), @"λy''. y y' y''");
        assert_snapshot!(normal(r"(\x. \y. \y'. x y y') y"), @"λy'. λy''. y y' y''");
    }

    #[test]
    fn church_numerals_multiply() {
        let numeral = |n| format!(r"(\f. \x. {}x{})", "f (".repeat(n), ")".repeat(n));
        for (m, n) in (0..4).flat_map(|m| (0..4).map(move |n| (m, n))) {
            let product = format!(r"(\m. \n. \f. m (n f)) {} {}", numeral(m), numeral(n));
            assert_eq!(
                normal_form(&product).unwrap(),
                parse(&numeral(m * n)).unwrap()
            );
        }
    }

    #[test]
    fn a_term_without_a_normal_form_is_an_error() {
        let error = normal_form(r"(\x. x x) (\x. x x)").unwrap_err().to_string();
        assert!(error.starts_with("more than 10000 rewrites"), "{error}");
        assert!(error.contains("`beta`"), "{error}");
    }

    #[test]
    fn each_step_of_a_renaming() {
        let mut term = parse(SAMPLES[0]).unwrap();
        let mut steps = format!("{:12}{term}\n", "");
        let mut once = tp::once_td(step()).monitored().traced();
        while let [rewrite] = &once.apply(&mut term).unwrap().trace()[..] {
            steps += &format!("{:12}{term}\n", rewrite.rule);
        }
        assert_snapshot!(steps);
    }
}
