//! `bisect` sees in a revision the files that `check` sees in its checkout.

use crate::support::*;

const BISECT: &str = "bisect core --target denise --from v1 --to HEAD --scene attach-pairs";
const BREAK: &str = "sed -i 's/{osprm, odd, even}/{osprm, even, odd}/'";

#[test]
fn links_to_files_and_folders_are_followed_also_out_of_the_cores_folder() {
    let desk = Desk::with_core();
    desk.shell(&format!(
        "mkdir common core/old; cp core/denise_priority.sv core/old; mv core/denise_priority.sv common/priority.inc
         mkdir shared; mv core/denise_ham.sv shared; ln -s ../shared core/linked; ln -s . core/loop
         ln -s ../common/priority.inc core/denise_priority.sv
         git init -q; git add .; git commit -qm good; git tag v1; git commit -q --allow-empty -m idle
         {BREAK} common/priority.inc; git commit -qam swapped"
    ))
    .exits(0);
    desk.run(ATTACH).exits(1).says("copies such as old/denise_priority.sv are passed over");
    desk.run(BISECT).exits(0).says("swapped").says("introduces attach-order").says("+++ b/common/priority.inc");
    // A link that leads nowhere is not replaced by the old copy.
    desk.shell("git rm -q common/priority.inc; git commit -qm gone").exits(0);
    desk.run(ATTACH).exits(125).says("core/denise_priority.sv");
    desk.run(BISECT).exits(125).says("denise_priority.sv");
}

#[test]
fn a_submodule_is_read_at_the_commit_that_each_revision_pins() {
    let desk = Desk::with_core();
    desk.shell(&format!(
        "mkdir chips core/old; cp core/denise_priority.sv core/old; mv core/denise_priority.sv chips
         (cd chips; git init -q; git add .; git commit -qm first)
         cd core; git init -q; git -c protocol.file.allow=always submodule -q add ../chips chips
         git add .; git commit -qm good; git tag v1
         (cd chips; {BREAK} denise_priority.sv; git commit -qam inner); git commit -qam 'move the pin'"
    ))
    .exits(0);
    desk.run(BISECT).exits(0).says("move the pin").says("introduces attach-order").says("{osprm, even, odd}");
    desk.shell("cd core; git update-index --cacheinfo 160000,$(printf %040d 1),chips; git commit -qm lost").exits(0);
    desk.run(BISECT).exits(125).says("the submodule chips lacks the commit");
}
