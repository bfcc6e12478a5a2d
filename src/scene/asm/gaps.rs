//! What a pass has skipped or could not work out, and whether that is an error.

use super::SourceLine;
use hdl::error::{Error, Result, excerpt};

/// The 68000's to the 68040's instructions that have no condition in their names.
const INSTRUCTIONS: &str = "abcd add adda addi addq addx and andi asl asr bchg bclr bfchg bfclr bfexts bfextu bfffo bfins \
    bfset bftst bkpt bra bset bsr btst cas cas2 chk chk2 cinva clr cmp cmp2 cmpa cmpi cmpm cpusha dbra divs divsl divu \
    divul eor eori exg ext extb illegal jmp jsr lea link lsl lsr move move16 movea movec movem movep moveq moves muls \
    mulu nbcd neg negx nop not or ori pack pea pflusha pmove reset rol ror roxl roxr rtd rte rtr rts sbcd stop sub suba \
    subi subq subx swap tas trap trapv tst unlk unpk";

const CONDITIONS: &str = "t f hi ls cc hs cs lo ne eq vc vs pl mi ge lt gt le";

/// Warnings of one kind beyond this many are only counted.
const LISTED: usize = 5;

/// True for a lower-case word, with or without a size, that names an instruction.
pub fn is_instruction(word: &str) -> bool {
    let stem = word.split('.').next().unwrap_or(word);
    let has_condition =
        |prefix: &str| stem.strip_prefix(prefix).is_some_and(|rest| CONDITIONS.split(' ').any(|c| c == rest));
    INSTRUCTIONS.split(' ').any(|known| known == stem) || ["b", "db", "s", "trap"].into_iter().any(has_condition)
}

/// The first few things of one kind, and how many there were.
#[derive(Default)]
struct Tally {
    first: Vec<Error>,
    count: usize,
}

impl Tally {
    fn add(&mut self, line: &SourceLine, cause: impl FnOnce() -> String) {
        if self.first.len() < LISTED {
            let error = line.error(cause());
            if self.first.contains(&error) {
                return;
            }
            self.first.push(error);
        }
        self.count += 1;
    }

    fn warnings(&self, consequence: &str, noun: &str) -> impl Iterator<Item = String> {
        let rest = (self.count > LISTED).then(|| format!("there are up to {} more such {noun}", self.count - LISTED));
        self.first.iter().map(move |cause| format!("{cause}{consequence}")).chain(rest)
    }
}

#[derive(Default)]
pub struct Gaps {
    /// The first instruction, and how many there were.
    code: Option<(SourceLine, usize)>,
    missing_files: Tally,
    /// Errors that a later pass may make go away, or that may follow from what was skipped.
    doubts: Tally,
}

impl Gaps {
    pub fn skip_instruction(&mut self, line: &SourceLine) {
        self.code.get_or_insert_with(|| (line.clone(), 0)).1 += 1;
    }

    pub fn skip_file(&mut self, line: &SourceLine, name: &str) {
        self.missing_files.add(line, || format!("`{}` was not found", excerpt(name)));
    }

    pub fn doubt(&mut self, line: &SourceLine, cause: impl FnOnce() -> String) {
        self.doubts.add(line, cause);
    }

    /// False once further doubts are only counted, and need no words.
    pub fn lists_doubts(&self) -> bool {
        self.doubts.first.len() < LISTED
    }

    /// Where nothing was skipped, the first doubt is an error.
    pub fn into_warnings(self) -> Result<Vec<String>> {
        if self.code.is_none() && self.missing_files.count == 0 {
            return self.doubts.first.into_iter().next().map_or(Ok(Vec::new()), Err);
        }
        let code = self.code.map(|(line, count)| {
            let cause = format!(
                "skipped {count} instruction(s) from here on; --set, --sprite, --plane and --poke give what they set"
            );
            line.error(cause).to_string()
        });
        let files = self.missing_files.warnings(", and is skipped; --include names a folder to look in", "files");
        Ok(code
            .into_iter()
            .chain(files)
            .chain(self.doubts.warnings("; the scene may be wrong there", "places"))
            .collect())
    }
}
