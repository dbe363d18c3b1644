//! The examples in `--help`, and shell completions.

use std::process::Command;

use crate::app::{Run, TestApp, assert_mentions};

#[tokio::test]
async fn every_command_has_examples_that_it_accepts() {
    let app = TestApp::new().await;
    let help = app.fonds(&["--help"]).ok().stdout;
    let listed =
        help.split("Commands:\n").nth(1).unwrap().lines().take_while(|line| !line.is_empty());
    let commands: Vec<_> = listed
        .filter_map(|line| line.split_whitespace().next())
        .filter(|name| *name != "help")
        .collect();
    assert!(commands.len() >= 9, "{help}");
    for command in commands {
        let help = app.fonds(&[command, "--help"]).ok().stdout;
        let (_, examples) = help.split_once("Examples:\n").unwrap_or_else(|| panic!("{help}"));
        assert_mentions(examples, &[&format!("fonds {command} ")]);
        for example in examples.lines().filter_map(|line| line.trim().strip_prefix("fonds ")) {
            // With `--help` at its end, all before is parsed and nothing is run.
            let script = format!("\"$0\" {} --help", example.split(" > ").next().unwrap());
            Run::of(Command::new("sh").args(["-c", &script, env!("CARGO_BIN_EXE_fonds")])).ok();
        }
    }
}

#[tokio::test]
async fn bash_completes_commands_flags_and_formats() {
    let app = TestApp::new().await;
    app.write("fonds.bash", app.fonds(&["completions", "bash"]).ok().stdout);
    for (line, expected) in
        [("imp", "import"), ("import --str", "--strict"), ("export --format js", "jsonl")]
    {
        let script = format!(
            r#"source "$0"; COMP_WORDS=(fonds {line}); COMP_CWORD=$((${{#COMP_WORDS[@]}} - 1))
               _fonds fonds "${{COMP_WORDS[COMP_CWORD]}}" "${{COMP_WORDS[COMP_CWORD-1]}}"; echo "${{COMPREPLY[@]}}""#
        );
        let run = Run::of(Command::new("bash").args(["-c", &script]).arg(app.path("fonds.bash")));
        assert_eq!(run.ok().stdout.trim(), expected);
    }
}
