//! Yosys's operators on words, as gates. The lowest bit of a word comes first.

use super::aig::{Aig, Lit};
use crate::netlist::graph::Cell;

fn widened(word: &[Lit], width: usize, is_signed: bool) -> Vec<Lit> {
    let fill = word.last().copied().filter(|_| is_signed).unwrap_or(Lit::FALSE);
    word.iter().copied().chain(std::iter::repeat(fill)).take(width).collect()
}

fn inverted(word: &[Lit]) -> Vec<Lit> {
    word.iter().map(|&bit| !bit).collect()
}

/// With the carry as one more bit.
fn sum(aig: &mut Aig, a: &[Lit], b: &[Lit], mut carry: Lit) -> Vec<Lit> {
    let mut bits = Vec::new();
    for (&a, &b) in a.iter().zip(b) {
        let differ = aig.xor(a, b);
        bits.push(aig.xor(differ, carry));
        carry = aig.mux(differ, carry, a);
    }
    bits.push(carry);
    bits
}

fn chosen(aig: &mut Aig, select: Lit, high: &[Lit], low: &[Lit]) -> Vec<Lit> {
    high.iter().zip(low).map(|(&high, &low)| aig.mux(select, high, low)).collect()
}

fn negated_if(aig: &mut Aig, condition: Lit, word: &[Lit]) -> Vec<Lit> {
    let negated = sum(aig, &inverted(word), &vec![Lit::FALSE; word.len()], Lit::TRUE);
    chosen(aig, condition, &negated, word)
}

fn is_less(aig: &mut Aig, a: &[Lit], b: &[Lit], is_signed: bool) -> Lit {
    let width = a.len().max(b.len()) + 1;
    sum(aig, &widened(a, width, is_signed), &inverted(&widened(b, width, is_signed)), Lit::TRUE)[width - 1]
}

fn product(aig: &mut Aig, a: &[Lit], b: &[Lit]) -> Vec<Lit> {
    let mut total = vec![Lit::FALSE; a.len()];
    for (place, &factor) in b.iter().enumerate() {
        let row = Vec::from_iter(
            (0..a.len()).map(|at| at.checked_sub(place).map_or(Lit::FALSE, |at| aig.and(a[at], factor))),
        );
        total = sum(aig, &total, &row, Lit::FALSE);
        total.pop();
    }
    total
}

/// The quotient and the remainder of two words of one width.
fn divided(aig: &mut Aig, a: &[Lit], b: &[Lit], is_signed: bool) -> [Vec<Lit>; 2] {
    let [a_sign, b_sign] = [a, b].map(|word| word.last().copied().filter(|_| is_signed).unwrap_or(Lit::FALSE));
    let a = negated_if(aig, a_sign, a);
    let divisor = inverted(&widened(&negated_if(aig, b_sign, b), a.len() + 1, false));
    let mut rest = vec![Lit::FALSE; a.len()];
    let mut quotient = Vec::new();
    for &bit in a.iter().rev() {
        rest.insert(0, bit);
        let less = sum(aig, &rest, &divisor, Lit::TRUE);
        quotient.insert(0, less[rest.len()]);
        rest = chosen(aig, quotient[0], &less, &rest[..a.len()]);
    }
    let signs_differ = aig.xor(a_sign, b_sign);
    [negated_if(aig, signs_differ, &quotient), negated_if(aig, a_sign, &rest)]
}

fn shifted_right(aig: &mut Aig, word: &[Lit], places: &[Lit], fill: Lit) -> Vec<Lit> {
    places.iter().enumerate().fold(word.to_vec(), |word, (power, &bit)| {
        let moved = Vec::from_iter((0..word.len()).map(|at| *word.get(at + (1 << power.min(30))).unwrap_or(&fill)));
        chosen(aig, bit, &moved, &word)
    })
}

fn shifted_left(aig: &mut Aig, word: &[Lit], places: &[Lit], fill: Lit) -> Vec<Lit> {
    let reversed = Vec::from_iter(word.iter().copied().rev());
    shifted_right(aig, &reversed, places, fill).into_iter().rev().collect()
}

/// The output of a cell with the inputs `a` and `b`. `x` stands for an undefined bit. `None` for an unknown kind.
pub fn output(aig: &mut Aig, cell: &Cell, a: &[Lit], b: &[Lit], x: Lit) -> Option<Vec<Lit>> {
    let width = cell.port("Y").len();
    let is_a_signed = cell.flag("A_SIGNED", 0);
    let is_signed = is_a_signed && cell.flag("B_SIGNED", 0);
    let widest = width.max(a.len()).max(b.len());
    let [wide_a, wide_b] = [a, b].map(|word| widened(word, widest, is_signed));
    let shifted = widened(a, width.max(a.len()), is_a_signed);
    let kind = cell.kind.as_str();
    let word = match kind {
        "$neg" => negated_if(aig, Lit::TRUE, &shifted),
        "$add" => sum(aig, &wide_a, &wide_b, Lit::FALSE),
        "$sub" => sum(aig, &wide_a, &inverted(&wide_b), Lit::TRUE),
        "$mul" => product(aig, &wide_a[..width], &wide_b[..width]),
        "$div" | "$mod" => {
            let result = &divided(aig, &wide_a, &wide_b, is_signed)[usize::from(kind == "$mod")];
            let is_defined = aig.any(b);
            chosen(aig, is_defined, result, &vec![x; widest])
        }
        "$shl" | "$sshl" => shifted_left(aig, &shifted, b, Lit::FALSE),
        "$shr" => shifted_right(aig, &shifted, b, Lit::FALSE),
        "$sshr" => {
            shifted_right(aig, &shifted, b, shifted.last().copied().filter(|_| is_a_signed).unwrap_or(Lit::FALSE))
        }
        "$shift" | "$shiftx" => {
            let fill = if kind == "$shiftx" { x } else { Lit::FALSE };
            let word = if kind == "$shiftx" {
                Vec::from_iter((0..shifted.len()).map(|at| *a.get(at).unwrap_or(&x)))
            } else {
                shifted
            };
            let goes_left = b.last().copied().filter(|_| cell.flag("B_SIGNED", 0)).unwrap_or(Lit::FALSE);
            let places = negated_if(aig, goes_left, b);
            let [left, right] = [shifted_left, shifted_right].map(|shift| shift(aig, &word, &places, fill));
            chosen(aig, goes_left, &left, &right)
        }
        _ => vec![truth(aig, kind, a, b, is_signed)?],
    };
    Some(widened(&word, width, false))
}

fn truth(aig: &mut Aig, kind: &str, a: &[Lit], b: &[Lit], is_signed: bool) -> Option<Lit> {
    Some(match kind {
        "$reduce_or" | "$reduce_bool" => aig.any(a),
        "$logic_not" => !aig.any(a),
        "$reduce_and" => !aig.any(&inverted(a)),
        "$reduce_xor" | "$reduce_xnor" => {
            a.iter().fold(Lit::of(kind == "$reduce_xnor"), |parity, &bit| aig.xor(parity, bit))
        }
        "$logic_and" | "$logic_or" => {
            let [a, b] = [aig.any(a), aig.any(b)];
            if kind == "$logic_or" { aig.or(a, b) } else { aig.and(a, b) }
        }
        "$eq" | "$eqx" | "$ne" | "$nex" => {
            let [a, b] = [a, b].map(|word| widened(word, a.len().max(b.len()), is_signed));
            let differing = Vec::from_iter(a.into_iter().zip(b).map(|(a, b)| aig.xor(a, b)));
            aig.any(&differing).inverted_if(kind.starts_with("$eq"))
        }
        "$lt" | "$ge" => is_less(aig, a, b, is_signed).inverted_if(kind == "$ge"),
        "$gt" | "$le" => is_less(aig, b, a, is_signed).inverted_if(kind == "$le"),
        _ => return None,
    })
}
