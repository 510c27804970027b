//! Rows of whole numbers in reduced echelon form. An overflow stops the program.

use num_integer::Integer;

/// a·x + b·y.
pub fn combined(a: i64, x: &[i64], b: i64, y: &[i64]) -> Vec<i64> {
    x.iter().zip(y).map(|(&x, &y)| a.strict_mul(x).strict_add(b.strict_mul(y))).collect()
}

/// The column of the first entry that is not zero.
pub fn pivot(row: &[i64]) -> Option<usize> {
    row.iter().position(|&entry| entry != 0)
}

/// Its multiple that has coprime entries and a positive pivot.
fn primitive(mut row: Vec<i64>) -> Vec<i64> {
    if let Some(at) = pivot(&row) {
        let divisor = row.iter().fold(0, |divisor, entry| divisor.gcd(entry)) * row[at].signum();
        row.iter_mut().for_each(|entry| *entry /= divisor);
    }
    row
}

/// The form is unique, so two of these are equal exactly when their rows span the same space.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Echelon {
    /// Each with its pivot, and sorted by that.
    rows: Vec<(usize, Vec<i64>)>,
}

impl Echelon {
    pub fn rows(&self) -> &[(usize, Vec<i64>)] {
        &self.rows
    }

    /// The positive factor by which [`Self::remainder`] scales.
    pub fn scale(&self) -> i64 {
        self.rows
            .iter()
            .fold(1, |scale, (at, row)| scale.strict_mul(row[*at] / scale.gcd(&row[*at])))
    }

    /// The scaled vector, less the rows that clear its pivot columns. It is linear in the vector.
    pub fn remainder(&self, vector: &[i64]) -> Vec<i64> {
        let scale = self.scale();
        let mut rest = combined(scale, vector, 0, vector);
        for (at, row) in self.rows.iter().filter(|(at, _)| vector[*at] != 0) {
            rest = combined(1, &rest, vector[*at].strict_mul(-scale / row[*at]), row);
        }
        rest
    }

    #[must_use]
    pub fn with(&self, vector: &[i64]) -> Self {
        let new = primitive(self.remainder(vector));
        let Some(column) = pivot(&new) else { return self.clone() };
        let cleared = |(at, row): &(usize, Vec<i64>)| {
            (*at, primitive(combined(new[column], row, -row[column], &new)))
        };
        let mut rows: Vec<_> = self.rows.iter().map(cleared).collect();
        rows.push((column, new));
        rows.sort();
        Self { rows }
    }
}
