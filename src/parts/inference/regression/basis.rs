//! An orthogonal basis for the terms. Fits are made in it, so that neither a covariate's unit of
//! measure nor its likeness to another costs them any digits.

use nalgebra::{DMatrix, DVector};

/// A column is collinear with those before it if they leave less than this share of its length. It is
/// the tolerance of R's `lm`, and leaves half the digits for the estimates.
const COLLINEAR: f64 = 1e-7;
/// A column that varies by less than this share of its size varies only by rounding.
const CONSTANT: f64 = 1e-13;
/// A term with a smaller weight than this in a collinear column is not worth naming.
const MIN_NAMED_WEIGHT: f64 = 1e-5;

pub struct Basis {
    /// A column for each observation. The rows are orthogonal, and each has a mean square of 1.
    pub points: DMatrix<f64>,
    /// Turns coordinates in the basis into coefficients of the scaled terms.
    to_scaled: DMatrix<f64>,
    scales: Vec<Scale>,
}

/// Maps a term's values onto −1 to 1.
#[derive(Clone, Copy)]
struct Scale {
    centre: f64,
    half_range: f64,
}

/// Why some terms cannot be told apart.
#[derive(Debug, PartialEq)]
pub enum Dependence {
    Constant(usize),
    Collinear(Vec<usize>),
}

impl Scale {
    /// `None` for a constant. Halving first keeps the largest numbers from overflowing.
    fn of(values: impl Iterator<Item = f64>) -> Option<Self> {
        let (least, most) = values.fold((f64::MAX, f64::MIN), |(least, most), it| (least.min(it), most.max(it)));
        let scale = Self { centre: least / 2.0 + most / 2.0, half_range: most / 2.0 - least / 2.0 };
        (scale.half_range > CONSTANT * scale.centre.abs()).then_some(scale)
    }

    fn apply(self, value: f64) -> f64 {
        (value - self.centre) / self.half_range
    }
}

impl Basis {
    /// For the rows `members` of a design, which are no fewer than its terms. The first term is the intercept.
    pub fn new(design: &DMatrix<f64>, members: &[usize]) -> Result<Self, Dependence> {
        let terms = design.ncols();
        let mut scales = vec![Scale { centre: 0.0, half_range: 1.0 }];
        for term in 1..terms {
            let values = members.iter().map(|&member| design[(member, term)]);
            scales.push(Scale::of(values).ok_or(Dependence::Constant(term))?);
        }
        let scaled = |position: usize, term: usize| scales[term].apply(design[(members[position], term)]);
        let (q, r) = DMatrix::from_fn(members.len(), terms, scaled).qr().unpack();
        if let Some(term) = (1..terms).find(|&term| r[(term, term)].abs() <= COLLINEAR * r.column(term).norm()) {
            let weights = r.view((0, 0), (term, term)).solve_upper_triangular(&r.column(term).rows(0, term));
            let weights = weights.expect("the terms before it are independent");
            let partners = (1..term).filter(|&other| weights[other].abs() > MIN_NAMED_WEIGHT);
            return Err(Dependence::Collinear(partners.chain([term]).collect()));
        }
        let length = (members.len() as f64).sqrt();
        let to_scaled = r.solve_upper_triangular(&DMatrix::from_diagonal_element(terms, terms, length));
        Ok(Self { points: q.transpose() * length, to_scaled: to_scaled.expect("the terms are independent"), scales })
    }

    /// The coordinates of the least-squares fit to a value for each observation.
    pub fn project(&self, values: &[f64]) -> DVector<f64> {
        &self.points * DVector::from_column_slice(values) / values.len() as f64
    }

    /// The fitted value of each of its own observations.
    pub fn fitted(&self, coordinates: &DVector<f64>) -> Vec<f64> {
        self.points.tr_mul(coordinates).data.into()
    }

    /// The fitted value of each row of the design, be it a member or not.
    pub fn predict(&self, design: &DMatrix<f64>, coordinates: &DVector<f64>) -> Vec<f64> {
        let (coefficients, mut sums) = (&self.to_scaled * coordinates, vec![0.0; design.nrows()]);
        for ((column, scale), coefficient) in design.column_iter().zip(&self.scales).zip(&coefficients) {
            sums.iter_mut().zip(&column).for_each(|(sum, &value)| *sum += coefficient * scale.apply(value));
        }
        sums
    }

    /// The coefficients of the terms, in the units of their columns.
    pub fn coefficients(&self, coordinates: &DVector<f64>) -> DVector<f64> {
        let mut coefficients = &self.to_scaled * coordinates;
        for (term, scale) in self.scales.iter().enumerate().skip(1) {
            coefficients[0] -= coefficients[term] * (scale.centre / scale.half_range);
            coefficients[term] /= scale.half_range;
        }
        coefficients
    }
}

/// The root of the sum of squares, which themselves could overflow for a column in extreme units.
pub fn length(values: impl Iterator<Item = f64>) -> f64 {
    values.fold(0.0, f64::hypot)
}
