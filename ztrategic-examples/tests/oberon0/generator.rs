//! Random programs that are correct and that end.
//!
//! A program is a function of a tape of random bytes, and zero is always the simplest choice. So a
//! failing tape shrinks to a small program.

/// Few names, so that they often hide each other, and those most likely to clash.
const NAMES: [&str; 12] = [
    "a", "b", "c", "int", "main", "limit1", "limit2", "selector", "INTEGER", "Integer", "TRUE",
    "Read",
];

/// What may stand between two tokens.
const GAPS: [&str; 8] = [
    "\n",
    "\n\n\n",
    "\r\n\t",
    "(**)",
    " (* a *) ",
    "\n(* b (* c *) *)\n",
    " (* d \n  e *)",
    "\n\n(* f *) (* g *) ",
];

#[derive(Clone, PartialEq)]
enum Entity {
    Constant,
    Number,
    Truth,
    Table,
    /// For each parameter, whether it is VAR, and what it is.
    Procedure(Vec<(bool, Entity)>),
    /// A name that hides others, but cannot be used here.
    Unusable,
}

struct Generator<'a> {
    tape: std::slice::Iter<'a, u8>,
    scope: Vec<(String, Entity)>,
    /// How many entries of `scope` are the module's.
    globals: usize,
}

/// The program for `tape`, with its tokens apart by single spaces.
pub fn program(tape: &[u8]) -> String {
    let mut generator = Generator {
        tape: tape.iter(),
        scope: vec![("g".into(), Entity::Number), ("t".into(), Entity::Table)],
        globals: 0,
    };
    let constants = generator.constants(0);
    let block = generator.block(0, 0);
    format!(
        "MODULE M ; {constants} TYPE Number = INTEGER ; Truth = BOOLEAN ; \
         Table = ARRAY 3 OF RECORD n : Number ; END ; VAR g : Number ; t : Table ; {block} ; \
         Write ( g ) ; Write ( t [ 0 ] . n + t [ 1 ] . n - t [ 2 ] . n ) END M ."
    )
}

/// `program` with the comments and line ends that `tape` chooses between its tokens.
pub fn untidy(program: &str, tape: &[u8]) -> String {
    let gaps = tape.iter().chain([&u8::MAX]).cycle();
    let gaps = gaps.map(|&byte| *GAPS.get(usize::from(byte) % 24).unwrap_or(&" "));
    let pairs = gaps.zip(program.split_whitespace().chain([""]));
    pairs.flat_map(|(gap, token)| [gap, token]).collect()
}

impl Generator<'_> {
    fn below(&mut self, bound: usize) -> usize {
        self.tape
            .next()
            .map_or(0, |&byte| usize::from(byte) % bound)
    }

    fn pick<T: Clone>(&mut self, all: &[T]) -> T {
        all[self.below(all.len())].clone()
    }

    /// From `least` to `least + 2` parts.
    fn some(
        &mut self,
        least: usize,
        separator: &str,
        mut part: impl FnMut(&mut Self) -> String,
    ) -> String {
        let parts: Vec<_> = (0..least + self.below(3)).map(|_| part(self)).collect();
        parts.join(separator)
    }

    /// A name that the scope which begins at `start` does not have.
    fn unused(&mut self, start: usize) -> String {
        let name = self.pick(&NAMES).to_owned();
        // The module must name INTEGER once, after its constants.
        let is_needed = name == "INTEGER" && self.scope.iter().all(|it| it.0 != "k0");
        if is_needed || self.scope[start..].iter().any(|it| it.0 == name) {
            return format!("n{}", self.scope.len());
        }
        name
    }

    fn declare(&mut self, start: usize, entity: Entity) -> String {
        let name = self.unused(start);
        self.scope.push((name.clone(), entity));
        name
    }

    fn visible(&mut self, wanted: impl Fn(&Entity) -> bool) -> Option<(String, Entity)> {
        let mut all = self.scope.clone();
        let mut seen = std::collections::HashSet::new();
        all.reverse();
        all.retain(|(name, entity)| seen.insert(name.clone()) && wanted(entity));
        (!all.is_empty()).then(|| self.pick(&all))
    }

    fn constants(&mut self, start: usize) -> String {
        let all = self.some(0, " ", |this| {
            let value = format!("{} MOD 5", this.constant());
            format!("{} = {value} ;", this.declare(start, Entity::Constant))
        });
        format!("CONST {all}")
    }

    /// The variables, procedures and body of a block. Loops count in `k0`, `k1` and so on, which
    /// nothing else assigns to.
    fn block(&mut self, start: usize, depth: usize) -> String {
        self.scope.push(("k0".into(), Entity::Unusable));
        let mut first = String::new();
        let variables = self.some(0, " ", |this| {
            let (ty, entity, value) = this.pick(&[
                ("Number", Entity::Number, "1"),
                ("Truth", Entity::Truth, "1 < 2"),
            ]);
            let name = this.declare(start, entity);
            first += &format!("{name} := {value} ; ");
            format!("{name} : {ty} ;")
        });
        if depth == 0 {
            self.globals = self.scope.len();
        }
        let mut procedures = String::new();
        if depth < 2 {
            procedures = self.some(0, " ", |this| this.procedure(start, depth + 1));
        }
        let body = self.some(2, " ; ", |this| this.statement(0));
        let call = self.call();
        format!("k0 , k1 : Number ; {variables} {procedures} BEGIN {first} {body} ; {call}")
    }

    fn procedure(&mut self, start: usize, depth: usize) -> String {
        let name = self.declare(start, Entity::Unusable);
        let mut outer = self.scope.clone();
        for (_, entity) in &mut self.scope[self.globals..] {
            if matches!(entity, Entity::Number | Entity::Truth | Entity::Table) {
                *entity = Entity::Unusable;
            }
        }
        let (start, mut signature) = (self.scope.len(), Vec::new());
        let parameters = self.some(0, " ; ", |this| {
            let (var, ty, entity) = this.pick(&[
                ("", "Number", Entity::Number),
                ("VAR", "Number", Entity::Number),
                ("", "Truth", Entity::Truth),
                ("VAR", "Table", Entity::Table),
            ]);
            signature.push((!var.is_empty(), entity.clone()));
            format!("{var} {} : {ty}", this.declare(start, entity))
        });
        let (constants, block) = (self.constants(start), self.block(start, depth));
        outer[start - 1].1 = Entity::Procedure(signature);
        self.scope = outer;
        format!("PROCEDURE {name} ( {parameters} ) ; {constants} VAR {block} END {name} ;")
    }

    fn statements(&mut self, depth: usize) -> String {
        self.some(1, " ; ", |this| this.statement(depth + 1))
    }

    fn otherwise(&mut self, depth: usize) -> String {
        match self.below(2) {
            0 => String::new(),
            _ => format!("ELSE {}", self.statements(depth)),
        }
    }

    fn statement(&mut self, depth: usize) -> String {
        match self.below(if depth < 2 { 11 } else { 6 }) {
            0 => String::new(),
            1 => format!("Write ( {} )", self.number(2)),
            2 => format!("{} := {}", self.place(), self.number(2)),
            3 => match self.visible(|it| *it == Entity::Truth) {
                Some((name, _)) => format!("{name} := {}", self.truth(2)),
                None => "WriteLn ( )".into(),
            },
            4 | 5 => self.call(),
            6 => {
                let branch =
                    |this: &mut Self| format!("{} THEN {}", this.truth(2), this.statements(depth));
                format!(
                    "IF {} {} END",
                    self.some(1, " ELSIF ", branch),
                    self.otherwise(depth)
                )
            }
            7 => {
                let (k, body) = (format!("k{depth}"), self.statements(depth));
                format!("{k} := 0 ; WHILE {k} < 2 DO {body} ; {k} := {k} + 1 END")
            }
            8 | 9 => {
                let (from, to) = (self.number(1), self.number(1));
                let by = self.pick(&["", "BY 2", "BY - 1", "BY 1 - 3"]);
                let body = self.statements(depth);
                format!(
                    "FOR k{depth} := ( {from} ) MOD 3 TO ( {to} ) MOD 4 {by} \
                     DO Write ( k{depth} ) ; {body} END"
                )
            }
            _ => {
                let label = |this: &mut Self| match this.below(2) {
                    0 => this.constant(),
                    _ => format!("{} .. {}", this.constant(), this.constant()),
                };
                let arm = |this: &mut Self| {
                    format!(
                        "{} : {}",
                        this.some(1, " , ", label),
                        this.statements(depth)
                    )
                };
                let (selector, arms) = (self.number(1), self.some(1, " | ", arm));
                format!(
                    "CASE ( {selector} ) MOD 5 OF {arms} {} END",
                    self.otherwise(depth)
                )
            }
        }
    }

    fn call(&mut self) -> String {
        let Some((name, Entity::Procedure(signature))) =
            self.visible(|it| matches!(it, Entity::Procedure(_)))
        else {
            return "Write ( g )".into();
        };
        let argument = |parameter| match parameter {
            (_, Entity::Table) => self.table(),
            (_, Entity::Truth) => self.truth(1),
            (true, _) => self.place(),
            (false, _) => self.number(1),
        };
        let arguments: Vec<_> = signature.into_iter().map(argument).collect();
        format!("{name} ( {} )", arguments.join(" , "))
    }

    fn table(&mut self) -> String {
        self.visible(|it| *it == Entity::Table)
            .expect("nothing hides t")
            .0
    }

    fn place(&mut self) -> String {
        let (name, _) = self
            .visible(|it| *it == Entity::Number)
            .expect("nothing hides g");
        match self.below(3) {
            2 => format!("{} [ ( {name} MOD 3 + 3 ) MOD 3 ] . n", self.table()),
            _ => name,
        }
    }

    fn constant(&mut self) -> String {
        let number = self.below(5).to_string();
        match (self.below(4), self.visible(|it| *it == Entity::Constant)) {
            (1, Some((name, _))) => name,
            (2, Some((name, _))) => format!("{number} - {name}"),
            (3, _) => format!("- {number}"),
            _ => number,
        }
    }

    fn number(&mut self, depth: usize) -> String {
        match self.below(if depth > 0 { 7 } else { 2 }) {
            0 => self.constant(),
            1 => self.place(),
            2 => format!("( {} )", self.number(depth - 1)),
            3 => format!("{} {}", self.pick(&["-", "+"]), self.number(depth - 1)),
            4 => format!(
                "{} {} {}",
                self.number(depth - 1),
                self.pick(&["DIV", "MOD"]),
                self.pick(&["2", "- 3"])
            ),
            _ => format!(
                "{} {} {}",
                self.number(depth - 1),
                self.pick(&["+", "-", "*"]),
                self.number(depth - 1)
            ),
        }
    }

    fn truth(&mut self, depth: usize) -> String {
        match self.below(if depth > 0 { 4 } else { 2 }) {
            0 => self
                .visible(|it| *it == Entity::Truth)
                .map_or("FALSE".into(), |it| it.0),
            1 => {
                let relation = self.pick(&["=", "#", "<", "<=", ">", ">="]);
                format!("( {} {relation} {} )", self.number(1), self.number(1))
            }
            2 => format!("~ {}", self.truth(depth - 1)),
            _ => format!(
                "{} {} {}",
                self.truth(depth - 1),
                self.pick(&["&", "OR"]),
                self.truth(depth - 1)
            ),
        }
    }
}
