//! A statement with clauses, as programs for a stack of doubles.

use std::collections::BTreeMap;

use odecert_check::claims::models::Setting;
use odecert_check::statement::{Call, Clause, Expr, Formula, Function, Logic, Token, Value};

#[derive(Clone, Copy)]
enum Op {
    Number(f64),
    Load(usize),
    Store(usize),
    Unary(fn(f64) -> f64),
    Binary(fn(f64, f64) -> f64),
    /// From a gap, 1 if it meets this test and otherwise 0.
    Test(fn(f64) -> bool),
    /// Notes a value that changes only at a switch.
    Note,
    /// From a truth and two values, the first if that is 1.
    Select,
}

/// Leaves its results on the stack.
#[derive(Default)]
pub struct Program(Vec<Op>);

/// The memory in which programs run.
#[derive(Clone, Default)]
pub struct Machine {
    /// The variables, the time, the constants, and then the values of the clauses.
    pub slots: Vec<f64>,
    stack: Vec<f64>,
    /// A digest of the branches that have been taken.
    pub branches: u64,
    /// What is added to each gap.
    pub bias: f64,
    /// The operations so far.
    pub work: usize,
}

impl Machine {
    /// The results of a program.
    pub fn run(&mut self, program: &Program) -> &[f64] {
        let Self { slots, stack, branches, bias, work } = self;
        stack.clear();
        *work += program.0.len() + 8;
        for op in &program.0 {
            let mut pop = || stack.pop().unwrap_or(f64::NAN);
            let value = match *op {
                Op::Number(value) => value,
                Op::Load(slot) => slots[slot],
                Op::Store(slot) => {
                    slots[slot] = pop();
                    continue;
                }
                Op::Unary(function) => function(pop()),
                Op::Binary(function) => {
                    let second = pop();
                    function(pop(), second)
                }
                Op::Test(test) => f64::from(test(pop() + *bias)),
                Op::Note => {
                    let value = pop();
                    *branches =
                        (branches.rotate_left(7) ^ value as i64 as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15);
                    value
                }
                Op::Select => {
                    let (otherwise, then) = (pop(), pop());
                    if pop() == 1.0 { then } else { otherwise }
                }
            };
            stack.push(value);
        }
        stack
    }
}

fn function(function: Function) -> fn(f64) -> f64 {
    match function {
        Function::Sqrt => libm::sqrt,
        Function::Exp => libm::exp,
        Function::Log => libm::log,
        Function::Sin => libm::sin,
        Function::Cos => libm::cos,
        Function::Tan => libm::tan,
        Function::Atan => libm::atan,
        Function::Sinh => libm::sinh,
        Function::Cosh => libm::cosh,
        Function::Tanh => libm::tanh,
    }
}

/// The slot of each name.
struct Compiler(BTreeMap<String, usize>);

impl Compiler {
    fn slot(&mut self, name: &str) -> usize {
        let next = self.0.len();
        *self.0.entry(name.into()).or_insert(next)
    }

    fn expr(&mut self, expr: &Expr) -> Vec<Op> {
        let each = expr.0.iter().map(|token| match token {
            Token::Number(number) => Op::Number(number.0.to_f64()),
            Token::Pi => Op::Number(std::f64::consts::PI),
            Token::Name(name) => Op::Load(self.slot(name)),
            Token::Neg => Op::Unary(|a| -a),
            Token::Add => Op::Binary(|a, b| a + b),
            Token::Sub => Op::Binary(|a, b| a - b),
            Token::Mul => Op::Binary(|a, b| a * b),
            Token::Div => Op::Binary(|a, b| a / b),
            Token::Pow => Op::Binary(|a, b| if b == 2.0 { a * a } else { libm::pow(a, b) }),
            Token::Call(name) => Op::Unary(function(*name)),
            // Only programs have these.
            Token::Fma | Token::FloorTo(_) => Op::Unary(|_| f64::NAN),
        });
        each.collect()
    }

    fn formula(&mut self, formula: &Formula) -> Vec<Op> {
        let mut ops = Vec::new();
        for item in &formula.0 {
            match item {
                Logic::Compare(condition) => {
                    let (pairs, strict) = condition.sides();
                    let test = if strict { Op::Test(|gap| gap > 0.0) } else { Op::Test(|gap| gap >= 0.0) };
                    ops.push(Op::Number(1.0));
                    for [smaller, larger] in pairs {
                        ops.extend(self.expr(&larger.minus(smaller)));
                        ops.extend([test, Op::Note, Op::Binary(f64::min)]);
                    }
                }
                Logic::Equal(a, b) | Logic::Unequal(a, b) => {
                    // A step ends just past each change of the noted sign, where the gap is all but 0.
                    let gap = self.expr(&a.minus(b));
                    ops.extend([&gap[..], &[Op::Test(|gap| gap > 0.0), Op::Note], &gap].concat());
                    ops.extend([Op::Test(|gap| gap.abs() < 1e-9), Op::Binary(|_, is_zero| is_zero)]);
                    ops.extend(matches!(item, Logic::Unequal(..)).then_some(Op::Unary(|a| 1.0 - a)));
                }
                Logic::And => ops.push(Op::Binary(f64::min)),
                Logic::Or => ops.push(Op::Binary(f64::max)),
                Logic::Not => ops.push(Op::Unary(|a| 1.0 - a)),
                _ => ops.push(Op::Number(f64::NAN)),
            }
        }
        ops
    }

    fn call(&mut self, call: &Call) -> Vec<Op> {
        let power = |this: &mut Self, x, base: Op, a| {
            [this.expr(x), vec![base], this.expr(a), vec![Op::Binary(libm::pow)]].concat()
        };
        match call {
            Call::Floor(x) => [self.expr(x), vec![Op::Unary(libm::floor), Op::Note]].concat(),
            Call::Ceil(x) => [self.expr(x), vec![Op::Unary(libm::ceil), Op::Note]].concat(),
            Call::Exprel(x) => {
                [self.expr(x), vec![Op::Unary(|x| if x == 0.0 { 1.0 } else { libm::expm1(x) / x })]].concat()
            }
            Call::PositivePower(x, a) => power(self, x, Op::Unary(|x| x.max(0.0)), a),
            Call::AbsolutePower(x, a) => power(self, x, Op::Unary(f64::abs), a),
            _ => {
                let branches = [0, 1].map(|branch| self.expr(&call.branch(branch))).concat();
                [self.formula(&call.condition(0)), branches, vec![Op::Select]].concat()
            }
        }
    }

    fn expressions<'a>(&mut self, all: impl IntoIterator<Item = &'a Expr>) -> Program {
        Program(all.into_iter().flat_map(|expr| self.expr(expr)).collect())
    }

    fn formulas<'a>(&mut self, all: impl IntoIterator<Item = &'a Formula>) -> Program {
        Program(all.into_iter().flat_map(|formula| self.formula(formula)).collect())
    }

    /// The slot of a name, and a program for the two ends of its value.
    fn range(&mut self, name: &str, value: &Value) -> Range {
        let (ends, is_uncertain) = match value {
            Value::Point(point) => ([point, point], false),
            Value::Range(low, high) => ([low, high], true),
        };
        Range { slot: self.slot(name), ends: self.expressions(ends), is_uncertain }
    }
}

/// A value to be chosen.
pub struct Range {
    pub slot: usize,
    pub ends: Program,
    pub is_uncertain: bool,
}

/// The programs of a statement. All but those of the start use what `clauses` has stored.
pub struct Equations<'a> {
    pub setting: &'a Setting<'a>,
    /// The number of variables, which is also the slot of the time.
    pub variables: usize,
    pub slots: usize,
    pub constants: Vec<Range>,
    pub initial: Vec<Range>,
    pub inputs: Vec<Range>,
    pub clauses: Program,
    pub rates: Program,
    pub triggers: Program,
    /// For each event, the variables that it assigns to and their values.
    pub assignments: Vec<(Vec<usize>, Program)>,
    pub given: Program,
    pub always: Program,
    pub reported: Program,
}

impl<'a> Equations<'a> {
    pub fn new(setting: &'a Setting<'a>) -> Self {
        let (statement, mut compiler) = (setting.statement, Compiler(BTreeMap::new()));
        let each = statement.variables().map(String::as_str).chain(["t"]);
        compiler.0 = each.map(str::to_owned).zip(0..).collect();
        let constants = statement.constants.iter().map(|(name, value)| compiler.range(name, value)).collect();
        let initial = statement.variables().zip(&statement.initial);
        let initial = initial.map(|(name, value)| compiler.range(name, value)).collect();
        let (mut clauses, mut inputs) = (Vec::new(), Vec::new());
        for clause in setting.clauses {
            let (name, ops) = match clause {
                Clause::Define(name, value) => (name.clone(), compiler.expr(value)),
                Clause::Call(call) => (call.to_string(), compiler.call(call)),
                Clause::Input(name, [low, high]) => {
                    inputs.push(compiler.range(name, &Value::Range(low.clone(), high.clone())));
                    continue;
                }
                _ => continue,
            };
            clauses.extend(ops.into_iter().chain([Op::Store(compiler.slot(&name))]));
        }
        let assignments = setting.events.iter().map(|event| {
            let targets = event.then.iter().map(|(name, _)| compiler.slot(name)).collect();
            (targets, compiler.expressions(event.then.iter().map(|(_, value)| value)))
        });
        Self {
            assignments: assignments.collect(),
            rates: compiler.expressions(statement.ode.iter().map(|(_, rate)| rate)),
            triggers: compiler.formulas(setting.events.iter().map(|event| &event.when)),
            given: compiler.formulas(&setting.conditions[0]),
            always: compiler.formulas(&setting.conditions[1]),
            reported: Program(setting.reported.iter().map(|name| Op::Load(compiler.slot(name))).collect()),
            clauses: Program(clauses),
            variables: statement.ode.len(),
            slots: compiler.0.len(),
            setting,
            constants,
            initial,
            inputs,
        }
    }
}
