//! Which terms a form has, and how its monomials multiply.

use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};

use rug::Integer;

use crate::error::{Result, require};
use crate::limits;

/// The monomials of at most a degree in some symbols, in the order of `spec/arithmetic.md`.
#[derive(Debug)]
pub struct Basis {
    /// The number of symbols.
    pub symbols: usize,
    /// The highest degree.
    pub degree: usize,
    /// The exponents of each monomial.
    pub monomials: Vec<Vec<u8>>,
    /// Where the monomials of each degree start, and last where they end.
    pub starts: Vec<usize>,
    /// For each monomial, the position of its product with each monomial, while the degree allows.
    pub products: Vec<Vec<usize>>,
}

impl Basis {
    fn new(symbols: usize, degree: usize) -> Self {
        let (mut monomials, mut starts) = (vec![vec![0; symbols]], vec![0, 1]);
        for below in 0..degree {
            for index in starts[below]..starts[below + 1] {
                let last_used = monomials[index].iter().rposition(|&power| power > 0).unwrap_or(0);
                for symbol in last_used..symbols {
                    let mut raised = monomials[index].clone();
                    raised[symbol] += 1;
                    monomials.push(raised);
                }
            }
            starts.push(monomials.len());
        }
        let position: BTreeMap<_, _> = monomials.iter().cloned().zip(0..).collect();
        let times = |a: &Vec<u8>| {
            let product = |b: &Vec<u8>| a.iter().zip(b).map(|(a, b)| a + b).collect::<Vec<_>>();
            monomials.iter().map_while(|b| position.get(&product(b)).copied()).collect()
        };
        let products = monomials.iter().map(times).collect();
        Self { symbols, degree, monomials, starts, products }
    }

    /// For each of `terms` terms that lacks `symbol`, the positions of its products with the symbol's powers.
    pub(crate) fn by_powers(
        &self,
        symbol: usize,
        terms: usize,
    ) -> impl Iterator<Item = impl Iterator<Item = usize> + Clone> {
        let lacks = move |term: &usize| self.monomials.get(*term).is_none_or(|powers| powers[symbol] == 0);
        let raised = move |&term: &usize| self.products[1 + symbol].get(term).copied();
        (0..terms).filter(lacks).map(move |base| std::iter::successors(Some(base), raised))
    }
}

/// The terms and the precision of a form.
#[derive(Clone, Copy, Debug)]
pub struct Shape {
    /// The monomials.
    pub basis: &'static Basis,
    /// The number of error generators, whose coefficients follow those of the monomials.
    pub generators: usize,
    /// The bits that a form is shortened to.
    pub precision: u32,
}

impl Shape {
    /// A shape without generators.
    pub fn new(symbols: usize, degree: usize, precision: u32) -> Result<Self> {
        // The limits admit only a few hundred bases, so each is built once and kept.
        static BASES: Mutex<BTreeMap<(usize, usize), &Basis>> = Mutex::new(BTreeMap::new());
        limits::SYMBOLS.admit(symbols)?;
        limits::DEGREE.admit(degree)?;
        require(degree > 0 || symbols == 0, "lengths", || "a form with symbols has degree 0".into())?;
        limits::PRODUCTS.admit(Self::products(symbols, degree))?;
        let mut bases = BASES.lock().unwrap_or_else(PoisonError::into_inner);
        let basis =
            bases.entry((symbols, degree)).or_insert_with(|| Box::leak(Basis::new(symbols, degree).into()));
        Ok(Self { basis, generators: 0, precision })
    }

    /// The number of pairs of monomials that a product multiplies out.
    pub fn products(symbols: usize, degree: usize) -> usize {
        Integer::from(2 * symbols + degree).binomial(degree as u32).to_usize().unwrap_or(usize::MAX)
    }

    /// The same monomials with another number of generators.
    pub fn with_generators(self, generators: usize) -> Result<Self> {
        limits::GENERATORS.admit(generators)?;
        require(self.basis.degree > 0 || generators == 0, "lengths", || {
            "a form with generators has degree 0".into()
        })?;
        Ok(Self { generators, ..self })
    }

    /// The number of monomials.
    #[inline]
    pub fn monomials(&self) -> usize {
        self.basis.monomials.len()
    }

    /// The number of coefficients.
    #[inline]
    pub fn terms(&self) -> usize {
        self.monomials() + self.generators
    }

    /// The words that the limits count for one stored form: its coefficients, and two sizes for each weight.
    #[inline]
    pub fn width(&self) -> usize {
        self.terms() + 2 * (self.basis.degree + 2)
    }

    /// The words of memory that one stored form takes.
    pub fn words(&self) -> usize {
        self.width() * limits::words_per_number(self.precision)
    }

    /// Refuses a set of `count` such forms that is too large to hold.
    pub(crate) fn admit_set(&self, count: usize) -> Result<()> {
        limits::SET.admit(count.saturating_mul(self.words()))
    }
}

impl PartialEq for Shape {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.basis, other.basis)
            && (self.generators, self.precision) == (other.generators, other.precision)
    }
}
