//! Where each field of a message stands among its groups. Nothing is refused: this serves display.

use super::layout::Level;
use super::{Dictionary, Direction};
use crate::{Field, Message};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Placed<'a> {
    pub field: Field<'a>,
    /// How many groups enclose it.
    pub depth: usize,
    pub starts_entry: bool,
}

impl Dictionary {
    /// Every field in the order sent. One that the message does not define stays in a group that goes on after it.
    pub fn outline<'a>(&self, message: &Message<'a>) -> Vec<Placed<'a>> {
        let ways = [Direction::In, Direction::Out].map(|way| self.layout(message.msg_type(), way));
        let known = ways
            .into_iter()
            .flatten()
            .max_by_key(|layout| message.iter().filter(|f| layout.holds(f.tag)).count());
        let mut levels: Vec<&Level> = vec![&known.unwrap_or_else(|| self.bare_layout()).top];
        let mut outline: Vec<Placed> = Vec::with_capacity(message.iter().len());
        let mut settled = 0;
        for field in message.iter() {
            let mut placed = Placed { field, depth: 0, starts_entry: false };
            let mut places = levels.iter().enumerate().rev();
            if let Some((depth, index)) =
                places.find_map(|(depth, level)| Some((depth, level.find(field.tag)?)))
            {
                let follows_count = settled > 0 && outline[settled - 1].depth < depth;
                let entry = levels[depth].slots[index].group.as_deref();
                let starts_entry = depth > 0 && (index == 0 || follows_count);
                placed = Placed { field, depth, starts_entry };
                let strangers_depth = depth - usize::from(follows_count);
                outline[settled..].iter_mut().for_each(|stranger| stranger.depth = strangers_depth);
                settled = outline.len() + 1;
                levels.truncate(depth + 1);
                levels.extend(entry);
            }
            outline.push(placed);
        }
        outline
    }
}
