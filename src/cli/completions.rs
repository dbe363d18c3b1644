//! `fonds completions`

use std::io::{self, Write};

use clap::CommandFactory;
use clap_complete::Shell;

use super::{Cli, Outcome};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  fonds completions bash > ~/.local/share/bash-completion/completions/fonds
  fonds completions fish > ~/.config/fish/completions/fonds.fish")]
pub struct Completions {
    /// The shell to write them for
    shell: Shell,
}

impl Completions {
    pub fn run(self) -> Outcome {
        // The generator panics if it cannot write, as to a closed pipe.
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Cli::command(), "fonds", &mut script);
        Ok(io::stdout().write_all(&script)?)
    }
}
