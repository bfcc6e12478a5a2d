//! `beamlock check`.

mod args;
mod coverage;
mod monitor;
mod next;
mod watch;

pub use args::{Args, RunArgs};
pub use monitor::Terminal;

use crate::check::{self, Agenda, Finished};
use crate::interrupt;
use crate::scene::Body;
use hdl::error::Result;

pub fn run(args: &Args) -> Result<u8> {
    let agenda = Agenda::new(args.watch);
    if args.watch { watch::run(args, &agenda, || once(args, &agenda)) } else { once(args, &agenda) }
}

fn once(args: &Args, agenda: &Agenda) -> Result<u8> {
    let request = args.request()?;
    if !args.watch && request.scenes.iter().any(|scene| matches!(scene.body, Body::Program(_))) {
        interrupt::catch();
    }
    let terminal = Terminal::new(args.run.report.verbose, args.watch);
    let Finished { results, figures, bench, .. } = check::run(&request, agenda, &terminal)?;
    if args.coverage {
        coverage::print_coverage(&request.own_scenes(), request.jobs);
    }
    args.run.report.publish(&results, &figures, &next::next_commands(args, &bench, &results))
}
