//! Votes, typed on the command line or read from a CSV or TSV file.

mod layout;
mod tally;
mod vocabulary;

use std::path::Path;
use std::str::FromStr;

use itertools::Itertools;

use super::Loaded;
use super::count::parse_count;
use super::source::{Source, name_fault};
use crate::model::text::suggestion;
use crate::model::{AnyProtocol, Error, Result, Votes, bail, ensure};

/// Counts with or without the names of their colours. They parse from `40,35` or `red=40,blue=35`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct NamedVotes {
    /// The colours, if they are named.
    pub colors: Option<Vec<String>>,
    /// Their counts.
    pub counts: Vec<u64>,
}

impl NamedVotes {
    /// The votes in the order of the protocol's colours. A colour that is not named has none.
    pub fn for_protocol(&self, protocol: &AnyProtocol) -> Result<Votes> {
        let Some(names) = &self.colors else {
            let votes = Votes::new(self.counts.clone())?;
            return protocol.ensure_fits(&votes).map(|()| votes);
        };
        let mut counts = vec![0; protocol.k()];
        for (name, &count) in names.iter().zip(&self.counts) {
            let Some(color) = protocol.colors().iter().position(|color| color == name) else {
                bail!(
                    "`{}` has no colour `{name}`; {}",
                    protocol.name(),
                    suggestion(name, protocol.colors())
                );
            };
            counts[color] = count;
        }
        Votes::new(counts)
    }
}

impl FromStr for NamedVotes {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let (mut names, mut counts) = (Vec::new(), Vec::new());
        for item in text.split(',').map(str::trim) {
            let (name, count) = item
                .rsplit_once('=')
                .map_or((None, item), |(name, count)| (Some(name.trim()), count));
            if let Some(fault) = name.and_then(name_fault) {
                bail!("in the votes: {fault}");
            }
            ensure!(
                !(count.len() == 3
                    && count.starts_with('0')
                    && !counts.is_empty()
                    && count.parse::<u8>().is_ok()),
                "in the votes, `,{count}` looks like thousands, but commas separate colours; write 1_000 or 1e3"
            );
            names.extend(name.map(str::to_owned));
            counts.push(
                parse_count(count)
                    .map_err(|fault| Error::Input(format!("in the votes: {fault}")))?,
            );
        }
        ensure!(
            names.is_empty() || names.len() == counts.len(),
            "the votes name some colours and not others; write `40,35` or `red=40,blue=35`"
        );
        if let Some(repeated) = names.iter().duplicates().next() {
            bail!("the votes name the colour `{repeated}` twice");
        }
        Ok(Self { colors: Some(names).filter(|names| !names.is_empty()), counts })
    }
}

/// Reads a file with a colour and a count on each row, or with one ballot on each row.
pub fn read_votes(path: impl AsRef<Path>) -> Result<Loaded<NamedVotes>> {
    tally::read(&Source::read(path.as_ref())?)
}
