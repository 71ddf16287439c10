//! Measures: how far one unit is from a technology's frontier. A file each.
//!
//! A file declares its measure's options and result fields beside the LP. Most pose that LP as a
//! [`Distance`](crate::dea::scoring::Distance), and the engine's scoring loop does the rest.
//!
//! The LPs in these files share one notation. The unit being scored has inputs xₒ, outputs yₒ and the point
//! aₒ = (−xₒ, yₒ). X and Y hold the reference units' inputs and outputs, and aⱼ are their points. Every LP also has
//! λ ≥ 0, with Σλ as the returns to scale allow, and the technology's trade-offs if it has any.

mod additive;
mod best_mix;
mod by_variable;
mod composite;
mod cross_efficiency;
mod direction;
mod directional;
mod dynamic_sbm;
mod ebm;
mod hyperbolic;
mod losses;
mod money;
mod multipliers;
mod network;
mod network_sbm;
mod nonradial_directional;
mod partial_frontier;
mod priced;
mod prices;
mod profit;
mod radial;
mod radial_lp;
mod sbm;
mod shadow_prices;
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
    dynamic_sbm::DYNAMIC_SBM,
    nonradial_directional::NONRADIAL_DIRECTIONAL,
    ebm::EBM,
    hyperbolic::HYPERBOLIC,
    composite::COMPOSITE,
];
