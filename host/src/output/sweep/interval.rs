//! The mean of independent observations, with its Student-t confidence interval.

use serde::Serialize;
use statrs::distribution::{ContinuousCDF, StudentsT};

/// A 95% interval leaves 2.5% on each side.
const UPPER_QUANTILE: f64 = 0.975;

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Interval {
    /// Those that gave an observation.
    pub replications: usize,
    pub mean: Option<f64>,
    /// `None` with fewer than two observations.
    pub ci_low: Option<f64>,
    pub ci_high: Option<f64>,
}

/// Makes intervals. It remembers its quantiles, each of which takes a search to find.
#[derive(Default)]
pub struct Estimator(std::collections::HashMap<usize, Option<f64>>);

impl Estimator {
    pub fn interval(&mut self, values: &[f64]) -> Interval {
        let count = values.len() as f64;
        // Summing differences from the first value keeps equal values exact.
        let mean = values
            .first()
            .map(|first| first + values.iter().map(|it| it - first).sum::<f64>() / count);
        let bounds = mean.zip(self.quantile(values.len())).map(|(mean, quantile)| {
            let variance = values.iter().map(|it| (it - mean).powi(2)).sum::<f64>() / (count - 1.0);
            let half = quantile * (variance / count).sqrt();
            (mean - half, mean + half)
        });
        let (ci_low, ci_high) = bounds.unzip();
        Interval { replications: values.len(), mean, ci_low, ci_high }
    }

    fn quantile(&mut self, count: usize) -> Option<f64> {
        *self.0.entry(count).or_insert_with(|| {
            let distribution = StudentsT::new(0.0, 1.0, count as f64 - 1.0).ok()?;
            Some(distribution.inverse_cdf(UPPER_QUANTILE))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_quantiles_are_those_of_the_tables() {
        for (count, expected) in [(2, 12.7062), (5, 2.7764), (31, 2.0423), (1_000_000, 1.9600)] {
            let found = Estimator::default().quantile(count).unwrap();
            assert!((found - expected).abs() < 1e-4, "{count}: {found}");
        }
    }

    #[test]
    fn an_interval_needs_two_observations() {
        let figures = |values: &[f64]| {
            let Interval { mean, ci_low, ci_high, .. } = Estimator::default().interval(values);
            [mean, ci_low, ci_high]
        };
        assert_eq!(figures(&[]), [None; 3]);
        assert_eq!(figures(&[6.01]), [Some(6.01), None, None]);
        assert_eq!(figures(&[6.01; 10]), [Some(6.01); 3]);
        let rounded = figures(&[1.0, 2.0, 3.0, 4.0, 5.0]).map(|it| (it.unwrap() * 1e3).round());
        assert_eq!(rounded, [3000.0, 1037.0, 4963.0]);
    }
}
