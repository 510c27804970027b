//! JSON as this crate writes it: safe to show in a terminal.

use std::io::{self, Write};

use serde::Serialize;

use crate::model::text::is_unprintable;

/// Spells out the characters that JSON allows in a string, but that could steer a terminal.
struct Escaping<W>(W);

impl<W: Write> Write for Escaping<W> {
    /// The serialiser hands over whole characters.
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if bytes.iter().all(|&byte| byte < 0x7f) {
            return self.0.write(bytes);
        }
        for c in String::from_utf8_lossy(bytes).chars() {
            match is_unprintable(c) {
                true => write!(self.0, "\\u{:04x}", c as u32)?,
                false => write!(self.0, "{c}")?,
            }
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

/// Writes an indented document, with a line break at its end.
pub fn write(value: &impl Serialize, mut out: impl Write) -> io::Result<()> {
    serde_json::to_writer_pretty(Escaping(&mut out), value)?;
    writeln!(out)
}

fn text(write: impl FnOnce(&mut Vec<u8>) -> io::Result<()>) -> String {
    let mut bytes = Vec::new();
    write(&mut bytes).expect("every key is a string, and writing to memory cannot fail");
    String::from_utf8(bytes).expect("JSON is UTF-8")
}

/// An indented document, with a line break at its end.
pub fn document(value: &impl Serialize) -> String {
    text(|bytes| write(value, bytes))
}

/// A value on one line.
pub fn compact(value: &impl Serialize) -> String {
    text(|bytes| Ok(serde_json::to_writer(Escaping(bytes), value)?))
}
