//! What is known of the tables.

#[derive(Clone, Debug, PartialEq)]
pub struct Table {
    pub name: &'static str,
    pub rows: f64,
    /// The first is the key, and the only one that is never NULL.
    pub columns: [&'static str; 3],
}

#[derive(Clone, Debug, PartialEq)]
pub struct Catalogue(pub Vec<Table>);

impl Catalogue {
    pub fn shop() -> Self {
        let table = |name, rows, columns| Table {
            name,
            rows,
            columns,
        };
        Self(vec![
            table("users", 1_000.0, ["id", "age", "city"]),
            table("orders", 20_000.0, ["id", "buyer", "total"]),
            table("items", 90_000.0, ["id", "part_of", "price"]),
        ])
    }

    pub fn table(&self, name: &str) -> Option<&Table> {
        self.0
            .iter()
            .find(|table| table.name.eq_ignore_ascii_case(name))
    }
}
