//! From the tree to Oberon-0 text.

use super::layout::Gap::{self, Line, Nothing, Paragraph, Space, Wrap};
use super::layout::Layout;
use super::tree::*;

/// Prints `module`. If `source` is not empty, it is the text that `module` was parsed from, and its
/// comments and blank lines are kept.
pub fn print(Module(Ident(name, _), block): &Module, source: &str) -> String {
    let mut out = Layout::new(source);
    out.put(Line, "MODULE");
    out.put(Space, name);
    out.put(Nothing, ";");
    out.block(&block.0, block);
    out.put(Nothing, ".");
    out.finish()
}

/// How tightly an expression holds together, loosest first.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
    Comparison,
    Sum,
    Product,
    Factor,
}

impl Op {
    /// The symbol, the level of the operation, and the least levels of its two operands.
    fn syntax(self) -> (&'static str, [Level; 3]) {
        use Level::*;
        let [comparison, sum] = [[Comparison, Sum, Sum], [Sum, Sum, Product]];
        let product = [Product, Product, Factor];
        match self {
            Self::Eq => ("=", comparison),
            Self::Ne => ("#", comparison),
            Self::Lt => ("<", comparison),
            Self::Le => ("<=", comparison),
            Self::Gt => (">", comparison),
            Self::Ge => (">=", comparison),
            Self::Add => ("+", sum),
            Self::Sub => ("-", sum),
            Self::Or => ("OR", sum),
            Self::Mul => ("*", product),
            Self::Div => ("DIV", product),
            Self::Mod => ("MOD", product),
            Self::And => ("&", product),
            Self::Not => ("~", [Factor; 3]),
        }
    }
}

impl Decl {
    /// The keyword of the section that holds it.
    fn section(&self) -> Option<&'static str> {
        match self {
            Self::Const(..) => Some("CONST"),
            Self::Type(..) => Some("TYPE"),
            Self::Var(Role::Variable, ..) => Some("VAR"),
            Self::Var(..) | Self::Proc(..) => None,
        }
    }
}

// Where a method takes a `gap`, that precedes the first token that it writes.
impl Layout<'_> {
    fn block(&mut self, decls: &[Decl], Block(_, body, Ident(name, _)): &Block) {
        let procedures = || decls.iter().filter(|decl| matches!(decl, Decl::Proc(..)));
        let mut gap = if procedures().count() > 0 {
            Paragraph
        } else {
            Line
        };
        self.indented(|out| {
            for keyword in ["CONST", "TYPE", "VAR"] {
                out.section(keyword, decls);
            }
            for procedure in procedures() {
                out.declaration(Paragraph, procedure);
                out.put(Nothing, ";");
            }
        });
        if !body.is_empty() || self.is_next("BEGIN") {
            self.put(gap, "BEGIN");
            self.statements(body);
            gap = Line;
        }
        self.put(gap, "END");
        self.put(Space, name);
    }

    fn section(&mut self, keyword: &str, decls: &[Decl]) {
        let members = Vec::from_iter(decls.iter().filter(|decl| decl.section() == Some(keyword)));
        if members.is_empty() {
            return self.drop_all(keyword);
        }
        self.put(Line, keyword);
        self.indented(|out| {
            for member in members {
                out.declaration(Line, member);
                out.put(Nothing, ";");
            }
        });
    }

    fn declaration(&mut self, gap: Gap, decl: &Decl) {
        match decl {
            Decl::Const(Def(name, _), value) => {
                self.put(gap, name);
                self.put(Space, "=");
                self.expression(Space, value);
            }
            Decl::Type(Def(name, _), ty) => {
                self.put(gap, name);
                self.put(Space, "=");
                self.ty(ty);
            }
            Decl::Var(role, names, ty) => {
                let mut gap = gap;
                if *role == Role::ByReference {
                    self.put(gap, "VAR");
                    gap = Space;
                }
                self.list(gap, ",", names, |out, gap, Def(name, _)| {
                    out.put(gap, name);
                });
                self.put(Nothing, ":");
                self.ty(ty);
            }
            Decl::Proc(Def(name, _), block) => {
                self.put(gap, "PROCEDURE");
                self.put(Space, name);
                let is_parameter =
                    |decl: &Decl| matches!(decl, Decl::Var(Role::ByValue | Role::ByReference, ..));
                let (parameters, locals) = block.0.split_at(block.0.partition_point(is_parameter));
                self.parenthesised(";", parameters, Self::declaration);
                self.put(Nothing, ";");
                self.block(locals, block);
            }
        }
    }

    fn ty(&mut self, ty: &Type) {
        match ty {
            Type::Named(Use(name, _)) => self.put(Space, name),
            Type::Array(_, size, element) => {
                self.put(Space, "ARRAY");
                self.expression(Space, size);
                self.put(Space, "OF");
                self.ty(element);
            }
            Type::Record(_, fields) => {
                self.put(Space, "RECORD");
                self.lines(fields, |out, field| out.declaration(Line, field));
                self.put(if fields.is_empty() { Space } else { Line }, "END");
            }
            Type::Basic => unreachable!("only predeclared names stand for basic types"),
        }
    }

    fn statements(&mut self, statements: &[Stmt]) {
        self.lines(statements, Self::statement);
    }

    fn statement(&mut self, statement: &Stmt) {
        match statement {
            Stmt::Assign(target, value) => {
                self.operand(Line, target, Level::Factor);
                self.put(Space, ":=");
                self.expression(Space, value);
            }
            Stmt::Call(Use(name, _), arguments) => {
                self.put(Line, name);
                self.parenthesised(",", arguments, |out, gap, argument| {
                    out.operand(gap, argument, Level::Comparison);
                });
            }
            Stmt::If(branches, otherwise) => {
                for (index, Branch(condition, body)) in branches.iter().enumerate() {
                    self.clause(Line, if index == 0 { "IF" } else { "ELSIF" }, condition);
                    self.put(Space, "THEN");
                    self.statements(body);
                }
                self.otherwise(otherwise);
            }
            Stmt::While(Branch(condition, body)) => {
                self.clause(Line, "WHILE", condition);
                self.loop_body(body);
            }
            Stmt::For(variable, from, to, by, body) => {
                self.clause(Line, "FOR", variable);
                self.clause(Space, ":=", from);
                self.clause(Space, "TO", to);
                if let Some(step) = by {
                    self.clause(Space, "BY", step);
                }
                self.loop_body(body);
            }
            Stmt::Case(selector, arms, otherwise) => {
                self.clause(Line, "CASE", selector);
                self.put(Space, "OF");
                for (index, Branch(labels, body)) in arms.iter().enumerate() {
                    if index > 0 {
                        self.put(Line, "|");
                    }
                    self.expression(if index > 0 { Space } else { Line }, labels);
                    self.put(Nothing, ":");
                    self.indented(|out| out.statements(body));
                }
                self.otherwise(otherwise);
            }
            Stmt::Seq(_) => unreachable!("desugaring flattens its sequences"),
        }
    }

    fn clause(&mut self, gap: Gap, keyword: &str, expression: &Exp) {
        self.put(gap, keyword);
        self.expression(Space, expression);
    }

    fn loop_body(&mut self, body: &[Stmt]) {
        self.put(Space, "DO");
        self.statements(body);
        self.put(Line, "END");
    }

    fn otherwise(&mut self, statements: &[Stmt]) {
        if !statements.is_empty() || self.is_next("ELSE") {
            self.put(Line, "ELSE");
            self.statements(statements);
        }
        self.put(Line, "END");
    }

    fn expression(&mut self, gap: Gap, expression: &Exp) {
        self.indented(|out| out.operand(gap, expression, Level::Comparison));
    }

    /// Writes `expression` where the grammar has `level`. One that was parsed always fits there.
    fn operand(&mut self, gap: Gap, expression: &Exp, level: Level) {
        match expression {
            Exp::Number(number, _) => self.put(gap, &number.to_string()),
            Exp::Named(Use(name, _)) => self.put(gap, name),
            Exp::Index(array, index, _) => {
                self.operand(gap, array, Level::Factor);
                self.bracketed(Nothing, ["[", "]"], index);
            }
            Exp::Select(record, Ident(field, _)) => {
                self.operand(gap, record, Level::Factor);
                self.put(Nothing, ".");
                self.put(Nothing, field);
            }
            Exp::Paren(inner, _) => self.bracketed(gap, ["(", ")"], inner),
            Exp::Unary(op, operand, _) => {
                self.put(gap, op.syntax().0);
                self.operand(Nothing, operand, Level::Factor);
            }
            Exp::Binary(op, a, b) => match op.syntax() {
                (_, [own, ..]) if own < level => self.bracketed(gap, ["(", ")"], expression),
                (symbol, [_, left, right]) => {
                    self.operand(gap, a, left);
                    self.put(Space, symbol);
                    self.operand(Wrap, b, right);
                }
            },
            Exp::Labels(labels) => self.list(gap, ",", labels, Self::label),
            Exp::Truth => unreachable!("only predeclared names stand for truth values"),
        }
    }

    fn label(&mut self, gap: Gap, Label(low, high): &Label) {
        self.operand(gap, low, Level::Comparison);
        if let Some(high) = high {
            self.put(Nothing, "..");
            self.operand(Nothing, high, Level::Comparison);
        }
    }

    fn bracketed(&mut self, gap: Gap, [open, close]: [&str; 2], inner: &Exp) {
        self.put(gap, open);
        self.operand(Nothing, inner, Level::Comparison);
        self.put(Nothing, close);
    }

    /// Writes `items`, the first after `gap` and the others after `separator`.
    fn list<T>(
        &mut self,
        gap: Gap,
        separator: &str,
        items: &[T],
        write: impl Fn(&mut Self, Gap, &T),
    ) {
        for (index, item) in items.iter().enumerate() {
            if index > 0 {
                self.put(Nothing, separator);
            }
            write(self, if index > 0 { Wrap } else { gap }, item);
        }
    }

    /// Writes parameters or arguments. Empty parentheses are left out.
    fn parenthesised<T>(&mut self, separator: &str, items: &[T], write: fn(&mut Self, Gap, &T)) {
        if items.is_empty() {
            self.drop_all("(");
            return self.drop_all(")");
        }
        self.indented(|out| {
            out.put(Nothing, "(");
            out.list(Nothing, separator, items, write);
            out.put(Nothing, ")");
        });
    }

    /// Writes indented statements or fields, with a semicolon only between two.
    fn lines<T>(&mut self, items: &[T], write: impl Fn(&mut Self, &T)) {
        self.indented(|out| {
            for (index, item) in items.iter().enumerate() {
                if index > 0 {
                    out.put(Nothing, ";");
                }
                out.drop_all(";");
                write(out, item);
            }
            out.drop_all(";");
            out.comments();
        });
    }
}
