//! Speed, and no rule: an idle line that leaves Lisa as it found it is drawn only once.

use super::Lisa;
use crate::model::{LineTrace, Transfer};

/// The last such line.
#[derive(Clone, Default)]
pub struct IdleLine(Option<Box<Drawn>>);

#[derive(Clone)]
struct Drawn {
    /// Lisa before and after.
    lisa: Lisa,
    bus: Vec<Transfer>,
    pixels: Vec<u32>,
}

impl IdleLine {
    /// Has the effect of [`Lisa::draw_line`] on a line whose bus has nothing but refresh.
    pub fn draw(&mut self, lisa: &mut Lisa, line: &mut LineTrace) {
        // Such lines differ only in their length and in the strobe that ends them.
        let is_same = |drawn: &&Drawn| {
            drawn.bus.len() == line.bus.len() && drawn.bus.last() == line.bus.last() && drawn.lisa == *lisa
        };
        if let Some(drawn) = self.0.as_deref().filter(is_same) {
            line.reads.clear();
            line.pixels.clone_from(&drawn.pixels);
            return;
        }
        let before = lisa.clone();
        lisa.draw_line(line, &mut ());
        if before == *lisa {
            self.0 = Some(Box::new(Drawn { lisa: before, bus: line.bus.clone(), pixels: line.pixels.clone() }));
        }
    }
}
