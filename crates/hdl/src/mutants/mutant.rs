//! One change to a chip, ready to be built into a schema or written as a patch.

use super::arm::Arm;
use super::change::{Change, FORCED, LIKELY, Mutator};
use super::expr::Form;
use super::habits::Habits;
use super::mutators::Mutators;
use super::neighbours::Neighbours;
use super::sites::{Catalogue, Role, Site, SiteId};
use crate::syntax::verilog::{Edit, Process, Trigger};
use std::collections::BTreeSet;

#[derive(Clone, Debug)]
pub struct Mutant {
    pub site: SiteId,
    pub mutator: Mutator,
    /// From 1, for a mutation that is often made, to [`FORCED`].
    pub prior_rank: u8,
    /// How much more the changed text is like the rest of its module than the text as it stands, from -1.5 to 1.5.
    pub regularity: f64,
    /// What it does, where its edits alone would not say.
    pub words: Option<String>,
    pub(super) edits: Vec<Edit>,
    pub(super) addition: Option<String>,
    pub(super) arms: Vec<Arm>,
}

impl Mutant {
    /// Where it is built into a schema. Variants of one place cost least if their numbers are consecutive.
    pub fn place(&self) -> impl Ord + use<> {
        (self.site, self.arms.first().map(|arm| (arm.tokens.start, arm.tokens.end, arm.wrapping)))
    }

    pub fn is_same(&self, other: &Self) -> bool {
        self.site == other.site && self.edits == other.edits
    }

    /// Its mutation, and whether it only takes text out. To add a negation and to drop one are two kinds.
    pub fn kind(&self) -> (Mutator, bool) {
        (self.mutator, self.edits.iter().all(|edit| edit.text.is_empty()))
    }

    /// Otherwise only the schema needs its addition.
    pub(super) fn adds_to_source(&self) -> bool {
        matches!(self.mutator, Mutator::Later | Mutator::Stage)
    }
}

impl Catalogue<'_> {
    /// The variants of these sites whose mutation and prior rank are `wanted`, in the sites' order.
    pub fn mutants(&self, sites: &[SiteId], wanted: impl Fn(Mutator, u8) -> bool) -> Vec<Mutant> {
        self.mutants_where(sites, |_, _, change| wanted(change.mutator, change.prior_rank))
    }

    /// The unlikely variants of these sites that read a signal which nothing reads. A dropped term often leaves one.
    pub fn revivals(&self, sites: &[SiteId]) -> Vec<Mutant> {
        self.mutants_where(sites, |neighbours, site, change| {
            let is_read = !matches!(site.role, Role::Target(_)) || change.mutator == Mutator::AddedTerm;
            is_read
                && !LIKELY.contains(&change.prior_rank)
                && change.edits.iter().any(|edit| neighbours.revives(site, edit))
        })
    }

    fn mutants_where(&self, sites: &[SiteId], wanted: impl Fn(&Neighbours, &Site, &Change) -> bool) -> Vec<Mutant> {
        let mut all = Vec::new();
        for ids in sites.chunk_by(|a, b| self.sites[a.0].module == self.sites[b.0].module) {
            let neighbours = Neighbours::of(self, self.sites[ids[0].0].module);
            for &id in ids {
                let mut changes = self.changes(id, &neighbours);
                changes.sort_by_key(|change| change.prior_rank);
                let mut seen = BTreeSet::new();
                changes.retain(|change| {
                    seen.insert(format!("{:?}", change.edits)) && wanted(&neighbours, &self.sites[id.0], change)
                });
                all.extend(changes.into_iter().filter_map(|change| self.mutant(id, change, &neighbours.habits)));
            }
        }
        all
    }

    /// The file and line that a variant changes.
    pub fn line(&self, mutant: &Mutant) -> (&str, usize) {
        self.line_at(self.sites[mutant.site.0].module, mutant.edits[0].bytes.start)
    }

    /// The two texts that a swap exchanges, each with the line where it stands now.
    pub fn swapped<'v>(&self, mutant: &'v Mutant) -> Option<[(&'v str, usize); 2]> {
        let (Mutator::Swap, [first, second]) = (mutant.mutator, &mutant.edits[..]) else { return None };
        let line = |edit: &Edit| self.line_at(self.sites[mutant.site.0].module, edit.bytes.start).1;
        Some([(&second.text, line(first)), (&first.text, line(second))])
    }

    /// The sites that show whether this one matters, if it cannot be forced itself.
    pub fn proxies(&self, id: SiteId) -> Vec<SiteId> {
        let own = &self.sites[id.0];
        let is_proxy = |other: &Site| match &own.role {
            Role::Parameter(name) => self.names_in(other).contains(&name.as_str()),
            Role::Target(statement) => statement.contains(&other.root.tokens.start),
            _ => other.item == own.item,
        };
        self.sites()
            .filter(|other| self.sites[other.0].module == own.module && is_proxy(&self.sites[other.0]))
            .collect()
    }

    /// True if it changes a label of a `case` that has no clock and no `default`, and so may leave a latch.
    pub fn may_latch(&self, mutant: &Mutant) -> bool {
        let body = &self.bodies[self.sites[mutant.site.0].module];
        let count = |process: &Process, words: &[&str]| {
            process.tokens().filter(|&at| words.contains(&body.tokens.text(at))).count()
        };
        let lacks_default = |process: &&Process| {
            process.trigger != Trigger::Edge
                && count(process, &["case", "casez", "casex"]) > count(process, &["default"])
        };
        let selectors = body.processes.iter().filter(lacks_default).flat_map(|process| &process.selectors);
        let mut labels = selectors.filter(|selector| matches!(body.tokens.text(selector.end), ":" | ","));
        labels.any(|label| mutant.arms.iter().any(|arm| label.contains(&arm.tokens.start)))
    }

    /// True for the right side of an assignment.
    pub fn is_value(&self, id: SiteId) -> bool {
        self.sites[id.0].role == Role::Value
    }

    /// True for what an instance's input gets.
    pub fn is_connection(&self, id: SiteId) -> bool {
        self.sites[id.0].role == Role::Connection
    }

    /// What a site is, as the subject of a sentence.
    pub fn subject(&self, id: SiteId) -> String {
        let site = &self.sites[id.0];
        match site.role {
            Role::Value | Role::Target(_) => {
                let mut names = site.drives.clone();
                let mut seen = BTreeSet::new();
                names.retain(|name| seen.insert(name.clone()));
                format!("the value given to `{}`", names.join("`, `"))
            }
            Role::Condition => "this condition".into(),
            Role::Selector => "this selector".into(),
            Role::Connection => {
                let link = self.bodies[site.module].links.iter().find(|link| link.tokens == site.root.tokens);
                link.map_or("this input".into(), |link| format!("the input `{}`", link.port))
            }
            Role::Parameter(_) => "this parameter".into(),
        }
    }

    fn changes<'a>(&'a self, id: SiteId, neighbours: &Neighbours<'a>) -> Vec<Change> {
        let site = &self.sites[id.0];
        let body = &self.bodies[site.module];
        let terms = &neighbours.terms(site);
        let mut mutators = Mutators { body, site, neighbours, terms, found: Vec::new() };
        match &site.role {
            Role::Connection if self.names_in(site).iter().any(|name| self.clocks.contains(name)) => {}
            Role::Parameter(_) if site.root.form == Form::Number => mutators.of_form(&site.root, None),
            Role::Parameter(_) => {}
            Role::Target(statement) => mutators.of_target(statement.clone()),
            Role::Selector if neighbours.is_constant(&site.root) => mutators.of_form(&site.root, None),
            _ => {
                mutators.of_expression();
                if site.role == Role::Value && !matches!(site.root.form, Form::Name(_)) {
                    mutators.delay(&site.root, 4);
                }
                let bytes = body.tokens.bytes(site.root.tokens.clone());
                let levels: &[&str] = if body.is_delicate(site) { &[] } else { &["1'b0", "~1'b0"] };
                let mut forcings: Vec<Vec<Edit>> =
                    levels.iter().map(|&to| vec![Edit::replace(bytes.clone(), to)]).collect();
                if levels.is_empty() {
                    forcings.push(vec![Edit::insert(bytes.start, "~("), Edit::insert(bytes.end, ")")]);
                }
                mutators.found.extend(forcings.into_iter().map(|edits| Change::new(Mutator::Forced, FORCED, edits)));
                mutators.found.extend(self.swaps_with_later_sites(id));
            }
        }
        mutators.found
    }

    /// Two assignments or connections that have each other's values.
    fn swaps_with_later_sites(&self, id: SiteId) -> Vec<Change> {
        let site = &self.sites[id.0];
        let body = &self.bodies[self.sites[id.0].module];
        let width = |site: &Site| body.signals.width(&body.tokens, &site.root, site.root.tokens.start);
        let is_peer =
            |other: &&Site| (other.module, &other.role, other.is_clocked) == (site.module, &site.role, site.is_clocked);
        let peers = self.sites[id.0 + 1..].iter().take(4).filter(is_peer).filter(|other| width(other) == width(site));
        let is_independent = |a: &Site, b: &Site| {
            a.is_clocked || !self.names_in(a).iter().any(|name| b.drives.iter().any(|d| d == name))
        };
        let is_global = |site: &Site| {
            let mut signals = site.root.tokens.clone().filter_map(|at| body.signals.find(body.tokens.text(at), at));
            signals.all(|signal| signal.scope == body.module.span)
        };
        let fit = peers.filter(|other| {
            is_independent(site, other) && is_independent(other, site) && is_global(site) && is_global(other)
        });
        let edit =
            |at: &Site, from: &Site| Edit::replace(body.tokens.bytes(at.root.tokens.clone()), body.text(&from.root));
        let swaps =
            fit.map(|other| vec![edit(site, other), edit(other, site)]).filter(|edits| edits[0].text != edits[1].text);
        swaps.map(|edits| Change::new(Mutator::Swap, 3, edits)).collect()
    }

    pub(super) fn mutant(&self, id: SiteId, change: Change, habits: &Habits) -> Option<Mutant> {
        let Change { mutator, prior_rank, edits, mut addition } = change;
        let site = &self.sites[id.0];
        let body = &self.bodies[site.module];
        let arms = if let Role::Parameter(name) = &site.role {
            // A second parameter has the new value, and each use chooses between the two.
            let declared = body.signals.find(name, site.root.tokens.start)?;
            let twin = format!("beamlock_{}_{}", declared.declared_at, edits[0].text.replace('\'', "_"));
            addition = Some(format!("localparam {}{twin} = {};", declared.range, edits[0].text));
            let is_use = |&at: &usize| body.tokens.text(at) == name && at != declared.declared_at;
            let uses: Vec<_> =
                body.module.span.clone().filter(is_use).map(|at| body.tokens.bytes(at..at + 1)).collect();
            let [same, renamed] =
                [name, &twin].map(|name| Vec::from_iter(uses.iter().map(|at| Edit::replace(at.clone(), name))));
            let arms = self.arms(site.module, &same).filter(|arms| !arms.is_empty() && mutator == Mutator::Constant)?;
            arms.into_iter().map(|arm| arm.respelt(body, &renamed)).collect()
        } else if edits.len() == 2 && mutator == Mutator::Swap {
            self.arms(site.module, &edits)?
        } else {
            vec![body.arm(site, &edits)?]
        };
        Some(Mutant {
            site: id,
            mutator,
            prior_rank,
            regularity: habits.regularity(&edits),
            words: None,
            edits,
            addition,
            arms,
        })
    }

    /// An arm for each site that `edits` touch. `None` if one of them is in no site.
    fn arms(&self, module: usize, edits: &[Edit]) -> Option<Vec<Arm>> {
        let body = &self.bodies[module];
        let mut left = edits.to_vec();
        let mut arms = Vec::new();
        for site in self.sites.iter().filter(|site| site.module == module && !matches!(site.role, Role::Parameter(_))) {
            // The arm of a left side is the whole statement.
            let own = body.tokens.bytes(site.root.tokens.clone());
            let reach = if let Role::Target(all) = &site.role { body.tokens.bytes(all.clone()) } else { own.clone() };
            if left.iter().any(|edit| own.contains(&edit.bytes.start)) {
                let inside: Vec<Edit> = left.extract_if(.., |edit| reach.contains(&edit.bytes.start)).collect();
                arms.push(body.arm(site, &inside)?);
            }
        }
        left.is_empty().then_some(arms)
    }
}
