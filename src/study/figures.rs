//! The paper's four kinds of figure: time on every set, and by density, cardinality and dimension.
//!
//! A figure has a line for each of some contenders that are on a par. One by a [`Factor`] holds a
//! second factor at one level, and has a panel for each level of the third.

use super::Contender;
use super::findings::Measured;
use crate::plot::{Axis, LineChart, Series};
use crate::wording::numbers::count;

const WIDTH: u32 = 1000;
/// A generous guess at the pixels that a letter of a set's name takes.
const LETTER_WIDTH: usize = 8;

pub struct Figure {
    /// Of its file, without an extension.
    pub name: String,
    pub title: String,
    pub svg: String,
}

#[derive(Clone, Copy, PartialEq)]
enum Factor {
    Density,
    Cardinality,
    Dimension,
}

/// Leaves out a figure by a factor that the sets do not vary.
pub fn all(sets: &[&Measured], contenders: &[Contender]) -> Vec<Figure> {
    let has_run = |set: &&Measured| contenders.iter().any(|&contender| set.best(contender).is_some());
    let sets: Vec<&Measured> = sets.iter().copied().filter(has_run).collect();
    let figure = |subject: &str, svg: String| Figure {
        name: format!("time-by-{subject}-{}", contenders[0].footing_slug()),
        title: format!("Time by {subject} ({})", contenders[0].footing()),
        svg,
    };
    let mut figures = vec![figure("set", every_set(&sets, contenders).figure(WIDTH).svg(true))];
    for factor in [Factor::Density, Factor::Cardinality, Factor::Dimension] {
        let families = sets.chunk_by(|a, b| a.identity.family == b.identity.family);
        let panels: Vec<LineChart> = families.flat_map(|family| factor.panels(family, contenders)).collect();
        if !panels.is_empty() {
            figures.push(figure(factor.name(), LineChart::panels(&panels, WIDTH)));
        }
    }
    figures
}

fn every_set(sets: &[&Measured], contenders: &[Contender]) -> LineChart {
    let placed: Vec<(f64, &Measured)> = (1..).map(f64::from).zip(sets.iter().copied()).collect();
    let longest = sets.iter().map(|set| set.identity.name.chars().count()).max().unwrap_or(0);
    let stride = (sets.len() * longest * LETTER_WIDTH).div_ceil(WIDTH as usize - 80).max(1);
    let ticks = placed.iter().step_by(stride).map(|(place, set)| (*place, set.identity.name.clone()));
    let x = Axis::linear("Sets by cardinality, then dimension, then density").with_ticks(ticks);
    chart("Time on every set".into(), x, &placed, contenders)
}

fn chart(title: String, x: Axis, placed: &[(f64, &Measured)], contenders: &[Contender]) -> LineChart {
    let series = |&contender: &Contender| Series {
        name: contender.variant.to_string(),
        points: placed.iter().filter_map(|(place, set)| Some((*place, set.seconds(contender)?))).collect(),
    };
    // A single line has no legend.
    let subtitle = if let [only] = contenders { only.to_string() } else { contenders[0].footing() };
    LineChart { title, subtitle, x, y: Axis::logarithmic("Seconds"), series: contenders.iter().map(series).collect() }
}

impl Factor {
    fn panels(self, family: &[&Measured], contenders: &[Contender]) -> Vec<LineChart> {
        let (held, split) = match self {
            Self::Density => (Self::Cardinality, Self::Dimension),
            Self::Cardinality => (Self::Density, Self::Dimension),
            Self::Dimension => (Self::Cardinality, Self::Density),
        };
        let groups_at = |level: Option<usize>| {
            let mut sets: Vec<&Measured> = family.iter().copied().filter(|set| held.level(set) == level).collect();
            sets.sort_by_key(|set| split.level(set));
            let groups = sets.chunk_by(|a, b| split.level(a) == split.level(b));
            groups.filter(|group| self.varies_in(group)).map(<[_]>::to_vec).collect::<Vec<_>>()
        };
        let mut levels: Vec<_> = family.iter().map(|set| held.level(set)).collect();
        levels.sort_unstable();
        levels.dedup();
        // Of the levels that show the most sets the last is taken: as in the paper, the largest
        // cardinality, but the middle density.
        if held == Self::Density {
            let middle = levels.len() / 2;
            levels.rotate_left(middle + 1);
        }
        let groups = levels.into_iter().map(groups_at).max_by_key(|groups| groups.concat().len()).unwrap_or_default();
        let name = family[0].identity.family.as_deref().unwrap_or("files");
        let panel = |group: &Vec<&Measured>| {
            let facts: Vec<_> = [held, split].iter().filter_map(|factor| factor.describe(group[0])).collect();
            self.panel(format!("{name}: {}", facts.join(", ")), group, contenders)
        };
        // People's own files seldom form a grid.
        if groups.is_empty() && family[0].identity.family.is_none() && self.varies_in(family) {
            return vec![self.panel(format!("All files by {}", self.name()), family, contenders)];
        }
        groups.iter().map(panel).collect()
    }

    fn panel(self, title: String, sets: &[&Measured], contenders: &[Contender]) -> LineChart {
        let mut placed: Vec<(f64, &Measured)> = sets.iter().map(|&set| (self.value(set), set)).collect();
        placed.sort_by(|a, b| a.0.total_cmp(&b.0));
        let label = match self {
            Self::Density => "Density: percent of units on the frontier",
            Self::Cardinality => "Cardinality: units",
            Self::Dimension => "Dimension: inputs and outputs",
        };
        let is_wide = self == Self::Cardinality && placed[placed.len() - 1].0 > 20.0 * placed[0].0;
        chart(title, if is_wide { Axis::logarithmic(label) } else { Axis::counts(label) }, &placed, contenders)
    }

    fn name(self) -> &'static str {
        match self {
            Self::Density => "density",
            Self::Cardinality => "cardinality",
            Self::Dimension => "dimension",
        }
    }

    /// None for a density that nobody chose.
    fn level(self, set: &Measured) -> Option<usize> {
        match self {
            Self::Density => set.identity.density_percent,
            Self::Cardinality => Some(set.units),
            Self::Dimension => Some(set.dimension),
        }
    }

    fn value(self, set: &Measured) -> f64 {
        self.level(set).map_or(set.density_percent, |level| level as f64)
    }

    fn varies_in(self, sets: &[&Measured]) -> bool {
        sets.iter().any(|set| self.value(set) != self.value(sets[0]))
    }

    fn describe(self, set: &Measured) -> Option<String> {
        self.level(set).map(|level| match self {
            Self::Density => format!("{level}% density"),
            Self::Cardinality => format!("{} units", count(level as u64)),
            Self::Dimension => format!("dimension {level}"),
        })
    }
}
