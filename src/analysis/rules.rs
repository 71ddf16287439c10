//! Which fields of a spec go together, and their defaults. None of this looks at the data.

use super::{Direction, Spec};
use crate::dea::procedures::Method;
use crate::dea::{Detail, DirectionRule, Model, Order, Orientation, Procedure, Rts, Solver};
use crate::problem::{Code, Problem};

const LONGEST_NAME: usize = 200;

/// `spec` with every field that applies filled in, but for the columns.
pub fn complete(spec: &Spec, max_threads: usize) -> Result<Spec, Problem> {
    let mut spec = spec.clone();
    check_ranges(&spec)?;
    complete_model(&mut spec)?;
    complete_procedure(&mut spec)?;
    check_combinations(&spec)?;
    spec.missing.get_or_insert_default();
    spec.threads = Some(spec.threads.unwrap_or(max_threads).min(max_threads));
    Ok(spec)
}

/// Gives a field its default where it applies, and refuses it where it does not.
fn settle<T>(
    field: &str,
    value: &mut Option<T>,
    applies: bool,
    default: Option<T>,
    needs: &str,
) -> Result<(), Problem> {
    if !applies && value.is_some() {
        return Err(Problem::field(
            Code::InapplicableField,
            field,
            format!("`{field}` applies only with {needs}. Leave it out."),
        ));
    }
    if applies && value.is_none() {
        *value = default;
    }
    Ok(())
}

fn complete_model(spec: &mut Spec) -> Result<(), Problem> {
    use Model::{Additive, Cost, Directional, Malmquist, Radial, Revenue, Sbm};
    let model = *spec.model.get_or_insert_default();
    spec.rts.get_or_insert(if model == Malmquist { Rts::Crs } else { Rts::Vrs });
    spec.detail.get_or_insert_default();
    // A switch that is off, or a list that is empty, asks for nothing.
    for switch in [&mut spec.super_efficiency, &mut spec.scale] {
        switch.take_if(|is_on| !*is_on);
    }
    for list in [&mut spec.fixed, &mut spec.undesirable, &mut spec.input_prices, &mut spec.output_prices] {
        list.take_if(|list| list.0.is_empty());
    }

    let orientation = if model == Sbm { Orientation::None } else { Orientation::Input };
    let is_oriented = matches!(model, Radial | Sbm | Malmquist);
    settle(
        "orientation",
        &mut spec.orientation,
        is_oriented,
        Some(orientation),
        "the models radial, sbm and malmquist",
    )?;
    settle(
        "super_efficiency",
        &mut spec.super_efficiency,
        matches!(model, Radial | Sbm),
        Some(false),
        "the models radial and sbm",
    )?;
    settle("scale", &mut spec.scale, model == Radial, Some(false), "the radial model")?;
    settle("bootstrap", &mut spec.bootstrap, model == Radial, None, "the radial model")?;
    settle(
        "undesirable",
        &mut spec.undesirable,
        matches!(model, Sbm | Directional),
        None,
        "the models sbm and directional",
    )?;
    let observed = Direction::Rule(DirectionRule::Observed);
    settle("direction", &mut spec.direction, model == Directional, Some(observed), "the directional model")?;
    settle(
        "slack_weights",
        &mut spec.slack_weights,
        model == Additive,
        Some(Default::default()),
        "the additive model",
    )?;
    settle("input_prices", &mut spec.input_prices, model == Cost, None, "the cost model")?;
    settle("output_prices", &mut spec.output_prices, model == Revenue, None, "the revenue model")?;

    let (field, what) = match model {
        Cost if spec.input_prices.is_none() => ("input_prices", "a column of prices for each input"),
        Revenue if spec.output_prices.is_none() => ("output_prices", "a column of prices for each output"),
        Malmquist if spec.period.is_none() => ("period", "the column that says when each row was observed"),
        _ => return Ok(()),
    };
    Err(Problem::field(Code::MissingField, field, format!("The {model} model needs `{field}`: {what}.")))
}

fn complete_procedure(spec: &mut Spec) -> Result<(), Problem> {
    let (procedure, defaults) = (*spec.procedure.get_or_insert_default(), Method::default());
    let solver = *spec.solver.get_or_insert_default();
    for (field, is_default) in [("procedure", procedure == Procedure::Auto), ("solver", solver == Solver::Native)] {
        if spec.rts == Some(Rts::Fdh) && !is_default {
            let detail = format!(
                "`rts: fdh` works by dominance and solves no LP, so there is no `{field}` to choose. Leave it out."
            );
            return Err(Problem::field(Code::InapplicableField, field, detail));
        }
    }
    let [is_buildhull, is_ehd, is_hd] =
        [Procedure::Buildhull, Procedure::Ehd, Procedure::Hd].map(|one| procedure == one);
    settle("order", &mut spec.order, is_buildhull, Some(defaults.order), "`procedure: buildhull`")?;
    settle("init", &mut spec.init, is_buildhull, Some(defaults.init), "`procedure: buildhull`")?;
    let is_random = spec.order == Some(Order::Random);
    settle(
        "seed",
        &mut spec.seed,
        is_random,
        Some(defaults.seed),
        "`order: random` (the bootstrap has a seed of its own)",
    )?;
    settle("subset_size", &mut spec.subset_size, is_ehd, None, "`procedure: ehd`")?;
    settle("block_size", &mut spec.block_size, is_hd, Some(defaults.block_size), "`procedure: hd`")?;
    settle("block_growth", &mut spec.block_growth, is_hd, Some(defaults.block_growth), "`procedure: hd`")?;
    settle("switch_point", &mut spec.switch_point, is_hd, Some(defaults.switch_point), "`procedure: hd`")?;
    settle("inner", &mut spec.inner, is_ehd || is_hd, Some(defaults.inner), "the procedures ehd and hd")
}

fn check_ranges(spec: &Spec) -> Result<(), Problem> {
    let is_share = |share: f64| share > 0.0 && share < 1.0;
    let ranges = [
        ("threads", spec.threads.is_none_or(|threads| threads >= 1), "at least 1"),
        ("subset_size", spec.subset_size.is_none_or(|size| size >= 1), "at least 1"),
        ("block_size", spec.block_size.is_none_or(|size| size >= 2), "at least 2"),
        ("block_growth", spec.block_growth.is_none_or(|growth| (1.0..=1e6).contains(&growth)), "from 1 to a million"),
        ("switch_point", spec.switch_point.is_none_or(is_share), "above 0 and below 1"),
        (
            "time_limit",
            spec.time_limit.is_none_or(|limit| limit > 0.0 && limit <= 1e9),
            "above 0 and at most 1e9 seconds",
        ),
        (
            "name",
            spec.name.as_ref().is_none_or(|name| name.chars().count() <= LONGEST_NAME),
            "at most 200 characters long",
        ),
        (
            "bootstrap.replications",
            spec.bootstrap.is_none_or(|it| (10..=100_000).contains(&it.replications)),
            "from 10 to 100000",
        ),
        ("bootstrap.alpha", spec.bootstrap.is_none_or(|it| is_share(it.alpha)), "above 0 and below 1"),
    ];
    match ranges.into_iter().find(|range| !range.1) {
        Some((field, _, range)) => {
            Err(Problem::field(Code::InvalidValue, field, format!("`{field}` must be {range}.")))
        }
        None => Ok(()),
    }
}

/// The table of `docs/models.md`: each combination that is not sound, and why.
fn check_combinations(spec: &Spec) -> Result<(), Problem> {
    let (is_sbm, is_malmquist) = (spec.model == Some(Model::Sbm), spec.model == Some(Model::Malmquist));
    let (is_fdh, is_super, has_scale) =
        (spec.rts == Some(Rts::Fdh), spec.super_efficiency == Some(true), spec.scale == Some(true));
    let (has_bootstrap, has_reference) = (spec.bootstrap.is_some(), spec.reference.is_some());
    let is_frontier_only = spec.detail == Some(Detail::Frontier);
    let unsound = [
        (
            spec.orientation == Some(Orientation::None) && !is_sbm,
            "orientation",
            "A radial score scales one side. Choose `input` or `output`, or move both with the model sbm or directional.",
        ),
        (
            is_fdh && is_sbm,
            "rts",
            "The sbm model is defined on convex technologies. For slacks under `fdh`, use the additive model.",
        ),
        (
            is_fdh && has_scale,
            "scale",
            "Scale efficiency compares convex technologies, and `fdh` is not one. Use `rts: vrs`.",
        ),
        (
            is_fdh && has_bootstrap,
            "bootstrap",
            "The smoothed bootstrap assumes a convex technology, and `fdh` is not one.",
        ),
        (
            is_malmquist && !matches!(spec.rts, Some(Rts::Crs | Rts::Vrs)),
            "rts",
            "The Malmquist index measures productivity only under constant returns. Leave `rts` out.",
        ),
        (
            is_super && has_scale,
            "scale",
            "Scale efficiency needs each unit inside the technology, and `super_efficiency` takes it out.",
        ),
        (
            is_super && has_bootstrap,
            "bootstrap",
            "The bootstrap resamples scores of at most 1, and `super_efficiency` gives larger ones.",
        ),
        (
            is_super && has_reference,
            "super_efficiency",
            "With `reference`, no unit is judged against itself anyway. Leave one of them out.",
        ),
        (
            has_bootstrap && has_reference,
            "bootstrap",
            "The bootstrap resamples the units that it scores, so it cannot use a `reference`.",
        ),
        (
            has_bootstrap && spec.fixed.is_some(),
            "bootstrap",
            "The bootstrap of Simar and Wilson assumes that a whole side can be scaled, so it cannot hold `fixed` columns.",
        ),
        (
            has_reference && spec.period.is_some(),
            "period",
            "`reference` gives all units one frontier and `period` gives each period its own. Leave one of them out.",
        ),
        (
            is_frontier_only && is_super,
            "super_efficiency",
            "`detail: frontier` scores no unit. Ask for `scores` or `full`.",
        ),
        (is_frontier_only && has_scale, "scale", "`detail: frontier` scores no unit. Ask for `scores` or `full`."),
        (
            is_frontier_only && has_bootstrap,
            "bootstrap",
            "`detail: frontier` scores no unit. Ask for `scores` or `full`.",
        ),
    ];
    match unsound.into_iter().find(|combination| combination.0) {
        Some((_, field, reason)) => Err(Problem::field(Code::UnsoundCombination, field, reason)),
        None => Ok(()),
    }
}
