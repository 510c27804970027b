//! Loads a protocol, attacks it, and saves the witness and its figure:
//! `cargo run --example attack_a_file -- examples/duel.rhai 3 FOLDER`.

use std::path::Path;

use plurality_lab::attack::{Method, attack};
use plurality_lab::formats::{ProtocolOptions, open_protocol, read_witness};
use plurality_lab::{Budget, witness};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [file, k, folder] = &arguments[..] else { return Err("give PROTOCOL K FOLDER".into()) };
    let (folder, budget) = (Path::new(folder), Budget::default());

    let protocol = open_protocol(file, &ProtocolOptions::default().with_k(k.parse()?))?.value;
    let result = attack(&protocol, Method::Auto, &budget)?;
    let (Some(found), Some(figure)) = (&result.witness, result.figure(&protocol)) else {
        println!("{} is not refuted.", protocol.title());
        return Ok(());
    };
    println!("{}", found.story(&protocol)?);
    found.save(folder.join("witness.json"))?;
    figure.save(folder.join("witness.svg"))?;

    // Whoever gets the file can check it, without trusting the attack.
    let saved = read_witness(folder.join("witness.json"))?.value;
    witness::check(&protocol, &saved, &budget)??;
    println!("The saved witness is valid.");
    Ok(())
}
