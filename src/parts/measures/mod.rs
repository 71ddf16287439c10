//! Measures: how far one unit is from a technology's frontier. A file each.
//!
//! A file declares its measure's options and result fields beside the LP. Most pose that LP as a
//! [`Distance`](crate::dea::scoring::Distance), and the engine's scoring loop does the rest.
//! `docs/models.md` gives every LP.

mod additive;
mod best_mix;
mod cross_efficiency;
mod direction;
mod directional;
mod multipliers;
mod network;
mod network_sbm;
mod partial_frontier;
mod priced;
mod prices;
mod profit;
mod radial;
mod sbm;
mod two_stage;

use super::measure::Declaration;

/// The first is the default.
pub(super) const MEASURES: &[Declaration] = &[
    radial::RADIAL,
    directional::DIRECTIONAL,
    additive::ADDITIVE,
    sbm::SBM,
    priced::COST,
    priced::REVENUE,
    profit::PROFIT,
    partial_frontier::PARTIAL_FRONTIER,
    cross_efficiency::CROSS_EFFICIENCY,
    two_stage::TWO_STAGE,
    network_sbm::NETWORK_SBM,
];
