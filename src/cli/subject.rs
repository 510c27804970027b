//! The protocol that a command is about, and where its k and its colours come from.

use std::path::Path;

use itertools::Itertools;

use super::arguments::is_file;
use super::console::Console;
use crate::formats::output::Claims;
use crate::formats::{self, Loaded, NamedVotes};
use crate::model::{AnyProtocol, Result, bail, ensure};
use crate::protocols::{self, Builtin, Params};
use crate::witness::Witness;

#[derive(clap::Args)]
pub struct ProtocolArgs {
    /// A built-in name (see `plurality protocols`), or a .toml, .json or .rhai file
    pub protocol: String,
    #[command(flatten)]
    pub family: FamilyArgs,
}

#[derive(clap::Args)]
pub struct FamilyArgs {
    /// The number of colours, unless votes, a file or a witness give it
    #[arg(short, value_name = "K", allow_negative_numbers = true, value_parser = formats::parse_count)]
    pub k: Option<u64>,
    /// A parameter of the protocol, such as levels=4 or omit=tie-anchor
    #[arg(long, value_name = "NAME=VALUE")]
    param: Vec<String>,
    /// Let states change places at each meeting, as in `general`, to travel over a graph
    #[arg(long)]
    travel: bool,
}

/// What votes or a witness say about the colours.
#[derive(Default)]
pub struct ColorHint {
    k: Option<usize>,
    /// Names other than `c0`, `c1`, ….
    names: Option<Vec<String>>,
}

impl ColorHint {
    fn of_names(names: Vec<String>) -> Self {
        let index = |name: &String| {
            name.strip_prefix('c')?.parse::<u32>().ok().filter(|i| *name == format!("c{i}"))
        };
        match names.iter().map(index).collect::<Option<Vec<u32>>>() {
            Some(indices) => Self {
                k: indices.iter().max().map(|&last| (last as usize + 1).max(2)),
                names: None,
            },
            None => Self { k: Some(names.len()), names: Some(names) },
        }
    }

    pub fn of_votes(votes: &NamedVotes) -> Self {
        votes
            .colors
            .clone()
            .map_or(Self { k: Some(votes.counts.len()), names: None }, Self::of_names)
    }

    pub fn of_witness(witness: &Witness) -> Self {
        let mentioned = || {
            witness.inputs().into_iter().flat_map(|input| input.keys()).unique().cloned().collect()
        };
        Self::of_names(witness.colors.clone().unwrap_or_else(mentioned))
    }
}

pub struct Subject {
    pub protocol: AnyProtocol,
    pub builtin: Option<&'static Builtin>,
    /// The arguments that name it again, without k.
    pub words: String,
}

impl Subject {
    /// Such as `doubling --param levels=2 (k = 5)`.
    pub fn title(&self) -> String {
        format!("{} (k = {})", self.words, self.protocol.k())
    }
}

impl ProtocolArgs {
    pub fn load(&self, hint: ColorHint, claims: &mut Claims, console: &Console) -> Result<Subject> {
        self.family.load(&self.protocol, hint, claims, console)
    }
}

impl FamilyArgs {
    pub fn load(
        &self,
        name: &str,
        hint: ColorHint,
        claims: &mut Claims,
        console: &Console,
    ) -> Result<Subject> {
        let params: Params = self.param.join(",").parse()?;
        let given_k = self.k.map(|k| usize::try_from(k).unwrap_or(usize::MAX));
        let builtin = protocols::find(name);
        let (mut protocol, names_its_colors) = if builtin.is_err() && is_file(name) {
            claims.add_input(Path::new(name));
            console.load(|_| {
                let (Loaded { value, warnings }, is_named) =
                    formats::read_protocol_file(Path::new(name), given_k.or(hint.k), &params)?;
                Ok(Loaded { value: (value, is_named), warnings })
            })?
        } else {
            let Some(k) = given_k.or(builtin.clone()?.fixed_k).or(hint.k) else {
                bail!("`{name}` needs the number of colours; give it with -k, as in `-k 3`");
            };
            (protocols::build(name, k, &params)?, false)
        };
        let k = protocol.k();
        ensure!(given_k.is_none_or(|given| given == k), "`{name}` has {k} colours; leave out -k");
        if let Some(names) = hint.names.filter(|_| !names_its_colors) {
            // Any colours beyond those named are absent, and keep their default names.
            let unnamed = protocol.colors().iter().skip(names.len()).cloned().collect_vec();
            protocol = protocol.with_colors([names, unnamed].concat())?;
        }
        let mut words = name.to_owned();
        if !self.param.is_empty() {
            words += &format!(" --param {params}");
        }
        if self.travel {
            (protocol, words) = (protocol.travelling(), words + " --travel");
        }
        Ok(Subject { protocol, builtin: builtin.ok(), words })
    }
}
