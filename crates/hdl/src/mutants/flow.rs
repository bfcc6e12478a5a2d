//! Which sites decide what another reads, across the ports of instances too.

use super::sites::{Catalogue, Role, SiteId};
use crate::syntax::verilog::{Direction, Kind};
use std::collections::{BTreeMap, BTreeSet};

/// A name in a module. All instances of the module share it.
type Net<'a> = (usize, &'a str);

pub struct Flow<'a> {
    catalogue: &'a Catalogue<'a>,
    drivers: BTreeMap<Net<'a>, Vec<SiteId>>,
    /// The nets whose value a net has, through a port that is no site.
    sources: BTreeMap<Net<'a>, Vec<Net<'a>>>,
}

impl<'a> Flow<'a> {
    pub fn of(catalogue: &'a Catalogue<'a>) -> Self {
        let mut flow = Self { catalogue, drivers: BTreeMap::new(), sources: BTreeMap::new() };
        for (id, site) in catalogue.sites().zip(&catalogue.sites) {
            let nets: Vec<Net> = if site.role == Role::Connection {
                let links = catalogue.bodies[site.module].links.iter();
                links.filter(|link| link.tokens == site.root.tokens).map(|link| (link.module, &*link.port)).collect()
            } else {
                site.drives.iter().map(|name| (site.module, name.as_str())).collect()
            };
            for net in nets {
                flow.drivers.entry(net).or_default().push(id);
            }
        }
        for (module, body) in catalogue.bodies.iter().enumerate() {
            for link in body.links.iter().filter(|link| link.direction != Direction::Input) {
                for at in link.tokens.clone().filter(|&at| body.tokens.is(at, Kind::Word)) {
                    flow.sources.entry((module, body.tokens.text(at))).or_default().push((link.module, &link.port));
                }
            }
            for link in &body.implicit_links {
                let outer: Net = (module, &link.port);
                let inner: Net = (link.module, &link.port);
                let (net, source) = if link.direction == Direction::Input { (inner, outer) } else { (outer, inner) };
                flow.sources.entry(net).or_default().push(source);
            }
        }
        flow
    }

    /// The sites that decide the names which this one reads.
    pub fn feeders(&self, id: SiteId) -> BTreeSet<SiteId> {
        let site = &self.catalogue.sites[id.0];
        let mut waiting: Vec<Net> = self.catalogue.names_in(site).into_iter().map(|name| (site.module, name)).collect();
        let mut seen = BTreeSet::new();
        let mut found = BTreeSet::new();
        while let Some(net) = waiting.pop() {
            if seen.insert(net) {
                found.extend(self.drivers.get(&net).into_iter().flatten());
                waiting.extend(self.sources.get(&net).into_iter().flatten());
            }
        }
        found
    }
}
