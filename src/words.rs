//! Numbers and names as people type and read them.

/// Reads `0.5`, `2e9` or `2/3`. The result is finite.
pub fn parse_number(text: &str) -> Result<f64, String> {
    let part = |part: &str| part.trim().replace('\u{2212}', "-").parse::<f64>().ok();
    let value = match text.split_once('/') {
        Some((top, bottom)) => part(top).zip(part(bottom)).map(|(top, bottom)| top / bottom),
        None => part(text),
    };
    match value {
        Some(value) if value.is_finite() => Ok(value),
        Some(_) => Err(format!("`{text}` is not a finite number")),
        None => Err(format!("`{text}` is not a number; write one like 0.5, 2/3 or 2e9")),
    }
}

/// Reads a whole number within `range`, in any spelling that [`parse_number`] takes.
pub fn parse_whole(text: &str, range: std::ops::RangeInclusive<u64>) -> Result<u64, String> {
    let value = text.trim().parse::<u64>().ok().or_else(|| {
        let value = parse_number(text).ok()?;
        (value >= 0.0 && value.fract() == 0.0 && value < u64::MAX as f64).then_some(value as u64)
    });
    value.filter(|value| range.contains(value)).ok_or_else(|| {
        format!("`{text}` is not a whole number from {} to {}", range.start(), range.end())
    })
}

/// Reads `8G`, `1.5 GiB` or `512mb`, where each prefix is 1024 times the last. The least is 1M.
#[cfg(feature = "cli")]
pub fn parse_bytes(text: &str) -> Result<u64, String> {
    let lower = text.trim().to_lowercase();
    let bare = lower.strip_suffix("ib").or(lower.strip_suffix('b')).unwrap_or(&lower);
    let prefixed = (1..)
        .zip("kmgt".chars())
        .find_map(|(power, prefix)| Some((bare.strip_suffix(prefix)?, power)));
    let (number, power) = prefixed.unwrap_or((bare, 0));
    let bytes = parse_number(number).ok().map(|number| (number * 1024f64.powi(power)) as u64);
    bytes
        .filter(|&bytes| bytes >= 1 << 20)
        .ok_or_else(|| format!("`{text}` is not a size of 1M or more; write one like 512M or 8G"))
}

/// Reads a comma-separated list.
pub fn parse_list<T>(
    text: &str,
    item: impl Fn(&str) -> Result<T, String>,
) -> Result<Vec<T>, String> {
    text.split(',').map(|part| item(part.trim())).collect()
}

/// Finds `name` among `choices`, ignoring case. The error lists the choices.
pub fn choose<T: Copy>(what: &str, name: &str, choices: &[(&str, T)]) -> Result<T, String> {
    let found = choices.iter().find(|(choice, _)| choice.eq_ignore_ascii_case(name.trim()));
    found.map(|&(_, value)| value).ok_or_else(|| {
        let names: Vec<&str> = choices.iter().map(|&(choice, _)| choice).collect();
        let hint = did_you_mean(name, names.iter().copied());
        format!("`{name}` is not a {what}{hint} (there are: {})", names.join(", "))
    })
}

/// The name that [`choose`] reads as `value`.
pub fn name_of<T: PartialEq>(value: &T, choices: &[(&'static str, T)]) -> &'static str {
    choices.iter().find(|(_, choice)| choice == value).map_or("", |&(name, _)| name)
}

/// "; did you mean `x`?" for the nearest known name, or nothing if none is near.
pub fn did_you_mean<'a>(typed: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let typed: String = typed.to_lowercase().chars().take(80).collect();
    known
        .into_iter()
        .map(|name| (strsim::jaro_winkler(&typed, &name.to_lowercase()), name))
        .filter(|&(likeness, _)| likeness > 0.8)
        .max_by(|a, b| a.0.total_cmp(&b.0))
        .map_or_else(String::new, |(_, name)| format!("; did you mean `{name}`?"))
}

/// The shortest text that reads back as exactly `value`.
pub fn exact(value: f64) -> String {
    match value.abs() {
        0.0 => "0".to_owned(),
        1e-5..1e9 => format!("{value}"),
        _ => format!("{value:e}"),
    }
}

/// Three significant digits and a metric prefix: `2.41 G`.
#[cfg(any(feature = "cli", feature = "studio"))]
pub fn metric(value: f64) -> String {
    let (mut scaled, mut prefix) = (value, "");
    for larger in [" k", " M", " G", " T", " P"] {
        if scaled < 999.5 {
            break;
        }
        (scaled, prefix) = (scaled / 1000.0, larger);
    }
    let decimals = match scaled {
        _ if prefix.is_empty() => 0,
        ..9.995 => 2,
        ..99.95 => 1,
        _ => 0,
    };
    format!("{scaled:.decimals$}{prefix}")
}

/// For serde: a float as the whole number of its bits, which every reader gets back exactly.
pub mod float_bits {
    use serde::de::{Deserialize, Deserializer, Error};

    pub fn serialize<S: serde::Serializer>(value: &f64, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_u64(value.to_bits())
    }

    /// Refuses a negative, infinite or NaN value.
    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<f64, D::Error> {
        let value = f64::from_bits(u64::deserialize(deserializer)?);
        (0.0..=f64::MAX).contains(&value).then_some(value).ok_or(Error::custom("out of range"))
    }
}

/// For serde: a value as the text that people would type for it.
pub mod as_text {
    use serde::de::{Deserialize, Deserializer, Error};
    use std::fmt::Display;
    use std::str::FromStr;

    pub fn serialize<S: serde::Serializer>(value: &impl Display, to: S) -> Result<S::Ok, S::Error> {
        to.collect_str(value)
    }

    pub fn deserialize<'de, T: FromStr<Err: Display>, D: Deserializer<'de>>(
        from: D,
    ) -> Result<T, D::Error> {
        String::deserialize(from)?.parse().map_err(Error::custom)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_may_be_fractions_or_have_exponents() {
        assert_eq!(parse_number("2/3"), Ok(2.0 / 3.0));
        assert_eq!(parse_number("-1/4"), Ok(-0.25));
        assert_eq!(parse_whole("2e9", 1..=u64::MAX), Ok(2_000_000_000));
        assert_eq!(parse_whole("18446744073709551615", 0..=u64::MAX), Ok(u64::MAX));
        for bad in ["", "nan", "inf", "1/0", "0/0", "1/2/3", "1e999", "two"] {
            assert!(parse_number(bad).is_err(), "{bad}");
        }
        for bad in ["1.5", "-1", "0", "1e30"] {
            assert!(parse_whole(bad, 1..=u64::MAX).is_err(), "{bad}");
        }
    }

    #[test]
    fn sizes_count_in_powers_of_1024() {
        let sizes = ["8G", "1.5 GiB", "512mb", "2048K", "2e6", "1T"].map(parse_bytes);
        assert_eq!(sizes, [8 << 30, 3 << 29, 1 << 29, 1 << 21, 2_000_000, 1 << 40].map(Ok));
        for bad in ["", "G", "8", "-1G", "8GG", "8X", "nanG"] {
            assert!(parse_bytes(bad).is_err(), "{bad}");
        }
    }

    #[test]
    fn metric_rounds_into_the_next_prefix() {
        let shown = [12.0, 999.6, 45_600.0, 2.414e9].map(metric);
        assert_eq!(shown, ["12", "1.00 k", "45.6 k", "2.41 G"]);
    }
}
