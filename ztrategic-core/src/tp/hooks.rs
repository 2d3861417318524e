//! The functions that hear of the rewrites of a monitored run.

use std::any::Any;

use crate::engine::rewriting::Event;
use crate::engine::{Listing, Name, RuleType, combinator};
use crate::node::cast;

/// Any number of hooks.
pub trait Hooks {
    /// Lists the type of each.
    fn list(&self, _: &mut dyn FnMut(Listing)) {}

    /// Calls those that the rewrite concerns.
    fn call(&mut self, _: &Event) {}
}

impl Hooks for () {}

combinator! {
    /// See [`Monitored::on_rewrite`](super::Monitored::on_rewrite).
    OnRewrite<H, F; T> { earlier: H, hook: F }
}

impl<H: Hooks, F: FnMut(&str, &T, &T), T: Any> Hooks for OnRewrite<H, F, T> {
    fn list(&self, add: &mut dyn FnMut(Listing)) {
        self.earlier.list(add);
        add(Listing::new(
            Name::Given("on_rewrite"),
            &[],
            RuleType::node::<T>(),
        ));
    }

    fn call(&mut self, event: &Event) {
        self.earlier.call(event);
        if let (Some(before), Ok(after)) = (event.before.value.downcast_ref(), &event.after) {
            (self.hook)(&event.rule.to_string(), before, cast(&*after.value));
        }
    }
}

combinator! {
    /// See [`Monitored::on_splice`](super::Monitored::on_splice).
    OnSplice<H, F; T> { earlier: H, hook: F }
}

impl<H: Hooks, F: FnMut(&str, &T, &[&T]), T: Any> Hooks for OnSplice<H, F, T> {
    fn list(&self, add: &mut dyn FnMut(Listing)) {
        self.earlier.list(add);
        add(Listing::new(
            Name::Given("on_splice"),
            &[],
            RuleType::node::<T>(),
        ));
    }

    fn call(&mut self, event: &Event) {
        self.earlier.call(event);
        if let (Some(before), Err(after)) = (event.before.value.downcast_ref(), &event.after) {
            let after = Vec::from_iter(after.iter().map(|node| cast(&*node.value)));
            (self.hook)(&event.rule.to_string(), before, &after);
        }
    }
}
