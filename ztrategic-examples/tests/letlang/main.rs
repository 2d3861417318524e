//! The tests of `letlang`.

mod cli;
mod language;
mod memory;
mod properties;
mod scale;
mod shapes;

use ztrategic_examples::cli::Lines;
use ztrategic_examples::letlang::Command;

/// What `command` prints for `text`, or its errors as `LINE:COL: message`.
fn run(command: Command, text: &str) -> String {
    match command.output(text) {
        Ok(output) => output.trim_end().to_owned(),
        Err(errors) => {
            let lines = Lines::new(text);
            let errors = errors
                .iter()
                .map(|error| format!("{}: {}", lines.position(error.offset), error.message));
            Vec::from_iter(errors).join("\n")
        }
    }
}
