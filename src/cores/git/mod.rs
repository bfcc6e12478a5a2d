//! Reads a git repository. Nothing here writes to it: not its work tree, its index or its refs.

mod objects;
mod snapshot;

use hdl::error::{Error, Result};
use hdl::project::tree::Tree;
use hdl::tools::process::run;
use snapshot::Snapshot;
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::Arc;

fn git(folder: &Path) -> Command {
    let mut command = Command::new("git");
    command.arg("-C").arg(folder).args([
        "--no-optional-locks",
        "--literal-pathspecs",
        "-c",
        "core.fsmonitor=false",
        "-c",
        "log.showSignature=false",
    ]);
    // A hook or `git bisect run` sets these for its own repository.
    command
        .env_remove("GIT_DIR")
        .env_remove("GIT_WORK_TREE")
        .env_remove("GIT_INDEX_FILE")
        .env("GIT_TERMINAL_PROMPT", "0");
    command
}

fn ask(folder: &Path, arguments: &[&str]) -> Result<String> {
    run(git(folder).args(arguments))
        .map_err(|cause| Error::input(format!("{}: git: {}", folder.display(), cause.trim())))
}

/// The commit that `folder` is checked out at, with `-dirty` if its tracked files differ.
pub fn describe(folder: &Path) -> Option<String> {
    let commit = run(git(folder).args(["rev-parse", "--verify", "--quiet", "HEAD"])).ok()?;
    let changes = run(git(folder).args(["status", "--porcelain", "--untracked-files=no", "--", "."]));
    Some(format!("{}{}", commit.trim(), if changes.is_ok_and(|changes| changes.is_empty()) { "" } else { "-dirty" }))
}

/// The path from the root of its work tree to `folder`, with a slash at its end. `None` outside a repository.
pub fn prefix(folder: &Path) -> Option<String> {
    Some(ask(folder, &["rev-parse", "--show-prefix"]).ok()?.trim_end_matches('\n').into())
}

/// True if `folder` is in a work tree in which `git bisect` is under way.
pub fn is_bisecting(folder: &Path) -> bool {
    ask(folder, &["rev-parse", "--git-path", "BISECT_START"]).is_ok_and(|file| folder.join(file.trim_end()).exists())
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Commit {
    pub id: String,
    pub date: String,
    pub subject: String,
    pub parents: Vec<String>,
}

impl Commit {
    pub fn short(&self) -> &str {
        &self.id[..7]
    }
}

pub struct Repository {
    pub folder: PathBuf,
}

impl Repository {
    pub fn open(folder: &Path) -> Result<Self> {
        let repository = Self { folder: folder.into() };
        repository.ask(&["rev-parse", "--git-dir"])?;
        Ok(repository)
    }

    fn ask(&self, arguments: &[&str]) -> Result<String> {
        ask(&self.folder, arguments)
    }

    /// The commit that a revision names. It is never taken for an option.
    pub fn commit(&self, revision: &str) -> Result<Commit> {
        let resolve = |name: &str| {
            self.ask(&["rev-parse", "--verify", "--quiet", "--end-of-options", name])
                .ok()
                .filter(|id| !id.starts_with('^'))
        };
        let id = resolve(revision).and_then(|id| resolve(&format!("{}^{{commit}}", id.trim())));
        let unknown =
            || Error::input(format!("{}: `{revision}` names no commit of this repository", self.folder.display()));
        self.log(&["--max-count=1", id.ok_or_else(unknown)?.trim()])?.pop().ok_or_else(unknown)
    }

    fn log(&self, selection: &[&str]) -> Result<Vec<Commit>> {
        let text = self.ask(&[&["log", "--format=%H%x00%P%x00%as%x00%s"], selection, &["--"]].concat())?;
        let commit = |line: &str| {
            let [id, parents, date, subject] = <[&str; 4]>::try_from(line.splitn(4, '\0').collect::<Vec<_>>()).ok()?;
            Some(Commit {
                id: id.into(),
                date: date.into(),
                subject: subject.into(),
                parents: parents.split_whitespace().map(String::from).collect(),
            })
        };
        Ok(text.lines().filter_map(commit).collect())
    }

    /// The commits from `old` to `new`, both included, each a parent of the next. It keeps to first
    /// parents where it can. `None` if `old` is no ancestor of `new`.
    pub fn line(&self, old: &Commit, new: &Commit) -> Result<Option<Vec<Commit>>> {
        let between = self.log(&["--ancestry-path", &format!("{}..{}", old.id, new.id)])?;
        let known: HashMap<&str, &Commit> =
            between.iter().chain([old]).map(|commit| (commit.id.as_str(), commit)).collect();
        let older = |commit: &&Commit| {
            commit.parents.iter().find_map(|id| known.get(id.as_str()).copied()).filter(|_| commit.id != old.id)
        };
        let mut line: Vec<Commit> =
            std::iter::successors(known.get(new.id.as_str()).copied(), older).cloned().collect();
        line.reverse();
        Ok(Some(line).filter(|line| !line.is_empty()))
    }

    pub fn merge_base(&self, a: &str, b: &str) -> Result<Commit> {
        self.commit(self.ask(&["merge-base", a, b])?.trim())
    }

    /// The last commit that the work tree shares with `revision`. A merge that is under way counts as made.
    pub fn fork_point(&self, revision: &str) -> Result<Commit> {
        let mut commits = vec![self.commit(revision)?.id, self.commit("HEAD")?.id];
        commits.extend(self.commit("MERGE_HEAD").map(|commit| commit.id));
        let arguments: Vec<&str> = ["merge-base"].into_iter().chain(commits.iter().map(String::as_str)).collect();
        let base = self.ask(&arguments).map_err(|_| {
            Error::input(format!(
                "{}: `{revision}` and HEAD have no commit in common\nhelp: a shallow clone needs `git fetch --unshallow`",
                self.folder.display()
            ))
        })?;
        self.commit(base.trim())
    }

    /// The differences in `paths` between two commits.
    pub fn diff(&self, old: &str, new: &str, paths: &[&str]) -> Result<String> {
        self.ask(
            &[
                &[
                    "diff",
                    "--no-color",
                    "--no-ext-diff",
                    "--no-textconv",
                    "--find-renames",
                    "--submodule=diff",
                    old,
                    new,
                    "--",
                ],
                paths,
            ]
            .concat(),
        )
    }

    /// A commit's files. They are read when needed, so blobs that a partial clone lacks do no harm
    /// unless the chips use them.
    pub fn tree(&self, commit: &Commit) -> Result<Tree> {
        let snapshot = Snapshot::of(&self.folder, &commit.id)?;
        Ok(Tree::new(format!("revision {}", commit.short()), Arc::new(snapshot)))
    }
}
