//! A balanced panel's rows joined into one path for each unit, and a path's score split into rows again.

use std::collections::HashMap;

use crate::dea::{Data, Frontier, Halt, Score};
use crate::parts::common::PERIOD;
use crate::parts::comparisons::panel;
use crate::parts::observations::{Observations, union};
use crate::parts::technology::Sample;
use crate::problem::{Code, Problem};
use crate::wording::{counted, quoted, shortened};

/// Which rows of a table belong together.
#[derive(Default)]
pub struct Panel {
    pub periods: usize,
    /// By path, then by period.
    rows: Vec<u32>,
}

impl Panel {
    /// Refuses a panel unless each unit has one row in each of at least two periods.
    pub fn new(Observations { source, periods, .. }: &Observations) -> Result<Self, Problem> {
        if let [only] = &periods[..] {
            let detail = format!(
                "Every row is of period {}, and a carry-over needs a next one. For one period, use the sbm model.",
                shortened(&only.label)
            );
            return Err(Problem::field(Code::UnusableData, PERIOD.name(), detail));
        }
        let refuse = |row, detail| source.refuse_cell(Code::UnusableData, source.id.unwrap_or(0), row, detail);
        let mut path_by_name = HashMap::new();
        let mut paths: Vec<Vec<Option<u32>>> = Vec::new();
        for (index, period) in periods.iter().enumerate() {
            for row in union([&period.rows[..], &period.outsiders]) {
                let path = *path_by_name.entry(source.name(row)).or_insert(paths.len());
                paths.resize_with(paths.len().max(path + 1), || vec![None; periods.len()]);
                if let Some(first) = paths[path][index].replace(row) {
                    return Err(panel::repeated(source, period, row, first));
                }
            }
        }
        let mut broken = paths.iter().filter_map(|path| Some((path, path.iter().position(Option::is_none)?)));
        if let Some((path, gap)) = broken.next() {
            let row = *path.iter().flatten().next().expect("a path starts with a row");
            let others = match broken.count() {
                0 => String::new(),
                more => format!(" The panel has {} with a gap.", counted(more, "more unit")),
            };
            let detail = format!(
                "The panel is unbalanced: {} has no row in period {}.{others} The dynamic model needs every unit in every \
                 period. Add the rows, check that {} is spelled alike in all of them, or `exclude` each such unit.",
                source.describe(row),
                shortened(&periods[gap].label),
                quoted(&source.name(row)),
            );
            return Err(refuse(row, detail));
        }
        Ok(Self { periods: periods.len(), rows: paths.into_iter().flatten().flatten().collect() })
    }
}

/// The paths of a sample, which has all of a unit's rows or none.
pub struct Paths {
    /// A point for each path: that of its first period's row, then that of its second, and so on.
    pub data: Data,
    periods: usize,
    /// By path, then by period: the sample's unit.
    units: Vec<u32>,
}

impl Paths {
    pub fn of(panel: &Panel, sample: &Sample) -> Self {
        let found = panel.rows.iter().filter_map(|row| sample.rows.binary_search(row).ok());
        let units: Vec<u32> = found.map(|unit| unit as u32).collect();
        let points = units.iter().flat_map(|&unit| sample.data.point(unit)).copied().collect();
        Self { data: Data { roles: sample.data.roles.repeat(panel.periods), points }, periods: panel.periods, units }
    }

    pub fn unit(&self, path: u32, period: usize) -> u32 {
        self.units[path as usize * self.periods + period]
    }

    /// By period: the paths whose row of that period is on a frontier of the sample.
    pub fn by_period(&self, frontier: &Frontier) -> Vec<Vec<u32>> {
        let on_frontier =
            |period| self.data.all().into_iter().filter(move |&path| frontier.contains(self.unit(path, period)));
        (0..self.periods).map(|period| on_frontier(period).collect()).collect()
    }

    /// Names the first row of a path whose LP is unsolved.
    pub fn blame(&self, halt: Halt) -> Halt {
        if let Halt::Unsolved(path) = halt { Halt::Unsolved(self.unit(path as u32, 0) as usize) } else { halt }
    }

    /// A path's score as those of its rows. Each has the status, score and class of the whole, and its own period's
    /// score, peers, slacks and targets. The peers are paths of `spanning`, and become units of its sample.
    pub fn split(&self, whole: &Score, spanning: &Self) -> Vec<Score> {
        let width = self.data.dimension() / self.periods;
        let row = |period: usize| {
            let own = |values: &[f64]| values.chunks(width).nth(period).unwrap_or_default().to_vec();
            let peers = whole.peers.iter().zip(&whole.peer_parts).filter(|&(_, &part)| usize::from(part) == period);
            let mut peers: Vec<_> = peers.map(|(&(path, weight), _)| (spanning.unit(path, period), weight)).collect();
            peers.sort_unstable_by_key(|&(peer, _)| peer);
            Score {
                unit: self.unit(whole.unit, period),
                status: whole.status,
                score: whole.score,
                efficiency: whole.efficiency,
                class: whole.class,
                peers,
                slacks: own(&whole.slacks),
                targets: own(&whole.targets),
                extras: vec![whole.extras[period].clone()],
                ..Score::default()
            }
        };
        (0..self.periods).map(row).collect()
    }
}
