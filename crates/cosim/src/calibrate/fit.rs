//! The search for the output latency and the strobe's slot, for simulators and captures alike.

/// Output latencies below this many ticks can be measured.
pub const MAX_LATENCY: usize = 64;

/// The further the strobe is from its slot, the more is wrong, apart from the eight slots in which bitplanes repeat.
/// So the search goes on for that many slots past the best so far.
const PATIENCE: i16 = 8;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Fit {
    pub latency: u16,
    pub strobe: i16,
    /// The share of what is compared that is wrong.
    pub misfit: f64,
    /// Another latency fits as well with this strobe.
    pub is_tied: bool,
}

/// Every slot of a line, by its distance from slot 0.
fn strobe_slots() -> Vec<i16> {
    std::iter::once(0).chain((1..=113).flat_map(|distance| [-distance, distance])).collect()
}

/// The first of the fits with the least misfit. `misfits` gives that of each latency for one slot of the strobe.
///
/// The slot is sought unless it is `known`, and over the whole line while the best misfit is above `poor`.
pub fn best_fit<E>(
    known: Option<i16>,
    poor: f64,
    mut misfits: impl FnMut(i16) -> Result<Vec<(u16, f64)>, E>,
) -> Result<Option<Fit>, E> {
    let mut best: Option<Fit> = None;
    for strobe in known.map_or_else(strobe_slots, |slot| vec![slot]) {
        let so_far = best.unwrap_or_default();
        if known.is_none() && strobe.abs() > so_far.strobe.abs() + PATIENCE && so_far.misfit <= poor {
            break;
        }
        for (latency, misfit) in misfits(strobe)? {
            match &mut best {
                Some(best) if misfit >= best.misfit => best.is_tied |= misfit == best.misfit && strobe == best.strobe,
                _ => best = Some(Fit { latency, strobe, misfit, is_tied: false }),
            }
        }
        if best.is_some_and(|best| best.misfit == 0.0) {
            break;
        }
    }
    log::debug!("the best fit is {best:?}");
    Ok(best)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn fit(known: Option<i16>, poor: f64, misfit: fn(i16, u16) -> f64) -> (i16, u16, bool) {
        let misfits = |strobe| Ok::<_, ()>(Vec::from_iter((0..4).map(|latency| (latency, misfit(strobe, latency)))));
        let best = best_fit(known, poor, misfits).unwrap().unwrap();
        (best.strobe, best.latency, best.is_tied)
    }

    #[test]
    fn a_distant_strobe_is_found_down_a_slope_or_while_the_fit_is_poor() {
        let slope = |strobe: i16, latency: u16| f64::from(strobe.abs_diff(-40) + latency.abs_diff(2)) / 200.0;
        assert_eq!(fit(None, 1.0, slope), (-40, 2, false));
        assert_eq!(fit(Some(30), 1.0, slope), (30, 2, false));
        let pit = |strobe, latency| if (strobe, latency) == (40, 3) { 0.0 } else { 0.9 };
        assert_eq!(fit(None, 0.25, pit), (40, 3, false));
        assert_eq!(fit(None, 1.0, pit), (0, 0, true));
    }
}
