//! `beamlock check --coverage`.

use crate::cli::console;
use crate::pool;
use crate::scene::{Body, Scene};
use cosim::coverage::{self, Point};
use std::collections::BTreeSet;

pub fn print_coverage(scenes: &[&Scene], jobs: usize) {
    let measure = |scene: &Scene| match &scene.body {
        Body::Written(written) => coverage::measure(&written.stimulus),
        Body::Program(program) => {
            let clips = program.start(&|_| {}).into_iter().flatten().flatten();
            clips.flat_map(|clip| coverage::measure(&clip)).collect()
        }
    };
    let hit: BTreeSet<Point> =
        pool::map(jobs, scenes, || (), |(), scene| measure(scene)).into_iter().flatten().collect();
    let mut all = Point::all();
    all.sort_by_key(|point| point.group());
    console::print(format_args!(
        "\ncoverage: {} of {} points\n",
        all.iter().filter(|point| hit.contains(point)).count(),
        all.len()
    ));
    for points in all.chunk_by(|a, b| a.group() == b.group()) {
        let holes: Vec<&Point> = points.iter().filter(|point| !hit.contains(point)).collect();
        console::print(format_args!("  {:16} {} of {}\n", points[0].group(), points.len() - holes.len(), points.len()));
        for hole in holes.iter() {
            console::print(format_args!("    hole: {hole}\n"));
        }
    }
}
