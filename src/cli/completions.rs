//! `hullmark completions`: a script that teaches a shell the commands and flags.

use std::io::Write;

use clap::CommandFactory;
use clap_complete::Shell;

const EXAMPLES: &str = "\
Examples:
  source <(hullmark completions bash)
  hullmark completions zsh > ~/.zfunc/_hullmark
  hullmark completions fish > ~/.config/fish/completions/hullmark.fish";

/// Print a script that completes commands and flags in a shell
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    shell: Shell,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    // The generator panics if it cannot write, as when a pipe closes.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut super::Cli::command(), "hullmark", &mut script);
    Ok(std::io::stdout().write_all(&script)?)
}
