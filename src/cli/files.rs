//! The arguments that name votes and graphs, and say how to read their files.

use super::console::Console;
use crate::formats::output::Claims;
use crate::formats::{
    Delimiter, Filter, GraphFile, GraphOptions, NamedVotes, Shares, Source, VoteOptions, VotesFile,
    is_file,
};
use crate::model::{AnyProtocol, Error, Graph, Result, Votes, ensure};

#[derive(clap::Args)]
#[command(next_help_heading = "Reading a graph")]
pub struct GraphFileArgs {
    /// The two ends of an edge, by heading or by number from 1
    #[arg(long, value_name = "A,B", value_parser = two_columns)]
    graph_columns: Option<[String; 2]>,
    /// comma, semicolon, tab, pipe or space
    #[arg(long, value_name = "D")]
    graph_delimiter: Option<Delimiter>,
    /// Keep only the largest connected component
    #[arg(long)]
    largest_component: bool,
    /// Each of the two columns names its own nodes, as users and films do
    #[arg(long)]
    bipartite: bool,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Reading votes")]
pub struct VotesFileArgs {
    /// The columns of the colours and of any counts, by heading or by number from 1
    #[arg(long, value_name = "COLOUR[,COUNT]", value_delimiter = ',')]
    vote_columns: Vec<String>,
    /// comma, semicolon, tab, pipe or space
    #[arg(long, value_name = "D")]
    vote_delimiter: Option<Delimiter>,
    /// Keep only these rows, or with != drop them; it can be repeated
    #[arg(long = "where", value_name = "COLUMN=VALUE")]
    filters: Vec<Filter>,
}

fn two_columns(text: &str) -> Result<[String; 2], &'static str> {
    let columns: Vec<String> = text.split(',').map(|column| column.trim().into()).collect();
    columns.try_into().map_err(|_| "give two columns, as in source,target or 2,3")
}

impl GraphFileArgs {
    /// Fails if a flag is given though there is no file for it.
    pub fn ensure_unused(&self) -> Result<()> {
        ensure!(
            self.graph_columns.is_none() && self.graph_delimiter.is_none() && !self.bipartite,
            "--graph-columns, --graph-delimiter and --bipartite need a file; name it with --graph"
        );
        Ok(())
    }

    pub fn read(&self, path: &str, console: &Console) -> Result<GraphFile> {
        let options = GraphOptions {
            columns: self.graph_columns.clone(),
            delimiter: self.graph_delimiter,
            bipartite: self.bipartite,
            largest_component: self.largest_component,
        };
        console.load(|budget| GraphFile::read(&Source::read(path)?, &options, budget))
    }

    /// The graph that `--graph` names.
    pub fn graph(&self, text: &str, claims: &mut Claims, console: &Console) -> Result<Graph> {
        Ok(self.graph_and_file(text, claims, console)?.0)
    }

    /// The same with its file, which has the names of the nodes.
    pub fn graph_and_file(
        &self,
        text: &str,
        claims: &mut Claims,
        console: &Console,
    ) -> Result<(Graph, Option<GraphFile>)> {
        match text.parse() {
            Err(_) if is_file(text) => {
                claims.add_input(text.as_ref());
                let file = self.read(text, console)?;
                console.complain("note", &file.to_string());
                Ok((file.connected()?, Some(file)))
            }
            named => Ok((self.ensure_unused().and(named)?, None)),
        }
    }
}

/// What `--votes` gives.
pub struct GivenVotes {
    pub named: NamedVotes,
    are_shares: bool,
}

impl VotesFileArgs {
    /// Fails if a flag is given though there is no file for it.
    pub fn ensure_unused(&self) -> Result<()> {
        ensure!(
            self.vote_columns.is_empty()
                && self.vote_delimiter.is_none()
                && self.filters.is_empty(),
            "--vote-columns, --vote-delimiter and --where need a file; name it with --votes"
        );
        Ok(())
    }

    pub fn read(&self, path: &str, console: &Console) -> Result<VotesFile> {
        let options = VoteOptions {
            columns: self.vote_columns.iter().map(|column| column.trim().into()).collect(),
            delimiter: self.vote_delimiter,
            filters: self.filters.clone(),
        };
        console.load(|budget| VotesFile::read(&Source::read(path)?, &options, budget))
    }

    pub fn votes(&self, text: &str, claims: &mut Claims, console: &Console) -> Result<GivenVotes> {
        let typed = text.parse::<NamedVotes>();
        // What reads as counts is counts, even beside a file of that name.
        if is_file(text) && !matches!(typed, Ok(NamedVotes { colors: None, .. })) {
            claims.add_input(text.as_ref());
            let file = self.read(text, console)?;
            console.complain("note", &file.to_string());
            return Ok(GivenVotes { named: file.votes, are_shares: false });
        }
        self.ensure_unused()?;
        let are_shares = text.split(',').any(|item| item.trim_end().ends_with('%'));
        let named = if are_shares { text.parse::<Shares>()?.proportions().clone() } else { typed? };
        Ok(GivenVotes { named, are_shares })
    }
}

impl GivenVotes {
    /// One input for each of `sizes`. Without any, shares are scaled to the graph.
    pub fn inputs(
        &self,
        protocol: &AnyProtocol,
        sizes: &[u64],
        graph: &Graph,
        console: &Console,
    ) -> Result<Vec<Votes>> {
        let votes = self.named.for_protocol(protocol)?;
        let scaled = |agents: u64| {
            let scaled = votes.scaled_to(agents)?;
            if self.are_shares && scaled.winners() != votes.winners() {
                let warning = format!("the shares round to {scaled}, which has other winners");
                console.complain("warning", &warning);
            }
            Ok(scaled)
        };
        if !sizes.is_empty() {
            let blame = |error: Error| {
                Error::Input(format!("in --sizes, where commas separate the sizes: {error}"))
            };
            return sizes.iter().map(|&agents| scaled(agents).map_err(blame)).collect();
        } else if !self.are_shares {
            return Ok(vec![votes]);
        }
        let no_size =
            "shares need a number of agents: name a file with --graph, or give `simulate` --sizes";
        Ok(vec![scaled(graph.nodes().ok_or(Error::Input(no_size.into()))?)?])
    }
}
