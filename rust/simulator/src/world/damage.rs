//! Spoiling a message, before it is framed or after.

use xchg_fix::SOH;

use super::composer::Draft;
use super::dice::Dice;

/// The message will still be a frame, so the session and the venue must judge it.
pub(super) fn disorder(draft: &mut Draft, dice: &mut Dice) {
    let (one, other) = (dice.below(draft.len()), dice.below(draft.len()));
    match dice.below(6) {
        0 | 1 => drop(draft.remove(one)),
        2 => draft.swap(one, other),
        3 => draft.insert(other, draft[one].clone()),
        4 => draft[one].1 = draft[other].1.clone(),
        _ => draft.insert(one, (dice.pick(&[0, 9, 10, 95, 453, 9999, 999_999_999]), b"1".to_vec())),
    }
}

/// The message will most likely be no frame.
pub(super) fn garble(bytes: &mut Vec<u8>, dice: &mut Dice) {
    let place = dice.below(bytes.len());
    match dice.below(5) {
        0 => bytes[place] ^= 1 << dice.below(8),
        1 => bytes.truncate(place),
        2 => drop(bytes.drain(..place)),
        3 => bytes.insert(place, dice.pick(&[SOH, b'=', 0, b'9'])),
        _ => drop(bytes.splice(place..place, *b"8=FIX.4.4\x019=5\x01")),
    }
}
