use std::collections::BTreeMap;

use proptest::prelude::*;

use super::envelope::corners;
use super::*;
use crate::analysis::{Frontier, FrontierUnit, Spec};
use crate::dea::{FrontierKind, Rts};
use crate::parts::Model;
use crate::plot::canvas::WIDTHS;
use crate::plot::{Axis, DEFAULT_WIDTH, LineChart, Series};
use crate::record::{Layout, Peer, Record, Summary};
use crate::report::tests::Listed;
use crate::table::{self, ColumnName, ReadOptions, Roles};
use crate::wording::numbers::{count, short};

/// Every text of a plot, joined by spaces.
fn words(svg: &str) -> String {
    svg.lines().filter(|line| !line.starts_with('<')).collect::<Vec<_>>().join(" ")
}

fn drawn(name: &str, spec: &Spec, records: Vec<Record>) -> String {
    let listed = Listed { layout: Layout::default(), peer_ids: BTreeMap::from([(1, "York".into())]), records };
    let summary = Summary { efficient: Some(0), ..Summary::default() };
    of_results(&listed.job(spec, &summary), name, None, DEFAULT_WIDTH).unwrap().svg(true)
}

fn scores(model: &str, values: impl IntoIterator<Item = f64>) -> String {
    let record = |(row, score)| Record { row, id: format!("<b>\u{1}{row}"), score: Some(score), ..Record::default() };
    let spec = Spec { model: Model::named(model), ..Spec::default() };
    drawn("scores", &spec, (1..).zip(values).map(record).collect())
}

fn frontier(file: &str, inputs: &str, input: Option<&str>) -> Result<String, crate::problem::Problem> {
    let table = table::read(file.as_bytes(), &ReadOptions::default(), &Roles::default()).unwrap();
    let spec = Spec { inputs: inputs.parse().ok(), outputs: "y".parse().ok(), ..Spec::default() };
    let frontier = Frontier { kind: FrontierKind::Frame, units: vec![FrontierUnit { row: 1, id: "best".into() }] };
    let input = input.map(|name| ColumnName(name.into()));
    Ok(FrontierPlot::new(&spec, &table, None, &frontier, input.as_ref(), None)?.figure(DEFAULT_WIDTH).svg(true))
}

#[test]
fn numbers_are_short_and_free_of_rounding_error() {
    let shown = [0.1 + 0.2, -0.0, 999.96, 2_500_000.0, 1.5e-7].map(|number| short(number, 3));
    assert_eq!(shown, ["0.3", "0", "1k", "2.5M", "1.5e-7"]);
    assert_eq!([0, 999, 1_234_567].map(count), ["0", "999", "1,234,567"]);
}

#[test]
fn a_few_units_are_named_best_first_and_their_names_stay_text() {
    let svg = scores("radial", [0.5, 1.0]);
    assert!(words(&svg).contains("&lt;b&gt; 2 1.000 &lt;b&gt; 1 0.500"), "{svg}");
    assert!(!svg.contains("<b>") && !svg.contains('\u{1}'));
    assert!(words(&scores("additive", [3.0, 0.0])).contains("2 0.000 &lt;b&gt; 1 3.000"));
}

#[test]
fn an_outlier_is_reported_and_does_not_squeeze_the_histogram() {
    let values = (0..200).map(|index| 0.5 + f64::from(index) / 400.0).chain([900.0]);
    assert!(words(&scores("radial", values)).contains("The scale leaves out 1 score of up to 900."));
}

#[test]
fn a_unit_does_not_count_as_its_own_peer_unless_the_rows_are_another_datasets() {
    let uses = |reference: Option<&str>| {
        let spec = Spec { reference: reference.map(Into::into), ..Spec::default() };
        let record = |row| Record { row, peers: vec![Peer { row: 1, ..Peer::default() }], ..Record::default() };
        words(&drawn("peers", &spec, (1..=3).map(record).collect()))
    };
    assert!(uses(None).ends_with("York 2") && uses(Some("other")).ends_with("York 3"));
}

#[test]
fn the_frontier_turns_where_the_returns_to_scale_say() {
    let [small, best, inside, large] = [(1.0, 1.0), (2.0, 4.0), (4.0, 4.5), (5.0, 6.0)];
    let points = [large, inside, (6.0, 6.0), small, (2.0, 3.0), best];
    assert_eq!(corners(&points, Rts::Vrs), [small, best, large]);
    assert_eq!(corners(&points, Rts::Crs), [best]);
    assert_eq!(corners(&points, Rts::Nirs), [best, large]);
    assert_eq!(corners(&points, Rts::Ndrs), [small, best]);
    assert_eq!(corners(&points, Rts::Fdh), [small, best, inside, large]);
}

#[test]
fn the_frontier_is_called_a_projection_only_when_it_is_one() {
    let file = "a,b,y\n1,1,9\n2,3,4\n4,,2\n";
    let (flat, projected) = (words(&frontier(file, "a", None).unwrap()), words(&frontier(file, "a,b", None).unwrap()));
    assert!(!flat.contains("projection") && flat.contains("3 units") && flat.contains("best"), "{flat}");
    assert!(projected.contains("projection") && projected.contains("2 units"), "{projected}");
    assert_eq!(frontier(file, "a", Some("b")).unwrap_err().errors[0].field.as_deref(), Some("input"));
}

#[test]
fn plots_of_many_units_stay_small() {
    let rows = (0..100_000u64).map(|row| format!("{},{}\n", row * 7919 % 1009 + 1, row * 104_729 % 997 + 1));
    let svg = frontier(&format!("a,y\n1,1000\n{}", rows.collect::<String>()), "a", None).unwrap();
    assert!(svg.len() < 1_000_000, "{}", svg.len());
    assert!(scores("radial", (1..=100_000).map(|row| f64::from(row) / 1e5)).len() < 30_000);
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: proptest::test_runner::RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn any_values_make_a_plot(
        steps in prop::collection::vec(-3..9, 1..40),
        base in prop::sample::select(vec![0.0, 1.0, -1e9, 1e18]),
        unit in prop::sample::select(vec![0.0, 1e-300, 1e-9, 1e-5, 0.1, 1e3, 1e150]),
    ) {
        let values: Vec<_> = steps.iter().map(|&step| base + unit * f64::from(step)).collect();
        let file: String = values.iter().zip(values.iter().rev()).map(|(x, y)| format!("{x:e},{y:e}\n")).collect();
        let series = vec![Series { name: "line".into(), points: values.iter().map(|&value| (value, value)).collect() }];
        let (x, y) = (Axis::logarithmic("x"), Axis::linear("y"));
        for svg in [
            scores("radial", values.clone()),
            scores("directional", values.clone()),
            frontier(&format!("a,y\n{file}"), "a", None).unwrap(),
            LineChart { title: "Lines".into(), subtitle: String::new(), x, y, series }.figure(*WIDTHS.start()).svg(true),
        ] {
            prop_assert!(svg.trim_end().ends_with("</svg>") && !svg.contains("NaN"), "{svg}");
        }
    }
}
