//! The arguments that name the protocol that a command is about.

use super::console::Console;
use crate::formats::output::Claims;
use crate::formats::{self, ProtocolOptions};
use crate::model::{AnyProtocol, ColorHint, Result};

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
    #[arg(short, value_name = "K", allow_negative_numbers = true)]
    #[arg(value_parser = formats::parse_count)]
    pub k: Option<u64>,
    /// A parameter of the protocol, such as levels=4 or omit=tie-anchor
    #[arg(long, value_name = "NAME=VALUE")]
    param: Vec<String>,
    /// Let states change places at each meeting, as in `general`, to travel over a graph
    #[arg(long)]
    travel: bool,
}

impl ProtocolArgs {
    pub fn load(
        &self,
        colors: ColorHint,
        claims: &mut Claims,
        console: &Console,
    ) -> Result<AnyProtocol> {
        if crate::protocols::find(&self.protocol).is_err() {
            claims.add_input(self.protocol.as_ref());
        }
        self.family.load(&self.protocol, colors, console)
    }
}

impl FamilyArgs {
    pub fn load(&self, name: &str, colors: ColorHint, console: &Console) -> Result<AnyProtocol> {
        let options = ProtocolOptions {
            k: self.k.map(|k| usize::try_from(k).unwrap_or(usize::MAX)),
            params: self.param.join(",").parse()?,
            travel: self.travel,
            colors,
        };
        console.load(|_| formats::open_protocol(name, &options))
    }
}
