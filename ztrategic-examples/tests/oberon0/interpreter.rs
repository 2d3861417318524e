//! A direct interpreter for correct programs that read nothing. It shares only the parser with the
//! compiler and runs `FOR` and `CASE` as they stand, so it can judge every translation.

use std::collections::HashMap;

use ztrategic_examples::oberon0::tree::*;

/// A variable's number, and the selectors that lead to a part of it.
type Address = (usize, Vec<String>);

#[derive(Clone)]
enum Meaning<'a> {
    Constant(i32),
    Variable(Address),
    /// A procedure, and what is visible just before it.
    Procedure(&'a Block, Scope<'a>),
}

type Scope<'a> = rpds::HashTrieMap<&'a str, Meaning<'a>>;

#[derive(Default)]
struct Machine {
    memory: HashMap<Address, i32>,
    variables: usize,
    output: String,
}

/// What `module` prints. Booleans are 0 and 1, and arithmetic wraps around.
pub fn interpret(Module(_, block): &Module) -> String {
    let scope = Scope::from_iter([
        ("FALSE", Meaning::Constant(0)),
        ("TRUE", Meaning::Constant(1)),
    ]);
    let mut machine = Machine::default();
    machine.enter(block, scope.clone(), &[], &scope);
    machine.output
}

impl Machine {
    fn enter<'a>(
        &mut self,
        block: &'a Block,
        mut scope: Scope<'a>,
        arguments: &[Exp],
        caller: &Scope<'a>,
    ) {
        let mut arguments = arguments.iter();
        for decl in &block.0 {
            match decl {
                Decl::Const(Def(name, _), e) => {
                    scope.insert_mut(name, Meaning::Constant(self.value(e, &scope)));
                }
                Decl::Type(..) => {}
                Decl::Proc(Def(name, _), block) => {
                    scope.insert_mut(name, Meaning::Procedure(block, scope.clone()));
                }
                Decl::Var(role, names, _) => {
                    for Def(name, _) in names {
                        self.variables += 1;
                        let mut address = (self.variables, Vec::new());
                        match (role, arguments.next()) {
                            (Role::ByReference, Some(e)) => address = self.address(e, caller),
                            (_, Some(e)) => {
                                _ = self.memory.insert(address.clone(), self.value(e, caller))
                            }
                            (_, None) => {}
                        }
                        scope.insert_mut(name, Meaning::Variable(address));
                    }
                }
            }
        }
        self.run(&block.1, &scope);
    }

    fn run<'a>(&mut self, statements: &'a [Stmt], scope: &Scope<'a>) {
        for statement in statements {
            match statement {
                Stmt::Assign(target, e) => self.assign(target, self.value(e, scope), scope),
                Stmt::Call(Use(name, _), arguments) => match (scope.get(&**name), &**name) {
                    (Some(own @ Meaning::Procedure(block, outer)), _) => {
                        self.enter(block, outer.insert(name, own.clone()), arguments, scope);
                    }
                    (_, "Write") => {
                        self.output += &format!(" {}", self.value(&arguments[0], scope))
                    }
                    (_, "WriteLn") => self.output.push('\n'),
                    _ => panic!("cannot call {name}"),
                },
                Stmt::If(branches, otherwise) => {
                    let taken = branches.iter().find(|it| self.value(&it.0, scope) != 0);
                    self.run(taken.map_or(otherwise, |branch| &branch.1), scope);
                }
                Stmt::While(Branch(condition, body)) => {
                    while self.value(condition, scope) != 0 {
                        self.run(body, scope);
                    }
                }
                Stmt::For(v, from, to, by, body) => {
                    self.assign(v, self.value(from, scope), scope);
                    let limit = self.value(to, scope);
                    let step = by.as_ref().map_or(1, |step| self.value(step, scope));
                    let within = |v| if step < 0 { v >= limit } else { v <= limit };
                    while within(self.value(v, scope)) {
                        self.run(body, scope);
                        self.assign(v, self.value(v, scope) + step, scope);
                    }
                }
                Stmt::Case(selector, arms, otherwise) => {
                    let selector = self.value(selector, scope);
                    let covers = |Label(low, high): &Label| {
                        let high = self.value(high.as_ref().unwrap_or(low), scope);
                        (self.value(low, scope)..=high).contains(&selector)
                    };
                    let taken = arms.iter().find(|arm| match &arm.0 {
                        Exp::Labels(labels) => labels.iter().any(covers),
                        _ => panic!("an arm has labels"),
                    });
                    self.run(taken.map_or(otherwise, |arm| &arm.1), scope);
                }
                Stmt::Seq(_) => panic!("the parser makes no sequences"),
            }
        }
    }

    fn assign(&mut self, target: &Exp, value: i32, scope: &Scope) {
        self.memory.insert(self.address(target, scope), value);
    }

    fn address(&self, place: &Exp, scope: &Scope) -> Address {
        let (base, selector) = match place {
            Exp::Index(array, index, _) => (array, self.value(index, scope).to_string()),
            Exp::Select(record, Ident(field, _)) => (record, field.to_string()),
            Exp::Named(Use(name, _)) => match &scope[&**name] {
                Meaning::Variable(address) => return address.clone(),
                _ => panic!("{name} is no variable"),
            },
            _ => panic!("{place:?} is no place"),
        };
        let mut address = self.address(base, scope);
        address.1.push(selector);
        address
    }

    fn value(&self, e: &Exp, scope: &Scope) -> i32 {
        let value = |e| self.value(e, scope);
        if let Exp::Named(Use(name, _)) = e
            && let Meaning::Constant(constant) = scope[&**name]
        {
            return constant;
        }
        match e {
            Exp::Number(number, _) => *number,
            Exp::Paren(e, _) | Exp::Unary(Op::Add, e, _) => value(e),
            Exp::Unary(Op::Not, e, _) => 1 - value(e),
            Exp::Unary(_, e, _) => value(e).wrapping_neg(),
            Exp::Binary(op, a, b) => match op {
                Op::Add => value(a).wrapping_add(value(b)),
                Op::Sub => value(a).wrapping_sub(value(b)),
                Op::Mul => value(a).wrapping_mul(value(b)),
                Op::Div => value(a).wrapping_div(value(b)),
                Op::Mod => value(a).wrapping_rem(value(b)),
                Op::And => (value(a) != 0 && value(b) != 0).into(),
                Op::Or => (value(a) != 0 || value(b) != 0).into(),
                Op::Eq => (value(a) == value(b)).into(),
                Op::Ne => (value(a) != value(b)).into(),
                Op::Lt => (value(a) < value(b)).into(),
                Op::Le => (value(a) <= value(b)).into(),
                Op::Gt => (value(a) > value(b)).into(),
                Op::Ge => (value(a) >= value(b)).into(),
                Op::Not => panic!("~ has one operand"),
            },
            place => self
                .memory
                .get(&self.address(place, scope))
                .copied()
                .unwrap_or(0),
        }
    }
}
