//! Everything that the parts declare, in one place. Validation, OpenAPI, flags and the page's form all
//! follow from it.

use std::cell::OnceCell;
use std::collections::BTreeSet;
use std::sync::LazyLock;

use serde_json::Value;

use super::common::{DETAIL, PERIOD, REFERENCE};
use super::comparisons::{self, INDICES, Measures, category, exclusion, not_peers, pools};
use super::declare::{Conflict, Definition, Field, Offer, Sentence, Settings, When};
use super::evidence::{FinishedJob, Provenance};
use super::exhibit::{Exhibit, Exhibits};
use super::inference::{self, INFERENCES};
use super::measure::Declaration;
use super::measures::MEASURES;
use super::model::{IndexMeasure, MEASURE, MODEL, Model};
use super::part::Part;
use super::{common, overview, proof, supplement, technology};
use crate::dea::Detail;
use crate::options::Shape;
use crate::problem::{Code, Problem};
use crate::record::{Records, Summary};

#[derive(Default)]
pub struct Catalogue {
    /// Whether an option applies hangs only on those before it.
    pub options: Vec<Entry>,
    pub conflicts: Vec<Conflict>,
    pub fields: Vec<&'static Field>,
    method: Vec<Sentence>,
    /// Each kind in order of rank.
    pub exhibits: Exhibits,
}

/// One option, and the terms on which the parts take it.
pub struct Entry {
    pub option: Definition,
    /// The first that holds counts.
    pub offers: Vec<Offer>,
    shape: Shape,
}

/// Further comparisons, then inference: whatever adds fields to each score.
pub(super) fn supplements() -> impl Iterator<Item = &'static supplement::Declaration> {
    comparisons::SUPPLEMENTS.iter().chain(inference::SUPPLEMENTS)
}

impl Catalogue {
    pub fn get() -> &'static Self {
        static CATALOGUE: LazyLock<Catalogue> = LazyLock::new(Catalogue::gather);
        &CATALOGUE
    }

    fn gather() -> Self {
        let mut catalogue = Self::default();
        catalogue.add(Part { offers: vec![MODEL.or(Model::default())], ..Part::default() }, &When::ALWAYS);
        let uses =
            |index: &comparisons::Declaration| MODEL.is(Model::named(index.profile.name).expect("it is a model"));
        INDICES.iter().for_each(|index| catalogue.add(choice_of_measure(index), &uses(index)));
        INDICES.iter().for_each(|index| catalogue.add((index.demands)(), &uses(index)));
        catalogue.add(common::columns(), &When::ALWAYS);
        MEASURES.iter().for_each(|measure| catalogue.add_measure(measure));
        technology::PARTS.iter().for_each(|declare| catalogue.add(declare(), &When::ALWAYS));
        catalogue.add(pools::declare(), &When::ALWAYS);
        catalogue.add(exclusion::declare(), &When::ALWAYS);
        catalogue.add(not_peers::declare(), &When::ALWAYS);
        catalogue.add(category::declare(), &When::ALWAYS);
        INDICES.iter().for_each(|index| catalogue.add((index.declare)(), &uses(index)));
        let last = [proof::declare, common::procedure, common::job, overview::declare];
        let inferences = INFERENCES.iter().map(|it| it.declare).chain([inference::hypotheses::declare_options as _]);
        let of_changes = inference::CHANGE_SUPPLEMENTS.iter().map(|it| it.declare);
        for declare in supplements().map(|it| it.declare).chain(of_changes).chain(inferences).chain(last) {
            catalogue.add(declare(), &When::ALWAYS);
        }
        catalogue
    }

    fn add_measure(&mut self, measure: &Declaration) {
        let model = Model::named(measure.profile.name).expect("every measure is a model");
        self.add((measure.declare)(), &MODEL.is(model));
        if let Some(indexed) = model.as_measure() {
            let mut part = (measure.declare)();
            part.offers
                .iter_mut()
                .for_each(|offer| offer.default = offer.default_in_index.take().or(offer.default.take()));
            // The results are then the index's, and so is all that is shown of them. The frontier is still the measure's.
            let exhibits = Exhibits { frontier_caveats: part.exhibits.frontier_caveats, ..Exhibits::default() };
            self.add(Part { exhibits, ..part }, &MEASURE.is(indexed));
        }
    }

    /// Adds what a part declares, for the jobs in which `is_used` holds.
    fn add(&mut self, part: Part, is_used: &When) {
        let within = |when: When| When::all([is_used.clone(), when]).resolved(&models_that_can);
        for offer in part.offers {
            let offer = Offer { when: within(offer.when), ..offer };
            let Some(entry) = self.options.iter_mut().find(|entry| entry.option.name == offer.option.name) else {
                let shape = Shape::of_schema(&offer.option.whole_schema());
                self.options.push(Entry { option: offer.option, offers: vec![offer], shape });
                continue;
            };
            match entry
                .offers
                .iter_mut()
                .find(|known| (&known.default, known.required) == (&offer.default, offer.required))
            {
                Some(alike) => alike.when = When::any([alike.when.clone(), offer.when]),
                // The first offer that holds counts, so one for all jobs must not hide a part's demand.
                None if offer.required.is_some() => {
                    entry.offers.insert(entry.offers.partition_point(|known| known.required.is_some()), offer);
                }
                None => entry.offers.push(offer),
            }
        }
        self.conflicts.extend(part.conflicts.into_iter().map(|it| Conflict { when: within(it.when), ..it }));
        for mut sentence in part.method {
            sentence.when = within(sentence.when);
            self.method.push(sentence);
        }
        let Exhibits { findings, tables, plots, frontier_caveats, infeasibility_causes } = part.exhibits;
        self.exhibits.infeasibility_causes.extend(infeasibility_causes);
        add_exhibits(&mut self.exhibits.findings, findings, &within);
        add_exhibits(&mut self.exhibits.tables, tables, &within);
        add_exhibits(&mut self.exhibits.plots, plots, &within);
        self.exhibits
            .frontier_caveats
            .extend(frontier_caveats.into_iter().map(|(when, caveat)| (within(when), caveat)));
        for field in part.fields {
            if self.field(field.name).is_none() {
                self.fields.push(field);
            }
        }
    }

    /// What a field of the results is.
    pub fn field(&self, name: &str) -> Option<&'static Field> {
        self.fields.iter().copied().find(|field| field.is_named(name))
    }

    /// The method of a job with these complete settings: a paragraph, and its sources in alphabetical order.
    pub fn method(&self, settings: &Settings) -> (String, Vec<&'static str>) {
        let sentences = || self.method.iter().filter(|sentence| sentence.when.holds(settings));
        let sources: BTreeSet<_> = sentences().flat_map(|sentence| sentence.sources).copied().collect();
        let sources = Vec::from_iter(sources);
        let written: Vec<_> = sentences().map(|sentence| sentence.written(settings, &sources)).collect();
        (written.join(" "), sources)
    }

    /// Every work that any sentence cites.
    #[cfg(test)]
    pub fn sources(&self) -> impl Iterator<Item = &'static str> {
        self.method.iter().flat_map(|sentence| sentence.sources).copied()
    }

    /// A job as a reader gets it who may not see its dataset.
    pub fn finished<'a>(
        &'static self,
        settings: Settings,
        summary: &'a Summary,
        records: &'a dyn Records,
    ) -> FinishedJob<'a> {
        FinishedJob {
            model: settings.get(MODEL).unwrap_or_default().profile(),
            fields: &self.fields,
            infeasibility_causes: &self.exhibits.infeasibility_causes,
            has_reference: settings.asks_for(REFERENCE.name()),
            period: settings.get(PERIOD).map(|column| column.0),
            settings,
            summary,
            records,
            warnings: &[],
            conclusions: None,
            table: None,
            provenance: Provenance::default(),
            whole: OnceCell::new(),
        }
    }

    /// Checks each value on its own, and writes it in its full form.
    pub fn read_values(&self, settings: &mut Settings) -> Result<(), Problem> {
        for Entry { option, shape, .. } in &self.options {
            if let Some(given) = settings.0.get_mut(option.name) {
                *given = (option.read)(option.name, given.take(), shape)?;
            }
        }
        settings.0.retain(|_, value| !value.is_null());
        Ok(())
    }

    /// Checks the settings without looking at any data, and fills in each default that applies.
    pub fn complete(&self, settings: &mut Settings) -> Result<(), Problem> {
        self.read_values(settings)?;
        for entry @ Entry { option, .. } in &self.options {
            match entry.offer_for(settings) {
                None if settings.asks_for(option.name) => return Err(entry.inapplicable()),
                None => settings.remove(option.name),
                Some(Offer { required: Some(what), .. }) if !settings.asks_for(option.name) => {
                    let (model, field) = (settings.get(MODEL).unwrap_or_default().name, option.name);
                    let detail = format!("The {model} model needs `{field}`: {what}.");
                    return Err(Problem::field(Code::MissingField, field, detail));
                }
                Some(Offer { default: Some(default), .. }) => {
                    settings.0.entry(option.name).or_insert_with(|| default.clone());
                }
                Some(_) => {}
            }
        }
        match self.conflicts.iter().find(|conflict| conflict.when.holds(settings)) {
            Some(conflict) => Err(Problem::field(conflict.code, conflict.option, conflict.reason)),
            None => Ok(()),
        }
    }

    /// Whether a job with these complete settings takes an option.
    pub fn offers(&self, option: &str, settings: &Settings) -> bool {
        self.options.iter().any(|entry| entry.option.name == option && entry.offer_for(settings).is_some())
    }
}

impl Entry {
    fn offer_for(&self, settings: &Settings) -> Option<&Offer> {
        self.offers.iter().find(|offer| offer.when.holds(settings))
    }

    /// When the option applies; `None` if it always does.
    pub fn condition(&self) -> Option<When> {
        let is_always = self.offers.iter().any(|offer| offer.when == When::ALWAYS);
        (!is_always).then(|| When::any(self.offers.iter().map(|offer| offer.when.clone())))
    }

    /// The option's help, with where it applies and its usual default.
    pub fn full_help(&self) -> String {
        let mut help = self.option.help.to_owned();
        if let Some(default) = self.offers.first().and_then(|offer| offer.default.as_ref()).filter(|it| **it != false) {
            let is_usual = |offer: &Offer| offer.default.as_ref() == Some(default);
            let exception = if self.offers.iter().all(is_usual) { "" } else { ", but some models have their own" };
            let shown = if let Value::String(text) = default { text.clone() } else { default.to_string() };
            help += &format!(" By default `{shown}`{exception}.");
        }
        // To name nearly every model would say nothing.
        match self.condition().map(|when| when.wording()) {
            Some(condition) if condition.len() < 150 => format!("{help} Only with {condition}."),
            _ => help,
        }
    }

    fn inapplicable(&self) -> Problem {
        let (Definition { name, advice, .. }, condition) = (self.option, self.condition().unwrap_or(When::ALWAYS));
        Problem::field(
            Code::InapplicableField,
            name,
            format!("`{name}` applies only with {}. {advice}", condition.wording()),
        )
    }
}

/// An index's offer of `measure`, and its refusal of those that do not suit it.
fn choice_of_measure(index: &comparisons::Declaration) -> Part {
    let offers = Vec::from_iter(IndexMeasure::of(index).next().map(|first| MEASURE.or(first)));
    let Measures::Those { or_else, .. } = index.measures else { return Part { offers, ..Part::default() } };
    let conflicts = vec![MEASURE.conflict([!MEASURE.is_any_of(IndexMeasure::of(index))], or_else)];
    Part { offers, conflicts, ..Part::default() }
}

/// Each needs scores. The sort is stable, so exhibits of one rank stay in the order of their parts.
fn add_exhibits<Make>(known: &mut Vec<Exhibit<Make>>, more: Vec<Exhibit<Make>>, within: &impl Fn(When) -> When) {
    for mut exhibit in more {
        exhibit.when = within(When::all([exhibit.when, !DETAIL.is(Detail::Frontier)]));
        known.push(exhibit);
    }
    known.sort_by_key(|exhibit| exhibit.rank);
}

/// A test of an ability, as a test of the names of the models that have it.
fn models_that_can(test: When) -> When {
    let able = |ability| Model::all().filter(move |model| model.has(ability));
    match test {
        When::ModelHas(ability) => MODEL.is_any_of(able(ability)),
        When::MeasureHas(ability) => {
            When::any([MODEL.is_any_of(able(ability)), MEASURE.is_any_of(able(ability).filter_map(Model::as_measure))])
        }
        other => other,
    }
}
