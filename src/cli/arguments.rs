//! Arguments that several commands share.

use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::time::Duration;

use super::console::Console;
use crate::formats::output::{Claims, OutputFile};
use crate::formats::{parse_count, parse_size};
use crate::model::{AnyProtocol, Budget, Result};
use crate::plot::{Figure, ImageFormat};

#[derive(clap::Args)]
#[command(next_help_heading = "Budget")]
pub struct BudgetArgs {
    /// Give up after this many seconds [default: 60 for attack, otherwise 300]
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    time_limit: Option<Duration>,
    /// Give up before the job holds more than this, such as 500MB or 16GB
    #[arg(long, value_name = "SIZE", default_value = "2GB", value_parser = parse_size)]
    memory_limit: u64,
    /// Give up after this many configurations, which is the same on every machine
    #[arg(long, value_name = "N", value_parser = parse_count)]
    max_configurations: Option<u64>,
}

impl BudgetArgs {
    pub fn budget(&self, console: &Console, default_seconds: u64) -> Budget {
        (console
            .budget()
            .with_time(self.time_limit.unwrap_or(Duration::from_secs(default_seconds))))
        .with_memory(self.memory_limit)
        .with_configurations(self.max_configurations.unwrap_or(u64::MAX))
    }
}

fn seconds(text: &str) -> Result<Duration, String> {
    let seconds = text.trim().trim_end_matches('s').parse().ok();
    seconds
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .ok_or("give a number of seconds, such as 90".into())
}

/// `A` or `A..B`, with both ends included.
pub fn range(text: &str) -> Result<RangeInclusive<u64>, String> {
    let (first, last) = text.split_once("..=").or(text.split_once("..")).unwrap_or((text, text));
    let (first, last) = (parse_count(first)?, parse_count(last)?);
    if first > last {
        Err(format!("the range is empty; write it as {last}..{first}"))
    } else {
        Ok(first..=last)
    }
}

pub fn output(path: Option<&PathBuf>, claims: &mut Claims) -> Result<Option<OutputFile>> {
    path.map(|path| claims.claim(path)).transpose()
}

/// A file for evidence that `plurality check` reads.
pub struct EvidenceFile {
    file: Option<OutputFile>,
    noun: &'static str,
}

impl EvidenceFile {
    pub fn claim(noun: &'static str, path: Option<&PathBuf>, claims: &mut Claims) -> Result<Self> {
        Ok(Self { file: output(path, claims)?, noun })
    }

    /// Writes the JSON if there is some and a file for it, and says how to check it.
    pub fn save(
        &self,
        json: Option<String>,
        protocol: &AnyProtocol,
        console: &Console,
    ) -> Result<()> {
        let Some(file) = &self.file else { return Ok(()) };
        let (noun, path) = (self.noun, file.path.display());
        let note = match json {
            Some(json) => {
                file.write(json.as_bytes())?;
                format!("to check the {noun}: plurality check {} {path}", protocol.arguments())
            }
            None => format!("there is no {noun}, so `{path}` is not written"),
        };
        console.complain("note", &note);
        Ok(())
    }
}

pub struct PlotFile {
    file: OutputFile,
    format: ImageFormat,
}

impl PlotFile {
    pub fn claim(path: Option<&PathBuf>, claims: &mut Claims) -> Result<Option<Self>> {
        path.map(|path| Ok(Self { format: ImageFormat::of(path)?, file: claims.claim(path)? }))
            .transpose()
    }

    pub fn write(&self, figure: &Figure) -> Result<()> {
        self.file.write(&figure.render(self.format)?)
    }
}
