//! From graded mutants to a list of lines, each with a sentence that says what was seen.

use super::excerpt::Effect;
use super::scorer::{Depth, Grade};
use crate::cores::Core;
use crate::formats::Suspect;
use cosim::Target;
use hdl::error::excerpt;
use hdl::mutants::{Catalogue, DELAYED, Mutant, Mutator};
use hdl::project::tree::Tree;
use std::collections::BTreeSet;

/// How many lines are named.
const MOST: usize = 10;
/// A line that scores less than this share of the best is left out.
const FAINT: f64 = 0.02;
/// What each step of prior rank takes from the weight of a mutant that fixes everything, and what regularity adds.
const PER_PRIOR_RANK: f64 = 0.012;
const PER_REGULARITY: f64 = 0.01;
/// Among thousands of odd mutants, some fix a part by chance. So the less one fixes, the more it counts
/// how odd it is: by this much for each share of its score that is missing, up to a limit.
const DOUBT: f64 = 15.0;
const MOST_DOUBT: f64 = 6.0;
/// Every site is held at both levels, so that raises no doubt. It counts as this odd for a value that is
/// assigned, and a little more for the conditions around one, which often have the same effect.
const FORCED_VALUE: f64 = 3.0;
const FORCED_OTHER: f64 = 4.0;
/// What a weight is multiplied by for a proved patch, for a fix that has had no real build, and for a new line.
const PROVED: f64 = 2.0;
const UNPROVED: f64 = 1.2;
const NEW: f64 = 3.0;
/// The same for holding a site or changing a module's input, where that does harm, and for any other change that makes a passing scene fail.
const TURNS_OFF: f64 = 0.25;
const BREAKS: f64 = 0.7;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Proof {
    Untried,
    /// A real build fixes so many failing scenes of so many in all.
    Fixes {
        failing: usize,
        all: usize,
    },
    /// A real build does not, as this scene shows.
    Fails(Option<String>),
}

pub struct Candidate {
    pub mutant: Mutant,
    pub grade: Grade,
    pub depth: Depth,
    pub proof: Proof,
    /// Its line is not in the revision that the core is held against.
    pub is_new: bool,
    /// The build that holds it, and its number there.
    pub build: usize,
    pub choice: u16,
}

impl Candidate {
    /// The higher, the likelier that its line is the wrong one.
    pub fn weight(&self, catalogue: &Catalogue) -> f64 {
        let proof_weight = match self.proof {
            Proof::Fixes { .. } => PROVED,
            Proof::Untried if self.grade.is_fix => UNPROVED,
            _ => 1.0,
        };
        self.grade.score
            * self.plausibility(catalogue)
            * self.harmlessness(catalogue)
            * proof_weight
            * if self.is_new { NEW } else { 1.0 }
    }

    /// Turning a feature off also puts wrong values right, and says little about where they come from.
    fn harmlessness(&self, catalogue: &Catalogue) -> f64 {
        let breaks_a_scene = self.grade.broken_tests > 0;
        let is_sweeping = self.mutant.mutator == Mutator::Forced || catalogue.is_connection(self.mutant.site);
        if is_sweeping && (breaks_a_scene || self.grade.effect.broken > 0) {
            TURNS_OFF
        } else if breaks_a_scene {
            BREAKS
        } else {
            1.0
        }
    }

    /// About 1, and less for a change that a person is unlikely to have got wrong.
    fn plausibility(&self, catalogue: &Catalogue) -> f64 {
        let Mutant { site, mutator, prior_rank, regularity, .. } = self.mutant;
        if mutator == Mutator::Forced {
            return 1.0 - PER_PRIOR_RANK * if catalogue.is_value(site) { FORCED_VALUE } else { FORCED_OTHER };
        }
        let doubt = (1.0 + DOUBT * (1.0 - self.grade.score)).min(MOST_DOUBT);
        1.0 - doubt * (PER_PRIOR_RANK * f64::from(prior_rank) - PER_REGULARITY * regularity)
    }

    fn change(&self, catalogue: &Catalogue) -> String {
        if let Some(words) = &self.mutant.words {
            return words.clone();
        }
        let one_line = |text: &str| excerpt(&text.split_whitespace().collect::<Vec<_>>().join(" "));
        let subject = catalogue.subject(self.mutant.site);
        if let Some([(first, own_line), (second, other_line)]) = catalogue.swapped(&self.mutant) {
            let place = if other_line == own_line { String::new() } else { format!(" on line {other_line}") };
            return format!("swapping `{}` with `{}`{place}", one_line(first), one_line(second));
        }
        let Some(patch) = catalogue.patch(&self.mutant) else { return format!("a change to {subject}") };
        let from = one_line(&patch.from);
        let to = one_line(&patch.to);
        match self.mutant.mutator {
            Mutator::Forced if to == "1'b0" => format!("holding {subject} at zero"),
            Mutator::Forced if to == "~1'b0" => format!("holding {subject} at all ones"),
            Mutator::Later if to.starts_with(DELAYED) => format!("passing `{from}` through one more register"),
            _ if from.is_empty() => format!("adding `{to}` in column {}", patch.column),
            _ if to.is_empty() || to == ";" => format!("leaving out `{from}`"),
            _ => format!("changing `{from}` to `{to}`"),
        }
    }

    fn reason(&self, catalogue: &Catalogue, target: Target) -> String {
        let Grade { scenes, effect: Effect { wrong, fixed, broken, .. }, passing_tests, broken_tests, .. } = self.grade;
        let plural = |n: usize| if n == 1 { "" } else { "s" };
        let effect = match &self.proof {
            Proof::Fixes { failing: 0, all } => format!("passes the probe, and all {all} scenes on {target}"),
            Proof::Fixes { failing, all } => format!(
                "mends the {failing} failing scene{} on {target}, and breaks none of the other {}",
                plural(*failing),
                all - failing
            ),
            _ if scenes == 0 => {
                format!("passes the probe, and then {} of {passing_tests} scenes tried", passing_tests - broken_tests)
            }
            proof => {
                let mut text =
                    format!("puts {fixed} of the first {wrong} wrong values right in {scenes} scene{}", plural(scenes));
                if broken > 0 {
                    text.push_str(&format!(", and makes {broken} right ones wrong"));
                }
                match proof {
                    Proof::Fails(Some(scene)) => text += &format!("; {scene} fails with it"),
                    _ if broken_tests > 0 => {
                        text += &format!("; {broken_tests} of {passing_tests} passing scenes fail with it")
                    }
                    _ if passing_tests == 1 => text += "; the one passing scene tried still passes",
                    _ if passing_tests > 0 => text += &format!("; the {passing_tests} passing scenes tried still pass"),
                    _ => {}
                }
                text
            }
        };
        let news = if self.is_new { "this line is new since that revision, and " } else { "" };
        format!("{news}{} {effect}", self.change(catalogue))
    }
}

/// The best candidate of each line, the likeliest first. `candidates` must be in that order.
pub fn list(candidates: &[Candidate], catalogue: &Catalogue, target: Target, core: &Core) -> Vec<Suspect> {
    let mut seen = BTreeSet::new();
    let least = FAINT * candidates.first().map_or(0.0, |best| best.grade.score);
    let mut weighed: Vec<(f64, Suspect)> = Vec::new();
    for one in candidates.iter().filter(|one| one.grade.score > least) {
        let (file, line) = catalogue.line(&one.mutant);
        if !seen.insert((file, line)) {
            continue;
        }
        let patch = catalogue.patch(&one.mutant).filter(|_| matches!(one.proof, Proof::Fixes { .. }));
        let twins = if one.mutant.mutator == Mutator::Forced || patch.is_some() {
            Vec::new()
        } else {
            twins(&core.tree, file, line)
        };
        seen.extend(twins.iter().map(|&twin| (file, twin)));
        // If a change does no harm, the like change to each twin should fix another part.
        let is_harmless = one.grade.effect.broken == 0 && one.grade.passing_tests > 0 && one.grade.broken_tests == 0;
        let own = one.weight(catalogue);
        let weight = if is_harmless { own.max((own * (1 + twins.len()) as f64).min(1.0)) } else { own };
        let source = source_line(&core.tree, file, line);
        let patch = patch.and_then(|patch| core.unified(&patch));
        weighed.push((
            weight,
            Suspect { file: file.into(), line, twins, source, reason: one.reason(catalogue, target), patch },
        ));
    }
    weighed.sort_by(|a, b| b.0.total_cmp(&a.0));
    weighed.into_iter().take(MOST).map(|(_, suspect)| suspect).collect()
}

/// The other lines of a file that differ from this one in their numbers, and in nothing else.
fn twins(tree: &Tree, file: &str, line: usize) -> Vec<usize> {
    let text = tree.text(file).unwrap_or_default();
    let code = |line: &str| line.split("//").next().unwrap_or_default().replace(char::is_whitespace, "");
    let letters = |code: &str| code.replace(|c: char| c.is_ascii_digit(), "");
    let own = code(text.lines().nth(line.saturating_sub(1)).unwrap_or_default());
    let is_twin = |other: &str| other != own && letters(other) == letters(&own);
    (1..).zip(text.lines()).filter(|(_, other)| is_twin(&code(other))).map(|(number, _)| number).collect()
}

pub fn source_line(tree: &Tree, file: &str, line: usize) -> String {
    let text = tree.text(file).unwrap_or_default();
    text.lines().nth(line.saturating_sub(1)).unwrap_or_default().trim().replace('\t', " ")
}
