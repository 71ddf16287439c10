//! Every sentence that users read about a job, held in the files under `snapshots/` so that a change is seen in review.
//!
//! `INSTA_UPDATE=always make test` rewrites them. Read the difference as a referee would.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

use serde_json::{Value, json};

use crate::parts::{Catalogue, Model};
use crate::plot::ImageFormat;
use crate::report::findings::findings;
use crate::report::plot::{Plot, PlotOptions};
use crate::report::tables::{self, TableOptions};
use crate::report::{LocalJob, about};
use crate::testing::local;

const NAMES: [&str; 16] = [
    "Ash", "Beech", "Cedar", "Date", "Elm", "Fir", "Gum", "Hazel", "Ivy", "Juniper", "Kauri", "Larch", "Maple",
    "Nutmeg", "Oak", "Pine",
];

/// One farm in one year, with its cells by column.
#[derive(Clone)]
struct Farm(BTreeMap<&'static str, String>);

impl Farm {
    /// Invented figures with no ties, so that every optimum is unique. Output grows by about 4% a year.
    fn new(index: usize, year: usize) -> Self {
        let noise = |salt: usize| {
            (((index + 1) * 7919 + year * 104_729) * (2 * salt + 3) * (index + salt + 5) % 997) as f64 / 997.0
        };
        let size = 10.0 + 3.0 * ((index * 7) % 16) as f64;
        let made = size * 1.04f64.powi(year as i32 - 2020) * (0.6 + 0.3 * noise(0) + 0.15 * (index % 2) as f64);
        let numbers = [
            ("staff", size * (0.8 + 0.4 * noise(1))),
            ("land", size * (2.0 + noise(2))),
            ("feed", made * (1.0 + noise(3))),
            ("milk", made * (9.0 + noise(4))),
            ("meat", made * (1.0 + noise(5))),
            ("manure", size * (1.0 + noise(6))),
            ("rain", 500.0 + 300.0 * noise(7)),
        ];
        let labels =
            [("name", NAMES[index].into()), ("year", year.to_string()), ("region", ["hill", "vale"][index % 2].into())];
        Self(numbers.into_iter().map(|(name, value)| (name, format!("{value:.4}"))).chain(labels).collect())
    }

    fn is(&self, name: &str) -> bool {
        self.0["name"] == name
    }

    fn number(&self, column: &str) -> f64 {
        self.0[column].parse().unwrap()
    }

    fn with(mut self, column: &'static str, value: impl ToString) -> Self {
        self.0.insert(column, value.to_string());
        self
    }

    fn scaled(self, column: &'static str, factor: f64) -> Self {
        let value = self.number(column) * factor;
        self.with(column, value)
    }
}

fn farms(years: impl IntoIterator<Item = usize>) -> impl Iterator<Item = Farm> {
    years.into_iter().flat_map(|year| (0..NAMES.len()).map(move |index| Farm::new(index, year)))
}

fn csv(farms: impl Iterator<Item = Farm>) -> String {
    let farms: Vec<Farm> = farms.collect();
    let header = farms[0].0.keys().copied().collect::<Vec<_>>().join(",");
    let lines = farms.iter().map(|farm| farm.0.values().cloned().collect::<Vec<_>>().join(","));
    [header].into_iter().chain(lines).collect::<Vec<_>>().join("\n")
}

/// The transcripts of several jobs. A line that an earlier job of the same transcript had is left out.
#[derive(Default)]
struct Transcript {
    text: String,
    said: BTreeSet<String>,
}

impl Transcript {
    fn job(&mut self, title: &str, data: &str, options: Value) -> &mut Self {
        self.against(title, data, None, options)
    }

    fn against(&mut self, title: &str, data: &str, reference: Option<&str>, options: Value) -> &mut Self {
        let mut spec = json!({"id": "name", "inputs": ["staff", "land"], "outputs": ["milk", "meat"]});
        spec.as_object_mut().unwrap().extend(options.as_object().unwrap().clone());
        spec["reference"] = reference.map(|_| "reference").into();
        writeln!(self.text, "\n# {title}").unwrap();
        let (findings, rest) = local::with_job(&spec, data, reference, lines_of).unwrap();
        for line in findings.into_iter().chain(rest.into_iter().filter(|line| self.said.insert(line.clone()))) {
            writeln!(self.text, "{line}").unwrap();
        }
        self
    }
}

/// Its warnings and findings, and then the words of its tables, plots and method.
fn lines_of(local: LocalJob) -> (Vec<String>, Vec<String>) {
    let job = local.scored().unwrap();
    let mut found: Vec<String> = job.warnings.iter().map(|it| format!("warning {}: {}", it.code, it.message)).collect();
    for finding in findings(&job).unwrap().findings {
        found.push(format!("{}: {}", finding.title, finding.text));
        found.extend(finding.suggestions.iter().map(|suggestion| format!("  suggests: {}", suggestion.label)));
    }
    let mut rest = Vec::new();
    for declared in tables::readable(&job) {
        let table = tables::make(&job, declared.name, &TableOptions::default()).unwrap();
        let labels: Vec<_> = table.columns.iter().map(|column| &*column.label).collect();
        rest.push(
            format!("table {}: {} [{}] {}", declared.name, table.title, labels.join(" | "), table.note)
                .trim_end()
                .into(),
        );
    }
    for plot in local.plots().into_iter().filter(|plot| !matches!(plot, Plot::Steps | Plot::Growth)) {
        let svg =
            local.draw(plot, ImageFormat::Svg, &PlotOptions { width: Some(2000), ..PlotOptions::default() }).unwrap();
        let svg = String::from_utf8(svg).unwrap();
        let heading: Vec<_> = svg.lines().filter(|line| !line.starts_with('<')).take(2).collect();
        rest.push(format!("plot {}: {}", plot.name(), heading.join(" | ")));
    }
    let (method, _) = about::method(&job);
    let method = method.replace(env!("CARGO_PKG_VERSION"), "VERSION");
    rest.extend(
        method
            .replace("et al., ", "et al.,\u{a0}")
            .split_inclusive(". ")
            .map(|it| format!("method: {}", it.trim_end().replace('\u{a0}', " "))),
    );
    (found, rest)
}

#[test]
fn every_model() {
    let (one_year, panel) = (csv(farms([2020])), csv(farms(2020..2023)));
    let divisions = json!([{"name": "field", "inputs": ["land"]}, {"name": "shed", "inputs": ["staff"], "outputs": ["milk", "meat"]}]);
    let mut transcript = Transcript::default();
    for model in Model::all() {
        let mut options = match model.name {
            "cost" => json!({"input_prices": {"staff": 3, "land": 1}}),
            "revenue" => json!({"output_prices": {"milk": 1, "meat": 4}}),
            "profit" => json!({"input_prices": {"staff": 3, "land": 1}, "output_prices": {"milk": 1, "meat": 4}}),
            "two_stage" => json!({"intermediates": ["feed"], "rts": "crs"}),
            "network_sbm" => json!({
                "inputs": null, "outputs": null, "divisions": divisions, "links": [{"from": "field", "to": "shed", "column": "feed"}],
            }),
            "dynamic_sbm" => json!({"period": "year", "carry_overs": [{"column": "feed", "kind": "free"}]}),
            "partial_frontier" => json!({"order_m": 5}),
            "composite" => json!({"inputs": null}),
            "malmquist" | "luenberger" | "hicks_moorsteen" => json!({"period": "year"}),
            _ => json!({}),
        };
        options["model"] = model.name.into();
        transcript.job(model.name, if options.get("period").is_some() { &panel } else { &one_year }, options);
    }
    insta::assert_snapshot!(transcript.text);
}

#[test]
fn options() {
    let data = csv(farms([2020]));
    let mut transcript = Transcript::default();
    transcript
        .job("output orientation, scores alone", &data, json!({"orientation": "output", "detail": "scores"}))
        .job("super-efficiency", &data, json!({"super_efficiency": true}))
        .job("a fixed column, and a unit left out", &data, json!({"fixed": ["land"], "exclude": ["Elm"]}))
        .job("a bad output", &data, json!({"model": "sbm", "undesirable": ["manure"], "rts": "crs"}))
        .job(
            "shadow prices",
            &data,
            json!({"model": "directional", "undesirable": ["manure"], "disposability": "weak", "shadow_prices": {"milk": 2}}),
        )
        .job(
            "profit in money",
            &data,
            json!({"model": "profit", "direction": "monetary", "input_prices": {"staff": 3, "land": 1}, "output_prices": {"milk": 1, "meat": 4}}),
        )
        .job(
            "a floor that some units cannot meet, and a share",
            &data,
            json!({"weight_restrictions": [{"column": "land", "min": 0.008}, {"column": "meat", "min_share": 0.2}]}),
        )
        .job("ebm with no orientation", &data, json!({"model": "ebm", "orientation": "none", "epsilon": 0.3}))
        .job("scale and tiers", &data, json!({"scale": true, "tiers": true}))
        .job("groups", &data, json!({"group": "region", "rts": "crs"}))
        .job(
            "groups, where no regression is accepted",
            &data,
            json!({"group": "region", "super_efficiency": true, "rts": "crs"}),
        )
        .job("groups by a distance", &data, json!({"group": "region", "model": "directional"}))
        .job(
            "a bootstrap by group",
            &data,
            json!({"group": "region", "rts": "crs", "bootstrap": {"replications": 200}}),
        )
        .job("Tobit", &data, json!({"rts": "crs", "covariates": ["region", "rain"], "regression": {"method": "tobit"}}))
        .job("free disposal hull", &data, json!({"rts": "fdh"}));
    insta::assert_snapshot!(transcript.text);
}

#[test]
fn inference() {
    let (one_year, panel) = (csv(farms([2020])), csv(farms(2020..2023)));
    let job = |options: Value| {
        let mut spec = json!({"outputs": ["milk"], "inputs": ["staff"], "detail": "scores"});
        spec.as_object_mut().unwrap().extend(options.as_object().unwrap().clone());
        if spec.get("tests").is_some() {
            spec["test_settings"] = json!({"replications": 99, "halvings": 10, "splits": 5});
        }
        spec
    };
    let all = ["mean", "scale", "convexity", "groups"];
    let subsampling = json!({"method": "subsampling", "replications": 100});
    let tobit = json!({"method": "tobit", "corrected": true});
    let mut transcript = Transcript::default();
    transcript
        .job(
            "subsampling, and Tobit on it",
            &one_year,
            job(json!({"bootstrap": subsampling, "covariates": ["rain"], "regression": tobit})),
        )
        .job("subsampling of a distance", &one_year, job(json!({"model": "directional", "bootstrap": subsampling})))
        .job(
            "an index",
            &panel,
            job(json!({"model": "malmquist", "period": "year", "bootstrap": {"replications": 100}, "tests": ["mean"]})),
        )
        .job("tests in each period", &panel, job(json!({"period": "year", "group": "region", "tests": all})))
        .job(
            "tests on all periods",
            &panel,
            job(json!({"period": "year", "pool": "global", "group": "region", "tests": all})),
        )
        .job("tests on too few units", &csv(farms([2020]).take(7)), job(json!({"group": "region", "tests": all})))
        .job("influence, beside an outsider", &one_year, job(json!({"influence": true, "not_peers": ["Elm"]})));
    insta::assert_snapshot!(transcript.text);
}

#[test]
fn panels() {
    let index = || json!({"model": "malmquist", "period": "year"});
    let whole = csv(farms(2020..2024));
    let with_holes = csv(farms(2020..2024).filter(|farm| farm.number("year") < 2022.0 || farm.0["region"] == "hill"));
    let emptied =
        |farm: Farm| if [2021.0, 2023.0, 2024.0].contains(&farm.number("year")) { farm.with("milk", "") } else { farm };
    let mut transcript = Transcript::default();
    transcript
        .job("each period", &with_holes, json!({"period": "year"}))
        .job("all periods pooled", &whole, json!({"period": "year", "pool": "global"}))
        .job("windows", &whole, json!({"period": "year", "window": 2}))
        .job("windows of the additive model", &whole, json!({"period": "year", "window": 3, "model": "additive"}))
        .job("an index with holes", &with_holes, index())
        .job("an index over two periods", &csv(farms(2020..2022)), index())
        .job("an index with a year absent", &csv(farms([2020, 2021, 2023])), index())
        .job(
            "an index with years skipped",
            &csv(farms(2020..2026).map(emptied)),
            json!({"model": "malmquist", "period": "year", "missing": "skip"}),
        )
        .job(
            "an index with gaps",
            &whole,
            json!({"model": "malmquist", "period": "year", "measure": "directional", "rts": "vrs"}),
        )
        .job("Ray and Desli", &whole, json!({"model": "malmquist", "period": "year", "decomposition": "ray_desli"}))
        .job("a Luenberger indicator with holes", &with_holes, json!({"model": "luenberger", "period": "year"}))
        .job(
            "a global Luenberger indicator",
            &whole,
            json!({"model": "luenberger", "period": "year", "pool": "global"}),
        )
        .job("Hicks and Moorsteen", &whole, json!({"model": "hicks_moorsteen", "period": "year", "rts": "vrs"}))
        .job(
            "a cost index",
            &whole,
            json!({"model": "malmquist", "period": "year", "measure": "cost", "input_prices": {"staff": 3, "land": 1}}),
        )
        .job("years as categories", &whole, json!({"category": "year"}))
        .job(
            "an SBM index",
            &whole,
            json!({"model": "malmquist", "period": "year", "measure": "sbm", "undesirable": ["manure"]}),
        );
    insta::assert_snapshot!(transcript.text);
}

#[test]
fn references_and_losses() {
    let data = csv(farms([2020]));
    let wasteful = csv(farms([2020]).map(|farm| farm.scaled("staff", 2.0).scaled("land", 2.0)));
    let cost = || json!({"model": "cost", "input_prices": {"staff": 3, "land": 1}});
    let losing = csv(farms([2020]).map(|farm| {
        let margin = farm.number("meat") - 30.0;
        farm.with("meat", margin)
    }));
    let mut transcript = Transcript::default();
    transcript
        .against("a reference that is worse", &data, Some(&wasteful), json!({}))
        .against("costs below the reference's", &data, Some(&wasteful), cost())
        .against("costs on both sides of the reference's", &csv(farms([2023])), Some(&data), cost())
        .against("a unit left out, but in the reference", &data, Some(&data), json!({"exclude": ["Elm"]}))
        .against("no unit within reach", &data, Some(&csv(farms([2020]).map(|farm| farm.scaled("milk", 0.01)))), json!({}))
        .job("an output with losses", &losing, json!({"model": "directional", "direction": "range"}))
        .job("a sector that makes losses", &data, json!({"model": "profit", "input_prices": {"staff": 9, "land": 2}, "output_prices": {"milk": 1, "meat": 1}}));
    insta::assert_snapshot!(transcript.text);
}

#[test]
fn few_units_and_slips() {
    let changed = |change: fn(Farm) -> Farm| csv(farms([2020]).map(change));
    let mut transcript = Transcript::default();
    transcript
        .job("one unit", &csv(farms([2020]).take(1)), json!({}))
        .job(
            "one unit with prices",
            &csv(farms([2020]).take(1)),
            json!({"model": "cost", "input_prices": {"staff": 3, "land": 1}}),
        )
        .job("one unit against nobody", &csv(farms([2020]).take(1)), json!({"super_efficiency": true}))
        .job(
            "one unit over time",
            &csv(farms(2020..2023).filter(|farm| farm.is("Ash"))),
            json!({"model": "malmquist", "period": "year"}),
        )
        .job(
            "a lone zero",
            &changed(|farm| if farm.is("Elm") { farm.with("land", 0) } else { farm }),
            json!({"rts": "crs"}),
        )
        .job(
            "a lone zero beside an extreme unit",
            &changed(|farm| {
                if farm.is("Elm") {
                    farm.with("land", 0)
                } else if farm.is("Oak") {
                    farm.scaled("land", 0.01)
                } else {
                    farm
                }
            }),
            json!({"rts": "crs"}),
        )
        .job(
            "an output that is a multiple of an input",
            &changed(|farm| farm.clone().with("meat", 3.0 * farm.number("land"))),
            json!({}),
        )
        .job(
            "an input that is a sum of outputs",
            &changed(|farm| farm.clone().with("staff", 2.0 * farm.number("milk") + farm.number("meat"))),
            json!({"rts": "crs"}),
        )
        .job("a constant input", &changed(|farm| farm.with("land", 5)), json!({}))
        .job(
            "too many columns",
            &changed(|farm| farm),
            json!({"inputs": ["staff", "land", "rain", "manure"], "outputs": ["milk", "meat", "feed"]}),
        );
    insta::assert_snapshot!(transcript.text);
}

#[test]
fn no_two_sources_have_the_same_authors_and_year() {
    let sources: BTreeSet<&str> = Catalogue::get().sources().collect();
    let cited: BTreeSet<&str> =
        sources.iter().map(|source| source.split_once("). ").expect("it is in APA style").0).collect();
    assert!(sources.len() > 20);
    assert_eq!(cited.len(), sources.len(), "give them letters, as in 1985a: {sources:#?}");
}
