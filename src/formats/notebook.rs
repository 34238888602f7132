//! The code in a Jupyter notebook.

use serde::Deserialize;

#[derive(Deserialize)]
struct Notebook {
    cells: Vec<NotebookCell>,
}

#[derive(Deserialize)]
struct NotebookCell {
    cell_type: String,
    source: CellSource,
}

#[derive(Deserialize)]
#[serde(untagged)]
enum CellSource {
    Lines(Vec<String>),
    Whole(String),
}

/// The code cells as one program, without their outputs. `None` if `text` is no notebook.
pub fn code(text: &str) -> Option<String> {
    let Notebook { cells } =
        serde_json::from_str(text).ok().filter(|_| text.contains("cell_type"))?;
    let source = |cell: NotebookCell| match cell.source {
        CellSource::Lines(lines) => lines.concat(),
        CellSource::Whole(text) => text,
    };
    let sources = cells.into_iter().filter(|cell| cell.cell_type == "code").map(source);
    let code = Vec::from_iter(sources).join("\n\n");
    // Lines that start with `%` or `!` are commands to the notebook or the shell.
    Some(super::text::without_lines(&code, |line| line.starts_with(['%', '!'])))
}
