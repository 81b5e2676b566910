//! Small statements.

use odecert_check::statement::{Cell, Claim, Flow, Periodic, Poincare, Section, Statement, Trapping, Width};

use super::With;
use super::parse::{condition, definitions, expr, list, number, range, value};

fn statement(ode: &str, initial: &str, claim: Claim) -> Statement {
    let (ode, initial) = (definitions(ode, expr), list(initial, value));
    Statement { title: None, constants: Vec::new(), ode, initial, claim }
}

/// Such as `y = 0 up`.
pub fn section(text: &str) -> Section {
    let (equation, direction) = text.rsplit_once(' ').unwrap();
    let (left, right) = equation.split_once('=').unwrap();
    Section { left: expr(left), right: expr(right), up: direction == "up" }
}

pub fn flow(ode: &str, initial: &str, until: &str) -> Statement {
    let (from, until, always, finally) = (expr("0"), expr(until), Vec::new(), Vec::new());
    let claim = Flow { from, until, always, finally, width: Width::Any, derivative: false };
    statement(ode, initial, Claim::Flow(claim))
}

pub fn poincare(ode: &str, initial: &str, crossing: &str, returns: u32) -> Statement {
    let (section, finally) = (section(crossing), Vec::new());
    let claim = Poincare { section, returns, finally, width: Width::Any, derivative: false };
    statement(ode, initial, Claim::Poincare(claim))
}

pub fn periodic(ode: &str, guess: &str, crossing: &str, returns: u32) -> Statement {
    let (section, radius) = (section(crossing), expr("100"));
    statement(
        ode,
        guess,
        Claim::Periodic(Periodic { section, returns, radius, width: Width::Any, stable: false }),
    )
}

/// The ranges of x, y and the angle, and then the expansion and the preexpansion.
pub fn cell(text: &str) -> Cell {
    let parts = list(text, str::to_owned);
    let [x, y, angle] = [0, 1, 2].map(|i| range(&parts[i]));
    Cell { x, y, angle, expansion: number(&parts[3]), preexpansion: number(&parts[4]) }
}

pub fn trapping(ode: &str, crossing: &str, cells: &[&str]) -> Statement {
    let (section, cells) = (section(crossing), cells.iter().copied().map(cell).collect());
    let claim = Trapping { section, cells, mirror: Vec::new(), equilibrium: None, growth: None };
    statement(ode, "", Claim::Trapping(claim))
}

/// The contents of a variant that the test knows `$value` to be.
macro_rules! inside {
    ($variant:path, $value:expr) => {
        match $value {
            $variant(contents) => contents,
            _ => panic!("not a {}", stringify!($variant)),
        }
    };
}
pub(crate) use inside;

/// The same statement with one more part.
pub trait Parts {
    fn constants(&self, text: &str) -> Statement;
    fn always(&self, text: &str) -> Statement;
    fn finally(&self, text: &str) -> Statement;
    fn width(&self, width: Width) -> Statement;
    fn derivative(&self) -> Statement;
    fn mirror(&self, names: &str) -> Statement;
    fn growth(&self, text: &str) -> Statement;
    fn equilibrium(&self, text: &str) -> Statement;
}

impl Parts for Statement {
    fn constants(&self, text: &str) -> Statement {
        self.with(|statement| statement.constants = definitions(text, value))
    }

    fn always(&self, text: &str) -> Statement {
        self.with(|statement| inside!(Claim::Flow, &mut statement.claim).always = list(text, condition))
    }

    fn finally(&self, text: &str) -> Statement {
        self.with(|statement| match &mut statement.claim {
            Claim::Flow(claim) => claim.finally = list(text, condition),
            other => inside!(Claim::Poincare, other).finally = list(text, condition),
        })
    }

    fn width(&self, width: Width) -> Statement {
        self.with(|statement| match &mut statement.claim {
            Claim::Flow(claim) => claim.width = width,
            Claim::Poincare(claim) => claim.width = width,
            other => inside!(Claim::Periodic, other).width = width,
        })
    }

    fn derivative(&self) -> Statement {
        self.with(|statement| match &mut statement.claim {
            Claim::Flow(claim) => claim.derivative = true,
            other => inside!(Claim::Poincare, other).derivative = true,
        })
    }

    fn mirror(&self, names: &str) -> Statement {
        self.with(|statement| {
            inside!(Claim::Trapping, &mut statement.claim).mirror = list(names, str::to_owned)
        })
    }

    fn growth(&self, text: &str) -> Statement {
        self.with(|statement| inside!(Claim::Trapping, &mut statement.claim).growth = Some(expr(text)))
    }

    fn equilibrium(&self, text: &str) -> Statement {
        let point = Some(list(text, expr).try_into().unwrap());
        self.with(|statement| inside!(Claim::Trapping, &mut statement.claim).equilibrium = point)
    }
}
