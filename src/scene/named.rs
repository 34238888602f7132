//! Reads and writes an enum by the names in its table.

/// Implements `FromStr` and `Display` from `$type::NAMED`. Error messages call the type `$what`.
macro_rules! read_and_write_by_name {
    ($type:ty, $what:literal) => {
        impl std::str::FromStr for $type {
            type Err = String;

            fn from_str(text: &str) -> Result<Self, String> {
                crate::words::choose($what, text, &Self::NAMED)
            }
        }

        impl std::fmt::Display for $type {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.write_str(crate::words::name_of(self, &Self::NAMED))
            }
        }
    };
}

pub(super) use read_and_write_by_name;
