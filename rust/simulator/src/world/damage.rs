//! Spoiling a message, before it is framed or after.

use xchg_fix::{SOH, tag};

use super::composer::Draft;
use super::dice::Dice;

/// The message will still be a frame, so the session and the venue must judge it.
pub(super) fn disorder(draft: &mut Draft, dice: &mut Dice) {
    let (one, other) = (dice.below(draft.len()), dice.below(draft.len()));
    match dice.below(7) {
        0 | 1 => drop(draft.remove(one)),
        2 => draft.swap(one, other),
        3 => draft.insert(other, draft[one].clone()),
        4 => draft[one].1 = draft[other].1.clone(),
        5 => draft.insert(one, (dice.pick(&[0, tag::BODY_LENGTH, tag::CHECK_SUM]), b"1".to_vec())),
        // Last, since a group is echoed whole, with whatever its sender has put in the middle of it.
        _ => draft
            .push((dice.pick(&[tag::RAW_DATA_LENGTH, tag::NO_PARTY_IDS, 9999, 999_999_999]), b"1".to_vec())),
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
