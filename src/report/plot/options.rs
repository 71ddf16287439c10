//! What can be asked of a plot.

use serde::Deserialize;
use utoipa::{IntoParams, ToSchema};

use super::canvas::{DEFAULT_WIDTH, WIDTHS};
use super::kind::Plot;
use crate::problem::{Code, Problem};
use crate::table::ColumnName;

#[derive(Default, Deserialize, ToSchema, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct PlotOptions {
    /// The width in pixels for which the plot is laid out; by default 720.
    #[schema(minimum = 280, maximum = 2000)]
    #[param(minimum = 280, maximum = 2000)]
    pub width: Option<u32>,
    /// For `frontier`: the input across; by default the job's first.
    #[param(value_type = Option<String>)]
    pub input: Option<ColumnName>,
    /// For `frontier`: the output up; by default the job's first.
    #[param(value_type = Option<String>)]
    pub output: Option<ColumnName>,
    /// For `groups`: a field of the results, or else a column of the dataset; by default `group`.
    pub by: Option<String>,
}

impl PlotOptions {
    /// The width, once every option has been found to suit `plot`.
    pub fn checked_width(&self, plot: Plot) -> Result<u32, Problem> {
        let options = [
            ("input", self.input.is_some(), Plot::Frontier),
            ("output", self.output.is_some(), Plot::Frontier),
            ("by", self.by.is_some(), Plot::Groups),
        ];
        for (field, is_given, owner) in options {
            if is_given && plot != owner {
                let detail = format!("`{field}` applies to the plot `{}` only. Leave it out.", owner.name());
                return Err(Problem::field(Code::InapplicableField, field, detail));
            }
        }
        Some(self.width.unwrap_or(DEFAULT_WIDTH)).filter(|width| WIDTHS.contains(width)).ok_or_else(|| {
            let detail = format!("`width` must be from {} to {}.", WIDTHS.start(), WIDTHS.end());
            Problem::field(Code::InvalidValue, "width", detail)
        })
    }
}
