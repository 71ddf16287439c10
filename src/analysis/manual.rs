//! Holds `docs/options.md` to the catalogue, so that the manual never has rules of its own.

use std::fmt::Write;

use serde_json::Value;

use crate::parts::declare::{Control, When};
use crate::parts::{Catalogue, Entry, Model};

const INTRODUCTION: &str = "\
# Options and result fields

Every option is a field of a job's spec, a form field and a keyword in [Python](python.md). All but `dataset` and `shared`
are flags of `hullmark run` too, with `-` for `_`. An option that does not apply is refused.
In a form or a flag, a list of objects is JSON text. [Models](models.md) explains the choices,
and `GET /v1/models` gives these same tables to a program.

<!-- Written from the declarations in src/parts by `UPDATE_OPENAPI=1 make test`. -->
";

fn code(value: &Value) -> String {
    format!("`{}`", value.as_str().map_or_else(|| value.to_string(), String::from))
}

/// A condition in few words: a long list of models is given by those that it leaves out.
fn briefly(when: &When) -> String {
    match when {
        When::Is { option: "model", values, .. } if 2 * values.len() > Model::all().count() => {
            let others = Model::all().map(|model| Value::from(model.name)).filter(|name| !values.contains(name));
            let others: Vec<String> = others.map(|name| code(&name)).collect();
            format!("any model but {}", others.join(", "))
        }
        When::Any(conditions) => conditions.iter().map(briefly).collect::<Vec<_>>().join("; "),
        other => other.wording(),
    }
}

fn option_line(entry: &Entry) -> String {
    let option = entry.option;
    let choices: Vec<String> = (option.choices)().into_iter().map(|choice| format!("`{}`", choice.value)).collect();
    let values = match option.control {
        _ if !choices.is_empty() => format!(" Values: {}.", choices.join(", ")),
        Control::Switch => " A switch.".into(),
        _ => String::new(),
    };
    let defaults =
        entry.offers.iter().filter_map(|offer| Some((offer.default.as_ref().filter(|it| **it != false)?, &offer.when)));
    let default = |(index, (value, when)): (usize, (&Value, &When))| match index {
        0 => code(value),
        _ => format!("{} with {}", code(value), briefly(when)),
    };
    let defaults: Vec<String> = defaults.enumerate().map(default).collect();
    let applies = entry.condition().as_ref().map(briefly).unwrap_or_default();
    format!("| `{}` | {}{values} | {} | {applies} |", option.name, option.help, defaults.join("<br>"))
}

fn manual() -> Result<String, std::fmt::Error> {
    let (catalogue, mut page) = (Catalogue::get(), INTRODUCTION.to_owned());
    let mut options: Vec<&Entry> = catalogue.options.iter().collect();
    options.sort_by_key(|entry| entry.option.section);
    for section in options.chunk_by(|one, next| one.option.section == next.option.section) {
        writeln!(
            page,
            "\n## {:?}\n\n| Option | Is | Default | Only with |\n|---|---|---|---|",
            section[0].option.section
        )?;
        section.iter().try_for_each(|entry| writeln!(page, "{}", option_line(entry)))?;
    }
    writeln!(page, "\n## Combinations that are refused\n\n| When | Why |\n|---|---|")?;
    for conflict in &catalogue.conflicts {
        writeln!(page, "| {} | {} |", conflict.when.wording(), conflict.reason)?;
    }
    writeln!(page, "\n## Fields that options add to a result\n\n| Field | Is |\n|---|---|")?;
    for field in &catalogue.fields {
        writeln!(page, "| `{}{}` | {} |", field.name, if field.name.ends_with('_') { "NAME" } else { "" }, field.help)?;
    }
    Ok(page)
}

#[test]
fn the_manual_of_options_is_what_the_parts_declare() {
    let (path, page) = (concat!(env!("CARGO_MANIFEST_DIR"), "/docs/options.md"), manual().unwrap());
    if std::env::var_os("UPDATE_OPENAPI").is_some() {
        std::fs::write(path, &page).unwrap();
    }
    assert!(
        std::fs::read_to_string(path).unwrap() == page,
        "run `UPDATE_OPENAPI=1 make test`, and commit docs/options.md"
    );
}

#[test]
fn whether_an_option_applies_hangs_only_on_those_before_it() {
    fn options_in(when: &When) -> Vec<&'static str> {
        match when {
            When::Is { option, .. } | When::Set(option) => vec![option],
            When::All(conditions) | When::Any(conditions) => conditions.iter().flat_map(options_in).collect(),
            When::Not(condition) => options_in(condition),
            When::ModelHas(_) | When::MeasureHas(_) => panic!("an ability was not resolved"),
        }
    }
    let options = &Catalogue::get().options;
    for (place, entry) in options.iter().enumerate() {
        for needed in entry.offers.iter().flat_map(|offer| options_in(&offer.when)) {
            assert!(
                options[..place].iter().any(|earlier| earlier.option.name == needed),
                "{} needs {needed}",
                entry.option.name
            );
        }
    }
}
