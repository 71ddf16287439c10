//! A spec as command-line flags. Each option of the catalogue is one, and is read as a form field is.

use clap::builder::{PossibleValue, PossibleValuesParser};
use clap::error::ErrorKind;
use clap::{Arg, ArgMatches, Args, Command, FromArgMatches, ValueHint};

use super::Spec;
use crate::options::Fields;
use crate::parts::common::{DATASET, SHARED};
use crate::parts::declare::{Control, Section};
use crate::parts::{Catalogue, Entry};

/// With no service, there is no stored dataset to name and nobody to share with.
fn flagged() -> impl Iterator<Item = &'static Entry> {
    Catalogue::get().options.iter().filter(|entry| ![DATASET.name(), SHARED.name()].contains(&entry.option.name))
}

fn flag(entry: &Entry) -> Arg {
    let option = entry.option;
    let heading = match option.section {
        Section::Columns => "Columns",
        Section::Model => "Model",
        Section::Technology => "Technology",
        Section::Comparison => "Who is compared with whom",
        Section::Inference => "Inference",
        Section::Procedure => "Procedure",
        Section::Job => "Job",
    };
    let flag = Arg::new(option.name).long(option.name.replace('_', "-")).help(entry.full_help()).help_heading(heading);
    let optional = |flag: Arg| flag.num_args(0..=1).require_equals(true).default_missing_value("true");
    match option.control {
        Control::Choice => {
            let choices = (option.choices)().into_iter();
            let values = choices.map(|it| PossibleValue::new(it.value).aliases(it.aliases).help(it.help));
            flag.value_name(option.name.to_uppercase()).value_parser(PossibleValuesParser::new(values))
        }
        Control::Switch => optional(flag).value_name("BOOL"),
        // Settings that apply anyway need no bare flag to turn them on.
        Control::Settings if entry.offers.iter().all(|offer| offer.default.is_some()) => flag.value_name("SETTINGS"),
        Control::Settings => optional(flag).value_name("SETTINGS"),
        Control::Number => flag.value_name("N"),
        Control::Text => flag.value_name("TEXT"),
        Control::Column => flag.value_name("COLUMN"),
        Control::Columns | Control::Variables => flag.value_name("COLUMNS"),
        Control::Dataset => flag.value_name("FILE").value_hint(ValueHint::FilePath),
        Control::Choices | Control::Units => flag.value_name("NAMES"),
        Control::InputPrices | Control::OutputPrices => flag.value_name("COLUMNS|COLUMN=N,…"),
        Control::Steps => flag.value_name("RULE|COLUMN=N,…"),
        Control::ByVariable => flag.value_name("COLUMN=N,…"),
        Control::Records => flag.value_name("JSON"),
    }
}

impl Args for Spec {
    fn augment_args(command: Command) -> Command {
        let mut entries: Vec<&Entry> = flagged().collect();
        entries.sort_by_key(|entry| entry.option.section);
        command.args(entries.into_iter().map(flag))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for Spec {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let mut fields = Fields::from_query(None);
        for name in flagged().map(|entry| entry.option.name) {
            matches.get_one::<String>(name).into_iter().for_each(|text| fields.push_text(name, text.clone()));
        }
        let checked = fields.parse::<Self>().and_then(|spec| spec.completed().map(|_| spec));
        checked.map_err(|problem| clap::Error::raw(ErrorKind::ValueValidation, problem))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|spec| *self = spec)
    }
}
