//! The `plurality` command.

fn main() -> std::process::ExitCode {
    plurality_lab::cli::run()
}
