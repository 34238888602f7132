//! Persistent key-value storage: a browser's, or a folder of the user's.

/// Every window or tab shares the storage, so nothing read from it is cached.
pub trait Storage {
    fn get(&self, key: &str) -> Option<String>;

    /// On failure the key keeps its earlier text. The error completes "cannot be kept: ".
    fn set(&self, key: &str, text: &str) -> Result<(), String>;

    fn remove(&self, key: &str);

    fn keys(&self) -> Vec<String>;
}
