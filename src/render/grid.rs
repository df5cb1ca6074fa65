//! A square of numbers, such as the brightness at each sample of a picture.

pub(super) struct Grid {
    pub side: usize,
    /// Row after row.
    pub values: Vec<f32>,
}

impl Grid {
    pub fn filled(side: usize, value: f32) -> Grid {
        Grid { side, values: vec![value; side * side] }
    }

    /// The mean over a square that reaches `radius` samples each way, with zeros beyond the border.
    pub fn blurred(&self, radius: usize) -> Grid {
        self.rows_blurred_into_columns(radius).rows_blurred_into_columns(radius)
    }

    fn rows_blurred_into_columns(&self, radius: usize) -> Grid {
        let mut blurred = Grid::filled(self.side, 0.0);
        let mut sums_before = vec![0.0; self.side + 1];
        for (row, values) in self.values.chunks(self.side).enumerate() {
            for (column, &value) in values.iter().enumerate() {
                sums_before[column + 1] = sums_before[column] + f64::from(value);
            }
            for column in 0..self.side {
                let sum =
                    sums_before[(column + radius + 1).min(self.side)] - sums_before[column.saturating_sub(radius)];
                blurred.values[column * self.side + row] = sum as f32 / (2 * radius + 1) as f32;
            }
        }
        blurred
    }
}
