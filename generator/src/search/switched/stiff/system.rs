//! A field and its derivatives in doubles.

use odecert_check::claims::models::tubes::Jacobian;
use odecert_check::number::{Ball, Int, Primitive};
use odecert_check::system::{Op, Tape};

use crate::search::approximate::Estimate;
use crate::search::dense::{Schur, square};
use crate::search::matrix::Matrix;

/// The outputs of a tape at a point.
pub fn evaluate<W: Estimate>(tape: &Tape<W>, point: &[f64]) -> Vec<f64> {
    let mut values: Vec<f64> = Vec::with_capacity(tape.ops.len());
    for op in &tape.ops {
        values.push(match op {
            Op::One => 1.0,
            Op::Input(number) => point[*number],
            Op::Linear(terms) => combination(terms.iter().map(|(factor, a)| (factor, values[*a]))),
            Op::Product(a, b) => values[*a] * values[*b],
            Op::Apply(function, a) => apply(*function, values[*a]),
        });
    }
    tape.outputs.iter().map(|&output| values[output]).collect()
}

/// The sum of each factor times its value, rounded once.
///
/// Fast reactions cancel in the slow directions, where the rounding of each term would outweigh what is left.
fn combination<'a, W: Estimate>(terms: impl Iterator<Item = (&'a Ball<W>, f64)>) -> f64 {
    let (mut sum, mut error) = (0.0, 0.0);
    for (factor, value) in terms {
        // Halves of 26 bits have exact products.
        let (mut leading, mut rest, shift) = (W::default(), factor.mid.widened(), factor.mid.bits() - 26);
        leading.set_nearest(&rest, shift.max(0), &mut W::Wide::default());
        let mut whole = W::default();
        whole.set_ceiling(&leading.widened(), -shift.max(0));
        rest.minus(&whole.widened());
        whole.set_ceiling(&rest, 0);
        let (high, low) = (leading.scaled(factor.exponent + shift.max(0)), whole.scaled(factor.exponent));
        let upper = f64::from_bits(value.to_bits() >> 27 << 27);
        for term in [high * upper, high * (value - upper), low * value] {
            let next = sum + term;
            error += if f64::abs(sum) >= term.abs() { (sum - next) + term } else { (term - next) + sum };
            sum = next;
        }
    }
    sum + error
}

fn apply(function: Primitive, x: f64) -> f64 {
    match function {
        Primitive::Exp => libm::exp(x),
        Primitive::Log => libm::log(x),
        Primitive::Sin => libm::sin(x),
        Primitive::Cos => libm::cos(x),
        Primitive::Atan => libm::atan(x),
        Primitive::Tanh => libm::tanh(x),
        Primitive::RECIPROCAL => 1.0 / x,
        Primitive::Power(halves) => libm::pow(x, f64::from(halves) / 2.0),
    }
}

/// The moving rates of a field.
pub struct System<'a, W> {
    pub jacobian: &'a Jacobian<W>,
    /// The number of the time's component. The disturbances follow it.
    pub time: usize,
    /// The rate of the time.
    pub direction: f64,
}

/// The moving rates at a point, and their derivatives in the order of [`Jacobian::entries`].
#[derive(Clone)]
pub struct Linearisation {
    pub rates: Vec<f64>,
    pub slopes: Vec<f64>,
}

impl<W: Estimate> System<'_, W> {
    pub fn moving(&self) -> &[usize] {
        &self.jacobian.moving
    }

    pub fn at(&self, point: &[f64]) -> Linearisation {
        let mut rates = evaluate(&self.jacobian.tape, point);
        let slopes = rates.split_off(self.moving().len());
        Linearisation { rates, slopes }
    }

    /// Each derivative, with its row and its component.
    pub fn entries<'a>(&'a self, at: &'a Linearisation) -> impl Iterator<Item = (usize, usize, f64)> {
        self.jacobian
            .entries
            .iter()
            .zip(&at.slopes)
            .map(|(&(row, component), &slope)| (row, component, slope))
    }

    /// The derivative in a direction, whose missing components are 0.
    pub fn along(&self, at: &Linearisation, direction: &[f64]) -> Vec<f64> {
        let mut sum = vec![0.0; at.rates.len()];
        self.entries(at)
            .for_each(|(row, component, slope)| sum[row] += slope * direction.get(component).unwrap_or(&0.0));
        sum
    }

    /// `pace` times the derivatives by the moving components, when each is measured in its unit.
    pub fn matrix(&self, at: &Linearisation, pace: f64, units: &[f64]) -> Matrix {
        let mut matrix = square(units.len(), |_, _| 0.0);
        for (row, component, slope) in self.entries(at) {
            if let Ok(column) = self.moving().binary_search(&component) {
                matrix[row][column] = pace * slope * (units[column] / units[row]);
            }
        }
        matrix
    }

    /// The rates at which the fastest and the slowest mode decay.
    pub fn decay(&self, point: &[f64], units: &[f64]) -> Option<[f64; 2]> {
        Some(Schur::new(&self.matrix(&self.at(point), 1.0, units))?.real_parts().map(|part| -part))
    }

    pub fn is_autonomous(&self) -> bool {
        self.jacobian.entries.iter().all(|&(_, component)| component != self.time)
    }
}
