//! Speed, and no rule: an idle line that leaves Denise as it found it is drawn only once.

use super::LineTrace;
use model::Transfer;
use model::denise::Denise;

/// The last such line.
#[derive(Clone, Default)]
pub struct IdleLine(Option<Box<Drawn>>);

#[derive(Clone)]
struct Drawn {
    /// Denise before and after.
    denise: Denise,
    bus: Vec<Transfer>,
    pixels: Vec<u32>,
}

impl IdleLine {
    /// Has the effect of [`LineTrace::draw`] on a line whose bus has nothing but refresh.
    pub fn draw(&mut self, denise: &mut Denise, line: &mut LineTrace) {
        // Such lines differ only in their length and in the strobe that ends them.
        let is_same = |drawn: &&Drawn| {
            drawn.bus.len() == line.bus.len() && drawn.bus.last() == line.bus.last() && drawn.denise == *denise
        };
        if let Some(drawn) = self.0.as_deref().filter(is_same) {
            line.reads.clear();
            line.pixels.clone_from(&drawn.pixels);
            return;
        }
        let before = denise.clone();
        line.draw(denise);
        if before == *denise {
            self.0 = Some(Box::new(Drawn { denise: before, bus: line.bus.clone(), pixels: line.pixels.clone() }));
        }
    }
}
