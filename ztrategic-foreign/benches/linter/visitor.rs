//! The linter as one pass of `syn::visit`, with stacks of hash maps.

use std::collections::HashMap;
use std::mem;

use syn::visit::{self, Visit};
use syn::{
    Arm, Block, ExprClosure, ExprForLoop, ExprIf, ExprLet, ExprPath, ExprWhile, File, Ident,
    ImplItemFn, Item, ItemFn, ItemMod, Local, Pat, PatIdent, Path, Stmt, TraitItemFn, UseName,
    UseRename, UseTree, Visibility,
};

use crate::findings::{Finding, is_built_in, is_variable, may_be_unused};

/// The findings in a file.
pub fn lint(file: &File) -> Vec<Finding> {
    let mut linter = Linter::default();
    linter.visit_file(file);
    linter.findings
}

#[derive(Default)]
struct Linter<'t> {
    /// The scopes of the current item, innermost last. They hold indices into `variables`.
    scopes: Vec<HashMap<String, usize>>,
    /// The variables of all open scopes, also those that are shadowed.
    variables: Vec<Variable<'t>>,
    /// Where the variables of the current pattern start.
    pattern_start: usize,
    /// The current module and the open blocks in it, innermost last.
    namespaces: Vec<Namespace<'t>>,
    findings: Vec<Finding>,
}

struct Variable<'t> {
    ident: &'t Ident,
    is_used: bool,
}

#[derive(Default)]
struct Namespace<'t> {
    definitions: HashMap<String, Definition<'t>>,
    has_glob: bool,
}

/// The items and imports of one name. With `#[cfg]` there can be several.
#[derive(Default)]
struct Definition<'t> {
    /// The imports to report if the name is not used.
    imports: Vec<&'t Ident>,
    is_used: bool,
}

impl<'t> Namespace<'t> {
    fn define(&mut self, item: &'t Item) {
        let ident = match item {
            Item::Fn(item) => &item.sig.ident,
            Item::Const(item) => &item.ident,
            Item::Static(item) => &item.ident,
            Item::Struct(item) => &item.ident,
            Item::Enum(item) => &item.ident,
            Item::Trait(item) => &item.ident,
            Item::Type(item) => &item.ident,
            Item::Mod(item) => &item.ident,
            Item::Use(item) => {
                return self.import(&item.tree, !matches!(item.vis, Visibility::Inherited));
            }
            _ => return,
        };
        self.definitions.entry(ident.to_string()).or_default();
    }

    fn import(&mut self, tree: &'t UseTree, is_exported: bool) {
        match tree {
            UseTree::Path(path) => self.import(&path.tree, is_exported),
            UseTree::Group(group) => {
                for tree in &group.items {
                    self.import(tree, is_exported);
                }
            }
            UseTree::Glob(_) => self.has_glob = true,
            UseTree::Name(UseName { ident }) | UseTree::Rename(UseRename { rename: ident, .. }) => {
                let name = ident.to_string();
                let needs_use = !is_exported && !may_be_unused(&name);
                let definition = self.definitions.entry(name).or_default();
                definition.imports.extend(needs_use.then_some(ident));
            }
        }
    }
}

impl<'t> Linter<'t> {
    fn in_scope(&mut self, inside: impl FnOnce(&mut Self)) {
        let start = self.variables.len();
        let outer_pattern = mem::replace(&mut self.pattern_start, start);
        self.scopes.push(HashMap::new());
        inside(self);
        self.scopes.pop();
        self.pattern_start = outer_pattern;
        let unused = self
            .variables
            .drain(start..)
            .filter(|variable| !variable.is_used);
        self.findings
            .extend(unused.map(|variable| Finding::UnusedVariable(variable.ident.clone())));
    }

    fn in_namespace(
        &mut self,
        items: impl IntoIterator<Item = &'t Item>,
        inside: impl FnOnce(&mut Self),
    ) {
        let mut namespace = Namespace::default();
        for item in items {
            namespace.define(item);
        }
        self.namespaces.push(namespace);
        inside(self);
        let namespace = self.namespaces.pop().expect("it was pushed above");
        for definition in namespace.definitions.into_values() {
            if !definition.is_used {
                let imports = definition.imports.into_iter().cloned();
                self.findings.extend(imports.map(Finding::UnusedImport));
            }
        }
    }

    fn in_module(&mut self, items: &'t [Item]) {
        let outer = mem::take(&mut self.namespaces);
        self.in_namespace(items, |this| {
            items.iter().for_each(|item| this.visit_item(item))
        });
        self.namespaces = outer;
    }

    /// Adds the variables of a `let` to the innermost scope, where they shadow those before.
    fn bind(&mut self, pat: &'t Pat) {
        self.pattern_start = self.variables.len();
        self.visit_pat(pat);
    }

    /// Marks the variable called `name` as used, and tells whether there is one.
    fn read(&mut self, name: &str) -> bool {
        let found = self.scopes.iter().rev().find_map(|scope| scope.get(name));
        found
            .map(|&index| self.variables[index].is_used = true)
            .is_some()
    }

    /// Marks the item or import called `name` as used, and tells whether there is one.
    fn refer(&mut self, name: &str) -> bool {
        let mut namespaces = self.namespaces.iter_mut().rev();
        let found = namespaces.find_map(|namespace| namespace.definitions.get_mut(name));
        found.map(|definition| definition.is_used = true).is_some()
    }

    fn visit_attributes(&mut self, attrs: &'t [syn::Attribute]) {
        attrs.iter().for_each(|attr| self.visit_attribute(attr));
    }
}

impl<'t> Visit<'t> for Linter<'t> {
    fn visit_file(&mut self, file: &'t File) {
        self.visit_attributes(&file.attrs);
        self.in_module(&file.items);
    }

    fn visit_item(&mut self, item: &'t Item) {
        let outer = mem::take(&mut self.scopes);
        visit::visit_item(self, item);
        self.scopes = outer;
    }

    fn visit_item_mod(&mut self, module: &'t ItemMod) {
        self.visit_attributes(&module.attrs);
        self.visit_visibility(&module.vis);
        if let Some((_, items)) = &module.content {
            self.in_module(items);
        }
    }

    fn visit_item_fn(&mut self, function: &'t ItemFn) {
        self.in_scope(|this| visit::visit_item_fn(this, function));
    }

    fn visit_impl_item_fn(&mut self, function: &'t ImplItemFn) {
        self.in_scope(|this| visit::visit_impl_item_fn(this, function));
    }

    fn visit_trait_item_fn(&mut self, function: &'t TraitItemFn) {
        match function.default {
            Some(_) => self.in_scope(|this| visit::visit_trait_item_fn(this, function)),
            None => visit::visit_trait_item_fn(self, function),
        }
    }

    fn visit_block(&mut self, block: &'t Block) {
        let items = block.stmts.iter().filter_map(|stmt| match stmt {
            Stmt::Item(item) => Some(item),
            _ => None,
        });
        self.in_namespace(items, |this| {
            this.in_scope(|this| visit::visit_block(this, block))
        });
    }

    fn visit_local(&mut self, local: &'t Local) {
        self.visit_attributes(&local.attrs);
        if let Some(init) = &local.init {
            self.visit_local_init(init);
        }
        self.bind(&local.pat);
    }

    fn visit_expr_let(&mut self, test: &'t ExprLet) {
        self.visit_attributes(&test.attrs);
        self.visit_expr(&test.expr);
        self.bind(&test.pat);
    }

    fn visit_expr_if(&mut self, branch: &'t ExprIf) {
        self.visit_attributes(&branch.attrs);
        self.in_scope(|this| {
            this.visit_expr(&branch.cond);
            this.visit_block(&branch.then_branch);
        });
        if let Some((_, otherwise)) = &branch.else_branch {
            self.visit_expr(otherwise);
        }
    }

    fn visit_expr_while(&mut self, repeat: &'t ExprWhile) {
        self.in_scope(|this| visit::visit_expr_while(this, repeat));
    }

    fn visit_expr_for_loop(&mut self, repeat: &'t ExprForLoop) {
        self.visit_attributes(&repeat.attrs);
        self.visit_expr(&repeat.expr);
        self.in_scope(|this| {
            this.visit_pat(&repeat.pat);
            this.visit_block(&repeat.body);
        });
    }

    fn visit_expr_closure(&mut self, closure: &'t ExprClosure) {
        self.in_scope(|this| visit::visit_expr_closure(this, closure));
    }

    fn visit_arm(&mut self, arm: &'t Arm) {
        self.in_scope(|this| visit::visit_arm(this, arm));
    }

    fn visit_pat_ident(&mut self, pat: &'t PatIdent) {
        let name = pat.ident.to_string();
        // A function without a body opens no scope.
        if is_variable(&name)
            && let Some(scope) = self.scopes.last_mut()
        {
            let is_used = may_be_unused(&name);
            let next = self.variables.len();
            let index = scope.entry(name).or_insert(next);
            if *index < self.pattern_start {
                *index = next;
            }
            // In `A(x) | B(x)`, the first stands for both.
            if *index == next {
                self.variables.push(Variable {
                    ident: &pat.ident,
                    is_used,
                });
            }
        }
        visit::visit_pat_ident(self, pat);
    }

    fn visit_expr_path(&mut self, expr: &'t ExprPath) {
        let Some(ident) = expr.path.get_ident() else {
            return visit::visit_expr_path(self, expr);
        };
        self.visit_attributes(&expr.attrs);
        let name = ident.to_string();
        if !self.read(&name)
            && !self.refer(&name)
            && is_variable(&name)
            && !is_built_in(&name)
            && !self.namespaces.iter().any(|namespace| namespace.has_glob)
        {
            self.findings.push(Finding::Undefined(ident.clone()));
        }
    }

    fn visit_path(&mut self, path: &'t Path) {
        if path.leading_colon.is_none() {
            self.refer(&path.segments[0].ident.to_string());
        }
        visit::visit_path(self, path);
    }
}
