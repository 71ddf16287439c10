//! What the library returns in place of scores.

use crate::problem::Problem;

/// Why an analysis was refused or failed. Its message names the cause and the place.
#[derive(Clone, Debug, thiserror::Error)]
#[error(transparent)]
pub struct Error(pub(super) Problem);

impl Error {
    /// The stable code that the service gives for the same fault, such as `unknown_column` or `cancelled`.
    pub fn code(&self) -> String {
        serde_json::json!(self.0.code).as_str().expect("a code is written as text").into()
    }

    /// The option that is at fault, if one is.
    pub fn option(&self) -> Option<&str> {
        self.0.errors.first()?.field.as_deref()
    }
}
