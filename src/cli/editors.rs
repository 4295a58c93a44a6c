//! `mandelreel schema` and `mandelreel completions`: what editors and shells need to help with typing.

use base::error::Result;
use clap_complete::Shell;
use script::Script;

use super::console::print;

/// Print the JSON Schema of a scene, for completion in editors
#[derive(clap::Args)]
#[command(after_help = "Example:
  mandelreel schema > scene.schema.json
Editors that use Taplo or Tombi then follow this first line in a scene:
  #:schema ./scene.schema.json")]
pub struct SchemaArgs {}

/// Print a script that completes commands and options in a shell
#[derive(clap::Args)]
#[command(after_help = "Examples:
  mandelreel completions bash > ~/.local/share/bash-completion/completions/mandelreel
  mandelreel completions fish > ~/.config/fish/completions/mandelreel.fish")]
pub struct CompletionsArgs {
    #[arg(ignore_case = true)]
    shell: Shell,
}

pub fn schema(_: SchemaArgs) -> Result<()> {
    print(format_args!("{:#}", Script::schema()))
}

pub fn completions(args: CompletionsArgs, mut program: clap::Command) -> Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut program, "mandelreel", &mut script);
    print(String::from_utf8_lossy(&script).trim_end())
}
