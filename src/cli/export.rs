//! `plurality export`.

use super::Exit;
use super::console::Console;
use super::subject::ProtocolArgs;
use crate::formats::{self, output::Claims};
use crate::model::{ColorHint, Result};

/// Print a protocol's coverable states and rules as a JSON table
#[derive(clap::Args)]
#[command(after_help = "Example:\n  plurality export cancel -k 2")]
pub struct Args {
    #[command(flatten)]
    protocol: ProtocolArgs,
}

pub fn run(args: &Args, console: &Console) -> Result<Exit> {
    let protocol = args.protocol.load(ColorHint::default(), &mut Claims::default(), console)?;
    let table = formats::export(&protocol, &console.budget())?;
    if protocol.is_labelling() {
        console.complain(
            "warning",
            "a table cannot state a labelling goal, so every state is listed as undecided",
        );
    }
    console.print_raw(table.as_bytes()).map(|()| Exit::Yes)
}
