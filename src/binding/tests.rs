//! The Python package has the tests of its interface. These hold the steps of a cluster to one machine's results.

use proptest::prelude::*;

use super::*;
use crate::library::Watch;

/// Two inputs and two outputs.
type Unit = [f64; 4];

fn request(units: &[Unit], options: &[(&str, &str)]) -> Request {
    let column = |(at, name)| NamedColumn::numbers(name, units.iter().map(|unit: &Unit| unit[at]).collect());
    let data = Data::Columns(["x1", "x2", "y1", "y2"].into_iter().enumerate().map(column).collect());
    Request { data, reference: None, form: options.iter().map(|&(name, text)| (name.into(), text.into())).collect() }
}

fn frame_of(units: &[Unit], options: &[(&str, &str)]) -> Vec<Unit> {
    request(units, options).frame("", &Watch::new()).unwrap().0.into_iter().map(|row| units[row as usize]).collect()
}

fn numbers(arrays: &[Array], name: &str) -> Vec<f64> {
    match arrays.iter().find(|array| array.name == name).map(|array| &array.values) {
        Some(Values::Numbers(numbers)) => numbers.clone(),
        _ => panic!("there are no numbers named {name}"),
    }
}

fn on_one_machine(units: &[Unit], options: &[(&str, &str)]) -> Vec<Array> {
    Job::run(request(units, options), &Watch::new()).unwrap().units().unwrap()
}

fn assert_near(found: &[f64], expected: &[f64]) {
    assert_eq!(found.len(), expected.len());
    for (found, expected) in found.iter().zip(expected) {
        assert!((found - expected).abs() <= 1e-7 * expected.abs().max(1.0), "{found} is not {expected}");
    }
}

/// Ratings, which tie, in units whose sizes span five decades.
fn units() -> impl Strategy<Value = Vec<Unit>> {
    let unit = (prop::array::uniform4(1..6u8), 0..5)
        .prop_map(|(ratings, decade): ([u8; 4], i32)| ratings.map(|rating| f64::from(rating) * 10f64.powi(decade)));
    prop::collection::vec(unit, 2..60)
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: proptest::test_runner::RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn partitions_scored_against_their_merged_frames_get_the_scores_of_the_whole(
        units in units(),
        size in 1..30usize,
        model in prop::sample::select(vec![("scale", "true"), ("model", "sbm"), ("model", "directional")]),
        rts in prop::sample::select(vec!["vrs", "crs", "nirs", "ndrs"]),
    ) {
        let options = [model, ("rts", rts)];
        let frames: Vec<Unit> = units.chunks(size).flat_map(|part| frame_of(part, &options)).collect();
        let frame = frame_of(&frames, &options);
        let score = |part: &[Unit]| {
            let (table, rows) = ([part, &frame].concat(), part.len() as u32);
            let numbers = Vec::from_iter(1..=table.len() as u32);
            request(&table, &options).score_within(rows, &numbers, &Watch::new()).unwrap()
        };
        let (parts, whole) = (Vec::from_iter(units.chunks(size).map(score)), on_one_machine(&units, &options));
        for name in ["score"].into_iter().chain((model.0 == "scale").then_some("scale_efficiency")) {
            assert_near(&Vec::from_iter(parts.iter().flat_map(|part| numbers(part, name))), &numbers(&whole, name));
        }
    }
}

#[test]
fn a_bootstrap_in_uneven_batches_is_the_bootstrap_in_one() {
    let unit = |index: u32| [3, 5, 7, 11].map(|step| f64::from(1 + index * step % 23));
    let (units, options) = (Vec::from_iter((0..20).map(unit)), [("bootstrap", "replications=400,alpha=0.1,seed=7")]);
    let (form, whole) = (request(&units, &options).form, on_one_machine(&units, &options));
    let batch = |numbers| request(&units, &options).replicate(5..15, numbers, &Watch::new()).unwrap().0;
    // The first has too few replications to fill its tails, and the last so many that they are thinned.
    let first_two = merge_batches(&form, &[batch(0..3), batch(3..60)]).unwrap();
    let columns = bootstrap_columns(&form, &[first_two, batch(60..400)]).unwrap();
    assert_eq!(columns.len(), 4);
    columns.iter().for_each(|(name, found)| assert_near(found, &numbers(&whole, name)[5..15]));
}
