//! The startup-sequence of an AmigaDOS disk.

use super::{Call, Turn};
use crate::host::load::hunks::Executable;
use crate::host::load::volume::Entry;

/// Commands that set the system up or write text. They are passed over.
const OF_THE_SYSTEM: &str = "add21k add44k addbuffers assign binddrivers border cls copy date echo else endcli endif \
    endshell failat fastfonts fastmemfirst ff if makedir mount nofastmem path prompt resident setclock setenv setmap \
    setpatch stack type version wait";

/// A script may start others, but not for ever.
const MAX_COMMANDS: usize = 1000;

/// A line's command and its arguments, without the comment and the redirections.
fn words(line: &str) -> Vec<&str> {
    let line = line.split(';').next().unwrap_or_default();
    let pieces = line
        .split('"')
        .enumerate()
        .flat_map(|(index, piece)| if index % 2 == 1 { vec![piece] } else { piece.split_whitespace().collect() });
    pieces.filter(|word| !word.starts_with(['<', '>'])).collect()
}

impl Call<'_> {
    pub(super) fn start_dos(&mut self) -> Turn {
        if let Err(trouble) = self.add_script("s:startup-sequence") {
            return self.give_up(trouble);
        }
        self.next_command()
    }

    fn add_script(&mut self, name: &str) -> Result<(), String> {
        let Some((_, Entry::File(text))) = self.find(name) else {
            return Err(format!("is on an AmigaDOS disk from which {name} cannot be read"));
        };
        let text = String::from_iter(text.into_iter().map(char::from));
        for line in text.lines().rev() {
            self.os.commands.push_front(line.into());
        }
        Ok(())
    }

    /// Starts the next program, or else ends the run.
    pub(super) fn next_command(&mut self) -> Turn {
        let segments = std::mem::take(&mut self.os.files.running);
        self.os.unload(segments, &self.board.memory);
        for _ in 0..MAX_COMMANDS {
            let Some(line) = self.os.commands.pop_front() else {
                self.os.has_ended = true;
                return Turn::Wait;
            };
            match self.command(&words(&line)) {
                Ok(false) => {}
                Ok(true) => return Turn::Wait,
                Err(trouble) => return self.give_up(trouble),
            }
        }
        self.give_up(format!("has a startup-sequence of more than {MAX_COMMANDS} commands"))
    }

    /// Returns true if a program has started.
    fn command(&mut self, words: &[&str]) -> Result<bool, String> {
        let [command, arguments @ ..] = words else { return Ok(false) };
        let name = command.rsplit(['/', ':']).next().unwrap_or_default().to_lowercase();
        match (name.as_str(), arguments) {
            ("run" | "runback", [_, ..]) => return self.command(arguments),
            ("execute", [script, ..]) => self.add_script(script)?,
            ("cd", [directory]) => {
                self.os.files.directory = self.find(directory).map(|(path, _)| path).unwrap_or_default();
            }
            _ if OF_THE_SYSTEM.split(' ').any(|known| known == name) => {}
            _ => {
                let found = self.find(command).or_else(|| self.find(&format!("c:{command}")));
                let Some((_, Entry::File(bytes))) = found else {
                    return Err(format!("starts `{command}`, which cannot be read from its disk"));
                };
                let start = Executable::parse(&bytes)
                    .and_then(|program| self.os.run_executable(&program, &arguments.join(" "), self.board, self.cpu));
                start.map_err(|cause| format!("starts `{command}`: {cause}"))?;
                return Ok(true);
            }
        }
        Ok(false)
    }
}

#[test]
fn a_line_is_split_as_the_shell_does() {
    assert_eq!(words("  run >NIL: \"my demo\" fast ; go"), ["run", "my demo", "fast"]);
}
