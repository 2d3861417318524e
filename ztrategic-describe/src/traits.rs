//! Whether a type has a trait.
//!
//! A crate's impls are in rustdoc's output. Those of the standard library are not, so rustc is asked about them.

use std::cell::RefCell;
use std::collections::{HashMap, HashSet};
use std::fs;

use anyhow::Result;

use crate::crates::{Crates, Definition};
use crate::impls;
use crate::known::{self, Known};
use crate::reading::{self, each};
use crate::spelling::{enclosed, obstacle};
use crate::toolchain::{output, rustc};
use crate::types::Type;

/// The traits that a stand-in for a crate's type can have, by their paths below `core`.
const DERIVABLE: [&str; 9] = [
    "clone::Clone",
    "marker::Copy",
    "fmt::Debug",
    "default::Default",
    "cmp::Eq",
    "hash::Hash",
    "cmp::Ord",
    "cmp::PartialEq",
    "cmp::PartialOrd",
];

/// The trait of the standard library at this path below `core`.
pub fn standard(path: &str, arguments: &[Type]) -> Type {
    Type::Named(
        Definition::standard(&format!("core::{path}")),
        arguments.to_vec(),
    )
}

/// The path of a trait that [`Traits::holds`] decides for every type.
pub fn derivable(bound: &Type) -> Option<&'static str> {
    let is_it = |path: &&str| {
        path.split_once("::")
            .is_some_and(|(_, name)| bound.is_standard(name))
    };
    DERIVABLE.into_iter().find(is_it)
}

#[derive(Debug)]
pub struct Traits<'a> {
    crates: &'a Crates<'a>,
    answers: RefCell<HashMap<(Type, Type), bool>>,
}

impl<'a> Traits<'a> {
    pub fn new(crates: &'a Crates<'a>) -> Self {
        let answers = RefCell::default();
        Self { crates, answers }
    }

    pub fn is_clone(&self, ty: &Type) -> Result<bool> {
        self.holds(ty, &standard("clone::Clone", &[]))
    }

    /// Whether its `==` is certain to ignore nothing: it is derived, all the way down. Where there is none, a feature
    /// may add one, as it does to syn's tokens.
    pub fn is_exact(&self, ty: &Type) -> Result<bool> {
        let (mut waiting, mut seen) = (vec![ty.clone()], HashSet::new());
        while let Some(ty) = waiting.pop() {
            match &ty {
                Type::Named(..) if ty.is_standard("PhantomData") => continue,
                Type::Named(definition, _)
                    if known::known(self.crates.probe, definition).is_some() => {}
                Type::Named(definition, _)
                    if definition.package.is_some() && seen.insert(definition.clone()) =>
                {
                    let is_read = self.crates.has(definition);
                    let declaration =
                        is_read.then(|| reading::declaration(self.crates, definition));
                    let Some(declaration) = declaration.transpose()?.flatten() else {
                        return Ok(false);
                    };
                    let impls = impls::applying(
                        self.crates,
                        &declaration.ty,
                        Some(&standard("cmp::PartialEq", &[])),
                    )?;
                    let is_empty = declaration.closed().is_none()
                        && declaration.field_types().next().is_none();
                    if !is_empty && !impls.iter().any(|applied| applied.is_derived) {
                        return Ok(false);
                    }
                    waiting.extend(declaration.field_types().cloned());
                }
                _ => {}
            }
            waiting.extend_from_slice(ty.parts());
        }
        Ok(true)
    }

    /// A parameter is taken to have every trait, since a where-clause can ask for it. So is any type for a trait of
    /// the standard library that cannot be derived, such as `Sized`.
    pub fn holds(&self, ty: &Type, bound: &Type) -> Result<bool> {
        let question = (ty.clone(), bound.clone());
        if let Some(&answer) = self.answers.borrow().get(&question) {
            return Ok(answer);
        }
        // An impl that rests on itself does not apply.
        self.answers.borrow_mut().insert(question.clone(), false);
        let answer = self.decide(ty, bound);
        let mut answers = self.answers.borrow_mut();
        answers.remove(&question);
        answers.extend(answer.as_ref().ok().map(|&answer| (question, answer)));
        answer
    }

    fn decide(&self, ty: &Type, bound: &Type) -> Result<bool> {
        let is_known = |ty: &Type| matches!(ty, Type::Named(own, _) if own.package.is_some());
        match (ty, derivable(bound)) {
            _ if ty.is_runaway() => Ok(false),
            (Type::Parameter(_) | Type::Value(_) | Type::Prefixed(..), _) => Ok(true),
            (Type::Associated(_), _) => Ok(ty.is_generic()),
            (_, None) if !is_known(bound) => Ok(true),
            (Type::Other(..), Some(_)) => Ok(false),
            (_, Some(path)) if !is_known(ty) => match self.cloned_parts(ty) {
                Some(parts) if bound.is_standard("Clone") => {
                    self.all(parts.iter().map(|part| (part, bound)))
                }
                _ => self.ask_rustc(ty, path),
            },
            _ => {
                for applied in impls::applying(self.crates, ty, Some(bound))? {
                    if self.all(applied.predicates()?.iter().map(|(ty, bound)| (ty, bound)))? {
                        return Ok(true);
                    }
                }
                Ok(false)
            }
        }
    }

    fn all<'t>(&self, mut predicates: impl Iterator<Item = (&'t Type, &'t Type)>) -> Result<bool> {
        predicates.try_fold(true, |all, (ty, bound)| Ok(all && self.holds(ty, bound)?))
    }

    /// What a clone of one of the commonest standard types clones, which spares most runs of rustc.
    fn cloned_parts<'t>(&self, ty: &'t Type) -> Option<&'t [Type]> {
        let Type::Named(definition, parts) = ty else {
            return Some(if ty.behind_shared().is_some() {
                &[]
            } else {
                ty.parts()
            });
        };
        match known::known(self.crates.probe, definition)?.0 {
            Known::Pointer if ty.is_standard("Box") => Some(parts),
            Known::Pointer | Known::Leaf | Known::Cow => Some(&[]),
            _ => Some(parts),
        }
    }

    fn ask_rustc(&self, ty: &Type, path: &str) -> Result<bool> {
        let mut stand_ins = Vec::new();
        let text = self.with_stand_ins(&ty.clone().at_static(), &mut stand_ins)?;
        let program = format!(
            "{} fn has<T: ?Sized + std::{path}>() {{}} const _: fn() = has::<{text}>;",
            stand_ins.concat()
        );
        let user = self.crates.probe.user;
        let file = user.scratch.join("question.rs");
        fs::write(&file, program)?;
        let mut command = rustc(
            &user.home,
            &["--crate-type=lib", "--emit=metadata", "--edition=2021"],
        );
        command
            .args(["--cap-lints=allow", "--out-dir"])
            .arg(&user.scratch)
            .arg(file);
        match (output(&mut command), ty) {
            (Ok(_), _) => Ok(true),
            (Err(error), _) if error.to_string().contains("E0277") => Ok(false),
            (Err(_), Type::Named(definition, _)) => {
                obstacle(format!("`{}` has no known path", definition.path))
            }
            (Err(_), _) => obstacle(format!("rustc does not know `{text}`")),
        }
    }

    /// The text of a type, with a new struct that has the same traits for each part that is not standard.
    fn with_stand_ins(&self, ty: &Type, stand_ins: &mut Vec<String>) -> Result<String> {
        let mut parts = || each(ty.parts(), |part| self.with_stand_ins(part, stand_ins));
        Ok(match ty {
            Type::Primitive(text) => text.clone(),
            // The name of a constant is not known there.
            Type::Value(text) if text.starts_with(char::is_uppercase) => "1".to_owned(),
            Type::Value(text) => text.clone(),
            Type::Tuple(_) => format!("({})", enclosed("", &parts()?.join(", "), ",")),
            Type::Slice(_) | Type::Array(_) => format!("[{}]", parts()?.join("; ")),
            Type::Reference(_) => format!("&{}", parts()?.join(" ")),
            Type::Named(definition, _) if definition.package.is_none() => {
                let path =
                    known::standard_path(definition).unwrap_or_else(|| definition.path.clone());
                path + &enclosed("<", &parts()?.join(", "), ">")
            }
            _ => {
                let mut derived = Vec::new();
                for path in DERIVABLE {
                    if self.holds(ty, &standard(path, &[]))? {
                        derived.push(format!("std::{path}"));
                    }
                }
                let name = format!("StandIn{}", stand_ins.len());
                stand_ins.push(format!("#[derive({})] struct {name};", derived.join(", ")));
                name
            }
        })
    }
}
