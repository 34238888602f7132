//! The maps that `--formula` gives.

use crate::cli::usage;
use crate::error::{Error, FormulaError};
use crate::scene::Map;

/// The most characters that are shown on either side of the start of a fault.
const CONTEXT: usize = 50;

pub fn maps(texts: &[String]) -> anyhow::Result<Vec<Map>> {
    let map = |(number, text): (usize, &String)| {
        let flag =
            if texts.len() > 1 { format!("--formula number {number}") } else { "--formula".into() };
        Map::formula(text).map_err(|error| match error {
            Error::Formula(error) => {
                usage(format!("{flag}: {error}\n{}", underlined(text, &error)))
            }
            other => other.into(),
        })
    };
    (1..).zip(texts).map(map).collect()
}

/// The line of `text` that is at fault, with carets under the place.
fn underlined(text: &str, error: &FormulaError) -> String {
    let line = text.split('\n').nth(error.line - 1).unwrap_or_default();
    let indent = (error.column - 1).min(CONTEXT);
    let shown = line.chars().skip(error.column - 1 - indent).take(indent + CONTEXT);
    let shown: String = shown.map(|c| if c.is_control() { ' ' } else { c }).collect();
    let width = text[error.range.clone()].chars().take_while(|&c| c != '\n').count();
    format!("    {shown}\n    {}{}", " ".repeat(indent), "^".repeat(width.clamp(1, CONTEXT)))
}
