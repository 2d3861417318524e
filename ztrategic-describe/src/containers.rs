//! Finds out from its methods whether a type with private fields is a sequence or a map.

use std::collections::BTreeSet;

use anyhow::Result;

use crate::impls::{self, Call};
use crate::known::{self, Known};
use crate::methods::Methods;
use crate::reading;
use crate::spelling::{attempt, identifier};
use crate::traits::standard;
use crate::types::{Declaration, Predicate, Type};

/// A container, as `describe!` declares it.
#[derive(Clone, Debug)]
pub struct Container {
    /// With its parameters, or the one instance that has the methods.
    pub ty: Type,
    pub item: Type,
    pub key: Option<Type>,
    pub separator: Option<Type>,
    /// What the operations need of its parameters.
    pub predicates: BTreeSet<Predicate>,
    /// Each is a method's name, or a name and a closure.
    pub operations: Vec<String>,
    pub resizes: bool,
}

/// The container that a type is, if any.
pub fn container(methods: Methods, declaration: &Declaration) -> Result<Option<Container>> {
    let mut candidates = vec![declaration.ty.clone()];
    if let Type::Named(definition, arguments) = &declaration.ty
        && !arguments.is_empty()
    {
        candidates.extend(impls::instances(methods.paths.crates, definition)?);
    }
    for ty in candidates {
        for way in [
            Search::by_deref,
            Search::by_iterators,
            Search::by_accessors,
            Search::by_index,
        ] {
            let mut search = Search::new(methods, declaration, ty.clone());
            if way(&mut search)? && !matches!(search.found.item, Type::Primitive(_)) {
                return Ok(Some(search.found));
            }
        }
    }
    Ok(None)
}

struct Search<'a> {
    methods: Methods<'a>,
    declaration: &'a Declaration,
    shared: Type,
    unique: Type,
    /// As far as it is known.
    found: Container,
}

/// An expression, and what it gives.
type Source = (String, Call);

fn is(one: &Type, other: &Type) -> bool {
    one.clone().at_static() == other.clone().at_static()
}

fn index() -> Type {
    Type::Primitive("usize".to_owned())
}

/// The two parts of a pair.
fn pair(ty: &Type) -> Option<(&Type, &Type)> {
    match ty {
        Type::Tuple(parts) if parts.len() == 2 => Some((&parts[0], &parts[1])),
        _ => None,
    }
}

impl<'a> Search<'a> {
    fn new(methods: Methods<'a>, declaration: &'a Declaration, ty: Type) -> Self {
        Self {
            methods,
            declaration,
            shared: ty.shared(),
            unique: ty.unique(),
            found: Container {
                ty,
                item: Type::Tuple(Vec::new()),
                key: None,
                separator: None,
                predicates: BTreeSet::new(),
                operations: Vec::new(),
                resizes: false,
            },
        }
    }

    /// Adds an operation, with the rest of its closure after `|this`.
    fn add(&mut self, name: &str, closure: &str) {
        let is_method = closure == format!("| this.{name}()");
        let closure = if is_method {
            String::new()
        } else {
            format!(": |this{closure}")
        };
        self.found.operations.push(format!("{name}{closure}"));
    }

    fn uses(&mut self, call: Call) {
        self.found.predicates.extend(call.predicates);
    }

    /// Whether a type has a trait, or a where-clause can ask for that.
    fn require(&mut self, ty: &Type, bound: Type) -> Result<bool> {
        let holds = matches!(attempt(self.methods.traits.holds(ty, &bound))?, Ok(true));
        if holds && ty.is_generic() {
            self.found.predicates.insert((ty.clone(), bound));
        }
        Ok(holds)
    }

    /// A call that gives exactly `output`.
    fn giving(&self, name: &str, arguments: &[Type], output: &Type) -> Result<Option<Call>> {
        let call = self.methods.call(name, arguments)?;
        Ok(call.filter(|call| is(&call.output, output)))
    }

    /// A call that may give `output`.
    fn maybe_giving(&self, name: &str, arguments: &[Type], output: &Type) -> Result<Option<Call>> {
        let call = self.methods.call(name, arguments)?;
        Ok(call.filter(|call| {
            call.output
                .inside("Option")
                .is_some_and(|own| is(own, output))
        }))
    }

    /// Adds the operation that calls the method of its name.
    fn add_method(&mut self, name: &str, call: Option<Call>) -> bool {
        let Some(call) = call else { return false };
        self.uses(call);
        self.found.operations.push(name.to_owned());
        true
    }

    fn add_len(&mut self) -> Result<bool> {
        let call = self.giving("len", std::slice::from_ref(&self.shared), &index())?;
        Ok(self.add_method("len", call))
    }

    /// The iterator of the method `name`, with its item as the output.
    fn iterator(&self, name: &str, this: &Type) -> Result<Option<Source>> {
        let Some(mut call) = self.methods.call(name, std::slice::from_ref(this))? else {
            return Ok(None);
        };
        Ok(self.methods.item(&call.output)?.map(|item| {
            call.output = item;
            (format!("this.{name}()"), call)
        }))
    }

    /// The same, or else that of `IntoIterator`.
    fn any_iterator(&self, name: &str, this: &Type) -> Result<Option<Source>> {
        if let Some(source) = self.iterator(name, this)? {
            return Ok(Some(source));
        }
        let of = standard("iter::IntoIterator", &[]);
        let call = self.methods.with_trait(this, &of, Some("Item"))?;
        Ok(call.map(|call| ("IntoIterator::into_iter(this)".to_owned(), call)))
    }

    /// A sequence or a map with `iter` and `iter_mut`, or a sequence of the `values` of a map that lends no keys.
    fn by_iterators(&mut self) -> Result<bool> {
        let mut sources = (self.any_iterator("iter", &self.shared)?)
            .zip(self.any_iterator("iter_mut", &self.unique)?);
        if sources.is_none() {
            sources = (self.iterator("values", &self.shared)?)
                .zip(self.iterator("values_mut", &self.unique)?);
        }
        let Some(((iter, shared), (iter_mut, unique))) = sources else {
            return Ok(false);
        };
        let (key, item, other) = match (pair(&shared.output), pair(&unique.output)) {
            (Some((key, value)), Some((_, other))) => (Some(key.clone()), value, other),
            _ => (None, &shared.output, &unique.output),
        };
        match item.behind_shared().zip(other.behind_unique()) {
            Some((item, other)) if is(item, other) => self.found.item = item.clone(),
            _ => return Ok(false),
        }
        self.uses(shared);
        self.uses(unique);
        let has_len = self.add_len()?;
        let Some(key) = key else {
            self.add("iter", &format!("| {iter}"));
            self.add("iter_mut", &format!("| {iter_mut}"));
            self.add_indexing(has_len)?;
            self.add_resizing(has_len)?;
            return Ok(true);
        };
        let is_map = self.add_keys(&key, &iter)?;
        let names = if is_map {
            ["values", "values_mut"]
        } else {
            ["iter", "iter_mut"]
        };
        for (name, iterator) in names.into_iter().zip([iter, iter_mut]) {
            self.add(name, &format!("| {iterator}.map(|(_, value)| value)"));
        }
        if is_map {
            self.add_lookups()?;
        }
        Ok(true)
    }

    /// `lent` is what the iterator gives for a key. If that is a `&str`, the map may have a method for the key itself.
    fn add_keys(&mut self, lent: &Type, iter: &str) -> Result<bool> {
        let is_sized = |ty: &&Type| !ty.is_primitive("str") && !matches!(ty, Type::Slice(_));
        let (key, keys) = match lent.behind_shared().filter(is_sized) {
            Some(key) => (key.clone(), "map(|(key, _)| key)"),
            None => {
                let Some(call) =
                    (self.methods).call("get_key_value", &[self.shared.clone(), lent.clone()])?
                else {
                    return Ok(false);
                };
                let entry = call.output.inside("Option").and_then(pair);
                let key = entry.and_then(|(key, _)| key.behind_shared().filter(is_sized));
                let Some(key) = key.cloned() else {
                    return Ok(false);
                };
                self.uses(call);
                (
                    key,
                    "filter_map(|(key, _)| Some(this.get_key_value(key)?.0))",
                )
            }
        };
        for bound in ["clone::Clone", "cmp::PartialEq"].map(|path| standard(path, &[])) {
            if !self.require(&key, bound)? {
                return Ok(false);
            }
        }
        self.add("keys", &format!("| {iter}.{keys}"));
        self.found.key = Some(key);
        Ok(true)
    }

    /// The methods of a map that take a key, or what a key dereferences to.
    fn add_lookups(&mut self) -> Result<()> {
        let (Some(key), item) = (self.found.key.clone(), self.found.item.clone()) else {
            return Ok(());
        };
        let target = match key.is_standard("String") {
            true => Some(Type::Primitive("str".to_owned())),
            false => {
                (self
                    .methods
                    .with_trait(&key, &standard("ops::Deref", &[]), Some("Target"))?)
                .map(|call| call.output)
            }
        };
        let gives = |name, found: &Type| match name {
            "get" => is(found, &item.shared()),
            "get_mut" => is(found, &item.unique()),
            _ => pair(found).is_some_and(|(own, _)| is(own, &key.shared())),
        };
        let mut found = Vec::new();
        for name in ["get", "get_mut", "get_key_value"] {
            for argument in [Some(&key), target.as_ref()].into_iter().flatten() {
                let this = if name == "get_mut" {
                    &self.unique
                } else {
                    &self.shared
                };
                let call = self
                    .methods
                    .call(name, &[this.clone(), argument.shared()])?;
                let call = call.filter(|call| {
                    call.output
                        .inside("Option")
                        .is_some_and(|found| gives(name, found))
                });
                if call.is_some() {
                    found.push((name, call));
                    break;
                }
            }
        }
        // `get` is of no use without `get_mut`.
        if !matches!(found[..], [("get", _), ("get_mut", _), ..]) {
            found.retain(|(name, _)| *name == "get_key_value");
        }
        for (name, call) in found {
            self.add_method(name, call);
        }
        Ok(())
    }

    /// `get` and `get_mut`, by those methods or by `Index`. Returns whether it has both.
    fn add_indexing(&mut self, has_len: bool) -> Result<bool> {
        let (ty, item) = (self.found.ty.clone(), self.found.item.clone());
        let shared = self.maybe_giving("get", &[self.shared.clone(), index()], &item.shared())?;
        let unique =
            self.maybe_giving("get_mut", &[self.unique.clone(), index()], &item.unique())?;
        if shared.is_some() && unique.is_some() {
            return Ok(self.add_method("get", shared) && self.add_method("get_mut", unique));
        }
        let shared =
            (self.methods).with_trait(&ty, &standard("ops::Index", &[index()]), Some("Output"))?;
        let unique =
            (self.methods).with_trait(&ty, &standard("ops::IndexMut", &[index()]), None)?;
        let Some((shared, unique)) = shared
            .filter(|call| has_len && is(&call.output, &item))
            .zip(unique)
        else {
            return Ok(false);
        };
        self.uses(shared);
        self.uses(unique);
        self.add("get", ", index| (index < this.len()).then(|| &this[index])");
        self.add(
            "get_mut",
            ", index| (index < this.len()).then(|| &mut this[index])",
        );
        Ok(true)
    }

    /// A sequence that lends one element at a time.
    fn by_index(&mut self) -> Result<bool> {
        let of = standard("ops::Index", &[index()]);
        let indexed = self
            .methods
            .with_trait(&self.found.ty, &of, Some("Output"))?;
        let got = self.methods.call("get", &[self.shared.clone(), index()])?;
        let got = got.and_then(|call| call.output.inside("Option")?.behind_shared().cloned());
        let Some(item) = got.or(indexed.map(|call| call.output)) else {
            return Ok(false);
        };
        self.found.item = item;
        if !self.add_len()? || !self.add_indexing(true)? {
            return Ok(false);
        }
        self.add_resizing(true)?;
        Ok(true)
    }

    /// A splice takes all elements out, so the sequence has to show that it can be empty.
    fn add_resizing(&mut self, has_len: bool) -> Result<()> {
        let (ty, item) = (self.found.ty.clone(), self.found.item.clone());
        let default = self
            .methods
            .with_trait(&ty, &standard("default::Default", &[]), None)?;
        let names = self.methods.names(&ty)?;
        if default.is_none() && !names.contains("clear") && !names.contains("is_empty")
            || self.add_separated()?
        {
            return Ok(());
        }
        let this = [self.unique.clone()];
        let at = [self.unique.clone(), index()];
        let is_only_storage = self
            .declaration
            .private()
            .filter(|field| !field.ty.is_standard("PhantomData"))
            .count()
            == 1;
        let into_iter =
            self.methods
                .with_trait(&ty, &standard("iter::IntoIterator", &[]), Some("Item"))?;
        let whole = into_iter
            .filter(|call| is(&call.output, &item) && is_only_storage)
            .zip(default);
        let removals = [
            (
                "pop",
                "| this.pop()",
                self.maybe_giving("pop", &this, &item)?,
            ),
            (
                "pop",
                "| this.pop_back()",
                self.maybe_giving("pop_back", &this, &item)?,
            ),
            (
                "pop",
                "| this.len().checked_sub(1).map(|last| this.remove(last))",
                self.giving("remove", &at, &item)?.filter(|_| has_len),
            ),
            (
                "pop",
                "| this.len().checked_sub(1).and_then(|last| this.remove(last))",
                self.maybe_giving("remove", &at, &item)?.filter(|_| has_len),
            ),
            (
                "drain",
                "| std::mem::take(this)",
                whole.map(|(mut call, default)| {
                    call.predicates.extend(default.predicates);
                    call
                }),
            ),
        ];
        let removal = removals
            .into_iter()
            .find_map(|(name, closure, call)| Some((name, closure, call?)));
        if let (Some((name, closure, removal)), Some((push, call))) = (removal, self.push(&names)?)
        {
            self.uses(removal);
            self.uses(call);
            self.add(name, closure);
            self.found.operations.push(push);
            self.found.resizes = true;
        }
        Ok(())
    }

    /// The operation that adds an element at the end. A plain `push` may format the element anew.
    fn push(&self, names: &BTreeSet<String>) -> Result<Option<Source>> {
        let (item, nothing) = (&self.found.item, Type::Tuple(Vec::new()));
        let known = ["push_formatted", "push", "push_back"];
        for name in known.into_iter().filter(|name| names.contains(*name)) {
            if let Some(call) = self.giving(name, &[self.unique.clone(), item.clone()], &nothing)? {
                let closure = format!("push: |this, item| this.{name}(item)");
                return Ok(Some((
                    if name == "push" {
                        name.to_owned()
                    } else {
                        closure
                    },
                    call,
                )));
            }
        }
        let of = standard("iter::Extend", std::slice::from_ref(item));
        let call = self.methods.with_trait(&self.found.ty, &of, None)?;
        Ok(call.map(|call| {
            (
                "push: |this, item| Extend::extend(this, [item])".to_owned(),
                call,
            )
        }))
    }

    /// The methods of a list with separators, as syn's `Punctuated` has them.
    fn add_separated(&mut self) -> Result<bool> {
        let (item, nothing) = (self.found.item.clone(), Type::Tuple(Vec::new()));
        let popped = self
            .methods
            .call("pop", std::slice::from_ref(&self.unique))?;
        let (Some((_, pairs)), Some(popped)) = (self.iterator("pairs", &self.shared)?, popped)
        else {
            return Ok(false);
        };
        let parts = self
            .methods
            .call("into_tuple", std::slice::from_ref(&pairs.output))?;
        let separator = parts.and_then(|call| {
            pair(&call.output)?
                .1
                .inside("Option")?
                .behind_shared()
                .cloned()
        });
        let (Some(separator), Some(last)) = (separator, popped.output.inside("Option").cloned())
        else {
            return Ok(false);
        };
        let calls = [
            self.giving("into_value", &[last], &item)?,
            self.giving("push_value", &[self.unique.clone(), item], &nothing)?,
            self.giving(
                "push_punct",
                &[self.unique.clone(), separator.clone()],
                &nothing,
            )?,
            Some(pairs),
            Some(popped),
        ];
        let Some(calls) = calls.into_iter().collect::<Option<Vec<_>>>() else {
            return Ok(false);
        };
        for bound in ["clone::Clone", "default::Default"].map(|path| standard(path, &[])) {
            if !self.require(&separator, bound)? {
                return Ok(false);
            }
        }
        calls.into_iter().for_each(|call| self.uses(call));
        self.add(
            "separators",
            "| this.pairs().map(|pair| pair.into_tuple().1)",
        );
        self.add("pop", "| this.pop().map(|pair| pair.into_value())");
        self.add("push", ", item| this.push_value(item)");
        self.add("push_separator", ", separator| this.push_punct(separator)");
        (self.found.separator, self.found.resizes) = (Some(separator), true);
        Ok(true)
    }

    fn by_deref(&mut self) -> Result<bool> {
        let ty = &self.found.ty;
        let shared = self
            .methods
            .with_trait(ty, &standard("ops::Deref", &[]), Some("Target"))?;
        let unique = self
            .methods
            .with_trait(ty, &standard("ops::DerefMut", &[]), None)?;
        let Some((shared, mut unique)) = shared.zip(unique) else {
            return Ok(false);
        };
        unique.output = shared.output.clone();
        self.add_lent(
            ("(**this)".to_owned(), shared),
            ("(**this)".to_owned(), unique),
            true,
        )
    }

    /// A type with exactly one pair of methods that lend syntax, such as `nodes` and `nodes_mut`.
    fn by_accessors(&mut self) -> Result<bool> {
        let (names, mut candidates) = (self.methods.names(&self.found.ty)?, Vec::new());
        for name in &names {
            let stem = name.strip_suffix("_ref").unwrap_or(name);
            for twin in [format!("{stem}_mut"), name.replacen("as_", "as_mut_", 1)] {
                if twin != *name
                    && names.contains(&twin)
                    && let Some(mut shared) = self
                        .methods
                        .call(name, std::slice::from_ref(&self.shared))?
                    && let Some(mut unique) = self
                        .methods
                        .call(&twin, std::slice::from_ref(&self.unique))?
                    && let Some((one, other)) = (shared.output.behind_shared().cloned())
                        .zip(unique.output.behind_unique().cloned())
                    && self.is_syntax(&one)?
                {
                    (shared.output, unique.output) = (one, other);
                    let [name, twin] =
                        [name, &twin].map(|name| format!("this.{}()", identifier(name)));
                    let mut search =
                        Self::new(self.methods, self.declaration, self.found.ty.clone());
                    if search.add_lent((name, shared), (twin, unique), false)? {
                        candidates.push(search.found);
                    }
                }
            }
        }
        let Ok([only]) = <[_; 1]>::try_from(candidates) else {
            return Ok(false);
        };
        self.found = only;
        Ok(true)
    }

    /// Whether it is a list, a parameter, or a crate's type with fields to enter.
    fn is_syntax(&self, ty: &Type) -> Result<bool> {
        Ok(match ty {
            _ if self.element(ty).is_some() => true,
            Type::Named(definition, _) => {
                let declaration = reading::declaration(self.methods.paths.crates, definition)?;
                declaration
                    .is_some_and(|own| own.closed().is_none() && own.field_types().next().is_some())
            }
            _ => matches!(ty, Type::Parameter(_)),
        })
    }

    /// The element of a slice, or of a list that ztrategic knows.
    fn element<'t>(&self, ty: &'t Type) -> Option<&'t Type> {
        match ty {
            Type::Slice(_) | Type::Array(_) => ty.parts().first(),
            Type::Named(definition, arguments)
                if !["Option", "Punctuated"].contains(&definition.name()) =>
            {
                let (known, feature) = known::known(self.methods.paths.crates.probe, definition)?;
                let first = arguments.first().filter(|_| known == Known::Container)?;
                if feature == Some("smallvec") {
                    first.parts().first()
                } else {
                    Some(first)
                }
            }
            _ => None,
        }
    }

    /// Makes a sequence of the elements of what is lent, or else of that alone. The expressions are places, or else
    /// references.
    fn add_lent(
        &mut self,
        (iter, shared): Source,
        (iter_mut, unique): Source,
        are_places: bool,
    ) -> Result<bool> {
        let (target, other) = (shared.output.clone(), unique.output.clone());
        self.uses(shared);
        self.uses(unique);
        match self.element(&target).zip(self.element(&other)) {
            Some((item, twin)) if is(item, twin) => {
                self.found.item = item.clone();
                self.add("iter", &format!("| {iter}.iter()"));
                self.add("iter_mut", &format!("| {iter_mut}.iter_mut()"));
                if matches!(other, Type::Named(..)) {
                    let push = if other.is_standard("VecDeque") {
                        "push_back"
                    } else {
                        "push"
                    };
                    self.add("drain", &format!("| {iter_mut}.drain(..)"));
                    self.add("push", &format!(", item| {iter_mut}.{push}(item)"));
                    self.found.resizes = true;
                } else {
                    let has_len =
                        self.methods.names(&self.found.ty)?.contains("len") && self.add_len()?;
                    self.add_resizing(has_len)?;
                }
            }
            None if is(&target, &other) && !target.is_standard("String") => {
                self.found.item = target;
                let [iter, iter_mut] = match are_places {
                    true => ["&**this", "&mut **this"],
                    false => [iter.as_str(), iter_mut.as_str()],
                };
                self.add("iter", &format!("| [{iter}]"));
                self.add("iter_mut", &format!("| [{iter_mut}]"));
            }
            _ => return Ok(false),
        }
        Ok(true)
    }
}
