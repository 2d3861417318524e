//! From SQL to a plan, or to a refusal that says why.

use std::fmt::Display;

use sqlparser::ast::{
    self, BinaryOperator as B, Expr as E, Ident, JoinConstraint, JoinOperator as J, TableFactor,
    UnaryOperator, Value,
};
use sqlparser::{dialect::GenericDialect, parser::Parser};

use crate::catalogue::Catalogue;
use crate::plan::*;

type Lowered<T> = Result<T, String>;

/// A plan, and the names that its columns go by.
type Source = (Plan, Vec<Visible>);

#[derive(Clone)]
struct Visible {
    table: String,
    column: Column,
    ty: Option<Type>,
}

/// NULL has none.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Type {
    Integer,
    Boolean,
}

/// This keeps the recursion here and in printing shallow.
const MOST_TOKENS: usize = 2_000;

pub fn lower(sql: &str, catalogue: &Catalogue) -> Lowered<Plan> {
    let tokens = sqlparser::tokenizer::Tokenizer::new(&GenericDialect, sql)
        .tokenize()
        .map_err(|error| error.to_string())?;
    if tokens.len() > MOST_TOKENS {
        return Err(format!("cannot plan a query of over {MOST_TOKENS} tokens"));
    }
    match &Parser::new(&GenericDialect)
        .with_tokens(tokens)
        .parse_statements()
        .map_err(|error| error.to_string())?[..]
    {
        [ast::Statement::Query(query)] => Ok(Lowering {
            catalogue,
            columns: 0,
        }
        .query(query)?
        .0),
        _ => Err("expected one SELECT".into()),
    }
}

fn refuse<T>(part: impl Display) -> Lowered<T> {
    Err(format!("cannot plan `{part}`"))
}

/// Refuses a `part` that says more than what was `understood` of it, so that no clause is dropped in silence.
fn covers(understood: &str, part: impl Display) -> Lowered<()> {
    let text = part.to_string();
    match text.strip_prefix(understood) {
        Some("") => Ok(()),
        rest => refuse(rest.unwrap_or(&text).trim()),
    }
}

struct Lowering<'c> {
    catalogue: &'c Catalogue,
    columns: u32,
}

impl Lowering<'_> {
    fn column(&mut self, name: &str, ty: Option<Type>) -> Lowered<Visible> {
        if self.columns == Columns::BITS {
            return Err(format!("cannot plan over {} columns", Columns::BITS));
        }
        self.columns += 1;
        Ok(Visible {
            table: String::new(),
            column: Column {
                id: self.columns - 1,
                name: name.into(),
            },
            ty,
        })
    }

    fn query(&mut self, query: &ast::Query) -> Lowered<Source> {
        let ast::SetExpr::Select(select) = &*query.body else {
            return refuse(query);
        };
        let [first, others @ ..] = &select.from[..] else {
            return Err("cannot plan a SELECT without FROM".into());
        };
        let filter = select
            .selection
            .as_ref()
            .map_or(String::new(), |test| format!(" WHERE {test}"));
        covers(
            &format!(
                "SELECT {} FROM {}{filter}",
                listed(&select.projection),
                listed(&select.from)
            ),
            query,
        )?;

        let mut source = self.joins(first)?;
        for other in others {
            source = join(Inner, source, self.joins(other)?, &JoinConstraint::None)?;
        }
        let (mut plan, scope) = source;
        if let Some(test) = &select.selection {
            plan = Filter {
                tests: vec![*typed(test, Type::Boolean, &scope)?],
                input: plan.into(),
            };
        }
        let mut values = Vec::new();
        for item in &select.projection {
            match item {
                ast::SelectItem::ExprWithAlias { expr: e, alias } => {
                    values.push((alias.value.as_str().into(), expr(e, &scope)?))
                }
                ast::SelectItem::UnnamedExpr(e) => values.push(match expr(e, &scope)? {
                    (Col(column), ty) => (column.name.clone(), (Col(column), ty)),
                    value => ("value".into(), value),
                }),
                _ if item.to_string() == "*" => values.extend(
                    scope
                        .iter()
                        .map(|it| (it.column.name.clone(), (Col(it.column.clone()), it.ty))),
                ),
                _ => return refuse(item),
            }
        }
        let (mut items, mut scope) = (Vec::new(), Vec::new());
        for (name, (value, ty)) in values {
            items.push(Item(
                scope.push_mut(self.column(&name, ty)?).column.clone(),
                value,
            ));
        }
        Ok((
            Project {
                items,
                input: plan.into(),
            },
            scope,
        ))
    }

    fn joins(&mut self, from: &ast::TableWithJoins) -> Lowered<Source> {
        from.joins
            .iter()
            .try_fold(self.table(&from.relation)?, |left, next| {
                let right = self.table(&next.relation)?;
                match &next.join_operator {
                    J::Join(on) | J::Inner(on) | J::CrossJoin(on) => join(Inner, left, right, on),
                    J::Left(on) | J::LeftOuter(on) => join(Left, left, right, on),
                    J::FullOuter(on) => join(Full, left, right, on),
                    J::Right(on) | J::RightOuter(on) => {
                        let scope = [&left.1[..], &right.1].concat();
                        Ok((join(Left, right, left, on)?.0, scope))
                    }
                    _ => refuse(next.to_string().trim()),
                }
            })
    }

    fn table(&mut self, factor: &TableFactor) -> Lowered<Source> {
        let (text, alias, (plan, mut scope)) = match factor {
            TableFactor::Derived {
                subquery, alias, ..
            } => (format!("({subquery})"), alias, self.query(subquery)?),
            TableFactor::Table { name, alias, .. } => {
                let table = self
                    .catalogue
                    .table(&name.to_string())
                    .ok_or(format!("there is no table `{name}`"))?;
                let scope = table
                    .columns
                    .iter()
                    .map(|name| self.column(name, Some(Type::Integer)))
                    .collect::<Lowered<Vec<_>>>()?;
                let columns = scope.iter().map(|it| it.column.clone()).collect();
                (
                    name.to_string(),
                    alias,
                    (
                        Scan {
                            table: table.name,
                            columns,
                        },
                        scope,
                    ),
                )
            }
            _ => return refuse(factor),
        };
        let named = alias.as_ref().map_or(String::new(), |it| {
            format!(" {}{}", if it.explicit { "AS " } else { "" }, it.name)
        });
        covers(&format!("{text}{named}"), factor)?;
        let name = alias.as_ref().map_or(&text, |alias| &alias.name.value);
        scope.iter_mut().for_each(|it| it.table.clone_from(name));
        Ok((plan, scope))
    }
}

fn join(kind: Kind, left: Source, right: Source, on: &JoinConstraint) -> Lowered<Source> {
    let scope = [left.1, right.1].concat();
    let on = match on {
        JoinConstraint::On(test) => vec![*typed(test, Type::Boolean, &scope)?],
        JoinConstraint::None => Vec::new(),
        _ => return Err("cannot plan a join with USING or NATURAL".into()),
    };
    Ok((
        Join {
            kind,
            on,
            left: left.0.into(),
            right: right.0.into(),
        },
        scope,
    ))
}

fn typed(e: &E, expected: Type, scope: &[Visible]) -> Lowered<Box<Expr>> {
    match expr(e, scope)? {
        (_, Some(ty)) if ty != expected => {
            Err(format!("`{e}` is {ty:?} where {expected:?} is needed"))
        }
        (value, _) => Ok(value.into()),
    }
}

fn expr(e: &E, scope: &[Visible]) -> Lowered<(Expr, Option<Type>)> {
    let (number, test) = (
        |e| typed(e, Type::Integer, scope),
        |e| typed(e, Type::Boolean, scope),
    );
    let column = |table: Option<&Ident>, name: &Ident| {
        let mut found = scope.iter().filter(|it| {
            name.value.eq_ignore_ascii_case(&it.column.name)
                && table.is_none_or(|table| table.value.eq_ignore_ascii_case(&it.table))
        });
        match (found.next(), found.next()) {
            (Some(it), None) => Ok((Col(it.column.clone()), it.ty)),
            (Some(_), Some(_)) => Err(format!("`{e}` is ambiguous")),
            (None, _) => Err(format!("there is no column `{e}`")),
        }
    };
    let value = match e {
        E::Nested(e) => return expr(e, scope),
        E::Identifier(name) => return column(None, name),
        E::CompoundIdentifier(parts) if let [table, name] = &parts[..] => {
            return column(Some(table), name);
        }
        E::Value(literal) => match &literal.value {
            Value::Null => return Ok((Null, None)),
            Value::Boolean(b) => Bool(*b),
            Value::Number(digits, false) if let Ok(n) = digits.parse() => Int(n),
            _ => return refuse(e),
        },
        E::IsNull(a) => IsNull(expr(a, scope)?.0.into()),
        E::IsNotNull(a) => Not(IsNull(expr(a, scope)?.0.into()).into()),
        E::UnaryOp {
            op: UnaryOperator::Not,
            expr,
        } => Not(test(expr)?),
        E::UnaryOp {
            op: UnaryOperator::Minus,
            expr,
        } => Binary(Op::Sub, Int(0).into(), number(expr)?),
        E::BinaryOp { left, op, right } => {
            let binary = |op, a, b| Ok::<_, String>(Binary(op, number(a)?, number(b)?));
            match op {
                B::And => And(test(left)?, test(right)?),
                B::Or => Or(test(left)?, test(right)?),
                B::Plus => binary(Op::Add, left, right)?,
                B::Minus => binary(Op::Sub, left, right)?,
                B::Multiply => binary(Op::Mul, left, right)?,
                B::Eq => binary(Op::Eq, left, right)?,
                B::Lt => binary(Op::Less, left, right)?,
                B::Gt => binary(Op::Less, right, left)?,
                B::NotEq => Not(binary(Op::Eq, left, right)?.into()),
                B::GtEq => Not(binary(Op::Less, left, right)?.into()),
                B::LtEq => Not(binary(Op::Less, right, left)?.into()),
                _ => return refuse(e),
            }
        }
        _ => return refuse(e),
    };
    let is_number = matches!(value, Int(_) | Binary(Op::Add | Op::Sub | Op::Mul, ..));
    Ok((
        value,
        Some(if is_number {
            Type::Integer
        } else {
            Type::Boolean
        }),
    ))
}
