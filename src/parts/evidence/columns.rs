//! The columns of a flat table of results, in their order. CSV and every other such format share them.

use crate::parts::declare::{Field, FieldKind};
use crate::record::Layout;

/// The type of a column's cells, for a format that declares it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Integer,
    Number,
    Text,
}

/// Where a column's cells come from in a record. An index is into the layout's extras, variables or trade-offs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Column {
    Row,
    Id,
    Status,
    Score,
    Efficiency,
    Extra(usize),
    Class,
    /// This and the next four are lists that run in step.
    PeerIds,
    PeerRows,
    PeerWeights,
    PeerPeriods,
    PeerParts,
    Slack(usize),
    Target(usize),
    Weight(usize),
    Intercept,
    TradeOff(usize),
}

impl Column {
    /// Whether a record has several values of it. No attribute reads such a column.
    pub fn is_list(self) -> bool {
        matches!(self, Self::PeerIds | Self::PeerRows | Self::PeerWeights | Self::PeerPeriods | Self::PeerParts)
    }

    /// `fields` are all that the parts declare.
    pub fn kind(self, layout: &Layout, fields: &[&Field]) -> Kind {
        match self {
            Self::Row => Kind::Integer,
            Self::Score | Self::Efficiency | Self::Slack(_) | Self::Target(_) => Kind::Number,
            Self::Weight(_) | Self::Intercept | Self::TradeOff(_) => Kind::Number,
            Self::Extra(index) => {
                let mut declared = fields.iter().filter(|field| field.is_named(&layout.extras[index]));
                if declared.any(|field| field.kind == FieldKind::Text) { Kind::Text } else { Kind::Number }
            }
            _ => Kind::Text,
        }
    }
}

/// Each column with its header. Scripts count on positions, so what a release adds goes at the end.
pub fn columns(layout: &Layout) -> Vec<(String, Column)> {
    let named = |(name, column): (&str, Column)| (name.to_owned(), column);
    let by_variable = |prefix: &'static str, column: fn(usize) -> Column| {
        layout.variables.iter().enumerate().map(move |(index, name)| (format!("{prefix}_{name}"), column(index)))
    };
    let extras = layout.extras.iter().enumerate().map(|(index, name)| (name.clone(), Column::Extra(index)));
    let (last, extras): (Vec<_>, Vec<_>) = extras.partition(|(name, _)| layout.last_in_csv.contains(name));

    let head = [("row", Column::Row), ("id", Column::Id), ("status", Column::Status)];
    let mut columns = Vec::from(head.map(named));
    columns.extend([("score", Column::Score), ("efficiency", Column::Efficiency)].map(named).into_iter().chain(extras));
    if layout.has_projection {
        let peers =
            [("peers", Column::PeerIds), ("peer_rows", Column::PeerRows), ("peer_weights", Column::PeerWeights)];
        columns.extend([("class", Column::Class)].into_iter().chain(peers).map(named));
        columns.extend(by_variable("slack", Column::Slack).chain(by_variable("target", Column::Target)));
    }
    let weights = || by_variable("weight", Column::Weight).chain([named(("intercept", Column::Intercept))]);
    let has_added_weights = layout.proof.as_ref().is_some_and(|proof| proof.adds_weights);
    if layout.has_weights && !has_added_weights {
        columns.extend(weights());
    }
    columns.extend(last);
    columns.extend((!layout.peer_periods.is_empty()).then(|| named(("peer_periods", Column::PeerPeriods))));
    columns.extend(layout.peer_parts.as_ref().map(|parts| (format!("peer_{}s", parts.field), Column::PeerParts)));
    if has_added_weights {
        columns.extend(weights());
    }
    if layout.has_projection {
        let trade_offs = layout.trade_offs().iter().enumerate();
        columns.extend(
            trade_offs
                .map(|(index, it)| (format!("trade_off_{}_{}", it.restriction, it.bound), Column::TradeOff(index))),
        );
    }
    columns
}
