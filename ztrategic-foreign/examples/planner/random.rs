//! Seeded random queries.

use crate::catalogue::Catalogue;

pub struct Random(pub u64);

impl Random {
    pub fn below(&mut self, bound: usize) -> usize {
        self.0 = self
            .0
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1_442_695_040_888_963_407);
        (self.0 >> 33) as usize % bound
    }

    fn pick<'a, T>(&mut self, all: &'a [T]) -> &'a T {
        &all[self.below(all.len())]
    }

    fn number(&mut self, scope: &[String]) -> String {
        match self.below(24) {
            0 => "NULL".into(),
            1..=6 => self.below(4).to_string(),
            7..=11 => format!(
                "({} {} {})",
                self.number(scope),
                self.pick(&["+", "-", "*"]),
                self.below(3)
            ),
            _ => self.pick(scope).clone(),
        }
    }

    fn test(&mut self, scope: &[String]) -> String {
        match self.below(14) {
            0 => format!("(NOT {})", self.test(scope)),
            1..=4 => format!(
                "({} {} {})",
                self.test(scope),
                self.pick(&["AND", "OR"]),
                self.test(scope)
            ),
            5..=7 => format!(
                "({} IS {})",
                self.number(scope),
                self.pick(&["NULL", "NOT NULL", "NOT NULL"])
            ),
            _ => format!(
                "({} {} {})",
                self.number(scope),
                self.pick(&["=", "<>", "<", "<=", ">", ">="]),
                self.number(scope)
            ),
        }
    }

    /// A query of so many tables, with the columns `a` and `b`.
    pub fn query(&mut self, mut tables: usize) -> String {
        let (mut from, mut scope) = (String::new(), Vec::new());
        while tables > 0 {
            let (alias, table) = (
                format!("t{tables}"),
                self.pick(&Catalogue::shop().0).clone(),
            );
            let (source, columns, used) = match self.below(4) {
                0 => {
                    let used = 1 + self.below(tables.min(3));
                    (format!("({})", self.query(used)), &["a", "b"][..], used)
                }
                _ => (table.name.into(), &table.columns[..], 1),
            };
            tables -= used;
            let old = scope.len();
            scope.extend(columns.iter().map(|column| format!("{alias}.{column}")));
            if old == 0 {
                from = format!("{source} AS {alias}");
                continue;
            }
            let kind = self.pick(&["INNER", "INNER", "INNER", "LEFT", "LEFT", "RIGHT", "FULL"]);
            from += &format!(
                " {kind} JOIN {source} AS {alias} ON ({} = {}",
                self.pick(&scope[..old]),
                self.pick(&scope[old..])
            );
            if self.below(3) == 0 {
                from += &format!(" AND {}", self.test(&scope));
            }
            from.push(')');
        }
        format!(
            "SELECT {} AS a, {} AS b FROM {from} WHERE {}",
            self.pick(&scope),
            self.number(&scope),
            self.test(&scope)
        )
    }
}
