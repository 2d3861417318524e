//! What is printed before a child: the name of its field, or its key.

use std::any::Any;
use std::borrow::Cow;
use std::fmt::Debug;
use std::path::PathBuf;
use std::rc::Rc;
use std::sync::Arc;

use super::erased::NodeRef;
use super::maps::MapAccess;
use super::production::Form;
use super::render::{Term, short_type_name};
use super::type_graph::each_type;

/// For each child of `node`, `name: ` or `key: `. There are none if the children go by position.
pub(crate) fn captions(node: NodeRef<'_>) -> Vec<String> {
    let (production, arity) = node.outline();
    let caption = |name: &str| format!("{name}: ");
    match (production.form, node.ty.map) {
        (Form::Named, _) => production.fields.iter().map(|name| caption(name)).collect(),
        (_, Some(map)) => keys(node, map, arity).map(|key| caption(&key)).collect(),
        _ => Vec::new(),
    }
}

/// A key need implement nothing that prints it. So it is printed if it has a standard type, or that
/// of a node which the values can hold. Any other is shown as a leaf without `Debug` is.
fn keys(node: NodeRef<'_>, map: &MapAccess, arity: usize) -> impl Iterator<Item = String> {
    let (keys, mut known) = (node.keys(), None);
    (0..arity).filter_map(move |index| {
        let value = node.key(index, keys.as_deref())?;
        if let Some(key) = standard(value) {
            return Some(format!("{key:?}"));
        }
        let ty = *known.get_or_insert_with(|| {
            let mut found = None;
            each_type(node.ty, &mut |ty| {
                found = found.or((ty.id == value.type_id()).then_some(ty))
            });
            found
        });
        Some(match ty {
            Some(ty) => Term(NodeRef { value, ty }).to_string(),
            None => format!("<{}>", short_type_name((map.key_type)())),
        })
    })
}

fn standard(key: &dyn Any) -> Option<&dyn Debug> {
    macro_rules! first_of {
        ($($standard:ty),*) => {
            None$(.or(key.downcast_ref::<$standard>().map(|key| key as &dyn Debug)))*
        };
    }
    first_of!(
        String,
        &'static str,
        Box<str>,
        Rc<str>,
        Arc<str>,
        Cow<'static, str>,
        PathBuf,
        char,
        bool,
        u8,
        u16,
        u32,
        u64,
        u128,
        usize,
        i8,
        i16,
        i32,
        i64,
        i128,
        isize
    )
}
