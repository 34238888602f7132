//! What people mean by the names of variables.

/// The name that something is given: `A2 =`, `"offset":` or `f1(x, y) =`.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Key {
    /// The name as written, cut to 80 characters.
    pub name: String,
    /// The 2 of `A{2}` or `A(:,:,2)`.
    pub subscript: Option<u32>,
    /// Whether the key defines a function of the point, as in `f1(x, y) =`.
    pub has_parameters: bool,
}

impl Key {
    pub fn new(name: &str) -> Self {
        Self { name: name.chars().take(80).collect(), ..Self::default() }
    }

    /// The key's lower-case stem and its number: `A_2` and `A[2]` both give `a` and 2.
    pub fn split(&self) -> (String, Option<u32>) {
        let name = bare(&self.name);
        let stem = name.trim_end_matches(|c: char| c.is_ascii_digit());
        (stem.to_owned(), name[stem.len()..].parse().ok().or(self.subscript))
    }
}

/// Whether `word` is in the space-separated `list`.
pub fn is_among(word: &str, list: &str) -> bool {
    list.split_ascii_whitespace().any(|each| each == word)
}

/// Whether `name` is a word that is never a variable or a function.
pub fn is_keyword(name: &str) -> bool {
    const KEYWORDS: &str = "if elif elseif elsif else then case default otherwise when for while \
                            and or in with where return";
    is_among(&name.to_ascii_lowercase(), KEYWORDS)
}

/// Whether `name`, in any case, has one of the words of `list` in it.
pub fn holds_any(name: &str, list: &str) -> bool {
    list.split(' ').any(|word| name.to_lowercase().contains(word))
}

/// The letters and digits of a name, in lower case.
pub fn bare(name: &str) -> String {
    name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// 0 or 1 if `name` is the point's x or y, as in `x`, `xn`, `old_x` or `nextY`.
pub fn coordinate(name: &str) -> Option<usize> {
    const EITHER_SIDE: &str = "n old prev previous last cur curr current new next tmp temp p pos";
    const AFTER: &str = "0 1 k i t prime val coord";
    let name = bare(name);
    ['x', 'y'].iter().position(|&letter| {
        let suffix = name.strip_prefix(letter);
        let is_affix = |affix: &str| affix.is_empty() || is_among(affix, EITHER_SIDE);
        suffix.is_some_and(|suffix| is_affix(suffix) || is_among(suffix, AFTER))
            || name.strip_suffix(letter).is_some_and(is_affix)
    })
}

/// Whether `name` is one that only probabilities have.
pub fn is_probability(name: &str) -> bool {
    let name = bare(name);
    let stem = name.trim_end_matches(|c: char| c.is_ascii_digit());
    holds_any(stem, "proba weight chance wahrschein")
        || ["prob", "probs"].iter().any(|word| stem.ends_with(word))
        || is_among(stem, "p pr ps pct percent freq frequency")
}

pub fn is_color(name: &str) -> bool {
    holds_any(name, "colo") || is_among(name, "rgb rgba hue palette")
}

/// Whether `name` is a map's translation as a whole, such as `offset`.
pub fn is_translation(name: &str) -> bool {
    holds_any(name, "translat offset shift") || is_among(name, "trans bias displacement move")
}
