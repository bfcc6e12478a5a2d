//! Imports run one way, as docs/architecture.md states.

use crate::support::ROOT;
use std::collections::{BTreeMap, BTreeSet};
use syn::visit::{self, Visit};

type Path = Vec<String>;

/// The paths that a file names, apart from those in its tests.
#[derive(Default)]
struct File {
    uses: Vec<Path>,
    /// What it only passes on, by the name that it gives it.
    exports: BTreeMap<String, Path>,
}

fn is_for_tests(attributes: &[syn::Attribute]) -> bool {
    let mut lists = attributes.iter().filter_map(|attribute| attribute.meta.require_list().ok());
    lists.any(|list| list.path.is_ident("cfg") && list.tokens.to_string().contains("test"))
}

/// Each path of a `use`, with the name that it gets.
fn leaves(tree: &syn::UseTree, prefix: &[String]) -> Vec<(String, Path)> {
    let longer = |name: &syn::Ident| [prefix, &[name.to_string()]].concat();
    match tree {
        syn::UseTree::Path(path) => leaves(&path.tree, &longer(&path.ident)),
        syn::UseTree::Name(leaf) => vec![(leaf.ident.to_string(), longer(&leaf.ident))],
        syn::UseTree::Rename(leaf) => vec![(leaf.rename.to_string(), longer(&leaf.ident))],
        syn::UseTree::Glob(_) => vec![("*".into(), prefix.into())],
        syn::UseTree::Group(group) => group.items.iter().flat_map(|tree| leaves(tree, prefix)).collect(),
    }
}

impl Visit<'_> for File {
    fn visit_item_use(&mut self, item: &syn::ItemUse) {
        match item.vis {
            _ if is_for_tests(&item.attrs) => {}
            syn::Visibility::Inherited => self.uses.extend(leaves(&item.tree, &[]).into_iter().map(|leaf| leaf.1)),
            _ => self.exports.extend(leaves(&item.tree, &[])),
        }
    }

    fn visit_item_mod(&mut self, item: &syn::ItemMod) {
        if !is_for_tests(&item.attrs) {
            visit::visit_item_mod(self, item);
        }
    }

    fn visit_vis_restricted(&mut self, _: &syn::VisRestricted) {}

    fn visit_path(&mut self, path: &syn::Path) {
        if path.segments.len() > 1 {
            self.uses.push(path.segments.iter().map(|segment| segment.ident.to_string()).collect());
        }
        visit::visit_path(self, path);
    }
}

/// Reads `module` and those that it declares.
fn read(module: Path, files: &mut BTreeMap<Path, File>) {
    let stem = format!("{ROOT}/src/{}", if module.is_empty() { "lib".into() } else { module.join("/") });
    let text = std::fs::read_to_string(format!("{stem}.rs")).or_else(|_| std::fs::read_to_string(stem + "/mod.rs"));
    let syntax = syn::parse_file(&text.unwrap()).unwrap();
    let mut file = File::default();
    file.visit_file(&syntax);
    for item in &syntax.items {
        if let syn::Item::Mod(child) = item
            && child.content.is_none()
            && !is_for_tests(&child.attrs)
        {
            read([module.clone(), vec![child.ident.to_string()]].concat(), files);
        }
    }
    files.insert(module, file);
}

/// The module that defines what `path` means in `module`. A path that leads to no other gives `module`.
fn resolve(files: &BTreeMap<Path, File>, module: &Path, path: &[String]) -> Path {
    let Some((first, rest)) = path.split_first() else { return module.clone() };
    let child = [module.clone(), vec![first.clone()]].concat();
    match first.as_str() {
        "crate" => resolve(files, &Path::new(), rest),
        "super" => resolve(files, &module[..module.len() - 1].to_vec(), rest),
        _ if files.contains_key(&child) => resolve(files, &child, rest),
        _ => files[module].exports.get(first).map_or(module.clone(), |path| resolve(files, module, path)),
    }
}

/// Each module with one that it imports from.
fn imports() -> BTreeSet<(Path, Path)> {
    let mut files = BTreeMap::new();
    read(Path::new(), &mut files);
    let mut imports = BTreeSet::new();
    for (module, file) in &files {
        let sources = file.uses.iter().map(|path| resolve(&files, module, path));
        imports.extend(sources.filter(|source| source != module).map(|source| (module.clone(), source)));
    }
    assert!(imports.contains(&(vec!["lockstep".into(), "judge".into()], vec!["lockstep".into(), "compare".into()])));
    imports
}

/// The files of a folder may share the types of its `mod.rs`, which may in turn use them.
#[test]
fn no_two_files_import_each_other() {
    let is_parent = |parent: &Path, child: &Path| child.split_last().is_some_and(|(_, rest)| rest == parent);
    let mut imports = imports();
    imports.retain(|(user, used)| !is_parent(used, user));
    let mutual = imports.iter().filter(|(user, used)| user < used && imports.contains(&(used.clone(), user.clone())));
    let pairs: Vec<String> = mutual.map(|(a, b)| format!("{} and {}", a.join("::"), b.join("::"))).collect();
    assert!(pairs.is_empty(), "{pairs:#?}");
}

/// A row of the manual's table names a folder first, and last the folders that it uses.
#[test]
fn each_folder_uses_what_the_manual_says_and_only_those_above_it() {
    let is_folder = |name: &String| std::path::Path::new(&format!("{ROOT}/src/{name}")).is_dir();
    let mut found: BTreeMap<String, BTreeSet<String>> = BTreeMap::new();
    for (user, used) in imports().into_iter().filter(|(user, _)| user.first().is_some_and(is_folder)) {
        let other = used.first().filter(|&name| is_folder(name) && *name != user[0]);
        found.entry(user[0].clone()).or_default().extend(other.cloned());
    }
    let manual = std::fs::read_to_string(format!("{ROOT}/docs/architecture.md")).unwrap();
    let mut stated: BTreeMap<String, BTreeSet<String>> = BTreeMap::new();
    for row in manual.lines().filter_map(|line| line.strip_prefix("| `src/")) {
        let folder = row.split('`').next().unwrap();
        let last = row.trim_end_matches(" |").rsplit("| ").next().unwrap();
        let uses: BTreeSet<String> = match last {
            "Nothing" => BTreeSet::new(),
            "All" => stated.keys().cloned().collect(),
            _ => last.split(", ").map(String::from).collect(),
        };
        assert!(uses.iter().all(|used| stated.contains_key(used)), "{folder} uses a folder below it");
        stated.insert(folder.into(), uses);
    }
    assert_eq!(found, stated);
}
