//! The error for flags that make no sense together, or for this scene. Its exit code is 2.

#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Usage(String);

pub fn usage(cause: impl ToString) -> anyhow::Error {
    Usage(cause.to_string()).into()
}
