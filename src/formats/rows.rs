//! Delimited text as rows of trimmed cells, whichever delimiter it has.

use super::source::{Source, Span};

/// In order of preference: a comma may also be part of a number or a name.
const DELIMITERS: [u8; 4] = *b"\t;|,";

/// A longer row is cut off here, which is already more than any layout accepts.
const MOST_CELLS: usize = 2_000;

#[derive(Clone)]
pub struct Row {
    /// Without empty ones at the end.
    pub cells: Vec<String>,
    pub span: Span,
}

impl Row {
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }

    pub fn filled(&self) -> impl Iterator<Item = &str> + Clone {
        self.cells.iter().map(String::as_str).filter(|cell| !cell.is_empty())
    }
}

/// The delimiter, and the rows that are neither empty nor comments.
pub fn rows(source: &Source) -> (u8, impl Iterator<Item = Row>) {
    let text = source.text.as_str();
    // Excel reads a first line such as `sep=;` as the delimiter.
    let (delimiter, start) = match text.as_bytes() {
        [b's', b'e', b'p', b'=', delimiter, b'\n', ..] => (*delimiter, 6),
        _ => (guess_delimiter(text), 0),
    };
    (delimiter, split(text, start, delimiter))
}

fn is_comment(line: &str) -> bool {
    line.trim_start()
        .strip_prefix('#')
        .is_some_and(|rest| rest.is_empty() || rest.starts_with([' ', '#']))
}

/// The last line decides, because titles come first.
fn guess_delimiter(text: &str) -> u8 {
    let has_content = |line: &&str| {
        !is_comment(line) && line.contains(|c: char| !c.is_whitespace() && !",;|\"".contains(c))
    };
    let last = text.lines().rfind(has_content).unwrap_or_default();
    let splits = |delimiter: &u8| split(last, 0, *delimiter).any(|row| row.filled().count() > 1);
    let occurs = |delimiter: &u8| last.as_bytes().contains(delimiter);
    DELIMITERS
        .into_iter()
        .find(splits)
        .or_else(|| DELIMITERS.into_iter().find(occurs))
        .unwrap_or(b',')
}

fn split(text: &str, start: usize, delimiter: u8) -> impl Iterator<Item = Row> {
    let mut builder = csv::ReaderBuilder::new();
    let mut reader = builder
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true)
        .from_reader(&text.as_bytes()[start..]);
    let mut record = csv::ByteRecord::new();
    let all = std::iter::from_fn(move || {
        let from = start + reader.position().byte() as usize;
        // Flexible reading of bytes from memory cannot fail.
        if !reader.read_byte_record(&mut record).unwrap_or(false) {
            return None;
        }
        let line = &text[from..start + reader.position().byte() as usize];
        let from = from + line.len() - line.trim_start().len();
        let mut cells: Vec<String> = record
            .iter()
            .take(MOST_CELLS)
            .map(|cell| clean(&String::from_utf8_lossy(cell)))
            .collect();
        cells.truncate(cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1));
        Some(Row { cells, span: from..from + line.trim().len() })
    });
    all.filter(move |row| {
        // A stray quote in a comment swallows the lines after it. Those must not vanish with it.
        let lines = &text[row.span.clone()];
        !row.cells.is_empty() && (!is_comment(lines) || lines.contains('\n'))
    })
}

/// Without spaces around it, nor the quotes that a space before them hid from the CSV reader.
fn clean(cell: &str) -> String {
    let cell = cell.trim_matches(|c: char| c.is_whitespace() || c == '\u{200b}');
    cell.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(cell).trim().to_owned()
}
