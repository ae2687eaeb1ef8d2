//! Makes `-h` a summary that fits a screen, while `--help` says everything.

use clap::{Arg, Command};

/// `command`, with the `common` options first. `-h` lists only those and the operands, each with
/// the first sentence of its help, and ends with the first example.
pub fn summarise(command: Command, common: &[&str]) -> Command {
    debug_assert!(common.iter().all(|id| command.get_arguments().any(|it| it.get_id() == id)));
    let examples = command.get_after_help().map(ToString::to_string).unwrap_or_default();
    let first_example = examples.lines().nth(1).unwrap_or_default().trim();
    command
        .after_help(format!("Example: {first_example}"))
        .after_long_help(&examples)
        .mut_args(|argument| rank(shorten(argument), common))
}

fn shorten(argument: Arg) -> Arg {
    let help = argument.get_help().map(ToString::to_string).unwrap_or_default();
    let first_sentence = help.split(". ").next().unwrap_or_default().to_owned();
    argument.help(first_sentence).long_help(help)
}

fn rank(argument: Arg, common: &[&str]) -> Arg {
    match common.iter().position(|id| argument.get_id() == id) {
        Some(place) => argument.help_heading(None).display_order(place),
        None if argument.is_positional() => argument,
        None => {
            let place = common.len() + argument.get_display_order();
            argument.hide_short_help(true).display_order(place)
        }
    }
}
