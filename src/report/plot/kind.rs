//! Which plots there are, and which of them fit a job.

use super::frontier::require_frontier;
use crate::parts::evidence::FinishedJob;
use crate::parts::exhibit::{By, Draw, Exhibit, Rank, chosen, fitting, one_of_each_name};
use crate::parts::{Catalogue, Settings};
use crate::plot::{Figure, ImageFormat};
use crate::problem::{Code, Problem, nearest};
use crate::record::Summary;
use crate::wording::shortened;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Plot {
    /// One that a part declares, by its name.
    OfResults(&'static str),
    Frontier,
    Steps,
    Growth,
}

fn of_parts() -> &'static [Exhibit<Draw>] {
    &Catalogue::get().exhibits.plots
}

impl Plot {
    pub fn all() -> impl Iterator<Item = Self> {
        let of_results = one_of_each_name(of_parts()).into_iter().map(|plot| Self::OfResults(plot.name));
        of_results.chain([Self::Frontier, Self::Steps, Self::Growth])
    }

    pub fn named(name: &str) -> Option<Self> {
        Self::all().find(|plot| plot.name() == name)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::OfResults(name) => name,
            Self::Frontier => "frontier",
            Self::Steps => "steps",
            Self::Growth => "growth",
        }
    }

    /// For a heading or a menu.
    pub fn title(self) -> &'static str {
        match self {
            Self::OfResults(name) => of_parts().iter().find(|plot| plot.name == name).map_or(name, |plot| plot.title),
            Self::Frontier => "The frontier",
            Self::Steps => "Time and LPs by step",
            Self::Growth => "LP size as Phase 1 proceeds",
        }
    }

    /// In some job or other.
    pub fn shows_data(self) -> bool {
        self == Self::Frontier || of_parts().iter().any(|plot| self == Self::OfResults(plot.name) && plot.shows_data)
    }

    pub fn takes_by(self) -> bool {
        of_parts().iter().any(|plot| self == Self::OfResults(plot.name) && plot.by != By::Never)
    }

    pub fn file_name(self, format: ImageFormat) -> String {
        format!("{}.{}", self.name(), format.extension())
    }

    pub fn of_file(file_name: &str) -> Result<(Self, ImageFormat), Problem> {
        let (stem, extension) = file_name.rsplit_once('.').unwrap_or((file_name, ""));
        let format = ImageFormat::of_extension(extension);
        Self::named(stem).zip(format).ok_or_else(|| {
            let names: Vec<_> = Self::all().map(Self::name).collect();
            let likely = nearest(&shortened(stem), names.iter().copied()).unwrap_or_default();
            let (extension, all) = (format.unwrap_or(ImageFormat::Svg).extension(), names.join(", "));
            let detail = format!(
                "There is no such plot. Did you mean `{likely}.{extension}`? The plots are {all}, each as .svg, .png or .pdf."
            );
            Problem::new(Code::NotFound, detail)
        })
    }

    /// Those that a job has, the most telling first. `summary` is absent until it has succeeded.
    pub fn fitting(settings: &Settings, summary: Option<&Summary>) -> Vec<Self> {
        let declared = summary.map_or_else(Vec::new, |summary| fitting(of_parts(), settings, summary));
        let mut plots: Vec<Self> = declared.iter().map(|plot| Self::OfResults(plot.name)).collect();
        if summary.is_some() && require_frontier(settings).is_ok() {
            plots.insert(declared.partition_point(|plot| plot.rank <= Rank::Context), Self::Frontier);
        }
        plots.into_iter().chain([Self::Steps, Self::Growth]).collect()
    }
}

/// A part's plot of this name, or the reason why a job has none. `by` is what to group by, if that was given.
pub fn declared(name: &str, job: (&Settings, &Summary), by: Option<&str>) -> Result<&'static Exhibit<Draw>, Problem> {
    chosen(of_parts(), ("plot", name), job, by.is_some())
}

pub fn of_results(job: &FinishedJob, name: &str, by: Option<&str>, width: u32) -> Result<Figure, Problem> {
    let plot = declared(name, (&job.settings, job.summary), by)?;
    plot.require_access(job, "plot")?;
    (plot.make)(job, by, width)
}
