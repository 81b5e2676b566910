//! The operands that must stay clear of zero, so that a failure can name the one that does not.

use odecert_check::number::Interval;
use odecert_check::statement::{Claim, Condition, Expr, Flow, Function, Poincare, Statement, Token};

use super::approximate::short;
use super::orbit::Mishap;
use super::point::{Point, initial_values};

/// An operand has reached zero once it has shrunk to this share of its size at the start.
const VANISHED: f64 = 1e-4;

/// The most operands that one message lists.
const CANDIDATES: usize = 3;

/// A divisor, or the argument of a root, a fractional power or a logarithm.
pub(super) struct Operand {
    /// Where it is written, as in `the equation of x`.
    place: String,
    /// The operand itself.
    pub expr: Expr,
    role: Role,
}

enum Role {
    /// It must not be zero. A written quotient comes with its dividend.
    Divisor(Option<Expr>),
    /// It must be positive, as the argument of this.
    Argument(&'static str),
}

/// Shows `visit` each token of `expr` with the tokens of its operands, innermost first.
fn for_each_operation<'a>(expr: &'a Expr, mut visit: impl FnMut(&Token, &[&'a [Token]])) {
    let mut end = 0;
    let folded = expr.fold(|token, of: &[&[Token]]| {
        visit(token, of);
        end += 1;
        Ok(&expr.0[end - 1 - of.iter().map(|operand| operand.len()).sum::<usize>()..end])
    });
    debug_assert!(folded.is_ok(), "the statement has been validated");
}

impl Operand {
    /// Those of `expr`, innermost first. Its exponents are read at `point`.
    pub fn all_in(expr: &Expr, place: &str, point: &Point) -> Vec<Self> {
        let mut found = Vec::new();
        for_each_operation(expr, |token, of| {
            let part = |number: usize| Expr(of[number].to_vec());
            let (expr, role) = match token {
                Token::Div => (part(1), Role::Divisor(Some(part(0)))),
                Token::Call(Function::Sqrt) => (part(0), Role::Argument("a root")),
                Token::Call(Function::Log) => (part(0), Role::Argument("a logarithm")),
                Token::Call(Function::Tan) => {
                    (Expr([of[0], &[Token::Call(Function::Cos)]].concat()), Role::Divisor(None))
                }
                Token::Pow => {
                    match point.range(&part(1)).filter(|it| it.low == it.high && it.low.is_integer()) {
                        Some(exponent) if exponent.low >= 0 => return,
                        Some(_) => (part(0), Role::Divisor(None)),
                        None => (part(0), Role::Argument("a power")),
                    }
                }
                _ => return,
            };
            found.push(Self { place: place.into(), expr, role });
        });
        found
    }

    fn of_conditions(conditions: &[Condition], point: &Point) -> Vec<Self> {
        let each = conditions.iter().flat_map(|condition| {
            let place = format!("the condition {condition}");
            condition.sides().0.concat().into_iter().flat_map(move |side| Self::all_in(side, &place, point))
        });
        each.collect()
    }

    /// Those that are evaluated all along an orbit.
    pub fn along_orbits(statement: &Statement, point: &Point) -> Vec<Self> {
        let each = statement
            .ode
            .iter()
            .flat_map(|(name, rate)| Self::all_in(rate, &format!("the equation of {name}"), point));
        let mut found: Vec<_> = each.collect();
        match &statement.claim {
            Claim::Flow(claim) => found.extend(Self::of_conditions(&claim.always, point)),
            Claim::Poincare(Poincare { section, .. }) => {
                let sides = [&section.left, &section.right].into_iter();
                found.extend(sides.flat_map(|side| Self::all_in(side, "the section", point)));
            }
            _ => {}
        }
        found
    }

    /// Whether it may be negative.
    pub fn is_divisor(&self) -> bool {
        matches!(self.role, Role::Divisor(_))
    }

    /// Whether every value in `range` is in its domain.
    pub fn allows(&self, range: &Interval) -> bool {
        range.low > 0 || self.is_divisor() && range.high < 0
    }

    /// Says that it leaves its domain.
    pub fn fault(&self) -> String {
        let Self { place, expr, role } = self;
        match role {
            Role::Divisor(_) => format!("in {place}, the divisor {expr} reaches zero"),
            Role::Argument(of) => format!("in {place}, the argument {expr} of {of} is not positive"),
        }
    }

    /// What to do about a quotient that is 0/0 at `point`, which an orbit has reached from `start`.
    pub fn removable(&self, start: &Point, point: &Point) -> Option<String> {
        let Role::Divisor(Some(dividend)) = &self.role else { return None };
        shrinkage(dividend, start, point).filter(|share| *share < VANISHED)?;
        let remedy = match exponential_factor(&self.expr) {
            Some((difference, product)) => format!(
                "Write {difference} as {product} and cancel the common factor. The function \
                 exprel(x) = (exp(x) - 1)/x is built in, and is 1 at 0"
            ),
            None => "Try cancelling their common factor".into(),
        };
        Some(format!("The dividend {dividend} is zero there too, and 0/0 has no value. {remedy}"))
    }
}

/// The size of `expr` at `point`, as a share of its size at `start`.
fn shrinkage(expr: &Expr, start: &Point, point: &Point) -> Option<f64> {
    let value = point.value(expr)?;
    Some(if value == 0.0 { 0.0 } else { (value / start.value(expr)?).abs() })
}

/// A part `exp(u) - 1` or `1 - exp(u)` of a divisor, and the same as a multiple of `exprel(u)`.
fn exponential_factor(divisor: &Expr) -> Option<(Expr, String)> {
    let (one, mut found) = (Expr::number(1).0, None);
    for_each_operation(divisor, |token, of| {
        let (u, negated) = match (token, of) {
            (Token::Sub, [[u @ .., Token::Call(Function::Exp)], right]) if *right == one => (u, false),
            (Token::Sub, [left, [u @ .., Token::Call(Function::Exp)]]) if *left == one => (u, true),
            _ => return,
        };
        // The printer brackets `u` as a product needs.
        let product = Expr([u, &[Token::Name("exprel".into()), Token::Mul]].concat());
        let product = format!("{product}({})", Expr(u.to_vec()));
        let product = match (negated, product.strip_prefix('-')) {
            (false, _) => product,
            (true, Some(positive)) => positive.into(),
            (true, None) => format!("-{product}"),
        };
        found = Some((Expr([of[0], of[1], &[Token::Sub]].concat()), product));
    });
    found
}

/// As [`Mishap::describe`], and names the operand that is to blame, for an orbit between two states and times.
pub(super) fn describe(statement: &Statement, mishap: Mishap, ends: [(&[f64], f64); 2]) -> String {
    let time = ends[1].1;
    let named = || {
        let [start, end] = ends.map(|(state, time)| Point::of_state(statement, state, time));
        let (start, end) = (start?, end?);
        let each = Operand::along_orbits(statement, &end).into_iter().filter_map(|operand| {
            let outside = !operand.is_divisor() && end.value(&operand.expr)? < 0.0;
            Some((if outside { 0.0 } else { shrinkage(&operand.expr, &start, &end)? }, operand))
        });
        let (_, operand) = each.filter(|(share, _)| *share < VANISHED).min_by(|a, b| a.0.total_cmp(&b.0))?;
        let advice = operand.removable(&start, &end);
        Some(format!(
            "leaves the domain of the right-hand side near t = {}: {}. {}",
            short(time),
            operand.fault(),
            advice.as_deref().unwrap_or("Try a shorter span or other initial values")
        ))
    };
    matches!(mishap, Mishap::Singular(_)).then(named).flatten().unwrap_or_else(|| mishap.describe(time))
}

/// The first few operands that may leave their domain, for when no sampled orbit shows which does.
pub(super) fn candidates(statement: &Statement) -> Option<String> {
    let constants = &initial_values(statement)[..statement.constants.len()];
    let constants = Point::of_sides(constants, &[]).ok()?;
    let mut operands = Operand::along_orbits(statement, &constants);
    if let Claim::Flow(Flow { finally, .. }) | Claim::Poincare(Poincare { finally, .. }) = &statement.claim {
        operands.extend(Operand::of_conditions(finally, &constants));
    }
    let varying = operands
        .iter()
        .filter(|operand| !constants.range(&operand.expr).is_some_and(|range| operand.allows(&range)));
    let mut names: Vec<_> = varying.map(|Operand { expr, place, .. }| format!("{expr} in {place}")).collect();
    names.dedup();
    let more = if names.len() > CANDIDATES { " or another" } else { "" };
    names.truncate(CANDIDATES);
    (!names.is_empty()).then(|| names.join(" or ") + more)
}
