//! Changes to the pipeline at a module's outputs, where a signal that is early or late is most often put right.

use super::change::{Change, DELAYED, Mutator};
use super::expr::{Form, Node};
use super::mutant::Mutant;
use super::neighbours::Neighbours;
use super::sites::{Body, Catalogue, Role, Site, SiteId};
use crate::error::excerpt;
use crate::syntax::verilog::{Edit, Trigger};
use std::collections::BTreeMap;

const PRIOR_RANKS: u8 = 3;
/// How many of a module's clock enables are tried.
const ENABLES: usize = 3;
/// A 7 MHz cycle has this many ticks, and no delay line is longer.
const CYCLE: u32 = 4;
/// A register stage is moved to the outputs only in a module that has at most this many.
const FEW_OUTPUTS: usize = 2;

/// New registers between a value and an output.
#[derive(Clone, Copy)]
struct Delay<'a> {
    input: &'a Node,
    stages: u32,
    enable: Option<&'a str>,
}

/// The single names that a module's clocked processes test, the commonest first.
fn enables<'a>(body: &Body<'a>) -> Vec<&'a str> {
    let mut counts: BTreeMap<&str, usize> = BTreeMap::new();
    let clocked = body.processes.iter().filter(|process| process.trigger == Trigger::Edge);
    for test in clocked.flat_map(|process| &process.conditions).filter(|test| test.len() == 1) {
        let name = body.tokens.text(test.start);
        if body.signals.find(name, test.start).is_some_and(|signal| signal.scope == body.module.span) {
            *counts.entry(name).or_default() += 1;
        }
    }
    let mut names = Vec::from_iter(counts.keys().copied());
    names.sort_by_key(|name| std::cmp::Reverse(counts[name]));
    names.truncate(ENABLES);
    names
}

impl Delay<'_> {
    /// The change that gives `site` the delayed value, and what that is in words. `number` makes the new name unique.
    fn change(self, body: &Body, site: &Site, number: usize) -> Option<(Change, String)> {
        let width = |node: &Node| body.signals.width(&body.tokens, node, node.tokens.start);
        let edge = body.edge.as_ref()?;
        let bits = width(&site.root).filter(|&bits| Some(bits) == width(self.input))?;
        let name = format!("{DELAYED}{}_out{number}", site.root.tokens.start);
        let input = body.text(self.input);
        let top = self.stages * bits - 1;
        let oldest = (self.stages - 1) * bits;
        let (next, read) = match oldest {
            0 => (input.clone(), name.clone()),
            _ => (format!("{{{name}[{}:0], {input}}}", oldest - 1), format!("{name}[{top}:{oldest}]")),
        };
        let test = self.enable.map_or(String::new(), |enable| format!("if ({enable}) "));
        let addition = Some(format!("reg [{top}:0] {name}; always @({edge}) {test}{name} <= {next};"));
        let edit = Edit::replace(body.tokens.bytes(site.root.tokens.clone()), read);

        let mut words = match self.stages {
            1 => format!("passing `{}` through one more register", excerpt(&input)),
            stages => format!("passing `{}` through {stages} registers", excerpt(&input)),
        };
        words.extend(self.enable.map(|enable| format!(" that `{enable}` enables")));
        if self.input.tokens != site.root.tokens {
            words += &format!(" in the place of `{}`", body.text(&site.root));
        }
        Some((Change { addition, ..Change::new(Mutator::Stage, PRIOR_RANKS, vec![edit]) }, words))
    }
}

impl Catalogue<'_> {
    /// The mutants of the pipeline, for each output that an `assign` gives its value.
    pub fn stage_mutants(&self) -> Vec<Mutant> {
        let sites = Vec::from_iter(self.sites());
        let mut all = Vec::new();
        for own in sites.chunk_by(|a, b| self.sites[a.0].module == self.sites[b.0].module) {
            let module = self.sites[own[0].0].module;
            let body = &self.bodies[module];
            let neighbours = Neighbours::of(self, module);
            let outputs = Vec::from_iter(own.iter().copied().filter(|&id| self.assigns_output(id, &neighbours)));
            let has_few_outputs = body.signals.0.iter().filter(|signal| signal.is_output).count() <= FEW_OUTPUTS;
            let earlier =
                if has_few_outputs { self.mutants(own, |mutator, _| mutator == Mutator::Earlier) } else { Vec::new() };
            for id in outputs {
                for (number, delay) in self.delays(id, own).into_iter().enumerate() {
                    let Some((change, words)) = delay.change(body, &self.sites[id.0], number) else { continue };
                    let Some(later) = self.mutant(id, change, &neighbours.habits) else { continue };
                    let later = Mutant { words: Some(words), ..later };
                    let fits = |first: &&Mutant| first.site != id && delay.input.tokens == self.sites[id.0].root.tokens;
                    all.extend(earlier.iter().filter(fits).filter_map(|first| self.moved_stage(first, &later)));
                    all.push(later);
                }
            }
        }
        all
    }

    fn assigns_output(&self, id: SiteId, neighbours: &Neighbours) -> bool {
        let site = &self.sites[id.0];
        let body = &self.bodies[self.sites[id.0].module];
        let is_output = |name: &String| body.signals.find(name, site.item).is_some_and(|signal| signal.is_output);
        body.tokens.text(site.item) == "assign"
            && site.drives.iter().all(is_output)
            && neighbours.can_be_registered(site, &site.root)
    }

    /// An output may lack a register or a delay line. One that comes from a register may need a delay line instead,
    /// which loses none of the values between two enables.
    fn delays(&self, id: SiteId, module_sites: &[SiteId]) -> Vec<Delay<'_>> {
        let site = &self.sites[id.0];
        let body = &self.bodies[self.sites[id.0].module];
        let register = body.tokens.text(site.root.tokens.start);
        let feeds_it = |other: &&Site| other.role == Role::Value && other.is_clocked && other.drives == [register];
        let feeders = Vec::from_iter(module_sites.iter().map(|other| &self.sites[other.0]).filter(feeds_it));
        let feeder = feeders.first().filter(|_| feeders.len() == 1 && matches!(site.root.form, Form::Name(_)));

        let enables = enables(body).into_iter().map(Some).chain([None]);
        let mut all = Vec::from_iter(enables.map(|enable| Delay { input: &site.root, stages: 1, enable }));
        for input in [&site.root].into_iter().chain(feeder.map(|feeder| &feeder.root)) {
            all.extend((2..=CYCLE).map(|stages| Delay { input, stages, enable: None }));
        }
        all
    }

    /// A mutant that takes a stage out at one place, and puts one in at an output.
    fn moved_stage(&self, earlier: &Mutant, later: &Mutant) -> Option<Mutant> {
        let taken = self.patch(earlier)?;
        let (_, line) = self.line(later);
        let words = format!(
            "changing `{}` to `{}`, and on line {line} {},",
            excerpt(&taken.from),
            excerpt(&taken.to),
            later.words.as_ref()?
        );
        let edits = [&earlier.edits[..], &later.edits].concat();
        let arms = [&earlier.arms[..], &later.arms].concat();
        Some(Mutant { prior_rank: PRIOR_RANKS + 1, edits, arms, words: Some(words), ..later.clone() })
    }
}
