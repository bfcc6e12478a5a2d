//! Finds a chip in a tree: by its name or its ports, in every project that has one.

use crate::error::{Error, Result, suggestion};
use crate::frontend::gather::{Text, gather};
use crate::frontend::vhdl::Variants;
use crate::ports::binding::Binding;
use crate::ports::roles;
use crate::project::formats::{Project, is_project};
use crate::project::index::{Fit, Index, looks_old};
use crate::project::scope::Scope;
use crate::project::tree::{extension, file_name, stem};
use crate::syntax::verilog::Module;
use crate::tools::Tools;
use model::Chip;
use std::collections::BTreeSet;

/// A chip, or why the core has none.
pub type Lookup<T> = Result<T, Absence>;

/// Why there is no chip to check.
#[derive(Clone, Debug)]
pub struct Absence {
    pub reason: String,
    /// The file of a chip that is there and cannot be wired up. It may have a syntax error.
    pub suspect: Option<String>,
}

/// The module that is taken for a chip, before any tool has read it.
#[derive(Clone, Debug)]
pub struct TopModule {
    pub path: String,
    pub module: Module,
}

/// A chip that every project agrees on.
pub struct Found<'a> {
    pub scope: Scope<'a>,
    /// The other projects that have it.
    pub agreeing: Vec<Scope<'a>>,
    pub top_module: TopModule,
    pub binding: Binding,
    pub text: Text,
}

#[derive(Clone, Copy)]
struct Candidate<'a> {
    path: &'a str,
    module: &'a Module,
    is_named: bool,
    /// How many of the roles that it needs have no port.
    unbound: usize,
}

/// A module named like the chip competes even if its ports do not fit, and so does one that lacks a
/// single role. A broken chip is then reported, not passed over for a copy or taken to be absent.
fn candidates<'a>(index: &'a Index, chip: Chip) -> Vec<Candidate<'a>> {
    let top = index.config.chip(chip).top.as_ref();
    let candidate = |fit: &'a Fit| {
        let module = &index.prescans[&fit.path].outline.modules[fit.module];
        Candidate { path: &fit.path, module, is_named: fit.is_named, unbound: fit.unbound }
    };
    let mut all =
        Vec::from_iter(index.candidates[chip as usize].get_or_init(|| fits(index, chip)).iter().map(candidate));
    if all.iter().any(|candidate| Some(&candidate.module.name) == top) {
        all.retain(|candidate| Some(&candidate.module.name) == top);
    }
    all
}

fn fits(index: &Index, chip: Chip) -> Vec<Fit> {
    let config = index.config.chip(chip);
    let mut all = Vec::new();
    for (path, prescan) in &index.prescans {
        for (number, module) in prescan.outline.modules.iter().enumerate() {
            let is_named = match &config.top {
                Some(top) => module.name.eq_ignore_ascii_case(top),
                None => roles::is_name_of(chip, &module.name),
            };
            let binding = Binding::partial(chip, module, config).ok();
            let unbound = binding.as_ref().map_or(usize::MAX, |binding| binding.unbound(chip).len());
            // A board's top also has colours and a data bus, but nothing of the register bus.
            let is_on_the_bus =
                binding.is_some_and(|b| ["register", "strobe", "cpu_register"].iter().any(|role| b.has(role)));
            if is_named || (config.top.is_none() && unbound <= 1 && is_on_the_bus) {
                all.push(Fit { path: path.clone(), module: number, is_named, unbound });
            }
        }
    }
    all
}

/// One scope for each project that lists a candidate.
fn scopes<'a>(index: &'a Index<'a>, chip: Chip) -> Result<Vec<Scope<'a>>> {
    let candidates = candidates(index, chip);
    let lists_chip = |project: &&Project| {
        let mut names = project.files.iter().chain(&project.missing);
        index.config.project.is_some()
            || candidates.iter().any(|candidate| project.lists(candidate.path))
            || names.any(|path| crate::syntax::is_source(path) && roles::is_name_of(chip, stem(path)))
    };
    for (path, cause) in index.unreadable.iter().filter(|(path, _)| is_project(path) && index.config.project.is_none())
    {
        let text = index.tree.text(path).unwrap_or_default();
        if !looks_old(path) && candidates.iter().any(|candidate| text.contains(file_name(candidate.path))) {
            return Err(cause.clone());
        }
    }
    let mut projects: Vec<&Project> = index.projects.iter().filter(lists_chip).collect();
    // A name such as `old` is held against a project only if its copy of the chip has one too.
    let lists_current =
        |project: &Project| candidates.iter().any(|one| project.lists(one.path) && !looks_old(one.path));
    projects.retain(|project| index.config.project.is_some() || !looks_old(&project.path) || lists_current(project));
    if projects.iter().any(|project| !project.is_fragment()) {
        projects.retain(|project| !project.is_fragment());
    }
    let projects: Vec<Option<&Project>> =
        if projects.is_empty() { vec![None] } else { projects.into_iter().map(Some).collect() };
    Ok(projects.into_iter().map(|project| Scope { index, project }).collect())
}

/// True if `outer` instantiates the module `inner`, at any depth.
fn contains(index: &Index, outer: &Module, inner: &str) -> bool {
    let mut seen: BTreeSet<&String> = BTreeSet::new();
    let mut waiting: Vec<&String> = outer.instantiated.iter().collect();
    while let Some(name) = waiting.pop() {
        if seen.insert(name) {
            let modules = index.prescans.values().filter_map(|prescan| prescan.outline.module(name));
            waiting.extend(modules.flat_map(|module| &module.instantiated));
        }
    }
    seen.iter().any(|name| *name == inner)
}

/// The chip in one scope: a module that has its name and its ports, or else the outermost that has
/// its ports, or else one that comes close.
pub fn find_top_in(scope: &Scope, chip: Chip) -> Result<Lookup<TopModule>> {
    let index = scope.index;
    let mut rivals = candidates(index, chip);
    // A module that merely comes close must not hide a chip that is less surely in use.
    if rivals.iter().any(|rival| (rival.is_named || rival.unbound == 0) && scope.rank(rival.path).current) {
        rivals.retain(|rival| rival.is_named || rival.unbound == 0);
    }
    let best = scope.best(rivals.iter().map(|rival| rival.path));
    rivals.retain(|rival| best.contains(&rival.path));
    if let Some(absence) = garbled_file(scope, chip, best.first().copied())? {
        return Ok(Err(absence));
    }

    let fitting: Vec<Candidate> = rivals.iter().copied().filter(|rival| rival.unbound == 0).collect();
    let is_related = |a: &Candidate, b: &Candidate| {
        contains(index, a.module, &b.module.name) || contains(index, b.module, &a.module.name)
    };
    // A name that is taken by something quite different, or by a part of the chip, hides nothing.
    rivals.retain(|rival| {
        rival.unbound == 0
            || fitting.is_empty()
            || (rival.unbound <= 2 && !fitting.iter().any(|f| is_related(f, rival)))
    });
    if rivals.iter().any(|rival| rival.is_named && rival.unbound == 0) {
        rivals.retain(|rival| rival.is_named);
    }
    let is_inner = |inner: &Candidate| {
        rivals
            .iter()
            .any(|outer| outer.module.name != inner.module.name && contains(index, outer.module, &inner.module.name))
    };
    let outermost: Vec<Candidate> = rivals.iter().copied().filter(|rival| !is_inner(rival)).collect();
    let Some(first) = outermost.iter().chain(&rivals).min_by_key(|rival| rival.unbound) else {
        return nothing(index, chip).map(Err);
    };
    match outermost.iter().find(|other| other.module.name != first.module.name && first.unbound == 0) {
        None => Ok(Ok(TopModule { path: first.path.into(), module: first.module.clone() })),
        Some(other) => Err(Error::untestable(format!(
            "`{}` in {} and `{}` in {} could each be {}, and nothing says which is in use\nhelp: name the folder of \
             one, or set `top` under [{}] or list `sources` in a beamlock.toml (`beamlock init` writes one)",
            first.module.name,
            index.tree.shown(first.path),
            other.module.name,
            index.tree.shown(other.path),
            chip.name(),
            chip.key()
        ))),
    }
}

/// A file that is named like the chip, is more surely in use than `best`, and gives no module.
fn garbled_file(scope: &Scope, chip: Chip, best: Option<&str>) -> Result<Option<Absence>> {
    let index = scope.index;
    let matters = |path: &str| {
        roles::is_name_of(chip, stem(path))
            && !is_project(path)
            && !extension(path).ends_with('h')
            && Some(scope.rank(path)) > best.map(|best| scope.rank(best))
    };
    if let Some((_, cause)) = index.unreadable.iter().find(|(path, _)| matters(path)) {
        return Err(cause.clone());
    }
    let mut empty = index.prescans.iter().filter(|(_, prescan)| prescan.outline.modules.is_empty());
    let empty = empty.find(|(path, _)| matters(path) && index.config.chip(chip).top.is_none());
    Ok(empty.map(|(path, _)| Absence {
        reason: format!("{} declares no module", index.tree.shown(path)),
        suspect: Some(path.clone()),
    }))
}

/// How much a module looks like the chip under another name and with other ports: the number of its parts that are
/// named after the chip, and of its ports that have a role. `None` if it is too unlike.
fn resemblance(index: &Index, chip: Chip, module: &Module) -> Option<usize> {
    let is_named = |name: &str| name.split('_').any(|word| roles::is_name_of(chip, word));
    let parts = module.instantiated.iter().filter(|part| is_named(part)).count();
    let ports = Binding::partial(chip, module, index.config.chip(chip)).map_or(0, |binding| binding.bound.len());
    let is_whole_chip = if is_named(&module.name) { parts > 0 || ports >= 10 } else { parts > 1 };
    (is_whole_chip && !module.ports.is_empty()).then_some(parts + ports)
}

fn nothing(index: &Index, chip: Chip) -> Result<Absence> {
    if let Some(top) = &index.config.chip(chip).top {
        let modules = index.prescans.values().flat_map(|prescan| &prescan.outline.modules);
        let hint = suggestion(top, modules.map(|module| module.name.as_str()));
        let file = index.config.file.as_deref().unwrap_or_default();
        return Err(Error::input(format!("{file}: [{}]: no source declares a module `{top}`{hint}", chip.key())));
    }
    let mut candidates = Vec::new();
    for (path, prescan) in index.prescans.iter().filter(|(path, _)| !looks_old(path)) {
        for module in &prescan.outline.modules {
            candidates.extend(resemblance(index, chip, module).map(|score| (score, path, module)));
        }
    }
    if let Some((_, path, module)) = candidates.into_iter().max_by_key(|&(score, ..)| score) {
        let cause = Binding::new(chip, module, index.config.chip(chip)).err().unwrap_or_default();
        let reason = format!("{}: module `{}` {cause}", index.tree.shown(path), module.name);
        return Ok(Absence { reason, suspect: Some(path.clone()) });
    }
    let root = &index.tree.label;
    let files = index.prescans.len();
    Ok(Absence {
        reason: format!("{root}: no module in its {files} source files has the ports of {}", chip.name()),
        suspect: None,
    })
}

/// The chip as the first project has it, going by pre-scans alone.
pub fn find_top(index: &Index, chip: Chip) -> Result<Lookup<TopModule>> {
    find_top_in(&scopes(index, chip)?[0], chip)
}

/// The chip as the first project has it, whether or not all of its roles can be bound.
pub fn partly_bound<'a>(index: &'a Index<'a>, tools: &Tools, chip: Chip) -> Option<Found<'a>> {
    let scope = scopes(index, chip).ok()?[0];
    let top_module = find_top_in(&scope, chip).ok()?.ok()?;
    let text = gather(&scope, tools, &top_module.module.name, &Variants::new()).ok()?;
    let binding = Binding::partial(chip, text.top.as_ref()?, index.config.chip(chip)).ok()?;
    Some(Found { scope, agreeing: Vec::new(), top_module, binding, text })
}

fn find_in<'a>(scope: Scope<'a>, tools: &Tools, chip: Chip) -> Result<Lookup<Found<'a>>> {
    let index = scope.index;
    let config = scope.index.config.chip(chip);
    let mut top_module = match find_top_in(&scope, chip)? {
        Ok(top_module) => top_module,
        Err(absence) => return Ok(Err(absence)),
    };
    let place = index.tree.shown(&top_module.path);
    let name = top_module.module.name.clone();
    let bind = |module: &Module| {
        Binding::new(chip, module, config).map_err(|cause| format!("{place}: module `{name}` {cause}"))
    };
    let reason = match gather(&scope, tools, &name, &Variants::new()) {
        // What else is wrong with a chip that cannot be wired up is of no interest yet.
        Err(cause) => bind(&top_module.module).err().filter(|_| !top_module.module.ports.is_empty()).ok_or(cause)?,
        Ok(text) => match text.top.as_ref().map(|module| (module, bind(module))) {
            None => format!("{place}: module `{name}` is left out of synthesis by a macro or a pragma"),
            Some((_, Err(reason))) => reason,
            Some((module, Ok(binding))) => {
                top_module.module = module.clone();
                return Ok(Ok(Found { scope, agreeing: Vec::new(), top_module, binding, text }));
            }
        },
    };
    match &index.config.file {
        Some(file) if config.top.is_some() || !config.ports.is_empty() || !config.tie.is_empty() => {
            Err(Error::input(format!("{file}: [{}]: {reason}", chip.key())))
        }
        _ => Ok(Err(Absence { reason, suspect: Some(top_module.path) })),
    }
}

/// Projects that make the same of a chip.
struct ProjectGroup<'a> {
    /// `None` for those that make nothing of it.
    content_hash: Option<String>,
    /// Why the first of them makes nothing of it.
    obstacle: Option<String>,
    projects: Vec<&'a str>,
}

fn obstacle(found: &Result<Lookup<Found>>) -> Option<String> {
    let message = match found {
        Ok(Ok(_)) => return None,
        Ok(Err(absence)) => absence.reason.clone(),
        Err(cause) => cause.to_string(),
    };
    Some(message.lines().next().unwrap_or_default().into())
}

/// The chip, if every project that has it gives it the same text and data.
pub fn find<'a>(index: &'a Index<'a>, tools: &Tools, chip: Chip) -> Result<Lookup<Found<'a>>> {
    let mut groups: Vec<ProjectGroup> = Vec::new();
    let mut best: Option<(usize, _)> = None;
    let all = scopes(index, chip)?;
    for &scope in &all {
        let found = find_in(scope, tools, chip);
        let content_hash = found.as_ref().ok().and_then(|found| found.as_ref().ok()).map(|found| {
            let data = crate::frontend::data::named_data(&scope, &found.text);
            let data = crate::cache::hash(data.iter().map(|file| file.source.text.as_bytes()));
            found.text.content_hash() + &data
        });
        let project = scope.project.map_or("", |project| project.path.as_str());
        match groups.iter_mut().find(|group| group.content_hash == content_hash) {
            Some(group) => group.projects.push(project),
            None => groups.push(ProjectGroup { content_hash, obstacle: obstacle(&found), projects: vec![project] }),
        }
        // Of projects that agree, the one that leaves least open is shown.
        let open = found.as_ref().ok().and_then(|found| found.as_ref().ok()).map_or(0, |found| found.text.notes.len());
        if best.as_ref().is_none_or(|(least, _)| open < *least) {
            best = Some((open, found));
        }
    }
    if let (Some((_, found)), [_]) = (best, &groups[..]) {
        let path = |scope: &Scope| scope.project.map(|project| project.path.clone());
        let others = |own: &Scope| all.iter().copied().filter(|other| path(other) != path(own)).collect();
        return Ok(found?.map(|found| Found { agreeing: others(&found.scope), ..found }));
    }
    let line = |group: &ProjectGroup| match &group.obstacle {
        None => format!("\n  {}", group.projects.join(", ")),
        Some(obstacle) => format!("\n  {} (no chip to check: {obstacle})", group.projects.join(", ")),
    };
    let sound = groups.iter().find(|group| group.obstacle.is_none()).unwrap_or(&groups[0]);
    Err(Error::untestable(format!(
        "{}: the projects build {} from different files or macros, one way for each line:{}\nhelp: choose one with \
         --project, or with `project = \"{}\"` in a beamlock.toml",
        index.tree.label,
        chip.name(),
        groups.iter().map(line).collect::<String>(),
        sound.projects[0]
    )))
}
