//! The ends of a shadow price, against LPs over all the optimal weights in exact arithmetic.

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;
use serde_json::json;

use super::simplex::{ExactLp, Number, Optimum, Sum, exact, minus, rounded, times};
use crate::testing::{assert_close, local};

/// An input, two good outputs and a bad one.
type Row = [f64; 4];
const SIGNS: Row = [-1.0, 1.0, 1.0, -1.0];

/// The least and the greatest weight on the bad output, where that on the first good one is 1.
fn ends(rows: &[Row], own: &Row, direction: &Row, rts: &str, is_weak: bool) -> [Option<f64>; 2] {
    let mut lp = ExactLp::default();
    let weights = [lp.positive(), lp.positive(), lp.positive(), if is_weak { lp.free() } else { lp.positive() }];
    let intercept = match rts {
        "crs" => Sum::new(),
        "vrs" => lp.free(),
        "nirs" => times(&lp.positive(), &-Number::ONE),
        _ => lp.positive(),
    };
    let weighed =
        |values: Row| -> Sum { weights.iter().zip(values).flat_map(|(it, value)| times(it, &exact(value))).collect() };
    let gap = |row: &Row| minus(&weighed(std::array::from_fn(|at| -SIGNS[at] * row[at])), &intercept);
    for row in rows {
        lp.at_least(gap(row), Number::ZERO);
        if is_weak {
            lp.at_least(gap(&[row[0], 0.0, 0.0, 0.0]), Number::ZERO);
        }
    }
    let mut scoring = lp.clone();
    scoring.equal(weighed(*direction), Number::ONE);
    let Optimum::At(score, _) = scoring.minimise(&gap(own)) else { panic!("a unit of the pool has a score") };

    lp.equal(minus(&gap(own), &times(&weighed(*direction), &score)), Number::ZERO);
    lp.at_least(weighed(*direction), Number::ZERO);
    lp.equal(weights[1].clone(), Number::ONE);
    [lp.minimise(&weights[3]), lp.maximise(&weights[3])].map(|optimum| match optimum {
        Optimum::At(value, _) => Some(rounded(&value)),
        _ => None,
    })
}

#[test]
fn a_shadow_price_ranges_over_all_the_optimal_weights() {
    for seed in 0..32 * super::rounds().end {
        let mut random = Pcg64Mcg::seed_from_u64(seed);
        // Small whole numbers make corners and ties.
        let rows: Vec<Row> = (0..8).map(|_| [0; 4].map(|_| f64::from(random.random_range(1..7)))).collect();
        let lines: String = rows.iter().map(|[x, y1, y2, b]| format!("{x},{y1},{y2},{b}\n")).collect();
        let rts = ["crs", "vrs", "nirs", "ndrs"][seed as usize % 4];
        let [is_weak, moves_inputs, is_native] = [4, 8, 16].map(|bit| seed & bit == 0);
        let spec = json!({
            "model": "directional", "inputs": ["x"], "outputs": ["y1", "y2"], "undesirable": ["b"], "shadow_prices": {"y1": 1},
            "rts": rts,
            "disposability": if is_weak { "weak" } else { "strong" },
            "direction": if moves_inputs { "observed" } else { "outputs" },
            "solver": if is_native { "native" } else { "highs-dual" },
        });
        let units = local::run(&spec, &format!("x,y1,y2,b\n{lines}"), None).unwrap().units;
        for (own, unit) in rows.iter().zip(units) {
            let direction = [if moves_inputs { own[0] } else { 0.0 }, own[1], own[2], own[3]];
            let expected = ends(&rows, own, &direction, rts, is_weak);
            for (field, expected) in ["shadow_price_min", "shadow_price_max"].into_iter().zip(expected) {
                assert_close(
                    unit[field].as_f64(),
                    expected,
                    1e-7,
                    format!("{field} of {unit} under {spec} on\n{lines}"),
                );
            }
        }
    }
}
