//! Standard output, standard error and the progress bar.

use anyhow::Context;
use indicatif::{ProgressFinish, ProgressStyle};
use std::fmt::Display;
use std::io::{self, Write};

/// Prints a line on standard output. A broken pipe, as `head` leaves, is not an error.
pub fn print(text: impl Display) -> anyhow::Result<()> {
    match writeln!(io::stdout(), "{text}") {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        written => written.context("cannot write to standard output"),
    }
}

/// Prints a line on standard error. A failure is ignored, as there is nowhere to report it.
pub fn note(text: impl Display) {
    writeln!(io::stderr(), "{text}").ok();
}

pub fn warn(text: impl Display) {
    note(format_args!("warning: {text}"));
}

pub fn warn_of_loss(loss: impl Display) {
    warn(format_args!("this format cannot hold {loss}"));
}

/// Warns that `flag` has no effect.
pub fn warn_ignored(flag: &str, why: impl Display) {
    warn(ignored(flag, why));
}

pub fn warn_each_ignored(flags: Vec<&str>, why: &str) {
    flags.into_iter().for_each(|flag| warn_ignored(flag, why));
}

pub fn ignored(flag: &str, why: impl Display) -> String {
    format!("{flag} has no effect {why}")
}

/// Pads each column to its widest cell. The first `text_columns` are flush left, the rest right.
pub fn table(rows: &[Vec<String>], text_columns: usize) -> String {
    let width = |column: usize| {
        rows.iter().filter_map(|row| row.get(column)).map(|cell| cell.chars().count()).max()
    };
    let widths: Vec<usize> = (0..).map_while(width).collect();
    let pad = |(column, (cell, &width)): (usize, (&String, &usize))| {
        if column < text_columns { format!("{cell:<width$}") } else { format!("{cell:>width$}") }
    };
    let line = |row: &Vec<String>| {
        let cells: Vec<String> = row.iter().zip(&widths).enumerate().map(pad).collect();
        cells.join("  ").trim_end().to_owned()
    };
    rows.iter().map(line).collect::<Vec<_>>().join("\n")
}

/// A progress bar that is shown only on a terminal, and cleared when dropped.
pub struct ProgressBar(indicatif::ProgressBar);

impl ProgressBar {
    const STEPS: u64 = 100_000;

    pub fn new() -> Self {
        let style = ProgressStyle::with_template("{wide_bar} {percent:>3}%  {msg}  {eta} left");
        let style = style.unwrap_or_else(|_| ProgressStyle::default_bar());
        let bar = indicatif::ProgressBar::new(Self::STEPS);
        Self(bar.with_style(style).with_finish(ProgressFinish::AndClear))
    }

    /// Prints a line above the bar.
    pub fn note(&self, text: impl Display) {
        self.0.suspend(|| note(text));
    }

    /// Shows that item `index` of `count`, counted from 0, is `done` of the way through.
    pub fn show_item(&self, noun: &str, index: usize, count: usize, done: f64) {
        self.show((index as f64 + done) / count as f64, || {
            format!("{noun} {} of {count}", index + 1)
        });
    }

    /// `done` is from 0 to 1.
    pub fn show(&self, done: f64, describe: impl FnOnce() -> String) {
        if !self.0.is_hidden() {
            self.0.set_position((done * Self::STEPS as f64) as u64);
            self.0.set_message(describe());
        }
    }
}
