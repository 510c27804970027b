//! Users' files: protocol tables and scripts, votes, edge lists and witnesses.
//!
//! `docs/formats.md` describes each. An error names the file and the line, and shows it.

mod count;
mod document;
mod export;
mod graph;
pub(crate) mod json;
mod listed;
pub(crate) mod output;
mod prescan;
mod rows;
mod rule_text;
mod script;
pub(crate) mod sheet;
mod source;
mod table;
mod votes;
mod witness;

use std::path::Path;

pub(crate) use count::parse_count;
pub use export::export;
pub use graph::{GraphFile, GraphOptions, read_edges};
pub use rows::{Delimiter, Reading};
pub use source::Source;
pub use votes::{Filter, NamedVotes, Shares, VoteOptions, VotesFile, read_votes};
pub use witness::read_witness;

use crate::model::{AnyProtocol, Result, bail, ensure};
use crate::protocols::Params;
use document::Syntax;

/// What a file holds, and what its author should know about how it was read.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Loaded<T> {
    /// The content.
    pub value: T,
    /// Lines that were skipped, readings that were assumed, states that never occur.
    pub warnings: Vec<String>,
}

/// Reads a `.toml` or `.json` table, or a `.rhai` script.
///
/// A script that does not fix its colours needs `k`. Otherwise `k` is only checked.
pub fn read_protocol(
    path: impl AsRef<Path>,
    k: Option<usize>,
    params: &Params,
) -> Result<Loaded<AnyProtocol>> {
    let (loaded, _) = read_protocol_file(path.as_ref(), k, params)?;
    let (name, own) = (loaded.value.name(), loaded.value.k());
    ensure!(
        k.is_none_or(|k| k == own),
        "`{name}` has {own} colours; leave k out, or make it {own}"
    );
    Ok(loaded)
}

/// The protocol, and whether the file names its colours. `k` is used only if the file leaves it open.
pub(crate) fn read_protocol_file(
    path: &Path,
    k: Option<usize>,
    params: &Params,
) -> Result<(Loaded<AnyProtocol>, bool)> {
    let syntax = match extension(path).as_str() {
        "toml" => Syntax::Toml,
        "json" => Syntax::Json,
        "rhai" => return script::read(Source::read(path)?, k, params),
        _ => bail!(
            "`{}` is not a protocol file: its name must end in .toml, .json or .rhai",
            path.display()
        ),
    };
    let source = Source::read(path)?;
    params.ensure_known(&source.name, &[])?;
    Ok((table::read(&source, syntax)?, true))
}

/// The ending of a file's name, in lower case.
pub(crate) fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}
