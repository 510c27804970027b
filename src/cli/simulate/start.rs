//! The arguments that say where a run starts, and on which graph.

use crate::cli::console::Console;
use crate::cli::files::{GraphFileArgs, VotesFileArgs};
use crate::cli::subject::ProtocolArgs;
use crate::formats::output::Claims;
use crate::formats::{PlacementFile, SavedRun, Source, is_file, parse_count};
use crate::model::text::suggestion;
use crate::model::{AnyProtocol, Graph, Result, bail, ensure};
use crate::simulate::{Placement, Start};

#[derive(clap::Args)]
pub struct StartArgs {
    /// The input: 40,35,25, or red=4e9,blue=1_000, or a file, or shares such as 60%,40%
    #[arg(long, value_name = "V", allow_hyphen_values = true)]
    votes: Option<String>,
    /// In place of votes: STATE=COUNT,…, or the JSON of an earlier run, which continues
    #[arg(long, value_name = "S", allow_hyphen_values = true)]
    #[arg(conflicts_with_all = ["votes", "sizes"])]
    start: Option<String>,
    /// Which trial of that earlier run continues
    #[arg(long, value_name = "I", value_parser = parse_count, requires = "start")]
    start_trial: Option<u64>,
    /// Scale the votes to each of these populations in turn, such as 1e3,1e4,1e5
    #[arg(long, value_name = "N,…", value_delimiter = ',', value_parser = parse_count)]
    pub sizes: Vec<u64>,
    /// complete, ring, path, star, grid, random:DEGREE or an edge-list file
    #[arg(long, value_name = "G", default_value = "complete")]
    graph: String,
    /// Which node gets which vote: random, blocks, or a file with rows of node and colour
    #[arg(long, value_name = "P", default_value = "random")]
    placement: String,
}

/// The flags for reading files, which come last in the help.
#[derive(clap::Args)]
pub struct FileArgs {
    #[command(flatten)]
    graph: GraphFileArgs,
    #[command(flatten)]
    votes: VotesFileArgs,
}

pub struct Scene {
    pub protocol: AnyProtocol,
    pub starts: Vec<Start>,
    pub graph: Graph,
    pub placement: Placement,
}

impl StartArgs {
    pub fn load(
        &self,
        protocol: &ProtocolArgs,
        files: &FileArgs,
        claims: &mut Claims,
        console: &Console,
    ) -> Result<Scene> {
        let votes = match &self.votes {
            Some(text) => Some(files.votes.votes(text, claims, console)?),
            None => files.votes.ensure_unused().map(|()| None)?,
        };
        let (graph, graph_file) = files.graph.graph_and_file(&self.graph, claims, console)?;
        let (placement, placed) = match self.placement.as_str() {
            "random" => (Placement::Random, None),
            "blocks" => (Placement::Blocks, None),
            path if is_file(path) => {
                ensure!(
                    self.start.is_none() && self.sizes.is_empty(),
                    "a placement file fixes every agent, so leave out --start and --sizes"
                );
                claims.add_input(path.as_ref());
                let read = |budget: &_| {
                    PlacementFile::read(&Source::read(path)?, graph_file.as_ref(), budget)
                };
                (Placement::Blocks, Some(console.load(read)?))
            }
            other => bail!(
                "there is no placement `{other}`; {}",
                suggestion(other, ["random", "blocks"])
            ),
        };
        let saved = match self.start.as_deref().filter(|text| is_file(text)) {
            Some(path) => {
                claims.add_input(path.as_ref());
                Some(SavedRun::read(&Source::read(path)?)?)
            }
            None => None,
        };
        ensure!(saved.is_some() || self.start_trial.is_none(), "--start-trial needs --start FILE");
        let hint = (votes.as_ref().map(|votes| votes.color_hint()))
            .or(placed.as_ref().map(PlacementFile::color_hint))
            .or(saved.as_ref().map(SavedRun::color_hint));
        let protocol = protocol.load(hint.unwrap_or_default(), claims, console)?;
        let votes = votes
            .map(|votes| console.load(|_| votes.inputs(&protocol, &self.sizes, &graph)))
            .transpose()?;
        let starts = match (placed, saved, &self.start, votes) {
            (Some(placed), _, _, votes) => {
                let start = placed.start(&protocol)?;
                if let Some((given, counted)) = votes.as_ref().map(|all| &all[0]).zip(start.votes())
                {
                    ensure!(given == counted, "the placement has the votes {counted}, not {given}");
                }
                vec![start]
            }
            (_, Some(saved), ..) => vec![saved.continued(&protocol, self.start_trial)?],
            (_, _, Some(counts), _) => vec![counts.parse()?],
            (.., Some(votes)) => votes.into_iter().map(Start::from).collect(),
            _ => bail!("say where the run starts, with --votes, --start or --placement FILE"),
        };
        Ok(Scene { protocol, starts, graph, placement })
    }
}
