//! Whether two accounts of one frontier can both be true.

use crate::dea::FrontierKind;

/// The rows of the `other` frontier that `own` must have too, and has not. Both are in ascending order.
///
/// Two sets of one kind must be equal. The efficient units must hold the frame, and a boundary set must hold both. They
/// are larger where there are ties or weakly efficient units.
pub fn rows_lacking(own: (FrontierKind, &[u32]), other: (FrontierKind, &[u32])) -> Vec<u32> {
    if own.0 < other.0 {
        return Vec::new();
    }
    other.1.iter().copied().filter(|row| own.1.binary_search(row).is_err()).collect()
}
