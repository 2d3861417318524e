//! `serde_json::Value`.

use std::any::Any;

use serde_json::{Map, Value};

use super::ztrategic;
use crate::node::maps::{MapAccess, listed_key, map};
use crate::node::{
    As, Depth, Describes, Each, Everything, Keys, Production, SeekMut, SeekRef, Shape, Type,
    VisitMut, VisitRef, Zippable, cast, cast_mut, erased_walks, own_node,
};

ztrategic::describe! {
    /// The tree of the crate `serde_json`.
    pub description Json;

    enum serde_json::Value {
        Null,
        Bool(bool),
        Number(serde_json::Number),
        String(String),
        Array(Vec<Value>),
        Object(Map<String, Value>),
    }
    #[zippable(leaf)] struct serde_json::Number;
}

impl Zippable for Map<String, Value> {
    type Adaptor = Each<Json>;
    type Members = ();
    type Reach<D: Depth> = Everything;
}

#[diagnostic::do_not_recommend]
impl<Description> Describes<Map<String, Value>> for Description {
    type Adaptor = Each<Json>;
}

map!([] Map<String, Value>, String => Value);
