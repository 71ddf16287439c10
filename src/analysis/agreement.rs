//! Whether two accounts of one frontier can both be true.

use crate::dea::FrontierKind;

/// The rows of the `other` frontier that `own` must have too, and has not. Both are in ascending order.
///
/// Two frames must be equal, and so must two boundary sets. A boundary set must hold the frame, and is
/// larger where there are ties or weakly efficient units.
pub fn rows_lacking(own: (FrontierKind, &[u32]), other: (FrontierKind, &[u32])) -> Vec<u32> {
    if (own.0, other.0) == (FrontierKind::Frame, FrontierKind::Boundary) {
        return Vec::new();
    }
    other.1.iter().copied().filter(|row| own.1.binary_search(row).is_err()).collect()
}
