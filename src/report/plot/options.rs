//! What can be asked of a plot.

use serde::Deserialize;
use utoipa::{IntoParams, ToSchema};

use super::kind::Plot;
use crate::plot::canvas::{DEFAULT_WIDTH, WIDTHS};
use crate::problem::{Code, Problem};
use crate::table::ColumnName;
use crate::wording::listed;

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
    /// `false` leaves out the title and the subtitle, for a figure that gets a caption of its own.
    pub title: Option<bool>,
}

impl PlotOptions {
    pub fn has_title(&self) -> bool {
        self.title != Some(false)
    }

    /// The width, once every option has been found to suit `plot`.
    pub fn checked_width(&self, plot: Plot) -> Result<u32, Problem> {
        let is_frontier: fn(Plot) -> bool = |plot| plot == Plot::Frontier;
        let options = [
            ("input", self.input.is_some(), is_frontier),
            ("output", self.output.is_some(), is_frontier),
            ("by", self.by.is_some(), Plot::takes_by),
        ];
        for (field, is_given, takes_it) in options {
            if is_given && !takes_it(plot) {
                let owners = listed(Plot::all().filter(|&it| takes_it(it)).map(|it| format!("`{}`", it.name())), "or");
                let detail = format!("`{field}` applies to the plot {owners} only. Leave it out.");
                return Err(Problem::field(Code::InapplicableField, field, detail));
            }
        }
        Some(self.width.unwrap_or(DEFAULT_WIDTH)).filter(|width| WIDTHS.contains(width)).ok_or_else(|| {
            let detail = format!("`width` must be from {} to {}.", WIDTHS.start(), WIDTHS.end());
            Problem::field(Code::InvalidValue, "width", detail)
        })
    }
}
